package localpg

import (
	"cmp"
	"context"
	"errors"
	"log/slog"
	"os"
	"os/exec"
	"time"
)

// RegistryVariable names the environment variable that picks an npm registry to
// download Postgres from. "off" forbids every download.
const RegistryVariable = "GATEWAY_POSTGRES_REGISTRY"

const downloadTimeout = 10 * time.Minute

// downloader prefers conda-forge's build. The one on npm is a third party's
// repackaging, and serves only those who have no micromamba or ask for it.
type downloader struct {
	conda condaSource
	npm   npmSource
}

func newDownloader(log *slog.Logger) downloader {
	log = cmp.Or(log, slog.New(slog.DiscardHandler))
	return downloader{conda: condaSource{cacheDir: reachableCacheDir, log: log}, npm: newNPMSource(log)}
}

// fetch returns the bin folder of a major version, downloading it unless it is cached.
func (d downloader) fetch(ctx context.Context, major int) (string, error) {
	ctx, cancel := context.WithTimeout(ctx, downloadTimeout)
	defer cancel()
	if bin, ok := d.conda.cached(major); ok {
		return bin, nil
	}
	registry := os.Getenv(RegistryVariable)
	if micromamba, err := exec.LookPath("micromamba"); err == nil && registry == "" {
		return d.conda.install(ctx, micromamba, major)
	}
	if bin, ok := d.npm.cached(major); ok {
		return bin, nil
	}
	if registry == "off" {
		return "", errors.New(RegistryVariable + " is off")
	}
	return d.npm.install(ctx, registry, major)
}
