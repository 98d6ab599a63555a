package server

import (
	"compress/gzip"
	"io"
	"net/http"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"rowgate/internal/common/fault"
	"rowgate/internal/db"
	"rowgate/internal/engine"
)

const acceptGraphQL = "Accept: " + mediaGraphQL

func TestAQueryWorksByPostAndByGet(t *testing.T) {
	g := start(t)
	g.query(createItem, object{"value": "mine"}, as("alice")).assertData(t, `{"createItem":{"value":"mine","data":null}}`)

	const document = `query One($text: String) { itemCount(filter: {search: $text}) } query Two { __typename }`
	g.post(toJSON(object{"query": document, "operationName": "One", "variables": object{"text": "mine"}}), as("alice")).
		assertData(t, `{"itemCount":1}`)
	g.get(graphQLURL("query", document, "operationName", "One", "variables", `{"text":"other"}`), as("alice")).
		assertData(t, `{"itemCount":0}`)
	g.get(graphQLURL("query", countItems, "variables", "", "extensions", "null"), as("bob")).assertData(t, `{"itemCount":0}`)
	g.post("\uFEFF"+`{"query":"{ itemCount }","variables":null,"operationName":null,"extensions":{"x":1}}`+"\r\n").
		assertData(t, `{"itemCount":0}`)
}

func TestAcceptChoosesTheMediaTypeAndTheStatusOfAnInvalidQuery(t *testing.T) {
	g := start(t)
	for accept, newer := range map[string]bool{
		"":                                      false,
		"*/*":                                   false,
		"text/html":                             false,
		mediaJSON:                               false,
		mediaGraphQL + ";q=0":                   false,
		mediaGraphQL + "; q=0.5, " + mediaJSON:  false,
		mediaGraphQL:                            true,
		mediaJSON + ";q=0.9, " + mediaGraphQL:   true,
		mediaGraphQL + "; charset=utf-8, */*  ": true,
	} {
		mediaType, status := mediaJSON, http.StatusOK
		if newer {
			mediaType, status = mediaGraphQL, http.StatusBadRequest
		}
		for _, invalid := range []string{`{`, `{ nothing }`, `query($id: ID!) { item(id: $id) { id } }`} {
			reply := g.query(invalid, nil, "Accept: "+accept)
			assert.Equal(t, status, reply.status, accept)
			assert.Equal(t, mediaType+"; charset=utf-8", reply.header.Get("Content-Type"), accept)
			assert.Nil(t, reply.Data)
			require.NotEmpty(t, reply.Errors)
			assert.NotEmpty(t, reply.Errors[0].Extensions.Code)
		}
	}
}

func TestAnOperationThatRanIs200WithItsErrors(t *testing.T) {
	reply := start(t).query(`mutation { deleteItem(id: "0b6f1f0e-55a1-4c59-9d0b-3f2f6a1c7e42") }`, nil, as("alice"), acceptGraphQL)
	reply.assertError(t, http.StatusOK, fault.NotFound, "")
	assert.JSONEq(t, "null", string(reply.Data))
}

func TestOnlyAWholeFailureThatIsSafeToRepeatIs503(t *testing.T) {
	is503 := func(data string, cause error) bool {
		errs := unavailable("no database").errors
		errs[0].Err = cause
		return (&exchange{ctx: t.Context()}).wholeFailure(engine.Response{Data: []byte(data), Errors: errs}) != nil
	}
	assert.True(t, is503(`null`, nil))
	assert.True(t, is503(`{"a":null,"b":null}`, nil))
	assert.False(t, is503(`{"a":null,"b":0}`, nil))
	assert.False(t, is503(`{"a":{"b":null}}`, nil))
	assert.False(t, is503(`null`, db.ErrCommitUnknown))
}

func TestOnlyAJSONPostChangesAnything(t *testing.T) {
	g := start(t)
	const mutation = `mutation { createItem(input: {value: "x"}) { id } }`
	body := toJSON(object{"query": mutation})

	byGet := g.get(graphQLURL("query", mutation), as("alice"))
	byGet.assertError(t, http.StatusMethodNotAllowed, fault.BadUserInput, "POST")
	assert.Equal(t, "POST", byGet.header.Get("Allow"))
	g.send(http.MethodPut, "/graphql", strings.NewReader(body), as("alice"), "Content-Type: "+mediaJSON).
		assertError(t, http.StatusMethodNotAllowed, fault.BadUserInput, "GET or POST")
	for _, contentType := range []string{
		"", "text/plain", "text/plain; application/json", "application/x-www-form-urlencoded",
		"multipart/form-data; boundary=x", "application/json; charset=utf-16",
	} {
		g.send(http.MethodPost, "/graphql", strings.NewReader(body), as("alice"), "Content-Type: "+contentType).
			assertError(t, http.StatusUnsupportedMediaType, fault.BadUserInput, "application/json")
	}
	g.post(body, as("alice"), "Content-Encoding: gzip").assertError(t, http.StatusUnsupportedMediaType, fault.BadUserInput, "Content-Encoding")
	g.query(countItems, nil, as("alice")).assertData(t, `{"itemCount":0}`)

	g.send(http.MethodPost, "/graphql", strings.NewReader(body), as("alice"), "Content-Type: Application/JSON; charset=UTF-8")
	g.query(countItems, nil, as("alice")).assertData(t, `{"itemCount":1}`)
}

