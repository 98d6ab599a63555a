package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"time"

	"github.com/jackc/pgx/v5"

	"rowgate/bench/fixture"
	"rowgate/bench/program"
	"rowgate/bench/report"
)

// tableRun is the tables section, on its copy of the database.
type tableRun struct {
	*bench
	conn   *pgx.Conn
	survey fixture.Survey
}

// tables times protected tables in plain SQL. Reads come first, since the writes change their answers.
func (b *bench) tables(ctx context.Context, out *report.Section) error {
	database := fixture.Tables(b.big)
	if err := b.lab.BuildTables(ctx, database); err != nil {
		return err
	}
	var undo cleanup
	defer undo.run()
	url, err := b.copyOf(ctx, &undo, "tables", database, 1)
	if err != nil {
		return err
	}
	out.Say("Plain SQL on one connection: %s shared rows with the items' own shares, and as many that follow them.", report.Count(b.big.Size()))
	err = fixture.With(ctx, url, func(conn *pgx.Conn) error {
		t := &tableRun{bench: b, conn: conn, survey: b.big.Survey()}
		if err := t.reads(ctx, out); err != nil {
			return err
		}
		return t.writes(ctx, out)
	})
	if err != nil {
		return err
	}
	return b.protecting(ctx, out)
}

// protecting runs the real binary on a table, and on one with ten times the rows.
func (b *bench) protecting(ctx context.Context, out *report.Section) error {
	const database = "protecting"
	defer func() { _ = b.lab.Drop(context.WithoutCancel(ctx), database) }() // The next run drops what is left.
	path := filepath.Join(b.scratch, "rowgate.yaml")
	if err := os.WriteFile(path, []byte("tables:\n  doc: {access: shared, owner: owner_sub}\n"), 0o600); err != nil {
		return err
	}
	rows := [][]string{{"`gateway protect`", "seconds", "peak resident memory, MiB", "the application's longest wait, ms", "as a share of the run"}}
	var seconds, peaks []float64
	var share float64
	for _, size := range []int{b.big.Size() / 10, b.big.Size()} {
		url, err := b.lab.Scratch(ctx, database, fixture.Blank)
		if err != nil {
			return err
		}
		if err := fixture.With(ctx, url, func(conn *pgx.Conn) error {
			return fixture.Exec(ctx, conn, `create table doc (id bigint primary key, owner_sub text)`,
				fmt.Sprintf(`insert into doc select n, 'user-' || n %% %d from generate_series(1, %d) n`, b.big.Users, size), `vacuum (analyze) doc`)
		}); err != nil {
			return err
		}
		var (
			took time.Duration
			peak float64
		)
		wait, err := longestWaitDuring(ctx, url, size, func() (err error) {
			took, peak, err = program.Run(program.Command(ctx, b.gateway, "protect", path, "--database-url", url))
			return err
		})
		if err != nil {
			return err
		}
		seconds, peaks = append(seconds, took.Seconds()), append(peaks, peak/mebibyte)
		rows = append(rows, report.Row(report.Count(size)+" rows", took.Seconds(), peak/mebibyte, milliseconds(wait), wait.Seconds()/took.Seconds()))
		share = wait.Seconds() / took.Seconds()
	}
	out.Table(append(rows, []string{
		"ratio; targets ≤ 12×, the same, and ≤ 0.02", report.AtMost(12).Judge(seconds[1] / seconds[0]), report.AtMost(1.1).Judge(peaks[1] / peaks[0]), "", report.AtMost(0.02).Judge(share),
	}))
	return nil
}

// longestWaitDuring has an application insert, update and delete rows, with a short pause between statements, until work ends.
func longestWaitDuring(ctx context.Context, url string, size int, work func() error) (longest time.Duration, err error) {
	statements := []string{`insert into doc values (-$1::bigint, 'user-0')`, `update doc set owner_sub = 'user-1' where id = $1`, `delete from doc where id = $1 + 1`}
	err = fixture.With(ctx, url, func(conn *pgx.Conn) error {
		ended := make(chan error, 1)
		go func() { ended <- work() }()
		for turn := 0; ; turn++ {
			started := time.Now()
			if _, err := conn.Exec(ctx, statements[turn%len(statements)], 1+turn*7919%size+turn/size*size); err != nil {
				return errors.Join(err, <-ended)
			}
			longest = max(longest, time.Since(started))
			select {
			case err := <-ended:
				return err
			case <-time.After(2 * time.Millisecond):
			}
		}
	})
	return longest, err
}
