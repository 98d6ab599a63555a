package live

import (
	"context"
	"sync/atomic"
	"time"

	"rowgate/internal/db"
)

const (
	// pace is the least time between two reads, which bounds what forged notifications cost.
	pace = 50 * time.Millisecond
	// busyPace is the time after a read that found busyFrom changes. It turns a
	// burst into one transaction for each subscriber.
	busyPace = 200 * time.Millisecond
	busyFrom = 4
	// longestWait is between two reads when nothing is notified.
	longestWait = time.Second
	// longestRetry is between two attempts to reach the database.
	longestRetry = 2 * time.Second
)

// listener reads changes for a hub, and reconnects until it is stopped.
type listener struct {
	hub  *Hub
	stop context.CancelFunc
	// ready closes at the first connection.
	ready     chan struct{}
	connected atomic.Bool
}

func startListener(hub *Hub) *listener {
	ctx, stop := context.WithCancel(context.Background())
	l := &listener{hub: hub, stop: stop, ready: make(chan struct{})}
	go l.run(ctx)
	return l
}

func (l *listener) run(ctx context.Context) {
	first, reported := true, false
	for retry := pace; ; retry = min(2*retry, longestRetry) {
		feed, err := l.hub.store.OpenFeed(ctx, l.hub.directURL)
		if err == nil {
			l.connected.Store(true)
			if first {
				close(l.ready)
			} else {
				// Not sooner: a client that queried during the gap would miss the rest of it.
				l.hub.resyncAll()
			}
			opened := time.Now()
			err = l.follow(ctx, feed)
			l.connected.Store(false)
			feed.Close()
			first, reported = false, false
			if time.Since(opened) > longestRetry {
				retry = pace
			}
		}
		if ctx.Err() == nil && !reported {
			l.hub.log.WarnContext(ctx, "cannot read changes; subscribers get RESYNC once that works again", "error", err)
			reported = true
		}
		if !pause(ctx, retry) {
			return
		}
	}
}

// follow polls while changes keep coming, which spares writers their NOTIFY, and
// waits for one when they stop. The waits start short, for the sake of writers
// who were already under way.
func (l *listener) follow(ctx context.Context, feed *db.Feed) error {
	for wait := pace; ; {
		rows, err := feed.Read(ctx)
		if err != nil {
			return err
		}
		nextRead := time.Now().Add(pace)
		if len(rows) >= busyFrom {
			nextRead = time.Now().Add(busyPace)
		}
		if len(rows) > 0 {
			l.hub.route(l, netChanges(rows, feed.Restricted))
		}

		waiting, err := feed.WantNotice(ctx, len(rows) == 0)
		if err != nil {
			return err
		}
		if !waiting {
			wait = pace
		} else {
			if err := feed.Wait(ctx, wait); err != nil {
				return err
			}
			if wait = min(2*wait, longestWait); l.hub.followersOfRows.Load() > 0 {
				// The application's writes come with no notice.
				wait = min(wait, busyPace)
			}
		}
		if !pause(ctx, time.Until(nextRead)) {
			return ctx.Err()
		}
	}
}

// pause reports whether ctx outlasted the wait.
func pause(ctx context.Context, length time.Duration) bool {
	select {
	case <-time.After(length):
	case <-ctx.Done():
	}
	return ctx.Err() == nil
}
