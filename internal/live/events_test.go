package live_test

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"rowgate/internal/auth"
)

func TestAnItemsLifeReachesThoseWhoCanSeeIt(t *testing.T) {
	underEachStrategy(t, func(t *testing.T, g *gateway) {
		alice, bob, carol := g.subscribe(as("alice")), g.subscribe(as("bob")), g.subscribe(as("carol"))
		id := g.create("one")
		alice.expect("ADDED", id, "one")
		g.share(id, userBob)
		bob.expect("ADDED", id, "one")
		g.edit(id, "two")
		alice.expect("CHANGED", id, "two")
		bob.expect("CHANGED", id, "two")

		g.mutate(`shareItem(itemId: %q, with: {subject: "bob"}, permission: WRITE) { id }`, id)
		assert.Equal(t, event{"CHANGED", id, &item{ID: id, Value: "two", Permission: "WRITE"}}, bob.event())
		g.unshare(id, userBob)
		bob.expect("REMOVED", id)
		g.edit(id, "three")
		alice.expect("CHANGED", id, "three")
		g.mutate(`deleteItem(id: %q)`, id)
		alice.expect("REMOVED", id)

		assert.Empty(t, carol.rest())
		assert.Equal(t, "marker", bob.event().Item.Value)
	})
}

func TestChangesArriveFromAnotherGatewayAndFromSQL(t *testing.T) {
	g := start(t)
	alice := g.subscribe(as("alice"))
	id := startOn(t, g.database).create("elsewhere")
	alice.expect("ADDED", id, "elsewhere")
	g.sql(asAlice + `update rowgate.items set value = 'as a user'`)
	alice.expect("CHANGED", id, "as a user")
	g.sql(`delete from rowgate.items`)
	alice.expect("REMOVED", id)
}

func TestASlowCommitIsNotSkipped(t *testing.T) {
	underEachStrategy(t, func(t *testing.T, g *gateway) {
		alice := g.subscribe(as("alice"))
		g.sql(`begin;` + asAlice + `insert into rowgate.items (value) values ('slow')`)
		alice.expect("ADDED", g.create("quick"), "quick")
		g.sql(`commit`)
		assert.Equal(t, "slow", alice.event().Item.Value)
	})
}

func TestGroupsBringAndTakeTheirItems(t *testing.T) {
	underEachStrategy(t, func(t *testing.T, g *gateway) {
		inner := g.group()
		id, outer := g.create("one"), g.group(group(inner))
		g.share(id, group(outer))
		bob := g.subscribe(as("bob"))

		g.join(inner, userBob)
		bob.expect("ADDED", id, "one")
		g.edit(id, "two")
		bob.expect("CHANGED", id, "two")
		g.leave(inner, userBob)
		g.edit(id, "secret")
		bob.expect("RESYNC")
		assert.Empty(t, bob.rest())
	})
}

func TestJoiningAGroupWithManyItemsIsOneResync(t *testing.T) {
	g := start(t)
	team := g.group()
	g.sql(asAlice+`insert into rowgate.items (value) select 'x' from generate_series(1, 101);
		insert into rowgate.grants (item_id, principal_id) select id, '%s' from rowgate.items`, team)
	bob := g.subscribe(as("bob"))
	g.join(team, userBob)
	assert.Equal(t, []string{"RESYNC"}, bob.rest())
}

func TestLosingOneOfTwoPathsIsNoRemoval(t *testing.T) {
	underEachStrategy(t, func(_ *testing.T, g *gateway) {
		bob := g.subscribe(bearer(auth.Claims{Subject: "bob", Roles: []string{"staff"}}))
		id := g.create("one")
		g.share(id, `{role: "staff"}`)
		bob.expect("ADDED", id, "one")
		g.share(id, userBob)
		bob.expect("CHANGED", id, "one")
		g.unshare(id, `{role: "staff"}`)
		bob.expect("CHANGED", id, "one")
		g.unshare(id, userBob)
		bob.expect("REMOVED", id)
	})
}

