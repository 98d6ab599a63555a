package migrations_test

import (
	"context"
	"fmt"
	"sync"
	"testing"

	"github.com/jackc/pgx/v5"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"rowgate/internal/admin/migrate"
	"rowgate/internal/testkit/accesstest"
)

func TestSwitchingChangesNobodysAnswers(t *testing.T) {
	t.Parallel()
	w := accesstest.New(t, everySwitch[0])
	ann, ben, cy := w.User("ann"), w.User("ben"), w.User("cy", "staff")
	users := []*accesstest.User{ann, ben, cy, w.Anonymous()}
	group := accesstest.GroupRef(ann.CreateGroup("outer", accesstest.GroupRef(ann.CreateGroup("inner", ben.Ref()))))
	ann.Share(ann.Create("censored"), accesstest.Public, "READ")
	w.Restrict(`value <> 'censored'`)
	answers := func() (all []string) {
		for _, user := range users {
			all = append(all, user.Must(`{ itemCount items { edges { cursor node { value version updatedAt permission isPublic
				shares { nodes { grantee { id } permission expiresAt } } history { totalCount } } } } }`).String())
			all = append(all, user.Column(`select value from rowgate.items order by created_at`)...)
		}
		return all
	}

	for round, strategy := range everySwitch[1:] {
		// Each strategy writes data that the next must read.
		item, lapsed := ann.Create(fmt.Sprint("item ", round)), ann.Create("lapsed")
		ann.Share(item, []string{group, accesstest.Public, `{role: "staff"}`}[round%3], "READ")
		ann.Share(lapsed, ben.Ref(), "WRITE")
		ann.Share(lapsed, cy.Ref(), `WRITE, expiresAt: "2999-01-01"`)
		w.Expire(lapsed, ben.ID)

		before := answers()
		w.Unchanged(func() { w.Switch(strategy) })
		require.Equal(t, before, answers(), strategy)
		assert.NotContains(t, before, "censored")
		assert.Equal(t, []string{fmt.Sprint(strategy == migrate.Column)},
			w.Column(`select (count(*) > 0)::text from pg_attribute where attrelid = $1::regclass and attname = 'readers'`, w.ItemTable()))
	}
}

func TestASnapshotFromBeforeASwitchIsRightOrFails(t *testing.T) {
	t.Parallel()
	w := accesstest.New(t, everySwitch[0])
	ann, ben := w.User("ann"), w.User("ben")
	ann.Create("hidden")
	ann.Share(ann.Create("shared"), ben.Ref(), "READ")

	for _, strategy := range everySwitch[1:] {
		queries := map[string]pgx.Tx{}
		for _, source := range []string{"items", "items_in_order()", "items_containing('d')"} {
			ben.Column(`select value from rowgate.` + source)
			tx := ben.Begin(pgx.RepeatableRead)
			accesstest.Column(t, tx, `select 'takes the snapshot'`)
			queries[`select value from rowgate.`+source] = tx
		}
		w.Switch(strategy)
		for query, tx := range queries {
			rows, _ := tx.Query(t.Context(), query)
			if values, err := pgx.CollectRows(rows, pgx.RowTo[string]); err == nil {
				assert.Equal(t, []string{"shared"}, values, "%s: %s", strategy, query)
			} else {
				assert.Equal(t, "40001", accesstest.State(err), "%s: %v", strategy, err)
			}
			require.NoError(t, tx.Rollback(t.Context()))
		}
	}
}

func TestRequestsSucceedWhileTheStrategyIsSwitched(t *testing.T) {
	t.Parallel()
	w := accesstest.New(t, everySwitch[0])
	ann, ben, cy := w.User("ann"), w.User("ben"), w.User("cy")
	ann.Create("hidden")
	ann.Share(ann.Create("shared"), ben.Ref(), "READ")

	switching, done := context.WithCancel(t.Context())
	var clients sync.WaitGroup
	defer clients.Wait()
	defer done()
	clients.Go(func() {
		for ok := true; ok && switching.Err() == nil; {
			result := ben.Do(`{ itemCount items { nodes { value permission shares { totalCount } } } }`)
			ok = assert.Empty(t, result.Errors) && assert.JSONEq(t,
				`{"itemCount": 1, "items": {"nodes": [{"value": "shared", "permission": "READ", "shares": {"totalCount": 1}}]}}`, string(result.Data))
		}
	})
	shared := 0
	clients.Go(func() {
		for ; switching.Err() == nil; shared++ {
			created := ann.Do(`mutation { createItem(input: {value: "new"}) { id } }`)
			if !assert.Empty(t, created.Errors) || !assert.Empty(t,
				ann.Do(`mutation { shareItem(itemId: %q, with: %s) { id } }`, created.OK().Text("createItem.id"), cy.Ref()).Errors) {
				return
			}
		}
	})
	for _, strategy := range everySwitch[1:] {
		w.Switch(strategy)
	}
	done()
	clients.Wait()
	assert.Equal(t, shared, cy.Must(`{ itemCount }`).Int("itemCount"))
}
