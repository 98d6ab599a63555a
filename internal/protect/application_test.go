package protect_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/jackc/pgx/v5"
	"github.com/stretchr/testify/require"

	"rowgate/internal/testkit/accesstest"
)

// What an application does that knows nothing of Rowgate. Some of it fails, and must fail as it did.
var habits = []string{
	`select t::text from project t union all select t::text from comment t union all select t::text from ledger.account_eu t`,
	`insert into project (id, name, owner_sub) values (10, 'a', 'ann'), (11, 'b', null), (12, 'c', ''), (13, 'd', repeat('x', 5000)), (14, 'e', 'group:') returning id::text`,
	`insert into project (id, name) values (1, 'x') on conflict (id) do update set name = 'Upserted', owner_sub = 'zoe' returning name`,
	`insert into project (id, name) values (1, 'x')`,
	`insert into document (id, project_id, title) values (md5('a')::uuid, 10, 'a'), (md5('b')::uuid, null, 'b') returning title`,
	`insert into document (project_id, title) values (99, 'lost')`,
	`insert into comment (id, document_id, body, author_ip) values (5, md5('a')::uuid, 'c', '::1'), (6, null, 'adrift', null) returning author_ip::text`,
	`insert into visit values (99, '2001-01-01'), (null, '2030-01-01') returning day::text`,
	`merge into project p using (values (10), (20)) v (id) on p.id = v.id when matched then update set budget = 1 when not matched then insert (id, name) values (20, 'm')`,
	`update document set project_id = 11 where title = 'a' returning title`,
	`update project set id = id + 100 where id > 9 returning id::text`,
	`insert into "Wiki"."Page" values ('c', 'b'), ('b', 'a'), ('a', null) returning "Slug"`,
	`update "Wiki"."Page" set "parentSlug" = case "Slug" when 'a' then 'b' when 'b' then 'c' end where "Slug" in ('a', 'b', 'c') returning "Slug"`,
	`update "Wiki"."Page" set "Slug" = upper("Slug") where "Slug" in ('b', 'home') returning "Slug"`,
	`update ledger.account set region = 'us' returning number::text`,
	`insert into ledger.account_eu values ('eu', 1, 'ann'), ('eu', 2, 'ann') returning holder`,
	`update label set name = 'x' returning name`,
	`select name from project for update`,
	`set jwt.claims.roles = 'admin,editor'`,
	`insert into sheet values (3, 'ann', 1) returning current_setting('jwt.claims.roles')`,
	`delete from project where id = 1 returning name`,
	`delete from "Wiki"."Page" where "Slug" = 'c' returning "Slug"`,
	`truncate visit_past`,
	`truncate ledger.account_us cascade`,
	`alter table visit detach partition visit_since`,
	`alter table ledger.account detach partition ledger.account_eu`,
	`insert into ledger.account_eu values ('eu', 3) returning number::text`,
	`select count(*)::text from ledger.account_eu`,
	`truncate project cascade`,
}

func live(t *testing.T, conn *pgx.Conn) (diary []string) {
	t.Helper()
	for _, habit := range habits {
		rows, _ := conn.Query(t.Context(), habit)
		values, err := pgx.CollectRows(rows, pgx.RowTo[*string])
		line := fmt.Sprint(habit, " -> ", rows.CommandTag(), accesstest.State(err))
		for _, value := range values {
			if value != nil {
				line += " " + *value
			}
		}
		for _, table := range trackerTables {
			line += fmt.Sprint(accesstest.Column(t, conn, `select t::text from `+table+` t order by 1`))
		}
		diary = append(diary, line)
	}
	return diary
}

