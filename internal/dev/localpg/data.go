package localpg

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"strings"
	"syscall"
)

// createData fills a folder aside and renames it, so that a start that is
// killed midway leaves nothing that could be taken for data.
func (c *Cluster) createData(fill func(dir string) error) error {
	leftovers, _ := os.ReadDir(c.dir)
	for _, entry := range leftovers {
		if strings.HasPrefix(entry.Name(), partialFolder) {
			// Its initdb may still be writing, so this can fail; the new name keeps us apart.
			_ = os.RemoveAll(c.path(entry.Name()))
		}
	}
	partial, err := os.MkdirTemp(c.dir, partialFolder)
	if err != nil {
		return err
	}
	defer os.RemoveAll(partial)
	if err := fill(partial); err != nil {
		return err
	}
	return os.Rename(partial, c.DataDir())
}

func (c *Cluster) adoptData(ctx context.Context) (err error) {
	if !exists(c.path(passwordFile)) {
		return fmt.Errorf("%s is missing: restore it, or choose another data directory", c.path(passwordFile))
	}
	if c.password, err = c.Secret(passwordFile); err != nil {
		return err
	}
	// An earlier server may still be shutting down, and removing files as it goes.
	lock, err := c.lockServer(ctx)
	if err != nil {
		return err
	}
	defer lock.Close()
	// Root may have copied the folder here.
	return c.account.Own(c.DataDir())
}

func (c *Cluster) initdb(ctx context.Context, dir string) (err error) {
	if c.password, err = c.Secret(passwordFile); err != nil {
		return err
	}
	if err := errors.Join(c.account.Own(dir), c.account.Own(c.path(passwordFile))); err != nil {
		return err
	}
	// Case folding beyond ASCII needs a UTF-8 locale, and systems name theirs differently.
	for _, locale := range []string{"C.UTF-8", "en_US.UTF-8", "C"} {
		if err = c.initdbIn(ctx, dir, locale); err == nil || !strings.Contains(err.Error(), "invalid locale") {
			break
		}
	}
	return err
}

func (c *Cluster) initdbIn(ctx context.Context, dir, locale string) error {
	folder, err := os.Open(dir)
	if err != nil {
		return err
	}
	defer folder.Close()
	password, err := os.Open(c.path(passwordFile))
	if err != nil {
		return err
	}
	defer password.Close()

	command := c.command(ctx, "initdb", "--username", superuser, "--auth", "scram-sha-256", "--encoding", "UTF8", "--locale", locale)
	command.Args = append(command.Args, "--pgdata", c.account.pathTo(command, folder), "--pwfile", "/dev/fd/"+inherit(command, password))
	if c.settings["fsync"] == "off" {
		command.Args = append(command.Args, "--no-sync")
	}
	command.Cancel = func() error { return syscall.Kill(-command.Process.Pid, syscall.SIGKILL) }
	if output, err := command.CombinedOutput(); err != nil {
		return fmt.Errorf("initdb failed in %s (%w): %s", c.dir, err, complaint(string(output)))
	}
	return nil
}

// OpenReplica starts a streaming replica of the cluster, with the same logins.
// The primary restarts meanwhile: a cold copy needs no pg_basebackup, which
// some installations lack. The replica's application_name is its cluster_name setting.
func (c *Cluster) OpenReplica(ctx context.Context, options Options) (*Cluster, error) {
	settings := map[string]string{}
	maps.Copy(settings, c.settings)
	settings["primary_conninfo"] = fmt.Sprintf("host=%s port=%d user=%s", host, c.port, superuser)
	maps.Copy(settings, options.Settings)
	options.Settings = settings
	return open(ctx, options, c)
}

func (c *Cluster) copyFrom(ctx context.Context, primary *Cluster, dir string) error {
	c.password = primary.password
	if err := errors.Join(writeWhole(c.path(passwordFile), c.password+"\n"), primary.Stop()); err != nil {
		return err
	}
	if err := errors.Join(os.CopyFS(dir, os.DirFS(primary.DataDir())), primary.Start(ctx)); err != nil {
		return err
	}
	if err := os.WriteFile(filepath.Join(dir, "standby.signal"), nil, 0o600); err != nil {
		return err
	}
	return c.account.Own(dir)
}
