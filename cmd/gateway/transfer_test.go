package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"github.com/stretchr/testify/require"

	"rowgate/internal/admin/migrate"
	"rowgate/internal/testkit/gatewaytest"
	"rowgate/internal/testkit/pgtest"
)

func fileHolding(t *testing.T, content string) string {
	path := filepath.Join(t.TempDir(), "items (copy).csv")
	require.NoError(t, os.WriteFile(path, []byte(content), 0o600))
	return path
}

func TestItemsAreImportedExportedAndHandedOver(t *testing.T) {
	t.Parallel()
	first, second := pgtest.Migrated(t, ""), pgtest.Migrated(t, migrate.View)
	serving := gatewaytest.Serve(t, second.URL)
	file := fileHolding(t, "Value\tCreated At\tColour\nCaf\xe9\t03/04/2026 12:00\tred\n")
	run := func(flags ...string) gatewaytest.Result {
		return gatewaytest.Run(t, append([]string{"import", file, "--database-url", first.URL}, flags...)...)
	}

	run().RequireFailure(t, "line 1", `"Colour"`, "--ignore-unknown")
	run("--ignore-unknown").RequireFailure(t, "line 2, column owner", "--owner")
	run("--ignore-unknown", "--owner=bob").RequireFailure(t, `line 2, column created_at: "03/04/2026 12:00"`, "--date-order")
	settled := []string{"--ignore-unknown", "--owner=bob", "--date-order=dmy", "--time-zone=Europe/Berlin", "--delimiter=tab"}
	require.Contains(t, run(append(settled, "--dry-run")...).Stdout, "nothing was changed. Items: 1.")
	imported := run(settled...)
	require.Equal(t, "Imported. Items: 1. Shares, owners' included: 1. New users: 1. New groups: 0.\n", imported.Stdout)
	require.Contains(t, imported.Stderr, `note: line 1: left out the unknown column "Colour"`)

	pipeline := exec.CommandContext(t.Context(), "sh", "-c", `"$0" export --database-url "$1" | "$0" import - --database-url "$2"`,
		gatewaytest.Binary(t), first.URL, second.URL)
	output, err := pipeline.CombinedOutput()
	require.NoError(t, err, "%s", output)

	blocked := gatewaytest.Run(t, "erase-user", "--database-url", second.URL, "--sub", "bob")
	blocked.RequireFailure(t, "items: 1", "--transfer-to")
	require.Regexp(t, `^item [0-9a-f-]{36} "Café"\n$`, blocked.Stdout)
	erased := gatewaytest.Run(t, "erase-user", "--database-url", second.URL, "--sub", "bob", "--transfer-to", "alice")
	require.Zero(t, erased.ExitCode, erased.Stderr)

	answer, err := serving.Post(t.Context(), gatewaytest.Token(t, "alice"), `{ items { nodes { value createdAt createdBy { id } } } }`, nil)
	require.NoError(t, err)
	require.JSONEq(t, `{"items":{"nodes":[{"value":"Café","createdAt":"2026-04-03T10:00:00.000000Z","createdBy":null}]}}`, string(answer.Data))
}

func TestAnInterruptedImportSaysSoAndLeavesNothing(t *testing.T) {
	t.Parallel()
	database := pgtest.Migrated(t, "")
	path := filepath.Join(t.TempDir(), "pipe")
	require.NoError(t, syscall.Mkfifo(path, 0o600))
	pipe, err := os.OpenFile(path, os.O_RDWR, 0)
	require.NoError(t, err)
	defer pipe.Close()

	process := gatewaytest.Command{Args: []string{"import", path, "--owner=bob", "--database-url", database.URL}}.Start(t)
	_, err = pipe.WriteString("value,kind\n" + strings.Repeat("a,\n", 4000))
	require.NoError(t, err)
	conn := database.Connect(t)
	holds := func(condition string) (yes bool) {
		require.NoError(t, conn.QueryRow(t.Context(), `select `+condition).Scan(&yes))
		return yes
	}
	process.WaitUntil("rows are written", func() bool { return holds(`pg_relation_size('rowgate.history') > 0`) })
	process.Signal(os.Interrupt)
	process.Wait().RequireFailure(t, "interrupted")
	require.False(t, holds(`exists (select from rowgate.items) or exists (select from rowgate.principals where kind = 'user')`))
}

func TestImportAndEraseRefuseBadArguments(t *testing.T) {
	t.Parallel()
	url, file := pgtest.Migrated(t, "").URL, fileHolding(t, "value\na\n")
	for mention, args := range map[string][]string{
		"one file":      {"import"},
		"no such file":  {"import", file + ".missing"},
		"is a folder":   {"import", filepath.Dir(file)},
		"--owner":       {"import", file, "--owner=group:"},
		"--time-zone":   {"import", file, "--time-zone=Mars"},
		"--delimiter":   {"import", file, "--delimiter=,,"},
		"--encoding":    {"import", file, "--encoding=morse"},
		"--sub":         {"erase-user"},
		"--transfer-to": {"erase-user", "--sub=bob", "--transfer-to=group:staff"},
	} {
		gatewaytest.Run(t, append(args, "--database-url", url)...).RequireFailure(t, mention)
	}
}
