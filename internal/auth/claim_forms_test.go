package auth

import (
	"bytes"
	"encoding/json"
	"log/slog"
	"strings"
	"testing"
	"time"

	"github.com/golang-jwt/jwt/v5"
	"github.com/stretchr/testify/assert"
)

func logging(t *testing.T, cfg Config) (*Verifier, *bytes.Buffer) {
	var logged bytes.Buffer
	return must(NewVerifier(t.Context(), cfg, slog.New(slog.NewTextHandler(&logged, nil)))), &logged
}

func TestANumericSubjectIsTheUserOfItsDigits(t *testing.T) {
	verifier := open(t, Config{Secret: secret})
	for number, text := range map[string]string{
		"10133": "10133", "10133.0": "10133", "0": "0", "-7": "-7",
		"9007199254740993": "9007199254740993", "108234567890123456789": "108234567890123456789",
	} {
		caller := accepted(t, verifier, withSecret.sign(jwt.MapClaims{"sub": json.RawMessage(number)}))
		assert.Equal(t, text, caller.Subject)
		assert.Equal(t, accepted(t, verifier, withSecret.sign(jwt.MapClaims{"sub": text})).ID, caller.ID)
	}
	for _, rounded := range []string{"1.5", "1.0823456789012346e+20", "1e999999999", "9007199254740992.0"} {
		assertRefused(t, verifier, withSecret.sign(jwt.MapClaims{"sub": json.RawMessage(rounded)}), "whole number")
	}
	assertRefused(t, verifier, withSecret.sign(jwt.MapClaims{"sub": json.RawMessage(strings.Repeat("1", MaxNameBytes+1))}), "over the limit")
}

func TestAClaimThatDoesNotWorkAsMeantIsNamed(t *testing.T) {
	verifier, logged := logging(t, Config{Secret: secret})
	accepted(t, verifier, withSecret.sign(jwt.MapClaims{"exp": float64(fromNow(time.Hour)) + 0.5}))
	accepted(t, verifier, withSecret.sign(jwt.MapClaims{"exp": time.Date(9999, 12, 31, 0, 0, 0, 0, time.UTC).Unix()}))
	assert.Empty(t, logged.String())

	later := time.Now().Add(time.Hour)
	for _, expiry := range []int64{later.UnixMilli(), later.UnixMicro(), later.UnixNano()} {
		accepted(t, verifier, withSecret.sign(jwt.MapClaims{"exp": expiry, "email_verified": "true"}))
	}
	assert.Equal(t, 1, strings.Count(logged.String(), "exp seems to be in milliseconds"))
	assert.Equal(t, 1, strings.Count(logged.String(), "must write a boolean"))
	for _, claim := range []string{"iat", "nbf"} {
		assertRefused(t, verifier, withSecret.sign(jwt.MapClaims{claim: time.Now().UnixMilli()}), "milliseconds")
	}
}

func TestAGuestIsRefusedOnlyWhereAnAccountIsNeeded(t *testing.T) {
	lenient, strict := open(t, Config{Secret: secret}), open(t, Config{Secret: secret, RefuseGuests: true})
	for _, pair := range [][2]jwt.MapClaims{
		{{"is_anonymous": true}, {"is_anonymous": false, "user_metadata": members{"is_anonymous": true}}},
		{{"is_anonymous": "true"}, {"is_anonymous": "false"}},
		{{"isAnonymous": true}, {"isAnonymous": nil}},
		{{"firebase": members{"sign_in_provider": "anonymous"}}, {"firebase": members{"sign_in_provider": "password"}}},
		{
			{"https://hasura.io/jwt/claims": members{"x-hasura-user-is-anonymous": "true"}},
			{"https://hasura.io/jwt/claims": members{"x-hasura-user-is-anonymous": "false"}},
		},
		{{"https://authgear.com/claims/user/is_anonymous": true}, {"https://authgear.com/claims/user/is_anonymous": false}},
		{{"amr": []string{"unauthenticated"}}, {"amr": []string{"authenticated", "accounts.google.com"}}},
		{{"sub": "anon@" + someID}, {"sub": "anon@example.com", "amr": true}},
	} {
		guest, user := withSecret.sign(pair[0]), withSecret.sign(pair[1])
		accepted(t, lenient, guest)
		assertRefused(t, strict, guest, "anonymous sign-in")
		accepted(t, strict, user)
	}
}

