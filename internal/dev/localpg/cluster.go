// Package localpg runs a private Postgres cluster on loopback, from installed or
// downloaded binaries, as root or as an ordinary user.
package localpg

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"maps"
	"os"
	"path/filepath"
)

// Options describes a cluster. The zero value is a throwaway one on a free port.
type Options struct {
	// Dir keeps the cluster between runs. It must be new, empty or made by this
	// package. Left empty, it is a temporary folder that goes with the cluster.
	Dir string
	// TempRoot is where that temporary folder is made. Left empty, it is the system's choice.
	TempRoot string
	// Port fixes the port. With 0 it is the last one used if that is free, else any.
	Port int
	// Settings are server parameters. They outrank ALTER SYSTEM.
	Settings map[string]string
	// Log reports a download. It may be nil.
	Log *slog.Logger
}

// Cluster is a Postgres server with its folder. Open starts it; Stop, Kill and
// Start may then follow in any order, from one goroutine at a time.
type Cluster struct {
	dir      string
	port     int
	settings map[string]string
	password string
	binaries Binaries
	account  *Account
	lock     *os.File
	scratch  []*Watcher
	server   *server
}

// Open creates the cluster if need be, starts it, and returns once it accepts
// connections. The context bounds only that; the server runs until Close, or
// until this program ends in any way.
func Open(ctx context.Context, options Options) (*Cluster, error) {
	return open(ctx, options, nil)
}

func open(ctx context.Context, options Options, primary *Cluster) (*Cluster, error) {
	cluster := &Cluster{settings: maps.Clone(options.Settings)}
	err := cluster.prepare(ctx, options, primary)
	if err == nil {
		err = cluster.startOnPort(ctx, options.Port)
	}
	if err != nil {
		return nil, errors.Join(err, cluster.Close())
	}
	return cluster, nil
}

func (c *Cluster) prepare(ctx context.Context, options Options, primary *Cluster) (err error) {
	dir := options.Dir
	if dir == "" {
		if dir, err = c.newScratch(options.TempRoot); err != nil {
			return err
		}
	}
	if c.dir, err = filepath.Abs(dir); err != nil {
		return err
	}
	if c.lock, err = claimFolder(c.dir); err != nil {
		return err
	}
	major := readNumber(filepath.Join(c.DataDir(), "PG_VERSION"))
	if major == 0 && exists(c.DataDir()) {
		return fmt.Errorf("%s has no readable PG_VERSION: restore it, or choose another data directory", c.DataDir())
	}
	if c.binaries, err = Find(ctx, major, options.Log); err != nil {
		return err
	}
	if c.account, err = accountFor(c.DataDir()); err != nil {
		return err
	}
	if err := c.reachBinaries(ctx); err != nil {
		return err
	}
	switch {
	case major != 0:
		return c.adoptData(ctx)
	case primary != nil:
		return c.createData(func(dir string) error { return c.copyFrom(ctx, primary, dir) })
	default:
		return c.createData(func(dir string) error { return c.initdb(ctx, dir) })
	}
}

// Close stops the server and gives up the folder, deleting it only if it is temporary.
func (c *Cluster) Close() error {
	err := c.Stop()
	if c.lock != nil {
		err = errors.Join(err, c.lock.Close())
	}
	for _, watcher := range c.scratch {
		err = errors.Join(err, watcher.Dismiss())
	}
	c.lock, c.scratch = nil, nil
	return err
}

// Port returns the port on 127.0.0.1, which stays the same across Stop and Start.
func (c *Cluster) Port() int { return c.port }

// Binaries returns the installation that the cluster runs.
func (c *Cluster) Binaries() Binaries { return c.binaries }

// DataDir returns the server's data directory.
func (c *Cluster) DataDir() string { return c.path(dataFolder) }

// LogPath returns the file that holds the server's log since it last started.
func (c *Cluster) LogPath() string { return c.path(logFile) }

func (c *Cluster) path(name string) string { return filepath.Join(c.dir, name) }
