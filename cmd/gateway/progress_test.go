package main

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestNothingIsDrawnOutsideATerminal(t *testing.T) {
	path := filepath.Join(t.TempDir(), "log")
	log, err := os.Create(path)
	require.NoError(t, err)
	defer log.Close()

	bar := newCountBar(log, "Loading", 10)
	bar.Add(4)
	counted, err := bar.Write([]byte("abc"))
	require.NoError(t, err)
	require.Equal(t, 3, counted)
	bar.Close()

	written, err := os.ReadFile(path)
	require.NoError(t, err)
	require.Empty(t, written)
}
