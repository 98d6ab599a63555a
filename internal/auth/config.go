package auth

import (
	"errors"
	"fmt"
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
	// RolesClaim is a claim's name or a dotted path; empty is DefaultRolesClaim.
	RolesClaim string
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
	case (c.JWKSURL != "" || c.OIDCIssuer != "") && c.Audience == "":
		return errors.New("set --jwt-audience: without it, tokens that the issuer made for other applications would work here")
	case c.Leeway < 0:
		return errors.New("--jwt-leeway cannot be negative: try 30s")
	case c.Secret != "":
		return checkSecret(c.Secret)
	}
	return nil
}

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
