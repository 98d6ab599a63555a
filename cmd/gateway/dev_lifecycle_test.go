package main

import (
	"net/http"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/stretchr/testify/require"

	"rowgate/internal/dev/localpg"
	"rowgate/internal/testkit/gatewaytest"
	"rowgate/internal/testkit/pgtest"
)

func postmasterPID(t *testing.T, dataDir string) int {
	content, err := os.ReadFile(filepath.Join(dataDir, "postgres", "postmaster.pid"))
	require.NoError(t, err)
	line, _, _ := strings.Cut(string(content), "\n")
	pid, err := strconv.Atoi(line)
	require.NoError(t, err)
	return pid
}

// devAsOrdinaryUser runs dev without root: as the tests' own user, or, when that is root, as another.
func devAsOrdinaryUser(t *testing.T) gatewaytest.Command {
	account, err := localpg.Unprivileged()
	require.NoError(t, err)
	home, err := os.MkdirTemp("/tmp", "rowgate-home-") //nolint:usetesting // Another user cannot enter t.TempDir.
	require.NoError(t, err)
	remover, err := localpg.RemoveOnExit(home)
	require.NoError(t, err)
	t.Cleanup(func() { require.NoError(t, remover.Dismiss()) })
	require.NoError(t, account.Own(home))
	return gatewaytest.Command{Dir: home, Account: account, Env: []string{
		"HOME=" + home,
		// A running cluster's binaries are ones that an unprivileged user can reach.
		localpg.BinVariable + "=" + pgtest.Shared(t).Binaries().Dir,
	}}
}

// devInClosedFolder runs dev as the tests' own user, in a folder that nobody else may enter, as /root is.
func devInClosedFolder(t *testing.T) gatewaytest.Command {
	dir := t.TempDir()
	require.NoError(t, os.Chmod(dir, 0o700))
	return gatewaytest.Command{Dir: dir}
}

func TestDevKeepsDataAndTokensWhateverEndsIt(t *testing.T) {
	t.Parallel()
	for name, setUp := range map[string]func(*testing.T) gatewaytest.Command{
		"closed folder": devInClosedFolder,
		"ordinary user": devAsOrdinaryUser,
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			dev := setUp(t)
			dev.Args = []string{"dev", "--listen", "127.0.0.1:0"}
			dataDir := filepath.Join(dev.Dir, ".rowgate")
			gateway := dev.Serve(t)
			alice := printed(t, gateway, "alice")
			gatewaytest.Query[created](t, gateway, alice, createItem, nil)

			dev.Start(t).Wait().RequireFailure(t, "in use by another gateway")
			require.Equal(t, 1, countItems(t, gateway, alice), "after a second dev was refused")

			gateway.Kill()
			gateway = dev.Serve(t)
			require.Equal(t, 1, countItems(t, gateway, alice), "after the gateway was killed")

			killed := postmasterPID(t, dataDir)
			require.NoError(t, syscall.Kill(killed, syscall.SIGKILL))
			gateway.WaitUntil("it notices", func() bool { return strings.Contains(gateway.Stderr(), "starting it again") })
			// An answer proves no restart: a backend can outlive its postmaster for a moment.
			gateway.WaitUntil("another postmaster is ready", func() bool {
				content, _ := os.ReadFile(filepath.Join(dataDir, "postgres", "postmaster.pid"))
				return strings.Contains(string(content), "\nready") && !strings.HasPrefix(string(content), strconv.Itoa(killed)+"\n")
			})
			gateway.WaitUntil("it serves again", func() bool {
				response, err := gateway.Post(t.Context(), alice, "{ itemCount }", nil)
				return err == nil && response.Status == http.StatusOK && string(response.Data) == `{"itemCount":1}`
			})

			gateway.Signal(syscall.SIGSTOP)
			require.NoError(t, syscall.Kill(postmasterPID(t, dataDir), syscall.SIGKILL))
			gateway.Kill()
			gateway = dev.Serve(t)
			require.Equal(t, 1, countItems(t, gateway, alice), "after both were killed")

			require.Zero(t, gateway.Stop().ExitCode)
			require.NoFileExists(t, filepath.Join(dataDir, "postgres", "postmaster.pid"))

			gateway = dev.Serve(t)
			require.Equal(t, 1, countItems(t, gateway, alice), "after an orderly stop")
			gateway.Kill()
			require.Eventually(t, func() bool {
				_, err := os.Stat(filepath.Join(dataDir, "postgres", "postmaster.pid"))
				return os.IsNotExist(err)
			}, gatewaytest.Patience, 20*time.Millisecond, "Postgres outlived the gateway")
			_, err := pgx.Connect(t.Context(), printed(t, gateway, "Database"))
			require.Error(t, err)
		})
	}
}

func TestCtrlCUnderDevLetsARunningRequestFinish(t *testing.T) {
	t.Parallel()
	gateway := gatewaytest.Dev(t, t.TempDir(), "--jwt-secret", gatewaytest.Secret, "--request-timeout", "2m")
	requireRequestOutlivesSignal(t, gateway, printed(t, gateway, "Database"), func() {
		// A terminal signals the whole process group.
		require.NoError(t, syscall.Kill(-gateway.PID(), syscall.SIGINT))
	})
}

func TestDevKilledWhileCreatingItsDatabaseStartsAgain(t *testing.T) {
	t.Parallel()
	dataDir := t.TempDir()
	first := gatewaytest.Command{Args: []string{"dev", "--listen", "127.0.0.1:0", "--data-dir", dataDir}}.Start(t)
	first.WaitUntil("initdb has begun", func() bool {
		begun, _ := filepath.Glob(filepath.Join(dataDir, "postgres*", "PG_VERSION"))
		return len(begun) > 0
	})
	first.Kill()
	require.Zero(t, countItems(t, gatewaytest.Dev(t, dataDir), ""))
}
