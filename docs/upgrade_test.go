//go:build pgdump && release

package docs_test

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"rowgate/internal/testkit/gatewaytest"
	"rowgate/internal/testkit/pgtest"
)

// use puts a binary on the reader's path as `gateway`.
func (r *reader) use(binary string) {
	dir := r.t.TempDir()
	require.NoError(r.t, os.Symlink(binary, filepath.Join(dir, "gateway")))
	r.run(`export PATH="` + dir + `:$PATH"`)
}

func TestTheGuideToAnExistingDatabaseOutlastsAnUpgrade(t *testing.T) {
	commits := strings.Fields(read(t, "../test/release/releases.txt"))
	latest := commits[len(commits)-1]
	released, err := filepath.Abs("../.tools/gateway-" + latest)
	require.NoError(t, err)
	require.FileExists(t, released, "`make test-release-guide` builds it")
	releasedGuide, err := exec.Command("git", "show", latest+":docs/"+clinicGuide).Output()
	require.NoError(t, err)

	// The first has the new binary share a client, and the second has the release do it.
	for _, section := range []string{"Query as a vet", "The old application"} {
		t.Run("before "+section, func(t *testing.T) {
			before, _ := cutAt(t, string(releasedGuide), section)
			_, after := cutAt(t, read(t, clinicGuide), section)
			database := pgtest.Empty(t)
			r := newReader(t, "GATEWAY_DATABASE_URL="+database.URL)
			r.use(released)
			stop := r.openClinic(database, before)

			r.use(gatewaytest.Binary(t))
			r.run("gateway migrate")
			r.followText(after)

			r.run("gateway protect rowgate.yaml\ngateway doctor")
			_, serving := cutAt(t, after, "Serve it")
			r.followText(serving)
			stop()
			require.NotNil(t, r.gateway)
		})
	}
}
