package server

import (
	"io"
	"log/slog"
	"net/http"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"rowgate/internal/engine"
)

// sink is a ResponseWriter that costs next to nothing.
type sink struct{ header http.Header }

func (s sink) Header() http.Header            { return s.header }
func (sink) WriteHeader(int)                  {}
func (sink) Write(data []byte) (int, error)   { return len(data), nil }
func (sink) SetWriteDeadline(time.Time) error { return nil }

// reportCost adds memory and processor time, which a busy machine distorts less than the clock.
func reportCost(b *testing.B) (done func()) {
	used := func() int64 {
		var usage syscall.Rusage
		require.NoError(b, syscall.Getrusage(syscall.RUSAGE_SELF, &usage))
		return usage.Utime.Nano() + usage.Stime.Nano()
	}
	b.ReportAllocs()
	before := used()
	return func() { b.ReportMetric(float64(used()-before)/float64(b.N), "cpu-ns/op") }
}

// serveRepeatedly calls the handler with no network between, so that memory is the server's alone.
func serveRepeatedly(b *testing.B, server *Server, body, authorization string) {
	request, err := http.NewRequestWithContext(b.Context(), http.MethodPost, "/graphql", nil)
	require.NoError(b, err)
	request.RemoteAddr = "127.0.0.1:1"
	request.Header.Set("Content-Type", mediaJSON)
	if name, value, ok := strings.Cut(authorization, ": "); ok {
		request.Header.Set(name, value)
	}
	response := sink{http.Header{}}
	defer reportCost(b)()
	for b.Loop() {
		clear(response.header)
		request.Body, request.ContentLength = io.NopCloser(strings.NewReader(body)), -1
		server.ServeHTTP(response, request)
	}
}

func startForBenchmark(b *testing.B, changes ...func(*Config)) *Server {
	unreachableRate := func(cfg *Config) { cfg.RateLimit = 1e8 }
	server := start(b, append([]func(*Config){unreachableRate}, changes...)...).server
	server.log = slog.New(LogRequestIDs(slog.NewJSONHandler(io.Discard, nil))) //nolint:sloglint // Formatting is part of what is measured.
	return server
}

func BenchmarkRefusal(b *testing.B) {
	server := startForBenchmark(b)
	for _, test := range excesses() {
		b.Run(test.name, func(b *testing.B) { serveRepeatedly(b, server, test.body, as("alice")) })
	}
}

// BenchmarkOverhead runs an anonymous query that needs no database, without the server and through it.
func BenchmarkOverhead(b *testing.B) {
	full := startForBenchmark(b)
	bare := startForBenchmark(b, func(cfg *Config) { cfg.RateLimit, cfg.AccessLog = 0, false })
	body := queryBody(typename)

	b.Run("executor alone", func(b *testing.B) {
		defer reportCost(b)()
		for b.Loop() {
			operation, _ := full.executor.Prepare(engine.Request{Query: typename})
			full.executor.Execute(b.Context(), nil, operation)
		}
	})
	b.Run("no log or rate limit", func(b *testing.B) { serveRepeatedly(b, bare, body, "") })
	b.Run("defaults", func(b *testing.B) { serveRepeatedly(b, full, body, "") })
}

// BenchmarkInvalidQuery measures the costliest texts that pass the limits and so reach validation.
func BenchmarkInvalidQuery(b *testing.B) {
	server := startForBenchmark(b)
	for name, query := range map[string]string{
		"long unknown fields": `{` + numbered(4900, strings.Repeat("x", 240)+`%[1]d`) + `}`,
		"long enum value":     `{ items(orderBy: "` + strings.Repeat("x", 4_000_000) + `") { totalCount } }`,
		"nested fragments":    `{` + nested(20, "...{", numbered(4900, `x%[1]d`), "}") + `}`,
		"chained fragments": `{ ...F0 } fragment F19 on Query { x } ` +
			numbered(19, `fragment F%[1]d on Query { ...F%[2]d `+numbered(250, `x%[1]d`)+`}`),
		"sibling fragments":  `{` + numbered(50, `...F%[1]d`) + `}` + numbered(50, `fragment F%[1]d on Query {`+numbered(95, `x%[1]d`)+`}`),
		"conflicting fields": `{` + strings.Repeat(numbered(20, `a%[1]d: itemCount`)+numbered(20, `a%[1]d: __typename`), 25) + `}`,
	} {
		b.Run(name, func(b *testing.B) { serveRepeatedly(b, server, queryBody(query), as("alice")) })
	}
}
