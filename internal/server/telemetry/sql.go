package telemetry

import (
	"context"
	"errors"
	"strings"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"
	"github.com/jackc/pgx/v5/pgxpool"
	"go.opentelemetry.io/otel/attribute"
	"go.opentelemetry.io/otel/codes"
	"go.opentelemetry.io/otel/trace"
)

// sqlTracer traces work done for a traced request, and ignores the rest.
type sqlTracer struct{ tracer trace.Tracer }

var (
	_ pgx.BatchTracer       = sqlTracer{}
	_ pgxpool.AcquireTracer = sqlTracer{}

	postgres = attribute.String("db.system.name", "postgresql")
)

// step is the open span of one call to pgx. It has a context key of its own,
// so that ending an untraced call can never end the request's span.
type step struct {
	span trace.Span
	// lastResult is when a batch's previous statement ended.
	lastResult time.Time
}

type stepKey struct{}

func (t sqlTracer) begin(ctx context.Context, name string, attributes ...attribute.KeyValue) context.Context {
	if !trace.SpanFromContext(ctx).SpanContext().IsSampled() {
		return ctx
	}
	ctx, span := t.tracer.Start(ctx, name, trace.WithSpanKind(trace.SpanKindClient), trace.WithAttributes(attributes...))
	return context.WithValue(ctx, stepKey{}, &step{span: span, lastResult: time.Now()})
}

func endStep(ctx context.Context, err error) {
	if open, ok := ctx.Value(stepKey{}).(*step); ok {
		endSpan(open.span, err)
	}
}

// endSpan keeps only an error's SQLSTATE, since its text may quote a user's data.
func endSpan(span trace.Span, err error) {
	if err != nil {
		span.SetStatus(codes.Error, "")
	}
	if failure, ok := errors.AsType[*pgconn.PgError](err); ok {
		span.SetAttributes(attribute.String("db.response.status_code", failure.Code))
	}
	span.End()
}

func firstKeyword(sql string) string {
	for line := range strings.Lines(sql) {
		code, _, _ := strings.Cut(line, "--")
		if words := strings.Fields(code); len(words) > 0 {
			return strings.ToUpper(strings.Trim(words[0], "(;"))
		}
	}
	return "SQL"
}

func (t sqlTracer) TraceQueryStart(ctx context.Context, _ *pgx.Conn, data pgx.TraceQueryStartData) context.Context {
	return t.begin(ctx, firstKeyword(data.SQL), postgres, attribute.String("db.query.text", data.SQL))
}

func (sqlTracer) TraceQueryEnd(ctx context.Context, _ *pgx.Conn, data pgx.TraceQueryEndData) {
	endStep(ctx, data.Err)
}

func (t sqlTracer) TraceBatchStart(ctx context.Context, _ *pgx.Conn, data pgx.TraceBatchStartData) context.Context {
	return t.begin(ctx, "BATCH", postgres, attribute.Int("db.operation.batch.size", data.Batch.Len()))
}

// TraceBatchQuery is called only once a result is read, so a statement's span
// runs from the result before it.
func (t sqlTracer) TraceBatchQuery(ctx context.Context, _ *pgx.Conn, data pgx.TraceBatchQueryData) {
	batch, ok := ctx.Value(stepKey{}).(*step)
	if !ok {
		return
	}
	_, span := t.tracer.Start(ctx, firstKeyword(data.SQL), trace.WithTimestamp(batch.lastResult),
		trace.WithSpanKind(trace.SpanKindClient), trace.WithAttributes(postgres, attribute.String("db.query.text", data.SQL)))
	endSpan(span, data.Err)
	batch.lastResult = time.Now()
}

func (sqlTracer) TraceBatchEnd(ctx context.Context, _ *pgx.Conn, data pgx.TraceBatchEndData) {
	endStep(ctx, data.Err)
}

func (t sqlTracer) TraceAcquireStart(ctx context.Context, _ *pgxpool.Pool, _ pgxpool.TraceAcquireStartData) context.Context {
	return t.begin(ctx, "acquire connection", postgres)
}

func (sqlTracer) TraceAcquireEnd(ctx context.Context, _ *pgxpool.Pool, data pgxpool.TraceAcquireEndData) {
	endStep(ctx, data.Err)
}
