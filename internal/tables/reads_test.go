package tables_test

import (
	"encoding/base64"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"rowgate/graph"
	"rowgate/internal/testkit/accesstest"
)

// walk pages through a root list, and returns one field of each row, in the list's order.
func walk(u *accesstest.User, list, arguments, field string, size int, backward bool) []string {
	return slices.Concat(u.PagesOf(list, arguments, field, size, backward)...)
}

func TestNullsBreakNoPaging(t *testing.T) {
	_, alice := protected(t, `create table task (id integer primary key, rank integer, who text default 'alice');
		insert into task values (1, null), (2, null), (3, 1), (4, null), (5, 0)`, "task: {access: shared, owner: who}")
	for direction, expected := range map[string]string{"ASC": "53124", "DESC": "12435", "ASC_NULLS_FIRST": "12453", "DESC_NULLS_LAST": "35124"} {
		for size := 1; size <= 3; size++ {
			for _, backward := range []bool{false, true} {
				assert.Equal(t, expected, strings.Join(walk(alice, "tasks", "orderBy: {rank: "+direction+"}", "id", size, backward), ""), direction)
			}
		}
	}

	cursors := alice.Must(`{ tasks { edges { cursor } } }`).Texts("tasks.edges.cursor")
	answers(t, alice, fmt.Sprintf(`{ tasks(after: %q, before: %q) { nodes { id } pageInfo { hasNextPage hasPreviousPage } totalCount } }`, cursors[0], cursors[3]),
		`{"tasks":{"nodes":[{"id":2},{"id":3}],"pageInfo":{"hasNextPage":true,"hasPreviousPage":true},"totalCount":5}}`)
	alice.Must(`mutation { deleteTask(id: 1) }`)
	answers(t, alice, fmt.Sprintf(`{ tasks(after: %q, first: 0) { __typename pageInfo { hasNextPage hasPreviousPage endCursor } } }`, cursors[0]),
		`{"tasks":{"__typename":"TaskConnection","pageInfo":{"hasNextPage":true,"hasPreviousPage":false,"endCursor":null}}}`)

	decoded, err := base64.RawURLEncoding.DecodeString(cursors[0])
	require.NoError(t, err)
	altered := func(to string) string {
		return base64.RawURLEncoding.EncodeToString([]byte(strings.Replace(string(decoded), `"1"`, to, 1)))
	}
	for _, cursor := range []string{"", "x", altered(`"1; --"`), altered(`"\u0000"`), altered(`1`), altered(`"1","2"`)} {
		assert.Contains(t, alice.Do(`{ tasks(after: %q) { nodes { id } } }`, cursor).Fails(badInput), "after")
	}
	alice.Do(`{ tasks(before: %q, orderBy: {id: DESC}) { totalCount } }`, cursors[0]).Fails(badInput)
	alice.Do(`{ tasks(first: 1, last: 1) { totalCount } }`).Fails(badInput)
	alice.Do(`{ tasks(last: -1) { totalCount } }`).Fails(badInput)
}

func TestANullInAFilterIsRefused(t *testing.T) {
	_, alice, _ := tracker(t)
	assert.Contains(t, alice.Send(`query ($x: Int) { projects(filter: {id: {eq: $x}}) { totalCount } }`, `{"x": null}`).Fails(badInput), "filter.id.eq cannot be null")
	for _, filter := range []string{`id: null`, `name: {isNull: null}`, `not: null`, `and: null`, `documents: {some: null}`, `or: [{id: {in: null}}]`} {
		alice.Do(`{ projectCount(filter: {%s}) }`, filter).Fails(badInput)
	}
	answers(t, alice, `{ a: projectCount(filter: null) b: projectCount(filter: {or: []}) c: projectCount(filter: {and: [], not: {budget: {eq: 1}}}) d: projectCount(filter: {id: {in: []}}) }`,
		`{"a":1,"b":0,"c":1,"d":0}`)
}

