package main

import (
	"context"
	"slices"

	"github.com/jackc/pgx/v5"

	"rowgate/bench/fixture"
	"rowgate/bench/report"
)

// The article's 1% would make shares grow with the square of the users, so the
// large world keeps its thousand users, and gives the average item one reader.
const largeUsers, largeShareRate = 1000, 0.002

func largeWorld(items int) fixture.World {
	w := world(largeUsers, items/largeUsers)
	w.ShareRate = largeShareRate
	return w
}

const sizesSQL = `select relname::text, reltuples::bigint, pg_table_size(oid), pg_indexes_size(oid) from pg_class
	where relnamespace = 'rowgate'::regnamespace and relkind = 'r' and relname in ('items', 'item_rows', 'grants') order by 1 desc`

// large times the default strategy alone.
func (b *bench) large(ctx context.Context, out *report.Section) error {
	product := ours(b.largest, b.lab.Default, slices.Concat(plainQuestions, searchQuestions))
	c, err := b.hold(ctx, []*contender{product})
	if err != nil {
		return err
	}
	out.Say("The %s strategy at %s items. Each of %s users writes %s, and on arrival may read %g%% of those that exist.",
		b.lab.Default, report.Count(b.largest.Size()), report.Count(largeUsers), report.Count(b.largest.ItemsPerUser), 100*largeShareRate)
	times := c.heading(b.largest)
	for _, q := range product.questions {
		times = append(times, c.row(q.name, product, q))
	}
	out.Table(times)

	return fixture.With(ctx, b.lab.OwnerURL(product.database.Name()), func(conn *pgx.Conn) error {
		var (
			name                  string
			count, table, indexes int64
		)
		sizes := [][]string{{"on disk", "rows, estimated", "table, MiB", "indexes, MiB"}}
		rows, _ := conn.Query(ctx, sizesSQL) // ForEachRow reports the error.
		_, err := pgx.ForEachRow(rows, []any{&name, &count, &table, &indexes}, func() error {
			sizes = append(sizes, []string{name, report.Count(count), report.Count(table / mebibyte), report.Count(indexes / mebibyte)})
			return nil
		})
		out.Table(sizes)
		return err
	})
}
