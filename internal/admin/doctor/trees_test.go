package doctor

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"rowgate/internal/admin/migrate"
	"rowgate/internal/testkit/pgtest"
)

const threeLevels = oneItem + `;
	insert into rowgate.items (value, parent_id) select 'middle', id from rowgate.items;
	insert into rowgate.items (value, parent_id) select 'leaf', id from rowgate.items where value = 'middle';
	insert into rowgate.items (value) values ('other')`

func TestWhatAWritePastTheTriggersDoesToATreeIsFoundAndMended(t *testing.T) {
	for _, strategy := range migrate.Strategies {
		t.Run(string(strategy), func(t *testing.T) {
			t.Parallel()
			const items, unwatched = "rowgate_private.all_items", "set session_replication_role = replica; "
			database := pgtest.Migrated(t, strategy)
			run(t, database.URL, threeLevels)
			require.Empty(t, faults(t, database))
			for _, damage := range []string{
				`delete from rowgate.ancestry`,
				`insert into rowgate.ancestry select gen_random_uuid(), created_at, id from ` + items,
				`update rowgate.ancestry set item_created_at = now()`,
				`update ` + items + ` set ancestors = array[id]`,
				`update ` + items + ` set is_folder = false`,
				`update rowgate.grants set on_folder = false`,
				`delete from rowgate.recency`,
				`update ` + items + ` set updated_at = now() + '1s'`,
				`update ` + items + ` set parent_id = (select id from ` + items + ` where value = 'other') where value = 'middle'`,
			} {
				requireFoundAndMended(t, database, unwatched+damage, "disagree with parent_id")
			}

			run(t, database.SuperuserURL, unwatched+`update `+items+` set parent_id = (select id from `+items+` where value = 'leaf') where value = 'other'`)
			found := faults(t, database)
			require.Len(t, found, 1)
			require.Contains(t, found[0].Problem, "3 item(s)")
			_, cure, _ := strings.Cut(found[0].Mend, "top, ")
			run(t, database.URL, strings.Replace(cure, "<item>", `(select id from `+items+` where value = 'other')`, 1))
			require.Empty(t, faults(t, database))
		})
	}
}

func TestADatabaseWhoseTriggersDoNotFireIsFound(t *testing.T) {
	t.Parallel()
	database := pgtest.Migrated(t, migrate.Column)
	requireFoundAndMended(t, database, `alter database `+database.Name+` set session_replication_role = replica`, "no trigger of ours fires")
}
