package server

import (
	"encoding/hex"
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	collector "go.opentelemetry.io/proto/otlp/collector/trace/v1"
	tracepb "go.opentelemetry.io/proto/otlp/trace/v1"
	"google.golang.org/protobuf/proto"

	"rowgate/internal/auth"
	"rowgate/internal/server/telemetry"
)

const private = "a-users-private-text"

func tokenOf(header string) string { return header[strings.LastIndexByte(header, ' ')+1:] }

func TestAClientsRequestIDIsKeptOnlyIfHarmless(t *testing.T) {
	g := start(t)
	idFor := func(sent string) string { return g.get("/healthz", "X-Request-Id: "+sent).header.Get(requestIDHeader) }
	assert.Equal(t, "Ab-1_2.3", idFor("Ab-1_2.3"))
	for _, harmful := range []string{"", "a b", `a"b`, "<b>", "é", strings.Repeat("a", 65), tokenOf(as("alice"))} {
		assert.Regexp(t, `^[0-9a-f]{16}$`, idFor(harmful))
	}
	assert.NotEqual(t, idFor(""), idFor("?"))
}

func TestTheAccessLogSaysWhoAskedForWhat(t *testing.T) {
	g := start(t)
	reply := g.query(createItem, object{"value": "a\x00"}, as("alice"))
	line := g.logged("request", reply.header.Get(requestIDHeader))

	alice, _ := auth.UserID("alice")
	assert.Subset(t, line, object{
		"method": "POST", "route": "/graphql", "status": 200.0, "bytes": float64(len(reply.body)), "client": "127.0.0.1",
		"user": alice.String(), "operation": "mutation", "name": "Add", "code": "BAD_USER_INPUT",
	})
	assert.Positive(t, line["duration_us"])
	assert.Equal(t, 1, strings.Count(g.log.String(), `"request_id"`))
}

func TestTheLogHoldsNoTokenAndNoVariable(t *testing.T) {
	g := start(t)
	alice := as("alice")
	g.query(createItem, object{"value": private}, alice)
	g.query(createItem, object{"value": private + "\x00"}, alice)
	g.query(createItem, object{"value": private}, alice+"x")
	g.get(graphQLURL("query", `{ item(id: "`+private+`") { id } }`, "access_token", tokenOf(alice)), alice)
	g.send(private, "/"+tokenOf(alice), nil)
	g.stop()
	require.NoError(t, g.stopped())

	log := g.log.String()
	assert.Equal(t, 5, strings.Count(log, `"msg":"request"`))
	assert.NotContains(t, log, private)
	for part := range strings.SplitSeq(tokenOf(alice), ".") {
		assert.NotContains(t, log, part)
	}
}

func TestMetricsCountRequestsUnderLabelsThatNoClientChooses(t *testing.T) {
	g := start(t)
	g.query(`query ChosenByAClient { itemCount }`, nil)
	g.query(createItem, object{"value": "x"})
	g.query(countItems, nil, "Authorization: Bearer nonsense")
	g.get("/ChosenByAClient")

	metrics := g.get("/metrics").body
	for _, line := range []string{
		`rowgate_http_requests_total{operation="query",route="/graphql",status="200"} 1`,
		`rowgate_http_requests_total{operation="mutation",route="/graphql",status="200"} 1`,
		`rowgate_http_requests_total{operation="none",route="/graphql",status="401"} 1`,
		`rowgate_http_requests_total{operation="none",route="unknown",status="404"} 1`,
		`rowgate_http_request_duration_seconds_count{operation="query",route="/graphql"} 1`,
		`rowgate_http_requests_in_flight 1`,
		`rowgate_errors_total{code="UNAUTHENTICATED"} 2`,
		`rowgate_errors_total{code="INTERNAL"} 0`,
		`rowgate_pool_connections_max 4`,
		`rowgate_pool_requests_waiting 0`,
	} {
		assert.Contains(t, metrics, line+"\n")
	}
	assert.NotContains(t, metrics, "ChosenByAClient")
}

func TestThePoolMetricShowsAHeldConnection(t *testing.T) {
	g := start(t)
	_, release := g.blockedMutation()
	defer release()
	assert.Contains(t, g.get("/metrics").body, "rowgate_pool_connections_in_use 1\n")
}

// spanCollector is an OTLP/HTTP receiver.
type spanCollector struct {
	mu       sync.Mutex
	received strings.Builder
	spans    []*tracepb.Span
}

func (c *spanCollector) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	var export collector.ExportTraceServiceRequest
	body, err := io.ReadAll(r.Body)
	if err != nil || proto.Unmarshal(body, &export) != nil {
		w.WriteHeader(http.StatusBadRequest)
		return
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	c.received.Write(body)
	for _, service := range export.GetResourceSpans() {
		for _, scope := range service.GetScopeSpans() {
			c.spans = append(c.spans, scope.GetSpans()...)
		}
	}
}

func attributeOf(span *tracepb.Span, key string) string {
	for _, attribute := range span.GetAttributes() {
		if attribute.GetKey() == key {
			return attribute.GetValue().GetStringValue()
		}
	}
	return ""
}

func TestATraceRunsFromTheRequestToItsSQLAndHoldsNoUsersText(t *testing.T) {
	const traceID, callersSpan = "4bf92f3577b34da6a3ce929d0e0e4736", "00f067aa0ba902b7"
	var collected spanCollector
	receiver := httptest.NewServer(&collected)
	defer receiver.Close()
	tracing, err := telemetry.Start(t.Context(), telemetry.Config{Endpoint: receiver.URL}, quiet)
	require.NoError(t, err)

	g := start(t, func(cfg *Config) { cfg.Tracing = tracing })
	alice := as("alice")
	g.get("/readyz")
	g.query(countItems, nil, alice, "Traceparent: 00-"+traceID+"-"+callersSpan+"-00")
	g.query(createItem, object{"value": private}, alice, "X-Request-Id: traced", "Traceparent: 00-"+traceID+"-"+callersSpan+"-01")
	assert.Equal(t, traceID, g.logged("request", "traced")["trace_id"])
	g.stop()
	require.NoError(t, g.stopped())
	require.NoError(t, tracing.Shutdown(t.Context()))

	collected.mu.Lock()
	defer collected.mu.Unlock()
	children := map[string][]*tracepb.Span{}
	for _, span := range collected.spans {
		assert.Equal(t, traceID, hex.EncodeToString(span.GetTraceId()))
		parent := hex.EncodeToString(span.GetParentSpanId())
		children[parent] = append(children[parent], span)
	}
	require.Len(t, children[callersSpan], 1, "neither the probe nor the unsampled request is traced")
	request := children[callersSpan][0]
	assert.Equal(t, "POST /graphql", request.GetName())
	assert.Equal(t, "Add", attributeOf(request, "graphql.operation.name"))
	assert.Equal(t, "traced", attributeOf(request, "rowgate.request_id"))

	var describe func(*tracepb.Span) string
	describe = func(span *tracepb.Span) string {
		lines := []string{span.GetName(), strings.ToLower(attributeOf(span, "db.query.text"))}
		for _, child := range children[hex.EncodeToString(span.GetSpanId())] {
			lines = append(lines, describe(child))
		}
		return strings.Join(lines, "\n")
	}
	for _, want := range []string{"acquire connection", "BATCH", "insert into rowgate.items", "COMMIT"} {
		assert.Contains(t, describe(request), want)
	}
	assert.NotContains(t, collected.received.String(), private)
	assert.NotContains(t, collected.received.String(), tokenOf(alice))
}
