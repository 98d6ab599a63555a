package main

import (
	"context"
	"errors"
	"runtime"
	"sync/atomic"
	"time"

	"github.com/jackc/pgx/v5"
	"golang.org/x/sync/errgroup"

	"rowgate/bench/fixture"
	"rowgate/bench/httpload"
	"rowgate/bench/program"
	"rowgate/bench/report"
)

// creators is few, or they would leave a move so little of the processors that it took minutes.
const creators = 4

// mover moves the heavy cargo to and fro.
type mover struct {
	*folderRun
	// backend is the process in Postgres that does it.
	backend int
	moves   int
	// shares is the part of all the processors' time that it took, in each round.
	shares samples
}

// createsBesideMoves compares the rate of creates in one tree, through HTTP, with and without moves between two others.
func (f *folderRun) createsBesideMoves(ctx context.Context, out *report.Section) error {
	folder, cargo, m := f.forest.Large.Folder, f.forest.Heavy, &mover{folderRun: f}
	if err := fixture.With(ctx, f.url, func(conn *pgx.Conn) error {
		var sameLock bool
		// Until the gateway starts, the only other connection in use is the product's.
		err := conn.QueryRow(ctx, `select rowgate_private.tree_lock($1) in (rowgate_private.tree_lock($2), rowgate_private.tree_lock($3)),
			(select pid from pg_stat_activity where datname = current_database() and pid <> pg_backend_pid() order by query_start desc limit 1)`,
			folder.ID, cargo.Trees[0].ID, cargo.Trees[1].ID).Scan(&sameLock, &m.backend)
		if sameLock {
			return errors.New("the creates' tree shares its lock with one of the moves'")
		}
		return err
	}); err != nil {
		return err
	}
	var undo cleanup
	defer undo.run()
	gateway, err := f.serve(ctx, &undo, f.url)
	if err != nil {
		return err
	}
	requests := make([]httpload.Request, 1000)
	for i, token := 0, ourTokens(fixture.Keeper); i < len(requests); i++ {
		requests[i] = httpload.NewRequest(token, createMutation, newItemIn(folder, i))
	}
	creates := loadOn(gateway, httpload.Mixed(creators, requests))
	rates, err := f.rates(ctx, creates, m.beside(creates))
	if err != nil {
		return err
	}

	alone, beside, share := rates[0], rates[1], m.shares[1:].median()
	out.Say("Creates in one tree, through HTTP over %d connections, while a folder of %s moves between two others. The moves took %s%% of the processors' time.",
		creators, report.Count(cargo.Size), report.Number(100*share))
	out.Table([][]string{
		{"creates a second", "beside moves", "against", "target", "ratio"},
		judged("÷ their rate alone", beside, alone, report.Target{}),
		judged("÷ that rate, less the moves' part", beside, alone*(1-share), report.AtLeast(0.8)),
	})
	return nil
}

// beside runs a load from the start of one move to the end of another, at least a window later.
func (m *mover) beside(creates load) load {
	return func(ctx context.Context, window time.Duration) (float64, error) {
		var moved atomic.Bool
		var created, seconds float64
		started, usedBefore := time.Now(), program.CPUSeconds(m.backend)
		group, during := errgroup.WithContext(ctx)
		group.Go(func() error {
			defer moved.Store(true)
			for first := m.moves; m.moves == first || time.Since(started) < window; m.moves++ {
				if _, err := move(during, m.product, m.forest.Heavy, m.moves); err != nil {
					return err
				}
			}
			return nil
		})
		group.Go(func() error {
			for seconds == 0 || !moved.Load() {
				began := time.Now()
				rate, err := creates(during, window/10)
				if err != nil {
					return err
				}
				took := time.Since(began).Seconds()
				created, seconds = created+rate*took, seconds+took
			}
			return nil
		})
		if err := group.Wait(); err != nil {
			return 0, err
		}
		m.shares = append(m.shares, (program.CPUSeconds(m.backend)-usedBefore)/seconds/float64(runtime.NumCPU()))
		return created / seconds, m.checkMove(ctx, m.forest.Heavy, m.moves-1)
	}
}
