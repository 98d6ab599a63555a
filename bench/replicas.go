package main

import (
	"context"
	"fmt"
	"time"

	"rowgate/bench/fixture"
	"rowgate/bench/httpload"
	"rowgate/bench/program"
	"rowgate/bench/report"
	"rowgate/internal/dev/localpg"
)

// replicaBuffers is enough for the small world, in each of two servers.
const replicaBuffers = "512MB"

// readTally is what a gateway's reads came to, over all its runs but the first.
type readTally struct {
	runs                                 int
	onPrimary, onReplica, primarySeconds float64
}

// counting wraps a load, to add up its reads and the primary's processor time.
func (t *readTally) counting(run load, gateway *program.Server, primary int) load {
	look := func(ctx context.Context, sign float64) error {
		onPrimary, err := metric(ctx, gateway, `rowgate_reads_total{target="primary"}`)
		if err != nil {
			return err
		}
		onReplica, err := metric(ctx, gateway, `rowgate_reads_total{target="replica"}`)
		t.onPrimary += sign * onPrimary
		t.onReplica += sign * onReplica
		t.primarySeconds += sign * program.CPUSeconds(primary)
		return err
	}
	return func(ctx context.Context, window time.Duration) (float64, error) {
		if t.runs++; t.runs == 1 {
			return run(ctx, window)
		}
		if err := look(ctx, -1); err != nil {
			return 0, err
		}
		rate, err := run(ctx, window)
		if err != nil {
			return 0, err
		}
		return rate, look(ctx, +1)
	}
}

func (t *readTally) msPerRead() float64 { return 1000 * t.primarySeconds / (t.onPrimary + t.onReplica) }

// replicas has a cluster of its own, since a replica copies all of its primary.
func (b *bench) replicas(ctx context.Context, out *report.Section) error {
	var undo cleanup
	defer undo.run()
	primary, err := fixture.OpenLab(ctx, "", replicaBuffers)
	if err != nil {
		return err
	}
	undo.add(func() { _ = primary.Close() }) // Its data is thrown away.
	database := fixture.Rowgate(b.small, primary.Default)
	if err := primary.Build(ctx, database); err != nil {
		return err
	}
	replica, err := primary.OpenReplica(ctx, localpg.Options{Settings: fixture.Settings(replicaBuffers)})
	if err != nil {
		return err
	}
	undo.add(func() { _ = replica.Close() })

	alone, err := b.serve(ctx, &undo, primary.OwnerURL(database.Name()))
	if err != nil {
		return err
	}
	helped, err := b.serve(ctx, &undo, primary.OwnerURL(database.Name()), "--replica-url", replica.OwnerURL(database.Name()))
	if err != nil {
		return err
	}
	if err := await(ctx, helped, "rowgate_replicas_in_use", 1); err != nil {
		return err
	}
	var reads []httpload.Request
	survey := b.small.Survey()
	for _, q := range httpQuestions {
		requests, err := checkedRequests(helped, survey, q.question, q.graphQL, ourTokens)
		if err != nil {
			return err
		}
		reads = append(reads, requests...)
	}

	rows := [][]string{{
		"writes", "reads on the replica", "primary's ms a read, alone", "with the replica", "ratio", "requests a second, alone", "with the replica",
	}}
	for _, percent := range []int{0, 1, 10} {
		var without, with readTally
		plan := mixedPlan(reads, percent)
		rates, err := b.rates(ctx,
			without.counting(loadOn(alone, plan), alone, primary.PID()), with.counting(loadOn(helped, plan), helped, primary.PID()))
		if err != nil {
			return err
		}
		rows = append(rows, []string{
			fmt.Sprintf("%d%%", percent), report.Number(100*with.onReplica/(with.onReplica+with.onPrimary)) + "%",
			report.Number(without.msPerRead()), report.Number(with.msPerRead()), report.Number(with.msPerRead()/without.msPerRead()) + "×",
			report.Number(rates[0]), report.Number(rates[1]),
		})
	}
	out.Say("Look-ups, pages and counts in equal parts, with `createItem` as the write, at %s items over %d connections. "+
		"The primary's work is all its processor time, writes and streaming included, divided by the reads. "+
		"Both servers have `shared_buffers` %s and share the same cores, so the replica adds no capacity here.",
		report.Count(b.small.Size()), connections, replicaBuffers)
	out.Table(rows)
	return nil
}

// mixedPlan spreads writes evenly among the reads, each connection at its own beat.
func mixedPlan(reads []httpload.Request, percent int) httpload.Plan {
	token := ourTokens(fixture.Guest(0))
	length := 100 * len(reads)
	plan := make(httpload.Plan, connections)
	for connection := range plan {
		read := connection
		for turn := range length {
			if (turn+connection*100/connections)*percent%100 < percent {
				plan[connection] = append(plan[connection], httpload.NewRequest(token, createMutation, map[string]any{"input": newItem(turn)}))
			} else {
				read++
				plan[connection] = append(plan[connection], reads[read%len(reads)])
			}
		}
	}
	return plan
}
