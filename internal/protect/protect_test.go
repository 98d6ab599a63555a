package protect_test

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"rowgate/internal/protect/apply"
	"rowgate/internal/protect/propose"
	"rowgate/internal/testkit/accesstest"
	"rowgate/internal/testkit/golden"
)

// catalogState changes with any definition or privilege outside Postgres's own schemas.
func catalogState(w *accesstest.World) []string {
	return w.Column(`select concat_ws(' ', oid, relname, relacl, relrowsecurity) from pg_class where oid > 16383 and relpersistence <> 't' and relkind <> 't'
		union all select oid || ' ' || xmin from pg_proc where oid > 16383 union all select oid || ' ' || xmin from pg_policy
		union all select oid || ' ' || xmin from pg_trigger union all select t::text || xmin from rowgate.tables t order by 1`)
}

func TestTheDryRunsSQLIsWhatARunDoes(t *testing.T) {
	t.Parallel()
	const file = `tables:
  project: {access: shared, owner: owner_sub, readonly: [id]}
  task: {access: follows, parent: project_id}`
	w := accesstest.New(t, "")
	w.Exec(`create table project (id serial primary key, owner_sub text); create table task (id integer primary key, project_id integer references project);
		insert into project values (1, 'alice'); insert into task values (7, 1)`)
	before := catalogState(w)
	report, err := w.TryProtect(file, apply.Options{DryRun: true})
	require.NoError(t, err)
	require.Equal(t, before, catalogState(w))
	require.Equal(t, []string{"public.project", "public.task"}, report.Locks)
	require.Contains(t, warningsOf(report), "CREATE INDEX ON public.task (project_id);")
	golden.Require(t, "example.sql", report.SQL)

	w.Exec(report.SQL)
	require.Equal(t, []string{"7"}, w.User("alice").Sees("task", "id"))
	require.Empty(t, w.Protect(file).SQL)
}

func TestEachOtherKindOfTableCompilesToItsGoldenFile(t *testing.T) {
	t.Parallel()
	w := accesstest.New(t, "")
	w.Exec(`create table label (id integer primary key);
		create table page (slug text primary key, up text references page on delete set null, author text); create index on page (up);
		create table account (region text, number integer, primary key (region, number)) partition by list (region);
		create table account_eu partition of account for values in ('eu')`)
	for name, entry := range map[string]string{
		"lookup.sql":      `label: {access: lookup}`,
		"tree.sql":        `page: {access: shared, parent: up, owner: lower(author)}`,
		"partitioned.sql": `account: {access: shared, events: false}`,
	} {
		report, err := w.TryProtect("tables:\n  "+entry, apply.Options{DryRun: true})
		require.NoError(t, err)
		require.NotRegexp(t, `\b(if|and|or) (true|false)\b`, report.SQL)
		golden.Require(t, name, report.SQL)
	}
}

func TestARunSaysWhatItDidAndASecondChangesNothing(t *testing.T) {
	t.Parallel()
	w := accesstest.New(t, "")
	w.Exec(accesstest.TrackerSchema + accesstest.TrackerRows + `;
		insert into project (name, owner_sub) select 'Bulk', nullif(n % 5, 0) from generate_series(1, 12000) n;
		insert into project_member values (1, 'carol', 'WRITE'), (1, 'carol', 'read'), (1, 'alice', 'read'), (2, 'group:staff', 'read'), (0, 'lost', 'read')`)
	rows := w.Column(`select xmin || t::text from project t where id < 5`)
	var progress []string
	report, err := w.TryProtect(accesstest.TrackerFile, apply.Options{Progress: func(table string, done, total int64) {
		progress = append(progress, fmt.Sprint(table, " ", done, "/", total))
	}})
	require.NoError(t, err)
	require.Equal(t, []string{"public.project 0/12002", "public.project 10000/12002"}, progress[:2])
	require.Equal(t, apply.Summary{
		Table: "public.project", Rule: "shared", Rows: 12002, IsShared: true, Owners: 6, Ownerless: 2400,
		Note: "2 share(s) were copied, this once: later changes to what `shares` reads are not followed; 1 of its rows named no row or nobody",
	}, report.Tables[0])
	require.Equal(t, []string{"alice owner", "carol write"}, shares(w, "project", "1"))
	require.Equal(t, []string{"Borealis"}, w.User("dave", "staff").Sees("project", "name"))
	require.Equal(t, rows, w.Column(`select xmin || t::text from project t where id < 5`))
	require.Contains(t, fmt.Sprint(examine(w).Findings), "2400 row(s) at the top of public.project have no owner")

	w.Exec(`insert into project_member values (2, 'late', 'read')`)
	before := catalogState(w)
	w.Unchanged(func() { report = w.Protect("# The same, elsewhere in the file.\n" + accesstest.TrackerFile) })
	require.Empty(t, report.SQL)
	require.Empty(t, report.Locks)
	require.Equal(t, before, catalogState(w))
}

