package tablefile

import (
	"cmp"
	"strings"

	"go.yaml.in/yaml/v4"
)

// pair is one key of a mapping. A value that was left out is nil.
type pair struct {
	key   Text
	value *yaml.Node
}

func at(node *yaml.Node) Text {
	return Text{Value: node.Value, Line: node.Line, Column: node.Column}
}

// resolve looks through an alias. A null is nil.
func resolve(node *yaml.Node) *yaml.Node {
	if node = cmp.Or(node.Alias, node); node.Kind == yaml.ScalarNode && node.Tag == "!!null" {
		return nil
	}
	return node
}

func (p pair) is(kind yaml.Kind) bool { return p.value != nil && p.value.Kind == kind }

func (p pair) lacksValue() error {
	return p.key.Mistake("%s has no value: give one, or remove the line", p.key.Value)
}

// pairs reads a mapping, with what `<<` merges into it. The rest of the error's sentence is its shape.
func (p pair) pairs(shape string) ([]pair, error) {
	if p.value == nil {
		return nil, nil
	}
	m := merger{taken: map[string]bool{}, isFinished: map[*yaml.Node]bool{}}
	err := m.add(p, shape)
	return m.pairs, err
}

// merger gathers the pairs of mappings. The first to give a key decides its value.
type merger struct {
	pairs []pair
	taken map[string]bool
	// isFinished has each mapping that was begun.
	isFinished map[*yaml.Node]bool
}

func (m *merger) add(of pair, shape string) error {
	switch isFinished, isBegun := m.isFinished[of.value]; {
	case of.value == nil:
		return of.lacksValue()
	case !of.is(yaml.MappingNode):
		return at(of.value).Mistake("%s must be %s", of.key.Value, shape)
	case isFinished:
		return nil
	case isBegun:
		return of.key.Mistake("<< merges a mapping into itself: write its keys out")
	}
	m.isFinished[of.value] = false

	var merged []pair
	lines := map[string]int{}
	for i := 0; i < len(of.value.Content); i += 2 {
		written := of.value.Content[i]
		place, name := at(written), cmp.Or(written.Alias, written)
		place.Value = "a key"
		key, err := pair{place, name}.text()
		if err != nil {
			return err
		}
		key.Line, key.Column = place.Line, place.Column
		if line := lines[key.Value]; line != 0 {
			return key.Mistake("%q is already defined on line %d: keep one of the two", key.Value, line)
		}
		lines[key.Value] = key.Line

		if next := (pair{key, resolve(of.value.Content[i+1])}); name.Tag == "!!merge" {
			merged = next.elements()
		} else if !m.taken[key.Value] {
			m.pairs, m.taken[key.Value] = append(m.pairs, next), true
		}
	}
	for _, other := range merged {
		if err := m.add(other, "a mapping or a list of mappings, such as `*anchor`"); err != nil {
			return err
		}
	}
	m.isFinished[of.value] = true
	return nil
}

// elements reads a list, or one value as a list of one.
func (p pair) elements() (elements []pair) {
	if !p.is(yaml.SequenceNode) {
		return []pair{p}
	}
	for _, element := range p.value.Content {
		elements = append(elements, pair{p.key, resolve(element)})
	}
	return elements
}

// text reads a scalar as it was written, so that a column may be called 007 or true.
func (p pair) text() (Text, error) {
	if p.value == nil {
		return Text{}, p.lacksValue()
	}
	found := at(p.value)
	switch found.Value = strings.TrimSpace(found.Value); {
	case !p.is(yaml.ScalarNode):
		return found, found.Mistake("%s takes one value, not a list or a mapping: put quotes around it if it is one", p.key.Value)
	case found.Value == "":
		return found, p.lacksValue()
	case strings.ContainsRune(found.Value, 0):
		return found, found.Mistake("%s holds a NUL character: remove it", p.key.Value)
	}
	return found, nil
}

func (p pair) texts() (texts []Text, err error) {
	for _, element := range p.elements() {
		found, err := element.text()
		if err != nil {
			return nil, err
		}
		texts = append(texts, found)
	}
	return texts, nil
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
