package gatewaytest

import (
	"bytes"
	"context"
	"os"
	"os/exec"
	"slices"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"rowgate/internal/dev/localpg"
)

// Patience bounds every wait. It is long, since it only matters when a test fails.
const Patience = 2 * time.Minute

// Command is one run of the gateway. It inherits none of the caller's
// GATEWAY_ variables, but for the choice of Postgres, and downloads nothing.
type Command struct {
	// Binary is the gateway to run; empty is this checkout's.
	Binary string
	Args   []string
	// Env holds NAME=value pairs.
	Env []string
	// Dir is the working directory; empty is the test's.
	Dir string
	// Account runs it as another user, when the tests run as root.
	Account *localpg.Account
}

// Process is a gateway that has been started. It is killed when its test ends.
type Process struct {
	t              testing.TB
	command        *exec.Cmd
	stdout, stderr output
	exited         chan struct{}
}

// Result is what a finished process left.
type Result struct {
	Stdout, Stderr string
	// ExitCode is -1 if a signal ended it.
	ExitCode int
}

// Run runs the gateway to its end.
func Run(t testing.TB, args ...string) Result {
	t.Helper()
	return Command{Args: args}.Start(t).Wait()
}

// Start starts the command and returns at once.
func (c Command) Start(t testing.TB) *Process {
	t.Helper()
	if c.Binary == "" {
		c.Binary = Binary(t)
	}
	command := c.Account.Command(context.Background(), c.Binary, c.Args...)
	command.Dir = c.Dir
	command.Env = slices.Concat(cleanEnvironment(t), c.Env)
	p := &Process{t: t, command: command, exited: make(chan struct{})}
	command.Stdout, command.Stderr = &p.stdout, &p.stderr
	require.NoError(t, command.Start())
	watcher, err := localpg.InterruptOnExit(command.Process)
	require.NoError(t, err)
	go func() {
		_ = command.Wait() // Result carries the exit code
		_ = watcher.Dismiss()
		close(p.exited)
	}()
	t.Cleanup(p.cleanUp)
	return p
}

var findPostgres = sync.OnceValues(func() (localpg.Binaries, error) {
	return localpg.Find(context.Background(), 0, nil)
})

func cleanEnvironment(t testing.TB) []string {
	t.Helper()
	postgres, err := findPostgres()
	require.NoError(t, err)
	inherited := slices.DeleteFunc(os.Environ(), func(variable string) bool {
		return slices.ContainsFunc([]string{"GATEWAY_", "DATABASE_URL=", "PG", "OTEL_"}, func(prefix string) bool {
			return strings.HasPrefix(variable, prefix)
		})
	})
	return append(inherited, localpg.BinVariable+"="+postgres.Dir, localpg.RegistryVariable+"=off", "XDG_STATE_HOME="+t.TempDir())
}

func (p *Process) cleanUp() {
	// An orderly end first, so that `dev` has stopped its Postgres before its folder is removed.
	p.Signal(syscall.SIGTERM)
	select {
	case <-p.exited:
	case <-time.After(Patience / 4):
		p.Kill()
	}
	if p.t.Failed() {
		log := p.Stderr()
		p.t.Logf("the end of the gateway's standard error:\n%s", log[max(0, len(log)-4096):])
	}
}

// PID returns the process id.
func (p *Process) PID() int { return p.command.Process.Pid }

// Stdout returns what the process has printed so far.
func (p *Process) Stdout() string { return p.stdout.String() }

// Stderr returns what the process has logged so far.
func (p *Process) Stderr() string { return p.stderr.String() }

// Signal sends a signal, unless the process has ended.
func (p *Process) Signal(signal os.Signal) { _ = p.command.Process.Signal(signal) }

// Kill is kill -9. It returns once the process has ended.
func (p *Process) Kill() {
	p.Signal(syscall.SIGKILL)
	<-p.exited
}

// Stop sends SIGTERM and waits.
func (p *Process) Stop() Result {
	p.t.Helper()
	p.Signal(syscall.SIGTERM)
	return p.Wait()
}

// Wait waits for the process to end.
func (p *Process) Wait() Result {
	p.t.Helper()
	select {
	case <-p.exited:
	case <-time.After(Patience):
		require.FailNow(p.t, "the gateway did not end")
	}
	return Result{Stdout: p.Stdout(), Stderr: p.Stderr(), ExitCode: p.command.ProcessState.ExitCode()}
}

// WaitUntil waits for a condition, and fails the test if the process ends first.
func (p *Process) WaitUntil(what string, condition func() bool) {
	p.t.Helper()
	deadline := time.After(Patience)
	for !condition() {
		select {
		case <-p.exited:
			require.True(p.t, condition(), "the gateway ended before %s: %s", what, p.Stderr())
		case <-deadline:
			require.FailNow(p.t, "timed out waiting until "+what)
		case <-time.After(10 * time.Millisecond):
		}
	}
}

// RequireFailure checks for a non-zero exit with one line that holds each of the texts.
func (r Result) RequireFailure(t testing.TB, texts ...string) {
	t.Helper()
	require.Positive(t, r.ExitCode, r.Stderr)
	require.Len(t, lines(r.Stderr), 1)
	for _, text := range texts {
		require.Contains(t, r.Stderr, text)
	}
}

func lines(text string) []string {
	return strings.FieldsFunc(text, func(r rune) bool { return r == '\n' })
}

// output is a buffer that may be read while a process writes to it.
type output struct {
	mutex  sync.Mutex
	buffer bytes.Buffer
}

func (o *output) Write(data []byte) (int, error) {
	o.mutex.Lock()
	defer o.mutex.Unlock()
	return o.buffer.Write(data)
}

func (o *output) String() string {
	o.mutex.Lock()
	defer o.mutex.Unlock()
	return o.buffer.String()
}
