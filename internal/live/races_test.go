package live_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/google/uuid"
	"github.com/stretchr/testify/require"
)

func TestNoEventIsLostWhenAWriteRacesAFoldersShare(t *testing.T) {
	g := start(t)
	w := newWorld(g, treeFields)
	w.mirrors = w.mirrors[:1]
	share := `insert into rowgate.grants (item_id, principal_id) values ('FOLDER', '` + idOf("bob") + `');`
	unshare := `delete from rowgate.grants where item_id = 'FOLDER' and permission = 'read';`

	for _, write := range []string{
		insertInside("INNER", "NEW"), insertInside("TASK", "NEW"), `update rowgate.items set value = 'edited' where id = 'TASK';`,
		deleteWithContents("TASK"), moveInto("INNER", "OUTSIDE"), moveInto("OUTSIDE", "TASK"), moveInto("OUTSIDE", "INNER"),
	} {
		for round, c := range []struct{ before, first, second string }{
			{"", share, write}, {"", write, share}, {share, unshare, write}, {share, write, unshare},
		} {
			folder := g.create("folder")
			inner := g.createIn(folder, "inner")
			spell := strings.NewReplacer("FOLDER", folder, "INNER", inner, "TASK", g.createIn(inner, "task"),
				"OUTSIDE", g.create("outside"), "NEW", uuid.NewString()).Replace
			g.sql("begin; %s", spell(c.before))
			w.commit(g)
			w.race(round, spell(c.first), spell(c.second))
		}
	}
	require.Zero(t, w.heard["RESYNC"], "it would cover for a lost event")
}

// race starts the second transaction while the first is open, and checks the mirrors after each commit.
func (w *world) race(round int, first, second string) {
	rival := *w.gateway
	rival.owner = w.database.Connect(w.t)
	defer rival.owner.Close(w.t.Context())

	w.sql("begin; %s", first)
	done := make(chan error, 1)
	go func() {
		_, err := rival.owner.Exec(w.t.Context(), "begin; "+second)
		done <- err
	}()
	w.awaitCount(1, fmt.Sprintf(`pg_locks where pid = %d and not granted`, rival.owner.PgConn().PID()))
	w.commit(w.gateway)
	require.NoError(w.t, <-done)
	w.settle(round)
	w.commit(&rival)
	w.settle(round)
}

// A client may have queried while the share lasted, and so hold a permission that is gone.
func TestAShareOfANewGroupThatEndsBeforeTheJoinIsNoticedIsAChange(t *testing.T) {
	g := start(t)
	id, group := g.create("item"), g.group()
	g.share(id, userBob)
	bob := g.subscribe(as("bob"))
	g.sql(`begin; insert into rowgate.memberships (group_id, member_id) values ('%[1]s', '%[2]s');
		insert into rowgate.grants (item_id, principal_id, permission, expires_at) values ('%[3]s', '%[1]s', 'write', now() + '10ms');
		select pg_sleep(0.05); commit`, group, idOf("bob"), id)
	require.Equal(t, []string{"CHANGED " + id + " item"}, bob.rest())
}
