package auth

import (
	"testing"

	"github.com/golang-jwt/jwt/v5"
	"github.com/stretchr/testify/assert"
)

const groupID = "7d1c9a52-0c3e-4b7a-8e55-91a4d6f0b238"

// providerShapes follow the recipes in docs/identity.md.
var providerShapes = map[string]struct {
	issuerPath, algorithm, audience, rolesClaim string
	// byJWKS is for a recipe that names the keys' address and uses no discovery.
	byJWKS bool
	// keyNamesNoAlgorithm is for a key set whose keys have no alg.
	keyNamesNoAlgorithm bool
	claims              jwt.MapClaims
	roles               []string
	verified            bool
	// wrongKind turns the token into one that the provider also issues, but not for us.
	wrongKind jwt.MapClaims
}{
	"Keycloak": {
		issuerPath: "/realms/demo", algorithm: "RS256", audience: "rowgate", rolesClaim: "realm_access.roles",
		claims: jwt.MapClaims{
			"sub": someID, "typ": "Bearer", "azp": "web", "aud": []string{"rowgate", "account"}, "email_verified": true,
			"realm_access":    map[string]any{"roles": []string{"editors", "default-roles-demo"}},
			"resource_access": map[string]any{"account": map[string]any{"roles": []string{"view-profile"}}},
		},
		roles: []string{"default-roles-demo", "editors"}, verified: true,
		wrongKind: jwt.MapClaims{"aud": "account"},
	},
	"Auth0": {
		issuerPath: "/", algorithm: "RS256", audience: "https://api.example.com", rolesClaim: "https://example.com/roles",
		claims: jwt.MapClaims{
			"sub": "auth0|64f1c2d3", "azp": "client", "scope": "openid", "email_verified": true,
			"aud":                       []string{"https://api.example.com", "https://example.com/userinfo"},
			"https://example.com/roles": []string{"editors"},
		},
		roles: []string{"editors"}, verified: true,
		wrongKind: jwt.MapClaims{"aud": "client"},
	},
	"Cognito": {
		issuerPath: "/eu-west-1_Demo", algorithm: "RS256", audience: "appclient", rolesClaim: "cognito:groups",
		claims: jwt.MapClaims{
			"sub": someID, "token_use": "id", "aud": "appclient", "email_verified": true,
			"cognito:username": "alice", "cognito:groups": []string{"editors"},
		},
		roles: []string{"editors"}, verified: true,
		wrongKind: jwt.MapClaims{"token_use": "access", "client_id": "appclient", "aud": absent{}},
	},
	"Cognito with email_verified as text": {
		issuerPath: "/eu-west-1_Demo", algorithm: "RS256", audience: "appclient", rolesClaim: "cognito:groups",
		claims:    jwt.MapClaims{"sub": someID, "token_use": "id", "aud": "appclient", "email_verified": "true"},
		wrongKind: jwt.MapClaims{"aud": "anotherclient"},
	},
	"Entra": {
		issuerPath: "/" + groupID + "/v2.0", algorithm: "RS256", keyNamesNoAlgorithm: true, audience: someID, rolesClaim: "groups",
		claims: jwt.MapClaims{
			"sub": "q3Zk1x_pairwise-9sT0bWc", "ver": "2.0", "aud": someID, "scp": "access", "nbf": fromNow(0),
			"roles": []string{"Items.Edit"}, "groups": []string{groupID},
		},
		roles:     []string{groupID},
		wrongKind: jwt.MapClaims{"ver": "1.0", "aud": "api://" + someID},
	},
	"Supabase": {
		issuerPath: "/auth/v1", algorithm: "ES256", byJWKS: true, audience: "authenticated", rolesClaim: "app_metadata.roles",
		claims: jwt.MapClaims{
			"sub": someID, "aud": "authenticated", "role": "authenticated", "aal": "aal1", "phone": "", "is_anonymous": false,
			"app_metadata":  map[string]any{"provider": "email", "roles": []string{"editors"}},
			"user_metadata": map[string]any{"email_verified": true, "roles": []string{"admins"}},
		},
		roles:     []string{"editors"},
		wrongKind: jwt.MapClaims{"role": "anon", "sub": absent{}},
	},
}

func TestEachProvidersTokenShapeIsUnderstood(t *testing.T) {
	for name, shape := range providerShapes {
		t.Run(name, func(t *testing.T) {
			key := newSigner("key", shape.algorithm)
			jwk := key.jwk()
			if shape.keyNamesNoAlgorithm {
				jwk.Algorithm = ""
			}
			provider := newIssuer(t, shape.issuerPath, jwk)
			cfg := Config{OIDCIssuer: provider.name, Audience: shape.audience, RolesClaim: shape.rolesClaim, Leeway: DefaultLeeway}
			if shape.byJWKS {
				cfg.OIDCIssuer, cfg.JWKSURL, cfg.Issuer = "", provider.jwksURL, provider.name
			}
			verifier := open(t, cfg)
			common := jwt.MapClaims{"iss": provider.name, "iat": fromNow(0), "email": "alice@example.com"}

			caller := accepted(t, verifier, key.sign(common, shape.claims))
			assert.Equal(t, shape.claims["sub"], caller.Subject)
			assert.Equal(t, shape.roles, namesOf(caller.Roles))
			assert.Equal(t, "alice@example.com", caller.Email)
			assert.Equal(t, shape.verified, caller.EmailVerified)

			assert.False(t, works(t, verifier, key.sign(common, shape.claims, shape.wrongKind)))
		})
	}
}