func TestTextInAFilterIsText(t *testing.T) {
	w, alice, _ := tracker(t)
	w.Exec(`insert into project (name, owner_sub) values ('100% ÉTÉ_\', 'alice')`)
	for search, count := range map[string]int{`contains: "%"`: 1, `contains: "été_\\"`: 1, `contains: "a_o"`: 0, `contains: ""`: 2, `startsWith: "Apo"`: 1,
		`startsWith: "apo"`: 0, `startsWith: "%"`: 0, `eq: "' or true --"`: 0, `in: ["\"},{\"Apollo"]`: 0} {
		assert.Equal(t, count, alice.Must(`{ projectCount(filter: {name: {%s}}) }`, search).Int("projectCount"), search)
	}
}

func TestWhatIsHiddenIsAbsent(t *testing.T) {
	w, alice, bob := tracker(t)
	for _, query := range []string{
		`{ comments { nodes { authorIp } } }`, `{ commentCount(filter: {authorIp: {isNull: true}}) }`, `{ comments(orderBy: {authorIp: ASC}) { totalCount } }`,
		`{ commentStats(groupBy: AUTHOR_IP) { count } }`, `{ projectMemberCount }`, `{ visitCount }`, `{ rowSharings(ids: []) { id } }`,
		`mutation { updateSheet(id: 1, input: {ownerSub: "bob"}) { id } }`, `mutation { deleteLabel(id: 1) }`,
	} {
		alice.Do("%s", query).Fails(badInput)
	}

	w.Exec(`update document set label_id = 1; update sheet set project_id = 1`)
	answers(t, bob, `{ sheet(id: 2) { projectId project { name } } a: sheetCount(filter: {project: {}}) b: sheetCount(filter: {not: {project: {name: {eq: "Apollo"}}}})
		label(id: 1) { documents { totalCount } } c: labelCount(filter: {documents: {none: {}}}) projectStats { count min { name } } }`,
		`{"sheet":{"projectId":1,"project":null},"a":0,"b":1,"label":{"documents":{"totalCount":0}},"c":1,"projectStats":[{"count":1,"min":{"name":"Borealis"}}]}`)
}

func TestAReadIsOneStatementForEachRootField(t *testing.T) {
	plain, _, _ := tracker(t)
	w, sent := recorded(plain)
	alice := w.User("alice")
	const deep = `projects(first: 2) { totalCount nodes { documents(first: 20) { totalCount edges { cursor node { label { name } comments(first: 2) { nodes { reactions { nodes { emoji %s } } } } } } } } }`
	require.Len(t, sent.of(alice, "{"+fmt.Sprintf(deep, "")+"}"), 1)
	require.Len(t, sent.of(alice, "{"+fmt.Sprintf(deep, "")+" projectCount label(id: 1) { name } }"), 3)

	withSharing := "{" + fmt.Sprintf(deep, "sharing { permission shares { totalCount } }") + "}"
	few := len(sent.of(alice, withSharing))
	w.Exec(`with d as (insert into document (project_id, title) select 1, n from generate_series(1, 9) n returning id),
		c as (insert into comment (document_id, body) select id, '' from d returning id) insert into reaction select id, 'x' from c`)
	require.Len(t, sent.of(alice, withSharing), few, "sharing is read in a batch")
}

func TestOneRequestMixesItemsAndTables(t *testing.T) {
	w, alice, _ := tracker(t)
	answers(t, alice, `mutation { createItem(input: {value: "Note"}) { value } __typename p: createProject(input: {name: "New"}) { name } q: updateProject(id: 3, input: {name: "Newer"}) { name } }`,
		`{"createItem":{"value":"Note"},"__typename":"Mutation","p":{"name":"New"},"q":{"name":"Newer"}}`)
	answers(t, alice, `query ($no: Boolean! = false) { ...Both project(id: 1) { id @include(if: $no) ... on Project { __typename } } items { nodes { permission } } __type(name: "Project") { name } }
		fragment Both on Query { items { nodes { value parent { id } } } project(id: 1) { name } labels @skip(if: true) { totalCount } }`,
		`{"items":{"nodes":[{"value":"Note","parent":null,"permission":"OWNER"}]},"project":{"name":"Apollo","__typename":"Project"},"__type":{"name":"Project"}}`)

	alice.Refused(notFound, `mutation { createItem(input: {value: "Undone"}) { id } deleteProject(id: 2) }`)
	alice.Refused(notFound, `mutation { createProject(input: {name: "Undone"}) { id } deleteItem(id: %s) }`, plan)
	w.Anonymous().Refused("UNAUTHENTICATED", `mutation { createProject(input: {name: "x"}) { id } }`)

	result := alice.Do(`{ item(id: "x") { id } project(id: 1) { documents(first: -1) { totalCount } } projectCount }`)
	require.Equal(t, `{"item":null,"project":null,"projectCount":2}`, string(result.Data))
	require.Len(t, result.Errors, 2)
}

