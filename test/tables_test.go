package test

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"testing"

	"github.com/jackc/pgx/v5/pgconn"
	"github.com/stretchr/testify/require"

	"rowgate/internal/testkit/gatewaytest"
)

const (
	tablesSQL = `
		create table project (id text primary key, owner_sub text not null);
		create table task (id text primary key, project_id text not null references project);
		create table note (id text primary key, task_id text not null references task);
		create index on task (project_id);
		create index on note (task_id)`
	tablesFile = `
tables:
  public.project: {access: shared, owner: owner_sub}
  public.task: {access: shared, parent: project_id}
  public.note: {access: follows, parent: task_id}
`
	shareProjectQuery   = `mutation($id: String!, $with: String!) { shareProject(id: $id, with: {subject: $with}) { id } }`
	unshareProjectQuery = `mutation($id: String!, $with: String!) { unshareProject(id: $id, with: {subject: $with}) { id } }`
)

// application is the old application, which writes its tables in plain SQL. It is the URL that it connects to.
type application string

// protectTables gives a migrated database a shared table, one that is shared inside it, and one that follows.
func protectTables(t *testing.T, url string) application {
	t.Helper()
	app, file := application(url), filepath.Join(t.TempDir(), "rowgate.yaml")
	app.write(t, tablesSQL)
	require.NoError(t, os.WriteFile(file, []byte(tablesFile), 0o600))
	result := gatewaytest.Run(t, "protect", file, "--database-url", url)
	require.Zero(t, result.ExitCode, result.Stderr)
	return app
}

// connect finds the primary among the URL's hosts.
func (a application) connect(ctx context.Context) (*pgconn.PgConn, error) {
	return pgconn.Connect(ctx, string(a)+"&target_session_attrs=read-write")
}

func (a application) write(t *testing.T, sql string) {
	t.Helper()
	conn, err := a.connect(t.Context())
	require.NoError(t, err)
	defer conn.Close(t.Context())
	require.NoError(t, conn.Exec(t.Context(), sql).Close(), sql)
}

// insertTree makes a project, a task in it and a note on that, all with one id.
func insertTree(id string, owner user) string {
	return fmt.Sprintf(`insert into project values ('%s', '%s'); insert into task values ('%[1]s', '%[1]s'); insert into note values ('%[1]s', '%[1]s')`, id, owner.subject)
}

func handOver(project string, to user) string {
	return fmt.Sprintf(`update project set owner_sub = '%s' where id = '%s'`, to.subject, project)
}

func moveTask(task, project string) string {
	return fmt.Sprintf(`update task set project_id = '%s' where id = '%s'`, project, task)
}

// tree is which of the rows with one id a user sees.
type tree struct{ Project, Task, Note int }

var wholeTree = tree{1, 1, 1}

const treeQuery = `query($id: String!) {
	project: projectCount(filter: {id: {eq: $id}}) task: taskCount(filter: {id: {eq: $id}}) note: noteCount(filter: {id: {eq: $id}}) }`

func (u user) tree(g *gateway, id string) tree {
	u.t.Helper()
	return gatewaytest.Query[tree](u.t, g, u.token, treeQuery, variables{"id": id})
}
