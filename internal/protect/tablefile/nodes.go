package tablefile

import (
	"errors"
	"slices"
	"strings"

	"github.com/goccy/go-yaml"
	"github.com/goccy/go-yaml/ast"
	"github.com/goccy/go-yaml/parser"
	"github.com/goccy/go-yaml/token"
)

// document is parsed YAML, with its anchors.
type document struct {
	body    ast.Node
	anchors map[string]ast.Node
}

// pair is one key of a mapping. A value that was left out is nil.
type pair struct {
	key   Text
	value ast.Node
}

func at(place *token.Token, value string) Text {
	if place == nil {
		return Text{Value: value, Line: 1, Column: 1}
	}
	return Text{Value: value, Line: place.Position.Line, Column: place.Position.Column}
}

func parseYAML(text string) (*document, error) {
	for i, line := range strings.Split(text, "\n") {
		content := strings.TrimLeft(line, " ")
		if strings.HasPrefix(content, "\t") && strings.HasSuffix(strings.Fields(content + " .")[0], ":") {
			return nil, Text{Line: i + 1, Column: len(line) - len(content) + 1}.Mistake("YAML is not indented with tabs: use spaces")
		}
	}
	file, err := parser.ParseBytes([]byte(text), 0)
	if syntax, ok := errors.AsType[yaml.Error](err); ok {
		advice := "check the indentation, and put quotes around a value that holds a colon or starts with a sign"
		if strings.Contains(syntax.GetMessage(), "already defined") {
			advice = "keep one of the two"
		}
		return nil, at(syntax.GetToken(), "").Mistake("%s: %s", syntax.GetMessage(), advice)
	} else if err != nil {
		return nil, err
	}

	d := &document{anchors: map[string]ast.Node{}}
	for _, part := range file.Docs {
		if part.Body == nil || part.Body.Type() == ast.DirectiveType || part.Body.Type() == ast.CommentType {
			continue
		}
		if d.body != nil {
			return nil, at(part.Body.GetToken(), "").Mistake("a second document starts here: list every table under one `tables:`")
		}
		d.body = part.Body
		for _, node := range ast.Filter(ast.AnchorType, part.Body) {
			if anchor, ok := node.(*ast.AnchorNode); ok {
				d.anchors[anchor.Name.GetToken().Value] = anchor.Value
			}
		}
	}
	return d, nil
}

// resolve looks through anchors, aliases and tags. A null is nil.
func (d *document) resolve(node ast.Node) (ast.Node, error) {
	for range 2*len(d.anchors) + 3 {
		switch wrapper := node.(type) {
		case *ast.AnchorNode:
			node = wrapper.Value
		case *ast.TagNode:
			node = wrapper.Value
		case *ast.AliasNode:
			name := wrapper.Value.GetToken().Value
			if node = d.anchors[name]; node == nil {
				return nil, at(wrapper.GetToken(), "").Mistake("there is no anchor &%s: define it, or put quotes around the value", name)
			}
		case *ast.NullNode:
			return nil, nil
		default:
			return node, nil
		}
	}
	return nil, at(node.GetToken(), "").Mistake("this alias stands for itself: write the value out")
}

// pairs reads a mapping. The rest of the error's sentence is its shape.
func (d *document) pairs(of pair, shape string) ([]pair, error) {
	return d.mergedPairs(of, shape, nil)
}

func (d *document) mergedPairs(of pair, shape string, within []ast.Node) (pairs []pair, err error) {
	if of.value == nil {
		return nil, nil
	}
	mapping, ok := of.value.(ast.MapNode)
	if !ok || slices.Contains(within, of.value) {
		return nil, at(of.value.GetToken(), "").Mistake("%s must be %s", of.key.Value, shape)
	}
	var inherited []pair
	for entries := mapping.MapRange(); entries.Next(); {
		var next pair
		if next.key, err = d.key(entries.Key()); err != nil {
			return nil, err
		}
		if next.value, err = d.resolve(entries.Value()); err != nil {
			return nil, err
		}
		if !entries.Key().IsMergeKey() {
			pairs = append(pairs, next)
		} else if inherited, err = d.mergedPairs(next, shape, append(within, of.value)); err != nil {
			return nil, err
		}
	}
	for _, other := range inherited {
		if !slices.ContainsFunc(pairs, func(own pair) bool { return own.key.Value == other.key.Value }) {
			pairs = append(pairs, other)
		}
	}
	return pairs, nil
}

func (d *document) key(node ast.Node) (Text, error) {
	place := at(node.GetToken(), "a key")
	if explicit, ok := node.(*ast.MappingKeyNode); ok {
		node = explicit.Value
	}
	if _, isNull := node.(*ast.NullNode); isNull {
		return at(node.GetToken(), node.GetToken().Value), nil
	}
	node, err := d.resolve(node)
	if err != nil {
		return place, err
	}
	return pair{place, node}.text()
}

// text reads a scalar as it was written, so that a column may be called 007 or true.
func (p pair) text() (Text, error) {
	var found Text
	switch scalar := p.value.(type) {
	case nil:
	case *ast.LiteralNode:
		found = at(scalar.GetToken(), scalar.Value.Value)
	case ast.ScalarNode:
		found = at(scalar.GetToken(), scalar.GetToken().Value)
	default:
		return found, at(scalar.GetToken(), "").Mistake("%s takes one value, not a list or a mapping: put quotes around it if it is one", p.key.Value)
	}
	if found.Value = strings.TrimSpace(found.Value); found.Value == "" {
		return found, p.key.Mistake("%s has no value: give one, or remove the line", p.key.Value)
	} else if strings.ContainsRune(found.Value, 0) {
		return found, found.Mistake("%s holds a NUL character: remove it", p.key.Value)
	}
	return found, nil
}

func (p pair) flag() (bool, error) {
	found, err := p.text()
	switch word := strings.ToLower(found.Value); {
	case err != nil, word == "false":
		return false, err
	case word == "true":
		return true, nil
	}
	return false, found.Mistake("%s must be true or false", p.key.Value)
}

// texts reads a list, or one value as a list of one.
func (d *document) texts(p pair) (texts []Text, err error) {
	elements := []ast.Node{p.value}
	if list, ok := p.value.(*ast.SequenceNode); ok {
		elements = list.Values
	}
	for _, element := range elements {
		if element, err = d.resolve(element); err != nil {
			return nil, err
		}
		found, err := pair{p.key, element}.text()
		if err != nil {
			return nil, err
		}
		texts = append(texts, found)
	}
	return texts, nil
}
