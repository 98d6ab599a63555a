package tables_test

import (
	"cmp"
	"encoding/json"
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"rowgate/internal/db"
	"rowgate/internal/testkit/accesstest"
	"rowgate/internal/testkit/pgtest"
)

// Each type's values are JSON as it is served, in ascending order.
var samples = []struct {
	sql, scalar string
	values      []string
}{
	{"text collate \"C\"", "String", []string{`""`, `"\"\\{},' ]["`, `"NULL"`, `"a\nb"`, `"😀"`}},
	{"char(3)", "String", []string{`"ab "`, `"abc"`}},
	{"citext", "String", []string{`"a"`, `"B"`, `"c"`}},
	{"smallint", "Int", []string{`-32768`, `7`}},
	{"positive", "Int", []string{`1`, `2147483647`}},
	{"bigint", "BigInt", []string{`"-9223372036854775808"`, `"9007199254740992"`, `"9007199254740993"`}},
	{"numeric", "Decimal", []string{`"-Infinity"`, `"0.1"`, `"0.10000000000000000001"`, `"1.500"`, `"NaN"`}},
	{"real", "Float", []string{`0.1`, `1.6777216e+07`}},
	{"double precision", "Float", []string{`5e-324`, `0.30000000000000004`, `1e+308`}},
	{"boolean", "Boolean", []string{`false`, `true`}},
	{"uuid", "ID", []string{`"00000000-0000-0000-0000-000000000000"`, `"ffffffff-0000-4000-8000-000000000000"`}},
	{"date", "Date", []string{`"-infinity"`, `"0044-03-15 BC"`, `"2024-02-29"`, `"12345-01-01"`}},
	{"time", "Time", []string{`"00:00:00"`, `"12:30:00.000001"`, `"24:00:00"`}},
	{"timetz", "Time", []string{`"12:00:00+05:30"`, `"12:00:00-08"`}},
	{"timestamp", "DateTime", []string{`"0001-12-31T23:00:00.000000Z BC"`, `"2024-01-01T00:00:00.500000Z"`, `"infinity"`}},
	{"timestamptz", "DateTime", []string{
		`"-infinity"`, `"0044-03-15T12:00:00.000000Z BC"`, `"1800-01-01T00:00:00.000000Z"`, `"2024-06-01T00:00:00.000001Z"`, `"12345-01-01T00:00:00.000000Z"`,
	}},
	{"interval", "Interval", []string{`"P-1Y-2M3DT-4H-5M-6.7S"`, `"PT-0.000001S"`, `"PT0S"`, `"PT10M"`, `"P1D"`, `"PT100H"`, `"P1M-1DT1H"`}},
	{"bytea", "Bytes", []string{`""`, `"AP8="`}},
	{"inet", "String", []string{`"10.0.0.0/8"`, `"192.0.2.1"`}},
	{"int4range", "String", []string{`"empty"`, `"[1,5)"`, `"[10,11)"`}},
	{"point", "String", []string{`"(1,2)"`, `"(3,4.5)"`}},
	{"pair", "String", []string{`"(,)"`, `"(1,\"a b\")"`}},
	{"jsonb", "JSON", []string{`[1.0, 12345678901234567890.123]`, `{"a": "]\"}"}`, `"text"`}},
	{"json", "JSON", []string{`{"a":[{}]}`, `1`}},
}

