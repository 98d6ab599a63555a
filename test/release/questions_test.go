//go:build release

package release

import (
	"cmp"
	"encoding/json"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"rowgate/internal/testkit/gatewaytest"
)

// question is a request that changes nothing.
type question struct {
	as           caller
	title, query string
}

type questions []question

func (all questions) answers(t *testing.T, gateway *gatewaytest.Gateway) surface {
	t.Helper()
	s := surface{}
	for _, q := range all {
		s[q.as.name+": "+q.title], _ = q.as.answer(t, gateway, q.query, nil)
	}
	return s
}

// everything selects each field of a type that needs no argument. A type that is
// met within itself gives only its scalars.
func (types schema) everything(name string, within ...string) string {
	selection := []string{"__typename"}
	inner := append(slices.Clone(within), name)
	for _, possible := range types[name].PossibleTypes {
		selection = append(selection, "... on "+possible.Name+types.everything(possible.Name, within...))
	}
	for _, f := range types[name].Fields {
		switch target := types[f.Type.named()]; {
		case slices.ContainsFunc(f.Args, inputValue.required):
		case target.Kind == "SCALAR" || target.Kind == "ENUM":
			selection = append(selection, f.Name)
		case !slices.Contains(within, name) && types[name].Kind == "OBJECT":
			selection = append(selection, f.Name+types.everything(target.Name, inner...))
		}
	}
	return " { " + strings.Join(selection, " ") + " }"
}

// survey draws up the questions at the released gateway, whose schema and cursors they hold.
type survey struct {
	*story
	types     schema
	questions questions
}

func questionsAbout(s *story) questions {
	v := &survey{story: s, types: introspect(s.t, s.gateway)}
	// Its cursors outlive it.
	doomed := s.create(s.ann, "Deleted under a cursor", "note")
	for _, c := range s.callers() {
		v.askForEverything(c)
		v.askWithFilters(c)
		v.askForRefusals(c)
	}
	for _, c := range []caller{s.ann, s.ben} {
		for _, order := range v.types["ItemOrder"].EnumValues {
			list := `{ items(orderBy: ` + order.Name + `, %s) { nodes { id } ` + pageInfo + ` } }`
			v.walk(c, list, "first: %d, after: %s", 7)
			v.walk(c, list, "last: %d, before: %s", 7)
		}
	}
	v.walk(s.ann, `{ items(%s) { nodes { id } `+pageInfo+` } }`, "first: %d, after: %s", 1)
	for _, list := range []string{
		`{ item(id: "` + s.plan + `") { shares(%s) { nodes { grantee { id } } ` + pageInfo + ` } } }`,
		`{ item(id: "` + s.plan + `") { history(%s) { nodes { at action } ` + pageInfo + ` } } }`,
		`{ group(id: "` + s.team + `") { members(%s) { nodes { member { id } } ` + pageInfo + ` } } }`,
		`{ viewer { groups(%s) { nodes { id } ` + pageInfo + ` } } }`,
	} {
		v.walk(s.ann, list, "first: %d, after: %s", 2)
	}
	s.do(s.ann, `deleteItem(id: %q)`, doomed)
	return v.questions
}

// ask adds a query that the release must answer without an error.
func (v *survey) ask(as caller, title, query string) json.RawMessage {
	v.t.Helper()
	v.questions = append(v.questions, question{as, title, query})
	return gatewaytest.Query[json.RawMessage](v.t, as.via(v.gateway), as.token, query, nil)
}

func (v *survey) askForEverything(c caller) {
	v.ask(c, "every field that needs no argument", v.types.everything("Query"))
	v.ask(c, "an item by id", fmt.Sprintf(`{ item(id: %q) { id access(user: %q) %s } node(id: %[1]q) { __typename id } }`,
		v.plan, cmp.Or(c.id, v.ann.id), v.types.everything("AccessPath")))
	if c.token != "" {
		v.ask(c, "principals by id", fmt.Sprintf(`{ user(id: %q) %s group(id: %q) %s node(id: %[3]q) { __typename id } }`,
			v.ann.id, v.types.everything("User"), v.team, v.types.everything("Group")))
	}
	if c == v.ann {
		v.ask(c, "another's access", fmt.Sprintf(`{ item(id: %q) { access(user: %q) %s } }`, v.plan, v.cy.id, v.types.everything("AccessPath")))
	}
	var periods strings.Builder
	for _, unit := range v.types["Period"].EnumValues {
		fmt.Fprintf(&periods, `%s: byPeriod(unit: %[1]s, timeZone: "Asia/Kathmandu") { start count } `, unit.Name)
	}
	v.ask(c, "periods", "{ itemStats { "+periods.String()+"} }")
}

func (v *survey) askWithFilters(c caller) {
	for _, conditions := range []string{
		`filter: {search: "PLAN"}`, `filter: {search: "É😀\" \\ %_"}`, `filter: {kind: "note", isPublic: false}`,
		`filter: {dataContains: {city: "Oslo"}, updatedAfter: "2002-01-01"}`, `filter: {permission: OWNER}`, `filter: {isPublic: true}`,
		`filter: {createdBy: "` + v.ann.id + `", permission: WRITE}`, `createdAfter: "1968-02-28", createdBefore: "2010-01-01"`,
	} {
		v.ask(c, conditions, fmt.Sprintf(`{ items(%s) { nodes { id } } itemCount(%[1]s) itemStats(%[1]s) { oldest byKind { kind count } } }`, conditions))
	}
}

// askForRefusals adds mutations that fail whoever sends them, though not all for the same reason.
func (v *survey) askForRefusals(c caller) {
	for _, mutation := range []string{
		fmt.Sprintf(`updateItem(id: %q, input: {value: "stale"}, ifVersion: 1) { id }`, v.plan),
		fmt.Sprintf(`shareItem(itemId: %q, with: {public: true}, permission: WRITE) { id }`, v.plan),
		fmt.Sprintf(`addGroupMember(groupId: %q, member: {group: %q}) { id }`, v.team, v.company),
		fmt.Sprintf(`removeGroupMember(groupId: %q, member: {user: %q}) { id }`, v.company, v.ann.id),
		// The operator's policies refuse these two, and the first takes the deletion back.
		fmt.Sprintf(`deleteItem(id: %q) createItem(input: {value: "x", kind: "archived"}) { id }`, v.plan),
		`createGroup(name: "reserved") { id }`,
	} {
		q := question{c, mutation, "mutation { " + mutation + " }"}
		_, response := c.answer(v.t, v.gateway, q.query, nil)
		require.NotContains(v.t, []string{"", "INTERNAL"}, response.Code(), "%s: %s", c.name, mutation)
		v.questions = append(v.questions, q)
	}
}

const pageInfo = "pageInfo { hasNextPage hasPreviousPage startCursor endCursor }"

// walk adds a question for each of a list's first pages. Each but the first holds a cursor that the release gave.
func (v *survey) walk(c caller, list, arguments string, size int) {
	const pages = 3
	cursor := "null"
	for page := range pages {
		query := fmt.Sprintf(list, fmt.Sprintf(arguments, size, cursor))
		_, info, _ := strings.Cut(string(v.ask(c, query, query)), `"pageInfo":`)
		var ends struct{ StartCursor, EndCursor string }
		require.NoError(v.t, json.NewDecoder(strings.NewReader(info)).Decode(&ends))
		if ends.EndCursor == "" {
			require.Positive(v.t, page, "the list is empty: %s", query)
			return
		}
		cursor = literal(ends.EndCursor)
		if strings.HasPrefix(arguments, "last") {
			cursor = literal(ends.StartCursor)
		}
	}
}
