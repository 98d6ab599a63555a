package test

import (
	"context"
	"errors"
	"fmt"
	"testing"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"rowgate/internal/testkit/gatewaytest"
	"rowgate/internal/testkit/pgtest"
)

// rowRound is the ledger of one round on the protected tables. The owner creates the tree `lent`, and the
// application the tree `given`. The owner lends the first to the neighbour, and the application moves its
// task to the second. The owner ends the loan, and the application hands the second tree to the neighbour.
type rowRound struct {
	lent, given string
	// outcomes holds those of the writes that were tried.
	outcomes map[string]outcome
}

// startLoadWithTables has every other user work on the protected tables, together with the application.
func startLoadWithTables(t *testing.T, app application, gateways ...*gateway) *load {
	t.Helper()
	return (&load{t: t, app: app}).start(gateways)
}

func (w *worker) roundOnTables(n int) bool {
	name := fmt.Sprintf("%s/%d/", w.owner.subject, n)
	r := rowRound{lent: name + "lent", given: name + "given", outcomes: map[string]outcome{}}
	w.rowRounds = append(w.rowRounds, r)
	did := func(write string, result outcome) bool {
		r.outcomes[write] = result
		return result == acknowledged
	}
	const create = `mutation($id: String!, $with: String!) { createProject(input: {id: $id, ownerSub: $with, tasks: [{id: $id, notes: [{id: $id}]}]}) { id } }`
	send := func(query string, with user) outcome {
		return w.post(w.owner, query, variables{"id": r.lent, "with": with.subject}, new(any))
	}
	return did("create", send(create, w.owner)) && did("insert", w.write(insertTree(r.given, w.owner))) &&
		did("share", send(shareProjectQuery, w.neighbour)) && w.sees(w.neighbour, r.lent, wholeTree) &&
		did("move", w.write(moveTask(r.lent, r.given))) && w.sees(w.neighbour, r.lent, tree{Project: 1}) &&
		did("unshare", send(unshareProjectQuery, w.neighbour)) &&
		did("hand over", w.write(handOver(r.given, w.neighbour))) &&
		w.sees(w.neighbour, r.lent, tree{Task: 1, Note: 1}) && w.sees(w.owner, r.given, tree{})
}

func (w *worker) sees(reader user, id string, want tree) bool {
	var seen tree
	if w.post(reader, treeQuery, variables{"id": id}, &seen) != acknowledged {
		return false
	}
	assert.Equal(w.t, want, seen, "what %s sees of %s", reader.subject, id)
	return true
}

// write is one transaction of the application's. Losing the server counts as UNAVAILABLE, which a test must allow.
func (w *worker) write(sql string) outcome {
	var err error
	if w.conn == nil {
		w.conn, err = w.app.connect(w.t.Context())
	}
	if err == nil {
		err = w.conn.Exec(w.t.Context(), sql).Close()
	}
	if err == nil {
		return acknowledged
	}
	w.disconnect()
	code := unavailable
	if refusal := new(pgconn.PgError); errors.As(err, &refusal) && refusal.Severity == "ERROR" {
		code = "the application got " + refusal.Error()
	}
	w.locked(func() { w.codes[code]++ })
	return inDoubt
}

func (w *worker) disconnect() {
	if w.conn != nil {
		_ = w.conn.Close(context.Background()) // It may be broken.
		w.conn = nil
	}
}

// storedRow is a row as the application reads it, with the project at the top of its tree.
type storedRow struct{ Table, ID, Project, Owner string }

// checkTables holds the application's tables to the ledger, and each user's sight to those tables.
func (l *load) checkTables() {
	l.t.Helper()
	conn := pgtest.Connect(l.t, string(l.app)+"&target_session_attrs=read-write&default_query_exec_mode=exec")
	found, _ := conn.Query(l.t.Context(), `select r.*, owner_sub from (
			select 'projects', id, id from project union all select 'tasks', id, project_id from task
			union all select 'notes', note.id, project_id from note join task on task.id = task_id
		) r (name, id, project) join project on project.id = r.project`)
	rows, err := pgx.CollectRows(found, pgx.RowToStructByPos[storedRow])
	require.NoError(l.t, err)
	require.NotEmpty(l.t, rows)
	stored := map[string]storedRow{}
	for _, row := range rows {
		stored[row.Table+" "+row.ID] = row
	}

	sights := map[string]map[string]bool{}
	for _, w := range l.workers {
		sights[w.owner.subject] = w.owner.rows((*l.gateways.Load())[0])
	}
	borrowers := map[string]string{}
	for _, w := range l.workers {
		for _, r := range w.rowRounds {
			isLent := sights[w.neighbour.subject]["projects "+r.lent]
			r.assertKept(l.t, stored, w.neighbour, isLent)
			if isLent {
				borrowers[r.lent] = w.neighbour.subject
			}
		}
	}
	for subject, sight := range sights {
		want := map[string]bool{}
		for name, row := range stored {
			if row.Owner == subject || borrowers[row.Project] == subject {
				want[name] = true
			}
		}
		assert.Equal(l.t, want, sight, "the rows that %s sees", subject)
	}
}

// assertKept requires that an acknowledged write is there, that a refused one is not, and that none is there in part.
func (r rowRound) assertKept(t *testing.T, stored map[string]storedRow, neighbour user, isLent bool) {
	t.Helper()
	isThere := map[string]bool{
		"move":      stored["tasks "+r.lent].Project == r.given,
		"hand over": stored["projects "+r.given].Owner == neighbour.subject,
	}
	for write, id := range map[string]string{"create": r.lent, "insert": r.given} {
		_, isThere[write] = stored["projects "+id]
		_, hasNote := stored["notes "+id]
		assert.Equal(t, isThere[write], hasNote, "%s is stored in part", id)
	}
	if _, tried := r.outcomes["unshare"]; tried {
		isThere["unshare"] = !isLent
	} else {
		isThere["share"] = isLent
	}
	for write, there := range isThere {
		if result, tried := r.outcomes[write]; !tried || result != inDoubt {
			assert.Equal(t, tried && result == acknowledged, there, "%s, in the round of %s", write, r.lent)
		}
	}
}

// rows pages through the rows that the user sees, and names each by its list and its id.
func (u user) rows(g *gateway) map[string]bool {
	u.t.Helper()
	type page struct {
		Nodes    []struct{ ID string }
		PageInfo struct {
			HasNextPage bool
			EndCursor   *string
		}
	}
	seen := map[string]bool{}
	for _, list := range []string{"projects", "tasks", "notes"} {
		query := `query($after: String) { page: ` + list + `(first: 1000, after: $after) { nodes { id } pageInfo { hasNextPage endCursor } } }`
		for last, more := (page{}), true; more; more = last.PageInfo.HasNextPage {
			last = gatewaytest.Query[struct{ Page page }](u.t, g, u.token, query, variables{"after": last.PageInfo.EndCursor}).Page
			for _, row := range last.Nodes {
				seen[list+" "+row.ID] = true
			}
		}
	}
	return seen
}