func TestAnAuthorizedPartyStandsInForAnAudience(t *testing.T) {
	const page = "https://app.example.com"
	session := jwt.MapClaims{"azp": page, "aud": absent{}}
	assertRefused(t, open(t, Config{Secret: secret, Audience: page}), withSecret.sign(session), "--jwt-authorized-party")

	verifier := open(t, Config{Secret: secret, AuthorizedParties: []string{"http://localhost:3000", page}})
	accepted(t, verifier, withSecret.sign(session))
	accepted(t, verifier, must(Sign(secret, Claims{Subject: "alice", AuthorizedParty: page})))
	for _, party := range []any{page + ".example.org", "", []string{page}, absent{}} {
		assertRefused(t, verifier, withSecret.sign(session, jwt.MapClaims{"azp": party}), "authorized party (azp)")
	}
	assertRefused(t, verifier, withSecret.sign(session, jwt.MapClaims{"aud": "another service"}), "--jwt-audience")
	assertRefused(t, verifier, withSecret.sign(session, jwt.MapClaims{"sts": "pending"}), "pending")

	both := open(t, Config{Secret: secret, Audience: audience, AuthorizedParties: []string{page}})
	accepted(t, both, withSecret.sign(jwt.MapClaims{"azp": page}))
	assertRefused(t, both, withSecret.sign(session), "audience")
	assertRefused(t, both, withSecret.sign(), "azp")
}

func TestANameThatAUserEditsIsShownAndNeverLocksThemOut(t *testing.T) {
	verifier := open(t, Config{Secret: secret})
	for _, c := range []struct {
		claims jwt.MapClaims
		want   string
	}{
		{jwt.MapClaims{"name": "Top", "user_metadata": members{"full_name": "Full"}}, "Top"},
		{jwt.MapClaims{"user_metadata": members{"full_name": "Full", "name": "Short"}}, "Full"},
		{jwt.MapClaims{"user_metadata": members{"full_name": 7, "name": "Short"}}, "Short"},
		{jwt.MapClaims{"user_metadata": members{"full_name": "a\x00", "name": strings.Repeat("x", MaxNameBytes+1)}}, ""},
	} {
		assert.Equal(t, c.want, accepted(t, verifier, withSecret.sign(c.claims)).Name)
	}
}

func TestAnAddressIsNeverTakenOnAUsersWord(t *testing.T) {
	token := withSecret.sign(jwt.MapClaims{
		"email": "own@example.com", "email_verified": true, "work": members{"address": "work@example.com", "checked": true},
	})
	assert.False(t, accepted(t, open(t, Config{Secret: secret, Profile: ClaimNames{Email: "work.address"}}), token).EmailVerified)
	caller := accepted(t, open(t, Config{Secret: secret, Profile: ClaimNames{Email: "work.address", EmailVerified: "work.checked"}}), token)
	assert.True(t, caller.EmailVerified)
	assert.Equal(t, "work@example.com", caller.Email)

	for _, claim := range []string{"user_metadata.email", "https://example.com/user_metadata.email", "unsafeMetadata.ok", "custom:email", "preferred_username"} {
		for _, profile := range []ClaimNames{{Email: claim}, {EmailVerified: claim}} {
			_, err := NewVerifier(t.Context(), Config{Secret: secret, Profile: profile}, quiet)
			assert.ErrorContains(t, err, "users edit", claim)
		}
		_, logged := logging(t, Config{Secret: secret, RolesClaim: claim})
		assert.Contains(t, logged.String(), "--roles-claim")
	}
}
