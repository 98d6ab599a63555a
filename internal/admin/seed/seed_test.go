package seed

import (
	"context"
	"strings"
	"testing"

	"github.com/jackc/pgx/v5"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"rowgate/internal/admin/migrate"
	"rowgate/internal/testkit/pgtest"
)

func TestMain(m *testing.M) { pgtest.Main(m) }

var small = Dataset{Users: 30, ItemsPerUser: 40, ShareRate: ArticleShareRate}

const (
	catalogSQL = `select string_agg(line, E'\n' order by line) from (
		select indexdef from pg_indexes where schemaname = 'rowgate'
		union all select conname || pg_get_constraintdef(oid) from pg_constraint where connamespace = 'rowgate'::regnamespace
		union all select tgname || tgenabled::text from pg_trigger where not tgisinternal) lines (line)`
	contentSQL = `select md5(string_agg(line, '' order by line)) from (
		select i::text from rowgate_private.all_items i union all select g::text from rowgate.grants g
		union all select h::text from rowgate.history h union all select p::text from rowgate.principals p where kind = 'user') lines (line)`
)

func one[T any](t *testing.T, conn *pgx.Conn, sql string, args ...any) (value T) {
	t.Helper()
	require.NoError(t, conn.QueryRow(t.Context(), sql, args...).Scan(&value))
	return value
}

func visibleTo(user int) (count int) {
	for _, item := range small.Items() {
		if item.Owner == UserID(user) {
			count++
		}
		for _, reader := range item.Readers {
			if reader.Principal == UserID(user) {
				count++
			}
		}
	}
	return count
}

func TestEveryStrategyGetsTheSameRowsAndKeepsItsSchema(t *testing.T) {
	contents := map[string]bool{}
	for _, strategy := range migrate.Strategies {
		conn := pgtest.Migrated(t, strategy).Connect(t)
		catalog := one[string](t, conn, catalogSQL)
		result, err := Load(t.Context(), conn, small, Options{})
		require.NoError(t, err, strategy)
		assert.EqualValues(t, small.Size(), result.Items)
		assert.Equal(t, result.Shares, one[int64](t, conn, `select count(*) from rowgate.history`))
		assert.Equal(t, result.Items, one[int64](t, conn, `select count(*) from rowgate.history where action = 'created' and seq = 1`))
		assert.Equal(t, catalog, one[string](t, conn, catalogSQL))
		contents[one[string](t, conn, contentSQL)] = true

		for _, user := range []int{1, 15, 30} {
			one[string](t, conn, `select set_config('role', 'rowgate_app', false) || set_config('jwt.claims.roles', $1, false)`, UserID(user).String())
			assert.Equal(t, visibleTo(user), one[int](t, conn, `select count(*) from rowgate.items`), "%s, user %d", strategy, user)
		}
	}
	assert.Len(t, contents, 1)
}

func TestAnArrivingUserReadsOnePercentOfWhatExists(t *testing.T) {
	data := Dataset{Users: 100, ItemsPerUser: 1000, ShareRate: ArticleShareRate}
	shares := 0
	for _, item := range data.Items() {
		shares += len(item.Readers)
	}
	assert.InEpsilon(t, 49_500, shares, 0.02)
	assert.Equal(t, small.ItemsPerUser, visibleTo(1))
}

func TestValuesHoldCommonAndRareWords(t *testing.T) {
	uses := map[string]int{}
	for _, item := range small.Items() {
		for word := range strings.FieldsSeq(strings.ToLower(item.Value)) {
			uses[word]++
		}
	}
	assert.Greater(t, uses[Word(1)], small.Size()/10)
	assert.Greater(t, len(uses), small.Size())
}

func TestADatabaseWithItemsOrAnEarlierSeedsHistoryIsRefused(t *testing.T) {
	conn := pgtest.Migrated(t, migrate.View).Connect(t)
	_, err := Load(t.Context(), conn, small, Options{})
	require.NoError(t, err)
	before := one[string](t, conn, contentSQL)
	_, err = Load(t.Context(), conn, small, Options{})
	require.ErrorIs(t, err, ErrNotEmpty)
	assert.Equal(t, before, one[string](t, conn, contentSQL))

	_, err = conn.Exec(t.Context(), `delete from rowgate.item_rows`)
	require.NoError(t, err)
	_, err = Load(t.Context(), conn, small, Options{})
	assert.ErrorContains(t, err, "history of an earlier seed")
}

func TestAnInterruptedLoadChangesNothing(t *testing.T) {
	database := pgtest.Migrated(t, "")
	watcher := database.Connect(t)
	catalog := one[string](t, watcher, catalogSQL)
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	_, err := Load(ctx, database.Connect(t), small, Options{Progress: func(done, steps int) {
		if done == steps-2 {
			cancel()
		}
	}})
	require.Error(t, err)
	assert.Zero(t, one[int](t, watcher, `select count(*) from rowgate.grants`))
	assert.Equal(t, catalog, one[string](t, watcher, catalogSQL))
}

func TestAnUnmigratedDatabaseAndAnAbsurdSizeAreRefused(t *testing.T) {
	conn := pgtest.Empty(t).Connect(t)
	_, err := Load(t.Context(), conn, small, Options{})
	assert.ErrorContains(t, err, "gateway migrate")
	_, err = Load(t.Context(), conn, Dataset{Users: 1 << 30, ItemsPerUser: 1 << 30}, Options{})
	assert.ErrorContains(t, err, "must be from 1 to")
}
