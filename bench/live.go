package main

import (
	"context"
	"errors"
	"strconv"
	"time"

	"github.com/google/uuid"
	"github.com/jackc/pgx/v5"

	"rowgate/bench/fixture"
	"rowgate/bench/httpload"
	"rowgate/bench/program"
	"rowgate/bench/replay"
	"rowgate/bench/report"
	"rowgate/internal/admin/seed"
)

// concerned is how many of the subscribers may read the item that is written.
const concerned = 10

// writeGap spaces single writes on both sides. Otherwise only the side that waits
// for its events would start each write on a cold processor.
const writeGap = 60 * time.Millisecond

// burstFactor is how many times more writes a back-to-back round makes.
const burstFactor = 10

// liveSide is a gateway, on a database of its own, whose one item is edited over and over.
type liveSide struct {
	gateway *program.Server
	item    uuid.UUID
	// audience is nil on the side without subscribers.
	audience audience
	edits    int

	answered, delivered, processor, burstProcessor samples
}

func (b *bench) openLiveSide(ctx context.Context, undo *cleanup, name string) (*liveSide, error) {
	side := &liveSide{item: b.small.Owned(1)[0][0]}
	url, err := b.writable(ctx, undo, name, b.lab.Default, b.subscribers)
	if err != nil {
		return nil, err
	}
	if err := fixture.With(ctx, url, func(conn *pgx.Conn) error { return fixture.ShareWithGuests(ctx, conn, side.item, concerned) }); err != nil {
		return nil, err
	}
	side.gateway, err = b.serve(ctx, undo, url)
	return side, err
}

// edit writes some times over one connection. With a gap, each write waits for it
// and until those concerned have heard; without, only the last one waits.
func (s *liveSide) edit(ctx context.Context, times int, gap, patience time.Duration) error {
	client, err := httpload.Dial(s.gateway.Port)
	if err != nil {
		return err
	}
	defer client.Close()
	for left := times; left > 0; left-- {
		s.edits++
		value := "edit " + strconv.Itoa(s.edits)
		request := httpload.NewRequest(tokenFor(seed.Subject(1)), updateMutation, replay.Variables{"id": s.item, "value": value})
		started := time.Now()
		if err := client.Send(&request); err != nil {
			return err
		}
		answered := time.Since(started)
		if s.audience != nil && (gap > 0 || left == 1) {
			if err := s.audience.hear(ctx, concerned, value, patience); err != nil {
				return err
			}
		}
		if gap > 0 {
			s.answered = append(s.answered, milliseconds(answered))
			s.delivered = append(s.delivered, milliseconds(time.Since(started)))
			time.Sleep(gap - time.Since(started))
		}
	}
	return nil
}

// prime edits until all have heard: a subscription that was still starting may miss the first edits.
func (s *liveSide) prime(ctx context.Context) (err error) {
	for range 30 {
		if err = s.edit(ctx, 1, 0, 2*time.Second); !errors.Is(err, context.DeadlineExceeded) {
			break
		}
	}
	return err
}

func (s *liveSide) round(ctx context.Context, writes, postgres int) error {
	used := func() float64 { return program.CPUSeconds(s.gateway.PID()) + program.CPUSeconds(postgres) }
	measure := func(into *samples, writes int, gap time.Duration) error {
		before := used()
		err := s.edit(ctx, writes, gap, time.Minute)
		*into = append(*into, 1000*(used()-before)/float64(writes))
		return err
	}
	return errors.Join(measure(&s.processor, writes, writeGap), measure(&s.burstProcessor, burstFactor*writes, 0))
}

// live compares a write that ten of many subscribers hear of with the same write when nobody subscribes.
func (b *bench) live(ctx context.Context, out *report.Section) error {
	var undo cleanup
	defer undo.run()
	quiet, err := b.openLiveSide(ctx, &undo, "live_quiet")
	if err != nil {
		return err
	}
	watched, err := b.openLiveSide(ctx, &undo, "live_watched")
	if err != nil {
		return err
	}
	// Warm first, so that the growth in memory is the subscribers' alone.
	if err := watched.round(ctx, b.liveWrites, b.lab.PID()); err != nil {
		return err
	}
	before, _ := program.Memory(watched.gateway.PID())
	guests := make([]fixture.Caller, b.subscribers)
	for number := range guests {
		guests[number] = fixture.Guest(number)
	}
	if watched.audience, err = subscribe(ctx, &undo, watched.gateway, guests); err != nil {
		return err
	}
	if err := watched.prime(ctx); err != nil {
		return err
	}

	for round := range 1 + b.rounds {
		for _, side := range []*liveSide{quiet, watched} {
			if err := side.round(ctx, b.liveWrites, b.lab.PID()); err != nil {
				return err
			}
			if round == 0 {
				side.answered, side.delivered, side.processor, side.burstProcessor = nil, nil, nil, nil
			}
		}
	}
	after, _ := program.Memory(watched.gateway.PID())

	target := report.AtMost(1.5)
	ratio := func(of func(*liveSide) samples) float64 { return of(watched).median() / of(quiet).median() }
	out.Say("One `updateItem` every %s, through HTTP, of an item that %d of the subscribers may read. Each has a WebSocket and a user of their own.",
		writeGap, concerned)
	out.Table([][]string{
		{"ms a write", "no subscribers", report.Count(b.subscribers) + " subscribers", "ratio, target " + target.String()},
		append(report.Row("until the writer is answered", quiet.answered.median(), watched.answered.median()),
			target.Judge(ratio(func(s *liveSide) samples { return s.answered }))),
		append(report.Row("processor time of gateway and Postgres, with ten deliveries a write", quiet.processor.median(), watched.processor.median()),
			target.Judge(ratio(func(s *liveSide) samples { return s.processor }))),
		append(report.Row("the same for writes back to back, whose events merge", quiet.burstProcessor.median(), watched.burstProcessor.median()),
			target.Judge(ratio(func(s *liveSide) samples { return s.burstProcessor }))),
		{"until all " + strconv.Itoa(concerned) + " have their event", "", report.Number(watched.delivered.median()), ""},
	})
	out.Say("The gateway's resident memory grew from %s to %s MiB: %s KiB a subscriber.",
		report.Number(before/mebibyte), report.Number(after/mebibyte), report.Number((after-before)/1024/float64(b.subscribers)))
	return nil
}
