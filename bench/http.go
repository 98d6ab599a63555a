package main

import (
	"context"
	"fmt"
	"os/exec"
	"regexp"
	"slices"
	"time"

	"github.com/jackc/pgx/v5"

	"rowgate/bench/fixture"
	"rowgate/bench/httpload"
	"rowgate/bench/program"
	"rowgate/bench/replay"
	"rowgate/bench/report"
)

// httpQuestion is a question with its wording for PostGraphile, and its targets.
type httpQuestion struct {
	*question
	postgraphile             string
	overPeer, shareOfPgbench float64
}

var httpQuestions = []httpQuestion{
	{askByID, `query($id: UUID!) { itemByRowId(rowId: $id) { id: rowId value createdAt } }`, 4, 0.35},
	{askNewest, `{ allItems(first: 20, orderBy: [CREATED_AT_DESC, ROW_ID_DESC]) { nodes { id: rowId value createdAt } } }`, 20, 0.5},
	{askCount, `{ allItems { totalCount } }`, 2, 0.7},
}

// http compares the real binary with PostGraphile, and with pgbench as the limit.
func (b *bench) http(ctx context.Context, out *report.Section) error {
	database, article := fixture.Rowgate(b.small, b.lab.Default), fixture.ArticleColumn(b.small)
	if err := b.lab.Build(ctx, database, article); err != nil {
		return err
	}
	survey, url := b.small.Survey(), b.lab.OwnerURL(database.Name())
	if err := b.againstPeers(ctx, out, survey, url, b.lab.OwnerURL(article.Name())); err != nil {
		return err
	}
	return b.featureCost(ctx, out, survey, url)
}

func (b *bench) againstPeers(ctx context.Context, out *report.Section, survey fixture.Survey, url, articleURL string) error {
	var undo cleanup
	defer undo.run()
	gateway, err := b.serve(ctx, &undo, url)
	if err != nil {
		return err
	}
	peer, peerVersions, err := b.servePostGraphile(ctx, &undo, articleURL, "article")
	if err != nil {
		return err
	}

	series := []report.Series{
		{Name: "Rowgate", Color: report.Ours[1]},
		{Name: "PostGraphile", Color: report.Theirs[1]},
		{Name: "pgbench, Rowgate's SQL", Color: report.Neutral},
	}
	targets := [][]string{{"ratio", "target", "measured"}}
	for _, q := range httpQuestions {
		ours, err := checkedLoad(gateway, survey, q.question, q.graphQL, ourTokens)
		if err != nil {
			return fmt.Errorf("the gateway: %w", err)
		}
		theirs, err := checkedLoad(peer, survey, q.question, q.postgraphile, articleTokens)
		if err != nil {
			return fmt.Errorf("the peer: %w", err)
		}
		limit, err := b.pgbench(ctx, url, survey, q.question)
		if err != nil {
			return err
		}
		rates, err := b.rates(ctx, ours, theirs, limit)
		if err != nil {
			return err
		}
		for i, rate := range rates {
			series[i].Values = append(series[i].Values, rate)
		}
		targets = append(targets,
			report.AtLeast(q.overPeer).Row(q.name+": Rowgate ÷ PostGraphile", rates[0]/rates[1]),
			report.AtLeast(q.shareOfPgbench).Row(q.name+": Rowgate ÷ pgbench", rates[0]/rates[2]))
	}
	_, ourMemory := program.Memory(gateway.PID())
	_, theirMemory := program.Memory(peer.PID())

	names := mapped(httpQuestions, func(q httpQuestion) string { return q.name })
	out.Say("The %s strategy at %s items, over %d connections; %s.", b.lab.Default, report.Count(b.small.Size()), connections, peerVersions)
	out.Chart(report.Chart{Name: "bench-http", Title: "Requests a second, callers mixed", Groups: names, Series: series})
	out.Table(append([][]string{append([]string{"requests a second"}, names...)},
		mapped(series, func(s report.Series) []string { return report.Row(s.Name, s.Values...) })...))
	out.Table(append(targets, report.AtMost(0.25).Row(fmt.Sprintf("peak resident memory: Rowgate's %s MiB ÷ PostGraphile's %s MiB",
		report.Number(ourMemory/mebibyte), report.Number(theirMemory/mebibyte)), ourMemory/theirMemory)))
	return nil
}

var answerParts = regexp.MustCompile(`"(?:id|deleteItem|permission|itemCount|totalCount)":"?([0-9a-fA-Z-]+)`)

// partsOf finds the ids and permissions, or the count, in either server's answer.
func partsOf(data []byte) []string {
	return mapped(answerParts.FindAllSubmatch(data, -1), func(m [][]byte) string { return string(m[1]) })
}

// checkedLoad is every caller's question, mixed, once each has been answered rightly.
func checkedLoad(server *program.Server, survey fixture.Survey, q *question, query string, token func(fixture.Caller) string, headers ...string) (load, error) {
	requests, err := checkedRequests(server, survey, q, query, token, headers...)
	if err != nil {
		return nil, err
	}
	return loadOn(server, httpload.Mixed(connections, requests)), nil
}

func checkedRequests(
	server *program.Server, survey fixture.Survey, q *question, query string, token func(fixture.Caller) string, headers ...string,
) (requests []httpload.Request, err error) {
	poses := make([]posed, len(survey.Sights))
	for caller, sight := range survey.Sights {
		poses[caller] = q.pose(survey, caller)
		requests = append(requests, httpload.NewRequest(token(sight.Caller), query, poses[caller].variables, headers...))
	}
	answers, err := answersTo(server, requests)
	if err != nil {
		return nil, err
	}
	for caller, data := range answers {
		if err := poses[caller].check(partsOf(data)); err != nil {
			return nil, fmt.Errorf("%s for %q: %w", q.name, survey.Sights[caller].Label, err)
		}
	}
	return requests, nil
}

func answersTo(server *program.Server, requests []httpload.Request) (answers [][]byte, err error) {
	client, err := httpload.Dial(server.Port)
	if err != nil {
		return nil, err
	}
	defer client.Close()
	for i := range requests {
		if err := client.Send(&requests[i]); err != nil {
			return nil, err
		}
		data, _ := client.Data() // Send has checked it.
		answers = append(answers, slices.Clone(data))
	}
	return answers, nil
}

// pgbench replays what the product sends for each caller's question.
func (b *bench) pgbench(ctx context.Context, url string, survey fixture.Survey, q *question) (load, error) {
	path, err := exec.LookPath(b.lab.Binaries().Path("pgbench"))
	if err != nil {
		if path, err = exec.LookPath("pgbench"); err != nil {
			return nil, fmt.Errorf("install pgbench, which comes with Postgres's server package: %w", err)
		}
	}
	product, err := replay.Open(ctx, url)
	if err != nil {
		return nil, err
	}
	defer product.Close()
	transactions := make([]replay.Transaction, len(survey.Sights))
	for caller := range transactions {
		if transactions[caller], err = q.record(ctx, product, survey, caller); err != nil {
			return nil, err
		}
	}
	var pgbench *replay.Pgbench
	err = fixture.With(ctx, url, func(conn *pgx.Conn) (err error) {
		pgbench, err = replay.NewPgbench(ctx, path, b.scratch, conn, transactions)
		return err
	})
	return func(ctx context.Context, window time.Duration) (float64, error) {
		return pgbench.Run(ctx, connections, window)
	}, err
}