func TestAnExpiryIsARemoval(t *testing.T) {
	underEachStrategy(t, func(t *testing.T, g *gateway) {
		early, late, renewed := g.create("early"), g.create("late"), g.create("renewed")
		// Starting a first subscription is the slow part, so it comes before the clock runs.
		g.subscribe(as("bob"))
		const shareUntil = `shareItems(itemIds: %s, with: {subject: "bob"}, expiresAt: %q) { id }`
		until := time.Now().Add(5 * time.Second).Format(time.RFC3339Nano)
		g.mutate(shareUntil, toJSON([]string{early, renewed}), until)
		bob := g.subscribe(as("bob"))
		g.mutate(shareUntil, toJSON([]string{late}), until)
		g.share(renewed, userBob)
		bob.expect("ADDED", late, "late")
		bob.expect("CHANGED", renewed, "renewed")

		assert.ElementsMatch(t, []string{"REMOVED " + early, "REMOVED " + late}, []string{bob.event().String(), bob.event().String()})
		g.edit(early, "secret")
		assert.Empty(t, bob.rest())
	})
}

func TestManyExpiriesAtOnceAreOneResync(t *testing.T) {
	g := start(t)
	g.create("signs alice in")
	bob := g.subscribe(as("bob"))
	g.sql(asAlice+`insert into rowgate.items (value) select 'x' from generate_series(1, 50);
		insert into rowgate.grants (item_id, principal_id, expires_at)
		select id, '%s', now() + '3s' from rowgate.items where value = 'x'`, idOf("bob"))
	for e := bob.event(); e.Type != "RESYNC"; e = bob.event() {
		require.Equal(t, "ADDED", e.Type)
	}
	assert.Empty(t, bob.rest())
}

func TestAnInvitationReachesAConnectedSubscriber(t *testing.T) {
	g := start(t)
	direct, through, team := g.create("direct"), g.create("through"), g.group()
	g.share(through, group(team))
	unverified := g.subscribe(bearer(auth.Claims{Subject: "carol", Email: "bob@example.com"}))
	bob := g.subscribe(bearer(auth.Claims{Subject: "bob", Email: "Bob@example.com", EmailVerified: true}))

	g.share(direct, `{email: "bob@example.com"}`)
	bob.expect("ADDED", direct, "direct")
	g.join(team, `{email: "bob@example.com"}`)
	bob.expect("ADDED", through, "through")
	assert.Empty(t, unverified.rest())
}

func TestAnonymousSubscribersHearOfPublicItemsOnly(t *testing.T) {
	underEachStrategy(t, func(_ *testing.T, g *gateway) {
		visitor := g.subscribe(anonymous)
		g.create("private")
		id := g.create("open")
		g.share(id, "{public: true}")
		visitor.expect("ADDED", id, "open")
		g.unshare(id, "{public: true}")
		visitor.expect("REMOVED", id)
	})
}

func TestWhoCouldNeverSeeAnItemLearnsNothing(t *testing.T) {
	underEachStrategy(t, func(t *testing.T, g *gateway) {
		id, team := g.create("secret"), g.group()
		g.share(id, group(team))
		bob := g.subscribe(as("bob"))
		spell := strings.NewReplacer("ITEM", id, "BOB", idOf("bob"), "TEAM", team).Replace
		share := spell(`insert into rowgate.grants (item_id, principal_id) values ('ITEM', 'BOB');`)
		unshare := spell(`delete from rowgate.grants where principal_id = 'BOB';`)
		join := spell(`insert into rowgate.memberships (group_id, member_id) values ('TEAM', 'BOB');`)
		leave := spell(`delete from rowgate.memberships where member_id = 'BOB';`)
		edit := `update rowgate.items set value = value || '!' where value like 'secret%';`

		for name, transactions := range map[string][]string{
			"shared and unshared at once": {share + edit + unshare},
			"joined and left at once":     {join + edit + leave},
			"rolled back":                 {"begin;" + share + "rollback"},
			"expired before it began": {
				spell(`insert into rowgate.grants (item_id, principal_id, expires_at) values ('ITEM', 'BOB', now() - interval '1s')`), edit, unshare,
			},
			"a user pretends to load": {asAlice + `set local rowgate.loading = 'on'; insert into rowgate.items (value) values ('x')`},
			"others write in bulk":    {asAlice + `insert into rowgate.items (value) select 'x' from generate_series(1, 1001)`},
			"a forged notification":   {spell(`notify rowgate_changes, 'ITEM'`)},
		} {
			for _, transaction := range transactions {
				g.sql("%s", transaction)
			}
			assert.Empty(t, bob.rest(), name)
		}

		g.sql("%s", join+spell(`delete from rowgate.grants where principal_id = 'TEAM'`))
		// Catching up on the new group takes a second round, which can follow the first marker.
		assert.Subset(t, []string{"RESYNC"}, append(bob.rest(), bob.rest()...), "joined as the share ended")
		g.sql("%s", leave+spell(`insert into rowgate.grants (item_id, principal_id) values ('ITEM', 'TEAM')`))
		g.unshare(id, group(team))
		assert.Equal(t, []string{"RESYNC"}, bob.rest(), "left as the share began")
	})
}

