//go:build release

package release

import (
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"rowgate/internal/admin/migrate"
)

func TestEachRemovalOrChangeOfTypeInSQLIsFoundAndNoAddition(t *testing.T) {
	t.Parallel()
	conn := firstRelease(t).install(t, migrate.Table).Connect(t)
	before := catalogSurface(t, conn)
	const replaceContains = `alter function rowgate.contains_text set schema rowgate_private; create function rowgate.contains_text`
	const contains = "rowgate.contains_text(value text, search text)"

	for change, lost := range map[string]string{
		`revoke update (kind) on rowgate.items from rowgate_app`:                              "rowgate_app may update rowgate.items.kind",
		`revoke delete on rowgate.groups from rowgate_app`:                                    "rowgate_app may delete from rowgate.groups",
		`alter view rowgate.shares rename principal_name to name`:                             "rowgate_app may select rowgate.shares.principal_name",
		`alter table rowgate.history alter grantee_label type varchar(9)`:                     "rowgate_app may select rowgate.history.grantee_label",
		`revoke execute on function rowgate.permission_on from rowgate_app`:                   "rowgate_app may call rowgate.permission_on(item uuid)",
		`revoke execute on function rowgate.schema_version from rowgate_gateway`:              "rowgate_gateway may call rowgate.schema_version()",
		`drop function rowgate.user_item_stats`:                                               "rowgate.user_item_stats().item_count",
		`alter type rowgate.permission rename value 'write' to 'edit'`:                        "rowgate.permission has 'read' <= 'write'",
		replaceContains + `(value text, search text) returns int return 1`:                    contains,
		replaceContains + `(value text, needle text) returns boolean return true`:             contains,
		`create function rowgate.caller_id(ambiguous int = 0) returns uuid return null::uuid`: "rowgate.caller_id()",

		replaceContains + `(value text, search text, exact boolean = false) returns boolean return true`:         "",
		`alter table rowgate.items add parent_id uuid; grant select (parent_id) on rowgate.items to rowgate_app`: "",
		`alter type rowgate.audit_action add value 'moved' before 'deleted'`:                                     "",
		`drop function rowgate.user_item_stats; create function rowgate.user_item_stats()
			returns table (user_id uuid, subject text, item_count bigint, elapsed interval, folders bigint) language plpgsql as 'begin end'`: "",
	} {
		execute(t, conn, "begin; "+change)
		if found := before.lostIn(catalogSurface(t, conn)); lost == "" {
			assert.Empty(t, found, change)
		} else {
			assert.Contains(t, found, lost, change)
		}
		execute(t, conn, "rollback")
	}
}

func TestSQLOfTheManualThatNoLongerRunsIsFound(t *testing.T) {
	t.Parallel()
	release := firstRelease(t)
	database := release.install(t, migrate.Table)
	// The catalog looks the same.
	execute(t, database.Connect(t), `alter table rowgate.items add check (value <> 'Written in SQL')`)
	assert.Equal(t, []string{"docs/sql.md, block 1", "docs/sql.md, block 1, statement 4, column id", "docs/sql.md, block 1, statement 5, column count"},
		releasedSQL(t, release, migrate.Table).lostIn(sqlSurface(t, database, release)))
}

func TestTheFirstReleasesInstallation(t *testing.T) {
	t.Parallel()
	in := fill(t, firstRelease(t), migrate.Table)
	o := in.operator

	t.Run("holds every kind of thing", func(t *testing.T) {
		// Each column has a value somewhere, and a null if it may; each label of an enum is in use.
		for _, query := range o.column(t, `
			with columns as (
				select attrelid::regclass as relation, attname, attnotnull, atttypid from pg_attribute join pg_class c on c.oid = attrelid
				where relnamespace = 'rowgate'::regnamespace and relkind = 'r' and relname not in ('migrations', 'settings')
					and attnum > 0 and not attisdropped)
			select format('select from %s where %I is not null', relation, attname) from columns
			union all select format('select from %s where %I is null', relation, attname) from columns where not attnotnull
			union all select format('select from %s where %I = %L', relation, attname, enumlabel)
				from columns join pg_enum on enumtypid = atttypid where (attname, enumlabel) <> ('member_kind', 'public')`) {
			assert.True(t, scalar[bool](t, o.conn, `select exists (`+query+`)`), query)
		}
	})

	t.Run("is asked for every field, and changed by every mutation", func(t *testing.T) {
		var sent strings.Builder
		for _, q := range in.questions {
			sent.WriteString(q.query)
		}
		for request := range in.transcript {
			sent.WriteString(request)
		}
		for name, each := range introspect(t, in.gateway) {
			for _, f := range each.Fields {
				if name != "Subscription" && name != "ItemEvent" {
					assert.Regexp(t, `\b`+f.Name+`\b`, sent.String(), "%s.%s", name, f.Name)
				}
			}
		}
	})

	t.Run("shows harm", func(t *testing.T) {
		answers := func() []string { return in.answers.lostIn(in.questions.answers(t, in.gateway)) }
		rows := func() []string { return in.recipeRows.lostIn(o.readAs(t, in.story.callers(), in.recipeQueries)) }
		holdings := func() []string { return in.holdings.lostIn(o.holdings(t)) }
		require.Empty(t, slices.Concat(answers(), rows(), holdings()))

		// Each adds to those before it, so each is known by a name of its own.
		for _, harm := range []struct {
			sql   string
			found func() []string
			lost  string
		}{
			{`revoke select on rowgate.shares from ` + o.analyst, holdings, "SELECT on rowgate.shares"},
			{`drop function ops.invite`, holdings, "function ops.invite(uuid,uuid,text)"},
			{`drop view ops.owned`, rows, "ann-first: select count_owned from ops.owned"},
			{`update rowgate.history set at = at + '1 microsecond' where action = 'updated'`, answers, "ann-first: every field that needs no argument"},
			{`drop policy drafts_for_owners on rowgate.items`, answers, `anonymous: filter: {search: "PLAN"}`},
		} {
			execute(t, o.conn, harm.sql)
			assert.Contains(t, harm.found(), harm.lost, harm.sql)
		}
	})
}
