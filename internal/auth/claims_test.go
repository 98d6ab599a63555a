package auth

import (
	"encoding/base64"
	"encoding/json"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"
	"unicode/utf8"

	"github.com/golang-jwt/jwt/v5"
	"github.com/google/uuid"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"rowgate/internal/common/fault"
)

const someID = "0b6f1f0e-55a1-4c59-9d0b-3f2f6a1c7e42"

func numberedRoles(count int) (roles []string) {
	for i := range count {
		roles = append(roles, fmt.Sprintf("%08d-0000-4000-8000-000000000000", i))
	}
	return roles
}

func TestAUUIDSubjectIsTheIDAndOtherTextIsMapped(t *testing.T) {
	verifier := open(t, Config{Secret: secret})
	idOf := func(subject string) string {
		return accepted(t, verifier, withSecret.sign(jwt.MapClaims{"sub": subject})).ID.String()
	}
	assert.Equal(t, someID, idOf(someID))
	assert.Equal(t, someID, idOf(strings.ToUpper(someID)))
	assert.Equal(t, uuid.NewSHA1(SubjectNamespace, []byte("alice")).String(), idOf("alice"))
	assert.NotEqual(t, idOf("alice"), idOf("Alice"))
	assert.NotEqual(t, someID, idOf("urn:uuid:"+someID))
}

func TestRolesMeanTheSameInEveryShape(t *testing.T) {
	verifier := open(t, Config{Secret: secret})
	for _, test := range []struct {
		claim any
		want  []string
	}{
		{[]string{"red", "blue"}, []string{"blue", "red"}},
		{"red, blue", []string{"blue", "red"}},
		{" red,,blue ,red,", []string{"blue", "red"}},
		{[]string{"red", "", "red", "Red"}, []string{"Red", "red"}},
		{[]string{"CN=Sales,OU=Groups"}, []string{"CN=Sales,OU=Groups"}},
		{[]string{someID, strings.ToUpper(someID)}, []string{someID}},
		{append(numberedRoles(MaxRoles), numberedRoles(5)...), numberedRoles(MaxRoles)},
		{[]string{}, nil},
		{"", nil},
		{nil, nil},
		{absent{}, nil},
	} {
		caller := accepted(t, verifier, withSecret.sign(jwt.MapClaims{"roles": test.claim}))
		assert.Equal(t, test.want, namesOf(caller.Roles))
	}
}

func TestAClaimOfAnotherShapeIsRefusedAndSaysWhy(t *testing.T) {
	verifier := open(t, Config{Secret: secret})
	long := strings.Repeat("x", MaxNameBytes+1)
	for _, test := range []struct {
		claim  string
		value  any
		reason string
	}{
		{"sub", absent{}, "no sub claim"},
		{"sub", "", "no sub claim"},
		{"sub", true, "sub claim must be a string"},
		{"sub", "a\x00b", "sub claim holds a NUL"},
		{"sub", long, "sub claim holds text over the limit of 1024 bytes"},
		{"sub", json.RawMessage(`"a\ud800"`), "sub claim holds text that is not valid Unicode"},
		{"roles", 7, "roles claim must be a list of strings or one comma-separated string"},
		{"roles", []any{"red", 7}, "roles claim must be a list"},
		{"roles", []any{nil}, "roles claim must be a list"},
		{"roles", map[string]bool{"red": true}, "roles claim must be a list"},
		{"roles", "a\x00b", "roles claim holds a NUL"},
		{"roles", []string{long}, "roles claim holds text over the limit of 1024 bytes"},
		{"roles", json.RawMessage(`["\udc00"]`), "roles claim holds text that is not valid Unicode"},
		{"roles", numberedRoles(MaxRoles + 1), "limit of 1000 roles"},
		{"name", []string{"Alice"}, "name claim must be a string"},
		{"name", "a\x00b", "name claim holds a NUL"},
		{"name", long, "name claim holds text over the limit"},
		{"email", true, "email claim must be a string"},
		{"email", "a\x00b", "email claim holds a NUL"},
		{"email", long, "email claim holds text over the limit"},
		{"exp", absent{}, "needs an exp claim"},
		{"exp", "4102444800", "needs an exp claim"},
		{"nbf", "soon", "must be numbers"},
		{"padding", strings.Repeat("x", MaxTokenBytes), "over the limit of 131072 bytes"},
	} {
		t.Run(test.reason, func(t *testing.T) {
			assertRefused(t, verifier, withSecret.sign(jwt.MapClaims{test.claim: test.value}), test.reason)
		})
	}
}

