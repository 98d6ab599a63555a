package migrations_test

import (
	"strings"
	"testing"

	"github.com/jackc/pgx/v5"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"rowgate/internal/testkit/accesstest"
)

// The function is so cheap that the planner runs it as early as it is allowed to.
const plantSQL = `create function pg_temp.note(seen text) returns boolean language plpgsql stable cost 0.0000001 as $$
	begin
		perform set_config('test.seen', concat(current_setting('test.seen', true), ' ', seen), true);
		return true;
	end $$`

func TestAFunctionPlantedInAWhereSeesNoHiddenRow(t *testing.T) {
	accesstest.EachStrategy(t, func(t *testing.T, w *accesstest.World) {
		ann, ben, cy := w.User("ann"), w.User("ben"), w.User("cy")
		visible, private, lapsed, censored := ben.Create("word"), ann.Create("word"), ann.Create("word"), ben.Create("word, censored")
		readOnly := ann.Create("word")
		ann.Share(readOnly, ben.Ref(), "READ")
		ann.Share(readOnly, cy.Ref(), "READ")
		ann.Share(lapsed, ben.Ref(), "OWNER")
		w.Expire(lapsed, ben.ID)
		ours, foreign := ben.CreateGroup("ours"), ann.CreateGroup("foreign", cy.Ref())
		inner := ann.CreateIn(private, "word")
		ann.Share(private, cy.Ref(), "READ")
		ann.Share(inner, ben.Ref(), "READ")
		child := ben.CreateIn(visible, "word")
		ben.Move(visible, censored)
		w.Restrict(`value not like '%censored'`)

		for query, sees := range map[string]string{
			`select from rowgate.items where pg_temp.note(id::text)`:                                                          visible,
			`update rowgate.items set kind = 'k' where pg_temp.note(id::text)`:                                                visible,
			`delete from rowgate.items where not pg_temp.note(id::text)`:                                                      visible,
			`select from rowgate.items_in_order() where pg_temp.note(id::text)`:                                               visible,
			`select from rowgate.items_in_order(first_batch => 1, search => 'word') where pg_temp.note(id::text)`:             visible,
			`select from rowgate.items_containing('word') where pg_temp.note(id::text)`:                                       visible,
			`select from rowgate.find_items('updated', is_top => true) where pg_temp.note(id::text)`:                          inner,
			`select from rowgate.find_items('value', parent => '` + visible + `') where pg_temp.note(id::text)`:               child,
			`select from rowgate.find_items(within => '` + visible + `') where pg_temp.note(id::text)`:                        child,
			`select from rowgate.items i, rowgate.ancestors_of(i.id) a where pg_temp.note(a.id::text)`:                        visible,
			`select from rowgate.items i, rowgate.shares_above(i.id) s where pg_temp.note(concat(s.item_id, s.principal_id))`: visible,
			`select from rowgate.held_shares where pg_temp.note(concat(item_id, principal_id))`:                               visible,
			`select from rowgate.shares where pg_temp.note(concat(item_id, principal_id))`:                                    visible,
			`delete from rowgate.grants where not pg_temp.note(concat(item_id, principal_id))`:                                visible,
			`select from rowgate.history where pg_temp.note(concat(item_id, grantee_id))`:                                     visible,
			`select from rowgate.members where pg_temp.note(concat(group_id, member_id, member_name))`:                        ours,
			`select from rowgate.groups where pg_temp.note(id::text)`:                                                         ours,
			`select from rowgate.principals where pg_temp.note(id::text)`:                                                     ours,
		} {
			for _, plan := range []string{"enable_seqscan", "enable_indexscan", "enable_nestloop"} {
				tx := ben.Begin(pgx.ReadCommitted)
				_, err := tx.Exec(t.Context(), strings.Join([]string{plantSQL, `set local ` + plan + ` = off`, query}, ";"))
				require.NoError(t, err, query)
				seen := accesstest.Column(t, tx, `select current_setting('test.seen')`)[0]
				require.NoError(t, tx.Rollback(t.Context()))

				assert.Contains(t, seen, sees, query)
				assert.NotRegexp(t, strings.Join([]string{private, lapsed, censored, foreign, cy.ID}, "|"), seen, query)
			}
		}
	})
}
