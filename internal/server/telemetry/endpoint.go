package telemetry

import (
	"context"
	"errors"
	"net/url"
	"strings"

	"go.opentelemetry.io/otel/exporters/otlp/otlptrace/otlptracehttp"
	sdktrace "go.opentelemetry.io/otel/sdk/trace"
)

const tracesPath = "/v1/traces"

// newExporter reads the flag's address as OTEL_EXPORTER_OTLP_ENDPOINT is read: as a base. Nil leaves it to the variables.
func newExporter(ctx context.Context, flag *url.URL) (sdktrace.SpanExporter, error) {
	if flag == nil {
		return otlptracehttp.New(ctx)
	}
	base := strings.TrimRight(flag.Path, "/")
	whole := *flag
	whole.Path = strings.TrimSuffix(base, tracesPath) + tracesPath
	exporter, err := otlptracehttp.New(ctx, otlptracehttp.WithEndpointURL(whole.String()))
	if err != nil || base == "" || base == whole.Path {
		return exporter, err
	}
	asGiven, err := otlptracehttp.New(ctx, otlptracehttp.WithEndpointURL(flag.String()))
	return &eitherExporter{exporter, asGiven}, err
}

// eitherExporter also serves a collector whose whole path was given, and does not end as the standard one does.
// The SDK exports one batch at a time.
type eitherExporter struct{ first, second sdktrace.SpanExporter }

func (e *eitherExporter) ExportSpans(ctx context.Context, spans []sdktrace.ReadOnlySpan) error {
	err := e.first.ExportSpans(ctx, spans)
	if err != nil && e.second.ExportSpans(ctx, spans) == nil {
		e.first, e.second = e.second, e.first
		return nil
	}
	return err
}

func (e *eitherExporter) Shutdown(ctx context.Context) error {
	return errors.Join(e.first.Shutdown(ctx), e.second.Shutdown(ctx))
}
