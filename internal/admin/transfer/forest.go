package transfer

import (
	"errors"
	"fmt"
	"slices"

	"github.com/jackc/pgx/v5/pgtype"
)

// maxDepth is the database's limit. An item at the top counts.
const maxDepth = 64

var (
	errNoParent = errors.New("names nothing in the file")
	errCycle    = errors.New("puts the item inside itself, directly or through others")
	errTooDeep  = fmt.Errorf("puts the item deeper than the limit of %d", maxDepth)
)

// parentError is a parent that makes no tree.
type parentError struct {
	line    int
	parent  string
	problem error
}

func (e *parentError) Error() string { return fmt.Sprintf("line %d: the parent %v", e.line, e.problem) }

// label is what a file knows an item by: its id, or a hash of its key.
type label [16]byte

// place is an index into a forest's nodes.
type place int32

const noParent place = -1

// node holds no pointer, so the collector need not read millions of them.
type node struct {
	id     [16]byte
	held   extent
	line   int
	parent place
	// met is false for a parent that has only been named.
	met, folder, released bool
}

// forest holds back the items that have a parent, which may come later in the
// file. Only the shape of the trees stays in memory.
type forest struct {
	nodes  []node
	places map[label]place
	// nested is in the file's order.
	nested []place
	spool  spool
}

func newForest() *forest { return &forest{places: map[label]place{}} }

func (f *forest) close() { f.spool.close() }

// unlabelled makes a place for an item that nothing can name.
func (f *forest) unlabelled() place {
	f.nodes = append(f.nodes, node{parent: noParent})
	return place(len(f.nodes) - 1)
}

func (f *forest) placeOf(name label) place {
	at, known := f.places[name]
	if !known {
		at = f.unlabelled()
		f.places[name] = at
	}
	return at
}

// meet records which item has a place.
func (f *forest) meet(at place, id pgtype.UUID, line int) {
	met := &f.nodes[at]
	met.id, met.line, met.met = id.Bytes, line, true
}

// hold keeps an item until release.
func (f *forest) hold(at, parent place, held heldItem) (err error) {
	f.nested = append(f.nested, at)
	f.nodes[parent].folder = true
	f.nodes[at].parent = parent
	f.nodes[at].held, err = f.spool.write(held)
	return err
}

// check returns a *parentError for the first item that is in no sound tree.
func (f *forest) check() error {
	for _, at := range f.nested {
		if !f.nodes[f.nodes[at].parent].met {
			return f.blame(at, errNoParent)
		}
	}
	var path []place
	for _, at := range f.nested {
		if path = f.climb(path[:0], at, maxDepth+1); len(path) <= maxDepth {
			continue
		}
		if path = f.climb(path[:0], at, len(f.nodes)+1); len(path) <= len(f.nodes) {
			return f.blame(path[len(path)-1-maxDepth], errTooDeep)
		}
		// A path longer than the forest ends in a cycle, which its first item may only hang from.
		cycle := path[slices.Index(path, path[len(path)-1]):]
		return f.blame(slices.MinFunc(cycle, func(a, b place) int { return f.nodes[a].line - f.nodes[b].line }), errCycle)
	}
	return nil
}

// climb appends an item and its ancestors, nearest first, until the path has the most wanted.
func (f *forest) climb(path []place, from place, most int) []place {
	for at := from; at != noParent && len(path) < most; at = f.nodes[at].parent {
		path = append(path, at)
	}
	return path
}

func (f *forest) blame(at place, problem error) error {
	held, err := f.spool.read(f.nodes[at].held)
	if err != nil {
		return err
	}
	return &parentError{f.nodes[at].line, held.Parent, problem}
}

// tops returns the folders that have no parent.
func (f *forest) tops() (ids []pgtype.UUID) {
	for _, each := range f.nodes {
		if each.folder && each.parent == noParent {
			ids = append(ids, pgtype.UUID{Bytes: each.id, Valid: true})
		}
	}
	return ids
}

// release yields the held items of a checked forest, each after its parent.
func (f *forest) release(yield func(placedItem) error) error {
	var path []place
	for _, first := range f.nested {
		path = f.climb(path[:0], first, maxDepth)
		ancestors := make([]pgtype.UUID, 0, len(path))
		for _, at := range slices.Backward(path) {
			next := &f.nodes[at]
			if next.parent != noParent && !next.released {
				next.released = true
				held, err := f.spool.read(next.held)
				if err != nil {
					return err
				}
				held.Item.ParentID = ancestors[len(ancestors)-1]
				if err := yield(placedItem{held.Item, ancestors, next.folder}); err != nil {
					return err
				}
			}
			ancestors = append(ancestors, pgtype.UUID{Bytes: next.id, Valid: true})
		}
	}
	return nil
}
