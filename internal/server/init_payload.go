package server

import (
	"encoding/json"
	"net/http"
	"slices"
	"strings"
)

const (
	authorizationHeader = "Authorization"
	// maxWrapping is how deep in wrappers a header is looked for.
	maxWrapping = 2
)

var (
	// callerHeaders are the headers that a socket's init payload may stand in for, since a browser cannot set them.
	callerHeaders = []string{authorizationHeader, linkHeader, idempotencyHeader}

	// wrapperKeys name the objects in which client libraries put headers.
	wrapperKeys = []string{"headers", "payload", "connectionParams", "context", "extensions"}
	// tokenKeys are what clients' guides call a token, with or without "Bearer".
	tokenKeys = []string{
		"token", "authToken", "auth_token", "accessToken", "access_token", "idToken", "id_token", "jwt", "bearer", "authentication", "X-Auth-Token",
	}
)

// callerHeadersOf copies those headers alone, so that the rest of the request can be freed.
func callerHeadersOf(all http.Header) http.Header {
	header := http.Header{}
	for _, name := range callerHeaders {
		for _, value := range all.Values(name) {
			header.Add(name, value)
		}
	}
	return header
}

// initPayload holds the entries of connection_init's payload: first its own, then those of each depth of wrappers.
type initPayload [][]payloadEntry

type payloadEntry struct {
	key   string
	value json.RawMessage
}

func (e payloadEntry) isNamed(names ...string) bool {
	return slices.ContainsFunc(names, func(name string) bool { return strings.EqualFold(e.key, name) })
}

func entriesOf(object json.RawMessage) (entries []payloadEntry, ok bool) {
	var fields map[string]json.RawMessage
	if object != nil && json.Unmarshal(object, &fields) != nil {
		return nil, false
	}
	for key, value := range fields {
		entries = append(entries, payloadEntry{key, value})
	}
	return entries, true
}

func parseInitPayload(text json.RawMessage) (initPayload, bool) {
	top, ok := entriesOf(text)
	payload := initPayload{top}
	for depth := range maxWrapping {
		var wrapped []payloadEntry
		for _, entry := range payload[depth] {
			if entry.isNamed(wrapperKeys...) {
				inner, _ := entriesOf(entry.value) // What is no object wraps nothing.
				wrapped = append(wrapped, inner...)
			}
		}
		payload = append(payload, wrapped)
	}
	return payload, ok
}

// values returns the outermost texts under any of the names, in any letter case.
// It is not ok if one is neither text, a list of texts nor null.
func (p initPayload) values(names ...string) (values []string, ok bool) {
	for depth, entries := range p {
		for _, entry := range entries {
			if !entry.isNamed(names...) || string(entry.value) == "null" {
				continue
			}
			texts := []string{""}
			if json.Unmarshal(entry.value, &texts[0]) != nil && json.Unmarshal(entry.value, &texts) != nil {
				return nil, false
			}
			values = append(values, texts...)
		}
		if depth > 0 {
			// Clients send an empty header for a user who is signed out.
			values = slices.DeleteFunc(values, func(value string) bool { return value == "" })
		}
		if len(values) > 0 {
			slices.Sort(values)
			return slices.Compact(values), true
		}
	}
	return nil, true
}

// applyInitPayload puts the payload's caller headers in place of the upgrade request's.
func applyInitPayload(header http.Header, payload initPayload) bool {
	for _, name := range callerHeaders {
		values, ok := payload.values(name)
		// An odd secret opens nothing, and is no error.
		if !ok && name != linkHeader {
			return false
		}
		if values != nil || !ok {
			header[http.CanonicalHeaderKey(name)] = values
		}
	}
	if header[authorizationHeader] != nil {
		return true
	}
	tokens, ok := payload.values(tokenKeys...)
	for _, token := range tokens {
		if token != "" && !strings.Contains(token, " ") {
			token = "Bearer " + token
		}
		if token != "" && !slices.Contains(header[authorizationHeader], token) {
			header.Add(authorizationHeader, token)
		}
	}
	return ok
}
