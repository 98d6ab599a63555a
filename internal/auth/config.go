package auth

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"time"
)

// Defaults for the flags behind Config.
const (
	DefaultLeeway     = 30 * time.Second
	DefaultRolesClaim = "roles"
)

// MinSecretBytes is the length of HS256's hash, below which a secret can be guessed.
const MinSecretBytes = 32

// Config says which tokens to accept. It needs a Secret, or one source of
// public keys (KeyFile, JWKSURL, OIDCIssuer), or both.
type Config struct {
	Secret     string
	KeyFile    string
	JWKSURL    string
	OIDCIssuer string
	// Issuer and Audience are not checked when empty. OIDCIssuer implies Issuer.
	Issuer   string
	Audience string
	// AuthorizedParties are what azp may be; empty is anything.
	AuthorizedParties []string
	// RolesClaim is a claim's name or a dotted path; empty is DefaultRolesClaim.
	RolesClaim string
	Profile    ClaimNames
	// RefuseGuests refuses the tokens of anonymous sign-in.
	RefuseGuests bool
	// Leeway is how far the issuer's clock may differ from ours.
	Leeway time.Duration
}

func (c Config) validate() error {
	publicSources := 0
	for _, source := range []string{c.KeyFile, c.JWKSURL, c.OIDCIssuer} {
		if source != "" {
			publicSources++
		}
	}
	switch {
	case publicSources == 0 && c.Secret == "":
		return errors.New("no key to verify tokens with: set --jwt-secret, --jwt-key, --jwks-url or --oidc-issuer")
	case publicSources > 1:
		return errors.New("set only one of --jwt-key, --jwks-url and --oidc-issuer")
	case (c.JWKSURL != "" || c.OIDCIssuer != "") && c.Audience == "" && len(c.AuthorizedParties) == 0:
		return errors.New("set --jwt-audience: without it, tokens that the issuer made for other applications would work here; " +
			"for tokens with azp and no aud, set --jwt-authorized-party")
	case slices.Contains(c.AuthorizedParties, ""):
		return errors.New("--jwt-authorized-party cannot be empty: name what your tokens have in azp")
	case userEditable(c.Profile.Email), userEditable(c.Profile.EmailVerified):
		return errors.New("--email-claim and --email-verified-claim cannot name a claim that users edit themselves: anyone could take another's invitations")
	case c.Leeway < 0:
		return errors.New("--jwt-leeway cannot be negative: try 30s")
	case c.Secret != "":
		return checkSecret(c.Secret)
	}
	return nil
}

// userEditable knows the claims that Supabase, Auth0, Clerk, Cognito and Keycloak let users set.
var userEditable = regexp.MustCompile(`(?i)(?:user|unsafe)_?meta|^custom:|^(?:preferred_username|nickname|name)$`).MatchString

func checkSecret(secret string) error {
	if len(secret) < MinSecretBytes {
		return fmt.Errorf("--jwt-secret has %d bytes and needs at least %d: make one with `openssl rand -hex 32`",
			len(secret), MinSecretBytes)
	}
	// A public key used as a secret would let anyone sign.
	if strings.Contains(secret, "-----BEGIN ") {
		return errors.New("--jwt-secret holds a PEM key: save the public key to a file and name that with --jwt-key")
	}
	return nil
}
