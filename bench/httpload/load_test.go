package httpload

import (
	"io"
	"net"
	"net/http"
	"net/http/httptest"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
)

func TestOneBadAnswerAmongGoodOnesFailsTheRun(t *testing.T) {
	for name, bad := range map[string]struct {
		status int
		body   string
	}{
		"errors beside data": {http.StatusOK, `{"data":{"item":null},"errors":[{"message":"no"}]}`},
		"no data":            {http.StatusOK, `{"data":null}`},
		"an empty body":      {http.StatusOK, ``},
		"a refusal":          {http.StatusTooManyRequests, `{"data":{"itemCount":1}}`},
	} {
		t.Run(name, func(t *testing.T) {
			var served atomic.Int64
			server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
				_, _ = io.Copy(io.Discard, r.Body)
				turn := served.Add(1)
				if turn == 20 {
					w.WriteHeader(bad.status)
					_, _ = io.WriteString(w, bad.body)
					return
				}
				if turn%2 == 0 {
					_ = http.NewResponseController(w).Flush() // Makes the body chunked.
				}
				_, _ = io.WriteString(w, `{"data":{"itemCount":1}}`)
			}))
			defer server.Close()

			plan := Mixed(1, []Request{NewRequest("token", "{ itemCount }", nil)})
			_, err := plan.Run(t.Context(), server.Listener.Addr().(*net.TCPAddr).Port, time.Minute)
			assert.ErrorContains(t, err, "the server")
			assert.EqualValues(t, 20, served.Load())
		})
	}
}
