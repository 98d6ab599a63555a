package graph_test

import (
	"bytes"
	"log/slog"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"rowgate/graph"
	"rowgate/graph/generated"
	"rowgate/internal/common/fault"
	"rowgate/internal/common/requestid"
	"rowgate/internal/testkit/accesstest"
)

func TestAnUnknownErrorIsLoggedAndNotShown(t *testing.T) {
	w, ann := anyWorld(t)
	ann.Create("confidential")
	w.Restrict(`value::int > 0`)
	var log bytes.Buffer
	executor := graph.NewExecutor(w.Store, graph.Limits{Depth: 9, Cost: 1e6, ResponseBytes: 1e6, RequestTime: accesstest.Patience},
		slog.New(slog.NewTextHandler(&log, nil)))

	for _, query := range []string{`{ itemCount }`, `{ viewer { id } items { totalCount } }`, `mutation { createItem(input: {value: "confidential"}) { id } }`} {
		log.Reset()
		operation, errs := executor.Prepare(graph.Request{Query: query})
		require.Empty(t, errs)
		response := executor.Execute(requestid.With(t.Context(), "request-7"), ann.Caller, operation)

		require.NotEmpty(t, response.Errors)
		assert.Equal(t, map[string]any{"code": "INTERNAL", "requestId": "request-7"}, response.Errors[0].Extensions)
		assert.NotRegexp(t, `confidential|SQLSTATE|integer|rowgate`, asJSON(t, response))
		assert.Contains(t, log.String(), "22P02")
	}
}

func TestAFieldsErrorLeavesTheRestOfAQuery(t *testing.T) {
	_, ann := anyWorld(t)
	createMany(ann, 30)
	result := ann.Do(`{ itemCount bad: item(id: "x") { id } }`)
	result.Fails(fault.BadUserInput)
	assert.JSONEq(t, `{"itemCount": 30, "bad": null}`, string(result.Data))
	assert.Equal(t, "bad", result.Errors[0].Path.String())

	result = ann.Do(`{ items { nodes { shares(first: -1) { totalCount } } } }`)
	assert.Len(t, result.Errors, 20)
	assert.NotContains(t, asJSON(t, result.Errors), "INTERNAL")
}

func TestARequestThatCannotRunIsBadInput(t *testing.T) {
	_, ann := anyWorld(t)
	for _, query := range []string{
		``, `# nothing`, `{`, `{ nonsense }`, `{ items }`, "{ item(id: \"\xff\") { id } }", `{ ...Missing }`, `type T { a: Int }`,
		`query A { itemCount } query B { itemCount }`, `{ itemCount } fragment Unused on Query { itemCount }`,
		`{ ... @defer { itemCount } }`, `{ items { nodes @stream { id } } }`, `subscription { itemEvents { id } }`,
		`query ($v: Nonsense) { itemCount(filter: $v) }`, `query ($v: Item) { itemCount }`, `{ itemCount(filter: $v) }`,
		`{ ` + strings.Repeat("é", 1000) + ` }`,
	} {
		assert.Less(t, len(ann.Send(query, "").Fails(fault.BadUserInput)), 500)
	}
	assert.NotContains(t, ann.Must(`{ __schema { directives { name } } }`).Texts("__schema.directives.name"), "defer")
}

func TestTheOperationNameChoosesWhatRuns(t *testing.T) {
	w, _ := anyWorld(t)
	const query = `query Read { itemCount } mutation Write { createGroup(name: "g") { id } }`
	operation, errs := w.Executor.Prepare(graph.Request{Query: query, OperationName: "Write"})
	require.Empty(t, errs)
	assert.Equal(t, "mutation Write", string(operation.Kind())+" "+operation.Name())
	_, errs = w.Executor.Prepare(graph.Request{Query: query, OperationName: "Other"})
	assert.ErrorContains(t, errs, "Other")
}

