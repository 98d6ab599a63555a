package main

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/require"

	"rowgate/internal/testkit/accesstest"
	"rowgate/internal/testkit/gatewaytest"
)

func TestProtectAndUnprotectSayWhatTheyDo(t *testing.T) {
	w := accesstest.New(t, "")
	w.Exec(accesstest.TrackerSchema + accesstest.TrackerRows)
	run := func(args ...string) gatewaytest.Result {
		return gatewaytest.Run(t, append(args, "--database-url", w.Database.URL)...)
	}
	path := filepath.Join(t.TempDir(), "rowgate.yaml")

	run("protect").RequireFailure(t, "gateway protect --init")
	run("protect", path).RequireFailure(t, "no such file", "--init")
	require.NoError(t, os.WriteFile(path, []byte("tables:\n  projct: {access: shared}"), 0o600))
	run("protect", path).RequireFailure(t, path+":2:3: ", "did you mean public.project?")
	require.Contains(t, gatewaytest.Run(t, "protect", "--json-schema").Stdout, `"$schema"`)

	require.NoError(t, os.WriteFile(path, []byte(accesstest.TrackerFile), 0o600))
	dry := run("protect", path, "--dry-run")
	require.Contains(t, dry.Stdout, "create policy rowgate_select on public.project")
	require.Contains(t, dry.Stderr, "warning: a table without a primary key")
	first := run("protect", path)
	require.Contains(t, first.Stderr, "ACCESS EXCLUSIVE")
	require.Regexp(t, `public.project +shared +2 +2\n`, first.Stdout)
	require.Contains(t, run("protect", path).Stdout, "Nothing changed")

	require.Contains(t, run("access", "ledger.account", "eu", "1").Stdout, `OWNER: user "alice"`)
	require.Contains(t, run("export").Stderr, "to pg_dump: public.project")
	w.Exec(`drop policy rowgate_select on sheet`)
	require.NotZero(t, run("doctor").ExitCode)
	require.Contains(t, run("migrate").Stdout, "public.sheet")
	require.Zero(t, run("doctor").ExitCode)

	require.Equal(t, "public.sheet: 2 share(s) and 0 link(s) would go.\nNothing changed: add --yes to go ahead.\n", run("unprotect", "sheet").Stdout)
	require.Equal(t, []string{"Costs"}, w.User("alice").Sees("sheet", "name"))
	require.Contains(t, run("unprotect", "sheet", "--yes").Stdout, "are gone")
	w.User("alice").Raises(accesstest.Denied, `select from sheet`)
	require.Contains(t, run("erase-user", "--sub", "bob", "--transfer-to", "alice").Stdout, "Rows handed over: 1.\nRows of your own tables still name")
}
