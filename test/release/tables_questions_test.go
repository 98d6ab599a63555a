//go:build release

package release

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"rowgate/internal/testkit/gatewaytest"
)

// inquiry is all that is asked about one tale's rows: in GraphQL, in SQL, and of `gateway access`.
type inquiry struct {
	tale      *tale
	questions questions
	queries   []string
}

// findings are an inquiry's answers.
type findings struct{ answers, rows, access surface }

// inquireInto draws the inquiry up at the released gateway, whose schema, ids and cursors it holds.
func inquireInto(s *tale) inquiry {
	v := &survey{story: &story{t: s.t, gateway: s.gateway}, types: introspect(s.t, s.gateway)}
	for _, c := range s.callers() {
		for _, table := range listedTables {
			if table.list != "" {
				v.ask(c, table.list, v.types.wholeList(table.list))
			}
		}
		v.ask(c, "through relations", s.fill(`{ projectCount(filter: {documents: {some: {comments: {some: {title: {contains: "#"}}}}}})
			documentStats(groupBy: [PROJECT_ID]) { group { projectId } count } reaction(commentId: @01, title: "Cheer#") { sharing { id } }
			shareLink { permission expiresAt target { __typename id } } }`))
	}
	v.ask(s.ann, "another's access", s.fill(fmt.Sprintf(`{ document(id: "~01") { sharing { access(user: %q) %s } } }`, s.cy.id, v.types.everything("AccessPath"))))

	for _, list := range []string{
		`{ documents(%s) { nodes { id } ` + pageInfo + ` } }`,
		`{ documents(orderBy: [{labelId: DESC_NULLS_LAST}, {title: ASC}], %s) { nodes { id } ` + pageInfo + ` } }`,
		`{ pages(%s) { nodes { slug } ` + pageInfo + ` } }`,
		`{ reactions(%s) { nodes { title } ` + pageInfo + ` } }`,
		`{ project(id: @01) { documents(%s) { nodes { id } ` + pageInfo + ` } } }`,
	} {
		v.walk(s.ann, s.fill(list), "first: %d, after: %s", 2)
		v.walk(s.ann, s.fill(list), "last: %d, before: %s", 2)
	}
	v.walk(s.ben, `{ accounts(%s) { nodes { title } `+pageInfo+` } }`, "first: %d, after: %s", 1)
	v.walk(s.ann, s.fill(`{ project(id: @01) { sharing { shares(%s) { nodes { grantee { id } } `+pageInfo+` } } } }`), "first: %d, after: %s", 2)
	v.walk(s.ann, s.fill(`{ project(id: @01) { sharing { history(%s) { nodes { at action } `+pageInfo+` } } } }`), "first: %d, after: %s", 3)
	return inquiry{tale: s, questions: v.questions, queries: recipeQueriesAbout(s)}
}

// wholeList asks for each column of a table's rows, all of their sharing, and the titles of their relations.
func (types schema) wholeList(list string) string {
	typeOf := func(parent, name string) string {
		fields := types[parent].Fields
		return fields[slices.IndexFunc(fields, func(f field) bool { return f.Name == name })].Type.named()
	}
	var selection []string
	for _, f := range types[typeOf(typeOf("Query", list), "nodes")].Fields {
		switch target := types[f.Type.named()]; {
		case target.Kind != "OBJECT":
			selection = append(selection, f.Name)
		case target.Name == "Sharing":
			selection = append(selection, f.Name+types.everything(target.Name))
		case strings.HasSuffix(target.Name, "Connection"):
			selection = append(selection, f.Name+" { totalCount nodes { title } }")
		default:
			selection = append(selection, f.Name+" { title }")
		}
	}
	return fmt.Sprintf(`{ %s { totalCount %s edges { cursor node { %s } } } }`, list, pageInfo, strings.Join(selection, " "))
}

func recipeQueriesAbout(s *tale) []string {
	var queries []string
	for _, table := range listedTables {
		columns := "title"
		if table.key != "" {
			columns += fmt.Sprintf(", rowgate.sharing_id('%s', %s)", table.name, table.key)
		}
		queries = append(queries, "select "+columns+" from "+table.name)
	}
	// Each caller also asks about the ids that only the others see.
	seen := strings.Join(slices.Collect(maps.Values(s.site.readAs(s.t, s.callers(), queries))), " ")
	ids := slices.Compact(slices.Sorted(slices.Values(anyID.FindAllString(seen, -1))))
	require.NotEmpty(s.t, ids)
	each := fmt.Sprintf(` from unnest('{%s}'::uuid[]) sharing`, strings.Join(ids, ","))
	return slices.Concat(queries, s.site.recipeQueries(s.t), []string{
		`select sharing, rowgate.permission_on(sharing)` + each,
		`select sharing, a.id, a.distance` + each + `, rowgate.ancestors_of(sharing) a`,
		`select sharing, a.item_id, a.principal_id, a.permission, a.expires_at, a.principal_name` + each + `, rowgate.shares_above(sharing) a`,
		`select sharing, a.item_id, a.principal_id` + each + `, rowgate.shares_above(sharing, only_owned => true) a`,
	})
}

func (q inquiry) findings(t *testing.T, b build, gateway *gatewaytest.Gateway) findings {
	t.Helper()
	return findings{q.questions.answers(t, gateway), q.rows(t), q.access(t, b)}
}

func (q inquiry) rows(t *testing.T) surface {
	t.Helper()
	rows := q.tale.site.readAs(t, q.tale.callers(), q.queries)
	for query, text := range rows {
		if strings.HasPrefix(text, failed) {
			require.Contains(t, query, spareTable, text)
			rows[query] = failed
		}
	}
	return rows
}

func (q inquiry) access(t *testing.T, b build) surface {
	t.Helper()
	s := surface{}
	for _, row := range []string{
		"project @01", "project @01 --json", "project @03", "project @04", "project @05", "project @06", "document ~02", "document ~02 --json",
		"document ~01 --sub cy#", "document ~04 --sub dee#", "reaction @01 Cheer#", "reaction @04 Wave# --json", "memo @02", "Wiki.Page tip#", "Wiki.Page diary#",
		"crate @02", "crate @02 --sub eve# --json", "ledger.account eu @01", "ledger.entry @01 --sub ann#", "client @02",
	} {
		s[row] = b.run(t, q.tale.site.keeper, strings.Fields("access "+q.tale.fill(row))...)
	}
	return s
}

func (f findings) assertKeptIn(t *testing.T, later findings, when string) {
	t.Helper()
	f.answers.assertKeptIn(t, later.answers, "the new gateway's answers "+when)
	f.rows.assertKeptIn(t, later.rows, "the SQL recipe's rows "+when)
	f.access.assertKeptIn(t, later.access, "`gateway access` "+when)
}
