package docs_test

import (
	"crypto/rand"
	"crypto/rsa"
	"encoding/json"
	"maps"
	"net/http"
	"net/http/httptest"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/go-jose/go-jose/v4"
	"github.com/golang-jwt/jwt/v5"
	"github.com/stretchr/testify/require"

	"rowgate/internal/testkit/gatewaytest"
	"rowgate/internal/testkit/pgtest"
)

const (
	kimsID      = "0b6f1f0e-55a1-4c59-9d0b-3f2f6a1c7e42"
	kimsAddress = "kim@example.com"
)

// providerTokens hold what each provider issues to Kim once its recipe is followed.
var providerTokens = map[string]struct {
	claims string
	// others change it into tokens that the provider also issues, and that must not pass.
	others          []string
	claimsNoAddress bool
}{
	"Keycloak": {
		claims: `{"aud": ["rowgate", "account"], "azp": "web", "typ": "Bearer", "realm_access": {"roles": ["editors"]},
			"name": "Kim", "email": "kim@example.com", "email_verified": true}`,
		others: []string{`{"aud": "account"}`},
	},
	"Auth0": {
		claims: `{"sub": "auth0|64f1c2d3", "aud": ["https://api.example.com", "https://example.com/userinfo"], "azp": "client", "scope": "openid",
			"https://example.com/roles": ["editors"], "https://example.com/name": "Kim",
			"https://example.com/email": "kim@example.com", "https://example.com/email_verified": true}`,
		others: []string{`{"aud": "client"}`, `{"sub": "anon@` + kimsID + `"}`},
	},
	"Clerk": {
		claims: `{"sub": "user_2NNEqL2nrIRdJ194", "azp": "https://app.example.com", "sid": "sess_1", "v": 2, "fva": [7, -1], "sts": "active",
			"name": "Kim", "email": "kim@example.com", "email_verified": true, "roles": ["editors"]}`,
		others: []string{`{"azp": "https://blog.example.com"}`, `{"aud": "convex"}`, `{"sts": "pending"}`},
	},
	"Firebase": {
		claims: `{"sub": "Xy7kQ2", "user_id": "Xy7kQ2", "aud": "PROJECT_ID", "firebase": {"sign_in_provider": "password"},
			"name": "Kim", "email": "kim@example.com", "email_verified": true, "roles": ["editors"]}`,
		others: []string{`{"aud": "another-project"}`, `{"firebase": {"identities": {}, "sign_in_provider": "anonymous"}}`},
	},
	"Amazon Cognito": {
		claims: `{"aud": "APP_CLIENT_ID", "token_use": "id", "cognito:groups": ["editors"], "name": "Kim", "email": "kim@example.com", "email_verified": true}`,
		others: []string{`{"aud": null, "client_id": "APP_CLIENT_ID", "token_use": "access"}`},
	},
	"Microsoft Entra ID": {
		claims:          `{"sub": "q3Zk1x_9sT0bWc", "aud": "API_CLIENT_ID", "ver": "2.0", "roles": ["editors"], "name": "Kim", "email": "kim@example.com"}`,
		others:          []string{`{"aud": "api://API_CLIENT_ID", "ver": "1.0"}`},
		claimsNoAddress: true,
	},
	"Supabase": {
		claims: `{"aud": "authenticated", "role": "authenticated", "is_anonymous": false, "email": "kim@example.com", "email_verified": true,
			"app_metadata": {"roles": ["editors"]}, "user_metadata": {"full_name": "Kim", "email": "boss@example.com"}}`,
		others: []string{`{"is_anonymous": true, "email": ""}`},
	},
}

var (
	serveCommand = regexp.MustCompile("(?s)```sh\ngateway serve (.*?)```")
	issuerHost   = regexp.MustCompile(`(--oidc-issuer|--jwks-url|--jwt-issuer) https://[^/\s]+`)
	issuerFlag   = regexp.MustCompile(`--(?:oidc|jwt)-issuer (\S+)`)
)

