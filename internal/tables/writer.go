package tables

import (
	"bytes"
	"context"

	"github.com/99designs/gqlgen/graphql"
	"github.com/vektah/gqlparser/v2/ast"

	"rowgate/internal/common/budget"
	"rowgate/internal/db"
	"rowgate/internal/engine"
)

// writer makes the answer from the JSON that Postgres gave, where each row is an array. It finds where values end, and decodes few.
type writer struct {
	ctx  context.Context
	out  []byte
	path []step
	// failures counts the errors that were reported. After err, nothing more is written.
	failures int
	err      error
	paidFor  int
	// isCollecting is set in a first pass, which only finds whose `sharing` is wanted.
	isCollecting bool
}

// step is a response key, or else a place in a list.
type step struct {
	key   string
	index int
}

// valueWriter writes a value that is not null. False means that an error has made it null after all.
type valueWriter func(w *writer, value []byte) bool

func isNull(value []byte) bool { return len(value) == 0 || value[0] == 'n' }

// write gives a root field's value, or nil.
func (s *statement) write(value []byte, write valueWriter) ([]byte, error) {
	if isNull(value) {
		return nil, nil
	}
	pass := func(w *writer) bool { return write(w, value) }
	if err := s.loadSharings(pass); err != nil {
		return nil, err
	}
	return s.writing(len(value)*2, pass)
}

func (r *request) writing(size int, pass func(*writer) bool) ([]byte, error) {
	const largestGuess = 64 << 10
	w := &writer{ctx: r.ctx, out: make([]byte, 0, min(size, largestGuess)), path: []step{{key: r.field.Alias}}}
	if !pass(w) {
		return nil, w.err
	}
	return w.out, nil
}

// fits stops the answer at the response limit, or when memory runs out. Aliases can repeat one large value far past what was read.
func (w *writer) fits() bool {
	if size := len(w.out); size > w.paidFor && w.err == nil {
		const ahead, bytesPerByte = 4 << 10, 2
		if limit := engine.ResponseLimit(w.ctx); int64(size) > limit {
			w.err = db.ResponseTooLarge(limit)
		} else {
			w.err, w.paidFor = budget.From(w.ctx).Take(int64(size+ahead-w.paidFor)*bytesPerByte), size+ahead
		}
	}
	return w.err == nil
}

func (w *writer) here() ast.Path {
	path := make(ast.Path, len(w.path))
	for i, step := range w.path {
		if path[i] = ast.PathIndex(step.index); step.key != "" {
			path[i] = ast.PathName(step.key)
		}
	}
	return path
}

func (w *writer) fail(err error, field *ast.Field) bool {
	if w.failures++; !w.isCollecting {
		engine.Report(w.ctx, err, field, w.here())
	}
	return false
}

func (w *writer) text(text string) bool {
	w.out = append(w.out, text...)
	return true
}

// each writes a list of entries that may not be null.
func (w *writer) each(count int, entry func(i int) bool) bool {
	w.out, w.path = append(w.out, '['), append(w.path, step{})
	defer func() { w.path = w.path[:len(w.path)-1] }()
	for i := range count {
		if w.path[len(w.path)-1].index = i; i > 0 {
			w.out = append(w.out, ',')
		}
		if !entry(i) {
			return false
		}
	}
	return w.text("]")
}

func (w *writer) list(array []byte, entriesRequired bool, write valueWriter) bool {
	entries := split(array, nil)
	return w.each(len(entries), func(i int) bool {
		if isNull(entries[i]) {
			return !entriesRequired && w.text("null")
		}
		return write(w, entries[i])
	})
}

// member is a selected field of an object that is written from an In. It returns false for null.
type member[In any] struct {
	field *ast.Field
	write func(*writer, In) bool
}

type object[In any] []member[In]

// objectOf asks for the writer of each field that is selected on a type.
func objectOf[In any](
	s *statement, typeName string, selections ast.SelectionSet, writerOf func(graphql.CollectedField) (func(*writer, In) bool, error),
) (o object[In], err error) {
	for _, field := range graphql.CollectFields(s.op, selections, []string{typeName}) {
		next := member[In]{field: field.Field}
		if field.Name == "__typename" {
			next.write = func(w *writer, _ In) bool { return w.text(`"`) && w.text(typeName) && w.text(`"`) }
		} else if next.write, err = writerOf(field); err != nil {
			return nil, err
		}
		o = append(o, next)
	}
	return o, nil
}

func (o object[In]) write(w *writer, in In) bool {
	w.out, w.path = append(w.out, '{'), append(w.path, step{})
	defer func() { w.path = w.path[:len(w.path)-1] }()
	for i, m := range o {
		if w.path[len(w.path)-1].key = m.field.Alias; i > 0 {
			w.out = append(w.out, ',')
		}
		// A GraphQL name needs no escaping.
		w.out = append(append(append(w.out, '"'), m.field.Alias...), `":`...)
		start, failures := len(w.out), w.failures
		switch written := m.write(w, in); {
		case !w.fits():
			return false
		case written:
		case !m.field.Definition.Type.NonNull:
			w.out = append(w.out[:start], "null"...)
		case w.failures == failures:
			return w.fail(errTableChanged, m.field)
		default:
			return false
		}
	}
	return w.text("}")
}

// split appends the entries of a JSON array, which Postgres wrote and which is therefore sound.
func split(array []byte, entries [][]byte) [][]byte {
	depth, start := 0, 1
	for i := 0; i < len(array); i++ {
		switch array[i] {
		case '"':
			for i++; array[i] != '"'; i++ {
				if array[i] == '\\' {
					i++
				}
			}
		case '[', '{':
			depth++
		case ']', '}':
			if depth--; depth == 0 && i > start {
				entries = append(entries, bytes.TrimSpace(array[start:i]))
			}
		case ',':
			if depth == 1 {
				entries, start = append(entries, bytes.TrimSpace(array[start:i])), i+1
			}
		}
	}
	return entries
}
