package main

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"rowgate/internal/testkit/gatewaytest"
	"rowgate/internal/testkit/pgtest"
)

func TestSeededUsersSignInByTheirSubjects(t *testing.T) {
	url := pgtest.Migrated(t, "").URL
	seeded := gatewaytest.Run(t, "seed", "--database-url", url, "--users", "3", "--items-per-user", "25")
	require.Zero(t, seeded.ExitCode, seeded.Stderr)
	assert.Contains(t, seeded.Stdout, "75 items")
	gatewaytest.Run(t, "seed", "--database-url", url).RequireFailure(t, "already holds items")

	answer := gatewaytest.Query[struct{ ItemCount int }](t, gatewaytest.Serve(t, url), gatewaytest.Token(t, "user-1"), `{ itemCount }`, nil)
	assert.Equal(t, 25, answer.ItemCount)
}
