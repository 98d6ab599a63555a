package server

import (
	"bufio"
	"context"
	"crypto/ed25519"
	"crypto/x509"
	"encoding/json"
	"encoding/pem"
	"io"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/coder/websocket"
	"github.com/golang-jwt/jwt/v5"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"rowgate/internal/auth"
	"rowgate/internal/common/fault"
)

const (
	whoAmI     = `{ viewer { id } }`
	itemEvents = `subscription { itemEvents { type } }`
)

func tokenFor(subject string) string {
	return strings.TrimPrefix(as(subject), "Authorization: Bearer ")
}

func viewerIs(subject string) string {
	if subject == "" {
		return `{"data":{"viewer":null}}`
	}
	id, _ := auth.UserID(subject)
	return `{"data":{"viewer":{"id":"` + id.String() + `"}}}`
}

// peer is the client's end of a WebSocket.
type peer struct {
	t    testing.TB
	ctx  context.Context
	conn *websocket.Conn
}

// greet opens a socket and sends connection_init.
func (g *gateway) greet(target string, header http.Header, payload string) *peer {
	g.t.Helper()
	ctx, cancel := context.WithTimeout(g.t.Context(), patience)
	g.t.Cleanup(cancel)
	conn, _, err := websocket.Dial(ctx, "ws://"+g.address+target, //nolint:bodyclose // The library closes it.
		&websocket.DialOptions{Subprotocols: []string{socketProtocol}, HTTPHeader: header})
	require.NoError(g.t, err)
	conn.SetReadLimit(-1)
	g.t.Cleanup(func() { _ = conn.CloseNow() })
	p := &peer{g.t, ctx, conn}
	p.send(`{"type":"connection_init","payload":` + payload + `}`)
	return p
}

func (g *gateway) connect(token string) *peer {
	g.t.Helper()
	p := g.greet("/graphql", nil, `{"Authorization":"Bearer `+token+`"}`)
	p.expect("connection_ack")
	return p
}

func (p *peer) send(text string) {
	p.t.Helper()
	require.NoError(p.t, p.conn.Write(p.ctx, websocket.MessageText, []byte(text)))
}

func subscribeMessage(id, query string, variables object) string {
	return toJSON(object{"type": "subscribe", "id": id, "payload": object{"query": query, "variables": variables}})
}

// expect returns the payload of the next message, which must be of this type.
func (p *peer) expect(messageType string) string {
	p.t.Helper()
	_, text, err := p.conn.Read(p.ctx)
	require.NoError(p.t, err)
	var message clientMessage
	require.NoError(p.t, json.Unmarshal(text, &message))
	require.Equal(p.t, messageType, message.Type, "%.300s", text)
	return string(message.Payload)
}

func (p *peer) ask(query string) string {
	p.t.Helper()
	p.send(subscribeMessage("ask", query, nil))
	result := p.expect("next")
	p.expect("complete")
	return result
}

func (p *peer) expectClose(code websocket.StatusCode, reason string) {
	p.t.Helper()
	_, text, err := p.conn.Read(p.ctx)
	require.Equal(p.t, code, websocket.CloseStatus(err), "%v %.300s", err, text)
	assert.ErrorContains(p.t, err, reason)
}

func TestATokenIsHonouredWhereClientsPutItInTheInitPayload(t *testing.T) {
	g := start(t)
	tokens := strings.NewReplacer("ALICE", tokenFor("alice"), "BOB", tokenFor("bob"))
	for payload, subject := range map[string]string{
		`{"headers": {"Authorization": "Bearer ALICE"}}`:                                "alice",
		`{"Headers": {"authorization": "bearer ALICE", "x-client": "web"}}`:             "alice",
		`{"headers": {"Authorization": ["Bearer ALICE"]}}`:                              "alice",
		`{"payload": {"Authorization": "Bearer ALICE"}}`:                                "alice",
		`{"connectionParams": {"headers": {"Authorization": "Bearer ALICE"}}}`:          "alice",
		`{"context": {"headers": {"Authorization": "Bearer ALICE"}}}`:                   "alice",
		`{"authToken": "ALICE"}`:                                                        "alice",
		`{"token": "Bearer ALICE"}`:                                                     "alice",
		`{"access_token": "ALICE"}`:                                                     "alice",
		`{"headers": {"X-Auth-Token": "ALICE"}}`:                                        "alice",
		`{"Authorization": null, "headers": {"Authorization": "Bearer ALICE"}}`:         "alice",
		`{"Authorization": "Bearer ALICE", "headers": {"Authorization": "Bearer BOB"}}`: "alice",
		`{"Authorization": "Bearer ALICE", "token": 7, "other": "BOB"}`:                 "alice",
		`{"headers": {}, "client": "web", "token": null}`:                               "",
		`{"headers": {"authorization": ""}, "authToken": ""}`:                           "",
		`{"headers": null}`: "",
		`null`:              "",
	} {
		t.Run(payload, func(t *testing.T) {
			p := g.greet("/graphql", nil, tokens.Replace(payload))
			p.t = t
			p.expect("connection_ack")
			assert.JSONEq(t, viewerIs(subject), p.ask(whoAmI))
		})
	}
}

