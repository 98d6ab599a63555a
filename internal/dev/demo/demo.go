// Package demo holds the demo users of `gateway dev`.
package demo

import (
	"context"
	"fmt"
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

// SignIn makes a token for each demo user and sends one request with it. A user
// exists from their first request, and only then can be shared with by id.
func SignIn(ctx context.Context, signer Signer, verifier *auth.Verifier, executor *engine.Executor) ([]playground.User, error) {
	viewer, errs := executor.Prepare(engine.Request{Query: "{ viewer { id } }"})
	if len(errs) > 0 {
		return nil, fmt.Errorf("sign in the demo users: %s", errs[0].Message)
	}
	var users []playground.User
	for _, name := range names {
		subject := strings.ToLower(name)
		token, err := auth.Sign(signer.Secret, auth.Claims{
			Subject: subject, Name: name, Email: subject + "@example.com", EmailVerified: true,
			Issuer: signer.Issuer, Audience: signer.Audience, TTL: tokenLifetime,
		})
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
