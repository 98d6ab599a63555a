package server

import (
	"fmt"
	"io"
	"net/http"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"rowgate/internal/common/fault"
	"rowgate/internal/common/jsonvalue"
)

// numbered joins count copies of format, in which %[1]d is the copy's number and %[2]d the next one's.
func numbered(count int, format string) string {
	var text strings.Builder
	for i := range count {
		fmt.Fprintf(&text, format+" ", i, i+1)
	}
	return text.String()
}

func nested(depth int, opening, core, closing string) string {
	return strings.Repeat(opening, depth) + core + strings.Repeat(closing, depth)
}

func queryBody(query string) string { return toJSON(object{"query": query}) }

func dataBody(data string) string {
	return `{"query":` + toJSON(createItem) + `,"variables":{"value":"v","data":` + data + `}}`
}

// excess is a request that is past a limit. The refusal must match names.
type excess struct{ name, body, names string }

func excesses() []excess {
	const members = `members { nodes { member { ... on Group { `
	return []excess{
		{"huge body", queryBody(countItems + strings.Repeat(" ", 8<<20)), "request body .* 4194304"},
		{"deep variables", dataBody(nested(1_000_000, "[", "1", "]")), "depth limit of 128"},
		{"deep data", dataBody(nested(110, "[", "1", "]")), "100"},
		{"wide data", dataBody("[" + strings.Repeat("0,", 2_000_000) + "0]"), "525000 JSON values"},
		{"widest data that is decoded", dataBody("[" + strings.Repeat("0,", maxJSONValues-10) + "0]"), "data .* 1048576"},
		{"wide data of objects", dataBody("[" + strings.Repeat("{},", 1_300_000) + "0]"), "525000 JSON values"},
		{"deep query", queryBody(`{ viewer { groups { nodes { ` + nested(10, members, "id", "}}}}") + `}}}}`), "depth.* 15"},
		{"very deep query", queryBody(nested(500_000, "{a", "", "}")), `\d`},
		{"deep literal", queryBody(`{ itemCount(filter: {dataContains: ` + nested(500_000, "[", "1", "]") + `}) }`), `\d`},
		{"deep through fragments", queryBody(`{ viewer { groups { nodes { ...F0 } } } } fragment F20 on Group { id } ` +
			numbered(20, `fragment F%[1]d on Group { members { nodes { member { ...F%[2]d } } } }`)), `\d`},
		{"fragment bomb", queryBody(`{ ...F0 } fragment F60 on Query { itemCount } ` +
			numbered(60, `fragment F%[1]d on Query { ...F%[2]d ...F%[2]d }`)), `\d`},
		{"introspection fragment bomb", queryBody(`{ __schema { types { ...F0 } } } fragment F40 on __Type { name } ` +
			numbered(40, `fragment F%[1]d on __Type { a: ofType { ...F%[2]d } b: ofType { ...F%[2]d } }`)), `\d`},
		{"long chain of fragments", queryBody(`{ ...F0 } fragment F3500 on Query { itemCount } ` +
			numbered(3500, `fragment F%[1]d on Query { ...F%[2]d }`)), "fragments .* 250"},
		{"short chain of fragments", queryBody(`{ ...F0 } fragment F30 on Query { itemCount } ` +
			numbered(30, `fragment F%[1]d on Query { ...F%[2]d }`)), "within one another .* 20"},
		{"sibling fragments", queryBody(`{ ` + numbered(200, `...F%[1]d`) + `} ` +
			numbered(200, `fragment F%[1]d on Query { a%[1]d: __typename }`)), "in one place .* 50"},
		{"nested inline fragments", queryBody(`{` + nested(220, "...{", numbered(990, `a%[1]d: __typename`), "}") + `}`), "within one another"},
		{"3,000 aliases", queryBody(`{ ` + numbered(3000, `a%[1]d: itemCount`) + `}`), `\d`},
		{"100,000 aliases", queryBody(`{ ` + numbered(100_000, `a%[1]d: itemCount`) + `}`), `\d`},
		{"900 large pages", queryBody(`{ ` + numbered(900, `a%[1]d: items(first: 1000) { nodes { id } }`) + `}`), "cost"},
		{"500 conflicting fields", queryBody(`{ ` + numbered(500, `a: item(id: %[1]d) { id }`) + `}`), `\d`},
		{"5,000 conflicting fields", queryBody(`{ ` + numbered(5000, `a: item(id: %[1]d) { id }`) + `}`), `\d`},
		{"3,000 equal fields", queryBody(`{ ` + strings.Repeat(`itemCount `, 3000) + `}`), `\d`},
		{"100,000 directives", queryBody(`{ itemCount ` + strings.Repeat(`@a `, 100_000) + `}`), `\d`},
	}
}

