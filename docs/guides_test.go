//go:build pgdump

package docs_test

import (
	"bytes"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"rowgate/internal/testkit/gatewaytest"
	"rowgate/internal/testkit/pgtest"
)

var shellStep = regexp.MustCompile("(?s)```sh\n(.*?)```\n(?:\n```text\n(.*?)```)?")

func TestTheGuideToAnExistingDatabaseRuns(t *testing.T) {
	database, dir := pgtest.Empty(t), t.TempDir()
	path := strings.Join([]string{pgtest.Shared(t).Binaries().Dir, filepath.Dir(gatewaytest.Binary(t)), os.Getenv("PATH")}, string(os.PathListSeparator))
	steps := shellStep.FindAllStringSubmatch(read(t, "guides/existing-database.md"), -1)
	require.NotEmpty(t, steps)
	for _, step := range steps {
		var complaints bytes.Buffer
		shell := exec.CommandContext(t.Context(), "sh", "-ec", step[1])
		shell.Dir, shell.Stderr, shell.Env = dir, &complaints, []string{"PATH=" + path, "GATEWAY_DATABASE_URL=" + database.URL}
		output, err := shell.Output()
		require.NoError(t, err, "%s\n%s", step[1], &complaints)
		require.NotRegexp(t, "ERROR|warning", complaints.String(), step[1])
		if step[2] != "" {
			require.Equal(t, step[2], string(output))
		}
	}
}
