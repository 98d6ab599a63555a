package main

import (
	"context"
	"fmt"
	"slices"
	"strconv"
	"time"

	"rowgate/bench/fixture"
	"rowgate/bench/replay"
	"rowgate/bench/report"
)

func recipeOpening(caller fixture.Caller) replay.Transaction {
	return replay.Transaction{{SQL: `begin`}, {
		SQL:  `select set_config('role', 'rowgate_app', true), set_config('jwt.claims.roles', $1, true), set_config('work_mem', '32MB', true)`,
		Args: []any{caller.ID().String()},
	}}
}

// tableRead is a statement with the answer that it must give: one value, or that many rows.
type tableRead struct {
	opening replay.Transaction
	sql     string
	args    []any
	value   string
	rows    int
}

func (t *tableRun) trialOf(ctx context.Context, r tableRead, caller int) (*trial, error) {
	// The comment gives each caller a plan of their own.
	read := replay.Read{Conn: t.conn, Opening: r.opening, Data: replay.Transaction{{SQL: fmt.Sprintf("%s /* %d */", r.sql, caller), Args: r.args}}}
	answer, err := read.Answer(ctx)
	if err == nil && (len(answer) != r.rows || r.value != "" && answer[0] != r.value) {
		err = fmt.Errorf("%s gave %v for %q, and should give %d row(s) %s", r.sql, answer, t.survey.Sights[caller].Label, r.rows, r.value)
	}
	return &trial{run: func(ctx context.Context, _ int) (time.Duration, error) { return read.Time(ctx) }}, err
}

var tableReadLabels = []string{
	"an item by id", "a row by key", "by hand with `EXISTS`: a row by key", "by hand with an array: a row by key", "20 rows that follow one parent",
	"`count(*)`", "by hand with `EXISTS`: `count(*)`", "by hand with an array: `count(*)`",
}

// readsOf lists a caller's reads, in the order of tableReadLabels.
func (t *tableRun) readsOf(ctx context.Context, caller int) ([]tableRead, error) {
	sight := t.survey.Sights[caller]
	item, _ := t.survey.Middle(caller)
	var key, parent int64
	err := t.conn.QueryRow(ctx, `select (select doc_id from doc_item where item_id = $1),
		coalesce((select max(doc_id) from by_hand.member where doc_id % 20 = 0 and principal_id = any (string_to_array($2, ',')::uuid[])), 20)`,
		item.ID, sight.ArticleClaims()).Scan(&key, &parent)

	found, count := min(len(sight.Items), 1), strconv.Itoa(len(sight.Items))
	byHand := func(role string) replay.Transaction {
		return append(articleOpening(role, sight.Caller), replay.Statement{SQL: `set local work_mem = '32MB'`})
	}
	recipe, exists, array := recipeOpening(sight.Caller), byHand("with_exists"), byHand("with_array")
	return []tableRead{
		{recipe, `select value from rowgate.items where id = $1`, []any{item.ID}, "", found},
		{recipe, `select title from doc where id = $1`, []any{key}, "", found},
		{exists, `select title as by_exists from by_hand.doc where id = $1`, []any{key}, "", found},
		{array, `select title as by_array from by_hand.doc where id = $1`, []any{key}, "", found},
		{recipe, `select body from note where doc_id = $1`, []any{parent}, "", 20 * found},
		{recipe, `select count(*) from doc`, nil, count, 1},
		{exists, `select count(*) as by_exists from by_hand.doc`, nil, count, 1},
		{array, `select count(*) as by_array from by_hand.doc`, nil, count, 1},
	}, err
}

func (t *tableRun) reads(ctx context.Context, out *report.Section) error {
	times := make([][]float64, len(tableReadLabels))
	for caller := range fixture.CallerCount {
		reads, err := t.readsOf(ctx, caller)
		if err != nil {
			return err
		}
		trials := make([]*trial, len(reads))
		for i, read := range reads {
			if trials[i], err = t.trialOf(ctx, read, caller); err != nil {
				return err
			}
		}
		// The slow ones would empty the processor's caches between the quick ones.
		for _, group := range [][]*trial{{trials[0], trials[1], trials[2], trials[4]}, {trials[3]}, trials[5:]} {
			if err := interleave(ctx, 3*t.budget, group); err != nil {
				return err
			}
		}
		for i, each := range trials {
			times[i] = append(times[i], each.ms())
		}
	}

	callers := mapped(t.survey.Sights, func(s fixture.Sight) string { return s.Label })
	rows := [][]string{
		append([]string{"ms, by caller"}, callers...),
		append([]string{"*rows seen*"}, mapped(t.survey.Sights, func(s fixture.Sight) string { return "*" + report.Count(len(s.Items)) + "*" })...),
	}
	for i, label := range tableReadLabels {
		rows = append(rows, report.Row(label, times[i]...))
	}
	out.Table(rows)
	over := func(this, against int) []float64 {
		ratios := slices.Clone(times[this])
		for i := range ratios {
			ratios[i] /= times[against][i]
		}
		return ratios
	}
	out.Table([][]string{
		append([]string{"ratio", "target"}, callers...),
		report.AtMost(2).Row("a row by key ÷ an item by id", over(1, 0)...),
		report.AtMost(3).Row("20 rows that follow ÷ a row by key", over(4, 1)...),
		report.AtMost(1.5).Row("`count(*)` ÷ by hand with `EXISTS`", over(5, 6)...),
		report.AtMost(1.5).Row("`count(*)` ÷ by hand with an array", over(5, 7)...),
	})
	return nil
}