func TestATokenThatIsNotUsedNeverLeavesASocketAnonymous(t *testing.T) {
	g := start(t)
	token := tokenFor("alice")
	for _, c := range []struct {
		target, payload string
		code            websocket.StatusCode
		reason          string
	}{
		{"", `{"headers": {"Authorization": "Bearer nonsense"}}`, closeForbidden, "well-formed"},
		{"", `{"authToken": "nonsense"}`, closeForbidden, "well-formed"},
		{"", `{"headers": {"Authorization": 7}}`, closeBadMessage, "must look like"},
		{"", `{"session": {"secret": "` + token + `"}}`, closeBadMessage, "Authorization"},
		{"", `{"headers": [["Authorization", "Bearer ` + token + `"]]}`, closeBadMessage, "Authorization"},
		{"", `{"headers": "Authorization: Bearer opaque"}`, closeBadMessage, "Authorization"},
		{"?access_token=" + token, `{}`, closeBadMessage, "Authorization"},
	} {
		t.Run(c.reason, func(t *testing.T) {
			p := g.greet("/graphql"+c.target, nil, c.payload)
			p.t = t
			p.expectClose(c.code, c.reason)
		})
	}

	p := g.greet("/graphql?token="+tokenFor("bob"), http.Header{"Authorization": {"Bearer " + token}}, `{"token": "another service's"}`)
	p.expect("connection_ack")
	assert.JSONEq(t, viewerIs("alice"), p.ask(whoAmI))
}

func TestATokenThatIsNotUsedNeverLeavesARequestAnonymous(t *testing.T) {
	g := start(t)
	token := tokenFor("alice")
	for _, name := range []string{"access_token", "token", "Authorization"} {
		for _, accept := range []string{mediaJSON, mediaEventStream} {
			g.get(graphQLURL("query", whoAmI, name, token), "Accept: "+accept).
				assertError(t, http.StatusUnauthorized, fault.Unauthenticated, "Authorization")
		}
	}
	request := object{"query": whoAmI, "extensions": object{"headers": object{"Authorization": "Bearer " + token}}}
	g.post(toJSON(request)).assertError(t, http.StatusUnauthorized, fault.Unauthenticated, "Authorization")
	p := g.greet("/graphql", nil, `{}`)
	p.expect("connection_ack")
	p.send(toJSON(object{"type": "subscribe", "id": "1", "payload": request}))
	assert.Contains(t, p.expect("error"), "UNAUTHENTICATED")

	assert.JSONEq(t, viewerIs("bob"), g.get(graphQLURL("query", whoAmI, "token", token), as("bob")).body)
	assert.JSONEq(t, viewerIs(""), g.get(graphQLURL("query", whoAmI+" # Bearer "+token)).body, "a query's own text is no credential")
}

// signingKey is one of an issuer's keys.
type signingKey struct{ private ed25519.PrivateKey }

func newSigningKey(t *testing.T) signingKey {
	_, private, err := ed25519.GenerateKey(nil)
	require.NoError(t, err)
	return signingKey{private}
}

func (k signingKey) token(t *testing.T) string {
	token, err := jwt.NewWithClaims(jwt.SigningMethodEdDSA, jwt.MapClaims{"sub": "alice", "exp": time.Now().Add(time.Hour).Unix()}).
		SignedString(k.private)
	require.NoError(t, err)
	return token
}

func publish(t *testing.T, path string, keys ...signingKey) {
	var text []byte
	for _, key := range keys {
		public, err := x509.MarshalPKIXPublicKey(key.private.Public())
		require.NoError(t, err)
		text = append(text, pem.EncodeToMemory(&pem.Block{Type: "PUBLIC KEY", Bytes: public})...)
	}
	require.NoError(t, os.WriteFile(path, text, 0o600))
}

func (g *gateway) openStream(query string, variables object, headers ...string) *http.Response {
	g.t.Helper()
	response, err := http.ReadResponse(bufio.NewReader(g.dialQuery(query, variables, append(headers, "Accept: "+mediaEventStream)...)), nil)
	require.NoError(g.t, err)
	return response
}

func TestSocketsAndStreamsCloseWhenTheirKeyIsWithdrawn(t *testing.T) {
	old, kept, added, last := newSigningKey(t), newSigningKey(t), newSigningKey(t), newSigningKey(t)
	path := filepath.Join(t.TempDir(), "keys.pem")
	publish(t, path, old, kept)
	g := startVerifying(t, auth.Config{Secret: secret, KeyFile: path})
	// A token of an unknown key makes the gateway read the keys again.
	rotate := func(keys ...signingKey) {
		publish(t, path, keys...)
		g.query(countItems, nil, "Authorization: Bearer "+keys[0].token(t)).assertData(t, `{"itemCount":0}`)
	}
	idle, writer, lasting, bySecret := g.connect(old.token(t)), g.connect(old.token(t)), g.connect(kept.token(t)), g.connect(tokenFor("alice"))
	stream := g.openStream(itemEvents, nil, "Authorization: Bearer "+old.token(t)) //nolint:bodyclose // Its connection is closed.

	rotate(added, old, kept)
	assert.JSONEq(t, viewerIs("alice"), writer.ask(whoAmI), "another key's arrival closes nothing")

	rotate(last, kept)
	writer.send(subscribeMessage("1", createItem, object{"value": "too late"}))
	writer.expectClose(closeForbidden, "withdrawn")
	idle.expectClose(closeForbidden, "withdrawn")
	events, err := io.ReadAll(stream.Body)
	require.NoError(t, err)
	assert.NotContains(t, string(events), "event")
	for _, p := range []*peer{lasting, bySecret} {
		assert.JSONEq(t, `{"data":{"itemCount":0}}`, p.ask(countItems))
	}
}
