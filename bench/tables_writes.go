package main

import (
	"context"
	"fmt"
	"math/rand/v2"
	"time"

	"github.com/jackc/pgx/v5"

	"rowgate/bench/fixture"
	"rowgate/bench/report"
)

// repeating sends a transaction, in one round trip, over and over. Its last statement takes a multiple of 20, and must touch a row.
func (t *tableRun) repeating(statements ...string) load {
	random := rand.New(rand.NewPCG(1, 11))
	return func(ctx context.Context, window time.Duration) (float64, error) {
		started, sent := time.Now(), 0
		for ; sent == 0 || time.Since(started) < window; sent++ {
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
			if err := t.conn.SendBatch(ctx, batch).Close(); err != nil {
				return 0, err
			}
		}
		return float64(sent) / time.Since(started).Seconds(), nil
	}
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
		{"insert a row that follows", `insert into %s.note (doc_id, body) values ($1, 'new')`, report.AtLeast(0.8)},
		{"update a row that follows", `update %s.note set body = 'edited' where id = $1`, report.AtLeast(0.8)},
		{"insert a shared row", `insert into %s.doc (id, owner_sub, title) values (nextval('public.doc_id_seq'), 'guest-0', $1::int::text)`, report.Target{}},
		{"update a shared row", `update %s.doc set edited_at = now() where id = $1`, report.Target{}},
	} {
		if rates, err = t.closeRates(ctx, t.repeating(fmt.Sprintf(work.sql, "public")), t.repeating(fmt.Sprintf(work.sql, "plain"))); err != nil {
			return err
		}
		rows = append(rows, judged(work.label, rates[0], rates[1], work.target))
	}
	out.Table(rows)
	return nil
}
