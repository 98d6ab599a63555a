// Package server is the gateway's HTTP side: routes, GraphQL over HTTP,
// authentication, rate limits, logs and metrics.
package server

import (
	"context"
	"fmt"
	"log/slog"
	"net"
	"net/http"
	"net/netip"
	"runtime/debug"
	"strings"
	"sync/atomic"
	"time"

	"github.com/rs/cors"
	"golang.org/x/sync/singleflight"

	"rowgate/internal/auth"
	"rowgate/internal/common/fault"
	"rowgate/internal/common/requestid"
	"rowgate/internal/db"
	"rowgate/internal/engine"
)

// maxHeaderBytes holds the largest token and a long query string.
const maxHeaderBytes = 2 * auth.MaxTokenBytes

// route names a handler in logs, metrics and traces, where a client's own path never appears.
type route string

const (
	routeGraphQL    route = "/graphql"
	routeHealth     route = "/healthz"
	routeReady      route = "/readyz"
	routeMetrics    route = "/metrics"
	routePlayground route = "/"
	routeUnknown    route = "unknown"
)

// Server is an http.Handler.
type Server struct {
	cfg      Config
	store    *db.Store
	executor *engine.Executor
	verifier *auth.Verifier
	log      *slog.Logger

	cors      *cors.Cors // nil when no origin is listed
	proxies   []netip.Prefix
	limits    *rateLimits // nil when off
	persisted persistedQueries
	metrics   *metrics
	streams   *streams
	memory    *memory

	readiness singleflight.Group
	draining  atomic.Bool
}

// New returns a Server for a cfg that passes Validate. Build log, which the
// executor shares, on LogRequestIDs.
func New(cfg Config, store *db.Store, executor *engine.Executor, verifier *auth.Verifier, log *slog.Logger) *Server {
	s := &Server{
		cfg: cfg, store: store, executor: executor, verifier: verifier, log: log,
		cors:      newCORS(parseAll(cfg.CORSOrigins, parseOrigin), cfg.AllowOrigin),
		proxies:   parseAll(cfg.TrustedProxies, parseProxy),
		limits:    newRateLimits(cfg.RateLimit, cfg.RateBurst),
		persisted: newPersistedQueries(),
		metrics:   newMetrics(store),
	}
	s.memory = newMemory(cfg, s.metrics.registry)
	s.streams = newStreams(store, cfg.ListenDatabaseURL, s.metrics.registry, log)
	return s
}

func newCORS(origins []string, allow func(string) bool) *cors.Cors {
	// The library takes an empty list to mean every origin, and ignores the list when it has a function.
	if len(origins) == 0 && allow == nil {
		return nil
	} else if further := allow; len(origins) > 0 && further != nil {
		listed := newCORS(origins, nil)
		allow = func(origin string) bool {
			return further(origin) || listed.OriginAllowed(&http.Request{Header: http.Header{"Origin": {origin}}})
		}
	}
	return cors.New(cors.Options{
		AllowedOrigins:  origins,
		AllowOriginFunc: allow,
		AllowedMethods:  []string{http.MethodGet, http.MethodPost},
		AllowedHeaders:  []string{"*"},
		ExposedHeaders:  []string{requestIDHeader, "Retry-After", "WWW-Authenticate"},
		MaxAge:          int((2 * time.Hour).Seconds()),
	})
}

// Serve answers on listener until ctx ends, then lets running requests finish.
func (s *Server) Serve(ctx context.Context, listener net.Listener) error {
	if err := s.cfg.Validate(); err != nil {
		_ = listener.Close()
		return err
	}
	// It has no WriteTimeout, which would count our own time: see exchange.WriteHeader.
	httpServer := &http.Server{
		Handler:           s,
		ReadHeaderTimeout: s.cfg.ReadTimeout,
		ReadTimeout:       s.cfg.ReadTimeout,
		IdleTimeout:       s.cfg.IdleTimeout,
		MaxHeaderBytes:    maxHeaderBytes,
		ConnContext:       withHeadConn,
		ConnState:         followHead,
		ErrorLog:          slog.NewLogLogger(s.log.Handler(), slog.LevelWarn),
	}
	if s.cfg.Middleware != nil {
		httpServer.Handler = s.cfg.Middleware(s)
	}
	defer func() { _ = httpServer.Close() }()
	defer s.streams.closeAll()
	failed := make(chan error, 1)
	go func() { failed <- httpServer.Serve(headListener{listener, s.memory.heads}) }()
	select {
	case err := <-failed:
		return fmt.Errorf("cannot accept connections: %w", err)
	case <-ctx.Done():
	}

	s.draining.Store(true)
	if s.cfg.DrainDelay > 0 {
		httpServer.SetKeepAlivesEnabled(false)
		time.Sleep(s.cfg.DrainDelay)
	}
	grace, cancel := context.WithTimeout(context.WithoutCancel(ctx), s.cfg.ShutdownTimeout)
	defer cancel()
	s.streams.closeAll()
	err := httpServer.Shutdown(grace)
	if err == nil {
		err = s.streams.awaitSockets(grace)
	}
	if err != nil {
		return fmt.Errorf("cut off requests still running after %s (--shutdown-timeout): %w", s.cfg.ShutdownTimeout, err)
	}
	return nil
}

func (s *Server) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	x := s.begin(w, r)
	defer s.finish(x)
	defer s.recoverPanic(x)

	switch {
	case x.route == routeGraphQL:
		s.serveGraphQL(x)
	case x.route == routeUnknown:
		x.refuse(refuse(http.StatusNotFound, fault.NotFound, "nothing is served at this path; the API is at /graphql"))
	case r.Method != http.MethodGet && r.Method != http.MethodHead:
		x.refuse(wrongMethod("GET, HEAD", "this path answers only GET and HEAD"))
	case x.route == routeHealth:
		x.respondOK()
	case x.route == routeReady:
		s.serveReady(x)
	case x.route == routeMetrics:
		s.metrics.handler.ServeHTTP(x, r)
	case x.route == routePlayground:
		compressed(s.cfg.Playground).ServeHTTP(x, r)
	}
}

func (s *Server) routeOf(path string) route {
	switch named := route(path); {
	case named == routeGraphQL, named == routeHealth, named == routeReady, named == routeMetrics && s.cfg.Metrics:
		return named
	case s.cfg.Playground != nil && (named == routePlayground || strings.HasPrefix(path, "/assets/")):
		return routePlayground
	}
	return routeUnknown
}

func (s *Server) recoverPanic(x *exchange) {
	cause := recover()
	if cause == nil {
		return
	}
	if cause != http.ErrAbortHandler { //nolint:errorlint // net/http compares it the same way.
		s.log.ErrorContext(x.ctx, "panic", "cause", fmt.Sprint(cause), "stack", string(debug.Stack()))
		if x.status == 0 {
			x.Header().Del("Content-Encoding")
			x.refuse(refuse(http.StatusInternalServerError, fault.Internal,
				"internal error, logged under request id %s", requestid.From(x.ctx)))
			return
		}
	}
	// Breaking the connection keeps half an answer from passing for a whole one.
	panic(http.ErrAbortHandler)
}
