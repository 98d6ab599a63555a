// Package demo holds the demo users of `gateway dev`.
package demo

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"time"

	"rowgate/internal/auth"
	"rowgate/internal/dev/playground"
	"rowgate/internal/engine"
)

// tokenLifetime lets a token that was pasted into a script last for a while.
const tokenLifetime = 30 * 24 * time.Hour

var names = []string{"Alice", "Bob", "Carol"}

// Signer is what the gateway expects of a token.
type Signer struct{ Secret, Issuer, Audience string }

// SignIn makes a token for each demo user, and for some more subjects, and sends one request with it. A user
// exists from their first request, and only then can be shared with by id.
func SignIn(ctx context.Context, signer Signer, more []string, verifier *auth.Verifier, executor *engine.Executor) ([]playground.User, error) {
	viewer, errs := executor.Prepare(engine.Request{Query: "{ viewer { id } }"})
	if len(errs) > 0 {
		return nil, fmt.Errorf("sign in the demo users: %s", errs[0].Message)
	}
	var users []playground.User
	for i, name := range slices.Concat(names, more) {
		subject := name
		claims := auth.Claims{Name: name, Issuer: signer.Issuer, Audience: signer.Audience, TTL: tokenLifetime}
		if i < len(names) {
			subject = strings.ToLower(name)
			claims.Email, claims.EmailVerified = subject+"@example.com", true
		}
		if claims.Subject = subject; slices.ContainsFunc(users, func(u playground.User) bool { return u.Subject == subject }) {
			continue
		}
		token, err := auth.Sign(signer.Secret, claims)
		if err != nil {
			return nil, err
		}
		caller, err := verifier.Verify(ctx, token)
		if err != nil {
			return nil, fmt.Errorf("sign in the demo user %s: %w", subject, err)
		}
		if response := executor.Execute(ctx, caller, viewer); len(response.Errors) > 0 {
			return nil, fmt.Errorf("sign in the demo user %s: %s", subject, response.Errors[0].Message)
		}
		users = append(users, playground.User{Name: name, ID: caller.ID.String(), Subject: subject, Token: token})
	}
	return users, nil
}
