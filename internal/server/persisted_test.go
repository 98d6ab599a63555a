package server

import (
	"crypto/sha256"
	"fmt"
	"net/http"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"rowgate/internal/common/fault"
)

func hashOf(query string) object {
	return object{"persistedQuery": object{"version": 1, "sha256Hash": fmt.Sprintf("%x", sha256.Sum256([]byte(query)))}}
}

func (g *gateway) register(query string, headers ...string) reply {
	return g.post(toJSON(object{"query": query, "extensions": hashOf(query)}), headers...)
}

func (g *gateway) byHash(query string, headers ...string) reply {
	return g.get(graphQLURL("extensions", toJSON(hashOf(query))), headers...)
}

func assertMiss(t *testing.T, r reply) {
	t.Helper()
	assert.Equal(t, http.StatusOK, r.status)
	assert.JSONEq(t, `{"errors":[{"message":"PersistedQueryNotFound","extensions":{"code":"PERSISTED_QUERY_NOT_FOUND"}}]}`, r.body)
}

func TestAHashStandsForItsQueryAndNotForItsAnswer(t *testing.T) {
	g := start(t)
	g.query(createItem, object{"value": "mine"}, as("alice"))

	assertMiss(t, g.byHash(countItems, as("alice"), acceptGraphQL))
	g.register(countItems, as("alice")).assertData(t, `{"itemCount":1}`)
	g.byHash(countItems, as("alice")).assertData(t, `{"itemCount":1}`)
	g.post(toJSON(object{"extensions": hashOf(countItems)}), as("bob")).assertData(t, `{"itemCount":0}`)
}

func TestAPersistedMutationStillNeedsPost(t *testing.T) {
	g := start(t)
	const mutation = `mutation { createItem(input: {value: "x"}) { value } }`
	g.register(mutation, as("alice")).assertData(t, `{"createItem":{"value":"x"}}`)
	g.byHash(mutation, as("alice")).assertError(t, http.StatusMethodNotAllowed, fault.BadUserInput, "POST")
}

func TestAQueryIsKeptOnlyIfValidSmallAndUnderItsOwnHash(t *testing.T) {
	g := start(t)
	g.post(toJSON(object{"query": "{ __typename }", "extensions": hashOf(countItems)})).
		assertError(t, http.StatusBadRequest, fault.BadUserInput, "not the SHA-256 of the query")
	assertMiss(t, g.byHash(countItems))

	assert.NotEmpty(t, g.register("{ nothing }").Errors)
	assertMiss(t, g.byHash("{ nothing }"))

	long := countItems + strings.Repeat(" ", maxPersistedBytes)
	g.register(long).assertData(t, `{"itemCount":0}`)
	assertMiss(t, g.byHash(long))
}

func TestAMalformedPersistedQuerySaysWhy(t *testing.T) {
	g := start(t)
	for extension, reason := range map[string]string{
		`{"version":2}`:                    "version must be 1",
		`{"version":"1"}`:                  "version must be a whole number",
		`{"version":1,"sha256Hash":"abc"}`: "64 hexadecimal digits",
		`true`:                             "persistedQuery must be one JSON object",
	} {
		g.post(`{"extensions":{"persistedQuery":`+extension+`}}`).assertError(t, http.StatusBadRequest, fault.BadUserInput, reason)
	}
}

func TestOldPersistedQueriesMakeRoomByBytes(t *testing.T) {
	g := start(t)
	padded := func(i int) string { return countItems + strings.Repeat(" ", maxPersistedBytes-len(countItems)-i) }
	const enough = persistedCacheBytes/maxPersistedBytes + 1
	for i := range enough + 1 {
		g.register(padded(i))
	}
	assertMiss(t, g.byHash(padded(0)))
	g.byHash(padded(enough)).assertData(t, `{"itemCount":0}`)
}
