package server

import (
	"bufio"
	"fmt"
	"io"
	"net"
	"net/http"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/coder/websocket"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"rowgate/internal/common/budget"
	"rowgate/internal/common/fault"
)

const (
	storeData  = `mutation($data: JSON) { createItem(input: {value: "v", data: $data}) { value } }`
	stored     = `{"createItem":{"value":"v"}}`
	noRoomText = "memory is taken"
)

var megabyte = strings.Repeat("x", 1_000_000)

func littleMemory(cfg *Config) { cfg.MaxInflightBytes, cfg.InflightWait = 16<<20, patience }
func noWaiting(cfg *Config)    { cfg.InflightWait = 0 }

// longTimeouts leaves a stalled client's end to the need for its memory.
func longTimeouts(cfg *Config) { cfg.ReadTimeout, cfg.WriteTimeout = 4*patience, 4*patience }

// crowdOut holds all that large requests may, as other users would.
func crowdOut(t *testing.T, stage *budget.Budget) (leave func()) {
	// A request lets go just after its client has the answer.
	awaitStage(t, stage, func(held int64, _ int) bool { return held == 0 })
	var claims []*budget.Claim
	for i, bytes := range []int64{stage.Size() / 8 * 3, stage.Size() / 8 * 3, stage.Size()} {
		claim := stage.Claim(budget.Owner{byte(i)})
		require.NoError(t, claim.Take(bytes-64<<10))
		claim.Settle(bytes)
		claims = append(claims, claim)
	}
	return func() {
		for _, claim := range claims {
			claim.Release()
		}
	}
}

func awaitStage(t testing.TB, stage *budget.Budget, holds func(held int64, waiting int) bool) {
	t.Helper()
	require.Eventually(t, func() bool { return holds(stage.Stats()) }, patience, glance)
}

func someoneWaits(_ int64, waiting int) bool { return waiting > 0 }

func (g *gateway) awaitAllMemoryBack() {
	g.t.Helper()
	m := g.server.memory
	for _, stage := range []*budget.Budget{m.heads, m.bodies, m.work, m.subscriptions} {
		awaitStage(g.t, stage, func(held int64, waiting int) bool { return held == 0 && waiting == 0 })
	}
}

func (g *gateway) postChunked(body string, headers ...string) reply {
	g.t.Helper()
	return g.send(http.MethodPost, "/graphql", io.MultiReader(strings.NewReader(body)), append(headers, "Content-Type: "+mediaJSON)...)
}

func (r reply) assertNoRoom(t testing.TB) {
	t.Helper()
	r.assertError(t, http.StatusServiceUnavailable, fault.Unavailable, noRoomText)
	assert.Equal(t, retrySoon, r.header.Get(retryHeader))
}

func copiesOfData(copies int) string {
	return `{ items(first: 1) { nodes { ` + numbered(copies, `a%[1]d: data`) + `} } }`
}

func TestWithNoRoomALargeBodyIsRefusedAndSmallRequestsAreAnswered(t *testing.T) {
	g := start(t, littleMemory, noWaiting)
	body := toJSON(object{"query": storeData, "variables": object{"data": megabyte}})
	leave := crowdOut(t, g.server.memory.bodies)
	g.post(body, as("alice")).assertNoRoom(t)
	g.postChunked(body, as("alice")).assertNoRoom(t)
	socket := g.connect(tokenFor("alice"))
	assert.JSONEq(t, `{"data":{"itemCount":0}}`, socket.ask(countItems))
	socket.send(subscribeMessage("1", storeData, object{"data": megabyte}))
	socket.expectClose(websocket.StatusTryAgainLater, noRoomText)
	g.query(countItems, nil, as("alice")).assertData(t, `{"itemCount":0}`)

	leave()
	g.post(body, as("alice")).assertData(t, stored)
	g.awaitAllMemoryBack()
}

