package test

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"

	"rowgate/internal/testkit/gatewaytest"
	"rowgate/internal/testkit/pgtest"
)

func TestEveryCommandSaysHowToWriteAPasswordAndShowsNoneOfIt(t *testing.T) {
	t.Parallel()
	good := pgtest.Migrated(t, "").URL
	serving := []string{"serve", "--listen", "127.0.0.1:0", "--jwt-secret", gatewaytest.Secret}
	for _, password := range []string{"zq/xj", "zq%xj", "zq@127.0.0.1:xj"} {
		for _, command := range [][]string{
			{"migrate", "--database-url"}, {"doctor", "--database-url"}, {"seed", "--database-url"}, {"export", "--database-url"},
			{"import", writeFile(t, "items.csv", "value,owner\nnote,alice\n"), "--database-url"}, {"erase-user", "--sub", "bob", "--database-url"},
			slices.Concat(serving, []string{"--database-url"}),
			slices.Concat(serving, []string{"--database-url", good, "--replica-url"}),
			slices.Concat(serving, []string{"--database-url", good, "--listen-database-url"}),
		} {
			result := gatewaytest.Run(t, append(command, "postgres://ann:"+password+"@127.0.0.1/app")...)
			result.RequireFailure(t, "percent-encode", "PGPASSWORD")
			assert.NotRegexp(t, "zq|xj", result.Stdout+result.Stderr)
		}
	}
}
