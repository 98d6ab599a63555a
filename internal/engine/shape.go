package engine

import (
	"strings"

	"github.com/vektah/gqlparser/v2/ast"
	"github.com/vektah/gqlparser/v2/lexer"

	"rowgate/internal/common/fault"
	"rowgate/internal/common/jsonvalue"
)

// Fixed bounds on a query's text, which keep validation quick.
const (
	maxTokens    = 30_000
	maxNameBytes = 255
	maxVariables = 1000
	maxFragments = 250
	// The rest count after fragments are expanded.
	maxSelections = 5000
	maxAliases    = 1000
	// Validation compares pairwise the fields that merge into one response key,
	// and the fragments spread in one place, once for each fragment around them.
	maxRepeats         = 50
	maxSpreads         = 50
	maxFragmentNesting = 20
	// maxIntrospection leaves room for twice the standard query, which depth and cost do not count.
	maxIntrospection = 600
)

func pastLimit(what string, limit int) *fault.Error {
	return fault.New(fault.LimitExceeded, "the query has more %s than the limit of %d", what, limit)
}

func tooDeep(limit int) *fault.Error {
	return fault.New(fault.LimitExceeded, "the query is nested deeper than the depth limit of %d", limit)
}

// checkTokens counts a text's tokens. It leaves syntax errors to the parser.
func checkTokens(source *ast.Source, depthLimit int) (int, *fault.Error) {
	// Brackets also nest for inline fragments, and for JSON written in the query.
	maxBrackets := 2*depthLimit + 2*jsonvalue.MaxDepth
	tokens := lexer.New(source)
	for count, brackets := 0, 0; ; count++ {
		token, err := tokens.ReadToken()
		switch {
		case err != nil || token.Kind == lexer.EOF:
			return count, nil //nolint:nilerr // The parser reports it.
		case count >= maxTokens:
			return 0, pastLimit("tokens", maxTokens)
		case token.Kind == lexer.Name && len(token.Value) > maxNameBytes:
			return 0, pastLimit("bytes in a name", maxNameBytes)
		case token.Kind == lexer.BraceL || token.Kind == lexer.BracketL:
			if brackets++; brackets > maxBrackets {
				return 0, tooDeep(depthLimit)
			}
		case token.Kind == lexer.BraceR || token.Kind == lexer.BracketR:
			brackets--
		}
	}
}

// shape walks a document with its fragments expanded. The walk itself is
// bounded, so a fragment bomb costs no more than any other refusal.
type shape struct {
	depthLimit int
	fragments  map[string]*ast.FragmentDefinition
	// expanding is true for a fragment being walked, and false for one that has been.
	expanding map[string]bool

	selections, aliases, introspection, fragmentNesting int
}

// responseKey is one place in the response, and the fields that ask for it.
type responseKey struct {
	depth, repeats, spreads int
	introspects             bool
	children                map[string]*responseKey
}

func checkShape(tree *ast.QueryDocument, depthLimit int) *fault.Error {
	if len(tree.Fragments) > maxFragments {
		return pastLimit("fragments", maxFragments)
	}
	s := shape{depthLimit: depthLimit, fragments: map[string]*ast.FragmentDefinition{}, expanding: map[string]bool{}}
	for _, fragment := range tree.Fragments {
		if s.fragments[fragment.Name] != nil {
			return fault.New(fault.BadUserInput, "there are two fragments named %q", fragment.Name)
		}
		s.fragments[fragment.Name] = fragment
	}
	for _, operation := range tree.Operations {
		if len(operation.VariableDefinitions) > maxVariables {
			return pastLimit("variables", maxVariables)
		}
		if err := s.walk(operation.SelectionSet, &responseKey{}); err != nil {
			return err
		}
	}
	// Validation would walk these too, and they have not been bounded.
	for _, fragment := range tree.Fragments {
		if _, used := s.expanding[fragment.Name]; !used {
			return fault.New(fault.BadUserInput, "the fragment %q is never used", fragment.Name)
		}
	}
	return nil
}

func (s *shape) walk(selections ast.SelectionSet, parent *responseKey) *fault.Error {
	for _, selection := range selections {
		if s.selections++; s.selections > maxSelections {
			return pastLimit("selections, with fragments expanded,", maxSelections)
		}
		var err *fault.Error
		switch selection := selection.(type) {
		case *ast.Field:
			err = s.field(selection, parent)
		case *ast.InlineFragment:
			err = s.fragment(selection.SelectionSet, parent)
		case *ast.FragmentSpread:
			err = s.spread(selection.Name, parent)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (s *shape) spread(name string, parent *responseKey) *fault.Error {
	fragment := s.fragments[name]
	switch {
	case fragment == nil:
		return fault.New(fault.BadUserInput, "there is no fragment named %q", name)
	case s.expanding[name]:
		return fault.New(fault.BadUserInput, "the fragment %q spreads itself", name)
	}
	s.expanding[name] = true
	defer func() { s.expanding[name] = false }()
	return s.fragment(fragment.SelectionSet, parent)
}

func (s *shape) fragment(selections ast.SelectionSet, parent *responseKey) *fault.Error {
	parent.spreads++
	s.fragmentNesting++
	defer func() { s.fragmentNesting-- }()
	switch {
	case parent.spreads > maxSpreads:
		return pastLimit("fragments spread in one place", maxSpreads)
	case s.fragmentNesting > maxFragmentNesting:
		return pastLimit("fragments within one another", maxFragmentNesting)
	}
	return s.walk(selections, parent)
}

func (s *shape) field(field *ast.Field, parent *responseKey) *fault.Error {
	key := parent.children[field.Alias]
	if key == nil {
		key = &responseKey{depth: parent.depth + 1, introspects: parent.introspects || isIntrospection(field)}
		if parent.children == nil {
			parent.children = map[string]*responseKey{}
		}
		parent.children[field.Alias] = key
	}
	key.repeats++
	if field.Alias != field.Name {
		s.aliases++
	}
	if key.introspects {
		s.introspection++
	}

	switch {
	case key.depth > s.depthLimit && !key.introspects:
		return tooDeep(s.depthLimit)
	case s.aliases > maxAliases:
		return pastLimit("aliases", maxAliases)
	case key.repeats > maxRepeats:
		return pastLimit("repeats of one field", maxRepeats)
	case s.introspection > maxIntrospection:
		return pastLimit("introspection fields", maxIntrospection)
	}
	return s.walk(field.SelectionSet, key)
}

func isIntrospection(field *ast.Field) bool {
	return field.Name == "__schema" || field.Name == "__type"
}

// IsMeta reports whether a field is one of introspection, or __typename.
func IsMeta(field *ast.Field) bool { return strings.HasPrefix(field.Name, "__") }