func TestWhatASmallRequestGrowsIntoIsCounted(t *testing.T) {
	g := start(t, littleMemory, noWaiting)
	g.query(storeData, object{"data": megabyte}, as("alice")).assertData(t, stored)
	require.Empty(t, g.query(`mutation { createItems(inputs: [`+strings.Repeat(`{value: "v"}`, 100)+`]) { id } }`, nil, as("alice")).Errors)
	socket := g.connect(tokenFor("alice"))
	leave := crowdOut(t, g.server.memory.work)
	for name, request := range map[string]struct {
		query     string
		variables object
	}{
		"values":   {storeData, object{"data": make([]int, 4000)}},
		"objects":  {storeData, object{"data": make([]struct{}, 500)}},
		"tokens":   {`{ itemCount(filter: {dataContains: [` + strings.Repeat("0 ", 2000) + `]}) }`, nil},
		"repeats":  {`mutation($d: JSON) { createItems(inputs: [` + strings.Repeat(`{value: "v", data: $d}`, 20) + `]) { id } }`, object{"d": megabyte[:4000]}},
		"rows":     {`{ items(first: 200) { nodes { data @skip(if: true) } } }`, nil},
		"fields":   {`{ items(first: 100) { edges { ` + numbered(10, `a%[1]d: cursor`) + `} } }`, nil},
		"aliases":  {`{ items(first: 100) { nodes { ` + numbered(40, `a%[1]d: id`) + `} } }`, nil},
		"mutation": {`mutation($d: JSON) { createItem(input: {value: "v", data: $d}) { ` + numbered(30, `a%[1]d: data`) + `} }`, object{"d": megabyte[:4000]}},
	} {
		t.Run(name, func(t *testing.T) {
			g.query(request.query, request.variables, as("alice")).assertNoRoom(t)
			g.query(request.query, request.variables, as("alice"), "Accept: "+mediaEventStream).assertNoRoom(t)
			socket.send(subscribeMessage(name, request.query, request.variables))
			_, answer, err := socket.conn.Read(socket.ctx)
			require.NoError(t, err)
			assert.Contains(t, string(answer), noRoomText)
			if strings.Contains(string(answer), `"next"`) {
				socket.expect("complete")
			}
		})
	}
	assert.JSONEq(t, `{"data":{"itemCount":101}}`, socket.ask(countItems), "nothing was written, and the socket is open")
	leave()
	g.awaitAllMemoryBack()
}

func TestARequestWaitsForRoomWithoutAConnectionAndTakesEffectOnce(t *testing.T) {
	g := start(t, littleMemory, quickReads)
	memory := g.server.memory
	for i, c := range []struct {
		stage       *budget.Budget
		query, data string
	}{
		{memory.bodies, storeData, megabyte},
		{memory.work, storeData, megabyte},
		{memory.work, `mutation($data: JSON) { createItem(input: {value: "v", data: $data}) { ` + numbered(30, `a%[1]d: data`) + `} }`, megabyte[:4000]},
	} {
		leave := crowdOut(t, c.stage)
		answered := make(chan reply)
		go func() { answered <- g.query(c.query, object{"data": c.data}, as("alice")) }()
		awaitStage(t, c.stage, someoneWaits)
		assert.Zero(t, g.server.store.Stats().InUse)
		time.Sleep(2 * shortTimeout)
		leave()
		assert.Empty(t, (<-answered).Errors, "the wait is not the client's time")
		g.query(countItems, nil, as("alice")).assertData(t, fmt.Sprintf(`{"itemCount":%d}`, i+1))
	}
	g.awaitAllMemoryBack()
}

func TestManyRequestsThatEachExceedTheBudgetAreAllServedInTurn(t *testing.T) {
	g := start(t, littleMemory, func(cfg *Config) { cfg.MaxInflightBytes = minInflightBytes })
	const each = 4
	body := toJSON(object{"query": storeData, "variables": object{"data": megabyte}})
	var clients sync.WaitGroup
	for range each {
		clients.Go(func() { g.post(body, as("alice")).assertData(t, stored) })
		clients.Go(func() { g.postChunked(body, as("alice")).assertData(t, stored) })
		socket := g.connect(tokenFor("alice"))
		clients.Go(func() {
			socket.send(subscribeMessage("1", storeData, object{"data": megabyte}))
			assert.JSONEq(t, `{"data":`+stored+`}`, socket.expect("next"))
		})
	}
	clients.Wait()
	g.query(countItems, nil, as("alice")).assertData(t, fmt.Sprintf(`{"itemCount":%d}`, 3*each))
	g.awaitAllMemoryBack()
}

