package localpg

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"time"
)

// What a cluster's folder holds.
const (
	ownerLockFile  = "rowgate.lock" // held by the program that runs the cluster; also marks the folder as ours
	serverLockFile = "postgres.lock"
	passwordFile   = "postgres.password"
	portFile       = "postgres.port"
	logFile        = "postgres.log"
	dataFolder     = "postgres"
	partialFolder  = "postgres.partial"
)

// claimFolder takes sole use of a folder that is new, empty or ours, until the returned file is closed.
func claimFolder(dir string) (*os.File, error) {
	if err := os.MkdirAll(dir, 0o711); err != nil {
		return nil, fmt.Errorf("%w: choose another data directory", err)
	}
	entries, err := os.ReadDir(dir)
	if err != nil {
		return nil, fmt.Errorf("%w: run as its owner, or choose another data directory", err)
	}
	// A volume's root is never quite empty.
	entries = slices.DeleteFunc(entries, func(entry fs.DirEntry) bool { return entry.Name() == "lost+found" })
	if len(entries) > 0 && !exists(filepath.Join(dir, ownerLockFile)) {
		return nil, fmt.Errorf("%s holds files that are not Rowgate's: choose a new or empty data directory", dir)
	}
	lock, err := os.OpenFile(filepath.Join(dir, ownerLockFile), os.O_RDWR|os.O_CREATE, 0o600)
	if err != nil {
		return nil, fmt.Errorf("%w: run as its owner, or choose another data directory", err)
	}
	// A holder that was killed an instant ago may not have let go yet.
	ctx, cancel := context.WithTimeout(context.Background(), time.Second)
	defer cancel()
	err = awaitLock(ctx, lock)
	if errors.Is(err, context.DeadlineExceeded) {
		err = fmt.Errorf("%s is in use by another gateway: stop that one, or choose another data directory", dir)
	}
	if err != nil {
		return nil, errors.Join(err, lock.Close())
	}
	return lock, nil
}

// awaitLock takes the file's lock, or returns the context's error if that ends first.
func awaitLock(ctx context.Context, file *os.File) error {
	for {
		if locked, err := tryLock(file); locked || err != nil {
			return err
		}
		select {
		case <-ctx.Done():
			return ctx.Err()
		case <-time.After(pollInterval):
		}
	}
}

func tryLock(file *os.File) (bool, error) {
	err := syscall.Flock(int(file.Fd()), syscall.LOCK_EX|syscall.LOCK_NB)
	if errors.Is(err, syscall.EWOULDBLOCK) {
		return false, nil
	}
	if err != nil {
		return false, fmt.Errorf("lock %s: %w", file.Name(), err)
	}
	return true, nil
}

// Secret returns the random text kept under this name in the cluster's folder, making it on first use.
func (c *Cluster) Secret(name string) (string, error) {
	path := c.path(name)
	kept, err := os.ReadFile(path)
	if !errors.Is(err, fs.ErrNotExist) {
		return strings.TrimSpace(string(kept)), err
	}
	secret := rand.Text() + rand.Text()
	return secret, writeWhole(path, secret+"\n")
}

// writeWhole writes a private file that a crash leaves either whole or absent.
func writeWhole(path, content string) error {
	file, err := os.OpenFile(path+".partial", os.O_WRONLY|os.O_CREATE|os.O_TRUNC, 0o600)
	if err != nil {
		return err
	}
	_, err = file.WriteString(content)
	if err := errors.Join(err, file.Sync(), file.Close()); err != nil {
		return err
	}
	return os.Rename(file.Name(), path)
}

// readNumber returns the number on a file's first line, or 0 if there is none.
func readNumber(path string) int {
	content, _ := os.ReadFile(path)
	line, _, _ := strings.Cut(string(content), "\n")
	number, _ := strconv.Atoi(line)
	return number
}

func exists(path string) bool {
	_, err := os.Stat(path)
	return err == nil
}

// complaint picks the line of a Postgres program's output that says why it failed.
func complaint(output string) string {
	lines := strings.Split(strings.TrimSpace(output), "\n")
	for _, line := range lines {
		for _, mark := range []string{"FATAL:", "PANIC:", "error:"} {
			if _, reason, found := strings.Cut(line, mark); found {
				return strings.TrimSpace(reason)
			}
		}
	}
	return lines[len(lines)-1]
}
