package localpg

import (
	"context"
	"fmt"
	"log/slog"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
)

// installedMark is written last. A conda package has its folder's path built in,
// so it cannot be installed aside and renamed.
const installedMark = "rowgate-installed"

// condaSource installs Postgres from conda-forge.
type condaSource struct {
	cacheDir func() (string, error)
	log      *slog.Logger
}

// reachableCacheDir avoids root's home, which is closed to the user that root hands Postgres to.
func reachableCacheDir() (string, error) {
	switch {
	case os.Geteuid() != 0:
		return os.UserCacheDir()
	case runtime.GOOS == "darwin":
		return "/Library/Caches", nil
	default:
		return "/var/cache", nil
	}
}

func (c condaSource) prefix(major int) (string, error) {
	cache, err := c.cacheDir()
	return filepath.Join(cache, "rowgate", fmt.Sprintf("postgres-%d-conda-forge", major)), err
}

func (c condaSource) cached(major int) (bin string, ok bool) {
	prefix, err := c.prefix(major)
	return filepath.Join(prefix, "bin"), err == nil && exists(filepath.Join(prefix, installedMark))
}

// install returns the bin folder of a major version. Processes that want the same one take turns.
func (c condaSource) install(ctx context.Context, micromamba string, major int) (string, error) {
	prefix, err := c.prefix(major)
	if err != nil {
		return "", err
	}
	if err := os.MkdirAll(filepath.Dir(prefix), 0o755); err != nil {
		return "", err
	}
	lock, err := os.OpenFile(prefix+".lock", os.O_RDWR|os.O_CREATE, 0o600)
	if err != nil {
		return "", err
	}
	defer lock.Close()
	if err := awaitLock(ctx, lock); err != nil {
		return "", err
	}
	bin, ok := c.cached(major)
	if ok {
		return bin, nil
	}
	// Whatever is there was left by an installation that was cut off.
	if err := os.RemoveAll(prefix); err != nil {
		return "", err
	}
	c.log.InfoContext(ctx, "downloading Postgres, once", "version", major, "from", "conda-forge")
	command := exec.CommandContext(ctx, micromamba, "create", "--yes", "--quiet", "--prefix", prefix,
		"--override-channels", "--channel", "conda-forge", fmt.Sprintf("postgresql=%d", major))
	// If this process is killed, the lock lasts until micromamba has ended too.
	inherit(command, lock)
	if output, err := command.CombinedOutput(); err != nil {
		return "", fmt.Errorf("micromamba failed (%w): %s", err, strings.Join(strings.Fields(string(output)), " "))
	}
	return bin, os.WriteFile(filepath.Join(prefix, installedMark), nil, 0o644)
}
