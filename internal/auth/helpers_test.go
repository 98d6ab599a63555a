package auth

import (
	"crypto"
	"crypto/ecdsa"
	"crypto/ed25519"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/rsa"
	"encoding/json"
	"log/slog"
	"maps"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/go-jose/go-jose/v4"
	"github.com/golang-jwt/jwt/v5"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"rowgate/internal/common/fault"
)

const (
	secret   = "a-test-secret-of-more-than-32-bytes"
	audience = "rowgate"
)

var (
	quiet  = slog.New(slog.DiscardHandler)
	rsaKey = sync.OnceValue(func() *rsa.PrivateKey { return must(rsa.GenerateKey(rand.Reader, 2048)) })
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// signer is one of an issuer's keys.
type signer struct {
	id     string
	method jwt.SigningMethod
	key    any
}

var withSecret = signer{method: jwt.SigningMethodHS256, key: []byte(secret)}

func newSigner(id, algorithm string) signer {
	s := signer{id: id, method: jwt.GetSigningMethod(algorithm)}
	switch algorithm {
	case "ES256", "ES384", "ES512":
		curves := map[string]elliptic.Curve{"ES256": elliptic.P256(), "ES384": elliptic.P384(), "ES512": elliptic.P521()}
		s.key = must(ecdsa.GenerateKey(curves[algorithm], rand.Reader))
	case "EdDSA":
		_, s.key, _ = ed25519.GenerateKey(rand.Reader)
	default:
		s.key = rsaKey()
	}
	return s
}

func (s signer) public() crypto.PublicKey { return s.key.(crypto.Signer).Public() }

func (s signer) jwk() jose.JSONWebKey {
	return jose.JSONWebKey{Key: s.public(), KeyID: s.id, Algorithm: s.method.Alg(), Use: "sig"}
}

// absent removes a claim that sign would add.
type absent struct{}

// sign makes a good token, but for what changes says.
func (s signer) sign(changes ...jwt.MapClaims) string {
	claims := jwt.MapClaims{"sub": "alice", "aud": audience, "exp": fromNow(time.Hour)}
	for _, change := range changes {
		maps.Copy(claims, change)
	}
	maps.DeleteFunc(claims, func(_ string, value any) bool { _, drop := value.(absent); return drop })
	token := jwt.NewWithClaims(s.method, claims)
	if s.id != "" {
		token.Header["kid"] = s.id
	}
	return must(token.SignedString(s.key))
}

func fromNow(offset time.Duration) int64 { return time.Now().Add(offset).Unix() }

// issuer is an identity provider on loopback.
type issuer struct {
	name, jwksURL string
	fetches       atomic.Int64
	keys          atomic.Pointer[http.HandlerFunc]
}

// newIssuer serves discovery under path, which is the end of the issuer's name.
func newIssuer(t *testing.T, path string, keys ...any) *issuer {
	mux := http.NewServeMux()
	server := httptest.NewServer(mux)
	t.Cleanup(server.Close)
	i := &issuer{name: server.URL + path, jwksURL: server.URL + "/keys"}
	i.publish(keys...)
	mux.HandleFunc("/keys", func(w http.ResponseWriter, r *http.Request) {
		i.fetches.Add(1)
		(*i.keys.Load())(w, r)
	})
	mux.HandleFunc(strings.TrimSuffix(path, "/")+discoveryPath, answerJSON(map[string]string{"issuer": i.name, "jwks_uri": i.jwksURL}))
	return i
}

func answerJSON(document any) http.HandlerFunc {
	return func(w http.ResponseWriter, _ *http.Request) { _ = json.NewEncoder(w).Encode(document) }
}

func (i *issuer) publish(keys ...any) { i.answerWith(answerJSON(map[string]any{"keys": keys})) }

func (i *issuer) answerWith(handler http.HandlerFunc) { i.keys.Store(&handler) }

func (i *issuer) config() Config { return Config{JWKSURL: i.jwksURL, Audience: audience} }

func open(t testing.TB, cfg Config) *Verifier {
	t.Helper()
	return openWith(t, cfg, defaultReloadPolicy)
}

func openWith(t testing.TB, cfg Config, policy reloadPolicy) *Verifier {
	t.Helper()
	verifier, err := newVerifier(t.Context(), cfg, policy, quiet)
	require.NoError(t, err)
	return verifier
}

func accepted(t testing.TB, verifier *Verifier, token string) *Caller {
	t.Helper()
	caller, err := verifier.Verify(t.Context(), token)
	require.NoError(t, err)
	return caller
}

func assertRefused(t *testing.T, verifier *Verifier, token, reason string) {
	t.Helper()
	caller, err := verifier.Verify(t.Context(), token)
	assert.Nil(t, caller)
	assert.ErrorContains(t, err, reason)
	assert.Equal(t, fault.Unauthenticated, fault.CodeOf(err))
}

func namesOf(roles []Role) (names []string) {
	for _, role := range roles {
		names = append(names, role.Name)
	}
	return names
}
