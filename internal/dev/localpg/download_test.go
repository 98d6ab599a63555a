package localpg

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// mockMicromamba records its arguments, and copies an installation to its --prefix.
// With FAIL set it stops halfway. `make test-pg18` uses the real one.
const mockMicromamba = `#!/bin/sh
PATH=/usr/bin:/bin
echo "$@" >> "$0.calls"
mkdir "$5" || exit 1
[ -z "$FAIL" ] || { echo "no route to" >&2; echo "the channel" >&2; exit 1; }
cp -R '%s' "$5/bin"
`

type mockSources struct {
	*mockRegistry
	micromamba string
}

// newMockSources offers one version through micromamba, and another through an npm registry that npm names.
func newMockSources(t *testing.T, major int) mockSources {
	archive, path := releaseArchive(t), t.TempDir()
	mock := mockSources{mockRegistry: newMockRegistry(t, archive, archive), micromamba: filepath.Join(path, "micromamba")}
	require.NoError(t, os.WriteFile(mock.micromamba, fmt.Appendf(nil, mockMicromamba, installation(t, major)), 0o755))
	require.NoError(t, os.WriteFile(filepath.Join(path, "npm"), []byte("#!/bin/sh\necho "+os.Getenv(RegistryVariable)), 0o755))
	t.Setenv(RegistryVariable, "")
	t.Setenv("PATH", path)
	return mock
}

func (m mockSources) calls() string {
	calls, _ := os.ReadFile(m.micromamba + ".calls")
	return string(calls)
}

func TestCondaForgeIsPreferredAndInstalledOnceForAll(t *testing.T) {
	mock := newMockSources(t, 18)
	var starters sync.WaitGroup
	for range 4 {
		starters.Go(func() {
			found, err := finder{download: mock.fetch}.find(t.Context(), 0)
			assert.NoError(t, err)
			assert.Equal(t, 18, found.Major)
		})
	}
	starters.Wait()
	require.Equal(t, 1, strings.Count(mock.calls(), "\n"))
	require.Contains(t, mock.calls(), "--override-channels --channel conda-forge postgresql=18\n")

	require.NoError(t, os.Remove(mock.micromamba))
	_, err := mock.fetch(t.Context(), 18)
	require.NoError(t, err)
	require.Zero(t, mock.requests.Load())
}

func TestFailedInstallationIsReportedAndBegunAgain(t *testing.T) {
	mock := newMockSources(t, 16)
	t.Setenv("FAIL", "yes")
	_, err := finder{download: mock.fetch}.find(t.Context(), 16)
	require.ErrorContains(t, err, "no route to the channel")
	require.ErrorContains(t, err, "apt install postgresql-16")

	t.Setenv("FAIL", "")
	found, err := finder{download: mock.fetch}.find(t.Context(), 16)
	require.NoError(t, err)
	require.Equal(t, 16, found.Major)
}

func TestWithoutMicromambaNPMServesItsOneVersion(t *testing.T) {
	mock := newMockSources(t, 18)
	require.NoError(t, os.Remove(mock.micromamba))
	_, err := mock.fetch(t.Context(), 16)
	require.ErrorContains(t, err, "micromamba")
	require.Zero(t, mock.requests.Load())

	_, err = mock.fetch(t.Context(), npmMajor)
	require.NoError(t, err)
	require.EqualValues(t, 1, mock.requests.Load())
}

func TestForbiddingDownloadsStopsMicromambaToo(t *testing.T) {
	mock := newMockSources(t, 18)
	t.Setenv(RegistryVariable, "off")
	for _, major := range []int{16, 18} {
		_, err := mock.fetch(t.Context(), major)
		require.ErrorContains(t, err, RegistryVariable+" is off")
	}
	require.Empty(t, mock.calls())
}

func TestUnsupportedVersionIsNeverDownloaded(t *testing.T) {
	mock := newMockSources(t, 14)
	_, err := finder{download: mock.fetch}.find(t.Context(), 14)
	require.ErrorContains(t, err, "the data needs Postgres 14")
	require.Empty(t, mock.calls())
}