func TestEachExcessIsRefusedByTheNameOfItsLimit(t *testing.T) {
	g := start(t)
	for _, test := range excesses() {
		t.Run(test.name, func(t *testing.T) {
			reply := g.post(test.body, as("alice"))
			require.NotEmpty(t, reply.Errors, "%.200s", reply.body)
			assert.Equal(t, fault.LimitExceeded, reply.Errors[0].Extensions.Code, "%.200s", reply.body)
			assert.Regexp(t, test.names, reply.Errors[0].Message)
			assert.Less(t, len(reply.body), 2000, "a refusal is short")
		})
	}
	g.query(countItems, nil, as("alice")).assertData(t, `{"itemCount":0}`)
}

func TestTheDeepestAllowedDataPassesInABatch(t *testing.T) {
	start(t).post(`{"query":"mutation($all: [NewItem!]!) { createItems(inputs: $all) { value } }",
		"variables":{"all":[{"value":"v","data":`+nested(100, "[", "1", "]")+`}]}}`, as("alice")).
		assertData(t, `{"createItems":[{"value":"v"}]}`)
}

func TestTheDensestAllowedDataIsDecoded(t *testing.T) {
	for _, element := range []string{"0", "{}", nested(jsonvalue.MaxDepth-1, "[", "", "]")} {
		count := jsonvalue.MaxBytes / len(element+", ")
		body := dataBody("[" + strings.Repeat(element+",", count-1) + element + "]")
		_, refused := checkJSONText("the body", []byte(body))
		assert.Nil(t, refused)
	}
}

func TestTheBodyLimitHoldsWithAndWithoutALength(t *testing.T) {
	body := queryBody(countItems)
	g := start(t, func(cfg *Config) { cfg.MaxBodyBytes = int64(len(body)) })
	chunked := func(text string) reply {
		return g.send(http.MethodPost, "/graphql", io.MultiReader(strings.NewReader(text)), "Content-Type: "+mediaJSON)
	}
	g.post(body).assertData(t, `{"itemCount":0}`)
	chunked(body).assertData(t, `{"itemCount":0}`)
	g.post(body+" ").assertError(t, http.StatusRequestEntityTooLarge, fault.LimitExceeded, fmt.Sprint(len(body)))
	chunked(body+" ").assertError(t, http.StatusRequestEntityTooLarge, fault.LimitExceeded, fmt.Sprint(len(body)))
}

func TestAHugeBodyIsRefusedBeforeItIsSentAndAfter(t *testing.T) {
	g := start(t)
	const size = 16 << 20
	for _, request := range []string{postHead(size), postHead(size, "Expect: 100-continue"), postHead(size) + strings.Repeat(" ", size)} {
		conn := g.dial(request)
		g.replyOn(conn).assertError(t, http.StatusRequestEntityTooLarge, fault.LimitExceeded, "request body")
		require.NoError(t, conn.Close())
	}
}

func TestOversizedHeadersAreRefused(t *testing.T) {
	reply := start(t).get("/graphql", "X-Padding: "+strings.Repeat("x", maxHeaderBytes+8<<10))
	assert.Equal(t, http.StatusRequestHeaderFieldsTooLarge, reply.status)
}

const shortTimeout = 500 * time.Millisecond

func quickReads(cfg *Config) { cfg.ReadTimeout = shortTimeout }

func TestATricklingBodyIsRefusedByTheReadTimeLimit(t *testing.T) {
	g := start(t, quickReads)
	conn := g.dial(postHead(1 << 20))
	defer conn.Close()
	go func() {
		for range time.Tick(shortTimeout / 10) {
			if _, err := io.WriteString(conn, " "); err != nil {
				return
			}
		}
	}()
	g.replyOn(conn).assertError(t, http.StatusRequestTimeout, fault.LimitExceeded, "read time limit of 500ms")
}

func TestUnfinishedHeadersLoseTheConnection(t *testing.T) {
	_, err := io.ReadAll(start(t, quickReads).dial("POST /graphql HTTP/1.1\r\nHost: test\r\n"))
	assert.NotErrorIs(t, err, os.ErrDeadlineExceeded, "the server closed before the client gave up")
}

func TestOurOwnTimeCountsAgainstNeitherTimeout(t *testing.T) {
	g := start(t, quickReads, func(cfg *Config) { cfg.WriteTimeout = shortTimeout })
	conn, release := g.blockedMutation()
	time.Sleep(2 * shortTimeout)
	release()
	g.replyOn(conn).assertData(t, `{"createItem":{"value":"late","data":null}}`)
}

func TestASlowReaderIsDroppedAndHoldsNoConnection(t *testing.T) {
	g := start(t, func(cfg *Config) { cfg.WriteTimeout = shortTimeout })
	const copies, dataBytes = 24, 1_000_000
	stored := g.query(`mutation($data: JSON) { createItem(input: {value: "v", data: $data}) { value } }`,
		object{"data": strings.Repeat("x", dataBytes)}, as("alice"))
	require.Empty(t, stored.Errors)

	g.dialQuery(`{ items(first: 1) { nodes { `+numbered(copies, `a%[1]d: data`)+`} } }`, nil, as("alice"), "X-Request-Id: slow")
	line := g.logged("request", "slow")
	assert.Nil(t, line["code"])
	assert.Less(t, line["bytes"], float64(copies*dataBytes))
	assert.Zero(t, g.server.store.Stats().InUse)
}
