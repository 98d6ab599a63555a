package main

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/google/uuid"
	"github.com/jackc/pgx/v5"

	"rowgate/bench/fixture"
	"rowgate/bench/program"
	"rowgate/bench/report"
)

// The upgrade reads every item into Postgres's buffers. Both sides must start with them there, laid out alike.
const readItemsSQL = `select count(value) from rowgate.items`

var errNoRelease = errors.New("give --released the released binary, as `make bench` does")

// version is one binary, on a database of its own.
type version struct {
	binary, url string
	gateway     *program.Server
}

// release compares this build with the released one, on data that has no folders.
func (b *bench) release(ctx context.Context, out *report.Section) (err error) {
	if b.released == "" {
		return errNoRelease
	}
	seeded := fixture.Released(b.big, b.released)
	if err := b.lab.Build(ctx, seeded); err != nil {
		return err
	}
	var undo cleanup
	defer undo.run()
	current, released := &version{binary: b.gateway}, &version{binary: b.released}
	versions := []*version{current, released}
	for i, v := range versions {
		if v.url, err = b.copyOf(ctx, &undo, fmt.Sprint("version_", i), seeded, 1); err != nil {
			return err
		}
	}
	upgrade, _, err := program.Run(program.Command(ctx, current.binary, "migrate", "--database-url", current.url))
	if err != nil {
		return err
	}
	for _, v := range versions {
		if err := fixture.With(ctx, v.url, func(conn *pgx.Conn) error { return fixture.Exec(ctx, conn, readItemsSQL) }); err != nil {
			return err
		}
		if v.gateway, err = b.serveBinary(ctx, &undo, v.binary, v.url); err != nil {
			return err
		}
	}

	rows := [][]string{{"requests a second", "this version", "the release", "target", "ratio"}}
	compare := func(name string, least float64, loads []load) error {
		rates, err := b.closeRates(ctx, loads...)
		if err == nil {
			rows = append(rows, judged(name, rates[0], rates[1], report.AtLeast(least)))
		}
		return err
	}
	survey := b.big.Survey().WithoutGroups()
	for _, q := range []*question{askByID, askNewest, askCount} {
		loads := make([]load, len(versions))
		for i, v := range versions {
			if loads[i], err = checkedLoad(v.gateway, survey, q, q.graphQL, ourTokens); err != nil {
				return fmt.Errorf("%s: %w", v.binary, err)
			}
		}
		if err := compare(q.name, 0.9, loads); err != nil {
			return err
		}
	}
	owned, writesBegan := b.big.Owned(connections), time.Now()
	// An item's first edit finds its page full, and so enters every index anew. Later ones mostly do not.
	const few = 10
	again := dataLoad
	again.name = "the same, again and again on a few items"
	for _, write := range []struct {
		writeLoad
		items [][]uuid.UUID
		least float64
	}{
		{createLoad, owned, 0.9}, {dataLoad, owned, 0.8},
		{again, mapped(owned, func(items []uuid.UUID) []uuid.UUID { return items[len(items)-few:] }), 0.8},
		{shareLoad, owned, 0.9},
	} {
		if err := compare(write.name, write.least, mapped(versions, func(v *version) load { return loadOn(v.gateway, write.plan(write.items)) })); err != nil {
			return err
		}
	}
	for _, v := range versions {
		if err := v.checkWrites(ctx, writesBegan); err != nil {
			return err
		}
	}

	out.Say("The %s strategy at %s items, over %d connections. `gateway migrate` upgraded the release's database in %s seconds.",
		b.lab.Default, report.Count(b.big.Size()), connections, report.Number(upgrade.Seconds()))
	out.Table(rows)
	return nil
}

// checkWrites requires that every connection's user has created an item, and shared one.
func (v *version) checkWrites(ctx context.Context, since time.Time) error {
	return fixture.With(ctx, v.url, func(conn *pgx.Conn) error {
		var creators, sharers int
		err := conn.QueryRow(ctx, `select (select count(distinct created_by) from rowgate.items where created_at >= $1),
			(select count(distinct created_by) from rowgate.items join rowgate.grants on item_id = id where principal_id = $2)`,
			since, fixture.Guest(0).ID()).Scan(&creators, &sharers)
		if err == nil && (creators != connections || sharers != connections) {
			err = fmt.Errorf("%s: of %d users, %d created an item and %d shared one", v.binary, connections, creators, sharers)
		}
		return err
	})
}
