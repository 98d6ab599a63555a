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

var codeBlock = regexp.MustCompile("(?s)```(?:sql|sh)\n(.*?)```")

func TestTheDeploymentPageWorksForAnAdministratorWhoIsNoSuperuser(t *testing.T) {
	t.Parallel()
	page, err := os.ReadFile("../docs/deployment.md")
	require.NoError(t, err)
	// The cluster of the tests has a rowgate_owner already.
	blocks := codeBlock.FindAllStringSubmatch(strings.ReplaceAll(string(page), "rowgate_owner", "new_owner"), -1)
	require.GreaterOrEqual(t, len(blocks), 5)
	makeOwner, migrating, makeServer, serving, closeDatabase := blocks[0][1], blocks[1][1], blocks[2][1], blocks[3][1], blocks[4][1]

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
	here := strings.NewReplacer("@db/", "@"+address.Host+"/", "verify-full", "disable")

	administer(makeOwner)
	// The host has hardened it.
	execute(t, pgtest.Connect(t, strings.Replace(database.SuperuserURL, "/"+database.Name, "/rowgate", 1)),
		`alter default privileges revoke execute on functions from public; alter database rowgate set row_security = off`)
	command := strings.Fields(here.Replace(migrating))
	migrated := gatewaytest.Run(t, command[1:]...)
	require.Zero(t, migrated.ExitCode, migrated.Stderr)
	administer(makeServer)
	administer(closeDatabase)

	// The page's issuer is not ours to call, so the gateway takes only its database from there.
	servingURL := regexp.MustCompile(`DATABASE_URL='(.*)'`).FindStringSubmatch(here.Replace(serving))[1]
	startLoad(t, serve(t, servingURL)).finish()
	ownersURL, file := command[len(command)-1], filepath.Join(t.TempDir(), "items.csv")
	require.NoError(t, os.WriteFile(file, []byte("value,owner,readers\nPlan,ann,group:staff\n"), 0o600))
	imported := gatewaytest.Run(t, "import", "--database-url", ownersURL, file)
	require.Zero(t, imported.ExitCode, imported.Stderr)
	examined := gatewaytest.Run(t, "doctor", "--database-url", ownersURL)
	assert.Equal(t, "The database is protected, with the column strategy.\n", examined.Stdout)
}
