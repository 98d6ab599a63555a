package protect_test

import (
	"fmt"
	"net/url"
	"strings"
	"testing"

	"github.com/jackc/pgx/v5"
	"github.com/stretchr/testify/require"

	"rowgate/internal/admin/doctor"
	"rowgate/internal/protect/apply"
	"rowgate/internal/testkit/accesstest"
	"rowgate/internal/testkit/pgtest"
)

func TestMain(m *testing.M) { pgtest.Main(m) }

const (
	denied, badReference, duplicate, conflict = accesstest.Denied, "23503", "23505", "RG409"

	plan = "'" + accesstest.TrackerDocument + "'"
	page = `"Wiki"."Page"`
)

var trackerTables = strings.Fields(`project document comment reaction sheet "Wiki"."Page" ledger.account ledger.entry visit label country`)

func tracker(t *testing.T) (w *accesstest.World, alice, bob *accesstest.User) {
	t.Helper()
	t.Parallel()
	w = accesstest.NewTracker(t, "")
	return w, w.User("alice"), w.User("bob")
}

// protected returns a World with a schema and a file of the test's own.
func protected(t *testing.T, schema, file string) (w *accesstest.World, alice, bob *accesstest.User) {
	t.Helper()
	t.Parallel()
	w = accesstest.New(t, "")
	w.Exec(schema)
	w.Protect(file)
	return w, w.User("alice"), w.User("bob")
}

func examine(w *accesstest.World) doctor.Report {
	w.T.Helper()
	report, err := doctor.Full(w.T.Context(), w.Database.URL)
	require.NoError(w.T, err)
	return report
}

func requireHealthy(w *accesstest.World) {
	w.T.Helper()
	require.Empty(w.T, examine(w).Faults())
}

func unprotect(w *accesstest.World, keepShares bool, tables ...string) error {
	_, err := apply.Remove(w.T.Context(), w.Database.Connect(w.T), tables, keepShares, apply.Options{LockTimeout: accesstest.Patience})
	return err
}

func superuser(w *accesstest.World, sql string) {
	w.T.Helper()
	_, err := pgtest.Connect(w.T, w.Database.SuperuserURL).Exec(w.T.Context(), sql)
	require.NoError(w.T, err, sql)
}

// login makes a role for this test's database, since roles belong to the whole cluster.
func login(w *accesstest.World, name string) (role string, conn *pgx.Conn) {
	w.T.Helper()
	role = w.Database.Name + "_" + name
	superuser(w, fmt.Sprintf(`create role %s login password 'secret'; grant connect on database %s to %[1]s`, role, w.Database.Name))
	address, err := url.Parse(w.Database.URL)
	require.NoError(w.T, err)
	address.User = url.UserPassword(role, "secret")
	return role, pgtest.Connect(w.T, address.String())
}

// shares lists a row's own shares, by subject or else by kind.
func shares(w *accesstest.World, table string, key ...string) []string {
	w.T.Helper()
	return w.Column(`select coalesce(subject, name, kind::text) || ' ' || permission from rowgate.grants, lateral (
			select subject, name, kind from rowgate.principals where id = principal_id
			union select subject, name, kind from rowgate_private.pending_principals where id = principal_id) grantee
		where item_id = $1 order by 1`, w.SharingID(table, key...))
}

func warningsOf(report apply.Report) (text string) {
	for _, warning := range report.Warnings {
		text += warning.Problem + " -> " + warning.Cure + "\n"
	}
	return text
}

// refusal is all that a caller learns from a statement that has to fail.
func refusal(t *testing.T, u *accesstest.User, sql string) string {
	t.Helper()
	_, err := u.Exec(sql)
	require.Error(t, err, sql)
	return fmt.Sprintf("%#v", err)
}
