package test

import (
	"net/http"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"rowgate/internal/admin/migrate"
	"rowgate/internal/testkit/pgtest"
)

func TestATreeStaysWholeWhenWritersRaceAndPostgresIsKilled(t *testing.T) {
	t.Parallel()
	const writesPerPhase = 300
	for _, strategy := range migrate.Strategies {
		t.Run(string(strategy), func(t *testing.T) {
			t.Parallel()
			cluster := pgtest.NewCluster(t, map[string]string{"deadlock_timeout": "50ms"})
			database := pgtest.MigratedIn(t, cluster, strategy)
			race := startTreeRace(t, database.URL, serve(t, database.URL), serve(t, database.URL))

			for _, lockFirst := range []bool{true, true, false} {
				race.lockFirst.Store(lockFirst)
				race.await(writesPerPhase)
				// A crash resets the count.
				t.Logf("%d deadlocks in %d writes, with SQL taking its locks first: %t", scalar[int](t, database.Connect(t),
					`select deadlocks from pg_stat_database where datname = current_database()`), writesPerPhase, lockFirst)

				require.NoError(t, cluster.Kill())
				require.NoError(t, cluster.Start(t.Context()))
				for _, g := range race.gateways {
					waitForReadiness(t, g, http.StatusOK)
				}
			}
			race.await(writesPerPhase / 6)
			race.stop()

			stored := readTrees(t, database.Connect(t), strategy)
			stored.checkCopies(t, strategy)
			race.ledger.check(t, stored)
			assert.Contains(t, succeed(t, database.URL, "doctor"), "is protected")
		})
	}
}
