package localpg

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/require"
)

func versionScript(major int) string {
	return fmt.Sprintf("#!/bin/sh\necho 'postgres (PostgreSQL) %d.1 (Debian)'\n", major)
}

// installation makes a folder whose postgres can do nothing but state its version.
func installation(t *testing.T, major int) string {
	dir, err := filepath.EvalSymlinks(t.TempDir())
	require.NoError(t, err)
	for _, program := range []string{"postgres", "initdb"} {
		require.NoError(t, os.WriteFile(filepath.Join(dir, program), []byte(versionScript(major)), 0o755))
	}
	return dir
}

func offline(context.Context, int) (string, error) { return "", errors.New("no network") }

func TestFirstSupportedInstallationWins(t *testing.T) {
	folders := []string{t.TempDir(), installation(t, 14), installation(t, 19), installation(t, 16), installation(t, 17)}
	found, err := finder{folders: folders, download: offline}.find(t.Context(), 0)
	require.NoError(t, err)
	require.Equal(t, Binaries{Dir: folders[3], Major: 16}, found)
}

func TestExistingDataPicksItsOwnVersion(t *testing.T) {
	f := finder{folders: []string{installation(t, 18), installation(t, 15)}, download: offline}
	found, err := f.find(t.Context(), 15)
	require.NoError(t, err)
	require.Equal(t, f.folders[1], found.Dir)

	_, err = f.find(t.Context(), 16)
	require.ErrorContains(t, err, "apt install postgresql-16")
}

func TestChosenFolderOutranksOthersAndIsNeverPassedOver(t *testing.T) {
	f := finder{chosen: installation(t, 15), folders: []string{installation(t, 18)}, download: offline}
	found, err := f.find(t.Context(), 0)
	require.NoError(t, err)
	require.Equal(t, f.chosen, found.Dir)

	_, err = f.find(t.Context(), 18)
	require.ErrorContains(t, err, BinVariable)
}

func TestLinkOnPathLeadsToTheWholeInstallation(t *testing.T) {
	installed, onPath := installation(t, 17), t.TempDir()
	require.NoError(t, os.Symlink(filepath.Join(installed, "postgres"), filepath.Join(onPath, "postgres")))
	found, err := finder{folders: []string{onPath}, download: offline}.find(t.Context(), 0)
	require.NoError(t, err)
	require.Equal(t, installed, found.Dir)
}

func TestWithoutPostgresOrNetworkTheErrorSaysHowToInstall(t *testing.T) {
	_, err := finder{download: offline}.find(t.Context(), 0)
	require.ErrorContains(t, err, "no network")
	require.ErrorContains(t, err, "apt install postgresql")
}

func TestVersionVariableChoosesForNewDataOnly(t *testing.T) {
	t.Setenv(BinVariable, "")
	t.Setenv("PATH", installation(t, 16)+":"+installation(t, 17))
	t.Setenv(VersionVariable, "17")
	for data, want := range map[int]int{0: 17, 16: 16} {
		found, err := Find(t.Context(), data, nil)
		require.NoError(t, err)
		require.Equal(t, want, found.Major)
	}
	for _, version := range []string{"14", "19", "17.2", "latest"} {
		t.Setenv(VersionVariable, version)
		_, err := Find(t.Context(), 0, nil)
		require.ErrorContains(t, err, VersionVariable)
	}
}
