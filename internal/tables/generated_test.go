package tables_test

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"rowgate/internal/admin/migrate"
	"rowgate/internal/testkit/accesstest"
)

var seeds = flag.Int("seeds", 4, "how many random schemas to query")

// twin is one thing, said in GraphQL and in plain SQL.
type twin struct{ graph, sql string }

func (g generator) operand(d domain) twin {
	value := pick(g, d.values)
	if d.isBare {
		return twin{value, "'" + value + "'"}
	}
	return twin{`"` + value + `"`, "'" + value + "'"}
}

func (g generator) test(d domain, column string) twin {
	value := g.operand(d)
	switch choice := g.IntN(9); {
	case choice == 0:
		wanted := g.IntN(2) == 0
		return twin{fmt.Sprint("isNull: ", wanted), fmt.Sprintf("(%s is null) = %t", column, wanted)}
	case choice == 1:
		other := g.operand(d)
		return twin{fmt.Sprintf("in: [%s, %s]", value.graph, other.graph), fmt.Sprintf("%s in (%s, %s)", column, value.sql, other.sql)}
	case choice < 4 && d.sql == "text":
		return pick(g, []twin{
			{"contains: " + value.graph, fmt.Sprintf("strpos(lower(%s), lower(%s)) > 0", column, value.sql)},
			{"startsWith: " + value.graph, fmt.Sprintf("starts_with(%s, %s)", column, value.sql)},
		})
	}
	o := pick(g, []twin{{"eq", "="}, {"ne", "<>"}, {"lt", "<"}, {"lte", "<="}, {"gt", ">"}, {"gte", ">="}})
	return twin{o.graph + ": " + value.graph, column + " " + o.sql + " " + value.sql}
}

func (g generator) filter(t *randomTable, alias string, depth int) twin {
	inner := alias + "x"
	switch choice := g.IntN(10); {
	case depth == 0 || choice < 4:
		i := g.IntN(len(t.columns))
		test := g.test(t.columns[i], alias+"."+columnName(i))
		return twin{fmt.Sprintf("{%s: {%s}}", columnName(i), test.graph), test.sql}
	case choice == 4 && len(t.outward) > 0:
		l := pick(g, t.outward)
		f := g.filter(l.to, inner, depth-1)
		return twin{fmt.Sprintf("{%s: %s}", l.stem, f.graph), fmt.Sprintf(`exists (select from "%s" %s where %s and %s)`, l.to.name, inner, l.joins(alias, inner), f.sql)}
	case choice < 7 && len(t.back) > 0:
		l, word := pick(g, t.back), pick(g, []twin{{"some", ""}, {"none", "not"}})
		f := g.filter(l.from, inner, depth-1)
		return twin{
			fmt.Sprintf("{%s: {%s: %s}}", l.backField(), word.graph, f.graph),
			fmt.Sprintf(`%s exists (select from "%s" %s where %s and %s)`, word.sql, l.from.name, inner, l.joins(inner, alias), f.sql),
		}
	case choice == 7:
		f := g.filter(t, alias, depth-1)
		return twin{"{not: " + f.graph + "}", "not coalesce(" + f.sql + ", false)"}
	}
	word, one, other := pick(g, []string{"and", "or"}), g.filter(t, alias, depth-1), g.filter(t, alias, depth-1)
	return twin{fmt.Sprintf("{%s: [%s, %s]}", word, one.graph, other.graph), fmt.Sprintf("(%s %s %s)", one.sql, word, other.sql)}
}

func (g generator) maybeFilter(t *randomTable, alias string) twin {
	if g.IntN(3) == 0 {
		return twin{"filter: {}", "true"}
	}
	f := g.filter(t, alias, 2)
	return twin{"filter: " + f.graph, f.sql}
}

func (g generator) order(t *randomTable) twin {
	var graph, sql []string
	for range g.IntN(3) {
		column := pick(g, []string{"a", "b", "c", "k0"})
		direction := pick(g, []twin{{"ASC", ""}, {"DESC", "desc"}, {"ASC_NULLS_FIRST", "nulls first"}, {"DESC_NULLS_LAST", "desc nulls last"}})
		graph, sql = append(graph, "{"+column+": "+direction.graph+"}"), append(sql, column+" "+direction.sql)
	}
	return twin{"orderBy: [" + strings.Join(graph, ", ") + "]", strings.Join(append(sql, t.keyColumns("")...), ", ")}
}