func TestTheOldApplicationReadsAndWritesAsBefore(t *testing.T) {
	t.Parallel()
	// Each makes the tracker, and returns the application's connection.
	logins := map[string]func(w *accesstest.World) *pgx.Conn{
		"the login that migrates": func(w *accesstest.World) *pgx.Conn {
			w.Exec(accesstest.TrackerSchema)
			return w.Database.Connect(w.T)
		},
		"the tables' owner": func(w *accesstest.World) *pgx.Conn {
			role, conn := login(w, "owner")
			superuser(w, fmt.Sprintf(`grant create on schema public to %s; grant create on database %s to %[1]s; grant %[1]s to %[3]s`,
				role, w.Database.Name, w.Column(`select current_user::text`)[0]))
			_, err := conn.Exec(w.T.Context(), accesstest.TrackerSchema)
			require.NoError(w.T, err)
			return conn
		},
		"an ordinary login": func(w *accesstest.World) *pgx.Conn {
			role, conn := login(w, "app")
			w.Exec(accesstest.TrackerSchema + fmt.Sprintf(`grant usage on schema "Wiki", ledger to %s;
				grant select, insert, update, delete, truncate on all tables in schema public, "Wiki", ledger to %[1]s`, role))
			return conn
		},
	}
	for name, prepare := range logins {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			before, after := accesstest.New(t, ""), accesstest.New(t, "")
			plain, guarded := prepare(before), prepare(after)
			before.Exec(accesstest.TrackerRows)
			after.Exec(accesstest.TrackerRows)
			after.Protect(accesstest.TrackerFile)
			require.Equal(t, live(t, plain), live(t, guarded))
			after.Protect(accesstest.TrackerFile)
			requireHealthy(after)
		})
	}
}

func TestOtherRolesKeepTheirPoliciesAndGainNoPrivilege(t *testing.T) {
	t.Parallel()
	w := accesstest.New(t, "")
	tenant, conn := login(w, "tenant")
	member, members := login(w, "member")
	w.Exec(fmt.Sprintf(`create table note (id integer primary key, tenant text); insert into note values (1, '%s'), (2, 'other');
		create table memo (id integer primary key); insert into memo values (1);
		alter table note enable row level security; create policy own on note using (tenant = current_user);
		grant select on note, memo to %[1]s; grant rowgate_gateway to %s`, tenant, member))
	report := w.Protect("tables:\n  note: {access: shared, owner: tenant}\n  memo: {access: shared}")
	require.Contains(t, warningsOf(report), "row security binds the login "+tenant+" on public.memo")
	require.Contains(t, warningsOf(report), "ALTER ROLE "+tenant+" BYPASSRLS")
	require.NotContains(t, warningsOf(report), member)

	require.Equal(t, []string{"1"}, accesstest.Column(t, conn, `select id::text from note`))
	require.Equal(t, []string{"1"}, accesstest.Column(t, conn, `select id::text from memo`))
	// A gateway's login that forgets SET ROLE has rowgate_app's privileges, and must get nothing by them.
	require.Empty(t, accesstest.Column(t, members, `select id::text from note union all select id::text from memo`))
	_, err := members.Exec(t.Context(), `insert into memo values (2)`)
	require.Equal(t, denied, accesstest.State(err))
}

func TestAPreparedStatementIsJudgedByWhoRunsIt(t *testing.T) {
	w, _, bob := tracker(t)
	conn := w.Database.Connect(t)
	_, err := conn.Exec(t.Context(), `set plan_cache_mode = force_generic_plan; prepare names as select name from project`)
	require.NoError(t, err)
	for range 2 {
		require.Len(t, accesstest.Column(t, conn, `execute names`), 2)
		_, err = conn.Exec(t.Context(), `begin; set local role rowgate_app; set local jwt.claims.roles = '`+bob.ID+`'`)
		require.NoError(t, err)
		require.Equal(t, []string{"Borealis"}, accesstest.Column(t, conn, `execute names`))
		_, err = conn.Exec(t.Context(), `commit`)
		require.NoError(t, err)
	}
}

func TestOnlyACycleAndADepthPast64AreNewlyRefused(t *testing.T) {
	w, alice, _ := tracker(t)
	chain := func(from, to int) string {
		return fmt.Sprintf(`insert into "Wiki"."Page" select 'p' || n, case n when 3 then 'faq' else 'p' || n - 1 end from generate_series(%d, %d) n`, from, to)
	}
	w.Exec(chain(3, 64))
	require.Len(t, alice.Sees(page, `"Slug"`), 64)
	w.Unchanged(func() {
		for sql, problem := range map[string]string{
			chain(65, 65): "64",
			`update "Wiki"."Page" set "parentSlug" = 'p9' where "Slug" = 'home'`:  "inside itself",
			`insert into "Wiki"."Page" values ('self', 'self')`:                   "inside itself",
			`insert into "Wiki"."Page" values ('hen', 'egg'), ('egg', 'hen')`:     "inside itself",
			`update "Wiki"."Page" set "parentSlug" = "Slug" where "Slug" = 'p64'`: "inside itself",
		} {
			_, err := w.Operator.Exec(t.Context(), sql)
			require.ErrorContains(t, err, problem, sql)
		}
	})
}

