package main

import (
	"bufio"
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"net"
	"net/http"
	"slices"
	"strings"
	"time"

	"github.com/coder/websocket"

	"rowgate/bench/program"
)

const (
	crowdUser  = "crowd"
	createMany = `mutation($all: [NewItem!]!) { createItems(inputs: $all) { id } }`
	// readerDelay is how long a slow reader leaves its answer untouched.
	readerDelay = 10 * time.Second
)

// crowd is one kind of large request.
type crowd struct {
	name      string
	setUp     [][]byte
	body      func(number int) []byte
	send      sender
	manyUsers bool
}

// sender reports whether a request was served or turned away. Any other outcome is an error.
type sender func(ctx context.Context, gateway *program.Server, user string, body []byte) (served bool, err error)

func requestBody(query, variables string) []byte {
	quoted, _ := json.Marshal(query) // A string always encodes.
	return fmt.Appendf(nil, `{"query":%s,"variables":%s}`, quoted, variables)
}

func list(entry string, count int) string {
	return "[" + strings.Join(slices.Repeat([]string{entry}, count), ",") + "]"
}

func aliases(field string, count int) string {
	var text strings.Builder
	for i := range count {
		fmt.Fprintf(&text, "a%d: %s ", i, field)
	}
	return text.String()
}

func crowds() []crowd {
	same := func(body []byte) func(int) []byte { return func(int) []byte { return body } }
	text := func(length int) string { return `"` + strings.Repeat("x", length) + `"` }
	batch := func(data string, count int) []byte {
		return requestBody(createMany, `{"all":`+list(`{"value":"v","data":`+data+`}`, count)+`}`)
	}
	plain, megabyte := same(batch(text(3600), 1000)), batch(text(1e6), 1)
	nestedObjects := strings.Repeat(`{"a":`, 50) + "0" + strings.Repeat("}", 50)
	largeAnswer := same(requestBody(`{ items(first: 1) { nodes { `+aliases("data", 60)+`} } }`, `{}`))
	kinds := []crowd{
		{name: "`createItems` of 3.6 MB", body: plain, send: post},
		{name: "the same, each as another user", body: plain, send: post, manyUsers: true},
		{name: "the same, chunked", body: plain, send: postChunked, manyUsers: true},
		{name: "the same, over a WebSocket", body: plain, send: overSocket(0), manyUsers: true},
		{name: "500,000 JSON numbers", body: same(batch(list("0", 500), 1000)), send: post, manyUsers: true},
		{name: "500,000 JSON objects", body: same(batch(list(nestedObjects, 2500), 4)), send: post, manyUsers: true},
		{name: "a variable of 1 MB, used 16 times", send: post, manyUsers: true, body: same(requestBody(
			`mutation($d: JSON) { createItems(inputs: `+list(`{value: "v", data: $d}`, 16)+`) { id } }`, `{"d":`+text(1e6)+`}`))},
		{name: "a new query of 29,000 tokens", send: post, manyUsers: true, body: func(number int) []byte {
			return requestBody(fmt.Sprintf(`query Q%d { itemCount(filter: {dataContains: %s}) }`, number, list("0", 29_000)), `{}`)
		}},
		{name: "a query for 200,000 fields", setUp: [][]byte{batch("1", 1000)}, send: post,
			body: same(requestBody(`{ items(first: 1000) { edges { `+aliases("cursor", 200)+`} } }`, `{}`))},
		{name: "a query for 60 MB of rows", setUp: slices.Repeat([][]byte{megabyte}, 60), send: post,
			body: same(requestBody(`{ items(first: 60) { nodes { data } } }`, `{}`))},
		{name: "a query for 60 MB, and is slow to read", setUp: [][]byte{megabyte}, body: largeAnswer, send: postAndDelay},
		{name: "the same, over a WebSocket", setUp: [][]byte{megabyte}, body: largeAnswer, send: overSocket(readerDelay)},
	}
	return append(kinds, crowd{
		name: "any of these bodies, in turn", setUp: slices.Repeat([][]byte{megabyte}, 60), send: post,
		body: func(number int) []byte { return kinds[number%len(kinds)].body(number) },
	})
}

// judge reads an answer to its end. A connection that the gateway broke off counts as turned away.
func judge(answer io.Reader) (served bool, err error) {
	start, broken := io.ReadAll(io.LimitReader(answer, 400))
	if broken == nil {
		_, broken = io.Copy(io.Discard, answer)
	}
	switch {
	case broken != nil, bytes.Contains(start, []byte(`"UNAVAILABLE"`)), bytes.Contains(start, []byte(`"TIMEOUT"`)):
		return false, nil //nolint:nilerr // See above.
	case bytes.Contains(start, []byte(`"data":{`)) && !bytes.Contains(start, []byte(`"errors"`)):
		return true, nil
	}
	return false, fmt.Errorf("the gateway answered %s", start)
}

func post(ctx context.Context, gateway *program.Server, user string, body []byte) (bool, error) {
	return exchange(ctx, gateway, user, bytes.NewReader(body), 0)
}

func postChunked(ctx context.Context, gateway *program.Server, user string, body []byte) (bool, error) {
	return exchange(ctx, gateway, user, bufio.NewReader(bytes.NewReader(body)), 0)
}

func postAndDelay(ctx context.Context, gateway *program.Server, user string, body []byte) (bool, error) {
	return exchange(ctx, gateway, user, bytes.NewReader(body), readerDelay)
}

// exchange sends a whole request before it reads, on a connection of its own.
func exchange(ctx context.Context, gateway *program.Server, user string, body io.Reader, delay time.Duration) (bool, error) {
	request, err := http.NewRequestWithContext(ctx, http.MethodPost, "http://"+gateway.Address()+"/graphql", body)
	if err != nil {
		return false, err
	}
	request.Header = http.Header{"Content-Type": {"application/json"}, "Authorization": {"Bearer " + tokenFor(user)}}
	conn, err := net.Dial("tcp", gateway.Address())
	if err != nil {
		return false, err
	}
	defer conn.Close()
	_ = conn.SetDeadline(time.Now().Add(crowdPatience)) // It fails only where writing does.
	defer context.AfterFunc(ctx, func() { _ = conn.Close() })()
	_ = request.Write(conn) // A refusal may come before the end, and is read below.
	time.Sleep(delay)
	response, err := http.ReadResponse(bufio.NewReader(conn), request)
	if err != nil {
		return false, err
	}
	defer response.Body.Close()
	if response.StatusCode == http.StatusRequestTimeout {
		return false, nil
	}
	return judge(response.Body)
}

func overSocket(delay time.Duration) sender {
	return func(ctx context.Context, gateway *program.Server, user string, body []byte) (bool, error) {
		socket, err := openSocket(ctx, gateway, tokenFor(user))
		if err != nil {
			return false, err
		}
		defer func() { _ = socket.CloseNow() }()
		socket.SetReadLimit(-1)
		// A refusal may come before the end, and is read below.
		if message, err := socket.Writer(ctx, websocket.MessageText); err == nil {
			_, _ = io.Copy(message, io.MultiReader(
				strings.NewReader(`{"type":"subscribe","id":"1","payload":`), bytes.NewReader(body), strings.NewReader(`}`)))
			_ = message.Close()
		}
		time.Sleep(delay)
		_, answer, err := socket.Reader(ctx)
		if websocket.CloseStatus(err) == websocket.StatusTryAgainLater {
			return false, nil
		} else if err != nil {
			return false, err
		}
		return judge(answer)
	}
}
