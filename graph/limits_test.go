package graph_test

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/99designs/gqlgen/graphql/introspection"
	"github.com/jackc/pgx/v5"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"rowgate/graph"
	"rowgate/internal/common/fault"
	"rowgate/internal/common/jsonvalue"
)

func TestDepthIsLimitedTo15(t *testing.T) {
	_, ann := anyWorld(t)
	nested := func(innermost string) string {
		return `{ group(id: "` + unknownID + `") { ...Top } } fragment Top on Group { ` +
			strings.Repeat(`members(first: 1) { nodes { member { ... on Group { `, 4) + innermost + strings.Repeat(` } } } }`, 4) + ` }`
	}
	ann.Send(nested(`members { totalCount }`), "").OK()
	assert.Contains(t, ann.Send(nested(`members { nodes { admin } }`), "").Fails(fault.LimitExceeded), "15")
	assert.Contains(t, ann.Send(strings.Repeat(`{ a `, 10_000), "").Fails(fault.LimitExceeded), "depth")
}

func TestCostAllowsAFullPageWithSharesAndNoMore(t *testing.T) {
	_, ann := anyWorld(t)
	createMany(ann, 1000)
	got := ann.Must(`{ items(first: 1000) { totalCount nodes { id value kind data createdAt permission
		shares { totalCount nodes { grantee { __typename id name } permission expiresAt } } } } }`)
	assert.Len(t, got.All("items.nodes.shares.nodes"), 1000)

	const wide = `{ items(first: %[1]s) { nodes { shares(first: %[1]s) { nodes { permission expiresAt } } } } }`
	for _, c := range [][2]string{
		{fmt.Sprintf(wide, "1000"), ""},
		{`query ($n: Int) ` + fmt.Sprintf(wide, "$n"), `{"n": 1000}`},
		{`query ($n: Int = 1000) ` + fmt.Sprintf(wide, "$n"), ""},
		{`{ items(first: null, last: 1000) { ...F } } fragment F on ItemConnection { edges { node { history(first: 1000) { nodes { at } } } } }`, ""},
		{`{ ` + repeated(200, `a%d: itemCount`, " ") + ` }`, ""},
		{`mutation { shareItems(itemIds: [` + repeated(1000, `"%d"`, " ") + `], with: {public: true}) { shares(first: 1000) { nodes { permission } } } }`, ""},
	} {
		assert.Contains(t, ann.Send(c[0], c[1]).Fails(fault.LimitExceeded), "cost limit of 1000000")
	}
}

func TestAQueryThatExpandsWithoutBoundIsRefused(t *testing.T) {
	_, ann := anyWorld(t)
	bomb := `{ ...F0 } fragment F40 on Query { __typename }`
	for i := range 40 {
		bomb += fmt.Sprintf(` fragment F%d on Query { ...F%[2]d ...F%[2]d }`, i, i+1)
	}
	for _, query := range []string{
		bomb, `{ ` + repeated(2000, `a%d: __typename`, " ") + ` }`, `{ ` + strings.Repeat(`itemCount `, 4000) + `}`,
		`{ ` + repeated(400, `a%d: __schema { types { name } }`, " ") + ` }`, `{ itemCount ` + strings.Repeat(`@a `, 40_000) + `}`,
	} {
		assert.Contains(t, ann.Send(query, "").Fails(fault.LimitExceeded), "limit of")
	}
	ann.Do(`{ ...F } fragment F on Query { ...F }`).Fails(fault.BadUserInput)
}

func TestStandardIntrospectionPassesUnderAnyLimits(t *testing.T) {
	w, _ := anyWorld(t)
	tiny := w.WithLimits(func(l *graph.Limits) { l.Depth, l.Cost = 1, 1 }).Anonymous()
	assert.Contains(t, tiny.Send(introspection.Query, "").OK().Texts("__schema.types.name"), "Item")
	tiny.Do(`{ __typename viewer { id } }`).Fails(fault.LimitExceeded)
}

func TestAResponsePastItsLimitIsRefusedAndItsMutationUndone(t *testing.T) {
	w, ann := anyWorld(t)
	small := ann.In(w.WithLimits(func(l *graph.Limits) { l.ResponseBytes = 5000 }))
	large := strings.Repeat("x", 3000)
	item := small.Create(large)
	small.Create(large)
	small.Must(`{ item(id: %q) { value } items { nodes { id } } }`, item)

	for _, query := range []string{
		`{ items { nodes { value } } }`, `{ item(id: "` + item + `") { a: value b: value } }`,
		`mutation { createItem(input: {value: "` + large + `"}) { a: value b: value } }`,
		`mutation { createItems(inputs: [{value: "` + large + `"}, {value: "` + large + `"}]) { value } }`,
	} {
		assert.Contains(t, small.Refused(fault.LimitExceeded, "%s", query), "5000")
	}
}

