package server

import (
	"crypto/sha256"
	"encoding/hex"
	"net/http"
	"strings"

	"rowgate/internal/common/bytecache"
	"rowgate/internal/common/fault"
)

const (
	persistedCacheBytes = 8 << 20
	// maxPersistedBytes keeps one query from pushing out many. A longer one runs, but is not kept.
	maxPersistedBytes = 64 << 10

	codePersistedQueryNotFound fault.Code = "PERSISTED_QUERY_NOT_FOUND"
)

// persistedQuery is the extension by which Apollo Client and urql send a hash for a query.
type persistedQuery struct {
	Version int    `json:"version"`
	Hash    string `json:"sha256Hash"`
}

// persistedQueries is a cache and no allow-list: a client that misses sends the text again.
type persistedQueries struct{ byHash *bytecache.Cache[string] }

func newPersistedQueries() persistedQueries {
	return persistedQueries{bytecache.New[string](persistedCacheBytes)}
}

// resolve returns the text of a request's query.
func (q persistedQueries) resolve(p params) (string, *refusal) {
	persisted := p.Extensions.PersistedQuery
	switch {
	case persisted == nil && p.Query == "":
		return "", badRequest(`the request has no query; send one such as {"query": "{ itemCount }"}`)
	case persisted == nil:
		return p.Query, nil
	case persisted.Version != 1:
		return "", badRequest("extensions.persistedQuery.version must be 1")
	case len(persisted.Hash) != hex.EncodedLen(sha256.Size):
		return "", badRequest("extensions.persistedQuery.sha256Hash must be 64 hexadecimal digits")
	case p.Query == "":
		if query, ok := q.byHash.Get(strings.ToLower(persisted.Hash)); ok {
			return query, nil
		}
		// Clients match this very message, and some give up on hashes after a 400.
		return "", refuse(http.StatusOK, codePersistedQueryNotFound, "PersistedQueryNotFound")
	}
	if sum := sha256.Sum256([]byte(p.Query)); hex.EncodeToString(sum[:]) != strings.ToLower(persisted.Hash) {
		return "", badRequest("extensions.persistedQuery.sha256Hash is not the SHA-256 of the query")
	}
	return p.Query, nil
}

// remember keeps a query that resolve has matched to its hash, and that has proved valid.
func (q persistedQueries) remember(p params) {
	if persisted := p.Extensions.PersistedQuery; persisted != nil && p.Query != "" && len(p.Query) <= maxPersistedBytes {
		q.byHash.Add(strings.ToLower(persisted.Hash), strings.Clone(p.Query), len(p.Query))
	}
}
