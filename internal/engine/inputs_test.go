package engine_test

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"rowgate/internal/common/fault"
	"rowgate/internal/engine"
)

// receives checks the arguments of the field that the query calls f.
func (p *probe) receives(query, variables, want string) {
	p.t.Helper()
	got := p.send(query, "", variables)
	if assert.Empty(p.t, got.Errors, query) {
		assert.Contains(p.t, got.arguments, `"f":`+want, query) // JSONEq would round the numbers.
	}
}

func (p *probe) refuses(query, variables string, code fault.Code, reason string) {
	p.t.Helper()
	got := p.send(query, "", variables)
	if assert.False(p.t, got.ran, "%.200s with %.200s", query, variables) {
		assert.EqualValues(p.t, code, got.Errors[0].Extensions["code"])
		assert.Contains(p.t, got.Errors[0].Message, reason)
	}
}

func anyProbe(t *testing.T) *probe {
	t.Helper()
	t.Parallel()
	return newProbe(t, kindsProbe(t))
}

func TestAWholeNumberIsAnIntHoweverAVariableWritesIt(t *testing.T) {
	p := anyProbe(t)
	const query = `query ($n: Int, $list: [Int]) { f: lists(ints: [$n], directions: null) g: lists(ints: $list) }`
	for _, two := range []string{"2", "2.0", "2e0", "0.2E+1", "200e-2"} {
		p.receives(query, `{"n": `+two+`, "list": [`+two+`]}`, `{"directions":null,"ids":[],"ints":[2]}`)
	}
	for _, other := range []string{"2.5", "2.0000000000000000001", "2147483648", "1e99", `"2"`} {
		p.refuses(query, `{"list": [1, `+other+`]}`, fault.BadUserInput, "variable.list[1]: must be a whole number")
	}
}

func TestABlockStringLosesTheIndentationOfAllButItsFirstLine(t *testing.T) {
	p := anyProbe(t)
	for block, want := range map[string]string{
		"first\n    second\n      third\n": `"first\nsecond\n  third"`,
		" é\r\n\t\tsecond\r\t\t\\\"\"\"":   `" é\nsecond\n\"\"\""`,
		"\n  first\n\n  second\n  ":        `"first\n\nsecond"`,
		"says\n  \"this\"":                 `"says\n\"this\""`,
		"\x1b\\n":                          `"\u001b\\n"`,
		" \n ":                             `""`,
	} {
		p.receives(`# 😀`+"\n"+`{ f: found(text: """`+block+`""") { __typename } }`, `{}`, `{"text":`+want+`}`)
	}
}

func TestTextThatTheLexerWouldChangeIsRefused(t *testing.T) {
	p := anyProbe(t)
	for literal, reason := range map[string]string{
		`"\ud83d \ufffd"`: "surrogate", `"\ud83d\\\ude00"`: "surrogate", `["\ufffd", "\ude00"]`: "surrogate",
		`[0x10]`: "0x10", `{a: [1_000]}`: "1_000", "\x01": "control character", `01`: "digit after 0", `'a'`: "single quote",
	} {
		p.refuses(`{ custom(json: `+literal+`) }`, `{}`, fault.BadUserInput, reason)
	}
}

func TestADefaultLetsANullableVariableFillAOneOf(t *testing.T) {
	p := anyProbe(t)
	const use = `{ f: named(choice: {id: $u}) { __typename } }`
	p.receives(`query ($u: ID = "a") `+use, `{}`, `{"choice":{"id":"a"}}`)
	p.receives(`query ($u: ID = "a") `+use, `{"u": "b"}`, `{"choice":{"id":"b"}}`)
	p.refuses(`query ($u: ID = "a") `+use, `{"u": null}`, fault.BadUserInput, "variable.u: cannot be null")
	p.refuses(`query ($u: ID = null) `+use, `{"u": "b"}`, fault.BadUserInput, "OneOf")
	p.refuses(`query ($u: ID) `+use, `{"u": "b"}`, fault.BadUserInput, "OneOf")
}

func TestANullIsRefusedOnlyWhereItIsNotSkipped(t *testing.T) {
	p := anyProbe(t)
	const query = `query ($t: String = "t", $on: Boolean!) { ...F @include(if: $on) ... @skip(if: true) { ...F } }
		fragment F on Query { found(text: $t) { __typename } }`
	assert.JSONEq(t, `{}`, string(p.send(query, "", `{"t": null, "on": false}`).Data))
	p.refuses(query, `{"t": null, "on": true}`, fault.BadUserInput, "variable.t: cannot be null")
}

