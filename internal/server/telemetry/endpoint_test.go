package telemetry

import (
	"net/http"
	"net/http/httptest"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func sendSpan(t *testing.T, flag string) {
	tracing, err := Start(t.Context(), Config{Endpoint: flag}, quiet)
	require.NoError(t, err)
	_, span := tracing.StartRequest(t.Context(), "GET /graphql", http.Header{})
	span.End()
	require.NoError(t, tracing.Shutdown(t.Context()))
}

func TestTheFlagIsABaseAddressAsTheVariableIs(t *testing.T) {
	address, path := newCollector(t)
	for _, base := range []string{"", "/", "/otlp", "/otlp/", "/api/v2/otlp"} {
		setEnvironment(t, map[string]string{"EXPORTER_OTLP_ENDPOINT": address + base})
		sendSpan(t, "")
		byVariable := path.Swap("")
		setEnvironment(t, nil)
		sendSpan(t, address+base)
		assert.Equal(t, byVariable, path.Swap(""), base)
	}
}

func TestAFlagThatNamesTheWholePathStillReachesIt(t *testing.T) {
	setEnvironment(t, nil)
	for _, whole := range []string{"/v1/traces", "/otlp/v1/traces", "/v2/trace/otlp"} {
		var taken atomic.Int32
		mux := http.NewServeMux()
		mux.HandleFunc(whole, func(http.ResponseWriter, *http.Request) { taken.Add(1) })
		collector := httptest.NewServer(mux)
		sendSpan(t, collector.URL+whole)
		collector.Close()
		assert.EqualValues(t, 1, taken.Load(), whole)
	}
}
