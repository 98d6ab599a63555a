package main

import (
	"bytes"
	"context"
	"encoding/csv"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/google/uuid"
	"github.com/jackc/pgx/v5"

	"rowgate/bench/fixture"
	"rowgate/bench/program"
	"rowgate/bench/report"
	"rowgate/internal/admin/seed"
)

const (
	importDatabase = "import"
	importUsers    = 100
	// importShareRate gives the average item two readers.
	importShareRate = 0.04

	// importedSQL lists what an import fills, with the rows that a blank database lacks.
	importedSQL = `select * from (values
		('rowgate.principals', 'where kind <> ''public'''), (coalesce(to_regclass('rowgate.item_rows')::text, 'rowgate.items'), ''),
		('rowgate.grants', ''), ('rowgate.history', '')) tables`
)

// dumped is a table's rows, in COPY's binary format.
type dumped struct {
	table string
	rows  []byte
}

// importing compares `gateway import` with a COPY of the very rows that it wrote.
func (b *bench) importing(ctx context.Context, out *report.Section) error {
	defer func() { _ = b.lab.Drop(context.WithoutCancel(ctx), importDatabase) }() // The next run drops what is left.
	var imports, copies, peaks samples
	for range b.rounds {
		took, peak, err := b.importCSV(ctx, b.importRows)
		if err != nil {
			return err
		}
		tables, err := b.dumpImported(ctx)
		if err != nil {
			return err
		}
		copied, err := b.bareCopy(ctx, tables)
		if err != nil {
			return err
		}
		imports, copies, peaks = append(imports, took.Seconds()), append(copies, copied.Seconds()), append(peaks, peak/mebibyte)
	}
	tenfoldTime, tenfoldPeak, err := b.importCSV(ctx, 10*b.importRows)
	if err != nil {
		return err
	}

	rows, tenfold := report.Count(b.importRows)+" rows", report.Count(10*b.importRows)+" rows"
	out.Say("A CSV file with an owner and about two readers a row, into an empty database under the %s strategy. "+
		"The bare `COPY` sends the rows that the import wrote, in binary, into the same tables with their indexes and foreign keys.", b.lab.Default)
	out.Table([][]string{
		{"load", "seconds", "peak resident memory, MiB"},
		{"bare `COPY`, " + rows, report.Number(copies.median()), ""},
		report.Row("`gateway import`, "+rows, imports.median(), peaks.median()),
		report.Row("`gateway import`, "+tenfold, tenfoldTime.Seconds(), tenfoldPeak/mebibyte),
	})
	out.Table([][]string{
		{"ratio", "target", "measured"},
		report.AtMost(5).Row("time: import ÷ bare `COPY`", imports.median()/copies.median()),
		report.AtMost(2).Row("memory: "+tenfold+" ÷ "+rows, tenfoldPeak/mebibyte/peaks.median()),
	})
	return nil
}

// importCSV runs the real binary on a blank database, and checks what it loaded.
func (b *bench) importCSV(ctx context.Context, rows int) (took time.Duration, peak float64, err error) {
	path := filepath.Join(b.scratch, "items.csv")
	text, shares, err := itemsAsCSV(seed.Dataset{Users: importUsers, ItemsPerUser: rows / importUsers, ShareRate: importShareRate})
	if err == nil {
		err = os.WriteFile(path, text, 0o600)
	}
	if err != nil {
		return 0, 0, err
	}
	url, err := b.lab.Scratch(ctx, importDatabase, fixture.Blank)
	if err != nil {
		return 0, 0, err
	}
	if took, peak, err = program.Run(program.Command(ctx, b.gateway, "import", path, "--database-url", url)); err != nil {
		return 0, 0, err
	}
	return took, peak, fixture.With(ctx, url, func(conn *pgx.Conn) error {
		var items, grants int
		err := conn.QueryRow(ctx, `select (select count(*) from rowgate_private.all_items), count(*) from rowgate.grants`).Scan(&items, &grants)
		if err == nil && (items != rows || grants != shares) {
			err = fmt.Errorf("the import wrote %d items and %d shares, and should have %d and %d", items, grants, rows, shares)
		}
		return err
	})
}

func itemsAsCSV(data seed.Dataset) (text []byte, shares int, err error) {
	subjects := map[uuid.UUID]string{}
	for user := 1; user <= data.Users; user++ {
		subjects[seed.UserID(user)] = seed.Subject(user)
	}
	records := [][]string{{"value", "kind", "created_at", "owner", "readers"}}
	for _, item := range data.Items() {
		readers := mapped(item.Readers, func(r seed.Reader) string { return subjects[r.Principal] })
		records = append(records, []string{item.Value, item.Kind, item.CreatedAt.Format(time.RFC3339Nano), subjects[item.Owner], strings.Join(readers, ",")})
		shares += 1 + len(readers)
	}
	var file bytes.Buffer
	err = csv.NewWriter(&file).WriteAll(records)
	return file.Bytes(), shares, err
}

func (b *bench) dumpImported(ctx context.Context) (tables []dumped, err error) {
	err = fixture.With(ctx, b.lab.OwnerURL(importDatabase), func(conn *pgx.Conn) error {
		rows, _ := conn.Query(ctx, importedSQL) // CollectRows reports the error.
		sources, err := pgx.CollectRows(rows, pgx.RowToStructByPos[struct{ Table, Where string }])
		if err != nil {
			return err
		}
		for _, source := range sources {
			var content bytes.Buffer
			if _, err := conn.PgConn().CopyTo(ctx, &content, `copy (select * from `+source.Table+` `+source.Where+`) to stdout (format binary)`); err != nil {
				return err
			}
			tables = append(tables, dumped{source.Table, content.Bytes()})
		}
		return nil
	})
	return tables, err
}

func (b *bench) bareCopy(ctx context.Context, tables []dumped) (took time.Duration, err error) {
	url, err := b.lab.Scratch(ctx, importDatabase, fixture.Blank)
	if err != nil {
		return 0, err
	}
	err = fixture.With(ctx, url, func(conn *pgx.Conn) error {
		started := time.Now()
		// As in an import, foreign keys are kept from planning a scan of tables that look empty.
		if err := fixture.Exec(ctx, conn, `begin; set local rowgate.loading = 'on'; set local enable_seqscan = off`); err != nil {
			return err
		}
		for _, each := range tables {
			if _, err := conn.PgConn().CopyFrom(ctx, bytes.NewReader(each.rows), `copy `+each.table+` from stdin (format binary)`); err != nil {
				return err
			}
		}
		err := fixture.Exec(ctx, conn, `commit`)
		took = time.Since(started)
		return err
	})
	return took, err
}
