package server

import (
	"context"
	"encoding/json"
	"log/slog"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/promauto"
	"github.com/vektah/gqlparser/v2/gqlerror"

	"rowgate/internal/auth"
	"rowgate/internal/db"
	"rowgate/internal/engine"
	"rowgate/internal/live"
)

// keepAliveEvery is under the 30 seconds after which some proxies drop a quiet connection.
const keepAliveEvery = 25 * time.Second

const keyWithdrawn = "the token's signing key has been withdrawn"

// streams is what WebSockets and event streams share.
type streams struct {
	hub       *live.Hub
	keepAlive time.Duration
	// closing ends when the server shuts down.
	closing  context.Context
	closeAll context.CancelFunc
	// sockets counts the connections that http.Server no longer tracks.
	sockets sync.WaitGroup

	openSockets, openEventStreams atomic.Int64
	sent                          prometheus.Counter
}

func newStreams(store *db.Store, directURL string, registry prometheus.Registerer, log *slog.Logger) *streams {
	s := &streams{hub: live.NewHub(store, directURL, log), keepAlive: keepAliveEvery}
	s.closing, s.closeAll = context.WithCancel(context.Background())

	add := promauto.With(registry)
	for transport, open := range map[string]*atomic.Int64{"websocket": &s.openSockets, "sse": &s.openEventStreams} {
		add.NewGaugeFunc(prometheus.GaugeOpts{
			Name: "rowgate_stream_connections", Help: "Open WebSockets and event streams.",
			ConstLabels: prometheus.Labels{"transport": transport},
		}, func() float64 { return float64(open.Load()) })
	}
	add.NewGaugeFunc(prometheus.GaugeOpts{Name: "rowgate_subscriptions", Help: "Running subscriptions."},
		func() float64 { return float64(s.hub.Stats().Subscribers) })
	add.NewGaugeFunc(prometheus.GaugeOpts{Name: "rowgate_listener_connected", Help: "1 while changes are being read from Postgres."},
		func() float64 {
			if s.hub.Stats().Listening {
				return 1
			}
			return 0
		})
	s.sent = add.NewCounter(prometheus.CounterOpts{
		Name: "rowgate_stream_results_total", Help: "Events and other results sent over WebSockets and event streams.",
	})
	return s
}

// awaitSockets waits until every socket has closed, or ctx ends.
func (s *streams) awaitSockets(ctx context.Context) error {
	closed := make(chan struct{})
	go func() {
		s.sockets.Wait()
		close(closed)
	}()
	select {
	case <-closed:
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}

// writeDeadline is when a write that starts now must be over. It is not ok once the caller's token has expired.
func (s *Server) writeDeadline(caller *auth.Caller) (deadline time.Time, ok bool) {
	now := time.Now()
	deadline = now.Add(s.cfg.WriteTimeout)
	if caller != nil && caller.ExpiresAt.Before(deadline) {
		deadline = caller.ExpiresAt
	}
	return deadline, now.Before(deadline)
}

// appendResult adds a response as one line of JSON, and counts it.
func (s *Server) appendResult(message []byte, response engine.Response) []byte {
	s.streams.sent.Inc()
	// The spare room keeps the bytes that close a message from copying a long one again.
	const framing = 16
	message = append(slices.Grow(message, len(response.Data)+framing), '{')
	if len(response.Errors) > 0 {
		message = s.appendErrors(append(message, `"errors":`...), response.Errors)
		if response.Data != nil {
			message = append(message, ',')
		}
	}
	if response.Data != nil {
		message = append(append(message, `"data":`...), response.Data...)
	}
	return append(message, '}')
}

func (s *Server) appendErrors(message []byte, errs gqlerror.List) []byte {
	s.metrics.errors.WithLabelValues(string(codeOf(errs[0]))).Inc()
	encoded, _ := json.Marshal(errs) // They hold only text and numbers.
	return append(message, encoded...)
}