func TestOnlyATopLevelJSONTrueVerifiesAnAddress(t *testing.T) {
	verifier := open(t, Config{Secret: secret})
	verified := func(claims jwt.MapClaims) bool {
		claims["email"] = "alice@example.com"
		return accepted(t, verifier, withSecret.sign(claims)).EmailVerified
	}
	assert.True(t, verified(jwt.MapClaims{"email_verified": true}))
	for _, other := range []any{false, "true", "false", 1, nil, []bool{true}, absent{}} {
		assert.False(t, verified(jwt.MapClaims{"email_verified": other}), "%#v", other)
	}
	assert.False(t, verified(jwt.MapClaims{"Email_Verified": true}))
	assert.False(t, verified(jwt.MapClaims{"user_metadata": map[string]bool{"email_verified": true}}))
}

func TestTheRolesClaimIsAPathOrANameWithDots(t *testing.T) {
	type object = map[string]any
	token := withSecret.sign(jwt.MapClaims{
		"roles":                      "default",
		"realm_access":               object{"roles": "nested"},
		"https://example.com/roles":  "literal",
		"https://example.com/claims": object{"teams": "under a literal"},
		"resource_access":            object{"app.example": object{"roles": "through a literal"}},
		"both.ways":                  "the literal wins",
		"both":                       object{"ways": "the path loses"},
	})
	for claim, want := range map[string][]string{
		"":                                  {"default"},
		"realm_access.roles":                {"nested"},
		"https://example.com/roles":         {"literal"},
		"https://example.com/claims.teams":  {"under a literal"},
		"resource_access.app.example.roles": {"through a literal"},
		"both.ways":                         {"the literal wins"},
		"realm_access.missing":              nil,
		"roles.deeper":                      nil,
	} {
		caller := accepted(t, open(t, Config{Secret: secret, RolesClaim: claim}), token)
		assert.Equal(t, want, namesOf(caller.Roles), claim)
	}
}

func TestSignMakesWhatVerifyReads(t *testing.T) {
	token, err := Sign(secret, Claims{
		Subject: "alice", Name: "Alice", Email: "alice@example.com", EmailVerified: true,
		Roles: []string{"red"}, Issuer: "test", Audience: audience, TTL: time.Minute,
	})
	require.NoError(t, err)

	caller := accepted(t, open(t, Config{Secret: secret, Issuer: "test", Audience: audience}), token)
	id, _ := UserID("alice")
	assert.Equal(t, &Caller{
		ID: id, Subject: "alice", Name: "Alice", Email: "alice@example.com", EmailVerified: true,
		Roles: []Role{NewRole("red")}, ExpiresAt: caller.ExpiresAt,
	}, caller)
	assert.WithinDuration(t, time.Now(), caller.ExpiresAt, time.Minute)
}

func TestSignRefusesWhatVerifyWould(t *testing.T) {
	_, err := Sign("short", Claims{Subject: "alice"})
	assert.ErrorContains(t, err, "at least 32")
	_, err = Sign(secret, Claims{})
	assert.ErrorContains(t, err, "sub")
}

// FuzzClaims signs any payload, so that the fuzzer gets past the signature.
func FuzzClaims(f *testing.F) {
	f.Add(`{"sub":"alice","exp":4102444800,"roles":["red","`+someID+`"],"name":"A","email":"a@b","email_verified":true}`, "roles")
	f.Add(`{"sub":"`+someID+`","exp":4102444800,"a.b":{"c":"red, blue"}}`, "a.b.c")
	f.Add(`{"sub":"\u0000\ud800","exp":1e308,"roles":[7]}`, "..")
	f.Add(`null`, "roles")
	f.Fuzz(func(t *testing.T, payload, rolesClaim string) {
		encode := base64.RawURLEncoding.EncodeToString
		unsigned := encode([]byte(`{"alg":"HS256"}`)) + "." + encode([]byte(payload))
		token := unsigned + "." + encode(must(jwt.SigningMethodHS256.Sign(unsigned, []byte(secret))))

		caller, err := open(t, Config{Secret: secret, RolesClaim: rolesClaim}).Verify(t.Context(), token)
		if err != nil {
			require.Nil(t, caller)
			require.Equal(t, fault.Unauthenticated, fault.CodeOf(err))
			return
		}
		names := namesOf(caller.Roles)
		require.NotEmpty(t, caller.Subject)
		require.LessOrEqual(t, len(names), MaxRoles)
		require.Equal(t, names, slices.Compact(slices.Sorted(slices.Values(names))))
		for _, text := range append(names, caller.Subject, caller.Name, caller.Email) {
			require.True(t, utf8.ValidString(text) && len(text) <= MaxNameBytes && !strings.Contains(text, "\x00"), "%q", text)
		}
		for id := range strings.SplitSeq(caller.Claims(), ",") {
			_, ok := ParseID(id)
			require.True(t, ok, "%q reached the database setting", id)
		}
	})
}
