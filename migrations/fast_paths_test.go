package migrations_test

import (
	"cmp"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/jackc/pgx/v5"
	"github.com/stretchr/testify/require"

	"rowgate/internal/admin/migrate"
	"rowgate/internal/testkit/accesstest"
)

// Items come in threes with equal times. "common" is in too many for the text
// index, "rare" in a few, and "zq" has no trigram. The narrow caller has too few
// items for the index, the wide one has more, and the joiner has more groups than a page has items.
const mixedItemsSQL = `set local rowgate.loading = 'on'; select setseed(0.5);
	insert into rowgate.items (value, kind, created_at, created_by, updated_at, shares_visible)
		select concat_ws(' ', case when n % 7 > 0 then 'Common' end, case when n % 40 = 0 then 'RARE' end, case when n % 11 = 0 then 'zq' end, n),
			case when n % 13 = 0 then 'censored' when n % 50 = 1 then 'odd' else 'plain' end, timestamptz '2020-01-01 00:00Z' + n / 3 * interval '1 second',
			case when n % 90 = 0 then 'JOINER' when n % 4 = 0 then 'WIDE' else 'OWNER' end::uuid,
			timestamptz '2021-01-01 00:00Z' + floor(random() * 1000) * interval '1 second', n % 5 = 0
		from generate_series(1, 2600) n;
	insert into rowgate.principals (name) select n from generate_series(1, 30) n;
	insert into rowgate.memberships (group_id, member_id) select id, 'JOINER' from rowgate.principals where kind = 'group';
	insert into rowgate.grants (item_id, item_created_at, principal_id, permission) select id, created_at, 'OWNER', 'owner' from rowgate.items;
	insert into rowgate.grants (item_id, item_created_at, principal_id, permission, expires_at)
		select i.id, i.created_at, p.id, case when p.kind = 'public' then 'read' else ('{read,write,owner}'::rowgate.permission[])[1 + floor(random() * 3)] end,
			('{NULL,NULL,NULL,2001-01-01,2999-01-01}'::timestamptz[])[1 + floor(random() * 5)]
		from rowgate.items i, rowgate.principals p
		-- Naming both tables makes it one draw for each pair.
		where random() < i.version * case p.id when 'WIDE' then 0.5 when 'OWNER' then 0 else 0.015 end;`

// Two items in three go inside an earlier one, most of them inside a few large folders.
const mixedTreesSQL = `set local rowgate.loading = 'on'; select setseed(0.25);
	with numbered as materialized (
		select id, n, 1 + floor((n - 1) * power(random(), 6)) as parent, random() as draw
		from (select id, row_number() over (order by md5(value)) as n from rowgate.items) shuffled)
	update rowgate.items i set parent_id = folder.id from numbered child join numbered folder on folder.n = child.parent
	where i.id = child.id and child.n > 20 and child.draw < 0.67;
	select rowgate_private.mend_trees();`

type plainRow struct {
	ID, Value, Kind, At, UpdatedAt, Creator string
	Permission                              int
	Public, WithMe                          bool
	// Parent is empty when it is hidden.
	Parent    string
	Grantees  []string
	ValueRank int
}

const plainSQL = `select i.id::text, value, kind,
		to_char(created_at at time zone 'UTC', 'YYYY-MM-DD HH24:MI:SS'), to_char(updated_at at time zone 'UTC', 'YYYY-MM-DD HH24:MI:SS'), created_by::text,
		array_position('{read,write,owner}', held.permission), held.public,
		created_by is distinct from rowgate.caller_id() and exists (
			select from unnest(shown) grantee where grantee <> rowgate.public_id() and grantee = any ((select rowgate.caller_principals())::uuid[])),
		coalesce((select id::text from rowgate.items where id = i.parent_id), ''), shown::text[],
		row_number() over (order by rowgate.sort_key(value) collate rowgate.by_name, id)
	from rowgate.items i, lateral (select max(permission) as permission, bool_or(is_public) as public from rowgate.held_shares where item_id = i.id) held,
		lateral (select array(select principal_id from rowgate.shares where item_id = i.id) as shown offset 0) own
	order by created_at, id`

func plainRows(t *testing.T, user *accesstest.User) []plainRow {
	tx := user.Begin(pgx.ReadCommitted)
	defer tx.Rollback(t.Context())
	rows, _ := tx.Query(t.Context(), plainSQL)
	all, err := pgx.CollectRows(rows, pgx.RowToStructByPos[plainRow])
	require.NoError(t, err)
	require.NotEmpty(t, all)
	return all
}

