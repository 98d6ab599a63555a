package server

import (
	"net/http"
	"slices"
	"strings"
)

const (
	idempotencyHeader = "Idempotency-Key"
	maxKeyBytes       = 255
)

// idempotencyKey returns a request's key, or "". One in extensions goes before the header,
// which on a WebSocket would be the same for every mutation.
func idempotencyKey(given extensions, header http.Header) (string, *refusal) {
	keys := header[idempotencyHeader]
	if given.IdempotencyKey != nil {
		keys = []string{*given.IdempotencyKey}
	}
	if len(keys) == 0 {
		return "", nil
	}
	key := keys[0]
	switch {
	case slices.ContainsFunc(keys, func(other string) bool { return other != key }):
		return "", badRequest("Idempotency-Key is given more than once")
	case key == "", len(key) > maxKeyBytes, strings.ContainsFunc(key, func(r rune) bool { return r < ' ' || r > '~' }):
		return "", badRequest("Idempotency-Key must be 1 to %d printable ASCII characters, such as a new UUID", maxKeyBytes)
	}
	return key, nil
}
