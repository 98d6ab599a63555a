package auth

import (
	"fmt"
	"io"
	"net/http"
	"os"
	"sync"
	"testing"
	"time"

	"github.com/golang-jwt/jwt/v5"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

const (
	patience = 30 * time.Second
	glance   = 5 * time.Millisecond
)

var (
	onDemandOnly = reloadPolicy{every: time.Hour, gap: time.Hour, burst: 1}
	onTimerOnly  = reloadPolicy{every: glance, gap: time.Hour, burst: 0}

	outages = map[string]http.HandlerFunc{
		"an error":      func(w http.ResponseWriter, _ *http.Request) { w.WriteHeader(http.StatusBadGateway) },
		"a page":        func(w http.ResponseWriter, _ *http.Request) { _, _ = io.WriteString(w, "<html>") },
		"other JSON":    answerJSON(map[string]string{"message": "maintenance"}),
		"no keys":       answerJSON(map[string][]string{"keys": {}}),
		"a broken line": func(http.ResponseWriter, *http.Request) { panic(http.ErrAbortHandler) },
	}
)

func works(t *testing.T, verifier *Verifier, token string) bool {
	_, err := verifier.Verify(t.Context(), token)
	return err == nil
}

func TestARotatedKeyWorksAtFirstSightForEveryone(t *testing.T) {
	for name, id := range map[string]string{"under a new id": "new", "under the old id": "old"} {
		t.Run(name, func(t *testing.T) {
			provider := newIssuer(t, "", newSigner("old", "ES256").jwk())
			verifier := openWith(t, provider.config(), onDemandOnly)
			rotated := newSigner(id, "ES256")
			provider.publish(rotated.jwk())

			var callers sync.WaitGroup
			for range 20 {
				callers.Go(func() { assert.True(t, works(t, verifier, rotated.sign())) })
			}
			callers.Wait()
			assert.EqualValues(t, 2, provider.fetches.Load())
		})
	}
}

func TestAReplacedKeyFileWorksWithoutARestart(t *testing.T) {
	old, rotated := newSigner("", "ES256"), newSigner("", "EdDSA")
	path := writeKeyFile(t, pemOf(old))
	verifier := open(t, Config{KeyFile: path})
	oldToken := old.sign()
	accepted(t, verifier, oldToken)

	require.NoError(t, os.WriteFile(path, pemOf(rotated), 0o600))
	accepted(t, verifier, rotated.sign())
	assertRefused(t, verifier, oldToken, "known key")
}

func TestUnknownKeyIDsDoNotHammerTheIssuer(t *testing.T) {
	provider := newIssuer(t, "", newSigner("key", "ES256").jwk())
	verifier := openWith(t, provider.config(), onDemandOnly)
	for i := range 200 {
		assertRefused(t, verifier, newSigner(fmt.Sprint(i), "ES256").sign(), "known key")
	}
	assert.EqualValues(t, 1+onDemandOnly.burst, provider.fetches.Load())
}

func TestUnknownKeyIDsDelayARotationByOneGapOnly(t *testing.T) {
	provider := newIssuer(t, "", newSigner("old", "ES256").jwk())
	verifier := openWith(t, provider.config(), reloadPolicy{every: time.Hour, gap: 50 * time.Millisecond, burst: 1})
	assertRefused(t, verifier, newSigner("unknown", "ES256").sign(), "known key")

	rotated := newSigner("new", "ES256")
	provider.publish(rotated.jwk())
	assert.Eventually(t, func() bool { return works(t, verifier, rotated.sign()) }, patience, glance)
}

func TestAWithdrawnKeyStopsWorkingThoughItsTokenIsCached(t *testing.T) {
	withdrawn, kept := newSigner("withdrawn", "ES256"), newSigner("kept", "ES256")
	provider := newIssuer(t, "", withdrawn.jwk(), kept.jwk())
	verifier := openWith(t, provider.config(), onTimerOnly)
	doomed, lasting := withdrawn.sign(), kept.sign()
	accepted(t, verifier, doomed)
	accepted(t, verifier, lasting)

	provider.publish(kept.jwk())
	assert.Eventually(t, func() bool { return !works(t, verifier, doomed) }, patience, glance)
	accepted(t, verifier, lasting)
}

func TestReloadingTheSameKeysKeepsTheCache(t *testing.T) {
	key := newSigner("key", "ES256")
	provider := newIssuer(t, "", key.jwk())
	verifier := openWith(t, provider.config(), onTimerOnly)
	token := key.sign()
	caller := accepted(t, verifier, token)

	require.Eventually(t, func() bool { return provider.fetches.Load() > 3 }, patience, glance)
	assert.Same(t, caller, accepted(t, verifier, token))
}

func TestAnOutageDoesNotLockOutKnownKeys(t *testing.T) {
	key := newSigner("key", "ES256")
	for name, outage := range outages {
		t.Run(name, func(t *testing.T) {
			provider := newIssuer(t, "", key.jwk())
			verifier := openWith(t, provider.config(), onDemandOnly)
			provider.answerWith(outage)

			assertRefused(t, verifier, newSigner("unknown", "ES256").sign(), "known key")
			require.Greater(t, provider.fetches.Load(), int64(1))
			accepted(t, verifier, key.sign())
		})
	}
}

func TestKnownKeysDoNotWaitForAHangingIssuer(t *testing.T) {
	key := newSigner("key", "ES256")
	provider := newIssuer(t, "", key.jwk())
	verifier := openWith(t, provider.config(), onTimerOnly)
	hanging := make(chan struct{}, 1)
	provider.answerWith(func(http.ResponseWriter, *http.Request) {
		hanging <- struct{}{}
		<-t.Context().Done()
	})
	<-hanging

	accepted(t, verifier, key.sign(jwt.MapClaims{"sub": "bob"}))
	verifier.ring.mu.Lock()
	defer verifier.ring.mu.Unlock()
	assert.NotNil(t, verifier.ring.reloading, "the reload is still waiting")
}

func TestAnIssuerWithoutKeysDoesNotStart(t *testing.T) {
	provider := newIssuer(t, "")
	for name, outage := range outages {
		provider.answerWith(outage)
		_, err := NewVerifier(t.Context(), provider.config(), quiet)
		assert.ErrorContains(t, err, "check --jwks-url", name)
	}
}
