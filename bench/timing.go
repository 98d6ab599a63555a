package main

import (
	"context"
	"math"
	"slices"
	"time"

	"rowgate/bench/report"
)

const (
	minRuns, maxRuns = 3, 101
	// An operation as slow as longRun varies too little to be worth repeating.
	longRun = time.Second
)

// samples are repeated measurements of one thing.
type samples []float64

func (s samples) median() float64 {
	if len(s) == 0 {
		return math.NaN()
	}
	sorted := slices.Sorted(slices.Values(s))
	return (sorted[len(s)/2] + sorted[(len(s)-1)/2]) / 2
}

func milliseconds(d time.Duration) float64 { return d.Seconds() * 1000 }

// trial is an operation to time. The run's number counts from zero.
type trial struct {
	run func(ctx context.Context, number int) (time.Duration, error)
	// limit, if set, bounds the runs more tightly than maxRuns.
	limit int

	times samples
	spent time.Duration
}

// ms returns the median in milliseconds.
func (t *trial) ms() float64 { return t.times.median() }

func (t *trial) done(budget time.Duration) bool {
	runs := len(t.times)
	return runs == maxRuns || runs > 0 && (runs == t.limit || budget == 0) ||
		t.spent > budget && (runs >= minRuns || t.spent > time.Duration(runs)*longRun)
}

// interleave runs the trials in turn, round after round, until each has used its budget.
func interleave(ctx context.Context, budget time.Duration, trials []*trial) error {
	for number := range maxRuns {
		for _, each := range trials {
			if each.done(budget) {
				continue
			}
			took, err := each.run(ctx, number)
			if err != nil {
				return err
			}
			each.times, each.spent = append(each.times, milliseconds(took)), each.spent+took
		}
	}
	return nil
}

// load keeps a server busy for a while, and returns requests a second.
type load func(context.Context, time.Duration) (float64, error)

// rates warms the loads, runs them in turn for each round, and returns their medians.
func (b *bench) rates(ctx context.Context, loads ...load) ([]float64, error) {
	measured := make([]samples, len(loads))
	for range 1 + b.rounds {
		for i, each := range loads {
			rate, err := each(ctx, b.window)
			if err != nil {
				return nil, err
			}
			measured[i] = append(measured[i], rate)
		}
	}
	medians := make([]float64, len(loads))
	for i := range medians {
		medians[i] = measured[i][1:].median()
	}
	return medians, nil
}

// closeRates is for loads whose rates are near each other: its turns are shorter, and more.
func (b *bench) closeRates(ctx context.Context, loads ...load) ([]float64, error) {
	finer := *b
	finer.window, finer.rounds = b.window/4, 5*b.rounds
	return finer.rates(ctx, loads...)
}

// judged is a row of two measurements, the target for their ratio if it has one, and the ratio.
func judged(label string, this, against float64, target report.Target) []string {
	row := report.Row(label, this, against)
	if target == (report.Target{}) {
		return append(row, "", report.Number(this/against)+"×")
	}
	return append(row, target.String(), target.Judge(this/against))
}

func mapped[From, To any](list []From, convert func(From) To) []To {
	converted := make([]To, len(list))
	for i, each := range list {
		converted[i] = convert(each)
	}
	return converted
}

// cleanup undoes things in reverse order.
type cleanup []func()

func (c *cleanup) add(undo func()) { *c = append(*c, undo) }

func (c *cleanup) run() {
	for _, undo := range slices.Backward(*c) {
		undo()
	}
}