func TestABodyOfAnyLengthArrivesWhole(t *testing.T) {
	const limit = 5 << 20
	g := start(t, func(cfg *Config) { cfg.MaxBodyBytes = limit })
	socket := g.connect(tokenFor("alice"))
	padded := func(object string, length int) string {
		return "{" + strings.Repeat(" ", length-len(object)) + object[1:]
	}
	for _, edge := range []int{uncountedBytes, firstClaimedBytes, firstClaimedBytes * bodyGrowth, limit - 2} {
		for length := edge - 1; length <= edge+2; length++ {
			g.post(padded(queryBody(countItems), length)).assertData(t, `{"itemCount":0}`)
			g.postChunked(padded(queryBody(countItems), length)).assertData(t, `{"itemCount":0}`)
			socket.send(padded(`{"type":"ping"}`, length))
			socket.expect("pong")
		}
	}
	g.postChunked(padded(queryBody(countItems), limit+1)).assertError(t, http.StatusRequestEntityTooLarge, fault.LimitExceeded, "request body")
	socket.send(padded(`{"type":"ping"}`, limit+1))
	socket.expectClose(websocket.StatusMessageTooBig, "")
	g.awaitAllMemoryBack()
}

func TestAVariableThatIsUsedTooOftenIsRefused(t *testing.T) {
	g := start(t)
	query := `mutation($d: JSON) { createItems(inputs: [` + strings.Repeat(`{value: "v", data: $d}`, 100) + `]) { id } }`
	g.query(query, object{"d": megabyte}, as("alice")).assertError(t, http.StatusOK, fault.LimitExceeded, "variables written out")
	assert.Empty(t, g.query(query, object{"d": megabyte[:10_000]}, as("alice")).Errors)
}

func TestALengthAloneClaimsNothing(t *testing.T) {
	g := start(t, littleMemory, noWaiting, longTimeouts)
	for range 10 {
		defer g.dial(postHead(4<<20, as("alice")) + "{").Close()
	}
	g.query(storeData, object{"data": megabyte}, as("alice")).assertData(t, stored)
	g.awaitAllMemoryBack()
}

func TestAStalledSenderGivesWayWhenAnotherWaits(t *testing.T) {
	t.Parallel()
	g := start(t, littleMemory, longTimeouts)
	bodies := g.server.memory.bodies
	// Each of these is larger than the budget, so that one runs at a time.
	body := toJSON(object{"query": storeData + strings.Repeat(" ", 3<<20)})
	takeItsPlace := func() {
		awaitStage(t, bodies, func(held int64, _ int) bool { return held > 3<<20 })
		g.post(body, as("bob")).assertData(t, stored)
	}

	conn := g.dial(postHead(len(body), as("alice")) + body[:100_000])
	takeItsPlace()
	g.replyOn(conn).assertError(t, http.StatusRequestTimeout, fault.LimitExceeded, "others were waiting")

	socket := g.connect(tokenFor("alice"))
	message, err := socket.conn.Writer(socket.ctx, websocket.MessageText)
	require.NoError(t, err)
	_, err = io.WriteString(message, body[:100_000])
	require.NoError(t, err)
	takeItsPlace()
	socket.expectClose(websocket.StatusTryAgainLater, "others were waiting")
	g.awaitAllMemoryBack()
}

func TestASlowSenderIsLeftAloneWhileNobodyWaits(t *testing.T) {
	t.Parallel()
	g := start(t, littleMemory, longTimeouts)
	body := toJSON(object{"query": storeData, "variables": object{"data": megabyte}})
	conn := g.dial(postHead(len(body), as("alice")) + body[:100_000])
	time.Sleep(3 * time.Second)
	_, err := io.WriteString(conn, body[100_000:])
	require.NoError(t, err)
	g.replyOn(conn).assertData(t, stored)
}

func TestAStalledReaderGivesWayWhenAnotherWaits(t *testing.T) {
	t.Parallel()
	g := start(t, littleMemory, longTimeouts)
	id := g.storeMegabyte()
	// This is more than the kernel's buffers take.
	large := copiesOfData(16)
	takeItsPlace := func(stalled func() error) {
		awaitStage(t, g.server.memory.work, func(held int64, _ int) bool { return held > 16e6 })
		answer := g.query(large, nil, as("alice"))
		assert.Empty(t, answer.Errors)
		assert.Greater(t, len(answer.Data), 16_000_000)
		assert.Error(t, stalled(), "half an answer does not pass for a whole one")
		g.awaitAllMemoryBack()
	}
	readAll := func(conn net.Conn) func() error {
		return func() error {
			response, err := http.ReadResponse(bufio.NewReader(conn), nil)
			require.NoError(t, err)
			defer response.Body.Close()
			_, err = io.Copy(io.Discard, response.Body)
			require.ErrorIs(t, err, io.ErrUnexpectedEOF)
			return err
		}
	}
	readMessage := func(socket *peer) func() error {
		return func() error { _, _, err := socket.conn.Read(socket.ctx); return err }
	}

	takeItsPlace(readAll(g.dialQuery(large, nil, as("alice"))))
	takeItsPlace(readAll(g.dialQuery(large, nil, as("alice"), "Accept: "+mediaEventStream)))
	socket := g.connect(tokenFor("alice"))
	socket.send(subscribeMessage("1", large, nil))
	takeItsPlace(readMessage(socket))

	subscriber := g.subscribe(`subscription { itemEvents { item { ` + numbered(16, `a%[1]d: data`) + `} } }`)
	g.edit(id)
	takeItsPlace(readMessage(subscriber))
}