func TestFastPathsAgreeWithThePlainQuery(t *testing.T) {
	t.Parallel()
	checkFastPaths(t, mixedItemsSQL)
}

func TestFastPathsAgreeWithThePlainQueryAmongFolders(t *testing.T) {
	t.Parallel()
	checkFastPaths(t, mixedItemsSQL+mixedTreesSQL)
}

func checkFastPaths(t *testing.T, itemsSQL string) {
	w := accesstest.New(t, migrate.Table)
	owner, wide, joiner := w.User("owner"), w.User("wide"), w.User("joiner")
	users := []*accesstest.User{wide, joiner, w.User("narrow"), w.Anonymous()}
	w.Exec(strings.NewReplacer("OWNER", owner.ID, "WIDE", wide.ID, "JOINER", joiner.ID).Replace(itemsSQL))
	random, parents := rand.New(rand.NewPCG(1, 2)), map[string]string{}
	for _, pair := range w.Column(`select id || ' ' || parent_id from rowgate.items where parent_id is not null`) {
		child, parent, _ := strings.Cut(pair, " ")
		parents[child] = parent
	}

	for _, strategy := range []migrate.Strategy{migrate.Table, migrate.View, migrate.Column} {
		w.Switch(strategy)
		w.Exec(`analyze ` + w.ItemTable() + `, rowgate.grants`)
		for _, restricted := range []bool{false, true} {
			if restricted {
				// It hides a long run too, so that whole batches come back empty.
				w.Restrict(`kind <> 'censored' and created_at not between '2020-01-01 00:05Z' and '2020-01-01 00:08Z'`)
			}
			for _, user := range users {
				w.Run(fmt.Sprint(strategy, " restricted=", restricted), func(t *testing.T, w *accesstest.World) {
					visible := plainRows(t, user.In(w))
					for _, search := range []string{"", "", "", "", "", "common", "rare", "ZQ", "absent"} {
						arguments, matches := randomFilter(random, search, visible, parents, []string{owner.ID, wide.ID, joiner.ID})
						checkPages(t, user.In(w), random, arguments, matches)
					}
					checkDirectCalls(t, user.In(w), visible)
				})
			}
		}
		w.Exec(`drop policy operators_rule on ` + w.ItemTable())
	}
}

func randomFilter(random *rand.Rand, search string, visible []plainRow, parents map[string]string, people []string) (arguments string, matches []plainRow) {
	matches = slices.Clone(visible)
	narrow := func(oneIn int, argument string, keep func(plainRow) bool) string {
		if random.IntN(oneIn) > 0 {
			return ""
		}
		matches = slices.DeleteFunc(matches, func(row plainRow) bool { return !keep(row) })
		return argument + " "
	}
	from, to := visible[random.IntN(len(visible))/2].At, visible[len(visible)-1-random.IntN(len(visible))/2].At
	least, public := 1+random.IntN(3), random.IntN(2) == 0
	folder := cmp.Or(visible[random.IntN(len(visible))].Parent, visible[0].ID)
	within := func(row plainRow) bool {
		above := parents[row.ID]
		for above != "" && above != folder {
			above = parents[above]
		}
		return above == folder
	}
	top := random.IntN(2) == 0
	person, withMe, since := people[random.IntN(len(people))], random.IntN(2) == 0, visible[random.IntN(len(visible))].UpdatedAt
	chosen := map[string]bool{}
	for range []int{1, 30, 900}[random.IntN(3)] {
		chosen[visible[random.IntN(len(visible))].ID] = true
	}
	kinds := strings.Fields("odd censored a b c d e f g h plain")[:1+random.IntN(11)]
	arguments = narrow(6, fmt.Sprintf(`createdAfter: %q`, from), func(row plainRow) bool { return row.At > from }) +
		narrow(6, fmt.Sprintf(`createdBefore: %q`, to), func(row plainRow) bool { return row.At < to }) + `filter: {` +
		narrow(1, fmt.Sprintf(`search: %q`, search), func(row plainRow) bool { return strings.Contains(strings.ToLower(row.Value), strings.ToLower(search)) }) +
		narrow(12, fmt.Sprintf(`parent: %q`, folder), func(row plainRow) bool { return row.Parent == folder }) +
		narrow(12, fmt.Sprintf(`within: %q`, folder), within) +
		narrow(8, fmt.Sprint(`isTop: `, top), func(row plainRow) bool { return top == (row.Parent == "") }) +
		narrow(12, `kind: "odd"`, func(row plainRow) bool { return row.Kind == "odd" }) +
		narrow(8, fmt.Sprintf(`kinds: %q`, kinds), func(row plainRow) bool { return slices.Contains(kinds, row.Kind) }) +
		narrow(12, fmt.Sprintf(`ids: %q`, slices.Sorted(maps.Keys(chosen))), func(row plainRow) bool { return chosen[row.ID] }) +
		narrow(8, fmt.Sprintf(`createdBy: %q`, person), func(row plainRow) bool { return row.Creator == person }) +
		narrow(8, fmt.Sprintf(`updatedAfter: %q`, since), func(row plainRow) bool { return row.UpdatedAt > since }) +
		narrow(6, fmt.Sprintf(`sharedWith: {user: %q}`, person), func(row plainRow) bool { return slices.Contains(row.Grantees, person) }) +
		narrow(8, fmt.Sprint(`sharedWithMe: `, withMe), func(row plainRow) bool { return row.WithMe == withMe }) +
		narrow(6, `permission: `+[]string{"", "READ", "WRITE", "OWNER"}[least], func(row plainRow) bool { return row.Permission >= least }) +
		narrow(6, fmt.Sprint(`isPublic: `, public), func(row plainRow) bool { return row.Public == public }) + `}`
	return arguments, matches
}

