package graph_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"rowgate/internal/common/fault"
)

const createWithData = `mutation ($data: JSON) { createItem(input: {value: "v", data: $data}) { data } }`

func TestJSONComesBackMeaningWhatWasSent(t *testing.T) {
	_, ann := anyWorld(t)
	// Each is as a GraphQL literal, as JSON, and as it is read back.
	for _, c := range [][3]string{
		{`123456789012345678901234567890`, `123456789012345678901234567890`, `123456789012345678901234567890`},
		{`[0.1000000000000000000001, 1.50, -7, 1E3, 2e-3]`, `[0.1000000000000000000001, 1.50, -7, 1E3, 2e-3]`, `[0.1000000000000000000001, 1.50, -7, 1000, 0.002]`},
		{`1e400`, `1e400`, "1" + strings.Repeat("0", 400)},
		{`{a: [], b: {}, c: null, d: [[], [null]]}`, `{"a": [], "b": {}, "c": null, "d": [[], [null]]}`, `{"a": [], "b": {}, "c": null, "d": [[], [null]]}`},
		{`[]`, `[]`, `[]`}, {`{}`, `{}`, `{}`}, {`false`, `false`, `false`}, {`0`, `0`, `0`}, {`null`, `null`, `null`},
		{`""`, `""`, `""`}, {`"12"`, `"12"`, `"12"`}, {`"null"`, `"null"`, `"null"`}, {`"{\"a\": 1}"`, `"{\"a\": 1}"`, `"{\"a\": 1}"`},
		{`"<é😀\\u0000\n\u00ff1>"`, `"<é😀\\u0000\n\u00ff1>"`, `"<é😀\\u0000\nÿ1>"`},
		{`"\ud83d\ude00"`, `"\ud83d\ude00"`, `"😀"`},
		{`{data: 1, __typename: "T"}`, `{"data": 1, "__typename": "T"}`, `{"data": 1, "__typename": "T"}`},
	} {
		want := `{"createItem":{"data":` + c[2] + `}}`
		for way, request := range map[string][2]string{
			"literal":        {`mutation { createItem(input: {value: "v", data: ` + c[0] + `}) { data } }`, ``},
			"default":        {strings.Replace(createWithData, "JSON", "JSON = "+c[0], 1), ``},
			"variable":       {createWithData, `{"data": ` + c[1] + `}`},
			"input variable": {`mutation ($in: NewItem!) { createItem(input: $in) { data } }`, `{"in": {"value": "v", "data": ` + c[1] + `}}`},
		} {
			result := ann.Send(request[0], request[1])
			assert.Empty(t, result.Errors, "%s %s", way, c[0])
			assert.Equal(t, want, string(result.Data), way) // JSONEq would round the numbers.
		}
	}
}

func TestVariablesInsideAJSONLiteralKeepTheirValues(t *testing.T) {
	_, ann := anyWorld(t)
	got := ann.Send(`mutation ($i: Int, $f: Float, $s: String, $l: [Int!], $j: JSON, $d: Int = 4, $e: Float = 0.5) {
		createItem(input: {value: "v", data: [$i, $f, $s, $l, {j: $j}, $d, $e]}) { data } }`,
		`{"i": 1, "f": 2.5, "s": "3", "l": [7], "j": [1.0]}`).OK()
	assert.Equal(t, `{"data":[1,2.5,"3",[7],{"j":[1.0]},4,0.5]}`, got.Text("createItem")) //nolint:testifylint // 1.0 must stay 1.0.
}

