//go:build pgbouncer || failover

package test

import (
	"context"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"syscall"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"rowgate/internal/dev/localpg"
	"rowgate/internal/testkit/gatewaytest"
)

// daemon is a server that runs unprivileged, in a folder of its own, until its test ends.
type daemon struct {
	t       *testing.T
	dir     string
	process *os.Process
	exited  chan struct{}
}

func newDaemon(t *testing.T) *daemon {
	t.Helper()
	dir, err := os.MkdirTemp("/tmp", "rowgate-daemon-") //nolint:usetesting // The account cannot enter t.TempDir.
	require.NoError(t, err)
	remover, err := localpg.RemoveOnExit(dir)
	require.NoError(t, err)
	t.Cleanup(func() { require.NoError(t, remover.Dismiss()) })
	return &daemon{t: t, dir: dir, exited: make(chan struct{})}
}

func (d *daemon) write(name, content string) (path string) {
	d.t.Helper()
	path = filepath.Join(d.dir, name)
	require.NoError(d.t, os.WriteFile(path, []byte(content), 0o600))
	return path
}

// start returns once the program listens at the address.
func (d *daemon) start(address, program string, args ...string) {
	t := d.t
	t.Helper()
	path, err := exec.LookPath(program)
	if err != nil {
		// Debian leaves this folder out of an ordinary user's PATH.
		path, err = exec.LookPath("/usr/sbin/" + program)
	}
	require.NoError(t, err, "install %s; .ci/run names the packages", program)
	log, err := os.Create(filepath.Join(d.dir, "log"))
	require.NoError(t, err)
	defer log.Close()
	account, err := localpg.Unprivileged()
	require.NoError(t, err)
	require.NoError(t, account.Own(d.dir))

	command := account.Command(context.Background(), path, args...)
	// No inherited proxy or setting can send it off loopback.
	command.Env = []string{"PATH=/usr/bin:/bin", "HOME=" + d.dir, "LC_ALL=C.UTF-8"}
	command.Dir, command.Stdout, command.Stderr = d.dir, log, log
	require.NoError(t, command.Start())
	d.process = command.Process
	watcher, err := localpg.InterruptOnExit(d.process)
	require.NoError(t, err)
	go func() {
		_ = command.Wait() // The log says why.
		_ = watcher.Dismiss()
		close(d.exited)
	}()
	t.Cleanup(d.stop)

	waitUntil(t, program+" listens", func() bool {
		select {
		case <-d.exited:
			require.FailNow(t, program+" ended")
		default:
		}
		conn, err := net.Dial("tcp", address)
		return err == nil && conn.Close() == nil
	})
}

func (d *daemon) stop() {
	_ = d.process.Signal(syscall.SIGINT) // It may have been killed.
	select {
	case <-d.exited:
	case <-time.After(gatewaytest.Patience / 4):
		d.kill()
	}
	if d.t.Failed() {
		log, _ := os.ReadFile(filepath.Join(d.dir, "log"))
		d.t.Logf("the end of a server's log:\n%s", log[max(0, len(log)-3000):])
	}
}

func (d *daemon) kill() {
	_ = d.process.Kill()
	<-d.exited
}

func freeAddress(t *testing.T) string {
	t.Helper()
	port, err := localpg.FreePort()
	require.NoError(t, err)
	return net.JoinHostPort("127.0.0.1", strconv.Itoa(port))
}
