//go:build pgdump

package protect_test

import (
	"os/exec"
	"regexp"
	"testing"

	"github.com/stretchr/testify/require"

	"rowgate/internal/testkit/accesstest"
	"rowgate/internal/testkit/pgtest"
)

func dump(w *accesstest.World) string {
	w.T.Helper()
	output, err := exec.CommandContext(w.T.Context(), pgtest.Shared(w.T).Binaries().Path("pg_dump"), "--schema-only", w.Database.URL).Output()
	require.NoError(w.T, err)
	return regexp.MustCompile(`(?m)^\\(un)?restrict .*$`).ReplaceAllString(string(output), "")
}

func TestAfterUnprotectTheDumpIsAsBefore(t *testing.T) {
	t.Parallel()
	w := accesstest.New(t, "")
	w.Exec(accesstest.TrackerSchema + accesstest.TrackerRows + `;
		alter table sheet enable row level security; create policy own on sheet using (owner_sub = current_user);
		grant select (name) on project to rowgate_app; grant select on label, visit_past to public; grant usage on schema ledger to rowgate_app`)
	before := dump(w)
	w.Protect(accesstest.TrackerFile)
	require.NotEqual(t, before, dump(w))
	require.NoError(t, unprotect(w, false, "reaction", "label"))
	w.Protect(accesstest.TrackerFile)
	require.NoError(t, unprotect(w, false, trackerTables...))
	require.Equal(t, before, dump(w))
}