// issuerOnLoopback points a recipe at an issuer that publishes the key.
func issuerOnLoopback(t *testing.T, recipe string, key *rsa.PrivateKey) (name string, flags []string) {
	mux := http.NewServeMux()
	server := httptest.NewServer(mux)
	t.Cleanup(server.Close)
	command := issuerHost.ReplaceAllString(serveCommand.FindStringSubmatch(recipe)[1], "$1 "+server.URL)
	name = issuerFlag.FindStringSubmatch(command)[1]

	wellKnown := strings.TrimSuffix(strings.TrimPrefix(name, server.URL), "/") + "/.well-known/"
	mux.HandleFunc(wellKnown+"openid-configuration", func(w http.ResponseWriter, _ *http.Request) {
		_ = json.NewEncoder(w).Encode(map[string]string{"issuer": name, "jwks_uri": server.URL + wellKnown + "jwks.json"})
	})
	mux.HandleFunc(wellKnown+"jwks.json", func(w http.ResponseWriter, _ *http.Request) {
		_ = json.NewEncoder(w).Encode(jose.JSONWebKeySet{Keys: []jose.JSONWebKey{{Key: key.Public()}}})
	})
	return name, strings.Fields(strings.ReplaceAll(command, `\`, ""))
}

func TestEachProvidersRecipeSignsAUserIn(t *testing.T) {
	key, err := rsa.GenerateKey(rand.Reader, 2048)
	require.NoError(t, err)
	_, providers, _ := strings.Cut(read(t, "identity.md"), "\n## Providers")
	recipes := strings.Split(providers, "\n### ")[1:]
	require.Len(t, recipes, len(providerTokens))

	for _, recipe := range recipes {
		provider, _, _ := strings.Cut(recipe, "\n")
		t.Run(provider, func(t *testing.T) {
			tokens := providerTokens[provider]
			issuer, flags := issuerOnLoopback(t, recipe, key)
			gateway := gatewaytest.Serve(t, pgtest.Migrated(t, "").URL, append(flags, "--no-anonymous")...)
			ask := func(changes, query string) gatewaytest.Response {
				claims := jwt.MapClaims{"iss": issuer, "sub": kimsID, "exp": time.Now().Add(time.Minute).Unix()}
				for _, text := range []string{tokens.claims, changes} {
					var more jwt.MapClaims
					require.NoError(t, json.Unmarshal([]byte(text), &more))
					maps.Copy(claims, more)
				}
				token, err := jwt.NewWithClaims(jwt.SigningMethodRS256, claims).SignedString(key)
				require.NoError(t, err)
				answer, err := gateway.Post(t.Context(), token, query, nil)
				require.NoError(t, err)
				return answer
			}

			const owner = `{"sub": "owner", "email": null, "https://example.com/email": null}`
			for value, grantee := range map[string]string{"by role": `role: "editors"`, "by address": `email: "` + kimsAddress + `"`} {
				var made struct{ CreateItem struct{ ID string } }
				created := ask(owner, `mutation { createItem(input: {value: "`+value+`"}) { id } }`)
				require.Empty(t, created.Errors)
				require.NoError(t, json.Unmarshal(created.Data, &made))
				require.Empty(t, ask(owner, `mutation { shareItem(itemId: "`+made.CreateItem.ID+`", with: {`+grantee+`}) { id } }`).Errors)
			}
			answer := string(ask(`{}`, `{ viewer { name email } items { nodes { value } } }`).Data)
			require.Contains(t, answer, `{"name":"Kim","email":"kim@example.com"}`)
			require.Contains(t, answer, "by role")
			require.Equal(t, !tokens.claimsNoAddress, strings.Contains(answer, "by address"))
			for _, other := range tokens.others {
				require.Equal(t, "UNAUTHENTICATED", ask(other, `{ itemCount }`).Code(), other)
			}
		})
	}
}

func TestSupabasesHookVouchesOnlyForAConfirmedAddress(t *testing.T) {
	tx, err := pgtest.Migrated(t, "").Connect(t).Begin(t.Context())
	require.NoError(t, err)
	// Roles belong to the cluster, so nothing is committed.
	defer func() { require.NoError(t, tx.Rollback(t.Context())) }()
	_, err = tx.Exec(t.Context(), `create role anon; create role authenticated; create role supabase_auth_admin;
		create schema auth; create table auth.users (id uuid, email text, email_confirmed_at timestamptz);`+
		sqlBlock.FindStringSubmatch(read(t, "identity.md"))[1])
	require.NoError(t, err)

	vouches := func(address string) (verified bool) {
		require.NoError(t, tx.QueryRow(t.Context(), `select (public.rowgate_token_hook(jsonb_build_object('user_id', $1::text, 'claims',
			jsonb_build_object('email', $2::text, 'user_metadata', '{"email_verified": true}'::jsonb))) #> '{claims,email_verified}')::boolean`,
			kimsID, address).Scan(&verified))
		return verified
	}
	_, err = tx.Exec(t.Context(), `insert into auth.users values ($1, $2)`, kimsID, kimsAddress)
	require.NoError(t, err)
	require.False(t, vouches(kimsAddress))
	_, err = tx.Exec(t.Context(), `update auth.users set email_confirmed_at = now()`)
	require.NoError(t, err)
	require.True(t, vouches(kimsAddress))
	require.False(t, vouches("boss@example.com"))
}