func TestAChangedFileTakesEffectAndKeepsTheShares(t *testing.T) {
	w, alice, bob := tracker(t)
	alice.Grant(w.SharingID("document", accesstest.TrackerDocument), bob.ID, "read")
	file := accesstest.TrackerFile
	change := func(from, to string) {
		require.Contains(t, file, from)
		file = strings.Replace(file, from, to, 1)
		w.Protect(file)
		requireHealthy(w)
	}

	change("    hide: [author_ip]\n", "")
	require.Equal(t, []string{"192.0.2.1"}, bob.Sees("comment", "host(author_ip)"))
	change("shared\n    parent: project_id\n", "shared\n")
	require.Empty(t, alice.Sees("document", "title"))
	require.Equal(t, []string{"Plan"}, bob.Sees("document", "title"))
	change("document:\n    access: shared\n", "document:\n    access: shared\n    parent: project_id\n")
	require.Equal(t, []string{"Plan"}, alice.Sees("document", "title"))
	change("owner: holder", `owner: "'bob'"`)
	require.Equal(t, []string{"bob owner"}, shares(w, "ledger.account", "eu", "1"))
	change("follows\n    parent: document_id", "shared\n    parent: document_id")
	alice.Grant(w.SharingID("comment", "1"), w.User("carol").ID, "read")
	require.Equal(t, []string{"up"}, w.User("carol").Sees("reaction", "emoji"))
	change("    public: true\n", "")
	require.Empty(t, w.Anonymous().Sees("country", "code"))
}

func TestWhatCannotBeProtectedIsRefusedWithItsCure(t *testing.T) {
	t.Parallel()
	w := accesstest.New(t, "")
	other, _ := login(w, "other")
	w.Exec(accesstest.TrackerSchema + accesstest.TrackerRows + `;
		create view summary as select * from project; create table base (id integer primary key); create table derived () inherits (base);
		create table late (id integer primary key deferrable); create table forced (id integer primary key); alter table forced force row level security;
		create table ledger.project (id integer); create table loop (id integer primary key, up integer references loop); insert into loop values (1, 2), (2, 1);
		create table open (id integer primary key, secret text); grant select on open to public;
		create table dormant (id integer primary key); create policy never on dormant as restrictive using (false)`)
	superuser(w, `create table theirs (id integer primary key); alter table theirs owner to `+other)
	before := catalogState(w)

	const project = "\n  public.project: {access: shared}"
	for entry, problem := range map[string]string{
		`public.projct: {access: shared}`:     "line 2, column 3: there is no table \"public.projct\": did you mean public.project?",
		`project: {access: shared}`:           "write ledger.project or public.project",
		`summary: {access: lookup}`:           "it is a view; protect the tables",
		`visit_past: {access: lookup}`:        "it is a partition; list public.visit",
		`base: {access: shared}`:              "INHERITS",
		`visit: {access: shared}`:             "needs a primary key; add one",
		`late: {access: shared}`:              "DEFERRABLE",
		`forced: {access: shared}`:            "NO FORCE ROW LEVEL SECURITY",
		`theirs: {access: shared}`:            "GRANT " + other + " TO",
		`dormant: {access: shared}`:           "restrictive policy never",
		`rowgate.items: {access: shared}`:     "there is no table",
		`loop: {access: shared, parent: up}`:  "the row public.loop (",
		`loop: {access: follows, parent: up}`: "never comes to a shared table",

		`open: {access: shared, hide: secret}`:                       "REVOKE ALL ON public.open FROM PUBLIC",
		`sheet: {access: shared, hide: [id]}`:                        "is part of the primary key",
		`sheet: {access: shared, readonly: [name, ownr_sub]}`:        "column 44: public.sheet has no column \"ownr_sub\": did you mean owner_sub?",
		`sheet: {access: shared, owner: ownr_sub}`:                   "owner_sub",
		`sheet: {access: shared, owner: alice}`:                      `owner: "'alice'"`,
		`sheet: {access: shared, owner: "name); drop table x; --"}`:  "the owner of public.sheet fails",
		`sheet: {access: shared, owner: 1 / (id - 1)}`:               "fails for some row: division by zero",
		`sheet: {access: shared, shares: select 1}`:                  "have 1 column(s)",
		`sheet: {access: shared, shares: "select 1, 'a', 'edit'"}`:   "'edit': it must be read, write or owner",
		`sheet: {access: shared, shares: "select 'x', 'a', 'read'"}`: "cannot be copied",
		`sheet: {access: follows, parent: project_id}`:               "which the file does not list",

		`sheet: {access: follows, parent: project}` + project:                                       "write `parent: [project_id]`",
		`sheet: {access: follows, parent: name}` + project:                                          "has no foreign key on exactly (name)",
		`sheet: {access: follows, parent: {columns: [name], references: public.project}}` + project: "give them one type",
		`Public.Project: {access: lookup}` + project:                                                "is listed already, in line 2",
		"sheet: {access: shared, parent: project_id}\n  public.project: {access: lookup}":           "make that shared",
	} {
		_, err := w.TryProtect("tables:\n  "+entry, apply.Options{})
		assert.ErrorContains(t, err, problem, entry)
	}
	require.Equal(t, before, catalogState(w))

	w.Protect("tables:" + project)
	_, err := w.TryProtect("tables:\n  label: {access: lookup}", apply.Options{})
	require.ErrorContains(t, err, "`gateway unprotect public.project`")
	_, err = w.TryProtect("tables:\n  public.project: {access: lookup}", apply.Options{})
	require.ErrorContains(t, err, "would end its shares")
}

