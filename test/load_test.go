package test

import (
	"context"
	"encoding/json"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/jackc/pgx/v5/pgconn"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

const loadUsers = 6

type outcome int

const (
	acknowledged outcome = iota
	refused
	inDoubt
)

// load is users who each go round and round: create two items in one request, lend
// the first to a neighbour, and take it back. They check every answer as it comes,
// and keep a ledger for finish to check.
type load struct {
	t       *testing.T
	workers []*worker
	// app is empty unless the database has protected tables.
	app      application
	gateways atomic.Pointer[[]*gateway]
	// hangUp makes some clients leave before their answer.
	hangUp atomic.Bool
	stop   func()

	mu sync.Mutex
	// pairs is how each creation ended, by the prefix of its two values.
	pairs   map[string]outcome
	revoked map[string]bool
	codes   map[string]int
	hungUp  int
	// writtenAt is when each write was acknowledged.
	writtenAt []time.Time
}

type worker struct {
	*load
	owner, neighbour user
	random           *rand.Rand
	rounds           atomic.Int64

	conn      *pgconn.PgConn
	rowRounds []rowRound
}

// startLoad returns once every user has been round. Each request goes to one of the gateways at random.
func startLoad(t *testing.T, gateways ...*gateway) *load {
	t.Helper()
	return (&load{t: t}).start(gateways)
}

func (l *load) start(gateways []*gateway) *load {
	t := l.t
	t.Helper()
	l.pairs, l.revoked, l.codes = map[string]outcome{}, map[string]bool{}, map[string]int{}
	l.use(gateways...)
	var (
		stopping atomic.Bool
		running  sync.WaitGroup
	)
	l.stop = func() {
		stopping.Store(true)
		running.Wait()
	}
	t.Cleanup(l.stop)
	for i := range loadUsers {
		w := &worker{
			load: l, random: rand.New(rand.NewPCG(1, uint64(i))),
			owner: newUser(t, fmt.Sprint("user", i)), neighbour: newUser(t, fmt.Sprint("user", (i+1)%loadUsers)),
		}
		l.workers = append(l.workers, w)
		round := w.round
		if l.app != "" && i%2 == 1 {
			round = w.roundOnTables
		}
		running.Go(func() {
			defer w.disconnect()
			for n := 0; !stopping.Load() && t.Context().Err() == nil; n++ {
				if round(n) {
					w.rounds.Add(1)
				}
				time.Sleep(10 * time.Millisecond)
			}
		})
	}
	l.progress()
	return l
}

func (l *load) use(gateways ...*gateway) { l.gateways.Store(&gateways) }

// progress waits until every user has begun and finished a round without an error.
func (l *load) progress() {
	l.t.Helper()
	targets := make([]int64, len(l.workers))
	for i, w := range l.workers {
		targets[i] = w.rounds.Load() + 2
	}
	for i, w := range l.workers {
		waitUntil(l.t, "every user is served", func() bool { return w.rounds.Load() >= targets[i] })
	}
}

func (l *load) locked(work func()) {
	l.mu.Lock()
	defer l.mu.Unlock()
	work()
}

func (w *worker) round(n int) bool {
	pair := fmt.Sprintf("%s/%s/%d", w.owner.subject, w.neighbour.subject, n)
	var created struct{ Lent item }
	result := w.post(w.owner, `mutation($lent: String!, $kept: String!) {
		lent: createItem(input: {value: $lent}) { id } kept: createItem(input: {value: $kept}) { id } }`,
		variables{"lent": pair + "/lent", "kept": pair + "/kept"}, &created)
	w.locked(func() { w.pairs[pair] = result })

	id := created.Lent.ID
	loan := variables{"id": id, "with": w.neighbour.subject}
	if result != acknowledged || !w.reads(w.owner, id, true) ||
		w.post(w.owner, shareQuery, loan, new(any)) != acknowledged || !w.reads(w.neighbour, id, true) ||
		w.post(w.owner, unshareQuery, loan, new(any)) != acknowledged {
		return false
	}
	w.locked(func() { w.revoked[id] = true })
	return w.reads(w.neighbour, id, false)
}

// reads checks whether a user sees an item, and that the rest of what they see is theirs to see.
func (w *worker) reads(reader user, id string, visible bool) bool {
	var answer struct {
		Item  *item
		Items struct{ Nodes []item }
	}
	if w.post(reader, `query($id: ID!) { item(id: $id) { id } items(first: 10) { nodes { value } } }`, variables{"id": id}, &answer) != acknowledged {
		return false
	}
	assert.Equal(w.t, visible, answer.Item != nil, "whether %s sees %s", reader.subject, id)
	assert.True(w.t, !visible || len(answer.Items.Nodes) > 0, "%s has an empty list", reader.subject)
	w.assertMaySee(reader, answer.Items.Nodes)
	return true
}

func (l *load) assertMaySee(reader user, items []item) {
	for _, item := range items {
		parts := strings.Split(item.Value, "/")
		mine := len(parts) == 4 && (parts[0] == reader.subject || parts[1] == reader.subject && parts[3] == "lent")
		assert.True(l.t, mine, "%s was shown %s", reader.subject, item.Value)
	}
}

func (w *worker) post(as user, query string, vars variables, data any) outcome {
	ctx := w.t.Context()
	if w.hangUp.Load() && w.random.IntN(4) == 0 {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, time.Duration(w.random.Int64N(int64(20*time.Millisecond))))
		defer cancel()
	}
	gateways := *w.gateways.Load()
	response, err := gateways[w.random.IntN(len(gateways))].Post(ctx, as.token, query, vars)

	w.mu.Lock()
	defer w.mu.Unlock()
	switch {
	case err != nil && ctx.Err() != nil:
		w.hungUp++
		return inDoubt
	case err != nil:
		w.codes[noAnswer]++
		return inDoubt
	case len(response.Errors) > 0:
		w.codes[response.Code()]++
		if response.Errors[0].Extensions.Outcome == "UNKNOWN" {
			return inDoubt
		}
		return refused
	case strings.HasPrefix(query, "mutation"):
		w.writtenAt = append(w.writtenAt, time.Now())
	}
	assert.NoError(w.t, json.Unmarshal(response.Data, data))
	return acknowledged
}

// noAnswer stands among the error codes for a gateway that could not be reached.
const noAnswer = "no answer"

// finish waits for service, stops the load, and holds the database to the ledger.
func (l *load) finish(allowedCodes ...string) {
	l.t.Helper()
	l.hangUp.Store(false)
	l.progress()
	l.stop()
	assert.Subset(l.t, append(allowedCodes, ""), slices.Collect(maps.Keys(l.codes)), "errors: %v", l.codes)

	stored := map[string]int{}
	for _, w := range l.workers {
		items := w.owner.items(1000, *l.gateways.Load()...)
		l.assertMaySee(w.owner, items)
		for _, item := range items {
			if strings.HasPrefix(item.Value, w.owner.subject+"/") {
				stored[item.Value[:strings.LastIndex(item.Value, "/")]]++
			} else {
				assert.False(l.t, l.revoked[item.ID], "the revoked share of %s is back", item.Value)
			}
		}
	}
	require.NotEmpty(l.t, l.revoked)
	for pair, result := range l.pairs {
		allowed := map[outcome][]int{acknowledged: {2}, refused: {0}, inDoubt: {0, 2}}[result]
		assert.Contains(l.t, allowed, stored[pair], "items stored of the pair %s", pair)
	}
	if l.app != "" {
		l.checkTables()
	}
}
