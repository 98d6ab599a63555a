//go:build pgdump

package transfer_test

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"rowgate/internal/common/fault"
	"rowgate/internal/db"
	"rowgate/internal/testkit/accesstest"
	"rowgate/internal/testkit/gatewaytest"
	"rowgate/internal/testkit/pgtest"
)

// rights lists who owns each object and who may use it.
func rights(w *accesstest.World) []string {
	return w.Column(`select concat_ws(' ', name, owner::regrole, array(select unnest(acl)::text order by 1)) from (
		select nspname::text, nspowner, nspacl, oid from pg_namespace
		union all select relname, relowner, coalesce(relacl, acldefault('r', relowner)), relnamespace from pg_class
		union all select proname, proowner, coalesce(proacl, acldefault('f', proowner)), pronamespace from pg_proc
	) object (name, owner, acl, schema) where schema::regnamespace::text like 'rowgate%'
	union all select defaclacl::text from pg_default_acl order by 1`)
}

func TestTheDocumentedRestoreGivesTheSameDatabaseInANewCluster(t *testing.T) {
	page, err := os.ReadFile("../../../docs/import-export.md")
	require.NoError(t, err)
	steps := regexp.MustCompile("(?s)```sh\n(pg_dump .*?)```").FindSubmatch(page)
	require.NotNil(t, steps)

	accesstest.EachStrategy(t, func(t *testing.T, old *accesstest.World) {
		populate(old)
		secrets := populateTrees(old)
		old.AddTracker()
		old.User("alice").Grant(old.SharingID("document", accesstest.TrackerDocument), old.User("bob").ID, "write")
		cluster := pgtest.NewCluster(t, nil)
		database := pgtest.EmptyIn(t, cluster)

		shell := exec.CommandContext(t.Context(), "sh", "-ec", string(steps[1]))
		shell.Dir = t.TempDir()
		path := strings.Join([]string{cluster.Binaries().Dir, filepath.Dir(gatewaytest.Binary(t)), os.Getenv("PATH")}, string(os.PathListSeparator))
		shell.Env = []string{"PATH=" + path, "OLD_URL=" + old.Database.URL, "NEW_URL=" + database.URL}
		output, err := shell.CombinedOutput()
		require.NoError(t, err, "%s", output)

		restored := accesstest.Open(t, database, db.Config{})
		require.Equal(t, rights(old), rights(restored))
		require.Equal(t, answers(old), answers(restored))
		require.Equal(t, export(old), export(restored))
		require.Equal(t, storedRows(old), storedRows(restored))
		requireTreesWork(restored, secrets)

		alice, bob := restored.User("alice"), restored.User("bob")
		item := alice.Create("After the restore")
		alice.Share(item, bob.Ref(), "READ")
		bob.Refused(fault.Forbidden, `mutation { deleteItem(id: %q) }`, item)

		require.Equal(t, []string{"Borealis"}, bob.Sees("project", "name"))
		bob.Writes(`update reaction set emoji = 'down'`)
		require.Empty(t, restored.Protect(accesstest.TrackerFile).SQL)
	})
}
