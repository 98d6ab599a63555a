package test

import (
	"net/url"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"rowgate/internal/testkit/gatewaytest"
	"rowgate/internal/testkit/pgtest"
)

var statementLines = regexp.MustCompile(`(?m)(?:^(?:CREATE|GRANT|REVOKE) .*\n)+`)

func TestTheProductionGuidesLoginsWorkOnAHardenedDatabase(t *testing.T) {
	t.Parallel()
	page, err := os.ReadFile("../docs/guides/production.md")
	require.NoError(t, err)
	// The cluster of the tests has a rowgate_owner already.
	blocks := statementLines.FindAllString(strings.NewReplacer("rowgate_owner", "new_owner", ":'password'", "'...'").Replace(string(page)), -1)
	require.Len(t, blocks, 2)
	makeOwner, makeServer := blocks[0], blocks[1]

	database := pgtest.EmptyIn(t, pgtest.NewCluster(t, nil))
	execute(t, pgtest.Connect(t, database.SuperuserURL), `create role administrator login createrole createdb password '...'`)
	address, err := url.Parse(database.URL)
	require.NoError(t, err)
	address.User = url.UserPassword("administrator", "...")
	administrator := pgtest.Connect(t, address.String())
	administer := func(block string) {
		for statement := range strings.Lines(strings.TrimSpace(block)) {
			execute(t, administrator, statement)
		}
	}
	urlOf := func(login string) string {
		return "postgres://" + login + ":...@" + address.Host + "/rowgate?sslmode=disable"
	}

	administer(makeOwner)
	// The host has hardened it.
	execute(t, pgtest.Connect(t, strings.Replace(database.SuperuserURL, "/"+database.Name, "/rowgate", 1)),
		`alter default privileges revoke execute on functions from public; alter database rowgate set row_security = off`)
	ownersURL, file := urlOf("new_owner"), filepath.Join(t.TempDir(), "items.csv")
	migrated := gatewaytest.Run(t, "migrate", "--database-url", ownersURL)
	require.Zero(t, migrated.ExitCode, migrated.Stderr)
	administer(makeServer)

	startLoad(t, serve(t, urlOf("rowgate_server"))).finish()
	require.NoError(t, os.WriteFile(file, []byte("value,owner,readers\nPlan,ann,group:staff\n"), 0o600))
	imported := gatewaytest.Run(t, "import", "--database-url", ownersURL, file)
	require.Zero(t, imported.ExitCode, imported.Stderr)
	examined := gatewaytest.Run(t, "doctor", "--database-url", ownersURL)
	assert.Equal(t, "The database is protected, with the column strategy.\n", examined.Stdout)
}
