// Package running lets other commands find a `gateway dev` of the same user.
package running

import (
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
)

// DefaultDir is where dev keeps its data unless it is told otherwise.
const DefaultDir = ".rowgate"

// noteName is a file in the data directory. It counts only while its writer holds its lock, so a crash leaves nothing to find.
const noteName = "running.json"

// Dev is what other commands need to know of one.
type Dev struct {
	URL, DatabaseURL         string
	Secret, Issuer, Audience string
	// DataDir, and the folder that it was started in, are absolute.
	DataDir, StartedIn string
}

// listDir holds a link to each note, for commands that run in another folder.
func listDir() string {
	state := os.Getenv("XDG_STATE_HOME")
	if state == "" {
		home, err := os.UserHomeDir()
		if err != nil {
			return ""
		}
		state = filepath.Join(home, ".local", "state")
	}
	return filepath.Join(state, "rowgate", "running")
}

// Announce makes a dev findable until the returned function is called, or the process ends.
func Announce(dev Dev) (withdraw func(), err error) {
	if dev.DataDir, err = filepath.Abs(dev.DataDir); err != nil {
		return nil, err
	}
	dev.StartedIn, _ = os.Getwd() // Without it, this one is only never preferred.
	path := filepath.Join(dev.DataDir, noteName)
	note, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_TRUNC, 0o600)
	if err != nil {
		return nil, err
	}
	if err := errors.Join(json.NewEncoder(note).Encode(dev), syscall.Flock(int(note.Fd()), syscall.LOCK_EX)); err != nil {
		return nil, errors.Join(err, note.Close())
	}

	// Without a home to write in, it is found from its own folder alone.
	var link string
	if dir := listDir(); dir != "" && os.MkdirAll(dir, 0o700) == nil {
		link = filepath.Join(dir, fmt.Sprintf("%.8x", sha256.Sum256([]byte(path))))
		_ = os.Symlink(path, link)
	}
	return func() { _, _, _ = os.Remove(link), os.Remove(path), note.Close() }, nil
}

// read returns nil unless the note is this user's, and its writer is alive.
func read(path string) *Dev {
	note, err := os.Open(path)
	if err != nil {
		return nil
	}
	defer note.Close()
	var dev Dev
	info, err := note.Stat()
	if err != nil || int(info.Sys().(*syscall.Stat_t).Uid) != os.Geteuid() ||
		!errors.Is(syscall.Flock(int(note.Fd()), syscall.LOCK_SH|syscall.LOCK_NB), syscall.EWOULDBLOCK) || json.NewDecoder(note).Decode(&dev) != nil {
		return nil
	}
	return &dev
}

func listed() (devs []*Dev) {
	links, _ := os.ReadDir(listDir()) // There may be no such folder.
	for _, link := range links {
		path := filepath.Join(listDir(), link.Name())
		if dev := read(path); dev != nil {
			devs = append(devs, dev)
		} else if _, err := os.Stat(path); errors.Is(err, fs.ErrNotExist) {
			_ = os.Remove(path)
		}
	}
	return devs
}

// Find returns the dev of this folder or the nearest above it, or else the only one there is. With none it returns nil.
func Find() (*Dev, error) {
	devs := listed()
	for dir, _ := os.Getwd(); dir != ""; dir = filepath.Dir(dir) {
		if dev := read(filepath.Join(dir, DefaultDir, noteName)); dev != nil {
			return dev, nil
		}
		if here := slices.DeleteFunc(slices.Clone(devs), func(dev *Dev) bool { return dev.StartedIn != dir }); len(here) > 0 {
			devs = here
			break
		} else if dir == filepath.Dir(dir) {
			break
		}
	}
	switch len(devs) {
	case 0:
		return nil, nil
	case 1:
		return devs[0], nil
	}
	var each []string
	for _, dev := range devs {
		each = append(each, dev.URL+" in "+dev.StartedIn)
	}
	return nil, fmt.Errorf("`gateway dev` is running %d times (%s)", len(devs), strings.Join(each, ", "))
}
