package telemetry

import (
	"log/slog"
	"net/http"
	"net/http/httptest"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

var quiet = slog.New(slog.DiscardHandler)

// setEnvironment also clears what the machine may have set.
func setEnvironment(t *testing.T, values map[string]string) {
	for _, name := range []string{
		"SDK_DISABLED", "TRACES_EXPORTER", "TRACES_SAMPLER", "EXPORTER_OTLP_ENDPOINT", "EXPORTER_OTLP_TRACES_ENDPOINT",
		"EXPORTER_OTLP_PROTOCOL", "EXPORTER_OTLP_TRACES_PROTOCOL",
	} {
		t.Setenv("OTEL_"+name, values[name])
	}
}

// newCollector returns its address, and the last path that was posted to.
func newCollector(t *testing.T) (string, *atomic.Value) {
	var path atomic.Value
	server := httptest.NewServer(http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) { path.Store(r.URL.Path) }))
	t.Cleanup(server.Close)
	return server.URL, &path
}

func TestTracingIsOffUnlessAskedFor(t *testing.T) {
	address, _ := newCollector(t)
	for _, environment := range []map[string]string{
		{},
		{"EXPORTER_OTLP_ENDPOINT": address, "SDK_DISABLED": "TRUE"},
		{"EXPORTER_OTLP_ENDPOINT": address, "TRACES_EXPORTER": "none"},
	} {
		setEnvironment(t, environment)
		tracing, err := Start(t.Context(), Config{}, quiet)
		require.NoError(t, err)
		assert.Nil(t, tracing)
		assert.Nil(t, tracing.SQLTracer())
		assert.NoError(t, tracing.Shutdown(t.Context()))
	}
}

func TestSpansGoWhereTheFlagOrTheVariablesSay(t *testing.T) {
	address, path := newCollector(t)
	for want, test := range map[string]struct {
		flag        string
		environment map[string]string
	}{
		"/v1/traces":      {flag: address},
		"/flag/v1/traces": {address + "/flag", map[string]string{"EXPORTER_OTLP_ENDPOINT": address + "/loses"}},
		"/base/v1/traces": {"", map[string]string{"EXPORTER_OTLP_ENDPOINT": address + "/base"}},
		"/exact":          {"", map[string]string{"EXPORTER_OTLP_TRACES_ENDPOINT": address + "/exact"}},
	} {
		setEnvironment(t, test.environment)
		tracing, err := Start(t.Context(), Config{Endpoint: test.flag}, quiet)
		require.NoError(t, err)
		_, span := tracing.StartRequest(t.Context(), "GET /graphql", http.Header{})
		span.End()
		require.NoError(t, tracing.Shutdown(t.Context()))
		assert.Equal(t, want, path.Load())
	}
}

func TestASettingThatCannotWorkDoesNotStart(t *testing.T) {
	address, _ := newCollector(t)
	for reason, environment := range map[string]map[string]string{
		"not sent over gRPC":     {"EXPORTER_OTLP_ENDPOINT": address, "EXPORTER_OTLP_PROTOCOL": "grpc"},
		"set it to otlp or none": {"TRACES_EXPORTER": "zipkin"},
		"must look like http://": {"EXPORTER_OTLP_ENDPOINT": address[len("http://"):]},
	} {
		setEnvironment(t, environment)
		_, err := Start(t.Context(), Config{}, quiet)
		assert.ErrorContains(t, err, reason)
	}
}

func TestAStatementsSpanIsNamedForItsFirstKeyword(t *testing.T) {
	assert.Equal(t, "SELECT", firstKeyword("\n-- why\n  (select 1)"))
	assert.Equal(t, "COMMIT", firstKeyword("commit;"))
	assert.Equal(t, "SQL", firstKeyword("-- ping"))
}
