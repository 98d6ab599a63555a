package main

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"syscall"
	"time"

	"rowgate/graph"
	"rowgate/internal/auth"
	"rowgate/internal/db"
	"rowgate/internal/dev/playground"
	"rowgate/internal/server"
	"rowgate/internal/server/telemetry"
	"rowgate/internal/tables"
)

const traceFlushTimeout = 5 * time.Second

var errListenAddress = errors.New("--listen must be a host and a port, such as 127.0.0.1:8080")

// openListener checks the flags and takes the port, so that both fail before any slow work.
func (o *servingOptions) openListener() (net.Listener, error) {
	if err := o.server.Validate(); err != nil {
		return nil, err
	}
	listener, err := net.Listen("tcp", o.listen)
	if _, malformed := errors.AsType[*net.AddrError](err); malformed {
		return nil, errListenAddress
	}
	switch {
	case errors.Is(err, syscall.EADDRINUSE):
		return nil, fmt.Errorf("%s is in use: stop what listens there, or choose another port with --listen", o.listen)
	case err != nil:
		return nil, fmt.Errorf("%w: choose another address with --listen", err)
	}
	return listener, nil
}

func urlOf(listener net.Listener) string { return "http://" + listener.Addr().String() }

// service is the parts of a gateway, put together the same way for serve and dev.
type service struct {
	options  *servingOptions
	log      *slog.Logger
	verifier *auth.Verifier
	tracing  *telemetry.Tracing
	store    *db.Store
	executor *graph.Executor
	// stopFollowing ends the watch for changes to the protected tables.
	stopFollowing context.CancelFunc
}

func (o *servingOptions) openService(ctx context.Context, log *slog.Logger) (_ *service, err error) {
	s := &service{options: o, log: log, stopFollowing: func() {}}
	o.auth.RefuseGuests = o.noAnonymous
	if s.verifier, err = auth.NewVerifier(ctx, o.auth, log); err != nil {
		return nil, err
	}
	if s.tracing, err = telemetry.Start(ctx, o.telemetry, log); err != nil {
		return nil, err
	}
	o.database.Tracer, o.database.Log = s.tracing.SQLTracer(), log
	if s.store, err = db.Open(ctx, o.database); err != nil {
		s.flushTraces(ctx)
		return nil, err
	}
	if err := requireProtected(ctx, o.database.URL, log); err != nil {
		s.close(ctx)
		return nil, err
	}
	s.executor = graph.NewExecutor(s.store, o.limits, log)
	following, stop := context.WithCancel(ctx)
	s.stopFollowing = stop
	if err := tables.Follow(following, s.store, graph.BuiltIn{}, s.executor, log); err != nil {
		s.close(ctx)
		return nil, err
	}
	return s, nil
}

// serve answers until ctx ends, then lets running requests finish.
func (s *service) serve(ctx context.Context, listener net.Listener, demoUsers []playground.User) error {
	config := s.options.server
	config.AllowAnonymous = !s.options.noAnonymous
	config.AccessLog = !s.options.noAccessLog
	config.Metrics = !s.options.noMetrics
	config.Tracing = s.tracing
	if s.options.playground {
		config.Playground = playground.Handler(demoUsers, func() string { return tables.FirstQuery(s.executor.Schema()) })
	}
	go holdHeapDown(ctx, config.MaxInflightBytes)
	return server.New(config, s.store, s.executor, s.verifier, s.log).Serve(ctx, listener)
}

func (s *service) close(ctx context.Context) {
	s.stopFollowing()
	s.store.Close()
	s.flushTraces(ctx)
}

func (s *service) flushTraces(ctx context.Context) {
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), traceFlushTimeout)
	defer cancel()
	if err := s.tracing.Shutdown(ctx); err != nil {
		s.log.WarnContext(ctx, "some traces were not sent", "error", err)
	}
}
