package live_test

import (
	"encoding/json"
	"flag"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"rowgate/internal/auth"
)

var moreSeed = flag.Uint64("seed", 0, "add this to the property tests' seeds")

// mirror is a client that keeps a copy of what it can see.
type mirror struct {
	// gateway carries the mirror's link, if it has one.
	*gateway
	subject, authorization string
	// within is the folder that it follows, as GraphQL: null for everything.
	within string
	events chan event
	items  map[string]item
	// couldSee holds every item that some commit showed to this subscriber.
	couldSee map[string]bool
}

// world makes random transactions in SQL, and knows nothing of what they should cause.
type world struct {
	*gateway
	random        *rand.Rand
	mirrors       []*mirror
	items, groups []string
	heard         map[string]int
	// fields are what the mirrors keep of an item.
	fields string
}

func newWorld(g *gateway, fields string) *world {
	seed := uint64(len(g.t.Name())) + *moreSeed
	w := &world{gateway: g, random: rand.New(rand.NewPCG(seed, 1)), heard: map[string]int{}, fields: fields}
	w.groups = []string{g.group(), g.group(), g.group()}
	for _, subject := range []string{"bob", "carol", "dave"} {
		w.watch(g, subject, as(subject))
	}
	w.watch(g, "", anonymous)
	return w
}

func TestApplyingEventsGivesWhatAQueryGives(t *testing.T) {
	underEachStrategy(t, func(t *testing.T, g *gateway) {
		w := newWorld(g, "id value permission")
		for round := range 50 {
			w.play(round, w.statement)
		}
		w.finish("ADDED", "CHANGED", "REMOVED", "RESYNC")
	})
}

// play commits a few transactions, and waits for every mirror to be right.
func (w *world) play(round int, statement func() string) {
	for range 1 + w.random.IntN(6) {
		w.commitSomething(statement)
		if w.random.IntN(3) == 0 {
			// A client may query at any time, and see a state that is about to pass.
			m := pick(w, w.mirrors)
			m.items = w.query(m)
		}
	}
	w.settle(round)
}

// finish waits out the expiries, and requires that these kinds of event were heard.
func (w *world) finish(kinds ...string) {
	w.awaitCount(0, `rowgate.grants where expires_at > now()`)
	w.settle(-1)
	for _, kind := range kinds {
		assert.Positive(w.t, w.heard[kind], kind)
	}
	w.t.Log(w.heard)
}

func pick[T any](w *world, from []T) T { return from[w.random.IntN(len(from))] }

func (w *world) watch(g *gateway, subject, authorization string) {
	w.watchWithin(g, subject, authorization, "null")
}

func (w *world) watchWithin(g *gateway, subject, authorization, within string) {
	m := &mirror{gateway: g, subject: subject, authorization: authorization, within: within, events: make(chan event, 10_000), couldSee: map[string]bool{}}
	c := g.connect(authorization)
	c.start("events", `subscription { itemEvents(within: `+within+`) { type id item { `+w.fields+` } } }`)
	c.sync()
	m.items = w.query(m)
	for id := range m.items {
		m.couldSee[id] = true
	}
	w.mirrors = append(w.mirrors, m)
	go func() {
		for _, text, err := c.conn.Read(w.t.Context()); err == nil; _, text, err = c.conn.Read(w.t.Context()) {
			var next struct {
				Payload struct{ Data struct{ ItemEvents event } }
			}
			assert.NoError(w.t, json.Unmarshal(text, &next))
			m.events <- next.Payload.Data.ItemEvents
		}
	}()
}

func (w *world) query(m *mirror) map[string]item {
	r := m.try(m.authorization, `{ r: items(first: 1000, filter: {within: %s}) { nodes { %s } } }`, m.within, w.fields)
	require.Empty(w.t, r.Errors)
	items := map[string]item{}
	for _, found := range r.Data.R.Nodes {
		items[found.ID] = found
	}
	return items
}

