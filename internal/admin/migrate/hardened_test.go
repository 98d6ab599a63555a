package migrate_test

import (
	"crypto/sha1" //nolint:gosec // It is what version 5 UUIDs are made with.
	"encoding/hex"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"rowgate/internal/admin/doctor"
	"rowgate/internal/admin/migrate"
	"rowgate/internal/db"
	"rowgate/internal/testkit/accesstest"
	"rowgate/internal/testkit/pgtest"
)

func requireHealthy(t *testing.T, database *pgtest.Database) {
	t.Helper()
	requireServes(t, database, database.URL)
	report, err := doctor.Full(t.Context(), database.URL)
	require.NoError(t, err)
	require.Empty(t, report.Faults())
}

func TestAHardenedDatabaseWorks(t *testing.T) {
	t.Parallel()
	for name, hardening := range map[string]string{
		"the superuser's functions are not for everyone": `alter default privileges revoke execute on functions from public;
			alter default privileges revoke usage on types from public`,
		"pgcrypto is installed, and closed": `create extension pgcrypto; create extension pg_trgm;
			revoke execute on all functions in schema public from public`,
		"there is no public schema":   `drop schema public`,
		"the public schema is closed": `alter schema public owner to current_user; revoke all on schema public from public`,
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			database := pgtest.Empty(t)
			exec(t, database.SuperuserURL, hardening)
			for _, strategy := range []migrate.Strategy{migrate.Column, migrate.View} {
				up(t, database.URL, strategy)
				requireHealthy(t, database)
			}
		})
	}
}

func TestANewInstallLeavesTheApplicationItsExtensions(t *testing.T) {
	t.Parallel()
	database := pgtest.Empty(t)
	up(t, database.URL, "")
	exec(t, database.URL, `create extension pgcrypto; select gen_salt('bf'); drop extension pgcrypto;
		create extension if not exists pg_trgm; select similarity('a', 'b')`)
	requireHealthy(t, database)

	// An application's reset takes the text index with it.
	exec(t, database.SuperuserURL, `drop schema public cascade; create schema public; grant all on schema public to public`)
	requireHealthy(t, database)
	report, err := doctor.Full(t.Context(), database.URL)
	require.NoError(t, err)
	assert.Contains(t, report.Findings, doctor.Finding{
		Warning: true, Problem: "the index items_by_text is missing, so a search reads every item", Mend: "run `gateway migrate`",
	})
	assert.True(t, up(t, database.URL, "").RulesRestored)
	exec(t, database.URL, `select 'rowgate.items_by_text'::regclass`)
}

func TestAnExtensionOutOfReachComesWithItsGrant(t *testing.T) {
	t.Parallel()
	for _, extension := range []string{"pgcrypto", "pg_trgm"} {
		database := pgtest.Empty(t)
		exec(t, database.SuperuserURL, `create schema "Closed Tools"; create extension `+extension+` with schema "Closed Tools"`)
		_, err := migrate.Up(t.Context(), database.URL, "")
		require.ErrorContains(t, err, extension)
		assert.Contains(t, followAdvice(t, database, err), `GRANT USAGE ON SCHEMA "Closed Tools" TO`)
		up(t, database.URL, "")
		requireHealthy(t, database)
	}
}

func TestTheHashIsSHA1AtEveryLength(t *testing.T) {
	t.Parallel()
	random := rand.NewChaCha8([32]byte{1})
	var messages [][]byte
	var want []string
	for length := range 260 {
		message := make([]byte, length)
		_, _ = random.Read(message)
		sum := sha1.Sum(message) //nolint:gosec // As above.
		messages, want = append(messages, message), append(want, hex.EncodeToString(sum[:]))
	}
	assert.Equal(t, want, accesstest.Column(t, pgtest.Migrated(t, "").Connect(t),
		`select encode(rowgate_private.sha1(message), 'hex') from unnest($1::bytea[]) message`, messages))
}

