package server

import (
	"cmp"
	"log/slog"
	"net/http"
	"slices"
	"time"

	"go.opentelemetry.io/otel/attribute"
	"go.opentelemetry.io/otel/codes"

	"rowgate/internal/common/fault"
	"rowgate/internal/common/requestid"
)

// maxLoggedNameBytes cuts an operation's name, the only free text of a client's that is recorded.
const maxLoggedNameBytes = 100

// finish records an exchange in the metrics, the trace and the log.
func (s *Server) finish(x *exchange) {
	now := time.Now()
	x.status = cmp.Or(x.status, http.StatusOK)
	x.operationName = x.operationName[:min(len(x.operationName), maxLoggedNameBytes)]
	s.metrics.record(x, now.Sub(x.started))
	if s.cfg.AccessLog {
		s.logAccess(x, now)
	}
	if x.span != nil {
		x.endSpan()
	}
}

// logAccess leaves out the path, query string, headers and body, where tokens and variables are.
func (s *Server) logAccess(x *exchange, now time.Time) {
	level := slog.LevelInfo
	if x.route != routeGraphQL && x.status < http.StatusBadRequest {
		level = slog.LevelDebug
	}
	if !s.log.Enabled(x.ctx, level) {
		return
	}
	attrs := append(make([]slog.Attr, 0, 12),
		slog.String("method", x.method()),
		slog.String("route", string(x.route)),
		slog.Int("status", x.status),
		slog.Int64("duration_us", now.Sub(x.started).Microseconds()),
		slog.Int64("bytes", x.bytes.Load()),
		slog.String("client", x.client.String()),
	)
	if x.caller != nil {
		attrs = append(attrs, slog.String("user", x.caller.ID.String()))
	}
	if x.operationKind != "" {
		attrs = append(attrs, slog.String("operation", string(x.operationKind)))
	}
	if x.operationName != "" {
		attrs = append(attrs, slog.String("name", x.operationName))
	}
	if len(x.codes) > 0 {
		attrs = append(attrs, slog.String("code", string(x.codes[0])))
	}
	if x.span != nil && x.span.IsRecording() {
		attrs = append(attrs, slog.String("trace_id", x.span.SpanContext().TraceID().String()))
	}
	// Going to the handler skips the logger's walk up the stack.
	record := slog.NewRecord(now, level, "request", 0)
	record.AddAttrs(attrs...)
	_ = s.log.Handler().Handle(x.ctx, record)
}

func (x *exchange) endSpan() {
	defer x.span.End()
	if !x.span.IsRecording() {
		return
	}
	x.span.SetAttributes(
		attribute.String("http.request.method", x.method()),
		attribute.String("http.route", string(x.route)),
		attribute.Int("http.response.status_code", x.status),
		attribute.String("client.address", x.client.String()),
		attribute.String("rowgate.request_id", requestid.From(x.ctx)),
	)
	if x.caller != nil {
		x.span.SetAttributes(attribute.String("user.id", x.caller.ID.String()))
	}
	if x.operationKind != "" {
		x.span.SetAttributes(
			attribute.String("graphql.operation.type", string(x.operationKind)),
			attribute.String("graphql.operation.name", x.operationName))
	}
	if len(x.codes) > 0 {
		x.span.SetAttributes(attribute.String("rowgate.error_code", string(x.codes[0])))
	}
	for _, ours := range []fault.Code{fault.Internal, fault.Unavailable, fault.Timeout} {
		if slices.Contains(x.codes, ours) {
			x.span.SetStatus(codes.Error, string(ours))
		}
	}
}
