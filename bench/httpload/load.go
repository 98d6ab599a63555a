package httpload

import (
	"context"
	"slices"
	"sync/atomic"
	"time"

	"golang.org/x/sync/errgroup"
)

// Plan lists, for each connection, the requests that it goes round.
type Plan [][]Request

// Mixed gives each connection all the requests, from a different start.
func Mixed(connections int, requests []Request) Plan {
	plan := make(Plan, connections)
	for i := range plan {
		plan[i] = rotated(requests, i)
	}
	return plan
}

func rotated(requests []Request, by int) []Request {
	start := by % len(requests)
	return slices.Concat(requests[start:], requests[:start])
}

// SendAll makes each request once, in turn.
func SendAll(port int, requests []Request) error {
	client, err := Dial(port)
	if err != nil {
		return err
	}
	defer client.Close()
	for i := range requests {
		if err := client.Send(&requests[i]); err != nil {
			return err
		}
	}
	return nil
}

// Run keeps one request in flight on each connection for the duration, and
// returns answers a second. The first answer with an error ends it.
func (p Plan) Run(ctx context.Context, port int, duration time.Duration) (float64, error) {
	clients := make([]*Client, len(p))
	for i := range clients {
		client, err := Dial(port)
		if err != nil {
			return 0, err
		}
		defer client.Close()
		clients[i] = client
	}

	var answered atomic.Int64
	group, ctx := errgroup.WithContext(ctx)
	started := time.Now()
	for i, requests := range p {
		group.Go(func() error {
			turn := 0
			// The next run goes on from here: starting over would repeat writes that then change nothing.
			defer func() { p[i] = rotated(requests, turn) }()
			for ctx.Err() == nil {
				if err := clients[i].Send(&requests[turn%len(requests)]); err != nil {
					return err
				}
				turn++
				if answered.Add(1); time.Since(started) >= duration {
					return nil
				}
			}
			return ctx.Err()
		})
	}
	err := group.Wait()
	return float64(answered.Load()) / time.Since(started).Seconds(), err
}
