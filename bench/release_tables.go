package main

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/jackc/pgx/v5"

	"rowgate/bench/fixture"
	"rowgate/bench/program"
	"rowgate/bench/report"
)

// callerWork is a statement about the project $1, which the caller owns. Its docs and its pages end at 20 × $1.
type callerWork struct{ label, sql string }

var (
	callerReads = []callerWork{
		{"a row at the top, by key", `select name from project where id = $1`},
		{"a row inside another, by key", `select title from doc where id = 20 * $1`},
		{"the 20 rows inside one", `select count(title) from doc where project_id = $1`},
		{"the rows that follow a row inside another", `select count(body) from note where doc_id = 20 * $1`},
		{"a page five deep, by key", `select title from page where id = 20 * $1`},
		{"a page's children", `select count(title) from page where parent_id = 20 * $1 - 15`},
		{"the permission on a row inside another", `select rowgate.permission_on(rowgate.sharing_id('doc', (20 * $1)::text))::text`},
		{"count the rows inside others", `select count(*) + 0 * $1 from doc`},
		{"count the pages", `select count(*) + 0 * $1 from page`},
	}
	callerWrites = []callerWork{
		{"insert a row at the top", `insert into project (name) values ($1::integer::text) returning name`},
		{"insert a row inside another", `insert into doc (project_id, title) values ($1, 'New') returning title`},
		{"insert a page five deep", `insert into page (parent_id, title) values (20 * $1 - 10, 'New') returning title`},
		{"insert a row that follows", `insert into note (doc_id, body) values (20 * $1, 'New') returning body`},
		{"update a row at the top", `update project set name = 'Edited' where id = $1 returning name`},
		{"update a row inside another", `update doc set title = 'Edited' where id = 20 * $1 returning title`},
		{"update a page five deep", `update page set title = 'Edited' where id = 20 * $1 returning title`},
		{"update a row that follows", `update note set body = 'Edited' where id = 40 * $1 returning body`},
		{"move a page with those inside it", `update page set parent_id = 20 * $1 - 17 where id = 20 * $1 - 15 returning title`},
		{"delete a row inside another", `delete from doc where id = 20 * $1 returning title`},
		{"share a row that holds others", `insert into rowgate.grants (item_id, principal_id) values (rowgate.sharing_id('project', $1::integer::text), rowgate.public_id()) returning permission::text`},
	}
)

// asCaller runs a statement for one user, on each of their projects in turn, and undoes it.
type asCaller struct {
	conn     *pgx.Conn
	claims   string
	projects []int
}

func (c asCaller) answer(ctx context.Context, sql string, turn int) (answer string, err error) {
	batch := &pgx.Batch{}
	batch.Queue(`begin`)
	batch.Queue(`select set_config('role', 'rowgate_app', true), set_config('jwt.claims.roles', $1, true), set_config('work_mem', '32MB', true)`, c.claims)
	batch.Queue(sql, c.projects[turn%len(c.projects)]).Query(func(rows pgx.Rows) error {
		if !rows.Next() {
			return errors.Join(rows.Err(), fmt.Errorf("%s gave no row", sql))
		}
		values, err := rows.Values()
		answer = fmt.Sprint(values)
		return err
	})
	batch.Queue(`rollback`)
	err = c.conn.SendBatch(ctx, batch).Close()
	return answer, err
}

func (c asCaller) load(sql string) load {
	return repeated(func(ctx context.Context, turn int) error {
		_, err := c.answer(ctx, sql, turn)
		return err
	})
}

// repeated runs work on one connection, over and over.
func repeated(work func(ctx context.Context, turn int) error) load {
	return func(ctx context.Context, window time.Duration) (float64, error) {
		started, turn := time.Now(), 0
		for ; turn == 0 || time.Since(started) < window; turn++ {
			if err := work(ctx, turn); err != nil {
				return 0, err
			}
		}
		return float64(turn) / time.Since(started).Seconds(), nil
	}
}

// releaseTables compares callers' reads and writes of protected tables, before and after the upgrade.
func (b *bench) releaseTables(ctx context.Context, out *report.Section) error {
	if b.released == "" {
		return errNoRelease
	}
	projects := b.big.Size() / 200
	workspace := fixture.ReleasedWorkspace(b.big, projects, b.released)
	if err := b.lab.Build(ctx, workspace); err != nil {
		return err
	}
	var undo cleanup
	defer undo.run()
	var conns []*pgx.Conn
	for i, binary := range []string{b.gateway, b.released} {
		url, err := b.copyOf(ctx, &undo, fmt.Sprint("workspace_", i), workspace, 1)
		if err != nil {
			return err
		}
		if _, _, err := program.Run(program.Command(ctx, binary, "migrate", "--database-url", url)); err != nil {
			return err
		}
		conn, err := pgx.Connect(ctx, url)
		if err != nil {
			return err
		}
		undo.add(func() { conn.Close(context.WithoutCancel(ctx)) })
		if err := fixture.Exec(ctx, conn, `vacuum (analyze)`); err != nil {
			return err
		}
		conns = append(conns, conn)
	}

	rows := [][]string{{"transactions a second", "this version", "the release", "target", "ratio"}}
	for _, who := range []struct {
		subject, label string
		works          []callerWork
	}{{"user-1", "", slices.Concat(callerReads, callerWrites)}, {"user-0", ", seeing a tenth", callerReads[4:]}} {
		var caller asCaller
		err := conns[0].QueryRow(ctx, `select (select id::text from rowgate.principals where subject = $1), array(select id from project where owner_sub = $1 order by id)`,
			who.subject).Scan(&caller.claims, &caller.projects)
		if err != nil {
			return err
		}
		for _, work := range who.works {
			rates, err := b.compareCallers(ctx, caller, conns, work.sql)
			if err != nil {
				return err
			}
			rows = append(rows, judged(work.label+who.label, rates[0], rates[1], report.AtLeast(0.9)))
		}
	}
	out.Say("Protected tables in plain SQL, on one connection: %s projects, each with 20 shared rows inside it and a tree of 20 pages. The caller sees a thousandth.",
		report.Count(projects))
	out.Table(rows)
	return nil
}

func (b *bench) compareCallers(ctx context.Context, caller asCaller, conns []*pgx.Conn, sql string) ([]float64, error) {
	var answers []string
	var loads []load
	for _, caller.conn = range conns {
		answer, err := caller.answer(ctx, sql, 0)
		if err != nil {
			return nil, err
		}
		answers, loads = append(answers, answer), append(loads, caller.load(sql))
	}
	if answers[0] != answers[1] {
		return nil, fmt.Errorf("%s gave %s, and in the release %s", sql, answers[0], answers[1])
	}
	brief := *b
	brief.window /= 4
	return brief.closeRates(ctx, loads...)
}