func TestEveryTypeIsExactInAnswersFiltersAndCursors(t *testing.T) {
	t.Parallel()
	database := pgtest.Migrated(t, "")
	_, err := pgtest.Connect(t, database.SuperuserURL).Exec(t.Context(), fmt.Sprintf(`create schema extensions; grant usage on schema extensions to public;
		create extension citext schema extensions; alter database %s set timezone = 'Asia/Kathmandu'; alter database %[1]s set datestyle = 'German';
		alter database %[1]s set intervalstyle = 'sql_standard'; alter database %[1]s set extra_float_digits = -3`, database.Name))
	require.NoError(t, err)
	w := accesstest.Open(t, database, db.Config{})
	w.Exec(`create domain positive as integer check (value > 0); create type pair as (a integer, b text)`)
	var entries []string
	for i, sample := range samples {
		base, collation, _ := strings.Cut(strings.Replace(sample.sql, "citext", "extensions.citext", 1), " collate")
		w.Exec(fmt.Sprintf(`create table t%d (id serial primary key, v %s %s, many %[2]s[])`, i, base, strings.Replace(collation, ` "`, `collate "`, 1)))
		entries = append(entries, fmt.Sprintf("t%d: {access: shared, name: Kind%[1]d, plural: List%[1]d}", i))
	}
	w.Protect(file(entries...))
	alice := w.User("alice")

	for i, sample := range samples {
		send := func(operation, field, value string) string {
			t.Helper()
			result := alice.Send(fmt.Sprintf(`%s ($v: %s!) { x: %s }`, operation, sample.scalar, fmt.Sprintf(field, i)), `{"v": `+value+`}`)
			require.Empty(t, result.Errors, "%s %s", sample.sql, value)
			return string(result.Data)
		}
		for _, value := range sample.values {
			inList := cmp.Or(map[string]string{`"192.0.2.1"`: `"192.0.2.1/32"`}[value], value)
			assert.Equal(t, `{"x":{"v":`+value+`,"many":[`+inList+`,null]}}`, send("mutation", `createKind%d(input: {v: $v, many: [$v, null]}) { v many }`, value))
		}
		alice.Must(`mutation { createKind%d(input: {}) { v } }`, i)
		for place, value := range sample.values {
			assert.Equal(t, `{"x":1}`, send("query", `kind%dCount(filter: {v: {eq: $v, isNull: false}})`, value), value)
			if sample.sql != "inet" {
				assert.Equal(t, `{"x":1}`, send("query", `kind%dCount(filter: {many: {contains: [$v]}})`, value), value)
			}
			if sample.scalar != "JSON" {
				assert.Equal(t, `{"x":1}`, send("query", `kind%dCount(filter: {v: {in: [$v]}})`, value), value)
				assert.Equal(t, fmt.Sprintf(`{"x":%d}`, place), send("query", `kind%dCount(filter: {v: {lt: $v}})`, value), value)
			}
		}
		if sample.scalar == "JSON" {
			continue
		}
		var expected []string
		for id := range len(sample.values) + 1 {
			expected = append(expected, fmt.Sprint(id+1))
		}
		assert.Equal(t, expected, walk(alice, fmt.Sprint("list", i), "orderBy: {v: ASC}", "id", 1, false), sample.sql)
		var groups struct {
			X []struct{ Group json.RawMessage }
		}
		require.NoError(t, json.Unmarshal(alice.Do(`{ x: kind%dStats(groupBy: V) { group { v } } }`, i).Data, &groups))
		assert.Len(t, groups.X, len(expected), sample.sql)
		assert.Equal(t, `{"v":`+sample.values[0]+`}`, string(groups.X[0].Group))
	}
}

func TestNumbersInTheQueryKeepTheirDigitsAndOddOnesFailNoPage(t *testing.T) {
	w, alice := protected(t, `create table n (id bigint primary key, d numeric, f float8 not null default 0, j jsonb not null default 'null', grid integer[], raw json)`,
		"n: {access: shared, name: Num}")
	answers(t, alice, `mutation { createNum(input: {id: 9007199254740993, d: 0.10000000000000000001, j: {a: 1.10}}) { id d j } }`,
		`{"createNum":{"id":"9007199254740993","d":"0.10000000000000000001","j":{"a": 1.10}}}`)
	answers(t, alice, `{ a: num(id: 9007199254740992) { id } b: num(id: "9007199254740993") { id } }`, `{"a":null,"b":{"id":"9007199254740993"}}`)
	w.Exec(`update n set f = 'NaN', j = 'null', grid = '{{1,2},{3,4}}', raw = E'{\n"a": 1}'`)
	answers(t, alice, `{ nums { nodes { f j grid raw } } numStats { sum { id d f } avg { id } } }`,
		`{"nums":{"nodes":[{"f":"NaN","j":null,"grid":[[1,2],[3,4]],"raw":{"a":1}}]},`+
			`"numStats":[{"sum":{"id":"9007199254740993","d":"0.10000000000000000001","f":"NaN"},"avg":{"id":"9007199254740993.0000"}}]}`)
}