// row gives a selection, and the SQL for the same JSON.
func (g generator) row(t *randomTable, alias string, depth int) twin {
	graph, sql, inner := "n", "'n', "+alias+".n", alias+"y"
	if depth > 0 && len(t.outward) > 0 && g.IntN(2) == 0 {
		l := pick(g, t.outward)
		row := g.row(l.to, inner, depth-1)
		graph, sql = graph+" "+l.stem+row.graph, sql+fmt.Sprintf(`, '%s', (select %s from "%s" %s where %s)`, l.stem, row.sql, l.to.name, inner, l.joins(alias, inner))
	}
	if depth > 0 && len(t.back) > 0 && g.IntN(2) == 0 {
		l := pick(g, t.back)
		page := g.page(l.from, inner, l.joins(inner, alias), depth-1)
		graph, sql = graph+" "+l.backField()+page.graph, sql+fmt.Sprintf(", '%s', %s", l.backField(), page.sql)
	}
	return twin{" { " + graph + " }", "jsonb_build_object(" + sql + ")"}
}

func (g generator) page(t *randomTable, alias, joined string, depth int) twin {
	filter, order, row, size := g.maybeFilter(t, alias), g.order(t), g.row(t, alias, depth), g.IntN(5)
	from := fmt.Sprintf(`from "%s" %s where %s and %s`, t.name, alias, joined, filter.sql)
	return twin{
		fmt.Sprintf("(%s, %s, first: %d) { totalCount pageInfo { hasNextPage } nodes%s }", filter.graph, order.graph, size, row.graph),
		fmt.Sprintf(`(select jsonb_build_object('totalCount', total, 'pageInfo', jsonb_build_object('hasNextPage', total > %d),
			'nodes', array(select %s %s order by %s limit %[1]d)) from (select count(*) as total %[3]s) counted)`, size, row.sql, from, order.sql),
	}
}

func TestGeneratedQueriesAgreeWithPlainSQL(t *testing.T) {
	t.Parallel()
	for seed := range *seeds {
		t.Run(fmt.Sprint("seed ", seed), func(t *testing.T) {
			t.Parallel()
			w, g := accesstest.New(t, migrate.Strategies[seed%len(migrate.Strategies)]), generator{rand.New(rand.NewPCG(uint64(seed), 12))}
			tables := g.schema(w)
			callers, found := []*accesstest.User{w.User("few"), w.User("many"), w.User("some"), w.User("none")}, 0
			for round := range 60 {
				if round == 45 {
					w.Exec(`create policy thinned on top as restrictive using (n % 4 > 0)`)
				}
				u, table := callers[min(round%7/2, 3)], pick(g, tables)
				page := g.page(table, "r", "true", 2)
				require.JSONEq(t, u.Column(`select ` + page.sql + `::text`)[0], u.Must(`{ x: %sList%s }`, table.name, page.graph).Get("x").String(), page.graph)

				filter, order := g.maybeFilter(table, "r"), g.order(table)
				from := fmt.Sprintf(` from "%s" r where %s`, table.name, filter.sql)
				expected := u.Column(`select n::text` + from + ` order by ` + order.sql)
				walked := walk(u, table.name+"List", filter.graph+" "+order.graph, "n", 1+len(expected)/4, g.IntN(2) == 0)
				require.Equal(t, fmt.Sprint(expected), fmt.Sprint(walked), "%s %s %s", table.name, filter.graph, order.graph)
				found += len(expected)

				stats := u.Must(`{ x: %sStats(%s, groupBy: [B, A]) { count sum { n } max { n } } y: %[1]sCount(%[2]s) }`, table.name, filter.graph)
				require.Equal(t, len(expected), stats.Int("y"))
				require.Equal(t, fmt.Sprint(u.Column(`select concat_ws(' ', count(*), sum(n), max(n))`+from+` group by b, a order by b, a`)),
					fmt.Sprint(stats.Rows("x", "count", "sum.n", "max.n")), filter.graph)
			}
			require.Greater(t, found, 500)
		})
	}
}
