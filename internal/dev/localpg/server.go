package localpg

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"net"
	"os"
	"os/exec"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"time"
)

const (
	host         = "127.0.0.1"
	pollInterval = 20 * time.Millisecond
	// stopPatience is how long a server gets to end before it is asked more firmly.
	stopPatience = 30 * time.Second
)

var errPortTaken = errors.New("is in use")

// server is one run of the postmaster.
type server struct {
	process *os.Process
	exited  chan struct{}
}

// startOnPort starts on the given port, or finds one if that is 0.
func (c *Cluster) startOnPort(ctx context.Context, port int) (err error) {
	if port != 0 {
		c.port = port
		return c.Start(ctx)
	}
	const attempts = 5
	for attempt := range attempts {
		if c.port = readNumber(c.path(portFile)); c.port == 0 || attempt > 0 {
			if c.port, err = FreePort(); err != nil {
				return err
			}
		}
		if err = c.Start(ctx); !errors.Is(err, errPortTaken) {
			break
		}
	}
	if err != nil {
		return err
	}
	return os.WriteFile(c.path(portFile), []byte(strconv.Itoa(c.port)+"\n"), 0o600)
}

// FreePort returns a loopback port that nothing was using a moment ago.
func FreePort() (int, error) {
	listener, err := net.ListenTCP("tcp", &net.TCPAddr{IP: net.ParseIP(host)})
	if err != nil {
		return 0, err
	}
	defer listener.Close()
	return listener.Addr().(*net.TCPAddr).Port, nil
}

// Start starts a stopped or killed server again, and waits until it accepts connections.
func (c *Cluster) Start(ctx context.Context) error {
	if !c.running() {
		if err := c.launch(ctx); err != nil {
			return err
		}
	}
	for !c.ready() {
		select {
		case <-ctx.Done():
			return errors.Join(fmt.Errorf("waiting for Postgres: %w", ctx.Err()), c.Stop())
		case <-c.server.exited:
			return c.whyExited()
		case <-time.After(pollInterval):
		}
	}
	return nil
}

func (c *Cluster) launch(ctx context.Context) error {
	lock, err := c.lockServer(ctx)
	if err != nil {
		return err
	}
	defer lock.Close()
	data, err := os.Open(c.DataDir())
	if err != nil {
		return err
	}
	defer data.Close()
	log, err := os.OpenFile(c.LogPath(), os.O_WRONLY|os.O_CREATE|os.O_TRUNC|os.O_APPEND, 0o600)
	if err != nil {
		return err
	}
	defer log.Close()

	command := c.command(context.WithoutCancel(ctx), "postgres", c.arguments()...)
	command.Args = append(command.Args, "-D", c.account.pathTo(command, data))
	command.Env = append(command.Env, "PGPASSWORD="+c.password) // for a replica to reach its primary
	command.Stdout, command.Stderr = log, log
	inherit(command, lock)
	if err := command.Start(); err != nil {
		return fmt.Errorf("start Postgres: %w", err)
	}
	watcher, err := InterruptOnExit(command.Process)
	started := &server{process: command.Process, exited: make(chan struct{})}
	c.server = started
	go func() {
		_ = command.Wait() // the log says why
		if watcher != nil {
			_ = watcher.Dismiss()
		}
		close(started.exited)
	}()
	return errors.Join(err, recordPID(lock, command.Process.Pid))
}

// command prepares a Postgres program. It holds the scratch folders for as long as it runs.
func (c *Cluster) command(ctx context.Context, program string, args ...string) *exec.Cmd {
	command := c.account.Command(ctx, c.binaries.Path(program), args...)
	for _, watcher := range c.scratch {
		inherit(command, watcher.pipe)
	}
	return command
}

func (c *Cluster) arguments() []string {
	settings := map[string]string{"unix_socket_directories": "", "lc_messages": "C", "logging_collector": "off"}
	maps.Copy(settings, c.settings)
	settings["listen_addresses"], settings["port"] = host, strconv.Itoa(c.port)
	var arguments []string
	for _, name := range slices.Sorted(maps.Keys(settings)) {
		arguments = append(arguments, "-c", name+"="+settings[name])
	}
	return arguments
}

// ready reads the status that the postmaster keeps on the last line of its pid file.
func (c *Cluster) ready() bool {
	content, _ := os.ReadFile(c.pidPath())
	fields := strings.Fields(string(content))
	if len(fields) == 0 || fields[0] != strconv.Itoa(c.server.process.Pid) {
		return false
	}
	return fields[len(fields)-1] == "ready"
}

func (c *Cluster) whyExited() error {
	log, _ := os.ReadFile(c.LogPath())
	if strings.Contains(string(log), "Address already in use") {
		return fmt.Errorf("port %d %w: stop what listens there, or choose another port", c.port, errPortTaken)
	}
	return fmt.Errorf("could not start Postgres: %s (see %s)", complaint(string(log)), c.LogPath())
}

// Exited is closed when the server that was last started has ended, for whatever reason.
func (c *Cluster) Exited() <-chan struct{} { return c.server.exited }

// PID returns the process id of the server that was last started.
func (c *Cluster) PID() int { return c.server.process.Pid }

func (c *Cluster) running() bool {
	if c.server == nil {
		return false
	}
	select {
	case <-c.server.exited:
		return false
	default:
		return true
	}
}

// Stop shuts the server down cleanly, ending its connections. The data stays.
func (c *Cluster) Stop() error {
	for _, signal := range []syscall.Signal{syscall.SIGINT, syscall.SIGQUIT} {
		if !c.running() {
			return nil
		}
		_ = c.server.process.Signal(signal) // fails only if it has just ended
		select {
		case <-c.server.exited:
		case <-time.After(stopPatience):
		}
	}
	return c.Kill()
}
