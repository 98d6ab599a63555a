package server

import (
	"bufio"
	"context"
	"encoding/binary"
	"encoding/hex"
	"math/rand/v2"
	"net"
	"net/http"
	"net/netip"
	"strings"
	"sync/atomic"
	"time"

	"github.com/vektah/gqlparser/v2/ast"
	"go.opentelemetry.io/otel/trace"

	"rowgate/internal/auth"
	"rowgate/internal/common/budget"
	"rowgate/internal/common/fault"
	"rowgate/internal/common/requestid"
)

const (
	requestIDHeader   = "X-Request-Id"
	maxRequestIDBytes = 64
)

// exchange is one request and its response. It is the http.ResponseWriter,
// and gathers what the log line, the metrics and the span will say.
type exchange struct {
	http.ResponseWriter
	request      *http.Request
	ctx          context.Context
	span         trace.Span // nil when not traced
	writeTimeout time.Duration

	started time.Time
	route   route
	client  netip.Addr

	caller        *auth.Caller
	operationKind ast.Operation
	operationName string
	bodyRead      bool
	// memory is nil until the caller is known.
	memory *budget.Claim

	status int
	bytes  atomic.Int64
	// codes holds each error code of the response once.
	codes []fault.Code
}

func (s *Server) begin(w http.ResponseWriter, r *http.Request) *exchange {
	id := r.Header.Get(requestIDHeader)
	if !harmlessID(id) {
		id = newRequestID()
	}
	w.Header()[requestIDHeader] = []string{id}
	x := &exchange{
		ResponseWriter: w, request: r, ctx: requestid.With(r.Context(), id), writeTimeout: s.cfg.WriteTimeout,
		started: time.Now(), route: s.routeOf(r.URL.Path), client: clientAddress(r, s.proxies),
	}
	if s.cfg.Tracing != nil && x.route == routeGraphQL {
		x.ctx, x.span = s.cfg.Tracing.StartRequest(x.ctx, x.method()+" "+string(x.route), r.Header)
	}
	s.metrics.inFlight.Inc()
	return x
}

// harmlessID reports whether a client's id is safe in a header, a log and a terminal.
func harmlessID(id string) bool {
	return id != "" && len(id) <= maxRequestIDBytes && !strings.ContainsFunc(id, func(c rune) bool {
		alphanumeric := 'a' <= c && c <= 'z' || 'A' <= c && c <= 'Z' || '0' <= c && c <= '9'
		return !alphanumeric && c != '-' && c != '_' && c != '.'
	})
}

func newRequestID() string {
	var id [8]byte
	binary.BigEndian.PutUint64(id[:], rand.Uint64())
	return hex.EncodeToString(id[:])
}

// method is the request's method if it is a usual one; a client can send any word.
func (x *exchange) method() string {
	switch method := x.request.Method; method {
	case http.MethodGet, http.MethodPost, http.MethodHead, http.MethodOptions, http.MethodPut, http.MethodPatch, http.MethodDelete:
		return method
	}
	return "_OTHER"
}

// WriteHeader starts the time that a slow reader has. A stream moves the
// deadline on afterwards, through http.ResponseController.
func (x *exchange) WriteHeader(status int) {
	if x.status != 0 {
		return
	}
	x.status = status
	_ = http.NewResponseController(x.ResponseWriter).SetWriteDeadline(time.Now().Add(x.writeTimeout))
	x.ResponseWriter.WriteHeader(status)
}

func (x *exchange) Write(data []byte) (int, error) {
	x.WriteHeader(http.StatusOK)
	return writePaced(x.ResponseWriter, data, &x.bytes)
}

// pace breaks off the response if the client stalls while others wait for the claim's memory.
func (x *exchange) pace(claim *budget.Claim) *budget.Pace {
	return claim.Pace(&x.bytes, func() { _ = http.NewResponseController(x.ResponseWriter).SetWriteDeadline(time.Now()) })
}

// Unwrap lets http.ResponseController reach the connection.
func (x *exchange) Unwrap() http.ResponseWriter { return x.ResponseWriter }

// FlushError is the Flush that http.ResponseController prefers.
func (x *exchange) FlushError() error {
	x.WriteHeader(http.StatusOK)
	return http.NewResponseController(x.ResponseWriter).Flush()
}

func (x *exchange) Flush() { _ = x.FlushError() }

func (x *exchange) Hijack() (net.Conn, *bufio.ReadWriter, error) {
	return http.NewResponseController(x.ResponseWriter).Hijack()
}
