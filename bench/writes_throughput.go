package main

import (
	"context"
	"fmt"
	"strconv"

	"github.com/google/uuid"
	"github.com/jackc/pgx/v5"

	"rowgate/bench/fixture"
	"rowgate/bench/httpload"
	"rowgate/bench/program"
	"rowgate/bench/replay"
	"rowgate/bench/report"
	"rowgate/internal/admin/seed"
)

// These alter a scratch database, from its catalog. check proves that they worked.
const (
	withoutNotificationSQL = `do $$ declare statement text; begin
		for statement in select format('alter table %s disable trigger %I', tgrelid::regclass, tgname)
			from pg_trigger join pg_proc on pg_proc.oid = tgfoid where proname like 'track\_%'
		loop execute statement; end loop;
	end $$;
	create or replace function rowgate_private.track_arrivals(items uuid[]) returns void language plpgsql as 'begin end'`
	withoutHistorySQL = `do $$ declare statement text; begin
		for statement in select regexp_replace(pg_get_functiondef(oid), 'insert into rowgate\.history[^;]*;', 'null;', 'g')
			from pg_proc where prosrc like '%insert into rowgate.history%' and ('its_table' = any (proargnames)) is not true
		loop execute statement; end loop;
	end $$`
	recordsSQL = `select (select count(*) from rowgate.history), (select count(*) from rowgate_private.changes where kind <> 'many')`
)

// recording is how much a database writes down about each change.
type recording struct {
	name                  string
	history, notification bool

	url     string
	gateway *program.Server
}

func (r *recording) alter(ctx context.Context, conn *pgx.Conn) error {
	scripts := []string{`truncate rowgate.history, rowgate_private.changes`}
	if !r.notification {
		scripts = append(scripts, withoutNotificationSQL)
	}
	if !r.history {
		scripts = append(scripts, withoutHistorySQL)
	}
	return fixture.Exec(ctx, conn, scripts...)
}

func (r *recording) check(ctx context.Context, conn *pgx.Conn) error {
	var entries, changes int64
	if err := conn.QueryRow(ctx, recordsSQL).Scan(&entries, &changes); err != nil {
		return err
	}
	if entries > 0 != r.history || changes > 0 != r.notification {
		return fmt.Errorf("with %s there are %d entries of history and %d changes", r.name, entries, changes)
	}
	return nil
}

// writeLoad gives each connection a user and items of its own, so that none waits for another's lock.
type writeLoad struct {
	name, query string
	// variables differ between an even and an odd pass over the items, so every request changes something.
	variables func(item uuid.UUID, number, pass int) replay.Variables
}

var (
	createLoad = writeLoad{"createItem", createMutation, func(_ uuid.UUID, number, _ int) replay.Variables {
		return replay.Variables{"input": newItem(number)}
	}}
	updateLoad = writeLoad{"updateItem", updateMutation, func(item uuid.UUID, number, pass int) replay.Variables {
		return replay.Variables{"id": item, "value": newItem(2*number + pass)["value"]}
	}}
	dataLoad = writeLoad{"updateItem, `data`", dataMutation, func(item uuid.UUID, number, pass int) replay.Variables {
		return replay.Variables{"id": item, "data": replay.Variables{"number": number, "done": pass == 1}}
	}}
	shareLoad = writeLoad{"shareItem", shareMutation, func(item uuid.UUID, _, pass int) replay.Variables {
		return replay.Variables{"id": item, "user": guestID(0), "permission": []string{"READ", "WRITE"}[pass]}
	}}
)

func (w writeLoad) plan(owned [][]uuid.UUID) httpload.Plan {
	plan := make(httpload.Plan, len(owned))
	for user, items := range owned {
		token := tokenFor(seed.Subject(user + 1))
		for pass := range 2 {
			for number, item := range items {
				plan[user] = append(plan[user], httpload.NewRequest(token, w.query, w.variables(item, number, pass)))
			}
		}
	}
	return plan
}

func (b *bench) writeThroughput(ctx context.Context, out *report.Section) (err error) {
	var undo cleanup
	defer undo.run()
	recordings := []*recording{
		{name: "history and notification", history: true, notification: true}, {name: "history alone", history: true}, {name: "neither"},
	}
	for i, r := range recordings {
		if r.url, err = b.writable(ctx, &undo, "throughput_"+strconv.Itoa(i), b.lab.Default, 2); err != nil {
			return err
		}
		if r.gateway, err = b.serve(ctx, &undo, r.url); err != nil {
			return err
		}
		// Only now, since a gateway will not start with triggers disabled.
		if err := fixture.With(ctx, r.url, func(conn *pgx.Conn) error { return r.alter(ctx, conn) }); err != nil {
			return err
		}
	}
	// Without a subscriber, a gateway would not read the changes at all.
	if _, err := subscribe(ctx, &undo, recordings[0].gateway, []fixture.Caller{fixture.Guest(1)}); err != nil {
		return err
	}

	owned := b.small.Owned(connections)
	rows := [][]string{{"requests a second", recordings[0].name, recordings[1].name, recordings[2].name, "both ÷ neither"}}
	for _, write := range []writeLoad{createLoad, updateLoad, shareLoad} {
		rates, err := b.rates(ctx, mapped(recordings, func(r *recording) load { return loadOn(r.gateway, write.plan(owned)) })...)
		if err != nil {
			return err
		}
		rows = append(rows, report.Row(write.name, append(rates, rates[0]/rates[2])...))
	}
	for _, r := range recordings {
		if err := fixture.With(ctx, r.url, func(conn *pgx.Conn) error { return r.check(ctx, conn) }); err != nil {
			return err
		}
	}
	out.Say("### What history and notification cost")
	out.Say("Through HTTP, the %s strategy, %d connections. With notification, one subscriber is listening.", b.lab.Default, connections)
	out.Table(rows)
	return nil
}
