package test

import (
	"cmp"
	"slices"
	"testing"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"rowgate/internal/admin/migrate"
)

// storedTrees is every item by its id, as the tables hold it.
type storedTrees map[string]*storedItem

type storedItem struct {
	ID, Parent, Value string
	CreatedAt         time.Time
	Ancestors         []string
	IsFolder          bool
	Readers           []string
	Expiries          []time.Time

	grants   []storedGrant
	ancestry []storedAncestry
}

type storedGrant struct {
	Item, Principal, Permission string
	ExpiresAt                   *time.Time
	ItemCreatedAt               time.Time
	OnFolder                    bool
}

type storedAncestry struct {
	Item, Ancestor string
	ItemCreatedAt  time.Time
}

func rowsOf[T any](t *testing.T, conn *pgx.Conn, sql string) []T {
	t.Helper()
	rows, _ := conn.Query(t.Context(), sql) // CollectRows reports it.
	all, err := pgx.CollectRows(rows, pgx.RowToStructByPos[T])
	require.NoError(t, err, sql)
	return all
}

func readTrees(t *testing.T, conn *pgx.Conn, strategy migrate.Strategy) storedTrees {
	source := `null::text[], null::timestamptz[] from rowgate_private.all_items`
	if strategy == migrate.Column {
		source = `readers::text[], expiries from rowgate.items`
	}
	stored := storedTrees{}
	for _, i := range rowsOf[storedItem](t, conn, `select id::text, coalesce(parent_id::text, ''), value, created_at, ancestors::text[], is_folder, `+source) {
		stored[i.ID] = &i
	}
	for _, g := range rowsOf[storedGrant](t, conn,
		`select item_id::text, principal_id::text, permission::text, expires_at, item_created_at, on_folder from rowgate.grants`) {
		require.Contains(t, stored, g.Item, "a grant outlives its item")
		stored[g.Item].grants = append(stored[g.Item].grants, g)
	}
	for _, a := range rowsOf[storedAncestry](t, conn, `select item_id::text, ancestor_id::text, item_created_at from rowgate.ancestry`) {
		require.Contains(t, stored, a.Item, "ancestry outlives its item")
		stored[a.Item].ancestry = append(stored[a.Item].ancestry, a)
	}
	return stored
}

// read gives what a fact is about.
func (i *storedItem) read(about string) string {
	facts := map[string]string{"value": i.Value, "parent": i.Parent}
	for _, g := range i.grants {
		facts[g.Principal] = g.Permission
	}
	return facts[about]
}

// checkCopies works out, from parents and grants alone, all that is stored to make reads fast.
func (stored storedTrees) checkCopies(t *testing.T, strategy migrate.Strategy) {
	for id, i := range stored {
		var path, listed []string
		for above := i.Parent; above != ""; above = stored[above].Parent {
			require.NotContains(t, path, above, "%s is in or below a cycle", id)
			require.Contains(t, stored, above, "%s has lost an ancestor", id)
			assert.True(t, stored[above].IsFolder, "%s holds an item", above)
			path = slices.Insert(path, 0, above)
		}
		assert.Equal(t, path, i.Ancestors, "the ancestors of %s", id)
		for _, a := range i.ancestry {
			listed = append(listed, a.Ancestor)
			assert.Equal(t, i.CreatedAt, a.ItemCreatedAt, id)
		}
		assert.ElementsMatch(t, path, listed, "the ancestry of %s", id)

		for _, g := range i.grants {
			assert.Equal(t, i.CreatedAt, g.ItemCreatedAt, id)
			assert.Equal(t, i.IsFolder, g.OnFolder, "whether a grant of %s is on a folder", id)
		}
		isLastingOwner := func(g storedGrant) bool { return g.Permission == "owner" && g.ExpiresAt == nil }
		assert.True(t, i.Parent != "" || slices.ContainsFunc(i.grants, isLastingOwner), "the tree of %s has no lasting owner", id)
		if strategy == migrate.Column {
			i.checkReaders(t)
		}
	}
}

// checkReaders requires the grantees, those whose shares end last coming first, and those ends in rising order.
func (i *storedItem) checkReaders(t *testing.T) {
	var (
		grantees []string
		expiries []time.Time
	)
	ends := map[string]int64{}
	for _, g := range i.grants {
		grantees, ends[g.Principal] = append(grantees, g.Principal), never
		if g.ExpiresAt != nil {
			expiries, ends[g.Principal] = append(expiries, *g.ExpiresAt), g.ExpiresAt.UnixMicro()
		}
	}
	slices.SortFunc(expiries, time.Time.Compare)
	assert.ElementsMatch(t, grantees, i.Readers, "the readers of %s", i.ID)
	assert.True(t, slices.IsSortedFunc(i.Readers, func(a, b string) int { return cmp.Compare(ends[b], ends[a]) }), "the order of the readers of %s", i.ID)
	assert.Equal(t, expiries, i.Expiries, "the expiries of %s", i.ID)
}
