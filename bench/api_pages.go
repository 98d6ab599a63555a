package main

import (
	"context"
	"encoding/json"
	"fmt"
	"slices"
	"strconv"
	"time"

	"rowgate/bench/fixture"
	"rowgate/bench/replay"
	"rowgate/bench/report"
)

var (
	apiOrders = []string{`[]`, `{id: DESC}`, `{title: ASC}`, `{editedAt: DESC}`, `{budget: DESC}`, `[{state: ASC}, {title: DESC}]`}
	// Each column has a filter that few rows match, and one that many do.
	apiFilters = []string{
		`{}`, `{state: {eq: "rare"}}`, `{state: {eq: "open"}}`, `{budget: {lt: 0.02}}`, `{budget: {gt: 10}}`, `{title: {contains: "zzzz"}}`, `{title: {contains: "a"}}`,
		`{editedAt: {lt: "2018-01-01T00:10:00Z"}}`, `{editedAt: {gt: "2018-01-02"}}`,
	}
)

const (
	apiCount        = `{ docCount }`
	apiRelationPage = `{ docs(first: 20, filter: {notes: {some: {body: {contains: "zzzz"}}}}) { nodes { id title } } }`
)

func apiPage(arguments string) string {
	return `{ docs(first: 20, ` + arguments + `) { nodes { id title } pageInfo { hasNextPage } } }`
}

// requestTrial times a whole request, and keeps its latest answer.
func requestTrial(product *replay.Product, subject, query string, answer *json.RawMessage) *trial {
	return &trial{run: func(ctx context.Context, _ int) (_ time.Duration, err error) {
		started := time.Now()
		*answer, err = product.Execute(ctx, subject, query, nil)
		return time.Since(started), err
	}}
}

// timeQuery returns a whole request's median, once Postgres has settled on its plan.
func (b *bench) timeQuery(ctx context.Context, product *replay.Product, subject, query string) (float64, json.RawMessage, error) {
	const customPlans = 6
	var answer json.RawMessage
	timed := requestTrial(product, subject, query, &answer)
	timed.limit = 15
	for i := 0; i < customPlans && b.budget > 0; i++ {
		if _, err := timed.run(ctx, 0); err != nil {
			return 0, nil, err
		}
	}
	err := interleave(ctx, b.budget/3, []*trial{timed})
	return timed.ms(), answer, err
}

// sweepDocs times every filter in every order, on the first page and on one further along.
func (b *bench) sweepDocs(ctx context.Context, product *replay.Product, sight fixture.Sight) (times samples, slowest string, err error) {
	for _, order := range apiOrders {
		cursor, err := endCursor(ctx, product, sight.Caller, `{ items: docs(first: 1000, orderBy: `+order+`) { pageInfo { endCursor } } }`, nil)
		if err != nil {
			return nil, "", err
		}
		further := "null"
		if cursor != "" {
			further = strconv.Quote(cursor)
		}
		for _, filter := range apiFilters {
			for _, after := range []string{"null", further} {
				took, _, err := b.timeQuery(ctx, product, sight.Subject, apiPage(fmt.Sprintf("orderBy: %s, filter: %s, after: %s", order, filter, after)))
				if err != nil {
					return nil, "", err
				}
				if times = append(times, took); took == slices.Max(times) {
					slowest = fmt.Sprintf("`%s` by `%s`", filter, order)
				}
			}
		}
	}
	return times, slowest, nil
}

func (b *bench) apiPages(ctx context.Context, out *report.Section, url, tenfoldURL string) error {
	product, err := replay.Open(ctx, url)
	if err != nil {
		return err
	}
	defer product.Close()
	survey := b.small.Survey()
	rows := [][]string{{"ms", "rows seen", "count", "cheapest page", "median page", "slowest page", "which is", "÷ (count + cheapest); ≤ 3×", "a rare filter through a relation"}}
	for _, sight := range survey.Sights {
		count, answer, err := b.timeQuery(ctx, product, sight.Subject, apiCount)
		if err != nil {
			return err
		}
		if string(answer) != `{"docCount":`+strconv.Itoa(len(sight.Items))+`}` {
			return fmt.Errorf("%q counts %s, and sees %d", sight.Label, answer, len(sight.Items))
		}
		times, slowest, err := b.sweepDocs(ctx, product, sight)
		if err != nil {
			return err
		}
		related, _, err := b.timeQuery(ctx, product, sight.Subject, apiRelationPage)
		if err != nil {
			return err
		}
		rows = append(rows, []string{
			sight.Label, report.Count(len(sight.Items)), report.Number(count), report.Number(slices.Min(times)), report.Number(times.median()),
			report.Number(slices.Max(times)), slowest, report.AtMost(3).Judge(slices.Max(times) / (count + slices.Min(times))), report.Number(related),
		})
	}
	out.Say("Whole requests without HTTP: pages of 20 under %d filters in %d orders, from the start and from further along.", len(apiFilters), len(apiOrders))
	out.Table(rows)
	return b.apiTenfold(ctx, out, product, tenfoldURL)
}

func (b *bench) apiTenfold(ctx context.Context, out *report.Section, small *replay.Product, tenfoldURL string) error {
	large, err := replay.Open(ctx, tenfoldURL)
	if err != nil {
		return err
	}
	defer large.Close()
	var pairs []pair
	for _, q := range [][2]string{{"count", apiCount}, {"first page", apiPage("")}, {"by title", apiPage("orderBy: {title: ASC}")},
		{"a filter, by budget", apiPage(`filter: {state: {eq: "open"}}, orderBy: {budget: DESC}`)}} {
		on := func(product *replay.Product) *trial {
			return requestTrial(product, b.small.Callers()[fixture.FirstUser].Subject, q[1], new(json.RawMessage))
		}
		pairs = append(pairs, pair{q[0], on(large), on(small), report.AtMost(1.5)})
	}
	rows, err := timePairs(ctx, b.budget, pairs...)
	out.Table(pairTable(fmt.Sprintf("a caller who sees %s rows: of %s, against %s", report.Count(b.small.ItemsPerUser), report.Count(b.big.Size()), report.Count(b.small.Size())), rows))
	return err
}
