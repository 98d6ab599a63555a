// Package gatewaytest drives the real gateway binary, as its users do.
package gatewaytest

import (
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"sync"
	"testing"

	"github.com/stretchr/testify/require"

	"rowgate/internal/dev/localpg"
)

// BinaryVariable names the environment variable that gives a gateway to test in place of a new build.
const BinaryVariable = "ROWGATE_TEST_BINARY"

var build = sync.OnceValues(func() (string, error) {
	if given := os.Getenv(BinaryVariable); given != "" {
		return given, nil
	}
	dir, err := os.MkdirTemp("", "rowgate-bin-")
	if err != nil {
		return "", err
	}
	_, err = localpg.RemoveOnExit(dir)
	// Open to all, since some tests run it as another user.
	if err := errors.Join(err, os.Chmod(dir, 0o755)); err != nil {
		return "", err
	}
	path := filepath.Join(dir, "gateway")
	output, err := exec.Command("go", "build", "-buildvcs=false", "-ldflags=-s -w", "-o", path, "rowgate/cmd/gateway").CombinedOutput()
	if err != nil {
		return "", fmt.Errorf("build the gateway: %w\n%s", err, output)
	}
	return path, errors.Join(os.Chmod(path, 0o755), noteSources())
})

// noteSources makes `go test` run the tests again when the gateway changes. Its
// cache knows of the files that a test touches, not of what a child process builds.
func noteSources() error {
	const sources = `{{if and .Module .Module.Main}}{{.Dir}}{{"\n"}}{{range .EmbedFiles}}{{$.Dir}}/{{.}}{{"\n"}}{{end}}{{end}}`
	output, err := exec.Command("go", "list", "-buildvcs=false", "-deps", "-f", sources, "rowgate/cmd/gateway").Output()
	for _, path := range lines(string(output)) {
		if file, err := os.Open(path); err == nil {
			_ = file.Close()
		}
	}
	return err
}

// Binary returns the path of the gateway, which is built once for each test binary.
func Binary(t testing.TB) string {
	t.Helper()
	path, err := build()
	require.NoError(t, err)
	return path
}
