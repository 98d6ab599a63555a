package main

import (
	"context"
	"fmt"
	"log"
	"strconv"
	"sync"
	"sync/atomic"
	"time"

	"rowgate/bench/program"
	"rowgate/bench/report"
)

const (
	// memoryBound is what the gateway must stay under with its defaults.
	memoryBound = 768e6
	// memoryCap stands for a container's limit: a gateway that reaches it is killed.
	memoryCap = 2 << 30
	// crowdPatience ends a load whatever happens.
	crowdPatience = 90 * time.Second
	probeGap      = 50 * time.Millisecond
)

// crowdResult is how a gateway bore one load.
type crowdResult struct {
	peak            float64
	killed          bool
	served, refused atomic.Int64
	// The probes are a bystander's small requests during the load.
	probes       samples
	failedProbes int
}

// memory sends each kind of large request from many connections at once, to a new gateway each time.
func (b *bench) memory(ctx context.Context, out *report.Section) error {
	target := report.AtMost(1)
	rows := [][]string{{
		"each connection sends", "peak resident memory, MB", "÷ 768 MB, target " + target.String(), "served", "refused or dropped",
		"small requests answered", "their median, ms",
	}}
	for _, load := range crowds() {
		result, err := b.bear(ctx, load)
		if err != nil {
			return fmt.Errorf("%s: %w", load.name, err)
		}
		peak := report.Number(result.peak / 1e6)
		if result.killed {
			peak = "killed at " + peak
		}
		log.Printf("%s: %s MB", load.name, peak)
		rows = append(rows, []string{
			load.name, peak, target.Judge(result.peak / memoryBound), report.Count(result.served.Load()), report.Count(result.refused.Load()),
			fmt.Sprintf("%d of %d", len(result.probes)-result.failedProbes, len(result.probes)), report.Number(result.probes.median()),
		})
	}
	out.Say("%d connections at once, each with one request that is within every limit. Meanwhile another user asks for `itemCount` every %s.",
		b.crowd, probeGap)
	out.Table(rows)
	return nil
}

func (b *bench) bear(ctx context.Context, load crowd) (*crowdResult, error) {
	var undo cleanup
	defer undo.run()
	url, err := b.lab.Scratch(ctx, "memory", "template0")
	if err != nil {
		return nil, err
	}
	undo.add(func() { _ = b.lab.Drop(context.WithoutCancel(ctx), "memory") }) // The next run drops what is left.
	if _, _, err := program.Run(program.Command(ctx, b.gateway, "migrate", "--database-url", url)); err != nil {
		return nil, err
	}
	gateway, err := b.serve(ctx, &undo, url)
	if err != nil {
		return nil, err
	}
	ctx, cancel := context.WithTimeout(ctx, crowdPatience)
	defer cancel()
	for _, body := range load.setUp {
		if served, err := post(ctx, gateway, crowdUser, body); err != nil || !served {
			return nil, fmt.Errorf("the set-up was not served: %w", err)
		}
	}

	result := &crowdResult{}
	var senders, watchers sync.WaitGroup
	var failure atomic.Pointer[error]
	for number := range b.crowd {
		user := crowdUser
		if load.manyUsers {
			user += strconv.Itoa(number)
		}
		senders.Go(func() {
			served, err := load.send(ctx, gateway, user, load.body(number))
			switch {
			case err != nil:
				failure.CompareAndSwap(nil, &err)
			case served:
				result.served.Add(1)
			default:
				result.refused.Add(1)
			}
		})
	}
	watchers.Go(func() { result.watchMemory(ctx, gateway) })
	watchers.Go(func() { result.probe(ctx, gateway) })
	senders.Wait()
	cancel()
	watchers.Wait()
	if err := failure.Load(); err != nil && !result.killed {
		return nil, *err
	}
	return result, nil
}

func (r *crowdResult) watchMemory(ctx context.Context, gateway *program.Server) {
	for ended := false; !ended; time.Sleep(10 * time.Millisecond) {
		ended = ctx.Err() != nil
		if _, r.peak = program.Memory(gateway.PID()); r.peak > memoryCap {
			r.killed = true
			gateway.Stop()
			return
		}
	}
}

func (r *crowdResult) probe(ctx context.Context, gateway *program.Server) {
	body := requestBody(`{ itemCount }`, `{}`)
	for first := true; first || ctx.Err() == nil; first = false {
		started := time.Now()
		served, err := post(context.WithoutCancel(ctx), gateway, "bystander", body)
		r.probes = append(r.probes, milliseconds(time.Since(started)))
		if err != nil || !served {
			r.failedProbes++
		}
		time.Sleep(probeGap)
	}
}