func TestTextComesBackAsItWasSent(t *testing.T) {
	_, ann := anyWorld(t)
	for _, text := range []string{"", " padded ", "'; drop table rowgate.items; --", `\x00 \\ "{a,b}" NULL`, "NULL", "e\u0301 😀 \u2028\r\n\x01\x7f\ufffd", "<b>&"} {
		got := ann.Send(`mutation ($text: String!) { createItem(input: {value: $text, kind: $text}) { value kind } }`, `{"text": `+asJSON(t, text)+`}`).OK()
		assert.Equal(t, []string{text + " " + text}, got.Rows("createItem", "value", "kind"))
	}
	for literal, want := range map[string]string{
		`"\uD83D\uDE00 \u00e9"`: "😀 é", `"\u{1F600}\ufffd"`: "😀\ufffd", `"\\uD83D\\uDE00"`: `\uD83D\uDE00`, `"""\uD83D\uDE00"""`: `\uD83D\uDE00`, `"é\\\ud83d\ude00\""`: `é\😀"`,
	} {
		assert.Equal(t, want, ann.Must(`mutation { createItem(input: {value: %s}) { value } }`, literal).Text("createItem.value"))
	}
	ann.Refused(fault.BadUserInput, `mutation { createItem(input: {value: "half a pair \ud83d"}) { id } }`)
}

func TestACharacterThatPostgresCannotStoreIsRefusedByName(t *testing.T) {
	w, ann := anyWorld(t)
	item := ann.Create("item")
	for field, argument := range map[string]string{
		`mutation { createItem(input: {value: "a\u0000"}) { id } }`:                               "input.value",
		`mutation { createItem(input: {value: "a", kind: "\u0000"}) { id } }`:                     "input.kind",
		`mutation { createItems(inputs: [{value: "a"}, {value: "b", data: ["\u0000"]}]) { id } }`: "inputs[1].data",
		`mutation { updateItem(id: "` + item + `", input: {data: {a: "\u0000"}}) { id } }`:        "input.data",
		`mutation { createGroup(name: "\u0000") { id } }`:                                         "name",
		`mutation { shareItem(itemId: "` + item + `", with: {subject: "\u0000"}) { id } }`:        "with.subject",
		`mutation { unshareItem(itemId: "` + item + `", with: {email: "\u0000"}) { id } }`:        "with.email",
		`{ items(filter: {search: "\u0000"}) { totalCount } }`:                                    "filter.search",
		`{ itemCount(filter: {kind: "\u0000"}) }`:                                                 "filter.kind",
		`{ itemCount(filter: {dataContains: "\u0000"}) }`:                                         "filter.dataContains",
		`{ itemStats { byPeriod(unit: DAY, timeZone: "\u0000") { count } } }`:                     "timeZone",
	} {
		assert.Contains(t, ann.Refused(fault.BadUserInput, "%s", field), argument)
	}
	w.Unchanged(func() {
		assert.Contains(t, ann.Send(createWithData, `{"data": {"\u0000": 1}}`).Fails(fault.BadUserInput), "data")
	})
}

func TestAMalformedValueIsRefusedByName(t *testing.T) {
	_, ann := anyWorld(t)
	for query, argument := range map[string]string{
		`{ item(id: "nonsense") { id } }`: "id", `{ node(id: 7) { id } }`: "id", `{ user(id: "") { id } }`: "id",
		`{ item(id: "{` + unknownID + `}") { id } }`: "id", `{ itemCount(filter: {createdBy: "ann"}) }`: "filter.createdBy",
		`{ itemCount(createdAfter: "") }`: "createdAfter", `{ itemCount(createdBefore: "03/04/2026") }`: "createdBefore",
		`{ itemCount(createdAfter: 1700000000) }`: "createdAfter", `{ itemCount(filter: {updatedAfter: {}}) }`: "filter.updatedAfter",
		`{ itemCount(createdAfter: 99999999999999999999) }`: "createdAfter", `{ item(id: 99999999999999999999) { id } }`: "99999999999999999999",
		`{ itemCount(createdAfter: 1e999) }`: "createdAfter", `{ itemCount(createdAfter: [1e999]) }`: "createdAfter",
		`{ itemCount(filter: {search: 1e999}) }`: "1e999", `{ items(first: 99999999999999999999) { totalCount } }`: "99999999999999999999",
		`mutation { shareItems(itemIds: ["` + unknownID + `", "x"], with: {public: true}) { id } }`: "itemIds[1]",
		`mutation { createItem(input: {value: "v", data: {a: 1, a: 2}}) { id } }`:                   `"a"`,
	} {
		assert.Contains(t, ann.Send(query, "").Fails(fault.BadUserInput), argument, query)
	}
	assert.Contains(t, ann.Do(`{ itemCount(createdAfter: "soon") }`).Fails(fault.BadUserInput), "2026-03-04")
}

