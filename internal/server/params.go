package server

import (
	"bytes"
	"context"
	"errors"
	"mime"
	"net/http"
	"net/url"
	"os"
	"strings"
	"time"
	"unicode/utf8"

	"rowgate/internal/common/budget"
	"rowgate/internal/common/fault"
)

// params is a GraphQL request as a client sends it, on any transport.
type params struct {
	Query         string         `json:"query"`
	OperationName string         `json:"operationName"`
	Variables     map[string]any `json:"variables"`
	Extensions    extensions     `json:"extensions"`
}

type extensions struct {
	PersistedQuery *persistedQuery `json:"persistedQuery"`
	IdempotencyKey *string         `json:"idempotencyKey"`
	Authorization  strayToken      `json:"authorization"`
	Headers        strayToken      `json:"headers"`
	Token          strayToken      `json:"token"`
}

var (
	paramNames    = []string{"query", "operationName", "variables", "extensions"}
	byteOrderMark = []byte("\uFEFF")
)

func (s *Server) readParams(x *exchange) (params, *refusal) {
	switch x.request.Method {
	case http.MethodGet:
		return paramsFromURL(x.ctx, x.request.URL.RawQuery)
	case http.MethodPost:
		return s.paramsFromBody(x)
	}
	return params{}, wrongMethod(graphQLMethods, "send GraphQL requests by GET or POST")
}

func paramsFromURL(ctx context.Context, rawQuery string) (p params, refused *refusal) {
	values, err := url.ParseQuery(rawQuery)
	if err != nil {
		return p, badRequest("the query string is not properly URL-encoded")
	}
	for _, name := range paramNames {
		if len(values[name]) > 1 {
			return p, badRequest("%s is given more than once", name)
		}
		if !utf8.ValidString(values.Get(name)) {
			return p, badRequest("%s is not valid UTF-8", name)
		}
	}
	p.Query, p.OperationName = values.Get("query"), values.Get("operationName")
	if text := values.Get("variables"); text != "" {
		refused = decodeJSON(ctx, "variables", []byte(text), &p.Variables)
	}
	if text := values.Get("extensions"); text != "" && refused == nil {
		refused = decodeJSON(ctx, "extensions", []byte(text), &p.Extensions)
	}
	return p, refused
}

func (s *Server) paramsFromBody(x *exchange) (p params, refused *refusal) {
	r := x.request
	if refused := checkBodyType(r.Header); refused != nil {
		return p, refused
	}
	if r.ContentLength > s.cfg.MaxBodyBytes {
		return p, s.bodyTooLarge()
	}

	body := body{claim: s.memory.bodies.Claim(ownerOf(x.caller, x.client))}
	defer body.release()
	readBy := func(deadline time.Time) { _ = http.NewResponseController(x).SetReadDeadline(deadline) }
	if err := body.read(x.ctx, bodySource{
		Reader: http.MaxBytesReader(x, r.Body, s.cfg.MaxBodyBytes), length: r.ContentLength, limit: s.cfg.MaxBodyBytes,
		interrupt: func() { readBy(time.Now()) },
		// The wait was our time, not the client's.
		resume: func() { readBy(x.started.Add(s.cfg.ReadTimeout + body.claim.Waited())) },
	}); err != nil {
		return p, s.unreadable(err)
	}
	x.bodyRead = true
	refused = decodeJSON(x.ctx, "the request body", bytes.TrimPrefix(body.text, byteOrderMark), &p)
	return p, refused
}

// checkBodyType refuses forms and plain text, which any web page can post without a preflight.
func checkBodyType(header http.Header) *refusal {
	if encoding := header.Get("Content-Encoding"); encoding != "" && !strings.EqualFold(encoding, "identity") {
		return refuse(http.StatusUnsupportedMediaType, fault.BadUserInput, "send the request body without a Content-Encoding")
	}
	contentType := header.Get("Content-Type")
	if contentType == mediaJSON {
		return nil
	}
	mediaType, parameters, err := mime.ParseMediaType(contentType)
	charset := strings.ToLower(parameters["charset"])
	if err != nil || mediaType != mediaJSON || (charset != "" && charset != "utf-8" && charset != "utf8") {
		return refuse(http.StatusUnsupportedMediaType, fault.BadUserInput, "send the request as Content-Type: application/json, in UTF-8")
	}
	return nil
}

func (s *Server) bodyTooLarge() *refusal {
	return refuse(http.StatusRequestEntityTooLarge, fault.LimitExceeded, "the request body is over the limit of %d bytes", s.cfg.MaxBodyBytes)
}

func (s *Server) unreadable(err error) *refusal {
	if _, ok := errors.AsType[*http.MaxBytesError](err); ok {
		return s.bodyTooLarge()
	}
	if errors.Is(err, budget.ErrFull) {
		return noRoom()
	}
	if errors.Is(err, errStalled) {
		return refuse(http.StatusRequestTimeout, fault.LimitExceeded, "%s", err)
	}
	if errors.Is(err, os.ErrDeadlineExceeded) {
		return refuse(http.StatusRequestTimeout, fault.LimitExceeded, "the request did not arrive within the read time limit of %s", s.cfg.ReadTimeout)
	}
	return badRequest("the request body was cut short")
}
