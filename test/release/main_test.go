//go:build release

// Package release holds this checkout to each commit in releases.txt.
package release

import (
	"testing"

	"github.com/stretchr/testify/require"

	"rowgate/internal/admin/migrate"
	"rowgate/internal/testkit/pgtest"
)

func TestMain(m *testing.M) { pgtest.Main(m) }

func eachRelease(t *testing.T, test func(t *testing.T, release build)) {
	t.Parallel()
	commits, err := readCommits(listFile)
	require.NoError(t, err)
	for _, commit := range commits {
		t.Run(commit[:7], func(t *testing.T) {
			t.Parallel()
			test(t, released(t, commit))
		})
	}
}

func eachStrategy(t *testing.T, test func(t *testing.T, strategy migrate.Strategy)) {
	for _, strategy := range migrate.Strategies {
		t.Run(string(strategy), func(t *testing.T) {
			t.Parallel()
			test(t, strategy)
		})
	}
}

// firstRelease never changes, so a test may count on what is in it.
func firstRelease(t *testing.T) build {
	t.Helper()
	commits, err := readCommits(listFile)
	require.NoError(t, err)
	return released(t, commits[0])
}
