package auth

import (
	"crypto/rand"
	"crypto/rsa"
	"crypto/x509"
	"encoding/pem"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/go-jose/go-jose/v4"
	"github.com/golang-jwt/jwt/v5"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func pemBlock(kind string, der []byte) []byte {
	return pem.EncodeToMemory(&pem.Block{Type: kind, Bytes: der})
}

func pemOf(key signer) []byte {
	return pemBlock("PUBLIC KEY", must(x509.MarshalPKIXPublicKey(key.public())))
}

func writeKeyFile(t testing.TB, content []byte) string {
	path := filepath.Join(t.TempDir(), "key.pem")
	require.NoError(t, os.WriteFile(path, content, 0o600))
	return path
}

func TestEachAlgorithmWorksFromEachSource(t *testing.T) {
	for _, algorithm := range publicAlgorithms {
		key := newSigner("key", algorithm)
		provider := newIssuer(t, "/tenant", key.jwk())
		token := key.sign(jwt.MapClaims{"iss": provider.name})
		for source, cfg := range map[string]Config{
			"PEM":       {KeyFile: writeKeyFile(t, pemOf(key))},
			"JWKS":      provider.config(),
			"discovery": {OIDCIssuer: provider.name, Audience: audience},
		} {
			t.Run(algorithm+" from "+source, func(t *testing.T) {
				assert.Equal(t, "alice", accepted(t, open(t, cfg), token).Subject)
			})
		}
	}
}

func TestTheAlgorithmIsBoundToTheKey(t *testing.T) {
	key := newSigner("key", "RS256")
	cfg := newIssuer(t, "", key.jwk()).config()
	publicKeyAsSecret := signer{id: key.id, method: jwt.SigningMethodHS256, key: pemOf(key)}

	verifier := open(t, cfg)
	assertRefused(t, verifier, publicKeyAsSecret.sign(), "algorithm is not accepted")
	assertRefused(t, verifier, signer{method: jwt.SigningMethodHS256, key: []byte("")}.sign(), "algorithm is not accepted")
	assertRefused(t, verifier, newSigner(key.id, "PS256").sign(), "known key for its algorithm")
	assertRefused(t, verifier, newSigner(key.id, "ES256").sign(), "known key for its algorithm")

	cfg.Secret = secret
	verifier = open(t, cfg)
	accepted(t, verifier, key.sign())
	accepted(t, verifier, withSecret.sign())
	assertRefused(t, verifier, publicKeyAsSecret.sign(), "signature is wrong")
}

func TestAKeyFileHoldsKeysAndCertificates(t *testing.T) {
	old, certified, plain := newSigner("", "RS256"), newSigner("", "ES256"), newSigner("any", "ES256")
	certificate := must(x509.CreateCertificate(rand.Reader, &x509.Certificate{}, &x509.Certificate{}, certified.public(), certified.key))
	verifier := open(t, Config{KeyFile: writeKeyFile(t, slices.Concat(
		pemBlock("RSA PUBLIC KEY", x509.MarshalPKCS1PublicKey(&rsaKey().PublicKey)),
		pemBlock("CERTIFICATE", certificate),
		pemOf(plain),
	))})
	for _, key := range []signer{old, certified, plain} {
		accepted(t, verifier, key.sign())
	}
	assertRefused(t, verifier, newSigner("", "ES256").sign(), "signature is wrong")
}

func TestAnUnusableKeyFileDoesNotStart(t *testing.T) {
	for reason, path := range map[string]string{
		"no such file":            filepath.Join(t.TempDir(), "missing.pem"),
		"holds no PEM public key": writeKeyFile(t, []byte("hello")),
		"this is a private key":   writeKeyFile(t, pemBlock("RSA PRIVATE KEY", x509.MarshalPKCS1PrivateKey(rsaKey()))),
		"needs at least 2048":     writeKeyFile(t, pemOf(signer{key: must(rsa.GenerateKey(rand.Reader, 1024))})),
	} {
		_, err := NewVerifier(t.Context(), Config{KeyFile: path}, quiet)
		assert.ErrorContains(t, err, reason)
		assert.ErrorContains(t, err, "--jwt-key")
	}
}

func TestOnlyPublicSigningKeysOfAKeySetCount(t *testing.T) {
	good, leaked, encrypting := newSigner("good", "ES256"), newSigner("leaked", "ES256"), newSigner("enc", "RS256")
	verifier := open(t, newIssuer(t, "",
		map[string]string{"kty": "from the future"},
		jose.JSONWebKey{Key: []byte(secret), KeyID: "symmetric", Algorithm: "HS256"},
		jose.JSONWebKey{Key: leaked.key, KeyID: leaked.id},
		jose.JSONWebKey{Key: encrypting.public(), KeyID: encrypting.id, Use: "enc"},
		good.jwk(),
	).config())

	accepted(t, verifier, good.sign())
	assertRefused(t, verifier, leaked.sign(), "known key")
	assertRefused(t, verifier, encrypting.sign(), "known key")
	assertRefused(t, verifier, signer{"symmetric", jwt.SigningMethodHS256, []byte(secret)}.sign(), "algorithm is not accepted")
}

func TestDiscoveryNamesTheIssuerOfTokens(t *testing.T) {
	key := newSigner("key", "ES256")
	provider := newIssuer(t, "/tenant/", key.jwk())
	for _, typed := range []string{provider.name, provider.name[:len(provider.name)-1], provider.name + discoveryPath[1:]} {
		verifier := open(t, Config{OIDCIssuer: typed, Audience: audience})
		accepted(t, verifier, key.sign(jwt.MapClaims{"iss": provider.name}))
		assertRefused(t, verifier, key.sign(jwt.MapClaims{"iss": provider.name + "other"}), "issuer")
	}
}

func TestDiscoveryOfAnotherIssuerDoesNotStart(t *testing.T) {
	other := newIssuer(t, "", newSigner("key", "ES256").jwk())
	server := httptest.NewServer(answerJSON(map[string]string{"issuer": other.name, "jwks_uri": other.jwksURL}))
	defer server.Close()

	_, err := NewVerifier(t.Context(), Config{OIDCIssuer: server.URL, Audience: audience}, quiet)
	assert.ErrorContains(t, err, "calls itself")
	assert.Zero(t, other.fetches.Load())
}

func TestKeysAreNotFetchedThroughADowngrade(t *testing.T) {
	plain := newIssuer(t, "", newSigner("key", "ES256").jwk())
	server := httptest.NewTLSServer(http.RedirectHandler(plain.jwksURL, http.StatusFound))
	defer server.Close()
	issuerClient.Transport = server.Client().Transport
	defer func() { issuerClient.Transport = nil }()

	_, err := NewVerifier(t.Context(), Config{JWKSURL: server.URL, Audience: audience}, quiet)
	assert.ErrorContains(t, err, "from https to plain http")
}
