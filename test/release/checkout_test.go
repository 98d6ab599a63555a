//go:build release

package release

import (
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

const (
	listFile   = "releases.txt"
	repository = "../.."
	// cacheDir holds the released trees. Go's build cache knows a package by its path, so that stays the same.
	cacheDir = repository + "/.tools/releases"
)

var fullHash = regexp.MustCompile(`^[0-9a-f]{40}$`)

// readCommits returns the released commits, oldest first.
func readCommits(path string) (commits []string, _ error) {
	text, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	for number, line := range strings.Split(strings.TrimPrefix(string(text), "\uFEFF"), "\n") {
		if line = strings.ToLower(strings.TrimSpace(line)); fullHash.MatchString(line) {
			commits = append(commits, line)
		} else if line != "" {
			return nil, fmt.Errorf("%s, line %d: %q is not a commit's full hash, which `git rev-parse` prints", path, number+1, line)
		}
	}
	if len(commits) == 0 {
		return nil, fmt.Errorf("%s lists no commit", path)
	}
	return commits, nil
}

// tool runs a program in a folder, and returns its standard output.
func tool(dir, program string, args ...string) (string, error) {
	var stderr strings.Builder
	command := exec.Command(program, args...)
	command.Dir, command.Stderr = dir, &stderr
	output, err := command.Output()
	if err != nil {
		return "", fmt.Errorf("%s %s: %w\n%s", program, strings.Join(args, " "), err, stderr.String())
	}
	return string(output), nil
}

// extract writes a commit's tree to a folder, whole or not at all, unless it is there.
func extract(clone, commit, tree string) error {
	if _, err := tool(clone, "git", "rev-parse", "--git-dir"); err != nil {
		return fmt.Errorf("the release test builds %s from git's history: run it in a `git clone` of the project: %w", commit, err)
	}
	if _, err := tool(clone, "git", "cat-file", "-e", commit+"^{commit}"); err != nil {
		cure := "git fetch origin " + commit
		if shallow, _ := tool(clone, "git", "rev-parse", "--is-shallow-repository"); strings.TrimSpace(shallow) == "true" {
			cure = "git fetch --unshallow"
		}
		return fmt.Errorf("this clone's history lacks the released commit %s: run `%s`", commit, cure)
	}
	if _, err := os.Stat(tree); err == nil {
		return nil
	}

	if err := os.MkdirAll(filepath.Dir(tree), 0o755); err != nil {
		return err
	}
	scratch, err := os.MkdirTemp(filepath.Dir(tree), "partial-")
	if err != nil {
		return err
	}
	defer os.RemoveAll(scratch)
	if _, err := tool(clone, "git", "archive", "--prefix=tree/", "--output", filepath.Join(scratch, "tree.tar"), commit); err != nil {
		return err
	}
	if _, err := tool(scratch, "tar", "-xf", "tree.tar"); err != nil {
		return err
	}
	// Another run may have got there first.
	if err := os.Rename(filepath.Join(scratch, "tree"), tree); !errors.Is(err, os.ErrExist) {
		return err
	}
	return nil
}

// compile builds the gateway of a tree.
func compile(tree string) (build, error) {
	b := build{tree: tree, binary: filepath.Join(tree, "bin", "gateway")}
	_, err := tool(tree, "go", "build", "-buildvcs=false", "-ldflags=-s -w", "-o", b.binary, "./cmd/gateway")
	return b, err
}

func cachePath(t *testing.T, name string) string {
	t.Helper()
	path, err := filepath.Abs(filepath.Join(cacheDir, name))
	require.NoError(t, err)
	return path
}

// releasedBuilds holds, by commit, a function that builds it once.
var releasedBuilds sync.Map

func released(t *testing.T, commit string) build {
	t.Helper()
	tree := cachePath(t, commit)
	once, _ := releasedBuilds.LoadOrStore(commit, sync.OnceValues(func() (build, error) {
		if err := extract(repository, commit, tree); err != nil {
			return build{}, err
		}
		return compile(tree)
	}))
	b, err := once.(func() (build, error))()
	require.NoError(t, err)
	return b
}

func TestACloneWithoutTheReleaseIsToldACureThatWorks(t *testing.T) {
	t.Parallel()
	git := func(dir string, args ...string) string {
		output, err := tool(dir, "git", append([]string{"-c", "user.name=test", "-c", "user.email=test@example.com", "-c", "commit.gpgsign=false"}, args...)...)
		require.NoError(t, err)
		return strings.TrimSpace(output)
	}
	origin, early, shallow := t.TempDir(), t.TempDir(), t.TempDir()
	commit := func(text string) string {
		require.NoError(t, os.WriteFile(filepath.Join(origin, "file"), []byte(text), 0o644))
		git(origin, "add", "file")
		git(origin, "commit", "--message", text)
		return git(origin, "rev-parse", "HEAD")
	}
	git(origin, "init")
	commit("earlier")
	git(early, "clone", "file://"+origin, ".")
	release := commit("released")
	commit("later")
	git(shallow, "clone", "--depth=1", "file://"+origin, ".")

	for clone, cure := range map[string]string{shallow: "fetch --unshallow", early: "fetch origin " + release} {
		tree := filepath.Join(t.TempDir(), "tree")
		require.ErrorContains(t, extract(clone, release, tree), "lacks the released commit "+release+": run `git "+cure+"`")
		assert.NoDirExists(t, tree)

		git(clone, strings.Fields(cure)...)
		require.NoError(t, extract(clone, release, tree))
		assert.Equal(t, "released", build{tree: tree}.read(t, "file"))
	}
	assert.ErrorContains(t, extract(t.TempDir(), release, filepath.Join(t.TempDir(), "tree")), "run it in a `git clone`")
}

func TestTheListHoldsOnlyFullHashes(t *testing.T) {
	t.Parallel()
	read := func(text string) ([]string, error) {
		path := filepath.Join(t.TempDir(), listFile)
		require.NoError(t, os.WriteFile(path, []byte(text), 0o644))
		return readCommits(path)
	}
	a, b := strings.Repeat("a", 40), strings.Repeat("b", 40)
	commits, err := read("\uFEFF" + a + " \r\n\r\n" + strings.ToUpper(b))
	require.NoError(t, err)
	assert.Equal(t, []string{a, b}, commits)

	for text, complaint := range map[string]string{"\n": "lists no commit", a + "\nv1.0": "line 2", a[:7]: "full hash", a + " " + b: "line 1"} {
		_, err := read(text)
		assert.ErrorContains(t, err, complaint)
	}
}
