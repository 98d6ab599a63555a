package seed

import (
	"slices"
	"testing"

	"github.com/google/uuid"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"rowgate/internal/admin/doctor"
	"rowgate/internal/admin/migrate"
	"rowgate/internal/testkit/pgtest"
)

var filed = Dataset{Users: 10, ItemsPerUser: 40, ShareRate: 0.1, FoldersPerUser: 7, FolderDepth: 3}

func reachedBy(user int) (count int) {
	reached := map[uuid.UUID]bool{}
	for _, item := range filed.Items() {
		if item.Owner == UserID(user) || slices.Contains(item.Readers, Reader{Principal: UserID(user)}) ||
			slices.ContainsFunc(item.Ancestors, func(id uuid.UUID) bool { return reached[id] }) {
			reached[item.ID] = true
		}
	}
	return len(reached)
}

func TestSeededFoldersPassAccessDownAndContentTheDoctor(t *testing.T) {
	for _, strategy := range migrate.Strategies {
		t.Run(string(strategy), func(t *testing.T) {
			t.Parallel()
			database := pgtest.Migrated(t, strategy)
			conn := database.Connect(t)
			result, err := Load(t.Context(), conn, filed, Options{})
			require.NoError(t, err)
			report, err := doctor.Full(t.Context(), database.URL)
			require.NoError(t, err)
			for _, finding := range report.Findings {
				assert.True(t, finding.Warning, finding.Problem)
				assert.NotContains(t, finding.Problem, "item")
			}

			const tops = 30
			assert.Equal(t, []int{tops, 70, 3}, one[[]int](t, conn, `select array[count(*) filter (where parent_id is null),
				count(distinct parent_id), max(cardinality(ancestors))] from rowgate_private.all_items`))
			assert.Equal(t, tops, one[int](t, conn, `select count(*) from rowgate.grants where permission = 'owner'`))
			assert.Equal(t, result.Shares-tops, one[int64](t, conn, `select count(*) from rowgate.history where action = 'shared'`))
			assert.Equal(t, result.Items, one[int64](t, conn, `select count(*) from rowgate.history
				join rowgate_private.all_items on id = item_id where action = 'created' and seq = 1 and actor_id = created_by`))

			for _, user := range []int{1, 5, 10} {
				one[string](t, conn, `select set_config('role', 'rowgate_app', false) || set_config('jwt.claims.roles', $1, false)`, UserID(user).String())
				assert.Equal(t, reachedBy(user), one[int](t, conn, `select count(*) from rowgate.items`), "user %d", user)
			}
		})
	}
}

func TestFoldersGoAsDeepAsTheDatabaseAllowsAndNoneIsEmpty(t *testing.T) {
	conn := pgtest.Migrated(t, "").Connect(t)
	for mention, data := range map[string]Dataset{
		"from 0 to 5":  {Users: 1, ItemsPerUser: 11, FoldersPerUser: 6},
		"from 1 to 63": {Users: 1, ItemsPerUser: 200, FoldersPerUser: 100, FolderDepth: 64},
	} {
		_, err := Load(t.Context(), conn, data, Options{})
		require.ErrorContains(t, err, mention)
	}
	_, err := Load(t.Context(), conn, Dataset{Users: 1, ItemsPerUser: 200, FoldersPerUser: 100, FolderDepth: 63}, Options{})
	require.NoError(t, err)
	assert.Equal(t, []int{100, MaxDepth}, one[[]int](t, conn,
		`select array[count(distinct parent_id), max(cardinality(ancestors)) + 1] from rowgate_private.all_items`))
}
