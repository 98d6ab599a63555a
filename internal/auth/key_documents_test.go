package auth

import (
	"bytes"
	"crypto/rand"
	"crypto/rsa"
	"crypto/x509"
	"encoding/base64"
	"encoding/json"
	"log/slog"
	"maps"
	"math/big"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

type members = map[string]any

func (s signer) jwkWith(changes members) (jwk members) {
	if err := json.Unmarshal(must(json.Marshal(s.jwk())), &jwk); err != nil {
		panic(err)
	}
	maps.Copy(jwk, changes)
	return jwk
}

// withNegativeSerial sets the serial's first bit, since crypto/x509 makes no such certificate.
func withNegativeSerial(t *testing.T, key signer) []byte {
	serial := []byte{0x7a, 1, 2, 3, 4, 5, 6, 7}
	template := &x509.Certificate{SerialNumber: new(big.Int).SetBytes(serial)}
	der := must(x509.CreateCertificate(rand.Reader, template, template, key.public(), key.key))
	der[bytes.Index(der, serial)] |= 0x80
	_, err := x509.ParseCertificate(der)
	require.ErrorContains(t, err, "negative serial")
	return der
}

func TestAGoodKeyIsUsedWhateverSurroundsIt(t *testing.T) {
	key := newSigner("key", "RS256")
	der, modulus := withNegativeSerial(t, key), rsaKey().N.Bytes()
	chain := []string{base64.StdEncoding.EncodeToString(der)}
	for name, changes := range map[string]members{
		"negative serial":     {"x5c": chain},
		"only a certificate":  {"x5c": chain, "n": nil, "e": nil},
		"broken certificate":  {"x5c": "-----BEGIN"},
		"odd thumbprints":     {"x5t": "not base64!", "x5t#S256": "AAAA", "x5u": "::"},
		"padding":             {"n": base64.URLEncoding.EncodeToString(modulus)},
		"the other alphabet":  {"n": base64.StdEncoding.EncodeToString(modulus)},
		"a zero in front":     {"n": base64.RawURLEncoding.EncodeToString(append([]byte{0}, modulus...))},
		"empty other members": {"x": "", "d": nil, "crv": "", "x5c": []string{}, "issuer": 7},
	} {
		t.Run(name, func(t *testing.T) {
			accepted(t, open(t, newIssuer(t, "", key.jwkWith(changes)).config()), key.sign())
		})
	}
	t.Run("in a file", func(t *testing.T) {
		accepted(t, open(t, Config{KeyFile: writeKeyFile(t, pemBlock("CERTIFICATE", der))}), key.sign())
	})
	t.Run("as Firebase lists certificates", func(t *testing.T) {
		provider := newIssuer(t, "")
		provider.answerWith(answerJSON(members{key.id: string(pemBlock("CERTIFICATE", der))}))
		verifier := open(t, provider.config())
		accepted(t, verifier, key.sign())
		assertRefused(t, verifier, newSigner("other", "RS256").sign(), "known key")
	})
}

func TestACoordinateMayHaveMoreOrFewerZerosInFront(t *testing.T) {
	// Every other P-521 coordinate starts with a zero byte.
	var key signer
	x := []byte{1}
	for x[0] != 0 {
		key = newSigner("key", "ES512")
		x = must(base64.RawURLEncoding.DecodeString(key.jwkWith(nil)["x"].(string)))
	}
	for _, spelling := range [][]byte{x[1:], append([]byte{0}, x...)} {
		accepted(t, open(t, newIssuer(t, "", key.jwkWith(members{"x": spelling})).config()), key.sign())
	}
}

func TestAKeysOwnNumbersWinOverItsCertificate(t *testing.T) {
	key, other := newSigner("key", "ES256"), newSigner("key", "ES256")
	verifier := open(t, newIssuer(t, "", key.jwkWith(members{"x5c": [][]byte{withNegativeSerial(t, other)}})).config())
	accepted(t, verifier, key.sign())
	assertRefused(t, verifier, other.sign(), "signature is wrong")
}

func TestASkippedKeysReasonIsGivenOnce(t *testing.T) {
	good := newSigner("good", "ES256")
	weak := signer{"weak", newSigner("", "RS256").method, must(rsa.GenerateKey(rand.Reader, 1024))}
	bad := []any{
		weak.jwk(), good.jwkWith(members{"kid": "enc", "use": "enc"}), good.jwkWith(members{"kid": "mixed", "alg": "RS256"}),
		good.jwkWith(members{"kid": "leaked", "d": "c2VjcmV0"}), good.jwkWith(members{"kid": "cut", "y": "AAAA"}), good.jwkWith(members{"kid": "typed", "x": 1}),
	}
	reasons := []string{`weak.*1024 bits`, `enc.*not for signatures`, `mixed.*RS256`, `leaked.*secret key`, `cut.*curve`, `typed.*number`}

	var logged bytes.Buffer
	log := slog.New(slog.NewTextHandler(&logged, nil))
	_, refusal := NewVerifier(t.Context(), newIssuer(t, "", bad...).config(), log)
	provider := newIssuer(t, "", append(bad, good.jwk())...)
	verifier, err := NewVerifier(t.Context(), provider.config(), log)
	require.NoError(t, err)
	assertRefused(t, verifier, weak.sign(), "known key")
	require.EqualValues(t, 2, provider.fetches.Load())

	for _, reason := range reasons {
		assert.Regexp(t, reason, refusal)
		assert.Regexp(t, reason, logged.String())
	}
	assert.Equal(t, len(bad), strings.Count(logged.String(), "\n"))
	assert.NotContains(t, logged.String(), "c2VjcmV0")
}