func TestABusyTableIsGivenUpOnWithNothingChanged(t *testing.T) {
	t.Parallel()
	w := accesstest.New(t, "")
	w.Exec(accesstest.TrackerSchema)
	reader := w.Database.Connect(t)
	_, err := reader.Exec(t.Context(), `begin; select from comment`)
	require.NoError(t, err)

	before := catalogState(w)
	var locks []string
	_, err = w.TryProtect(accesstest.TrackerFile, apply.Options{LockTimeout: 50 * time.Millisecond, Locking: func(tables []string) { locks = tables }})
	require.ErrorContains(t, err, "nothing changed, as public.comment stayed busy")
	require.Len(t, locks, len(trackerTables))
	require.Equal(t, before, catalogState(w))

	// The reader goes on to a table that protect has locked, which must not end in a deadlock.
	done := make(chan error)
	go func() {
		_, err := w.TryProtect(accesstest.TrackerFile, apply.Options{})
		done <- err
	}()
	w.AwaitWaiters(1)
	_, err = reader.Exec(t.Context(), `select from project; commit`)
	require.NoError(t, err)
	require.NoError(t, <-done)
}

func TestTheProposalExposesNothingUntilItIsFinished(t *testing.T) {
	t.Parallel()
	w := accesstest.New(t, "")
	w.Exec(accesstest.TrackerSchema + accesstest.TrackerRows + `;
		create table users (id serial primary key, email text, password_hash text);
		create table "odd: #name" (id serial primary key, user_id integer not null references users, api_token text)`)
	proposal, err := propose.File(t.Context(), w.Database.Connect(t))
	require.NoError(t, err)
	golden.Require(t, "proposal.yaml", proposal)

	alice := w.User("alice")
	for _, summary := range w.Protect(proposal).Tables {
		require.Empty(t, alice.Sees(summary.Table, "1"), summary.Table)
		alice.Cannot(`insert into ` + summary.Table + ` default values`)
	}

	finished := []string{"tables:"}
	_, entries, _ := strings.Cut(proposal, "tables:")
	for line := range strings.Lines(entries) {
		if !strings.Contains(line, "DECIDE") && !strings.Contains(line, "create: false") {
			finished = append(finished, strings.Replace(line, "# ", "", 1))
		}
	}
	w.Protect(strings.Join(finished, ""))
	require.Equal(t, []string{"up"}, alice.Sees("reaction", "emoji"))
	alice.Cannot(`select password_hash from users`)
}