func TestFieldsAreReadHoweverTheyAreSelected(t *testing.T) {
	_, ann := anyWorld(t)
	item := ann.Must(`mutation { createItem(input: {value: "v", data: 1}) { id } }`).Text("createItem.id")
	ann.Share(item, accesstest.Public, "READ")

	for query, want := range map[string]string{
		`{ node(id: ID) { ... on Node { ...F } } } fragment F on Item { v: value data ... { permission isPublic } }`: `{"node":
			{"v": "v", "data": 1, "permission": "OWNER", "isPublic": true}}`,
		`{ item(id: ID) { value } ... { item(id: ID) { data } } }`:                `{"item": {"value": "v", "data": 1}}`,
		`{ a: item(id: ID) { value } b: item(id: ID) { data } }`:                  `{"a": {"value": "v"}, "b": {"data": 1}}`,
		`{ item(id: ID) { by: createdBy { ... on Principal { name } } } }`:        `{"item": {"by": {"name": "ann"}}}`,
		`{ item(id: ID) { createdBy { ... on Node { ... on User { name } } } } }`: `{"item": {"createdBy": {"name": "ann"}}}`,
		`{ items { nodes { value } edges { node { data } } } }`:                   `{"items": {"nodes": [{"value": "v"}], "edges": [{"node": {"data": 1}}]}}`,
		`{ items(first: 0) { pageInfo { hasNextPage } } }`:                        `{"items": {"pageInfo": {"hasNextPage": true}}}`,
		`{ items(last: 0) { pageInfo { hasPreviousPage } } }`:                     `{"items": {"pageInfo": {"hasPreviousPage": true}}}`,
		`{ items { __typename } itemStats { __typename } }`:                       `{"items": {"__typename": "ItemConnection"}, "itemStats": {"__typename": "ItemStats"}}`,
		`{ itemStats { n: count ... on ItemStats { byKind { count } } } }`:        `{"itemStats": {"n": 1, "byKind": [{"count": 1}]}}`,
		`{ item(id: ID) { a: shares(first: 1) { nodes { expiresAt } } b: shares(first: 0) { nodes { expiresAt } } } }`: `{"item":
			{"a": {"nodes": [{"expiresAt": null}]}, "b": {"nodes": []}}}`,
		`{ __schema: itemCount }`: `{"__schema": 1}`,
	} {
		assert.JSONEq(t, want, ann.Send(strings.ReplaceAll(query, "id: ID", `id: "`+item+`"`), "").OK().String(), query)
	}
}

func TestOneCachedQueryFollowsEachRequestsSkipAndInclude(t *testing.T) {
	_, ann := anyWorld(t)
	ann.Create("v")
	const query = `query ($on: Boolean!) { itemCount @skip(if: $on)
		items @include(if: $on) { nodes { value @include(if: $on) ...F @skip(if: $on) } } items @skip(if: $on) { nodes { ...F } } }
		fragment F on Item { shares { totalCount } }`
	check := func(variables, want string) func() accesstest.Result {
		return func() accesstest.Result {
			result := ann.Send(query, variables)
			assert.JSONEq(t, want, string(result.Data))
			return result
		}
	}
	assert.Equal(t, make([]fault.Code, 8), atOnce(slices.Repeat([]func() accesstest.Result{
		check(`{"on": true}`, `{"items": {"nodes": [{"value": "v"}]}}`),
		check(`{"on": false}`, `{"itemCount": 1, "items": {"nodes": [{"shares": {"totalCount": 1}}]}}`),
	}, 4)...))

	assert.JSONEq(t, `{}`, ann.Must(`mutation { createItem(input: {value: "skipped"}) @skip(if: true) { id } }`).String())
	assert.Equal(t, []string{"v"}, ann.Values())
}

func TestEverythingInTheSchemaIsDescribed(t *testing.T) {
	for name, definition := range generated.NewExecutableSchema(generated.Config{}).Schema().Types {
		if definition.BuiltIn {
			continue
		}
		assert.NotEmpty(t, definition.Description, name)
		for _, value := range definition.EnumValues {
			assert.NotEmpty(t, value.Description, "%s.%s", name, value.Name)
		}
		for _, field := range definition.Fields {
			if !strings.HasPrefix(field.Name, "__") {
				assert.NotEmpty(t, field.Description, "%s.%s", name, field.Name)
				for _, argument := range field.Arguments {
					assert.NotEmpty(t, argument.Description, "%s.%s(%s)", name, field.Name, argument.Name)
				}
			}
		}
	}
}
