package main

import (
	"bytes"
	"context"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/google/uuid"
	"github.com/jackc/pgx/v5"

	"rowgate/bench/fixture"
	"rowgate/bench/replay"
	"rowgate/bench/report"
	"rowgate/internal/admin/migrate"
	"rowgate/internal/admin/seed"
)

const (
	createMutation = `mutation($input: NewItem!) { createItem(input: $input) { id } }`
	updateMutation = `mutation($id: ID!, $value: String) { updateItem(id: $id, input: { value: $value }) { id } }`
	dataMutation   = `mutation($id: ID!, $data: JSON) { updateItem(id: $id, input: { data: $data }) { id } }`
	shareMutation  = `mutation($id: ID!, $user: ID!, $permission: Permission! = READ) {
		shareItem(itemId: $id, with: { user: $user }, permission: $permission) { id } }`

	// batchRuns keeps the batches from changing the size of the data much.
	batchRuns = 9
)

// request is one run of an operation.
type request struct {
	subject   string
	variables replay.Variables
}

// operation is a whole request, timed under every strategy.
type operation struct {
	name, query string
	// request is given the run's number, so that no write repeats an earlier one.
	request func(number int) request
	// A right answer holds the mark this many times.
	mark  string
	marks int
	// limit, if set, is the most runs.
	limit int
}

const idMark = `"id":`

func (o operation) trialOn(product *replay.Product) *trial {
	return &trial{limit: o.limit, run: func(ctx context.Context, number int) (time.Duration, error) {
		r := o.request(number)
		started := time.Now()
		data, err := product.Execute(ctx, r.subject, o.query, r.variables)
		took := time.Since(started)
		if err == nil && bytes.Count(data, []byte(o.mark)) != o.marks {
			err = fmt.Errorf("%s: the answer should hold %s %d times: %.300s", o.name, o.mark, o.marks, data)
		}
		return took, err
	}}
}

func newItem(number int) replay.Variables {
	return replay.Variables{"value": fmt.Sprintf("%s %s %s", seed.Word(1+number%50), seed.Word(100+number%5000), seed.Word(1+number%700))}
}

func guestID(number int) string { return fixture.Guest(number).ID().String() }

// ordinaryWrites uses the items of the oldest users, which have the most shares.
func (b *bench) ordinaryWrites(owned [][]uuid.UUID) []operation {
	batch := report.Count(b.batch)
	return []operation{
		{"createItem", createMutation, func(n int) request {
			return request{seed.Subject(1), replay.Variables{"input": newItem(n)}}
		}, idMark, 1, 0},
		{"createItems, " + batch, `mutation($inputs: [NewItem!]!) { createItems(inputs: $inputs) { id } }`, func(n int) request {
			inputs := make([]any, b.batch)
			for i := range inputs {
				inputs[i] = newItem(n*b.batch + i)
			}
			return request{seed.Subject(1), replay.Variables{"inputs": inputs}}
		}, idMark, b.batch, batchRuns},
		{"shareItem", shareMutation, func(n int) request {
			return request{seed.Subject(2), replay.Variables{"id": owned[1][n%len(owned[1])].String(), "user": guestID(n)}}
		}, idMark, 1, 0},
		{"shareItems, " + batch, `mutation($ids: [ID!]!, $user: ID!) { shareItems(itemIds: $ids, with: { user: $user }) { id } }`, func(n int) request {
			ids := mapped(owned[2+n][:b.batch], func(id uuid.UUID) any { return id.String() })
			return request{seed.Subject(3 + n), replay.Variables{"ids": ids, "user": guestID(n)}}
		}, idMark, b.batch, batchRuns},
	}
}

