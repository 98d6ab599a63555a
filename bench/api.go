package main

import (
	"bytes"
	"context"
	"fmt"
	"slices"

	"github.com/jackc/pgx/v5"

	"rowgate/bench/fixture"
	"rowgate/bench/httpload"
	"rowgate/bench/program"
	"rowgate/bench/report"
)

// apiQuestions are worded so that both servers give the same bytes.
var apiQuestions = []struct {
	short, name, ours, theirs string
	target                    float64
}{
	{"by key", "a row by key", `query ($id: BigInt!) { doc(id: $id) { id title state } }`, `query ($id: BigInt!) { doc: docByRowId(rowId: $id) { id: rowId title state } }`, 3},
	{
		"nested page", "20 rows by title, each with 5 that follow and their count",
		`{ docs(first: 20, orderBy: {title: ASC}) { nodes { id title notes(first: 5) { totalCount nodes { id body } } } } }`,
		`{ docs: allDocs(first: 20, orderBy: [TITLE_ASC, ROW_ID_ASC]) { nodes { id: rowId title
			notes: notesByDocId(first: 5, orderBy: ROW_ID_ASC) { totalCount nodes { id: rowId body } } } } }`, 5,
	},
}

// api measures the typed API of protected tables.
func (b *bench) api(ctx context.Context, out *report.Section) error {
	tracker, tenfold := fixture.Tracker(b.small), fixture.Tables(b.big)
	if err := b.lab.BuildTables(ctx, tracker, tenfold); err != nil {
		return err
	}
	url := b.lab.OwnerURL(tracker.Name())
	if err := b.apiAgainstPeer(ctx, out, url); err != nil {
		return err
	}
	if err := b.apiPages(ctx, out, url, b.lab.OwnerURL(tenfold.Name())); err != nil {
		return err
	}
	return b.apiManyTables(ctx, out)
}

func (b *bench) apiAgainstPeer(ctx context.Context, out *report.Section, url string) error {
	var undo cleanup
	defer undo.run()
	gateway, err := b.serve(ctx, &undo, url)
	if err != nil {
		return err
	}
	peer, peerVersions, err := b.servePostGraphile(ctx, &undo, url, "by_hand")
	if err != nil {
		return err
	}
	survey := b.small.Survey()
	keys := make([]string, fixture.CallerCount)
	if err := fixture.With(ctx, url, func(conn *pgx.Conn) (err error) {
		for caller := 0; caller < len(keys) && err == nil; caller++ {
			item, _ := survey.Middle(caller)
			err = conn.QueryRow(ctx, `select doc_id::text from doc_item where item_id = $1`, item.ID).Scan(&keys[caller])
		}
		return err
	}); err != nil {
		return err
	}

	rows := [][]string{{"requests a second", "Rowgate", "PostGraphile, `EXISTS`", "PostGraphile, array", "target", "ratio to its better"}}
	chart := report.Chart{Name: "bench-tables", Title: "Protected tables: requests a second, callers mixed", Series: []report.Series{
		{Name: "Rowgate", Color: report.Ours[1]},
		{Name: "PostGraphile", Color: report.Theirs[1]},
	}}
	for _, q := range apiQuestions {
		var (
			loads    []load
			expected [][]byte
		)
		for _, side := range []struct {
			server *program.Server
			query  string
			token  func(fixture.Caller) string
		}{{gateway, q.ours, ourTokens}, {peer, q.theirs, tokensAs("with_exists")}, {peer, q.theirs, tokensAs("with_array")}} {
			var requests []httpload.Request
			for caller, sight := range survey.Sights {
				requests = append(requests, httpload.NewRequest(side.token(sight.Caller), side.query, map[string]any{"id": keys[caller]}))
			}
			answers, err := answersTo(side.server, requests)
			if err != nil {
				return fmt.Errorf("%s: %w", q.name, err)
			}
			if expected == nil {
				expected = answers
			}
			if !slices.EqualFunc(expected, answers, bytes.Equal) {
				return fmt.Errorf("%s: the servers disagree:\n%.300s\n%.300s", q.name, expected, answers)
			}
			loads = append(loads, loadOn(side.server, httpload.Mixed(connections, requests)))
		}
		rates, err := b.rates(ctx, loads...)
		if err != nil {
			return err
		}
		target, better := report.AtLeast(q.target), max(rates[1], rates[2])
		chart.Groups = append(chart.Groups, q.short)
		chart.Series[0].Values, chart.Series[1].Values = append(chart.Series[0].Values, rates[0]), append(chart.Series[1].Values, better)
		rows = append(rows, append(report.Row(q.name, rates...), target.String(), target.Judge(rates[0]/better)))
	}
	_, ours := program.Memory(gateway.PID())
	_, theirs := program.Memory(peer.PID())
	out.Say("%s shared rows with %s that follow them, over %d connections, callers mixed. %s serves an unprotected copy, under each of two policies on a members table.",
		report.Count(b.small.Size()), report.Count(10*b.small.Size()), connections, peerVersions)
	out.Chart(chart)
	out.Table(append(rows, append(report.Row("peak resident memory, MiB", ours/mebibyte, theirs/mebibyte), "", report.AtMost(0.25).String(), report.AtMost(0.25).Judge(ours/theirs))))
	return nil
}
