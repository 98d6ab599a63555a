package tables_test

import (
	"fmt"
	"math/rand/v2"
	"strings"

	"rowgate/internal/testkit/accesstest"
)

// domain is a type with a few values, which are written alike in SQL and GraphQL but for their quotes.
type domain struct {
	sql    string
	values []string
	isBare bool
}

var domains = []domain{
	{"integer", []string{"-1", "0", "7", "8"}, true},
	{"bigint", []string{"1", "9007199254740992", "9007199254740993"}, false},
	{"numeric", []string{"0.1", "0.10", "2", "NaN"}, false},
	{"text", []string{"", "a", "Ab", "ab", "b%"}, false},
	{"boolean", []string{"true", "false"}, true},
	{"date", []string{"2024-01-01", "2024-01-02", "infinity"}, false},
	{"timestamptz", []string{"2024-01-01T00:00:00Z", "2024-01-01T00:00:00.000001Z"}, false},
	{"mood", []string{"SAD", "FINE", "GLAD"}, true},
}

// keyShapes give the columns of a key, as expressions over a row's number.
var keyShapes = [][][2]string{
	{{"integer", "(# * 37) % 1009"}},
	{{"text", "md5((#)::text)"}},
	{{"uuid", "md5((#)::text)::uuid"}},
	{{"numeric", "# / 4.0"}},
	{{"text", "chr(97 + # % 3)"}, {"bigint", "# / 3"}},
}

type randomTable struct {
	name, access string
	key          [][2]string
	rows         int
	// columns are named a, b and so on. Every row also has its number, in n.
	columns       []domain
	outward, back []*randomLink
}

type randomLink struct {
	from, to *randomTable
	stem     string
}

func (t *randomTable) keyColumns(prefix string) (names []string) {
	for i := range t.key {
		names = append(names, fmt.Sprint(prefix, "k", i))
	}
	return names
}

func (l *randomLink) columns(alias string) string {
	return strings.Join(l.to.keyColumns(alias+l.stem), ", ")
}

func (l *randomLink) joins(from, to string) string {
	return fmt.Sprintf("(%s) = (%s)", l.columns(from+"."), strings.Join(l.to.keyColumns(to+"."), ", "))
}

func (l *randomLink) backField() string { return l.from.name + "Via" + l.stem }

func columnName(i int) string { return string(rune('a' + i)) }

type generator struct{ *rand.Rand }

func pick[T any](g generator, from []T) T { return from[g.IntN(len(from))] }

// schema makes, fills and protects tables of every kind. Its sizes give some callers few rows, and some many.
func (g generator) schema(w *accesstest.World) []*randomTable {
	w.Exec(`create type mood as enum ('SAD', 'FINE', 'GLAD')`)
	tables := []*randomTable{
		{name: "tag", access: "lookup", rows: 5}, {name: "top", access: "shared", rows: 260}, {name: "box", access: "shared", rows: 240},
		{name: "part", access: "follows", rows: 300}, {name: "bit", access: "follows", rows: 200},
	}
	for i, t := range tables {
		t.key = pick(g, keyShapes)
		link := func(stem string, to *randomTable) {
			t.outward = append(t.outward, &randomLink{t, to, stem})
			to.back = append(to.back, t.outward[len(t.outward)-1])
		}
		if i > 1 {
			link("up", tables[max(1, i-1-g.IntN(2))])
		}
		if i > 0 {
			link("side", tables[g.IntN(i)])
		}
		g.create(w, t)
	}

	var entries []string
	for _, t := range tables {
		entry, names := "access: "+t.access, []string{}
		for _, l := range t.outward {
			if names = append(names, fmt.Sprintf("%s_%s: %[2]s", t.name, l.stem)); l.stem == "up" {
				entry += ", parent: [" + l.columns("") + "]"
			}
		}
		for _, l := range t.back {
			names = append(names, fmt.Sprintf("%s.%[1]s_%s: %s", l.from.name, l.stem, l.backField()))
		}
		if t.access == "shared" {
			entry += fmt.Sprintf(`, owner: "case when n %% 9 = 0 then 'few' else 'many' end", shares: "select %s, 'some', 'read' from \"%s\" where n %% 7 = 0"`,
				strings.Join(t.keyColumns(""), ", "), t.name)
		}
		entries = append(entries, fmt.Sprintf("%s: {%s, plural: %[1]sList, fields: {%[3]s}}", t.name, entry, strings.Join(names, ", ")))
	}
	w.Protect(file(entries...))
	return tables
}

func (g generator) create(w *accesstest.World, t *randomTable) {
	definitions, values := []string{"n integer not null"}, []string{"n"}
	scattered := func(choices int) string { return fmt.Sprintf("abs(hashint4(n + %d)) %% %d", g.IntN(1e6), choices) }
	for i, part := range t.key {
		definitions, values = append(definitions, fmt.Sprint("k", i, " ", part[0])), append(values, strings.ReplaceAll(part[1], "#", "n"))
	}
	for i := range 3 {
		d, notNull := pick(g, domains), g.IntN(3) == 0
		choices := len(d.values) + 2
		if definitions = append(definitions, columnName(i)+" "+d.sql); notNull {
			definitions[len(definitions)-1], choices = columnName(i)+" "+d.sql+" not null", len(d.values)
		}
		t.columns, values = append(t.columns, d), append(values, fmt.Sprintf("(array['%s'])[1 + %s]::%s", strings.Join(d.values, "', '"), scattered(choices), d.sql))
	}
	constraints, indexes := "primary key ("+strings.Join(t.keyColumns(""), ", ")+")", fmt.Sprintf(`create index on "%s" (a);`, t.name)
	for _, l := range t.outward {
		target := fmt.Sprintf("(case when %s > 0 then 1 + %s end)", scattered(8), scattered(l.to.rows))
		for i, part := range l.to.key {
			definitions, values = append(definitions, fmt.Sprint(l.stem, "k", i, " ", part[0])), append(values, strings.ReplaceAll(part[1], "#", target))
		}
		constraints += fmt.Sprintf(`, constraint %s_%s foreign key (%s) references "%s"`, t.name, l.stem, l.columns(""), l.to.name)
		if g.IntN(4) > 0 {
			indexes += fmt.Sprintf(`create index on "%s" (%s);`, t.name, l.columns(""))
		}
	}
	w.Exec(fmt.Sprintf(`create table "%s" (%s, %s); insert into "%[1]s" select %[4]s from generate_series(1, %d) n; %s`,
		t.name, strings.Join(definitions, ", "), constraints, strings.Join(values, ", "), t.rows, indexes))
}
