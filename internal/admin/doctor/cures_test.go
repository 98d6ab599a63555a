package doctor

import (
	"fmt"
	"net/url"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"rowgate/internal/admin/migrate"
	"rowgate/internal/testkit/pgtest"
)

func findings(t *testing.T, database *pgtest.Database) []Finding {
	t.Helper()
	report, err := Full(t.Context(), database.URL)
	require.NoError(t, err)
	return report.Findings
}

func TestTheCureForSeveralDatabasesLocksNobodyOut(t *testing.T) {
	t.Parallel()
	cluster := pgtest.NewCluster(t, nil)
	databases := []*pgtest.Database{pgtest.MigratedIn(t, cluster, migrate.Column), pgtest.MigratedIn(t, cluster, migrate.Column)}
	run(t, databases[0].SuperuserURL, `create role "The Server" login password 'test' in role rowgate_gateway; create role shop login password 'test'`)
	found := findings(t, databases[0])
	require.Len(t, found, 2)
	for _, finding := range found {
		run(t, databases[0].URL, sqlOf(finding))
	}

	for _, database := range databases {
		assert.Empty(t, findings(t, database))
		for _, login := range []string{"The Server", "shop"} {
			address, err := url.Parse(database.URL)
			require.NoError(t, err)
			address.User = url.UserPassword(login, "test")
			run(t, address.String(), `select 1`)
		}
	}
}

func TestTheLoginThatMigratesCanRunTheCuresAndOneRoundIsEnough(t *testing.T) {
	t.Parallel()
	database := pgtest.MigratedIn(t, pgtest.NewCluster(t, nil), migrate.View)
	run(t, database.URL, oneItem+`; insert into rowgate.groups (name) values ('team'); create role analyst`)
	ids := map[string]string{
		"<item>": "(select id from rowgate.item_rows)", "<group>": "(select id from rowgate.principals where kind = 'group')",
		"<user>": "(select id from rowgate.principals where kind = 'user')",
	}
	for _, damage := range []string{
		`alter view rowgate.items owner to ` + database.Connect(t).Config().User,
		`grant all on rowgate.items, rowgate.grants, rowgate.principals to rowgate_app`,
		`grant all on rowgate.item_rows to rowgate_view`,
		`grant select on rowgate.grants to analyst`,
		`revoke all on rowgate.grants from rowgate_app`,
		`alter function rowgate.permission_on set search_path = public`,
		`alter function rowgate.sign_in reset search_path`,
		`alter table rowgate.grants enable replica trigger settle_deletes`,
		`set session_replication_role = replica; delete from rowgate.grants; delete from rowgate.memberships`,
	} {
		run(t, database.SuperuserURL, damage)
		found := findings(t, database)
		require.NotEmpty(t, found, damage)
		for _, finding := range found {
			cure := strings.TrimPrefix(sqlOf(finding), "for each, ")
			for blank, id := range ids {
				cure = strings.ReplaceAll(cure, blank, id)
			}
			run(t, database.URL, cure)
		}
		require.Empty(t, findings(t, database), damage)
	}
}

func TestAPrivilegeMissingOutsideOurSchemasIsFoundByATrialThatLeavesNothing(t *testing.T) {
	t.Parallel()
	database := pgtest.Migrated(t, migrate.Column)
	run(t, database.SuperuserURL, `revoke execute on function convert_to, string_to_array(text, text) from public;
		grant execute on function convert_to to `+database.Connect(t).Config().User)
	assert.Contains(t, fmt.Sprint(faults(t, database)), "a trial sign-in and read failed: permission denied for function string_to_array")

	run(t, database.SuperuserURL, `grant execute on function string_to_array(text, text) to rowgate_app`)
	assert.Empty(t, faults(t, database))
	var principals int
	require.NoError(t, database.Connect(t).QueryRow(t.Context(), `select count(*) from rowgate.principals where kind <> 'public'`).Scan(&principals))
	assert.Zero(t, principals)
}