func (w *world) statement() string {
	for len(w.items) < 5 {
		w.items = append(w.items, w.create("new"))
	}
	id, member := pick(w, w.items), idOf(pick(w, w.mirrors[:3]).subject)
	grantee := pick(w, []string{member, member, pick(w, w.groups), pick(w, w.groups), publicID})
	inner := w.random.IntN(len(w.groups))
	if inner > 0 && w.random.IntN(3) == 0 {
		member = w.groups[inner-1]
	}

	switch roll := w.random.IntN(100); {
	case roll < 35:
		permission := "read"
		if grantee != publicID {
			permission = pick(w, []string{"read", "write"})
		}
		expiry := pick(w, []string{"null", "null", "null", "now() - interval '1s'", "now() + '30ms'", "now() + '300ms'"})
		return fmt.Sprintf(`insert into rowgate.grants (item_id, principal_id, permission, expires_at)
			select id, '%s', '%s', %s from rowgate_private.all_items where id = '%s'
			on conflict (item_id, principal_id) do update set permission = excluded.permission, expires_at = excluded.expires_at;`,
			grantee, permission, expiry, id)
	case roll < 55:
		return fmt.Sprintf(`delete from rowgate.grants where item_id = '%s' and principal_id = '%s';`, id, grantee)
	case roll < 62:
		return fmt.Sprintf(`delete from rowgate.grants where item_id = '%s' and permission <> 'owner';`, id)
	case roll < 77:
		return fmt.Sprintf(`update rowgate_private.all_items set value = '%d' where id = '%s';`, w.random.Int(), id)
	case roll < 88:
		return fmt.Sprintf(`insert into rowgate.memberships (group_id, member_id) values ('%s', '%s') on conflict do nothing;`,
			w.groups[inner], member)
	case roll < 97:
		return fmt.Sprintf(`delete from rowgate.memberships where group_id = '%s' and member_id = '%s';`, w.groups[inner], member)
	default:
		w.items = slices.DeleteFunc(w.items, func(other string) bool { return other == id })
		return deleteWithContents(id)
	}
}

func (w *world) commitSomething(statement func() string) {
	var statements string
	for range pick(w, []int{1, 1, 2, 6}) {
		statements += statement()
	}
	w.sql("begin; %s", statements)
	w.commit(w.gateway)
}

// commit ends the open transaction of a gateway's owner. Just before, it notes what that is about to show to whom.
func (w *world) commit(g *gateway) {
	g.sql("set local role rowgate_app")
	for _, m := range w.mirrors {
		claims := ""
		if m.subject != "" {
			claims = idOf(m.subject)
		}
		g.sql(`set local jwt.claims.roles = '%s'; set local rowgate.link = '%s'`, claims, auth.LinkOf(auth.WithLink(w.t.Context(), m.link)))
		rows, _ := g.owner.Query(w.t.Context(), `select id::text from rowgate.items`)
		ids, err := pgx.CollectRows(rows, pgx.RowTo[string])
		require.NoError(w.t, err)
		for _, id := range ids {
			m.couldSee[id] = true
		}
	}
	g.sql(`commit`)
}

func (w *world) settle(round int) {
	deadline := time.Now().Add(patience)
	for _, m := range w.mirrors {
		for w.apply(m); !maps.Equal(m.items, w.query(m)); w.apply(m) {
			if time.Now().After(deadline) {
				require.Equal(w.t, w.query(m), m.items, "%q in round %d", m.subject, round)
			}
			time.Sleep(2 * glance)
		}
	}
}

func (w *world) apply(m *mirror) {
	for len(m.events) > 0 {
		e := <-m.events
		w.heard[e.Type]++
		require.True(w.t, e.Type == "RESYNC" || m.couldSee[e.ID], "%q was told %s", m.subject, e)
		switch e.Type {
		case "RESYNC":
			m.items = w.query(m)
		case "REMOVED":
			delete(m.items, e.ID)
		default:
			m.items[e.ID] = *e.Item
		}
	}
}
