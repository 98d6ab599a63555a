package main

import (
	"bytes"
	"context"
	"fmt"
	"strings"
	"time"

	"github.com/99designs/gqlgen/graphql/introspection"
	"github.com/jackc/pgx/v5"

	"rowgate/bench/fixture"
	"rowgate/bench/httpload"
	"rowgate/bench/report"
)

// apiManyTables times the real binary from its start to its first answer, and then introspection.
func (b *bench) apiManyTables(ctx context.Context, out *report.Section) error {
	const database = "many_tables"
	defer func() { _ = b.lab.Drop(context.WithoutCancel(ctx), database) }() // The next run drops what is left.
	most := max(500/b.shrink, 10)
	var starts, introspections [2]samples
	for i, count := range []int{most / 10, most} {
		url, err := b.lab.Scratch(ctx, database, fixture.Blank)
		if err == nil {
			err = fixture.With(ctx, url, func(conn *pgx.Conn) error { return protectMany(ctx, conn, count) })
		}
		for round := 0; round < b.rounds && err == nil; round++ {
			var start, introspect time.Duration
			start, introspect, err = b.startAndIntrospect(ctx, url, count)
			starts[i], introspections[i] = append(starts[i], milliseconds(start)), append(introspections[i], milliseconds(introspect))
		}
		if err != nil {
			return err
		}
	}
	out.Table(pairTable(fmt.Sprintf("%d tables of ten columns, against %d", most, most/10), [][]string{
		judged("start-up", starts[1].median(), starts[0].median(), report.AtMost(12)),
		judged("introspection", introspections[1].median(), introspections[0].median(), report.AtMost(12)),
	}))
	return nil
}

// protectMany makes one shared table in five, with four that follow it. It protects fifty at a time, to stay within Postgres's table of locks.
func protectMany(ctx context.Context, conn *pgx.Conn, count int) error {
	var file strings.Builder
	file.WriteString("tables:\n")
	for i := range count {
		parent, entry := "owner_sub text", "{access: shared, owner: owner_sub}"
		if i%5 > 0 {
			parent, entry = fmt.Sprintf("parent_id bigint references thing%d", i-i%5), "{access: follows, parent: parent_id}"
		}
		if err := fixture.Exec(ctx, conn, fmt.Sprintf(`create table thing%d (id bigint primary key generated always as identity, %s,
			name text not null, note text, rank integer, price numeric, done boolean, due date, created_at timestamptz, data jsonb)`, i, parent)); err != nil {
			return err
		}
		fmt.Fprintf(&file, "  thing%d: %s\n", i, entry)
		if i%50 == 49 || i == count-1 {
			if err := fixture.Protect(ctx, conn, file.String()); err != nil {
				return err
			}
		}
	}
	return nil
}

func (b *bench) startAndIntrospect(ctx context.Context, url string, tables int) (start, introspect time.Duration, err error) {
	var undo cleanup
	defer undo.run()
	started, token := time.Now(), tokenFor("reader")
	gateway, err := b.serve(ctx, &undo, url)
	if err == nil {
		_, err = gateway.Get(ctx, "/healthz")
	}
	if start = time.Since(started); err != nil {
		return 0, 0, err
	}
	client, err := httpload.Dial(gateway.Port)
	if err != nil {
		return 0, 0, err
	}
	defer client.Close()
	request := httpload.NewPost("/graphql", token, fmt.Appendf(nil, `{"query": %q}`, introspection.Query), func(body []byte) error {
		if introspect = time.Since(started); !bytes.HasPrefix(body, []byte(`{"data"`)) || !bytes.Contains(body, fmt.Appendf(nil, `"Thing%dFilter"`, tables-1)) {
			return fmt.Errorf("introspection lacks a table: %.300s", body)
		}
		return nil
	})
	started = time.Now()
	err = client.Send(&request)
	return start, introspect, err
}