func TestAVariableOfTheWrongShapeIsBadInput(t *testing.T) {
	_, ann := anyWorld(t)
	for _, c := range []struct {
		variable, use string
		values        []string
	}{
		{"Int", `items(first: $v) { totalCount }`, []string{`"1"`, `1.5`, `1e99`, `true`, `[1]`, `{}`}},
		{"ID!", `item(id: $v) { id }`, []string{`null`, `1`, `[]`, `{}`}},
		{"String", `itemCount(filter: {search: $v})`, []string{`1`, `true`, `["a"]`}},
		{"Boolean", `itemCount(filter: {isPublic: $v})`, []string{`"true"`, `1`}},
		{"Boolean = true", `itemCount @include(if: $v)`, []string{`null`, `"yes"`}},
		{"DateTime", `itemCount(createdAfter: $v)`, []string{`1`, `[]`, `{}`, `true`}},
		{"ItemOrder = OLDEST", `items(orderBy: $v) { totalCount }`, []string{`"oldest"`, `"SIDEWAYS"`, `1`, `null`}},
		{"ItemFilter", `itemCount(filter: $v)`, []string{`1`, `[]`, `{"nonsense": 1}`, `{"permission": "ALL"}`, `{"search": 1}`, `{"isPublic": "no"}`}},
		{"[NewItem!]!", `createItems(inputs: $v) { id }`, []string{`[null]`, `[{}]`, `[{"value": null}]`, `[[{"value": "v"}]]`, `7`}},
		{"[ID!]!", `shareItems(itemIds: $v, with: {public: true}) { id }`, []string{`[null]`, `[[]]`, `[1]`}},
		{`NewItem = {value: "v"}`, `createItems(inputs: [$v]) { id }`, []string{`null`}},
		{"Boolean = true", `items { nodes { ... @skip(if: $v) { id } } }`, []string{`null`}},
		{`String = "name"`, `createGroup(name: $v) { id }`, []string{`null`}},
		{"[[Int]]", `itemCount(filter: {dataContains: {a: $v}})`, []string{`[null, ["x"]]`}},
	} {
		operation := "query"
		if strings.HasPrefix(c.use, "create") || strings.HasPrefix(c.use, "share") {
			operation = "mutation"
		}
		for _, value := range c.values {
			result := ann.Send(fmt.Sprintf(`%s ($v: %s) { %s }`, operation, c.variable, c.use), `{"v": `+value+`}`)
			assert.Equal(t, fault.BadUserInput, result.Code(), "%s = %s: %v", c.variable, value, result.Errors)
			assert.NotRegexp(t, `json\.Number|interface|map\[|reflect`, result.Errors.Error(), "Go's words")
		}
	}
}

func TestOneOfTakesExactlyOneFieldByVariableToo(t *testing.T) {
	w, ann := anyWorld(t)
	item, group := ann.Create("item"), ann.CreateGroup("group")
	share := `mutation ($who: Grantee!) { shareItem(itemId: "` + item + `", with: $who) { id } }`
	add := `mutation ($who: Member!) { addGroupMember(groupId: "` + group + `", member: $who) { id } }`
	for _, query := range []string{share, add} {
		w.Unchanged(func() {
			for _, who := range []string{`{}`, `{"subject": null}`, `{"subject": "ben", "email": "b@example.com"}`, `{"subject": "ben", "user": null}`} {
				ann.Send(query, `{"who": `+who+`}`).Fails(fault.BadUserInput)
			}
		})
		ann.Send(query, `{"who": {"subject": "ben"}}`).OK()
	}
	for _, literal := range []string{`{}`, `{subject: null}`, `{subject: "ben", public: true}`} {
		ann.Refused(fault.BadUserInput, `mutation { shareItem(itemId: %q, with: %s) { id } }`, item, literal)
	}
}
