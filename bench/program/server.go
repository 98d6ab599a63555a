// Package program runs the programs that are measured, and reads what they use.
package program

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"os"
	"os/exec"
	"slices"
	"strconv"
	"strings"
	"time"

	"rowgate/internal/dev/localpg"
)

const startPatience = 2 * time.Minute

// Command prepares a program without the variables that would change a gateway's defaults.
func Command(ctx context.Context, path string, args ...string) *exec.Cmd {
	command := exec.CommandContext(ctx, path, args...)
	command.Env = slices.DeleteFunc(os.Environ(), func(pair string) bool {
		return strings.HasPrefix(pair, "GATEWAY_") || strings.HasPrefix(pair, "OTEL_")
	})
	return command
}

// Server is a process that listens on loopback.
type Server struct {
	Port    int
	process *os.Process
	exited  chan struct{}
}

// Serve starts the command that is made for a free port, with its output in a
// file under dir, and waits until the port takes connections.
func Serve(ctx context.Context, dir string, commandFor func(port int) *exec.Cmd) (*Server, error) {
	port, err := localpg.FreePort()
	if err != nil {
		return nil, err
	}
	output, err := os.CreateTemp(dir, "*.log")
	if err != nil {
		return nil, err
	}
	defer output.Close()
	command := commandFor(port)
	command.Stdout, command.Stderr = output, output
	if err := command.Start(); err != nil {
		return nil, err
	}
	watcher, err := localpg.InterruptOnExit(command.Process)
	server := &Server{Port: port, process: command.Process, exited: make(chan struct{})}
	go func() {
		_ = command.Wait() // Its output says why.
		if watcher != nil {
			_ = watcher.Dismiss()
		}
		close(server.exited)
	}()
	if err == nil {
		err = server.await(ctx)
	}
	if err != nil {
		server.Stop()
		said, _ := os.ReadFile(output.Name())
		return nil, fmt.Errorf("start %s: %w: %s", command.Path, err, said)
	}
	return server, nil
}

// await needs an answer, of any kind: the gateway takes its port before it is ready.
func (s *Server) await(ctx context.Context) error {
	ctx, cancel := context.WithTimeout(ctx, startPatience)
	defer cancel()
	for {
		if _, err := s.Get(ctx, "/readyz"); err == nil {
			return nil
		}
		select {
		case <-s.exited:
			return errors.New("it ended")
		case <-ctx.Done():
			return ctx.Err()
		case <-time.After(20 * time.Millisecond):
		}
	}
}

// Address returns the host and port.
func (s *Server) Address() string { return net.JoinHostPort("127.0.0.1", strconv.Itoa(s.Port)) }

// Get returns the body at a path, whatever its status.
func (s *Server) Get(ctx context.Context, path string) ([]byte, error) {
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, "http://"+s.Address()+path, nil)
	if err != nil {
		return nil, err
	}
	response, err := http.DefaultClient.Do(request)
	if err != nil {
		return nil, err
	}
	defer response.Body.Close()
	return io.ReadAll(response.Body)
}

// PID returns the process id.
func (s *Server) PID() int { return s.process.Pid }

// Stop kills the process and waits for it.
func (s *Server) Stop() {
	_ = s.process.Kill() // It may have ended already.
	<-s.exited
}
