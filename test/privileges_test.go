package test

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"rowgate/internal/testkit/gatewaytest"
	"rowgate/internal/testkit/pgtest"
)

func TestAMissingPrivilegeIsLoggedAndNeverBlamedOnTheCaller(t *testing.T) {
	t.Parallel()
	database := pgtest.Migrated(t, "")
	admin := pgtest.Connect(t, database.SuperuserURL)
	g, alice := serve(t, servingLogin(t, database)), newUser(t, "alice")
	id := alice.create(g, "note")
	group := gatewaytest.Query[struct{ CreateGroup item }](t, g, alice.token, `mutation { createGroup(name: "team") { id } }`, nil).CreateGroup.ID

	for _, lack := range []struct {
		privilege, role, logged string
		caller                  user
		query                   string
	}{
		{"execute on function rowgate.sign_in", "rowgate_gateway", "function sign_in", newUser(t, "newcomer"), countQuery},
		{"select (kind) on rowgate.items", "rowgate_app", "table items", alice, `{ itemCount(filter: {kind: "a"}) }`},
		{"insert (permission) on rowgate.grants", "rowgate_app", "table grants", alice,
			`mutation { shareItem(itemId: "` + id + `", with: {subject: "bob"}) { id } }`},
		{"insert (admin) on rowgate.memberships", "rowgate_app", "table memberships", alice,
			`mutation { addGroupMember(groupId: "` + group + `", member: {subject: "bob"}) { id } }`},
	} {
		execute(t, admin, `revoke `+lack.privilege+` from `+lack.role)
		require.Equal(t, "INTERNAL", lack.caller.send(g, lack.query, nil)().Code(), lack.privilege)
		g.WaitUntil("it logs what is missing", func() bool { return strings.Contains(g.Stderr(), "permission denied for "+lack.logged) })
		execute(t, admin, `grant `+lack.privilege+` to `+lack.role)
		assert.Empty(t, lack.caller.send(g, lack.query, nil)().Errors)
	}
}

func TestWhatAnOperatorsPolicyOrTriggerRefusesIsForbidden(t *testing.T) {
	t.Parallel()
	database := pgtest.Migrated(t, "")
	execute(t, database.Connect(t), `create policy polite on rowgate.items as restrictive for insert with check (value <> 'rude');
		create function public.refuse() returns trigger language plpgsql as $$ begin raise insufficient_privilege; end $$;
		create trigger refuse before insert on rowgate.items for each row when (new.value = 'loud') execute function public.refuse()`)
	g, alice := serve(t, database.URL), newUser(t, "alice")
	for _, value := range []string{"rude", "loud"} {
		assert.Equal(t, "FORBIDDEN", alice.send(g, createQuery, variables{"value": value})().Code(), value)
	}
}
