package auth

import (
	"cmp"
	"time"

	"github.com/golang-jwt/jwt/v5"
)

// Claims is what Sign puts in a token. Empty fields are left out.
type Claims struct {
	Subject         string
	Name            string
	Email           string
	EmailVerified   bool
	Roles           []string
	Issuer          string
	Audience        string
	AuthorizedParty string
	// TTL is how long the token lasts; zero is an hour.
	TTL time.Duration
}

// Sign returns an HS256 token. It refuses a secret or claims that a Verifier would.
func Sign(secret string, claims Claims) (string, error) {
	if err := checkSecret(secret); err != nil {
		return "", err
	}
	now := time.Now()
	payload := jwt.MapClaims{"iat": now.Unix(), "exp": now.Add(cmp.Or(claims.TTL, time.Hour)).Unix()}
	for name, text := range map[string]string{
		"sub": claims.Subject, "name": claims.Name, "email": claims.Email,
		"iss": claims.Issuer, "aud": claims.Audience, "azp": claims.AuthorizedParty,
	} {
		if text != "" {
			payload[name] = text
		}
	}
	if claims.Email != "" {
		payload["email_verified"] = claims.EmailVerified
	}
	if len(claims.Roles) > 0 {
		payload[DefaultRolesClaim] = claims.Roles
	}
	if _, err := callerFrom(payload, DefaultRolesClaim, ClaimNames{}); err != nil {
		return "", err
	}
	return jwt.NewWithClaims(jwt.SigningMethodHS256, payload).SignedString([]byte(secret))
}
