package server

import (
	"fmt"
	"net/http"

	"github.com/vektah/gqlparser/v2/gqlerror"

	"rowgate/internal/common/fault"
)

const (
	challengeHeader = "WWW-Authenticate"
	retryHeader     = "Retry-After"
	// retrySoon is in seconds.
	retrySoon = "1"
)

// refusal is an answer with errors and no data. A transport that has no
// status or headers to set sends the errors alone.
type refusal struct {
	status int
	errors gqlerror.List
	// header, if not empty, is set to value.
	header, value string
}

func refuse(status int, code fault.Code, format string, args ...any) *refusal {
	return &refusal{status: status, errors: gqlerror.List{{
		Message:    fmt.Sprintf(format, args...),
		Extensions: map[string]any{"code": string(code)},
	}}}
}

func (r *refusal) with(header, value string) *refusal {
	r.header, r.value = header, value
	return r
}

func badRequest(format string, args ...any) *refusal {
	return refuse(http.StatusBadRequest, fault.BadUserInput, format, args...)
}

func wrongMethod(allowed, message string) *refusal {
	return refuse(http.StatusMethodNotAllowed, fault.BadUserInput, "%s", message).with("Allow", allowed)
}

func badToken(message string) *refusal {
	return refuse(http.StatusUnauthorized, fault.Unauthenticated, "%s", message).with(challengeHeader, `Bearer error="invalid_token"`)
}

func unavailable(message string) *refusal {
	return refuse(http.StatusServiceUnavailable, fault.Unavailable, "%s", message).with(retryHeader, retrySoon)
}

func codeOf(err *gqlerror.Error) fault.Code {
	switch code := err.Extensions["code"].(type) {
	case fault.Code:
		return code
	case string:
		return fault.Code(code)
	}
	return fault.Internal
}
