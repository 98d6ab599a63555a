package engine

import (
	"encoding/json"

	"github.com/vektah/gqlparser/v2/ast"
)

// What a request takes in memory, estimated from above. The memory section of the benchmark tries each.
const (
	// An input's text is decoded, encoded again, and copied twice on its way to Postgres.
	bytesPerInputByte = 8
	// A decoded value is copied once, and a map's smallest size holds eight entries.
	bytesPerValue  = 100
	bytesPerObject = 700
	// bytesPerField is a resolved field's context and marshaler.
	bytesPerField = 256
	// The buffer of an answer doubles as it fills, and the old one lives until it is copied.
	bytesPerAnswerByte = 3
)

// InputBytes estimates what JSON text that holds these values takes, from decoding it to sending it to Postgres.
func InputBytes(length, values, objects int) int64 {
	return int64(length)*bytesPerInputByte + int64(values)*bytesPerValue + int64(objects)*bytesPerObject
}

// QueryBytes estimates what a query takes once it is parsed, without parsing it.
func QueryBytes(query string) int64 {
	tokens, inWord := 0, false
	for i := 0; i < len(query) && tokens < maxTokens; i++ {
		c := query[i]
		word := 'a' <= c && c <= 'z' || 'A' <= c && c <= 'Z' || '0' <= c && c <= '9' || c == '_' || c >= 0x80
		if word && !inWord || !word && c > ' ' && c != ',' {
			tokens++
		}
		inWord = word
	}
	return int64(len(query) + tokens*treeBytesPerToken)
}

// Document identifies the parsed query, which operations with the same text share.
func (o *Operation) Document() *ast.QueryDocument { return o.document.tree }

// DocumentBytes estimates what Document takes.
func (o *Operation) DocumentBytes() int64 { return QueryBytes(o.plan.definition.Position.Src.Input) }

// VariableBytes estimates what the variables take, and what their second and later uses add.
// Each use is read into a copy of its own, so a short request can stand for a very long one.
func (o *Operation) VariableBytes() (once, repeated int64) {
	if len(o.variables) == 0 {
		return 0, 0
	}
	uses := variableUses{}
	uses.addSelections(o.plan.definition.SelectionSet)
	for name, value := range o.variables {
		bytes := valueBytes(value)
		once += bytes
		repeated += bytes * max(uses[name]-1, 0)
	}
	return once, repeated
}

func valueBytes(value any) int64 {
	bytes := int64(bytesPerValue)
	switch value := value.(type) {
	case string:
		bytes += InputBytes(len(value), 0, 0)
	case json.Number:
		bytes += InputBytes(len(value), 0, 0)
	case []any:
		for _, element := range value {
			bytes += valueBytes(element)
		}
	case map[string]any:
		bytes += bytesPerObject
		for key, member := range value {
			bytes += InputBytes(len(key), 0, 0) + valueBytes(member)
		}
	}
	return bytes
}

// variableUses counts each variable's places in arguments, with fragments expanded.
type variableUses map[string]int64

func (u variableUses) addSelections(selections ast.SelectionSet) {
	for field := range Fields(selections) {
		for _, argument := range field.Arguments {
			u.addValue(argument.Value)
		}
		u.addSelections(field.SelectionSet)
	}
}

func (u variableUses) addValue(value *ast.Value) {
	if value.Kind == ast.Variable {
		u[value.Raw]++
	}
	for _, child := range value.Children {
		u.addValue(child.Value)
	}
}
