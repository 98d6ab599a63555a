package test

import (
	"math"
	"math/rand/v2"
	"slices"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/assert"
)

// fact is one thing that writes set: an item's "value", its "parent", or the permission of the user with this id.
type fact struct{ item, about string }

// treeWrite is one request, as a mutation and as SQL, and how it ended.
type treeWrite struct {
	kind                string
	mutation, lock, sql string
	// names is the items that must exist for it to succeed.
	names []string
	// Each of sets becomes value.
	sets  []fact
	value string

	recursive, mayWriteNothing, inSQL bool
	// needsParent is set for a right that ends when the item is at the top.
	mayConflict, mayBeForbidden, needsParent bool

	began, ended           int64
	outcome                outcome
	code, message, created string
}

// setting is a value that a fact had, or may have had.
type setting struct {
	value        string
	began, ended int64
}

// treeLedger is what the racers were told.
type treeLedger struct {
	root                string
	clock, acknowledged atomic.Int64

	mu     sync.Mutex
	writes []*treeWrite
	// alive is the items not yet known to be gone.
	alive    []string
	promoted map[string]bool
	settings map[fact][]setting
}

func newTreeLedger(root string) *treeLedger {
	return &treeLedger{root: root, alive: []string{root}, promoted: map[string]bool{}, settings: map[fact][]setting{}}
}

func (l *treeLedger) pick(random *rand.Rand) string {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.alive[random.IntN(len(l.alive))]
}

// isCrowded keeps the tree small enough for writers to meet.
func (l *treeLedger) isCrowded() bool {
	l.mu.Lock()
	defer l.mu.Unlock()
	return len(l.alive) > 40
}

func (l *treeLedger) notePromotion(id string) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.promoted[id] = true
}

const never = math.MaxInt64

func (l *treeLedger) record(w *treeWrite) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.writes, w.ended = append(l.writes, w), l.clock.Add(1)
	if w.outcome == inDoubt {
		w.ended = never
	}
	if w.outcome != refused {
		for _, set := range w.sets {
			l.settings[set] = append(l.settings[set], setting{w.value, w.began, w.ended})
		}
	}
	if w.outcome == acknowledged {
		l.acknowledged.Add(1)
	}

	switch {
	case w.outcome == acknowledged && w.kind == "create":
		l.alive = append(l.alive, w.created)
		l.settings[fact{w.created, "value"}] = []setting{{w.value, w.began, w.ended}}
		l.settings[fact{w.created, "parent"}] = []setting{{w.names[0], w.began, w.ended}}
	case w.outcome == acknowledged && w.kind == "delete":
		l.forget(w.names[0])
	case w.code == notFound && len(w.names) == 1 && w.names[0] != l.root:
		l.forget(w.names[0])
	}
}

// forget stops the racers from picking an item, and what was last put inside it.
func (l *treeLedger) forget(id string) {
	l.alive = slices.DeleteFunc(l.alive, func(other string) bool { return other == id })
	for _, other := range slices.Clone(l.alive) {
		if parents := l.settings[fact{other, "parent"}]; len(parents) > 0 && parents[len(parents)-1].value == id {
			l.forget(other)
		}
	}
}

// lastValues lists what a fact may be at the end: any value that no acknowledged write came wholly after.
func (l *treeLedger) lastValues(f fact) (values []string) {
	// At first there is no share.
	all := append([]setting{{}}, l.settings[f]...)
	for _, s := range all {
		if !slices.ContainsFunc(all, func(later setting) bool { return later.ended != never && later.began > s.ended }) {
			values = append(values, s.value)
		}
	}
	return values
}

// mayBeDeleted reports whether a deletion that was not refused can have taken the item.
func (l *treeLedger) mayBeDeleted(id string, below ...string) bool {
	if slices.Contains(below, id) {
		return false
	}
	return slices.ContainsFunc(l.writes, func(w *treeWrite) bool {
		return w.kind == "delete" && w.outcome != refused && w.names[0] == id && (w.recursive || len(below) == 0)
	}) || slices.ContainsFunc(l.lastValues(fact{id, "parent"}), func(parent string) bool {
		return parent != "" && l.mayBeDeleted(parent, append(slices.Clone(below), id)...)
	})
}

func (l *treeLedger) check(t *testing.T, stored storedTrees) {
	for f := range l.settings {
		if i := stored[f.item]; i != nil {
			assert.Contains(t, l.lastValues(f), i.read(f.about), "%v", f)
		} else {
			assert.True(t, l.mayBeDeleted(f.item), "%s is lost", f.item)
		}
	}

	values, done, codes := map[string]bool{}, map[string]int{}, map[string]int{}
	for _, i := range stored {
		values[i.Value] = true
	}
	for _, w := range l.writes {
		if w.outcome == acknowledged {
			done[w.kind]++
			assert.False(t, w.kind == "delete" && stored[w.names[0]] != nil, "%s is back", w.names[0])
			continue
		}
		codes[w.code]++
		assert.False(t, w.outcome == refused && w.kind == "create" && values[w.value], "a refused item is stored: %+v", w)
		assert.True(t, l.deserved(w, stored), "%s, in SQL: %t\n%s: %s", w.mutation, w.inSQL, w.code, w.message)
	}
	t.Logf("acknowledged: %v; failed: %v", done, codes)
	assert.Len(t, done, 6, "every kind of write succeeds")
}

func (l *treeLedger) deserved(w *treeWrite, stored storedTrees) bool {
	namesDeleted := slices.ContainsFunc(w.names, func(id string) bool { return stored[id] == nil })
	mayLackParent := w.needsParent && l.promoted[w.names[0]]
	// In SQL a missing item and a forbidden one end alike: with no row, or with a policy's refusal.
	switch w.code {
	case unavailable:
		return true
	case notFound:
		return namesDeleted || w.inSQL && mayLackParent
	case conflict:
		return w.mayConflict
	case forbidden:
		return w.mayBeForbidden || mayLackParent || w.inSQL && namesDeleted
	default:
		return false
	}
}