// wideReads and wideShare concern the first user's first item, which all the guests may read.
func (b *bench) wideReads(wide seed.Item) []operation {
	as := func(subject string) func(int) request {
		return func(int) request { return request{subject, replay.Variables{"id": wide.ID.String()}} }
	}
	owner, total := as(seed.Subject(1)), 1+len(wide.Readers)+b.wideShares
	return []operation{
		{"read it, as a grantee", askByID.graphQL, as(fixture.Guest(b.wideShares - 1).Subject), idMark, 1, 0},
		{"its first 50 shares", `query($id: ID!) { item(id: $id) { shares(first: 50) { nodes { permission grantee { id name } } } } }`, owner, idMark, 50, 0},
		{"its shares' totalCount", `query($id: ID!) { item(id: $id) { shares { totalCount } } }`, owner, fmt.Sprintf(`"totalCount":%d}`, total), 1, 0},
	}
}

func (b *bench) wideShare(wide seed.Item) operation {
	return operation{"add a share", shareMutation, func(n int) request {
		return request{seed.Subject(1), replay.Variables{"id": wide.ID.String(), "user": guestID(b.wideShares + n)}}
	}, idMark, 1, 0}
}

// writes times requests through the product's executor, commit included, and then throughput.
func (b *bench) writes(ctx context.Context, out *report.Section) error {
	if err := b.lab.Build(ctx, byStrategy(func(s int) fixture.Recipe { return fixture.Rowgate(b.small, migrate.Strategies[s]) })...); err != nil {
		return err
	}
	if err := b.writeTimes(ctx, out); err != nil {
		return err
	}
	return b.writeThroughput(ctx, out)
}

func (b *bench) writeTimes(ctx context.Context, out *report.Section) error {
	var wide seed.Item
	for _, wide = range b.small.Items() {
		break
	}
	var undo cleanup
	defer undo.run()
	products := make([]*replay.Product, len(migrate.Strategies))
	for i, strategy := range migrate.Strategies {
		url, err := b.writable(ctx, &undo, "writes_"+string(strategy), strategy, b.wideShares+maxRuns)
		if err == nil {
			err = fixture.With(ctx, url, func(conn *pgx.Conn) error { return fixture.ShareWithGuests(ctx, conn, wide.ID, b.wideShares) })
		}
		if err == nil {
			products[i], err = replay.Open(ctx, url)
		}
		if err != nil {
			return err
		}
		undo.add(products[i].Close)
	}

	ordinary := b.ordinaryWrites(b.small.Owned(2 + batchRuns))
	operations := slices.Concat(ordinary, b.wideReads(wide), []operation{b.wideShare(wide)})
	var rows [][]string
	targets := [][]string{strategyHeader("ratio", "target")}
	for _, o := range operations {
		trials := mapped(products, o.trialOn)
		// Writes are few, so they can afford more runs than reads.
		if err := interleave(ctx, 10*b.budget, trials); err != nil {
			return err
		}
		times := mapped(trials, (*trial).ms)
		if rows = append(rows, report.Row(o.name, times...)); len(rows) <= len(ordinary) && strings.HasPrefix(o.name, "share") {
			table := times[slices.Index(migrate.Strategies, migrate.Table)]
			targets = append(targets, report.AtMost(3).Row(o.name+" ÷ the table strategy's", mapped(times, func(ms float64) float64 { return ms / table })...))
		} else if strings.HasSuffix(o.name, "totalCount") {
			column := times[slices.Index(migrate.Strategies, migrate.Column)]
			targets = append(targets, report.AtMost(2).Row("totalCount of "+report.Count(b.wideShares)+" shares ÷ the column strategy's",
				mapped(times, func(ms float64) float64 { return ms / column })...))
		}
	}

	out.Say("Whole requests without HTTP, commit included, at %s items.", report.Count(b.small.Size()))
	out.Table(append([][]string{strategyHeader("ms")}, rows[:len(ordinary)]...))
	out.Table(targets)
	out.Say("### One item shared with %s users", report.Count(b.wideShares))
	out.Table(append([][]string{strategyHeader("ms")}, rows[len(ordinary):]...))
	return nil
}
