//go:build release

package release

import (
	"context"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"rowgate/internal/admin/migrate"
	"rowgate/internal/testkit/gatewaytest"
	"rowgate/internal/testkit/pgtest"
)

// build is a source tree and the gateway that was built from it.
type build struct{ tree, binary string }

func current(t *testing.T) build {
	t.Helper()
	return build{tree: repository, binary: gatewaytest.Binary(t)}
}

func (b build) read(t *testing.T, path string) string {
	t.Helper()
	text, err := os.ReadFile(filepath.Join(b.tree, path))
	require.NoError(t, err)
	return string(text)
}

// try runs a command to its end, with no variables but those given.
func (b build) try(t *testing.T, env []string, args ...string) gatewaytest.Result {
	t.Helper()
	ctx, cancel := context.WithTimeout(t.Context(), gatewaytest.Patience)
	defer cancel()
	var stdout, stderr strings.Builder
	command := exec.CommandContext(ctx, b.binary, args...)
	command.Env = append([]string{"PATH=" + os.Getenv("PATH")}, env...)
	command.Dir, command.Stdout, command.Stderr = t.TempDir(), &stdout, &stderr
	require.NoError(t, command.Start())
	_ = command.Wait() // The result carries the exit code.
	require.NoError(t, ctx.Err(), "gateway %s did not end", args)
	return gatewaytest.Result{Stdout: stdout.String(), Stderr: stderr.String(), ExitCode: command.ProcessState.ExitCode()}
}

// run returns the output of a command that must succeed.
func (b build) run(t *testing.T, env []string, args ...string) string {
	t.Helper()
	result := b.try(t, env, args...)
	require.Zero(t, result.ExitCode, "%s %s\n%s%s", b.binary, args, result.Stdout, result.Stderr)
	return result.Stdout
}

func on(database *pgtest.Database) []string { return []string{"DATABASE_URL=" + database.URL} }

// install returns a new database that this build has migrated.
func (b build) install(t *testing.T, strategy migrate.Strategy) *pgtest.Database {
	t.Helper()
	database := pgtest.Empty(t)
	b.run(t, on(database), "migrate", "--strategy", string(strategy))
	return database
}

// serve lifts the limits that a busy machine or the test's wide queries would meet.
func (b build) serve(t *testing.T, databaseURL string, env ...string) *gatewaytest.Gateway {
	t.Helper()
	return gatewaytest.Command{
		Binary: b.binary,
		Args:   []string{"serve", "--listen", "127.0.0.1:0", "--rate-limit", "0", "--request-timeout", "1m", "--max-cost", "2000000000", "--max-depth", "30", "--no-access-log"},
		Env:    slices.Concat([]string{"GATEWAY_DATABASE_URL=" + databaseURL}, tokenVariables, env),
	}.Serve(t)
}

func (b build) dev(t *testing.T) *gatewaytest.Gateway {
	t.Helper()
	return gatewaytest.Command{Binary: b.binary, Args: []string{"dev", "--listen", "127.0.0.1:0", "--data-dir", filepath.Join(t.TempDir(), "data")}}.Serve(t)
}

func writeFile(t *testing.T, path, text string) string {
	t.Helper()
	require.NoError(t, os.MkdirAll(filepath.Dir(path), 0o755))
	require.NoError(t, os.WriteFile(path, []byte(text), 0o644))
	return path
}
