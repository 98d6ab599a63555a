// Package httpload sends requests to a server on loopback. It shares the
// processors with what it measures, so it does as little as it can: requests are
// bytes made in advance, and an answer seen before is not parsed again.
package httpload

import (
	"bufio"
	"bytes"
	"compress/gzip"
	"encoding/json"
	"fmt"
	"io"
	"net"
	"net/http/httputil"
	"strconv"
	"time"
)

// patience ends a run whose server has stopped answering.
const patience = 2 * time.Minute

// Request is the bytes of one POST.
type Request struct {
	wire []byte
	// check, if set, judges a body in place of the test for data and no errors.
	check func(body []byte) error
	// accepted is the latest body that passed.
	accepted []byte
}

// NewRequest prepares a GraphQL request. Each header is a whole line, without its end.
func NewRequest(token, query string, variables map[string]any, headers ...string) Request {
	body, _ := json.Marshal(map[string]any{"query": query, "variables": variables}) // The variables are plain values.
	return NewPost("/graphql", token, body, nil, headers...)
}

// NewPost prepares a request to any JSON API, whose answers check judges.
func NewPost(path, token string, body []byte, check func(body []byte) error, headers ...string) Request {
	wire := fmt.Appendf(nil, "POST %s HTTP/1.1\r\nHost: 127.0.0.1\r\nContent-Type: application/json\r\n"+
		"Accept: application/json\r\nAuthorization: Bearer %s\r\nContent-Length: %d\r\n", path, token, len(body))
	for _, header := range headers {
		wire = append(wire, header+"\r\n"...)
	}
	return Request{wire: append(append(wire, "\r\n"...), body...), check: check}
}

// Requiring adds a check of a GraphQL request's data.
func (r Request) Requiring(check func(data []byte) error) Request {
	r.check = func(body []byte) error {
		data, err := dataOf(body)
		if err != nil {
			return err
		}
		return check(data)
	}
	return r
}

// Client is one connection, kept alive.
type Client struct {
	conn    net.Conn
	reader  *bufio.Reader
	body    bytes.Buffer
	gzipped bool
}

// Dial connects to a port on loopback.
func Dial(port int) (*Client, error) {
	conn, err := net.DialTCP("tcp", nil, &net.TCPAddr{IP: net.IPv4(127, 0, 0, 1), Port: port})
	if err != nil {
		return nil, err
	}
	return &Client{conn: conn, reader: bufio.NewReaderSize(conn, 32<<10)}, nil
}

// Close closes the connection.
func (c *Client) Close() { _ = c.conn.Close() }

// Send makes the request, and fails unless the answer passes its check, or without one holds data and no errors.
func (c *Client) Send(request *Request) error {
	if err := c.exchange(request); err != nil {
		return err
	}
	if request.accepted != nil && bytes.Equal(c.body.Bytes(), request.accepted) {
		return nil
	}
	var err error
	if request.check != nil {
		err = request.check(c.body.Bytes())
	} else {
		_, err = c.Data()
	}
	if err != nil {
		return err
	}
	request.accepted = bytes.Clone(c.body.Bytes())
	return nil
}

// Data returns the data of the latest answer.
func (c *Client) Data() (json.RawMessage, error) {
	text := c.body.Bytes()
	if c.gzipped {
		unzipped, err := gzip.NewReader(bytes.NewReader(text))
		if err == nil {
			text, err = io.ReadAll(unzipped)
		}
		if err != nil {
			return nil, err
		}
	}
	return dataOf(text)
}

func dataOf(text []byte) (json.RawMessage, error) {
	var answer struct{ Data, Errors json.RawMessage }
	if json.Unmarshal(text, &answer) != nil || answer.Errors != nil || !bytes.HasPrefix(answer.Data, []byte("{")) {
		return nil, fmt.Errorf("the server answered %.500s", text)
	}
	return answer.Data, nil
}

func (c *Client) exchange(request *Request) error {
	if err := c.conn.SetDeadline(time.Now().Add(patience)); err != nil {
		return err
	}
	if _, err := c.conn.Write(request.wire); err != nil {
		return err
	}
	succeeded, length, err := c.readHead()
	if err != nil {
		return err
	}
	c.body.Reset()
	if length >= 0 {
		_, err = io.CopyN(&c.body, c.reader, length)
	} else if _, err = c.body.ReadFrom(httputil.NewChunkedReader(c.reader)); err == nil {
		_, err = c.reader.Discard(len("\r\n"))
	}
	if err == nil && !succeeded {
		return fmt.Errorf("the server's status was not a success: %.500s", c.body.Bytes())
	}
	return err
}

// readHead returns a length of -1 for a chunked body.
func (c *Client) readHead() (succeeded bool, length int64, err error) {
	line, err := c.reader.ReadSlice('\n')
	succeeded, length, c.gzipped = bytes.HasPrefix(line, []byte("HTTP/1.1 20")), -1, false
	for err == nil {
		if line, err = c.reader.ReadSlice('\n'); len(line) <= len("\r\n") {
			break
		}
		switch name, value, _ := bytes.Cut(line, []byte(":")); {
		case bytes.EqualFold(name, []byte("content-length")):
			length, err = strconv.ParseInt(string(bytes.TrimSpace(value)), 10, 64)
		case bytes.EqualFold(name, []byte("content-encoding")):
			c.gzipped = true
		}
	}
	return succeeded, length, err
}