func TestAMalformedRequestIs400AndSaysWhy(t *testing.T) {
	g := start(t)
	for body, reason := range map[string]string{
		``:                                   "is empty",
		`{"query": "{`:                       "ends too soon",
		`{query}`:                            "not valid JSON, at byte 2",
		`{"query":"{ itemCount }"} {}`:       "more text after",
		`[{"query":"{ itemCount }"}]`:        "must be one JSON object",
		`null`:                               "has no query",
		`{"other":"{ itemCount }"}`:          "has no query",
		`{"query":7}`:                        "query must be a string",
		`{"query":"{a}","operationName":[]}`: "operationName must be a string",
		`{"query":"{a}","variables":"{}"}`:   "variables must be one JSON object",
		`{"query":"{a}","extensions":false}`: "extensions must be one JSON object",
	} {
		g.post(body).assertError(t, http.StatusBadRequest, fault.BadUserInput, reason)
	}
	for target, reason := range map[string]string{
		"/graphql":              "has no query",
		"/graphql?query=%zz":    "URL-encoded",
		"/graphql?query=%7B%FF": "query is not valid UTF-8",
		graphQLURL("query", countItems, "query", countItems): "more than once",
		graphQLURL("query", countItems, "variables", "[]"):   "variables must be one JSON object",
		graphQLURL("query", countItems, "extensions", "{"):   "extensions is not valid JSON",
	} {
		g.get(target).assertError(t, http.StatusBadRequest, fault.BadUserInput, reason)
	}
}

func TestBrokenTextIsRefusedAndNeverReplaced(t *testing.T) {
	g := start(t)
	create := func(value string) reply {
		return g.post(`{"query":`+toJSON(createItem)+`,"variables":{"value":"`+value+`"}}`, as("alice"))
	}
	create("caf\xe9").assertError(t, http.StatusBadRequest, fault.BadUserInput, "not valid UTF-8")
	for _, lone := range []string{`\ud83d`, `\ude00`, `\ud83d\u0041`, `\ude00\ud83d`, `\ud83d\\ude00`, `\\\uD83Dx`} {
		create(lone).assertError(t, http.StatusBadRequest, fault.BadUserInput, "half of a surrogate pair")
	}
	g.query(countItems, nil, as("alice")).assertData(t, `{"itemCount":0}`)

	create(`\ud83d\ude00 \\ud83d \ufffd \"[`).assertData(t, `{"createItem":{"value":"😀 \\ud83d \ufffd \"[","data":null}}`)
}

func TestNumbersKeepEveryDigit(t *testing.T) {
	g := start(t)
	for _, number := range []string{"9007199254740993", "0.10000000000000000000001"} {
		reply := g.post(`{"query":`+toJSON(createItem)+`,"variables":{"value":"n","data":`+number+`}}`, as("alice"))
		assert.Contains(t, reply.body, `"data":`+number)
	}
}

func TestNoResponseMayBeCached(t *testing.T) {
	g := start(t)
	for _, reply := range []reply{
		g.get(graphQLURL("query", countItems)),
		g.get(graphQLURL("query", countItems), as("alice")),
		g.get(graphQLURL("query", "{")),
		g.get("/readyz"),
	} {
		assert.Equal(t, "no-store", reply.header.Get("Cache-Control"))
	}
}

func TestOnlyALargeResponseIsCompressedAndOnlyWhenAsked(t *testing.T) {
	g := start(t)
	const list, acceptGzip = `{ items { nodes { value } } }`, "Accept-Encoding: br, gzip"
	g.query(createItem, object{"value": strings.Repeat("long ", compressFromBytes)}, as("alice"))

	plain := g.query(list, nil, as("alice"))
	for _, reply := range []reply{
		plain,
		g.query(list, nil, as("alice"), "Accept-Encoding: gzip;q=0"),
		g.query(countItems, nil, as("alice"), acceptGzip),
	} {
		assert.Empty(t, reply.header.Get("Content-Encoding"))
	}

	packed := g.query(list, nil, as("alice"), acceptGzip)
	assert.Equal(t, "gzip", packed.header.Get("Content-Encoding"))
	assert.Less(t, len(packed.body), len(plain.body)/10)
	reader, err := gzip.NewReader(strings.NewReader(packed.body))
	require.NoError(t, err)
	unpacked, err := io.ReadAll(reader)
	require.NoError(t, err)
	assert.Equal(t, plain.body, string(unpacked))
}
