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

// claimsOf lists each subject once. Only the built-in users have an address.
func claimsOf(more []string) (all []auth.Claims) {
	for _, name := range names {
		subject := strings.ToLower(name)
		all = append(all, auth.Claims{Subject: subject, Name: name, Email: subject + "@example.com", EmailVerified: true})
	}
	for _, subject := range more {
		if !slices.ContainsFunc(all, func(c auth.Claims) bool { return c.Subject == subject }) {
			all = append(all, auth.Claims{Subject: subject, Name: subject})
		}
	}
	return all
}

// SignIn makes a token for each demo user, and for some more subjects, and sends one request with it. A user
// exists from their first request, and only then can be shared with by id.
func SignIn(ctx context.Context, signer Signer, more []string, verifier *auth.Verifier, executor *engine.Executor) ([]playground.User, error) {
	viewer, errs := executor.Prepare(engine.Request{Query: "{ viewer { id } }"})
	if len(errs) > 0 {
		return nil, fmt.Errorf("sign in the demo users: %s", errs[0].Message)
	}
	var users []playground.User
	for _, claims := range claimsOf(more) {
		claims.Issuer, claims.Audience, claims.TTL = signer.Issuer, signer.Audience, tokenLifetime
		token, err := auth.Sign(signer.Secret, claims)
		if err != nil {
			return nil, err
		}
		caller, err := verifier.Verify(ctx, token)
		if err != nil {
			return nil, fmt.Errorf("sign in the demo user %s: %w", claims.Subject, err)
		}
		if response := executor.Execute(ctx, caller, viewer); len(response.Errors) > 0 {
			return nil, fmt.Errorf("sign in the demo user %s: %s", claims.Subject, response.Errors[0].Message)
		}
		users = append(users, playground.User{Name: claims.Name, ID: caller.ID.String(), Subject: claims.Subject, Token: token})
	}
	return users, nil
}
