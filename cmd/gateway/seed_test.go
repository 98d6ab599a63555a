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

func TestSeedMakesFoldersWhenAsked(t *testing.T) {
	database := pgtest.Migrated(t, "")
	command := []string{"seed", "--database-url", database.URL, "--users", "2", "--items-per-user", "10", "--folder-depth", "2"}
	gatewaytest.Run(t, command...).RequireFailure(t, "--folders-per-user")
	seeded := gatewaytest.Run(t, append(command, "--folders-per-user", "4")...)
	require.Zero(t, seeded.ExitCode, seeded.Stderr)

	var tops int
	require.NoError(t, database.Connect(t).QueryRow(t.Context(), `select count(*) from rowgate.items where parent_id is null`).Scan(&tops))
	assert.Equal(t, 4, tops)
}
