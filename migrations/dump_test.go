//go:build schemadump

package migrations_test

import (
	"flag"
	"os"
	"os/exec"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"rowgate/internal/testkit/accesstest"
	"rowgate/internal/testkit/pgtest"
)

var update = flag.Bool("update", false, "rewrite schema.sql")

const (
	dumpFile   = "schema.sql"
	dumpHeader = "-- The schema that the migrations build, under the default strategy, as Postgres 15\n" +
		"-- prints it. It is for reading and review; `make schema` writes it.\n\n"
)

var (
	// These lines vary with pg_dump's version, or from run to run.
	varying    = regexp.MustCompile(`(?m)^(--.*|\\(un)?restrict .*|SET \w+ = .*;|SELECT pg_catalog\.set_config.*)\n`)
	blankLines = regexp.MustCompile(`\n{3,}`)
)

func TestTheCommittedDumpIsTodaysSchema(t *testing.T) {
	database := pgtest.Migrated(t, "")
	version := accesstest.Column(t, database.Connect(t), `show server_version_num`)[0]
	require.True(t, strings.HasPrefix(version, "15"),
		"each major version prints views differently: set GATEWAY_POSTGRES_BIN to the bin folder of Postgres 15")

	dump := exec.CommandContext(t.Context(), pgtest.Shared(t).Binaries().Path("pg_dump"), "--schema-only", "--no-owner", database.URL)
	dump.Stderr = os.Stderr
	printed, err := dump.Output()
	require.NoError(t, err, "this needs pg_dump beside the server's binaries")
	current := dumpHeader + strings.TrimSpace(blankLines.ReplaceAllString(varying.ReplaceAllString(string(printed), ""), "\n\n")) + "\n"

	if *update {
		require.NoError(t, os.WriteFile(dumpFile, []byte(current), 0o644))
	}
	committed, err := os.ReadFile(dumpFile)
	require.NoError(t, err)
	if string(committed) != current {
		t.Fatal("migrations/schema.sql is stale: run `make schema` and commit the result")
	}
}
