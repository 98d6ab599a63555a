package server

import (
	"net/http"
	"strconv"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promauto"
	"github.com/prometheus/client_golang/prometheus/promhttp"
	"github.com/vektah/gqlparser/v2/ast"

	"rowgate/internal/common/fault"
	"rowgate/internal/db"
)

var (
	latencyBuckets = []float64{.0005, .001, .0025, .005, .01, .025, .05, .1, .25, .5, 1, 2.5, 5, 10}

	// countedCodes start at zero, so that an alert sees the first error as a rise.
	countedCodes = []fault.Code{
		fault.Unauthenticated, fault.NotFound, fault.Forbidden, fault.BadUserInput, fault.Conflict,
		fault.LimitExceeded, fault.Timeout, fault.Unavailable, fault.Internal, codePersistedQueryNotFound,
	}
)

// metrics takes every label's value from a fixed set, never from a client.
type metrics struct {
	registry  *prometheus.Registry
	handler   http.Handler
	inFlight  prometheus.Gauge
	requests  *prometheus.CounterVec
	durations *prometheus.HistogramVec
	errors    *prometheus.CounterVec
	// succeeded spares the usual request the look-up by labels.
	succeeded map[ast.Operation]series
}

type series struct {
	requests  prometheus.Counter
	durations prometheus.Observer
}

func newMetrics(store *db.Store) *metrics {
	registry := prometheus.NewRegistry()
	registry.MustRegister(collectors.NewGoCollector(), collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}))
	add := promauto.With(registry)
	m := &metrics{
		registry: registry,
		handler:  promhttp.HandlerFor(registry, promhttp.HandlerOpts{}),
		inFlight: add.NewGauge(prometheus.GaugeOpts{
			Name: "rowgate_http_requests_in_flight", Help: "Requests being served.",
		}),
		requests: add.NewCounterVec(prometheus.CounterOpts{
			Name: "rowgate_http_requests_total", Help: "Requests answered.",
		}, []string{"route", "operation", "status"}),
		durations: add.NewHistogramVec(prometheus.HistogramOpts{
			Name: "rowgate_http_request_duration_seconds", Help: "Time from a request's headers to the end of its response.",
			Buckets: latencyBuckets,
		}, []string{"route", "operation"}),
		errors: add.NewCounterVec(prometheus.CounterOpts{
			Name: "rowgate_errors_total", Help: "Responses that held an error with this code.",
		}, []string{"code"}),
	}
	m.succeeded = map[ast.Operation]series{
		ast.Query:    m.seriesOf(routeGraphQL, ast.Query, http.StatusOK),
		ast.Mutation: m.seriesOf(routeGraphQL, ast.Mutation, http.StatusOK),
	}
	for _, code := range countedCodes {
		m.errors.WithLabelValues(string(code))
	}

	poolGauge := func(name, help string, read func(db.Stats) int) {
		add.NewGaugeFunc(prometheus.GaugeOpts{Name: name, Help: help}, func() float64 { return float64(read(store.Stats())) })
	}
	poolGauge("rowgate_pool_connections_in_use", "Database connections held by requests.", func(s db.Stats) int { return s.InUse })
	poolGauge("rowgate_pool_connections_idle", "Open database connections that are free.", func(s db.Stats) int { return s.Idle })
	poolGauge("rowgate_pool_connections_max", "The most database connections that may be open.", func(s db.Stats) int { return s.Max })
	poolGauge("rowgate_pool_requests_waiting", "Requests waiting for a database connection.", func(s db.Stats) int { return s.Waiting })

	readCounter := func(target string, read func(db.ReadStats) int64) {
		add.NewCounterFunc(prometheus.CounterOpts{
			Name: "rowgate_reads_total", Help: "Read transactions, by where they ran.", ConstLabels: prometheus.Labels{"target": target},
		}, func() float64 { return float64(read(store.ReadStats())) })
	}
	readCounter("primary", func(s db.ReadStats) int64 { return s.Primary })
	readCounter("replica", func(s db.ReadStats) int64 { return s.Replica })
	add.NewGaugeFunc(prometheus.GaugeOpts{Name: "rowgate_replicas_in_use", Help: "Replicas that are answering and have caught up."},
		func() float64 { return float64(store.ReadStats().ReplicasInUse) })
	return m
}

func (m *metrics) seriesOf(route route, kind ast.Operation, status int) series {
	if kind == "" {
		kind = "none"
	}
	return series{
		requests:  m.requests.WithLabelValues(string(route), string(kind), strconv.Itoa(status)),
		durations: m.durations.WithLabelValues(string(route), string(kind)),
	}
}

func (m *metrics) record(x *exchange, elapsed time.Duration) {
	m.inFlight.Dec()
	counted, ok := m.succeeded[x.operationKind]
	if !ok || x.status != http.StatusOK {
		counted = m.seriesOf(x.route, x.operationKind, x.status)
	}
	counted.requests.Inc()
	counted.durations.Observe(elapsed.Seconds())
	for _, code := range x.codes {
		m.errors.WithLabelValues(string(code)).Inc()
	}
}
