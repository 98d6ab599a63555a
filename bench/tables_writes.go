package main

import (
	"context"
	"fmt"
	"math/rand/v2"

	"github.com/jackc/pgx/v5"

	"rowgate/bench/fixture"
	"rowgate/bench/report"
)

// repeating sends a transaction, in one round trip, over and over. Its last statement takes a multiple of 20, and must touch a row.
func (t *tableRun) repeating(statements ...string) load {
	random := rand.New(rand.NewPCG(1, 11))
	return repeated(func(ctx context.Context, _ int) error {
		batch := &pgx.Batch{}
		for _, sql := range statements[:len(statements)-1] {
			batch.Queue(sql)
		}
		last := statements[len(statements)-1]
		batch.Queue(last, 20*(1+random.IntN(t.big.Size()/20))).Query(func(rows pgx.Rows) error {
			if rows.Close(); rows.Err() == nil && rows.CommandTag().RowsAffected() == 0 {
				return fmt.Errorf("%s touched no row", last)
			}
			return rows.Err()
		})
		return t.conn.SendBatch(ctx, batch).Close()
	})
}

func (t *tableRun) writes(ctx context.Context, out *report.Section) error {
	asCaller := fmt.Sprintf(`select set_config('role', 'rowgate_app', true), set_config('jwt.claims.roles', '%s', true)`, fixture.Guest(0).ID())
	rates, err := t.closeRates(ctx,
		t.repeating(asCaller, `insert into doc (title) values ($1::int::text) returning id`),
		t.repeating(asCaller, `insert into rowgate.items (value) values ($1::int::text) returning id`))
	if err != nil {
		return err
	}
	out.Table(pairTable("a caller's transaction", [][]string{judged("insert a shared row, against an item", 1000/rates[0], 1000/rates[1], report.AtMost(1.5))}))

	if err := fixture.Exec(ctx, t.conn, `set role old_application`); err != nil {
		return err
	}
	rows := [][]string{{"the old application's ordinary login, a statement at a time", "a second", "unprotected", "target", "ratio"}}
	for _, work := range []struct {
		label, sql string
		target     report.Target
	}{
		{"read a shared row", `select title from %s.doc where id = $1`, report.AtLeast(0.9)},
		{"read 20 rows that follow", `select body from %s.note where doc_id = $1`, report.AtLeast(0.9)},
		{"insert a row that follows", `insert into %s.note (doc_id, body) values ($1, 'new')`, report.AtLeast(0.75)},
		{"update a row that follows", `update %s.note set body = 'edited' where id = $1`, report.AtLeast(0.75)},
		{"insert one, with `events: false`", `insert into %s.log (doc_id, body) values ($1, 'new')`, report.AtLeast(0.95)},
		{"update one, with `events: false`", `update %s.log set body = 'edited' where id = $1`, report.AtLeast(0.95)},
		{"insert a shared row", `insert into %s.doc (id, owner_sub, title) values (nextval('public.doc_id_seq'), 'guest-0', $1::int::text)`, report.AtLeast(0.35)},
		{"update a shared row", `update %s.doc set edited_at = now() where id = $1`, report.AtLeast(0.6)},
	} {
		if rates, err = t.closeRates(ctx, t.repeating(fmt.Sprintf(work.sql, "public")), t.repeating(fmt.Sprintf(work.sql, "plain"))); err != nil {
			return err
		}
		rows = append(rows, judged(work.label, rates[0], rates[1], work.target))
	}
	out.Table(rows)
	return t.bulkWrites(ctx, out)
}

func (t *tableRun) bulkWrites(ctx context.Context, out *report.Section) error {
	size := t.big.Size() / 50
	rows := [][]string{{"one statement of " + report.Count(size) + " shared rows", "ms", "unprotected", "target", "ratio"}}
	for _, work := range []struct {
		label, sql string
		target     report.Target
	}{
		{"update them", `update %s.doc set edited_at = now() where id <= %d`, report.AtMost(4)},
		{"insert them", `insert into %s.doc (id, owner_sub, title) select nextval('public.doc_id_seq'), 'guest-0', n::text from generate_series(1, %d) n`, report.AtMost(6)},
		{"give them another owner", `update %s.doc set owner_sub = 'heir-' || txid_current() where id <= %d`, report.Target{}},
	} {
		loads := mapped([]string{"public", "plain"}, func(schema string) load {
			return repeated(func(ctx context.Context, _ int) error {
				tag, err := t.conn.Exec(ctx, fmt.Sprintf(work.sql, schema, size))
				if err == nil && tag.RowsAffected() != int64(size) {
					err = fmt.Errorf("%s touched %d rows", work.sql, tag.RowsAffected())
				}
				return err
			})
		})
		once := *t.bench
		once.window, once.rounds = 0, 2*t.rounds
		rates, err := once.rates(ctx, loads...)
		if err != nil {
			return err
		}
		rows = append(rows, judged(work.label, 1000/rates[0], 1000/rates[1], work.target))
	}
	out.Table(rows)
	return nil
}
