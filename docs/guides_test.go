//go:build pgdump

package docs_test

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/require"

	"rowgate/internal/testkit/pgtest"
)

func TestTheGuideToAnExistingDatabaseRunsWhileTheOldApplicationWrites(t *testing.T) {
	database := pgtest.Empty(t)
	r := newReader(t, "GATEWAY_DATABASE_URL="+database.URL)
	stop := r.openClinic(database, read(t, clinicGuide))
	stop()
	require.NotNil(t, r.gateway)
}

func TestTheGuideToProductionRuns(t *testing.T) {
	cluster := pgtest.NewCluster(t, nil)
	_, err := pgtest.Connect(t, cluster.SuperuserURL("postgres")).Exec(t.Context(), `create role administrator login createrole createdb password 'open'`)
	require.NoError(t, err)
	r := newReader(t, "PGHOST=127.0.0.1", fmt.Sprint("PGPORT=", cluster.Port()), "PGUSER=administrator", "PGPASSWORD=open", "PGDATABASE=postgres")
	r.saveFilesOf("guides/first-application.md")
	r.follow("guides/production.md")
}