func (g *gateway) storeMegabyte() (id string) {
	g.t.Helper()
	created := g.query(`mutation($data: JSON) { createItem(input: {value: "v", data: $data}) { id } }`, object{"data": megabyte}, as("alice"))
	require.Empty(g.t, created.Errors)
	return strings.Split(string(created.Data), `"`)[5]
}

func (g *gateway) edit(id string) {
	g.t.Helper()
	require.Empty(g.t, g.query(fmt.Sprintf(`mutation { updateItem(id: %q, input: {value: %q}) { id } }`, id, time.Now()), nil, as("alice")).Errors)
}

func (g *gateway) subscribe(query string) *peer {
	g.t.Helper()
	socket := g.connect(tokenFor("alice"))
	socket.send(subscribeMessage("events", query, nil))
	socket.send(`{"type":"ping"}`)
	socket.expect("pong")
	return socket
}

func TestAnEventWithNoRoomBecomesResync(t *testing.T) {
	g := start(t, littleMemory)
	id := g.storeMegabyte()
	subscriber := g.subscribe(`subscription { itemEvents { type item { data } } }`)
	leave := crowdOut(t, g.server.memory.work)
	g.edit(id)
	assert.Contains(t, subscriber.expect("next"), "RESYNC")
	leave()
	g.edit(id)
	assert.Contains(t, subscriber.expect("next"), megabyte)
	g.awaitAllMemoryBack()
}

func TestSubscriptionsKeepOnlySoMuchAndShareTheirQuery(t *testing.T) {
	g := start(t, littleMemory)
	long := itemEvents + " #" + megabyte[:600_000]
	socket := g.subscribe(long)
	for i := range 20 {
		socket.send(subscribeMessage(fmt.Sprint("same", i), long, nil))
	}
	// One more fits, as the one that is over.
	socket.send(subscribeMessage("over", long+"1", nil))
	socket.send(`{"type":"ping"}`)
	socket.expect("pong")

	socket.send(subscribeMessage("another", long+"2", nil))
	assert.Contains(t, socket.expect("error"), "memory for subscriptions")
	g.query(long+"3", nil, as("alice"), "Accept: "+mediaEventStream).
		assertError(t, http.StatusServiceUnavailable, fault.Unavailable, "memory for subscriptions")
	g.subscribe(itemEvents)

	require.NoError(t, socket.conn.CloseNow())
	g.awaitAllMemoryBack()
}

func TestLongHeadsAreCounted(t *testing.T) {
	t.Parallel()
	g := start(t, littleMemory, noWaiting)
	long := "X-Padding: " + megabyte[:100_000]
	leave := crowdOut(t, g.server.memory.heads)
	refused := g.replyOn(g.dial("GET /healthz HTTP/1.1\r\n" + long[:30_000]))
	assert.Equal(t, http.StatusServiceUnavailable, refused.status)
	for range 3 {
		g.query(countItems, nil, long[:10_000]).assertData(t, `{"itemCount":0}`)
	}
	leave()
	g.query(countItems, nil, long).assertData(t, `{"itemCount":0}`)
	g.awaitAllMemoryBack()
}

func TestAStalledHeadGivesWayWhenAnotherWaits(t *testing.T) {
	t.Parallel()
	g := start(t, littleMemory, longTimeouts)
	long := "X-Padding: " + megabyte[:250_000]
	stalled := g.dial("GET /healthz HTTP/1.1\r\n" + long)
	awaitStage(t, g.server.memory.heads, func(held int64, _ int) bool { return held > 700_000 })
	g.query(countItems, nil, long).assertData(t, `{"itemCount":0}`)
	_, err := stalled.Read(make([]byte, 1))
	assert.ErrorIs(t, err, io.EOF)
	g.awaitAllMemoryBack()
}
