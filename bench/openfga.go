package main

import (
	"context"
	"errors"
	"io/fs"
	"log"
	"os"
	"slices"

	"github.com/jackc/pgx/v5"

	"rowgate/bench/fixture"
	"rowgate/bench/httpload"
	"rowgate/bench/openfga"
	"rowgate/bench/report"
)

// Of a forest's people, askers ask. Each looks up lookUps items that they see, and as many from anywhere.
const askers, lookUps = 16, 10

// duel is the same questions, put to each server.
type duel struct{ ours, theirs []httpload.Request }

func (d *duel) add(ours, theirs httpload.Request) {
	d.ours, d.theirs = append(d.ours, ours), append(d.theirs, theirs)
}

func checkedRequest(caller fixture.Caller, query string, p posed) httpload.Request {
	return httpload.NewRequest(ourTokens(caller), query, p.variables).Requiring(func(body []byte) error { return p.check(partsOf(body)) })
}

// againstOpenFGA compares the real binary with OpenFGA, which holds the same folders, groups and shares.
func (b *bench) againstOpenFGA(ctx context.Context, out *report.Section) error {
	if _, err := os.Stat(b.openFGA); errors.Is(err, fs.ErrNotExist) {
		log.Print("OpenFGA is not installed, so its rows are left out: `make bench-openfga` installs it")
		out.Say("OpenFGA was not installed, so its rows are left out.")
		return nil
	}
	forest := fixture.NewProjects(b.shrink)
	database := forest.Recipe()
	if err := b.lab.Build(ctx, database); err != nil {
		return err
	}
	var undo cleanup
	defer undo.run()
	gateway, err := b.serve(ctx, &undo, b.lab.OwnerURL(database.Name()))
	if err != nil {
		return err
	}
	peer, err := b.serveOpenFGA(ctx, &undo, forest.Forest)
	if err != nil {
		return err
	}

	var allowed, refused, lists duel
	var sizes samples
	for asker := range askers {
		caller := forest.People[asker*len(forest.People)/askers]
		seen := forest.Sees(caller)
		sizes = append(sizes, float64(len(seen)))
		lists.add(checkedRequest(caller, askNewest.graphQL, posed{answer: newestOf(pageSize, seen, nil)}), peer.ListObjects(caller, seen))
		for i := range lookUps {
			id := seen[i*len(seen)/lookUps].ID
			allowed.add(checkedRequest(caller, askByID.graphQL, byID(id, id.String())), peer.Check(caller, id, true))
			if other := forest.Nodes[asker*lookUps+i]; !slices.Contains(seen, other.Ref) {
				refused.add(checkedRequest(caller, askByID.graphQL, byID(other.ID)), peer.Check(caller, other.ID, false))
			}
		}
	}

	rows := [][]string{{"requests a second", "Rowgate", "OpenFGA", "target", "ratio"}}
	for _, each := range []struct {
		label string
		duel
		target report.Target
	}{
		{"by id ÷ Check", allowed, report.AtLeast(5)},
		{"the same, for a hidden item", refused, report.Target{}},
		{"newest 20 ÷ ListObjects", lists, report.AtLeast(100)},
	} {
		if err := errors.Join(httpload.SendAll(gateway.Port, each.ours), httpload.SendAll(peer.Port, each.theirs)); err != nil {
			return err
		}
		rates, err := b.rates(ctx, loadOn(gateway, httpload.Mixed(connections, each.ours)), loadOn(peer.Server, httpload.Mixed(connections, each.theirs)))
		if err != nil {
			return err
		}
		rows = append(rows, judged(each.label, rates[0], rates[1], each.target))
	}
	out.Say("The column strategy at %s items, over %d connections; OpenFGA %s. The %d callers each see from %s to %s items.",
		report.Count(len(forest.Nodes)), connections, peer.Version, askers, report.Count(int(slices.Min(sizes))), report.Count(int(slices.Max(sizes))))
	out.Table(rows)
	return nil
}

func (b *bench) serveOpenFGA(ctx context.Context, undo *cleanup, forest *fixture.Forest) (*openfga.Server, error) {
	const name = "openfga"
	url, err := b.lab.Scratch(ctx, name, "template1")
	if err != nil {
		return nil, err
	}
	undo.add(func() { _ = b.lab.Drop(context.WithoutCancel(ctx), name) }) // The next run drops what is left.
	peer, err := openfga.Serve(ctx, b.openFGA, b.scratch, url)
	if err != nil {
		return nil, err
	}
	undo.add(peer.Stop)
	analyze := func() error {
		return fixture.With(ctx, url, func(conn *pgx.Conn) error { return fixture.Exec(ctx, conn, `vacuum (analyze)`) })
	}
	if err := peer.Load(forest, analyze); err != nil {
		return nil, err
	}
	return peer, analyze()
}