func TestEverydayChangesOfTheSchemaStillWork(t *testing.T) {
	w, alice, bob := tracker(t)
	w.Exec(`alter table project add colour text default 'red', drop budget; alter table project rename name to title;
		alter table document alter title type varchar(80); create index on project (title);
		alter table project rename owner_sub to keeper; alter table document rename project_id to home_id; alter table project rename id to number;
		alter table project rename to undertaking;
		create table ledger.account_jp partition of ledger.account for values in ('jp')`)
	require.Equal(t, []string{"Apollo red"}, alice.Sees("undertaking", "title || ' ' || colour"))
	alice.Writes(`update undertaking set keeper = 'bob', title = 'Handed over'`)
	bob.Writes(`insert into document (home_id, title) values (1, 'New')`)
	bob.Writes(`insert into ledger.account values ('jp', 1)`)
	w.Exec(`insert into ledger.account_jp values ('jp', 2, 'alice')`)
	require.Equal(t, []string{"jp1"}, bob.Sees("ledger.account", "region || number"))
	for _, fault := range examine(w).Faults() {
		require.Contains(t, fault.Problem, "the API serves")
	}

	w.Protect(strings.NewReplacer("public.project", "public.undertaking", "owner: owner_sub\n    shares", "owner: keeper\n    shares",
		"parent: project_id", "parent: home_id").Replace(accesstest.TrackerFile))
	bob.Writes(`update undertaking set colour = 'blue' where number = 1`)
	require.NotContains(t, fmt.Sprint(examine(w).Findings), "gateway protect")
}

func TestAMoveByAnOldSnapshotTakesAlongWhatWasPutInsideSince(t *testing.T) {
	w, alice, bob := tracker(t)
	w.Exec(`insert into "Wiki"."Page" values ('bobs', null, 'bob')`)
	old, err := w.Operator.BeginTx(t.Context(), pgx.TxOptions{IsoLevel: pgx.RepeatableRead})
	require.NoError(t, err)
	defer old.Rollback(t.Context())
	accesstest.Column(t, old, `select "Slug" from "Wiki"."Page"`)
	alice.Writes(`insert into "Wiki"."Page" values ('late', 'faq')`)

	_, err = old.Exec(t.Context(), `update "Wiki"."Page" set "parentSlug" = 'bobs' where "Slug" = 'faq'`)
	require.NoError(t, err)
	require.NoError(t, old.Commit(t.Context()))
	require.Equal(t, []string{"home"}, alice.Sees(page, `"Slug"`))
	require.Equal(t, []string{"bobs", "faq", "late"}, bob.Sees(page, `"Slug"`))
	requireHealthy(w)
}

func TestAWriteThatWaitedForAnUnshareIsRefused(t *testing.T) {
	for _, write := range []string{
		`update project set name = 'x' where id = 1`,
		`update comment set body = 'x'`,
		`delete from reaction`,
		`delete from document`,
		`insert into document (project_id, title) values (1, 'x')`,
		`insert into visit values (1, '2024-01-01')`,
	} {
		t.Run(write, func(t *testing.T) {
			w, alice, bob := tracker(t)
			alice.Grant(w.SharingID("project", "1"), bob.ID, "write")
			unsharing := alice.Begin(pgx.ReadCommitted)
			_, err := unsharing.Exec(t.Context(), `delete from rowgate.grants where principal_id = $1`, bob.ID)
			require.NoError(t, err)

			done := make(chan error)
			writing := bob.Begin(pgx.ReadCommitted)
			go func() {
				_, err := writing.Exec(t.Context(), write)
				done <- err
			}()
			w.AwaitWaiters(1)
			require.NoError(t, unsharing.Commit(t.Context()))
			require.Error(t, <-done)
		})
	}
}