func TestAnItemThatAPolicyHidesIsNeverNamed(t *testing.T) {
	underEachStrategy(t, func(t *testing.T, g *gateway) {
		hidden, shown := g.create("hidden"), g.create("shown")
		bob := g.subscribe(as("bob"))
		table := "rowgate.items"
		if g.count(`rowgate.settings where strategy = 'view'`) == 1 {
			table = "rowgate.item_rows"
		}
		g.sql(`create policy hide on %s as restrictive for select to rowgate_app using (value <> 'hidden')`, table)
		bob.expect("RESYNC")

		g.sql(`insert into rowgate.grants (item_id, principal_id) values ('%s', '%s')`, hidden, idOf("bob"))
		assert.Empty(t, bob.rest())
		g.sql(`delete from rowgate.grants where principal_id = '%s'`, idOf("bob"))
		bob.expect("RESYNC")

		g.share(shown, userBob)
		bob.expect("ADDED", shown, "shown")
		g.sql(`update %s set value = 'hidden' where id = '%s'`, table, shown)
		bob.expect("RESYNC")
	})
}

func TestBulkWritesAreOneRowAndOneResync(t *testing.T) {
	g := start(t)
	alice, bob := g.subscribe(as("alice")), g.subscribe(as("bob"))
	g.sql(asAlice + `insert into rowgate.items (value) select 'x' from generate_series(1, 1001)`)
	alice.expect("RESYNC")
	assert.Equal(t, 1, g.count(`rowgate_private.changes`))

	load := `insert into rowgate.grants (item_id, principal_id) select id, '%s' from rowgate.items;`
	g.sql(`set local rowgate.loading = 'on';`+load+load, idOf("bob"), publicID)
	alice.expect("RESYNC")
	bob.expect("RESYNC")
	assert.Equal(t, 2, g.count(`rowgate_private.changes`))
}

func TestNestedFieldsAreReadForEachEventOfABurst(t *testing.T) {
	g := start(t)
	alice := g.connect(as("alice"))
	alice.start("1", `subscription { e: itemEvents { ... on ItemEvent { item { shares { totalCount } createdBy { id } } } } }`)
	alice.sync()
	g.mutate(`createItems(inputs: [{value: "a"}, {value: "b"}]) { id }`)
	want := fmt.Sprintf(`{"data":{"e":{"item":{"shares":{"totalCount":1},"createdBy":{"id":%q}}}}}`, idOf("alice"))
	assert.JSONEq(t, want, string(alice.read().Payload))
	assert.JSONEq(t, want, string(alice.read().Payload))
}

func TestAnEventKeepsToTheResponseLimit(t *testing.T) {
	g := start(t, func(o *options) { o.limits.ResponseBytes = 2500 })
	alice := g.connect(as("alice"))
	alice.start("1", `subscription { itemEvents { item { a: value b: value c: value } } }`)
	alice.sync()
	g.create(strings.Repeat("x", 1000))
	require.Contains(t, string(alice.read().Payload), "LIMIT_EXCEEDED")
	g.create("small")
	assert.Contains(t, string(alice.read().Payload), `"c":"small"`)
}