func TestCustomScalarsAndIDsKeepEveryDigit(t *testing.T) {
	p := anyProbe(t)
	p.receives(`{ f: custom(price: 0.10000000000000000001) }`, `{}`, `{"price":0.10000000000000000001}`)
	p.receives(`{ f: lists(ids: [99999999999999999999]) }`, `{}`,
		`{"directions":["UP","DOWN"],"ids":["99999999999999999999"]`)
	p.receives(`query ($id: ID!) { f: named(choice: {id: $id}) { name } }`, `{"id": 9007199254740993}`, `{"choice":{"id":"9007199254740993"}}`)
}

func TestHarmlessDeparturesFromTheSpecificationAreServed(t *testing.T) {
	p := anyProbe(t)
	p.receives(`query ($c: Choice!) { f: named(choice: $c) { name } }`, `{"c": {"__typename": "Thing", "id": "a"}}`, `{"choice":{"id":"a"}}`)
	p.receives(`{ f: custom(json: {a:1b:2}) }`, `{}`, `{"json":{"a":1,"b":2}}`)
	p.receives(`query ($ms: Int) { f: custom(json: {at: $ms}) }`, `{"ms": 1700000000000}`, `{"json":{"at":1700000000000}}`)
	p.receives(`query ($ms: Int = 1700000000000) { f: custom(json: {at: $ms}) }`, `{}`, `{"json":{"at":1700000000000}}`)
	p.refuses(`query ($ms: Int = 1700000000000) { scalars(int: $ms) }`, `{"ms": 1}`, fault.BadUserInput, "$ms must be a whole number")
	p.refuses(`query ($ms: Int) { custom(json: {at: $ms}) scalars(int: $ms) }`, `{"ms": 1700000000000}`, fault.BadUserInput, "2147483647")
}

func TestVariablesMayBePlainGoValuesAndAreLeftUnchanged(t *testing.T) {
	p := anyProbe(t)
	given := func() map[string]any {
		return map[string]any{"n": new(2), "ids": []string{"a"}, "choices": []map[string]any{{"words": "w"}}}
	}
	variables := given()
	got := p.run(engine.Request{Variables: variables, Query: `query ($n: Int, $ids: [ID!], $choices: [Choice!]) {
		lists(ints: [$n], ids: $ids, directions: null) things(choices: $choices) { __typename } }`})
	require.Empty(t, got.Errors)
	assert.JSONEq(t, `{"lists": {"ints": [2], "ids": ["a"], "directions": null}, "things": {"choices": [{"words": ["w"]}]}}`, got.arguments)
	assert.Equal(t, given(), variables)
}

func TestADeepListTypeCannotMultiplyItsValuesWithoutBound(t *testing.T) {
	p := anyProbe(t)
	deep, values := strings.Repeat("[", 200)+"Int"+strings.Repeat("]", 200), "["+strings.Repeat("1,", 1000)+"1]"
	p.refuses(`query ($v: `+deep+`) { custom(json: {a: $v}) }`, `{"v": `+values+`}`, fault.LimitExceeded, "100000")
	p.refuses(`query ($v: `+deep+` = `+values+`) { custom(json: {a: $v}) }`, `{}`, fault.LimitExceeded, "100000")
}

func TestAKeySelectedOnTwoInterfacesIsAnsweredOnce(t *testing.T) {
	got := anyProbe(t).send(`{ things { ... on Named { next { name } } ... on Sized { next { size } } } }`, "", `{}`)
	assert.JSONEq(t, `{"things": [{"next": {"name": true, "size": true}}]}`, string(got.Data))
}

func TestIntrospectionAnswersNullForWhatAKindLacks(t *testing.T) {
	got := anyProbe(t).send(`{ __type(name: "JSON") {
		fields { name } interfaces { name } possibleTypes { name } enumValues { name } inputFields { name } isOneOf } }`, "", `{}`)
	assert.JSONEq(t, `{"__type": {"fields": null, "interfaces": null, "possibleTypes": null, "enumValues": null, "inputFields": null, "isOneOf": null}}`,
		string(got.Data))
}
