// Package telemetry sends OpenTelemetry traces, from an HTTP request down to
// its SQL. A span never holds a token, a variable or a statement's arguments.
package telemetry

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net/http"
	"net/url"
	"os"
	"strings"

	"github.com/jackc/pgx/v5"
	"go.opentelemetry.io/otel"
	"go.opentelemetry.io/otel/attribute"
	"go.opentelemetry.io/otel/propagation"
	"go.opentelemetry.io/otel/sdk/resource"
	sdktrace "go.opentelemetry.io/otel/sdk/trace"
	"go.opentelemetry.io/otel/trace"
)

const serviceName = "rowgate"

// Config adds to the standard OTEL_ variables.
type Config struct {
	// Endpoint is a collector's OTLP/HTTP address. It wins over the variables.
	Endpoint string
	// Version is reported as service.version.
	Version string
}

// Tracing makes spans. A nil *Tracing is tracing switched off.
type Tracing struct {
	provider *sdktrace.TracerProvider
	tracer   trace.Tracer
}

// Start returns nil unless cfg or the environment asks for traces.
func Start(ctx context.Context, cfg Config, log *slog.Logger) (*Tracing, error) {
	if on, err := wanted(cfg); !on {
		return nil, err
	}
	endpoint, err := checkEndpoint(cfg)
	if err != nil {
		return nil, err
	}
	otel.SetErrorHandler(otel.ErrorHandlerFunc(func(err error) { log.Warn("cannot send traces", "error", err) }))
	exporter, err := newExporter(ctx, endpoint)
	if err != nil {
		return nil, fmt.Errorf("check the OTEL_EXPORTER_OTLP_ variables: %w", err)
	}
	service, err := resource.New(ctx,
		resource.WithAttributes(attribute.String("service.name", serviceName), attribute.String("service.version", cfg.Version)),
		resource.WithTelemetrySDK(), resource.WithFromEnv())
	if err != nil {
		return nil, fmt.Errorf("check OTEL_RESOURCE_ATTRIBUTES: %w", err)
	}
	provider := sdktrace.NewTracerProvider(sdktrace.WithBatcher(exporter), sdktrace.WithResource(service))
	return &Tracing{provider: provider, tracer: provider.Tracer(serviceName)}, nil
}

func wanted(cfg Config) (bool, error) {
	if strings.EqualFold(os.Getenv("OTEL_SDK_DISABLED"), "true") {
		return false, nil
	}
	if cfg.Endpoint != "" {
		return true, nil
	}
	switch exporter := os.Getenv("OTEL_TRACES_EXPORTER"); strings.ToLower(exporter) {
	case "":
		return exporterSetting("ENDPOINT") != "", nil
	case "otlp":
		return true, nil
	case "none":
		return false, nil
	default:
		return false, fmt.Errorf("OTEL_TRACES_EXPORTER is %q: set it to otlp or none", exporter)
	}
}

func exporterSetting(name string) string {
	return cmp.Or(os.Getenv("OTEL_EXPORTER_OTLP_TRACES_"+name), os.Getenv("OTEL_EXPORTER_OTLP_"+name))
}

// checkEndpoint returns the flag's address, or nil if the variables give it.
func checkEndpoint(cfg Config) (*url.URL, error) {
	if exporterSetting("PROTOCOL") == "grpc" {
		return nil, errors.New("traces are not sent over gRPC: set OTEL_EXPORTER_OTLP_TRACES_PROTOCOL=http/protobuf and use the collector's HTTP port")
	}
	// The exporter would pass over a malformed address and send to its default.
	address := cmp.Or(cfg.Endpoint, exporterSetting("ENDPOINT"))
	endpoint, err := url.Parse(address)
	if address != "" && (err != nil || endpoint.Host == "" || (endpoint.Scheme != "http" && endpoint.Scheme != "https")) {
		return nil, fmt.Errorf("the trace collector's address %q must look like http://collector:4318", address)
	}
	if cfg.Endpoint == "" {
		return nil, nil
	}
	return endpoint, nil
}

// StartRequest opens a request's span, in the trace that its traceparent header names.
// It must not be called on a nil *Tracing.
func (t *Tracing) StartRequest(ctx context.Context, name string, header http.Header) (context.Context, trace.Span) {
	ctx = propagation.TraceContext{}.Extract(ctx, propagation.HeaderCarrier(header))
	return t.tracer.Start(ctx, name, trace.WithSpanKind(trace.SpanKindServer))
}

// SQLTracer returns the value for db.Config.Tracer, which is nil when tracing is off.
func (t *Tracing) SQLTracer() pgx.QueryTracer {
	if t == nil {
		return nil
	}
	return sqlTracer{t.tracer}
}

// Shutdown sends the spans that are still waiting, until ctx ends.
func (t *Tracing) Shutdown(ctx context.Context) error {
	if t == nil {
		return nil
	}
	return t.provider.Shutdown(ctx)
}
