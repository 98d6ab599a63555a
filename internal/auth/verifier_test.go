package auth

import (
	"strings"
	"testing"
	"time"

	"github.com/golang-jwt/jwt/v5"
	"github.com/stretchr/testify/assert"
)

func TestAnUnsafeConfigurationDoesNotStart(t *testing.T) {
	provider := newIssuer(t, "")
	for reason, cfg := range map[string]Config{
		"no key to verify tokens with": {},
		"needs at least 32":            {Secret: strings.Repeat("x", 31)},
		"holds a PEM key":              {Secret: string(pemOf(newSigner("", "ES256")))},
		"set --jwt-audience":           {JWKSURL: provider.jwksURL},
		"--jwt-audience: without it":   {OIDCIssuer: provider.name},
		"only one of":                  {JWKSURL: provider.jwksURL, OIDCIssuer: provider.name, Audience: audience},
		"cannot be negative":           {Secret: secret, Leeway: -time.Second},
	} {
		_, err := NewVerifier(t.Context(), cfg, quiet)
		assert.ErrorContains(t, err, reason)
	}
}

func TestClocksMayDifferByTheLeeway(t *testing.T) {
	verifier := open(t, Config{Secret: secret, Leeway: DefaultLeeway})

	accepted(t, verifier, withSecret.sign(jwt.MapClaims{"iat": fromNow(5 * time.Second), "nbf": fromNow(5 * time.Second)}))
	accepted(t, verifier, withSecret.sign(jwt.MapClaims{"exp": fromNow(-time.Second)}))
	assertRefused(t, verifier, withSecret.sign(jwt.MapClaims{"exp": fromNow(-5 * time.Minute)}), "expired")
	assertRefused(t, verifier, withSecret.sign(jwt.MapClaims{"nbf": fromNow(5 * time.Minute)}), "not valid yet")
	assertRefused(t, verifier, withSecret.sign(jwt.MapClaims{"iat": fromNow(5 * time.Minute)}), "not valid yet")
}

func TestIssuerAndAudienceAreChecked(t *testing.T) {
	verifier := open(t, Config{Secret: secret, Issuer: "us", Audience: audience})

	accepted(t, verifier, withSecret.sign(jwt.MapClaims{"iss": "us", "aud": []string{"other", audience}}))
	for _, wrong := range []any{"them", "", 7, absent{}} {
		assertRefused(t, verifier, withSecret.sign(jwt.MapClaims{"iss": wrong}), `issuer (iss) must be "us"`)
		assertRefused(t, verifier, withSecret.sign(jwt.MapClaims{"iss": "us", "aud": wrong}), `audience (aud) must include "rowgate"`)
	}
}

func TestOnlyTheSecretsOwnSignaturePasses(t *testing.T) {
	verifier := open(t, Config{Secret: secret})
	good := withSecret.sign()
	accepted(t, verifier, good)

	other := withSecret.sign(jwt.MapClaims{"sub": "bob"})
	spliced := other[:strings.LastIndex(other, ".")] + good[strings.LastIndex(good, "."):]
	assertRefused(t, verifier, spliced, "signature is wrong")
	assertRefused(t, verifier, signer{method: jwt.SigningMethodHS256, key: []byte("")}.sign(), "signature is wrong")
	assertRefused(t, verifier, signer{method: jwt.SigningMethodNone, key: jwt.UnsafeAllowNoneSignatureType}.sign(), "sign it with HS256")
	assertRefused(t, verifier, signer{method: jwt.SigningMethodHS512, key: []byte(secret)}.sign(), "sign it with HS256")
	assertRefused(t, verifier, newSigner("", "ES256").sign(), "sign it with HS256")
	assertRefused(t, verifier, "e30.e30.", "sign it with HS256")
	for _, garbage := range []string{"", "abc", "a.b.c", good + ".", good + "="} {
		assertRefused(t, verifier, garbage, "not a well-formed JWT")
	}
}

func TestACriticalHeaderExtensionIsRefused(t *testing.T) {
	token := jwt.NewWithClaims(jwt.SigningMethodHS256, jwt.MapClaims{"sub": "alice", "exp": fromNow(time.Hour)})
	token.Header["crit"] = []string{"b64"}
	assertRefused(t, open(t, Config{Secret: secret}), must(token.SignedString([]byte(secret))), "crit")
}

func TestAVerifiedTokenIsReusedUntilItExpires(t *testing.T) {
	verifier := open(t, Config{Secret: secret, Leeway: DefaultLeeway})
	expiry := time.Unix(fromNow(time.Hour), 0)
	token := withSecret.sign(jwt.MapClaims{"exp": expiry.Unix()})
	caller := accepted(t, verifier, token)
	assert.WithinDuration(t, expiry.Add(DefaultLeeway), caller.ExpiresAt, 0)

	verifier.now = func() time.Time { return caller.ExpiresAt.Add(-time.Millisecond) }
	assert.Same(t, caller, accepted(t, verifier, token))
	verifier.now = func() time.Time { return caller.ExpiresAt }
	assertRefused(t, verifier, token, "expired")
}

func BenchmarkVerify(b *testing.B) {
	key := newSigner("", "RS256")
	verifier := open(b, Config{KeyFile: writeKeyFile(b, pemOf(key))})
	token := key.sign(jwt.MapClaims{"roles": "red,blue", "name": "Alice"})
	b.Run("first sight", func(b *testing.B) {
		for b.Loop() {
			must(verifier.check(token, verifier.ring.current()))
		}
	})
	b.Run("cached", func(b *testing.B) {
		for b.Loop() {
			must(verifier.Verify(b.Context(), token))
		}
	})
}