func TestTextThatTheFirstReleaseStoredIsFoundAfterAnUpgrade(t *testing.T) {
	eachStrategy(t, func(t *testing.T, strategy migrate.Strategy) {
		database := firstRelease(t, strategy)
		exec(t, database.URL, `
			create table public.places (name text);
			insert into public.places values ('İstanbul');
			create index on public.places (rowgate.fold_case(name));
			select set_config('jwt.claims.roles', rowgate.sign_in('ann', null, null, false, '{}')::text, false);
			set role rowgate_app;
			insert into rowgate.items (value) select 'filler' from generate_series(1, 600);
			insert into rowgate.items (value) values ('İstanbul'), (U&'Mu\0308ller'), ('for the team');
			insert into rowgate.groups (name) values ('team');
			insert into rowgate.grants (item_id, principal_id, permission)
				select id, rowgate.principal_for('email', address), permission::rowgate.permission from rowgate.items join (values
					('İstanbul', 'kim@example.com;', 'write'), ('İstanbul', 'kim@example.com', 'read'),
					(U&'Mu\0308ller', '<kim@example.com>', 'read'), (U&'Mu\0308ller', 'kim@example,com;', 'read')
				) shares (value, address, permission) using (value);
			insert into rowgate.grants (item_id, principal_id) select i.id, g.id from rowgate.items i, rowgate.groups g where value = 'for the team';
			insert into rowgate.memberships (group_id, member_id) select id, rowgate.principal_for('email', 'mailto:kim@example.com') from rowgate.groups`)
		up(t, database.URL, "")

		w := accesstest.Open(t, database, db.Config{})
		ann, kim := w.User("ann"), w.Newcomer("kim").WithEmail("kim@example.com", true)
		assert.Equal(t, 2, ann.Must(`{ a: itemCount(filter: {search: "istanbul"}) }`).Int("a")+ann.Must(`{ a: itemCount(filter: {search: "müller"}) }`).Int("a"))
		assert.Len(t, kim.Values(), 3)
		assert.Equal(t, 1, kim.Must(`{ itemCount(filter: {permission: WRITE}) }`).Int("itemCount"))
		ann.Unshare(ann.Must(`{ items(filter: {search: "müller"}) { nodes { id } } }`).Texts("items.nodes.id")[0], accesstest.EmailRef("kim@example,com;"))
		assert.Empty(t, w.Column(`select name from rowgate.principals where kind = 'invitation'`))

		conn := database.Connect(t)
		accesstest.Column(t, conn, `set enable_seqscan = off`)
		assert.Len(t, accesstest.Column(t, conn, `select name from public.places where rowgate.fold_case(name) = 'ISTANBUL'`), 1)
		requireHealthy(t, database)
	})
}

func TestAnUpgradeFindsTheLastEditorAndWhoHasNeverSignedIn(t *testing.T) {
	eachStrategy(t, func(t *testing.T, strategy migrate.Strategy) {
		database := firstRelease(t, strategy)
		as := func(subject, sql string) {
			exec(t, database.URL, `select set_config('jwt.claims.roles', rowgate.sign_in('`+subject+`', null, null, false, '{}')::text, false);
				set role rowgate_app; `+sql)
		}
		as("reader", `select`)
		as("ann", `insert into rowgate.items (value) values ('edited'), ('new')`)
		as("ann", `insert into rowgate.grants (item_id, principal_id, permission) select id, rowgate.principal_for('subject', subject), 'write'
			from rowgate.items, unnest('{reader, editor, absent}'::text[]) subject where value = 'edited'`)
		as("editor", `update rowgate.items set kind = 'note'`)
		up(t, database.URL, "")

		w := accesstest.Open(t, database, db.Config{})
		ann := w.Newcomer("ann")
		got := ann.Must(`{ items(orderBy: RECENTLY_UPDATED) { nodes { value updatedBy { id } shares { nodes { pendingSubject } } } } }`)
		assert.Equal(t, []string{"edited " + w.Newcomer("editor").ID, "new " + ann.ID}, got.Rows("items.nodes", "value", "updatedBy.id"))
		assert.ElementsMatch(t, []string{"", "", "", "absent"}, got.All("items.nodes")[0].Texts("shares.nodes.pendingSubject"))
		assert.Empty(t, w.StaleCopies())
	})
}
