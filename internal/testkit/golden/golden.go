// Package golden compares a test's output with a file in its package's testdata.
package golden

import (
	"flag"
	"os"
	"testing"

	"github.com/stretchr/testify/require"
)

var update = flag.Bool("update", false, "rewrite the files in testdata")

// Require fails unless the file holds exactly this text.
func Require(t *testing.T, name, actual string) {
	t.Helper()
	if *update {
		require.NoError(t, os.WriteFile("testdata/"+name, []byte(actual), 0o600))
	}
	expected, err := os.ReadFile("testdata/" + name)
	require.NoError(t, err)
	require.Equal(t, string(expected), actual, "if the change is meant, run this test with -update")
}