func TestARepeatedMutationTakesEffectOnce(t *testing.T) {
	w, alice, _ := tracker(t)
	for range 2 {
		op, errs := w.Executor.Prepare(graph.Request{Query: `mutation { createProject(input: {name: "Once"}) { id } }`, IdempotencyKey: "key"})
		require.Empty(t, errs)
		require.JSONEq(t, `{"createProject":{"id":3}}`, string(w.Executor.Execute(t.Context(), alice.Caller, op).Data))
	}
	answers(t, alice, `{ projectCount }`, `{"projectCount":2}`)
}

func TestLimitsBindTablesToo(t *testing.T) {
	w, alice, _ := tracker(t)
	repeated := func(count int, format string) (text string) {
		for i := range count {
			text += fmt.Sprintf(format, i)
		}
		return text
	}
	for query, limit := range map[string]string{
		`{ projects(first: 1001) { totalCount } }`:                                                                      "page limit",
		`{ projects(first: 1000) { nodes { documents(first: 1000) { nodes { id title } } } } }`:                         "cost limit",
		`{` + repeated(101, `a%d: projectCount `) + `}`:                                                                 "cost limit",
		`{ project(id: 1) {` + repeated(100, `a%d: documents { totalCount } `) + `} }`:                                  "more relations",
		`{ projectCount(filter: {or: [` + repeated(600, `{id: {eq: %d}}`) + `]}) }`:                                     "more conditions",
		`{ projectCount(filter: {id: {in: [` + repeated(1001, `%d,`) + `]}}) }`:                                         "batch limit",
		`mutation { createProjects(inputs: [` + repeated(1001, `{name: "%d"}`) + `]) { id } }`:                          "batch limit",
		`{ sheet(id: 1) {` + strings.Repeat(`project { sheets(first: 1) { nodes {`, 5) + `id` + strings.Repeat(`}`, 17): "depth limit",
	} {
		assert.Contains(t, alice.Refused(tooMuch, "%s", query), limit)
	}

	w.Exec(`update project set name = repeat('x', 400000); insert into comment (document_id, body) select id, n from document, generate_series(1, 10001) n`)
	small := alice.In(w.WithLimits(func(limits *graph.Limits) { limits.ResponseBytes = 1 << 20 }))
	require.Len(t, small.Must(`{ project(id: 1) { a: name b: name } }`).Text("project.b"), 400000)
	for _, query := range []string{
		`{ project(id: 1) { a: name b: name c: name } }`, `{ a: project(id: 1) { a: name b: name } b: project(id: 1) { name } }`,
		`{ comments { nodes { document { project { name } } } } }`,
	} {
		assert.Contains(t, small.Do("%s", query).Fails(tooMuch), "response is larger")
	}
	assert.Contains(t, alice.Do(`{ commentStats(groupBy: ID) { count } }`).Fails(tooMuch), "more groups")
}

func TestAConnectionThatHasPlannedMuchIsReplaced(t *testing.T) {
	w, alice, _ := tracker(t)
	oldest := func() string {
		return w.Column(`select coalesce(min(pid), 0)::text from pg_stat_activity where datname = current_database() and application_name like 'rowgate%'`)[0]
	}
	first := oldest()
	require.NotEqual(t, "0", first)
	for size := range 200 {
		alice.Must(`{ documents(first: %d) { totalCount nodes { title } } }`, size)
	}
	w.Await(`not exists (select from pg_stat_activity where pid::text = $1)`, first)
}
