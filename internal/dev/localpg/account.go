package localpg

import (
	"context"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"os/user"
	"path/filepath"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"syscall"
)

// Account is the system user that a server runs as. Nil is the current user.
type Account struct{ UID, GID uint32 }

// Unprivileged returns the account for programs that refuse root, or nil if the current user will do.
func Unprivileged() (*Account, error) {
	if os.Geteuid() != 0 {
		return nil, nil
	}
	nobody, err := user.Lookup("nobody")
	if err != nil {
		return nil, fmt.Errorf("root cannot run Postgres, and there is no user to hand it to (%w): run as an ordinary user", err)
	}
	// macOS gives nobody the id -2, which wraps to the right unsigned value.
	uid, _ := strconv.Atoi(nobody.Uid)
	gid, _ := strconv.Atoi(nobody.Gid)
	return &Account{UID: uint32(uid), GID: uint32(gid)}, nil
}

// accountFor keeps existing data with the user who owns it.
func accountFor(dataDir string) (*Account, error) {
	if info, err := os.Stat(dataDir); err == nil && os.Geteuid() == 0 {
		if owner, ok := info.Sys().(*syscall.Stat_t); ok && owner.Uid != 0 {
			return &Account{UID: owner.Uid, GID: owner.Gid}, nil
		}
	}
	return Unprivileged()
}

// Command prepares a program to run as the account, without the caller's PG variables.
// It gets its own process group, so that a terminal's Ctrl-C reaches only the caller.
func (a *Account) Command(ctx context.Context, program string, args ...string) *exec.Cmd {
	command := exec.CommandContext(ctx, program, args...)
	command.Dir = "/"
	command.Env = slices.DeleteFunc(os.Environ(), func(variable string) bool { return strings.HasPrefix(variable, "PG") })
	command.Env = append(command.Env, "LC_ALL=C")
	command.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	if a != nil {
		command.SysProcAttr.Credential = &syscall.Credential{Uid: a.UID, Gid: a.GID}
	}
	return command
}

// Own gives the account a file, or a folder with all that it holds.
func (a *Account) Own(root string) error {
	if a == nil {
		return nil
	}
	return filepath.WalkDir(root, func(path string, _ fs.DirEntry, err error) error {
		if err != nil {
			return err
		}
		return os.Lchown(path, int(a.UID), int(a.GID))
	})
}

// pathTo returns the name by which a command can reach an open folder. The
// account may be unable to cross the folders above it, as under /root. Linux
// lets it in through an inherited descriptor, so no permission has to change.
func (a *Account) pathTo(command *exec.Cmd, folder *os.File) string {
	if a == nil || runtime.GOOS != "linux" {
		return folder.Name()
	}
	return "/proc/self/fd/" + inherit(command, folder)
}

// inherit hands a file to a command, and returns the number of its descriptor there.
func inherit(command *exec.Cmd, file *os.File) string {
	command.ExtraFiles = append(command.ExtraFiles, file)
	return strconv.Itoa(syscall.Stderr + len(command.ExtraFiles))
}

// reachBinaries copies an installation that the account cannot run where it
// is. A descriptor will not do here: Postgres resolves its own real path.
func (c *Cluster) reachBinaries(ctx context.Context) error {
	if c.account == nil || c.account.Command(ctx, c.binaries.Path("postgres"), "--version").Run() == nil {
		return nil
	}
	prefix, bin := filepath.Split(c.binaries.Dir)
	if exists(filepath.Join(prefix, "conda-meta")) {
		return fmt.Errorf("root cannot run Postgres, no other user can reach %s, and a conda package works only where it "+
			"was installed: run as an ordinary user, or set %s to another installation", prefix, BinVariable)
	}
	// Not TMPDIR, which may be as closed to the account as the installation is.
	copied, err := c.newScratch("/tmp")
	if err != nil {
		return err
	}
	for _, folder := range []string{bin, "lib", "share"} {
		if err := os.CopyFS(filepath.Join(copied, folder), os.DirFS(filepath.Join(prefix, folder))); err != nil {
			return fmt.Errorf("copy Postgres to where an unprivileged user can run it (%w): run as an ordinary user", err)
		}
	}
	c.binaries.Dir = filepath.Join(copied, bin)
	return c.account.Own(copied)
}