func TestAValueThatDoesNotFitNamesItsField(t *testing.T) {
	_, alice := protected(t, `create domain positive as integer check (value > 0); create domain code as varchar(2);
		create table v (id serial primary key, c char(3), k code, s smallint, b bigint, n numeric(4,2), p positive, d date, t time, at timestamptz,
			i interval, u uuid, y bytea, ip inet, words text[], j jsonb)`, "v: {access: shared, name: Value}")
	for _, given := range []string{
		`c: "four"`, `k: "abc"`, `c: "\u0000"`, `s: 40000`, `b: 9223372036854775808`, `b: 1.5`, `b: true`, `n: 100`, `n: 99.995`, `n: "1,5"`, `n: "Infinity"`, `p: 0`,
		`d: "2023-02-29"`, `d: "today"`, `d: "01/02/2024"`, `d: 5`, `t: "25:00"`, `t: "12:00+01"`, `at: "now"`, `at: "2024-13-01"`, `i: "soon"`, `i: 5`, `u: "7"`,
		`y: "!"`, `ip: "300.1.1.1"`, `words: ["a", "\u0000"]`, `j: "\u0000"`,
	} {
		field, _, _ := strings.Cut(given, ":")
		assert.Contains(t, alice.Refused(badInput, `mutation { createValues(inputs: [{}, {%s}]) { id } }`, given), "inputs[1]."+field, given)
	}
	answers(t, alice, `mutation { createValue(input: {c: "äöü  ", n: 99.994, i: "1 day 2 hours", at: "2024-01-01T01:00:00+01:00"}) { c n i at } }`,
		`{"createValue":{"c":"äöü","n":"99.99","i":"P1DT2H","at":"2024-01-01T00:00:00.000000Z"}}`)
	answers(t, alice, `{ valueCount(filter: {s: {lt: 40000, in: [40000]}, c: {eq: "four"}, p: {gt: -1}}) }`, `{"valueCount":0}`)
	assert.Contains(t, alice.Do(`{ valueCount(filter: {or: [{ip: {eq: "x"}}]}) }`).Fails(badInput), "filter.or[0].ip.eq")
}

func TestAWideTableThatComputes(t *testing.T) {
	var columns, inputs, fields []string
	for i := range 120 {
		columns, inputs, fields = append(columns, fmt.Sprint("c", i, " integer")), append(inputs, fmt.Sprintf("c%d: %[1]d", i)), append(fields, fmt.Sprint("c", i))
	}
	w, alice := protected(t, `create table wide (id integer primary key generated always as identity, twice integer generated always as (2 * c119) stored, `+
		strings.Join(columns, ", ")+`); create table blank (id integer primary key generated always as identity)`, "wide: {access: shared}", "blank: {access: shared}")
	selection := strings.Join(fields, " ") + " twice " + strings.Repeat("long", 60) + ": c7 sharing { permission }"
	created := alice.Must(`mutation { createWide(input: {%s}) { %s } }`, strings.Join(inputs, ", "), selection).Get("createWide")
	for i, field := range fields {
		require.Equal(t, i, created.Int(field))
	}
	require.Equal(t, 238, created.Int("twice"))
	require.Equal(t, created.String(), alice.Must(`{ wides { nodes { %s } } }`, selection).Get("wides.nodes").String())
	require.NotContains(t, fieldsOf(w, "NewWide")+fieldsOf(w, "WideChanges"), "twice")
	require.NotRegexp(t, "upsertWide|updateBlank", fieldsOf(w, "Mutation"))
	answers(t, alice, `mutation { createBlank { id } }`, `{"createBlank":{"id":1}}`)
}
