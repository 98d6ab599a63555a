package tables_test

import (
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
	"github.com/vektah/gqlparser/v2/ast"
	"github.com/vektah/gqlparser/v2/formatter"

	"rowgate/graph"
	"rowgate/internal/tables"
	"rowgate/internal/tables/api"
	"rowgate/internal/testkit/accesstest"
	"rowgate/internal/testkit/golden"
)

func example(t *testing.T) (*accesstest.World, *accesstest.User) {
	t.Helper()
	return protected(t, `create table team (id integer primary key, name text not null);
		create table project (id bigint generated always as identity primary key, name text not null, budget numeric, team_id int references team);
		create type status as enum ('to do', 'done');
		create table task (id serial primary key, project_id bigint not null references project, status status not null default 'to do');
		create index on task (project_id);
		comment on table project is 'Work with an "end".'; comment on column project.budget is E'In euros.\nTax is not included.'`,
		"team: {access: lookup}", "project: {access: shared}", "task: {access: follows, parent: project_id, readonly: id}")
}

func served(w *accesstest.World) *ast.Schema {
	schema, _, err := tables.Load(w.T.Context(), w.Store, graph.BuiltIn{})
	require.NoError(w.T, err)
	return schema.Schema()
}

func TestTheGeneratedSchema(t *testing.T) {
	w, _ := example(t)
	schema, builtIn := served(w), graph.BuiltIn{}.Alone().Schema()
	require.Equal(t, `Work with an "end".`, schema.Types["Project"].Description)
	require.Equal(t, "In euros.\nTax is not included.", schema.Types["Project"].Fields.ForName("budget").Description)

	for name, definition := range builtIn.Types {
		added := slices.DeleteFunc(schema.Types[name].Fields, func(f *ast.FieldDefinition) bool { return definition.Fields.ForName(f.Name) != nil })
		if schema.Types[name].Fields = added; len(added) == 0 {
			delete(schema.Types, name)
		}
	}
	var text strings.Builder
	formatter.NewFormatter(&text, formatter.WithIndent("  "), formatter.WithoutDescription()).FormatSchema(schema)
	golden.Require(t, "example.graphqls", text.String())
}

func TestTheGeneratedSQL(t *testing.T) {
	plain, _ := example(t)
	w, sent := recorded(plain)
	alice := w.User("alice")
	var text string
	for _, query := range []string{
		`mutation { createProject(input: {name: "Apollo", tasks: [{status: DONE}]}) { id } }`,
		`{ project(id: 1) { name team { name } tasks(first: 5) { totalCount nodes { status } } } }`,
		`{ projects(first: 20) { nodes { name } } }`,
		`{ projects(filter: {budget: {gt: 5}, tasks: {some: {status: {eq: DONE}}}}, orderBy: {name: DESC}) { edges { cursor node { name } } } }`,
		`{ taskCount(filter: {projectId: {eq: 1}}) }`,
		`{ projectStats(groupBy: TEAM_ID) { group { teamId } count sum { budget } } }`,
		`mutation { updateProject(id: 1, input: {budget: null}) { name } deleteTask(id: 1) }`,
	} {
		text += "-- " + query + "\n" + strings.Join(sent.of(alice, query), ";\n") + ";\n\n"
	}
	require.NotRegexp(t, "grants|principal|claims|permission", text, "no statement holds an access condition")
	golden.Require(t, "example.sql", regexp.MustCompile(` -- \w{8};`).ReplaceAllString(text, ";"))
}

func TestTheListOfBuiltInNamesIsWhole(t *testing.T) {
	t.Parallel()
	schema := graph.BuiltIn{}.Alone().Schema()
	require.NotContains(t, schema.Types, "Sharing", "it is served only beside tables")
	for name, definition := range schema.Types {
		if !definition.BuiltIn {
			require.Contains(t, api.BuiltIn, name)
		}
	}
	for _, root := range []*ast.Definition{schema.Query, schema.Mutation, schema.Subscription} {
		for _, field := range root.Fields {
			if !strings.HasPrefix(field.Name, "__") {
				require.Contains(t, api.BuiltIn, root.Name+"."+field.Name)
			}
		}
	}
}
