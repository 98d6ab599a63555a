package server

import (
	"context"
	"net/http"
	"slices"

	"rowgate/internal/auth"
)

const linkHeader = "Rowgate-Link"

// withLink passes on a request's link for Postgres to judge. Two different secrets are none.
func withLink(ctx context.Context, header http.Header) context.Context {
	secrets := header[linkHeader]
	if len(secrets) == 0 || slices.ContainsFunc(secrets, func(other string) bool { return other != secrets[0] }) {
		return ctx
	}
	return auth.WithLink(ctx, secrets[0])
}
