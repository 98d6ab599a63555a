package accesstest

import (
	"bytes"
	"encoding/json"
	"fmt"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"rowgate/graph"
	"rowgate/internal/common/fault"
)

// Result is a request's outcome.
type Result struct {
	graph.Response
	t     *testing.T
	query string
}

// Code returns the first error's code; "" for a success.
func (r Result) Code() fault.Code {
	if len(r.Errors) == 0 {
		return ""
	}
	return fault.Code(fmt.Sprint(r.Errors[0].Extensions["code"]))
}

// OK returns the data of a request that has to have succeeded.
func (r Result) OK() Value {
	r.t.Helper()
	require.Empty(r.t, r.Errors, "%.300s", r.query)
	decoder := json.NewDecoder(bytes.NewReader(r.Data))
	decoder.UseNumber()
	value := Value{t: r.t}
	require.NoError(r.t, decoder.Decode(&value.tree))
	return value
}

// Fails returns the message of a request that has to have failed with the code.
func (r Result) Fails(code fault.Code) string {
	r.t.Helper()
	require.Equal(r.t, code, r.Code(), "%.300s\nerrors: %v\ndata: %.300s", r.query, r.Errors, r.Data)
	return r.Errors[0].Message
}

// Value is part of a response. A path is keys joined by dots; it runs through every entry of a list.
type Value struct {
	t    *testing.T
	tree any
}

// All returns everything at the path.
func (v Value) All(path string) []Value {
	v.t.Helper()
	found := []Value{}
	switch tree := v.tree.(type) {
	case []any:
		for _, entry := range tree {
			found = append(found, Value{v.t, entry}.All(path)...)
		}
		return found
	case map[string]any:
		if path != "" {
			key, rest, _ := strings.Cut(path, ".")
			member, selected := tree[key]
			require.True(v.t, selected, "the response has no %q", key)
			return Value{v.t, member}.All(rest)
		}
	}
	return append(found, v)
}

// Get returns the one value at the path.
func (v Value) Get(path string) Value {
	v.t.Helper()
	found := v.All(path)
	require.Len(v.t, found, 1, path)
	return found[0]
}

// String gives text as it is, null as "", and anything else as JSON with sorted keys.
func (v Value) String() string {
	switch tree := v.tree.(type) {
	case nil:
		return ""
	case string:
		return tree
	}
	text, _ := json.Marshal(v.tree) // It was decoded from JSON.
	return string(text)
}

// Text returns the one value at the path, as String gives it.
func (v Value) Text(path string) string {
	v.t.Helper()
	return v.Get(path).String()
}

// Texts returns everything at the path, as String gives it.
func (v Value) Texts(path string) []string { return v.Rows(path, "") }

// Rows returns a line for each object at the path: those of its fields that are not null, joined by spaces.
func (v Value) Rows(path string, fields ...string) []string {
	v.t.Helper()
	rows := []string{}
	for _, object := range v.All(path) {
		var cells []string
		for _, field := range fields {
			for _, cell := range object.All(field) {
				if cell.tree != nil {
					cells = append(cells, cell.String())
				}
			}
		}
		rows = append(rows, strings.Join(cells, " "))
	}
	return rows
}

// Int returns the number at the path.
func (v Value) Int(path string) int {
	v.t.Helper()
	number, err := strconv.Atoi(v.Text(path))
	require.NoError(v.t, err, path)
	return number
}

// Bool returns the flag at the path.
func (v Value) Bool(path string) bool {
	v.t.Helper()
	flag, err := strconv.ParseBool(v.Text(path))
	require.NoError(v.t, err, path)
	return flag
}
