package localpg

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"
)

// Kill ends the server and its backends with SIGKILL, as a crash would. Start recovers it.
func (c *Cluster) Kill() error {
	if !c.running() {
		return nil
	}
	// Stopped first, so that it neither forks nor reaps while its children are listed.
	_ = c.server.process.Signal(syscall.SIGSTOP)
	for _, pid := range children(c.PID()) {
		_ = syscall.Kill(pid, syscall.SIGKILL)
	}
	if err := c.server.process.Kill(); err != nil && !errors.Is(err, os.ErrProcessDone) {
		return err
	}
	<-c.server.exited
	return nil
}

// children lists a process's children on Linux. Elsewhere it lists none, and
// backends end by themselves when they miss their postmaster.
func children(parent int) []int {
	paths, _ := filepath.Glob("/proc/[0-9]*/status")
	var pids []int
	for _, path := range paths {
		status, _ := os.ReadFile(path)
		if strings.Contains(string(status), fmt.Sprintf("\nPPid:\t%d\n", parent)) {
			if pid, err := strconv.Atoi(filepath.Base(filepath.Dir(path))); err == nil {
				pids = append(pids, pid)
			}
		}
	}
	return pids
}

// lockServer waits until no process of an earlier run is left, and clears what
// a crash left behind. Every server process inherits the lock, so holding it
// proves that they are gone, which a process id cannot: ids are reused.
func (c *Cluster) lockServer(ctx context.Context) (*os.File, error) {
	lock, err := os.OpenFile(c.path(serverLockFile), os.O_RDWR|os.O_CREATE, 0o600)
	if err != nil {
		return nil, err
	}
	if err := c.outlastEarlierRun(ctx, lock); err != nil {
		return nil, errors.Join(err, lock.Close())
	}
	if c.earlierPID(lock) != 0 {
		if err := os.Remove(c.pidPath()); err != nil {
			return nil, errors.Join(err, lock.Close())
		}
	}
	return lock, nil
}

func (c *Cluster) outlastEarlierRun(ctx context.Context, lock *os.File) error {
	if locked, err := tryLock(lock); locked || err != nil {
		return err
	}
	// Its watcher has asked already, unless that was killed too.
	if pid := c.earlierPID(lock); pid > 0 {
		_ = syscall.Kill(pid, syscall.SIGINT)
	}
	ctx, cancel := context.WithTimeout(ctx, stopPatience)
	defer cancel()
	err := awaitLock(ctx, lock)
	if err != nil && ctx.Err() != nil {
		return fmt.Errorf("an earlier Postgres still runs in %s: end its processes, then start again", c.DataDir())
	}
	return err
}

// earlierPID returns the id in Postgres's pid file if this package started that
// server, else 0. One that somebody started by hand is not ours to touch.
func (c *Cluster) earlierPID(lock *os.File) int {
	if pid := readNumber(c.pidPath()); pid == readNumber(lock.Name()) {
		return pid
	}
	return 0
}

func recordPID(lock *os.File, pid int) error {
	// Only the first line is read, so the end of a longer id may stay.
	_, err := lock.WriteAt([]byte(strconv.Itoa(pid)+"\n"), 0)
	return err
}

func (c *Cluster) pidPath() string { return filepath.Join(c.DataDir(), "postmaster.pid") }
