package main

import (
	"context"
	"fmt"
	"time"

	"github.com/jackc/pgx/v5"

	"rowgate/bench/fixture"
	"rowgate/bench/replay"
	"rowgate/bench/report"
)

// folderRun is the folders section, on its copy of the database.
type folderRun struct {
	*bench
	forest  *fixture.Folders
	url     string
	product *replay.Product
}

// pair is two operations that are timed in turn. Its ratio is the first's time over the second's.
type pair struct {
	label         string
	this, against *trial
	target        report.Target
}

// folders times whole requests on a forest. Reads come first, since the writes change their answers.
func (b *bench) folders(ctx context.Context, out *report.Section) (err error) {
	f := &folderRun{bench: b, forest: fixture.NewFolders(b.shrink)}
	database := f.forest.Recipe()
	if err := b.lab.Build(ctx, database); err != nil {
		return err
	}
	var undo cleanup
	defer undo.run()
	if f.url, err = b.copyOf(ctx, &undo, "folders", database, 1); err != nil {
		return err
	}
	if f.product, err = replay.Open(ctx, f.url); err != nil {
		return err
	}
	undo.add(f.product.Close)

	out.Say("Whole requests without HTTP, commit included: the column strategy at %s items.", report.Count(len(f.forest.Nodes)))
	for _, part := range []func(context.Context, *report.Section) error{f.reads, f.writes, f.createsBesideMoves} {
		if err := part(ctx, out); err != nil {
			return err
		}
	}
	return fixture.With(ctx, f.url, func(conn *pgx.Conn) error { return fixture.CheckCopies(ctx, conn) })
}

// timePairs returns a row for each pair.
func timePairs(ctx context.Context, budget time.Duration, pairs ...pair) (rows [][]string, _ error) {
	for _, p := range pairs {
		if err := interleave(ctx, budget, []*trial{p.this, p.against}); err != nil {
			return nil, fmt.Errorf("%s: %w", p.label, err)
		}
		rows = append(rows, judged(p.label, p.this.ms(), p.against.ms(), p.target))
	}
	return rows, nil
}

func pairTable(title string, rows [][]string) [][]string {
	return append([][]string{{title, "ms", "against, ms", "target", "ratio"}}, rows...)
}

// expect times a request, and requires these ids or this count of its answer.
func expect(ctx context.Context, product *replay.Product, caller fixture.Caller, query string, p posed) (time.Duration, error) {
	started := time.Now()
	data, err := product.Execute(ctx, caller.Subject, query, p.variables)
	took := time.Since(started)
	if err != nil {
		return 0, err
	}
	if err := p.check(partsOf(data)); err != nil {
		return 0, fmt.Errorf("%s for %s: %w", query, caller.Subject, err)
	}
	return took, nil
}
