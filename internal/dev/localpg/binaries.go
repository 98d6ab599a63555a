package localpg

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
)

// BinVariable names the environment variable that picks a folder of Postgres programs.
const BinVariable = "GATEWAY_POSTGRES_BIN"

// VersionVariable names the environment variable that picks the major version for new data.
const VersionVariable = "GATEWAY_POSTGRES_VERSION"

// The major versions that Rowgate supports.
const (
	oldestMajor = 15
	newestMajor = 18
)

func supported(major int) bool { return major >= oldestMajor && major <= newestMajor }

// Binaries is one installation of the Postgres server.
type Binaries struct {
	// Dir holds initdb and postgres. It need not hold client programs.
	Dir   string
	Major int
}

// Path returns the path of one of the installation's programs.
func (b Binaries) Path(program string) string {
	return filepath.Join(b.Dir, program)
}

// Find returns Postgres binaries of the given major version. For 0 that is the one in
// VersionVariable, else any. It downloads them if none are installed. The log may be nil.
func Find(ctx context.Context, major int, log *slog.Logger) (Binaries, error) {
	if version := os.Getenv(VersionVariable); major == 0 && version != "" {
		if major, _ = strconv.Atoi(version); !supported(major) {
			return Binaries{}, fmt.Errorf("%s is %q: give a number from %d to %d", VersionVariable, version, oldestMajor, newestMajor)
		}
	}
	finder := finder{chosen: os.Getenv(BinVariable), folders: usualFolders(), download: newDownloader(log).fetch}
	return finder.find(ctx, major)
}

type finder struct {
	chosen   string
	folders  []string
	download func(ctx context.Context, major int) (dir string, err error)
}

func (f finder) find(ctx context.Context, major int) (Binaries, error) {
	if major != 0 && !supported(major) {
		return Binaries{}, fmt.Errorf("the data needs %s, and Rowgate runs on %s: upgrade the data, or choose another data directory",
			wanted(major), wanted(0))
	}
	if f.chosen != "" {
		binaries, err := inspect(ctx, f.chosen, major)
		if err != nil {
			return Binaries{}, fmt.Errorf("%w: point %s at the bin folder of %s", err, BinVariable, wanted(major))
		}
		return binaries, nil
	}
	for _, folder := range f.folders {
		if binaries, err := inspect(ctx, folder, major); err == nil {
			return binaries, nil
		}
	}
	folder, err := f.download(ctx, cmp.Or(major, newestMajor))
	if err != nil {
		return Binaries{}, fmt.Errorf("found no %s and could not download it (%w): %s", wanted(major), err, installAdvice(major))
	}
	binaries, err := inspect(ctx, folder, major)
	if err != nil {
		return Binaries{}, fmt.Errorf("the downloaded Postgres does not work here (%w): %s", err, installAdvice(major))
	}
	return binaries, nil
}

// usualFolders lists PATH, then the places where packages put Postgres, newest first.
func usualFolders() []string {
	var folders []string
	for _, folder := range filepath.SplitList(os.Getenv("PATH")) {
		if filepath.IsAbs(folder) {
			folders = append(folders, folder)
		}
	}
	for major := newestMajor; major >= oldestMajor; major-- {
		for _, pattern := range []string{
			"/usr/lib/postgresql/%d/bin", // Debian, Ubuntu
			"/usr/pgsql-%d/bin",          // RHEL, Fedora
			"/usr/libexec/postgresql%d",  // Alpine
			"/opt/homebrew/opt/postgresql@%d/bin",
			"/usr/local/opt/postgresql@%d/bin",
			"/home/linuxbrew/.linuxbrew/opt/postgresql@%d/bin",
			"/Applications/Postgres.app/Contents/Versions/%d/bin",
		} {
			folders = append(folders, fmt.Sprintf(pattern, major))
		}
	}
	return append(folders, "/usr/local/pgsql/bin")
}

var versionPattern = regexp.MustCompile(`\(PostgreSQL\) (\d+)`)

func inspect(ctx context.Context, folder string, major int) (Binaries, error) {
	server, err := filepath.Abs(filepath.Join(folder, "postgres"))
	if err == nil {
		server, err = filepath.EvalSymlinks(server)
	}
	if err != nil {
		return Binaries{}, fmt.Errorf("%s holds no postgres", folder)
	}
	binaries := Binaries{Dir: filepath.Dir(server)}
	if _, err := os.Stat(binaries.Path("initdb")); err != nil {
		return Binaries{}, fmt.Errorf("%s holds no initdb", folder)
	}
	output, err := exec.CommandContext(ctx, server, "--version").Output()
	if err != nil {
		return Binaries{}, fmt.Errorf("%s does not run: %w", server, err)
	}
	match := versionPattern.FindSubmatch(output)
	if match == nil {
		return Binaries{}, errors.New(server + " does not state its version")
	}
	binaries.Major, _ = strconv.Atoi(string(match[1]))
	if !supported(binaries.Major) || (major != 0 && binaries.Major != major) {
		return Binaries{}, fmt.Errorf("%s holds Postgres %d", folder, binaries.Major)
	}
	return binaries, nil
}

func wanted(major int) string {
	if major == 0 {
		return fmt.Sprintf("Postgres %d to %d", oldestMajor, newestMajor)
	}
	return fmt.Sprintf("Postgres %d", major)
}

func installAdvice(major int) string {
	debian, homebrew := "postgresql", newestMajor
	if major != 0 {
		debian, homebrew = fmt.Sprintf("postgresql-%d", major), major
	}
	return fmt.Sprintf("run `apt install %s` or `brew install postgresql@%d`, or set %s to its bin folder",
		debian, homebrew, BinVariable)
}
