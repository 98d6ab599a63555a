//go:build release

package release

import (
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"rowgate/migrations"
)

func rulesIn(t *testing.T, folder fs.FS) string {
	t.Helper()
	var text strings.Builder
	for _, pattern := range []string{"rules/*.sql", "rules/*/*.sql"} {
		files, err := fs.Glob(folder, pattern)
		require.NoError(t, err)
		for _, file := range files {
			content, err := fs.ReadFile(folder, file)
			require.NoError(t, err)
			text.WriteString(file + "\n" + string(content))
		}
	}
	return text.String()
}

// A released gateway tells by the version alone that a new database's rules are not its own to put back.
func TestRulesThatDifferFromAReleasesHaveAHigherVersion(t *testing.T) {
	eachRelease(t, func(t *testing.T, release build) {
		folder := os.DirFS(filepath.Join(release.tree, "migrations"))
		numbered, err := fs.Glob(folder, "0*.sql")
		require.NoError(t, err)
		assert.True(t, rulesIn(t, folder) == rulesIn(t, migrations.Rules) || migrations.Latest() > int64(len(numbered)),
			"the rules have changed since this release: add a numbered migration, even an empty one")
	})
}
