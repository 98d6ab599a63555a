package live_test

import (
	"encoding/json"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// mirror is a client that keeps a copy of what it can see.
type mirror struct {
	subject, authorization string
	events                 chan event
	items                  map[string]item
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
}

func TestApplyingEventsGivesWhatAQueryGives(t *testing.T) {
	underEachStrategy(t, func(t *testing.T, g *gateway) {
		seed := uint64(len(t.Name()))
		w := &world{gateway: g, random: rand.New(rand.NewPCG(seed, 1)), heard: map[string]int{}}
		w.groups = []string{g.group(), g.group(), g.group()}
		for _, subject := range []string{"bob", "carol", "dave"} {
			w.watch(subject, as(subject))
		}
		w.watch("", anonymous)

		for round := range 50 {
			for range 1 + w.random.IntN(6) {
				w.commitSomething()
				if w.random.IntN(3) == 0 {
					// A client may query at any time, and see a state that is about to pass.
					m := pick(w, w.mirrors)
					m.items = w.query(m)
				}
			}
			w.settle(round)
		}
		g.awaitCount(0, `rowgate.grants where expires_at > now()`)
		w.settle(-1)
		for _, kind := range []string{"ADDED", "CHANGED", "REMOVED", "RESYNC"} {
			assert.Positive(t, w.heard[kind], kind)
		}
		t.Log(w.heard)
	})
}

func pick[T any](w *world, from []T) T { return from[w.random.IntN(len(from))] }

func (w *world) watch(subject, authorization string) {
	m := &mirror{subject: subject, authorization: authorization, events: make(chan event, 10_000), couldSee: map[string]bool{}}
	c := w.subscribe(authorization)
	m.items = w.query(m)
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
	r := w.try(m.authorization, `{ r: items(first: 100) { nodes { id value permission } } }`)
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
		return fmt.Sprintf(`delete from rowgate_private.all_items where id = '%s';`, id)
	}
}

// commitSomething notes, just before the commit, what it is about to show to whom.
func (w *world) commitSomething() {
	var statements string
	for range pick(w, []int{1, 1, 2, 6}) {
		statements += w.statement()
	}
	w.sql("begin; %s set local role rowgate_app", statements)
	for _, m := range w.mirrors {
		claims := ""
		if m.subject != "" {
			claims = idOf(m.subject)
		}
		w.sql(`set local jwt.claims.roles = '%s'`, claims)
		rows, _ := w.owner.Query(w.t.Context(), `select id::text from rowgate.items`)
		ids, err := pgx.CollectRows(rows, pgx.RowTo[string])
		require.NoError(w.t, err)
		for _, id := range ids {
			m.couldSee[id] = true
		}
	}
	w.sql(`commit`)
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
