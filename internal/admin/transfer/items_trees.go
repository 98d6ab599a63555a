package transfer

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"

	"rowgate/internal/admin/itemfile"
)

const unusedKeysNote = "no row has a parent, and keys are not stored: --column key= with --rest-as-data keeps a column key in data"

// keyLabel takes the same memory for a key of any length.
func keyLabel(key string) label {
	hash := sha256.Sum256([]byte(key))
	return label(hash[:])
}

// addItem queues a row at the top, and holds back any other.
func (l *loader) addItem(ctx context.Context, trees *forest, row itemfile.Item, made *item) error {
	var at place
	switch {
	case row.Key != "":
		at = trees.placeOf(keyLabel(row.Key))
	case row.Parent != "":
		at = trees.unlabelled()
	default:
		return l.queue(ctx, placedItem{item: made})
	}
	if earlier := trees.nodes[at]; earlier.met {
		return &itemfile.Error{Line: row.Line, Column: "key", Value: row.Key, Problem: fmt.Errorf(
			"is the key of line %d too: give each row its own; pass --exact-keys if they differ as 7 and 7.0 do, "+
				"or --column key= if the column does not name rows", earlier.line)}
	}
	trees.meet(at, made.ID, row.Line)
	if row.Parent == "" {
		return l.queue(ctx, placedItem{item: made})
	}
	return trees.hold(at, trees.placeOf(keyLabel(row.Parent)), heldItem{made, row.Parent})
}

// explainParent places a fault of the trees in a file of items.
func explainParent(err error) error {
	fault, ok := errors.AsType[*parentError](err)
	if !ok {
		return err
	}
	problem := fmt.Errorf("%w: change a parent", fault.problem)
	if errors.Is(problem, errNoParent) {
		problem = errors.New("is the key of no row in this file: check the spelling, name the column of keys as in --column id=key, " +
			"or pass --no-value with it if it means none")
	}
	return &itemfile.Error{Line: fault.line, Column: "parent", Value: fault.parent, Problem: problem}
}
