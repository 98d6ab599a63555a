package test

import (
	"net/http"
	"net/url"
	"testing"

	"github.com/jackc/pgx/v5"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"rowgate/internal/auth"
	"rowgate/internal/testkit/gatewaytest"
	"rowgate/internal/testkit/pgtest"
)

// listing returns the first URL with the hosts of both.
func listing(t *testing.T, first, second string) string {
	t.Helper()
	both, err := url.Parse(first)
	require.NoError(t, err)
	other, err := url.Parse(second)
	require.NoError(t, err)
	both.Host += "," + other.Host
	return both.String()
}

// expectToHearOfAShare has Alice share with Bob until his stream says so. A RESYNC may stand for a share.
func expectToHearOfAShare(t *testing.T, g *gateway, next func() event) {
	t.Helper()
	alice, bob := newUser(t, "alice"), newUser(t, "bob")
	for heard := (event{}); heard.Type != "ADDED"; heard = next() {
		alice.share(g, alice.create(g, "note"), bob)
	}
}

// setReadOnly freezes or thaws a whole cluster, its open sessions included.
func setReadOnly(t *testing.T, admin *pgx.Conn, value string) {
	t.Helper()
	execute(t, admin, `alter system set default_transaction_read_only = `+value)
	execute(t, admin, `select pg_reload_conf()`)
	waitUntil(t, "the setting is taken up", func() bool { return scalar[string](t, admin, `show default_transaction_read_only`) == value })
}

func assertFrozen(t *testing.T, response gatewaytest.Response) {
	t.Helper()
	require.Equal(t, unavailable, response.Code())
	assert.Contains(t, response.Errors[0].Message, "read-only")
	assert.Empty(t, response.Errors[0].Extensions.Outcome)
}

func TestAFrozenDatabaseIsReadAndNeverWritten(t *testing.T) {
	t.Parallel()
	database := pgtest.Migrated(t, "")
	admin := pgtest.Connect(t, database.SuperuserURL)
	before, alice := serve(t, database.URL), newUser(t, "alice")
	id := alice.create(before, "note")
	gatewaytest.Query[any](t, before, alice.token, `mutation($id: ID!) { shareItem(itemId: $id, with: {role: "staff"}) { id } }`, variables{"id": id})
	group := gatewaytest.Query[struct{ CreateGroup item }](t, before, alice.token, `mutation { createGroup(name: "team") { id } }`, nil).CreateGroup.ID
	const state = `select (select array_agg(p order by id) from rowgate.principals p)::text || (select array_agg(i) from rowgate.items i)::text`
	stored := scalar[string](t, admin, state)

	execute(t, admin, `alter database `+database.Name+` set default_transaction_read_only = on`)
	g := serve(t, database.URL)
	renamed, err := auth.Sign(gatewaytest.Secret, auth.Claims{Subject: "alice", Name: "Alice Anew", Roles: []string{"unheard of"}})
	require.NoError(t, err)
	for _, reader := range []user{alice, {t: t, token: renamed}, {t: t, token: gatewaytest.Token(t, "newcomer", "staff")}} {
		assertFrozen(t, reader.send(g, createQuery, variables{"value": "more"})())
		assertFrozen(t, reader.send(g, updateQuery, variables{"id": id})())
		assert.NotNil(t, reader.item(g, id))
	}
	assert.Nil(t, newUser(t, "stranger").item(g, id))
	assert.Equal(t, "UNAUTHENTICATED", newUser(t, group).send(g, countQuery, nil)().Code(), "a group's id is no user's")
	assert.Equal(t, http.StatusOK, g.Status("/readyz"))
	next := newUser(t, "bob").subscribe(g)
	assert.Equal(t, stored, scalar[string](t, admin, state))

	execute(t, admin, `alter database `+database.Name+` reset default_transaction_read_only`)
	waitUntil(t, "writes resume", func() bool { return len(alice.send(g, updateQuery, variables{"id": id})().Errors) == 0 })
	expectToHearOfAShare(t, g, next)
}

func TestAFrozenPrimaryServesReadsUntilAnotherHostTakesWrites(t *testing.T) {
	t.Parallel()
	r := newReplicated(t, nil)
	both := listing(t, r.URL, r.replica.OwnerURL(r.Name))
	running := serve(t, both)
	id := r.alice.create(running, "note")
	r.alice.share(running, id, r.bob)
	next := r.bob.subscribe(running)

	setReadOnly(t, r.admin(r.primary), "on")
	gateways := []*gateway{running, serve(t, both)}
	for _, g := range gateways {
		assertFrozen(t, r.alice.send(g, createQuery, variables{"value": "more"})())
		assert.NotNil(t, r.bob.item(g, id))
	}

	execute(t, r.admin(r.replica), `select pg_promote()`)
	promoted := serve(t, r.replica.OwnerURL(r.Name))
	r.alice.unshare(promoted, id, r.bob)
	for _, g := range gateways {
		waitUntil(t, "reads move to the new primary", func() bool { return r.bob.item(g, id) == nil })
	}
	require.Equal(t, "RESYNC", next().Type)
	expectToHearOfAShare(t, running, next)
}

func TestAStandbyThatTheURLAsksForServesReadsOnly(t *testing.T) {
	t.Parallel()
	r := newReplicated(t, nil)
	id := r.alice.create(serve(t, r.URL), "note")
	standby := r.admin(r.replica)
	waitUntil(t, "the item is replayed", func() bool { return scalar[bool](t, standby, `select count(*) > 0 from rowgate.items`) })

	g := serve(t, listing(t, r.URL, r.replica.OwnerURL(r.Name))+"&target_session_attrs=standby")
	assert.NotNil(t, r.alice.item(g, id))
	assertFrozen(t, r.alice.send(g, updateQuery, variables{"id": id})())
}
