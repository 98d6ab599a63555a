package graph_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"rowgate/graph"
	"rowgate/internal/common/fault"
	"rowgate/internal/testkit/accesstest"
)

// runNamed runs one operation of a document, and returns its data.
func runNamed(w *accesstest.World, user *accesstest.User, document, name string, variables map[string]any) string {
	operation, errs := w.Executor.Prepare(graph.Request{Query: document, OperationName: name, Variables: variables})
	if !assert.Empty(w.T, errs) {
		return ""
	}
	response := w.Executor.Execute(w.T.Context(), user.Caller, operation)
	assert.Empty(w.T, response.Errors)
	return string(response.Data)
}

// inEachOrder returns a document for each definition that can come last.
func inEachOrder(definitions ...string) (documents []string) {
	for i := range definitions {
		documents = append(documents, strings.Join(slices.Concat(definitions[i:], definitions[:i]), "\n"))
	}
	return documents
}

func TestAnEditTakesNoDefaultFromAnotherOperation(t *testing.T) {
	w, ann := anyWorld(t)
	for _, document := range inEachOrder(
		`mutation Edit($id: ID!, $k: String, $d: JSON) { ...Update }`,
		`mutation Archive($id: ID!, $k: String = "old", $d: JSON = null) { ...Update }`,
		`fragment Update on Mutation { updateItem(id: $id, input: {kind: $k, data: $d}) { kind data } }`,
	) {
		id := map[string]any{"id": ann.Must(`mutation { createItem(input: {value: "v", kind: "note", data: {a: 1}}) { id } }`).Text("createItem.id")}
		assert.JSONEq(t, `{"updateItem": {"kind": "note", "data": {"a": 1}}}`, runNamed(w, ann, document, "Edit", id), document)
		assert.JSONEq(t, `{"updateItem": {"kind": "old", "data": null}}`, runNamed(w, ann, document, "Archive", id), document)
	}
}

func TestJSONTakesNoDefaultFromAnotherOperation(t *testing.T) {
	w, ann := anyWorld(t)
	for _, document := range inEachOrder(
		`mutation Bare($n: Int) { ...Outer }`,
		`mutation Filled($n: Int = 7) { ...Outer }`,
		`fragment Outer on Mutation { ... { ...Inner } }`,
		`fragment Inner on Mutation { createItems(inputs: [{value: "v", data: {list: [$n], n: $n}}]) { data } }`,
	) {
		assert.JSONEq(t, `{"createItems": [{"data": {"list": [null]}}]}`, runNamed(w, ann, document, "Bare", nil), document)
		assert.JSONEq(t, `{"createItems": [{"data": {"list": [7], "n": 7}}]}`, runNamed(w, ann, document, "Filled", nil), document)
	}
}

func TestOperationsOfOneCachedDocumentKeepTheirOwnFiltersWhenRunAtOnce(t *testing.T) {
	w, ann := anyWorld(t)
	ann.Must(`mutation { createItems(inputs: [{value: "a", kind: "note"}, {value: "b", kind: "task"}, {value: "c", kind: "task"}]) { id } }`)
	for _, document := range inEachOrder(
		`query All($k: String) { ...Count }`,
		`query Notes($k: String = "note") { ...Count }`,
		`query Tasks($k: String = "task") { ...Count }`,
		`fragment Count on Query { itemCount(filter: {kind: $k}) }`,
	) {
		counts := func(name, want string) func() accesstest.Result {
			return func() accesstest.Result {
				assert.JSONEq(t, `{"itemCount": `+want+`}`, runNamed(w, ann, document, name, nil), "%s of %s", name, document)
				return accesstest.Result{}
			}
		}
		atOnce(slices.Repeat([]func() accesstest.Result{counts("All", "3"), counts("Notes", "1"), counts("Tasks", "2")}, 4)...)
	}
}

func TestAPageIsNotPricedByAnotherOperationsDefault(t *testing.T) {
	w, _ := anyWorld(t)
	w = w.WithLimits(func(limits *graph.Limits) { limits.Cost = 550 })
	for _, document := range inEachOrder(
		`query Full($n: Int) { ...Page }`,
		`query Tiny($n: Int = 1) { ...Page }`,
		`fragment Page on Query { items(first: $n) { nodes { id value } } }`,
	) {
		_, errs := w.Executor.Prepare(graph.Request{Query: document, OperationName: "Tiny"})
		assert.Empty(t, errs)
		_, errs = w.Executor.Prepare(graph.Request{Query: document, OperationName: "Full"})
		if assert.NotEmpty(t, errs, document) {
			assert.EqualValues(t, fault.LimitExceeded, errs[0].Extensions["code"])
		}
	}
}
