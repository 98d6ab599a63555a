package tables

import (
	"fmt"
	"slices"

	"github.com/99designs/gqlgen/graphql"
	"github.com/vektah/gqlparser/v2/ast"
	"github.com/vektah/gqlparser/v2/gqlerror"

	"rowgate/internal/common/fault"
	"rowgate/internal/engine"
)

var errRowHidden = fault.New(fault.NotFound, "the caller no longer sees the row, so its sharing cannot be read")

// sharingField serves `sharing`: a row's place in the access model.
type sharingField struct{}

func sharingFields(t *table) []field {
	if t.IsLookup {
		return nil
	}
	return []field{sharingField{}}
}

func (sharingField) name() string { return "sharing" }

func (sharingField) definition(*sdl) string {
	return described("Who may do what with it.", "sharing: Sharing!")
}

func (sharingField) project(s *statement, r *row, p *projection, selected graphql.CollectedField) (rowWriter, error) {
	if s.isReturning {
		return func(w *writer, _ values) bool { return w.fail(errRowHidden, selected.Field) }, nil
	}
	selection := &sharingSelection{field: selected, places: map[string]int{}}
	s.sharings = append(s.sharings, selection)
	return p.field(r.sharingID(), selection.write), nil
}

// sharingSelection is one place where `sharing` is selected. The resolvers of items fill it in, for all its rows at once.
type sharingSelection struct {
	field graphql.CollectedField
	// places says where each id is in ids, and so in answers.
	ids     ast.ChildValueList
	places  map[string]int
	answers [][]byte
	errs    gqlerror.List
}

func (r *row) sharingID() string {
	return fmt.Sprintf("%s(array[%s])", r.function("sharing_id"), list(r.texts(r.key)))
}

func idValue(id string) *ast.Value { return &ast.Value{Kind: ast.StringValue, Raw: id} }

func (f *sharingSelection) write(w *writer, value []byte) bool {
	id, _ := textOf(value)
	place, known := f.places[id]
	if w.isCollecting {
		if !known {
			f.places[id], f.ids = len(f.ids), append(f.ids, &ast.ChildValue{Value: idValue(id)})
		}
		return true
	}

	failures := w.failures
	for _, shown := range f.errs {
		// Its path starts with the private field, and then this place unless all failed together.
		if len(shown.Path) < 2 || shown.Path[1] == ast.PathIndex(place) {
			w.failures++
			engine.Relay(w.ctx, shown, slices.Concat(w.here(), shown.Path[min(2, len(shown.Path)):]))
		}
	}
	if place < len(f.answers) && !isNull(f.answers[place]) {
		w.out = append(w.out, f.answers[place]...)
		return true
	} else if len(f.errs) == 0 {
		return w.fail(errRowHidden, f.field.Field)
	}
	// Errors past the limit are not listed.
	w.failures = max(w.failures, failures+1)
	return false
}

// loadSharings makes a first pass over an answer to find its rows, and has their sharing resolved.
func (s *statement) loadSharings(pass func(*writer) bool) error {
	if len(s.sharings) == 0 {
		return nil
	}
	w := &writer{ctx: s.ctx, isCollecting: true}
	if pass(w); w.err != nil {
		return w.err
	}
	for _, f := range s.sharings {
		if len(f.ids) == 0 {
			continue
		}
		private := s.schema.builtIn.Private("rowSharings")
		private.Arguments = ast.ArgumentList{{Name: "ids", Value: &ast.Value{Kind: ast.ListValue, Children: f.ids}}}
		private.SelectionSet, private.Position = f.field.Selections, f.field.Position
		answer, errs := engine.Delegate(s.ctx, s.schema.boundSchema, ast.Query, private)
		f.answers, f.errs = split(answer, nil), errs
	}
	return nil
}
