package localpg

import (
	"context"
	"errors"
	"os"
	"runtime"
	"strconv"
)

// A Watcher cleans up after this program even if it is killed. It is a small
// shell that waits on a pipe, which closes when its last holder ends.
type Watcher struct {
	pipe *os.File
	done chan error
}

// RemoveOnExit deletes a folder when the watcher is dismissed or this program ends.
func RemoveOnExit(dir string) (*Watcher, error) {
	return watch(`read _; rm -rf -- "$1"`, dir)
}

// InterruptOnExit sends SIGINT to a child if this program ends before it calls Dismiss.
func InterruptOnExit(child *os.Process) (*Watcher, error) {
	return watch(`read _ || kill -INT "$1"`, strconv.Itoa(child.Pid))
}

func watch(script, argument string) (*Watcher, error) {
	reader, writer, err := os.Pipe()
	if err != nil {
		return nil, err
	}
	defer reader.Close()
	var currentUser *Account
	shell := currentUser.Command(context.Background(), "/bin/sh", "-c", script, "rowgate-watcher", argument)
	shell.Env = []string{"PATH=/usr/bin:/bin:" + os.Getenv("PATH")}
	shell.Stdin = reader
	if err := shell.Start(); err != nil {
		return nil, errors.Join(err, writer.Close())
	}
	watcher := &Watcher{pipe: writer, done: make(chan error, 1)}
	go func() {
		watcher.done <- shell.Wait()
		// The collector would close the pipe of a watcher that its caller has dropped.
		runtime.KeepAlive(writer)
	}()
	return watcher, nil
}

// Dismiss tells the watcher that this program is ending in good order, and waits for it.
func (w *Watcher) Dismiss() error {
	_, err := w.pipe.WriteString("\n")
	return errors.Join(err, w.pipe.Close(), <-w.done)
}

// newScratch makes a folder that lasts until the cluster is closed, or until
// this program and its Postgres have both ended.
func (c *Cluster) newScratch(parent string) (string, error) {
	dir, err := os.MkdirTemp(parent, "rowgate-pg-")
	if err != nil {
		return "", err
	}
	watcher, err := RemoveOnExit(dir)
	if err != nil {
		return "", errors.Join(err, os.Remove(dir))
	}
	c.scratch = append(c.scratch, watcher)
	return dir, os.Chmod(dir, 0o711)
}