func checkPages(t *testing.T, user *accesstest.User, random *rand.Rand, arguments string, matches []plainRow) {
	require.Len(t, matches, user.Must(`{ itemCount(%s) }`, arguments).Int("itemCount"), arguments)

	order := random.IntN(6)
	arguments += ` orderBy: ` + strings.Fields("OLDEST NEWEST LEAST_RECENTLY_UPDATED RECENTLY_UPDATED VALUE_ASC VALUE_DESC")[order]
	slices.SortStableFunc(matches, func(a, b plainRow) int {
		return []int{0, cmp.Or(strings.Compare(a.UpdatedAt, b.UpdatedAt), strings.Compare(a.ID, b.ID)), a.ValueRank - b.ValueRank}[order/2]
	})
	if order%2 == 1 {
		slices.Reverse(matches)
	}
	want, after := idsOf(matches), "null"
	for range 2 {
		size := []int{1, 3, 20, 200}[random.IntN(4)]
		page := user.Must(`{ items(%s first: %d after: %s) { nodes { id } pageInfo { hasNextPage hasPreviousPage endCursor } } }`, arguments, size, after).Get("items")
		require.Equal(t, want[:min(size, len(want))], page.Texts("nodes.id"), arguments)
		require.Equal(t, len(want) > size, page.Bool("pageInfo.hasNextPage"), arguments)
		require.Equal(t, after != "null", page.Bool("pageInfo.hasPreviousPage"), arguments)
		if len(want) <= size {
			return
		}
		want, after = want[size:], `"`+page.Text("pageInfo.endCursor")+`"`
	}
}

func idsOf(rows []plainRow) []string {
	ids := []string{}
	for _, row := range rows {
		ids = append(ids, row.ID)
	}
	return ids
}

// checkDirectCalls gives the functions what the gateway never would.
func checkDirectCalls(t *testing.T, user *accesstest.User, visible []plainRow) {
	ids := idsOf(visible)
	require.Equal(t, ids, user.Column(`select id::text from rowgate.items_in_order(newest => false, first_batch => -5)`))
	require.Equal(t, ids, user.Column(`select id::text from rowgate.find_items('created')`))
	isVisible := map[string]bool{}
	for _, id := range ids {
		isVisible[id] = true
	}
	for _, call := range []string{
		`items_in_order(null, first_batch => null, only_public => null)`, `items_in_order(at_least => null)`,
		`items_in_order(first_batch => 2147483647, search => '%')`, `items_containing('rare')`, `items_containing(null)`,
		`find_items('other', null, 0)`, `find_items('value', null, after_id => gen_random_uuid())`, `find_items('updated', size => 2147483647, ids => '{null}')`,
	} {
		for _, id := range user.Column(`select id::text from rowgate.` + call + ` limit 100`) {
			require.True(t, isVisible[id], call)
		}
	}
}
