package server

import (
	"encoding/json"
	"io"
	"net/http"
	"slices"
	"strconv"
	"strings"

	"github.com/klauspost/compress/gzhttp"
	"github.com/klauspost/compress/gzip"
	"github.com/vektah/gqlparser/v2/gqlerror"
)

const (
	mediaJSON    = "application/json"
	mediaGraphQL = "application/graphql-response+json"

	// compressFromBytes is about three packets. Less is not worth the processor's time.
	compressFromBytes = 4 << 10

	// compressorBytes is about what gzip holds while a client reads.
	compressorBytes = 512 << 10

	// A refused body above smallBodyBytes costs the client its connection,
	// after up to maxDiscardedBytes of it have been read and dropped.
	smallBodyBytes    = 64 << 10
	maxDiscardedBytes = 32 << 20
)

// Every response shares these values; nothing writes to them.
var (
	jsonContentType    = []string{mediaJSON + "; charset=utf-8"}
	graphQLContentType = []string{mediaGraphQL + "; charset=utf-8"}
	noStore            = []string{"no-store"}
	noSniff            = []string{"nosniff"}

	openData   = []byte(`{"data":`)
	closeBrace = []byte(`}`)
)

// compressed wraps a handler in gzip. NewWrapper fails only for an option out of range.
var compressed, _ = gzhttp.NewWrapper(
	gzhttp.MinSize(compressFromBytes), gzhttp.CompressionLevel(gzip.BestSpeed), gzhttp.EnableZstd(false))

// refuse answers with errors and no data.
func (x *exchange) refuse(refused *refusal) {
	if refused.header != "" {
		x.Header().Set(refused.header, refused.value)
	}
	length := x.request.ContentLength
	stillSending := !x.bodyRead && (length < 0 || length > smallBodyBytes)
	if stillSending {
		x.Header().Set("Connection", "close")
	}
	x.respond(refused.status, nil, refused.errors)
	x.memory.Release()
	if stillSending {
		// A client that reads only after it has sent everything would see a reset, not our answer.
		x.Flush()
		_, _ = io.CopyN(io.Discard, x.request.Body, maxDiscardedBytes)
	}
}

// respond writes a GraphQL response around data, which is JSON already. Nil data is left out.
func (x *exchange) respond(status int, data json.RawMessage, errs gqlerror.List) {
	head := openData
	if len(errs) > 0 {
		head = x.encodeErrors(errs)
		if data != nil {
			head = append(head, `,"data":`...)
		}
	}
	size := len(head) + len(data) + len(closeBrace)
	if x.memory != nil {
		defer x.pace(x.memory).Stop()
	}

	header := x.Header()
	header["Content-Type"] = jsonContentType
	if prefersGraphQLResponse(x.request.Header) {
		header["Content-Type"] = graphQLContentType
	}
	header["Content-Length"] = []string{strconv.Itoa(size)}
	header["Cache-Control"] = noStore
	header["X-Content-Type-Options"] = noSniff

	if size < compressFromBytes {
		writeBody(x, status, head, data)
		return
	}
	compressed(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		writeBody(w, status, head, data)
	})).ServeHTTP(x, x.request)
}

// compressorBytesFor leaves out an answer that the kernel takes whole, since its compressor waits for no client.
func compressorBytesFor(data []byte) int {
	if len(data) <= smallBodyBytes {
		return 0
	}
	return compressorBytes
}

// writeBody ignores errors, which only say that the client has gone.
func writeBody(w http.ResponseWriter, status int, head, data []byte) {
	w.WriteHeader(status)
	_, _ = w.Write(head)
	_, _ = w.Write(data)
	_, _ = w.Write(closeBrace)
}

// encodeErrors returns the start of a response, and notes the errors' codes.
func (x *exchange) encodeErrors(errs gqlerror.List) []byte {
	for _, err := range errs {
		if code := codeOf(err); !slices.Contains(x.codes, code) {
			x.codes = append(x.codes, code)
		}
	}
	var head strings.Builder
	head.WriteString(`{"errors":`)
	encoder := json.NewEncoder(&head)
	encoder.SetEscapeHTML(false)
	if err := encoder.Encode(errs); err != nil {
		panic(err)
	}
	return []byte(strings.TrimSuffix(head.String(), "\n"))
}

// prefersGraphQLResponse reports whether Accept names the newer media type,
// and ranks it no lower than plain JSON. Everyone else gets plain JSON.
func prefersGraphQLResponse(header http.Header) bool {
	quality := acceptQuality(header, mediaGraphQL)
	return quality > 0 && quality >= acceptQuality(header, mediaJSON)
}

// acceptQuality returns the q of a media type that Accept names outright, or 0.
func acceptQuality(header http.Header, mediaType string) float64 {
	for _, line := range header["Accept"] {
		for entry := range strings.SplitSeq(line, ",") {
			name, parameters, _ := strings.Cut(entry, ";")
			if !strings.EqualFold(strings.TrimSpace(name), mediaType) {
				continue
			}
			for parameter := range strings.SplitSeq(parameters, ";") {
				if value, ok := strings.CutPrefix(strings.TrimSpace(parameter), "q="); ok {
					quality, _ := strconv.ParseFloat(value, 64)
					return quality
				}
			}
			return 1
		}
	}
	return 0
}
