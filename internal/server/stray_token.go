package server

import (
	"bytes"
	"net/http"
	"regexp"
	"slices"

	"rowgate/internal/auth"
)

// A client that puts its token where the gateway does not read it would be served as
// anonymous, and take the empty answers for true. It is refused instead.

// tokenLike matches a bearer credential, or the start of a JWT.
var tokenLike = regexp.MustCompile(`(^|[":]) *(?i:bearer) +[\w.~+/-]|\beyJ[\w-]+\.[\w-]+\.`)

// strayToken is a part of a request that is read only to learn whether it holds a token.
type strayToken bool

func (s *strayToken) UnmarshalJSON(text []byte) error {
	*s = *s || strayToken(tokenLike.Match(text))
	return nil
}

// hasTokenInURL looks at every parameter but GraphQL's own.
func hasTokenInURL(r *http.Request) bool {
	if r.URL.RawQuery == "" {
		return false
	}
	for name, values := range r.URL.Query() {
		if !slices.Contains(paramNames, name) && slices.ContainsFunc(values, tokenLike.MatchString) {
			return true
		}
	}
	return false
}

// hasTokenInPayload looks at all of an init payload's text but a link's secret.
func hasTokenInPayload(text []byte, payload initPayload) bool {
	for _, entry := range slices.Concat(payload...) {
		if entry.isNamed(linkHeader) && tokenLike.Match(entry.value) {
			// Once is enough for any client, and keeps the work linear.
			text = bytes.Replace(text, entry.value, nil, 1)
			break
		}
	}
	return tokenLike.Match(text)
}

func misplacedToken(place string) *refusal {
	return badToken("a token in " + place + " is not read: send it as Authorization: Bearer <token>")
}

func (e extensions) refuseStrayToken(caller *auth.Caller) *refusal {
	if caller == nil && bool(e.Authorization || e.Headers || e.Token) {
		return misplacedToken("extensions")
	}
	return nil
}