func TestTheTimeLimitStopsTheStatementAndUndoesTheRequest(t *testing.T) {
	w, ann := anyWorld(t)
	item := ann.Create("item")
	held := ann.Begin(pgx.ReadCommitted)
	_, err := held.Exec(t.Context(), `select from rowgate.items for update`)
	require.NoError(t, err)

	hasty := ann.In(w.WithLimits(func(l *graph.Limits) { l.RequestTime = time.Second }))
	assert.Contains(t, hasty.Refused(fault.Timeout, `mutation { createGroup(name: "g") { id } deleteItem(id: %q) }`, item), "1s")
	w.Await(`count(*) = 0 from pg_stat_activity where datname = current_database() and wait_event_type = 'Lock'`)
	require.NoError(t, held.Rollback(t.Context()))
	assert.Equal(t, []string{"item"}, ann.Values())
}

func TestPagesAndBatchesHoldAtMost1000(t *testing.T) {
	_, ann := anyWorld(t)
	for _, query := range []string{
		`{ items(first: 1001) { totalCount } }`, `{ items(last: 2147483647) { nodes { id } } }`,
		`mutation { createItems(inputs: [` + repeated(1001, `{value: "%d"}`, " ") + `]) { id } }`,
		`mutation { shareItems(itemIds: [` + strings.Repeat(`"`+unknownID+`" `, 1001) + `], with: {public: true}) { id } }`,
	} {
		assert.Contains(t, ann.Refused(fault.LimitExceeded, "%s", query), "limit of 1000")
	}
}

func TestTheAPIAndSQLLimitContentAlike(t *testing.T) {
	w, ann := anyWorld(t)
	nested := func(depth int) string { return strings.Repeat(`[`, depth-1) + `{}` + strings.Repeat(`]`, depth-1) }
	text := func(size int) string { return `"` + strings.Repeat("é", size/2) + strings.Repeat("x", size%2) + `"` }
	for _, c := range []struct{ field, fits, exceeds, limit string }{
		{"value", text(65536), text(65537), "65536"},
		{"kind", text(1024), text(1025), "1024"},
		{"data", text(jsonvalue.MaxBytes - 2), text(jsonvalue.MaxBytes - 1), "1048576"},
		{"data", `[` + strings.Repeat(`1e400,`, 2600) + `1]`, `[` + strings.Repeat(`1e400,`, 2610) + `1]`, "1048576"},
		{"data", nested(100), nested(101), "100"},
		{"data", `-9.9e400`, `1e401`, "400"},
		{"data", `1e-400`, `0.9e-400`, "400"},
		{"data", `0e-400`, `0e-401`, "400"},
		{"data", `[]`, `[` + strings.Repeat(`1e131071,`, 1000) + `1]`, "400"},
	} {
		item := ann.Create("item")
		mutation := `mutation ($input: ItemChanges!) { updateItem(id: "` + item + `", input: $input) { id } }`
		statement := `update rowgate.items set ` + c.field + ` = $2::jsonb #>> '{}' where id = $1`
		if c.field == "data" {
			statement = `update rowgate.items set data = $2 where id = $1`
		}
		w.Unchanged(func() {
			message := ann.Send(mutation, `{"input": {"`+c.field+`": `+c.exceeds+`}}`).Fails(fault.LimitExceeded)
			assert.Contains(t, message, c.field)
			assert.Contains(t, message, c.limit)
			ann.Raises("RG413", statement, item, c.exceeds)
		})
		ann.Send(mutation, `{"input": {"`+c.field+`": `+c.fits+`}}`).OK()
		ann.Writes(statement, item, c.fits)
		w.Exec(`delete from rowgate.items`)
	}
	ann.Must(`mutation { createItem(input: {value: "v", data: %s}) { id } }`, nested(100))
	ann.Refused(fault.LimitExceeded, `mutation { createItem(input: {value: "v", data: [1e131071]}) { id } }`)
	ann.Refused(fault.LimitExceeded, `{ itemCount(filter: {dataContains: 1e131071}) }`)
	ann.Raises("RG413", `insert into rowgate.items (value, data) values ('v', '1e131071')`)
}
