package main

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"rowgate/internal/admin/migrate"
	"rowgate/internal/testkit/gatewaytest"
	"rowgate/internal/testkit/pgtest"
)

func TestUnprotectedDatabaseFailsDoctorAndIsNotServed(t *testing.T) {
	database := pgtest.Migrated(t, migrate.Column)
	_, err := database.Connect(t).Exec(t.Context(), `alter table rowgate.items disable row level security`)
	require.NoError(t, err)

	examined := gatewaytest.Run(t, "doctor", "--database-url", database.URL)
	assert.NotZero(t, examined.ExitCode)
	assert.Contains(t, examined.Stdout, "ALTER TABLE rowgate.items ENABLE ROW LEVEL SECURITY;")

	gatewaytest.Run(t, "serve", "--database-url", database.URL, "--listen", "127.0.0.1:0", "--jwt-secret", gatewaytest.Secret).
		RequireFailure(t, "row security is switched off on rowgate.items", "gateway doctor")
}

func TestRestrictivePolicyPassesDoctorAndIsServed(t *testing.T) {
	database := pgtest.Migrated(t, migrate.Column)
	_, err := database.Connect(t).Exec(t.Context(), `create policy no_drafts on rowgate.items as restrictive using (kind is null)`)
	require.NoError(t, err)

	examined := gatewaytest.Run(t, "doctor", "--database-url", database.URL)
	assert.Zero(t, examined.ExitCode, examined.Stderr)
	assert.Contains(t, examined.Stdout, "no_drafts")
	assert.Equal(t, 200, gatewaytest.Serve(t, database.URL).Status("/readyz"))
}
