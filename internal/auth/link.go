package auth

import (
	"context"
	"crypto/rand"
	"crypto/sha256"
	"encoding/hex"
)

// LinkKey is the hash of a link's secret. The secret itself never goes to the database.
type LinkKey string

// NewLink returns a secret of 130 random bits, and its key.
func NewLink() (secret string, key LinkKey) {
	secret = rand.Text()
	return secret, keyOf(secret)
}

func keyOf(secret string) LinkKey {
	sum := sha256.Sum256([]byte(secret))
	return LinkKey(hex.EncodeToString(sum[:]))
}

type linkContextKey struct{}

// WithLink returns a context whose transactions carry a link. An empty secret is no link.
func WithLink(ctx context.Context, secret string) context.Context {
	if secret == "" {
		return ctx
	}
	return context.WithValue(ctx, linkContextKey{}, keyOf(secret))
}

// LinkOf returns the key of the context's link, or "".
func LinkOf(ctx context.Context) LinkKey {
	key, _ := ctx.Value(linkContextKey{}).(LinkKey)
	return key
}
