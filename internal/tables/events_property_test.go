package tables_test

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"rowgate/internal/testkit/accesstest"
)

const (
	forestSchema = `
		create table shelf (id integer primary key, keeper text);
		create table folder (id integer primary key, up integer references folder on update cascade on delete cascade, keeper text, name text);
		create table box (id integer primary key, shelf_id integer references shelf on update cascade on delete cascade, name text);
		create table file (id integer primary key, folder_id integer references folder on update cascade on delete set null, name text);
		create index on folder (up)`
	forestFile = `tables:
  shelf: {access: shared, owner: keeper}
  folder: {access: shared, parent: up, owner: keeper}
  box: {access: shared, parent: shelf_id}
  file: {access: shared, parent: folder_id}`
)

// In a write, # is a key, ? a key or null, and @ a name.
var forestWrites = []string{
	`insert into shelf values (#, @)`,
	`insert into folder values (#, ?, @)`, `insert into folder values (#, ?, @)`, `insert into folder values (#, ?, @)`,
	`insert into box values (#, ?)`, `insert into box values (#, ?)`, `insert into file values (#, ?)`, `insert into file values (#, ?)`,
	`update shelf set keeper = @ where id = #`, `update folder set keeper = @ where id = #`,
	`update folder set up = ? where id = #`, `update folder set up = ? where id in (#, #)`,
	`update box set shelf_id = ? where id in (#, #)`, `update file set folder_id = ? where id = #`,
	`update shelf set id = # where id = #`, `update folder set id = # where id = #`, `update box set id = # where id = #`,
	`delete from shelf where id = #`, `delete from folder where id = #`, `delete from box where id = #`, `delete from file where id = #`,
	`insert into rowgate.grants (item_id, principal_id) select rowgate.sharing_id('folder', '#'), rowgate.id_of('subject', @)`,
	`insert into rowgate.grants (item_id, principal_id) select rowgate.sharing_id('shelf', '#'), rowgate.id_of('subject', @)`,
	`delete from rowgate.grants where item_id in (rowgate.sharing_id('folder', '#'), rowgate.sharing_id('shelf', '#'))`,
}

// mirror is a client that keeps a table's ids by its events alone.
type mirror struct {
	feed
	user  *accesstest.User
	table string
	// couldSee has each id that was visible after some commit.
	ids, couldSee map[string]bool
}

func (m *mirror) visible() []string {
	ids := m.user.Sees(m.table, fmt.Sprintf(`rowgate.sharing_id('%s', id::text)`, m.table))
	for _, id := range ids {
		m.couldSee[id] = true
	}
	return ids
}

func (m *mirror) resync() {
	clear(m.ids)
	for _, id := range m.visible() {
		m.ids[id] = true
	}
}

// catchUp follows events until one for a row that is newer than every write. It returns how many named a row.
func (m *mirror) catchUp(marker string, mark func(table string) string) (named int) {
	for {
		kind, id, _ := strings.Cut(m.next(), " ")
		switch kind {
		case "RESYNC":
			m.resync()
			marker = mark(m.table)
		case "REMOVED":
			require.True(m.t, m.couldSee[id], "%s of %s was never visible", id, m.table)
			delete(m.ids, id)
			named++
		default:
			if m.ids[id] = true; id == marker {
				return named
			}
			named++
		}
	}
}

func TestEventsKeepAClientsRowsTrueWhateverTheApplicationWrites(t *testing.T) {
	t.Parallel()
	const bursts, keys = 30, 4
	for seed, isolation := range []string{"read committed", "serializable"} {
		t.Run(isolation, func(t *testing.T) {
			t.Parallel()
			w := accesstest.New(t, "")
			w.Exec(forestSchema + `; insert into shelf values (0, 'ann'); insert into folder values (0, null, 'ann')`)
			w.Protect(forestFile)
			ann, _ := w.User("ann"), w.User("ben")
			var mirrors []*mirror
			for _, table := range []string{"folder", "box", "file"} {
				m := &mirror{subscribe(w, ann, table+`Events { type sharingId }`), ann, table, map[string]bool{}, map[string]bool{}}
				m.resync()
				mirrors = append(mirrors, m)
			}

			random, markers, named := rand.New(rand.NewPCG(uint64(seed), 20)), 100, 0
			mark := func(table string) string {
				markers++
				// The notice spares the wait for the next poll.
				w.Exec(fmt.Sprintf(`insert into %s values (%d, 0); notify rowgate_changes`, table, markers))
				return w.SharingID(table, fmt.Sprint(markers))
			}
			for range bursts {
				for range 1 + random.IntN(3) {
					sql := `begin isolation level ` + isolation + `; delete from folder where id > 100; delete from box where id > 100; delete from file where id > 100`
					for range 1 + random.IntN(3) {
						// A write that breaks a key or makes a cycle is left out.
						sql += `; do $$ begin ` + fillBlanks(random, keys) + `; exception when integrity_constraint_violation or sqlstate 'RG409' then end $$`
					}
					t.Log(sql)
					w.Exec(sql + `; commit`)
					for _, m := range mirrors {
						m.visible()
					}
				}
				var first []string
				for _, m := range mirrors {
					first = append(first, mark(m.table))
				}
				for i, m := range mirrors {
					named += m.catchUp(first[i], mark)
					require.Equal(t, m.visible(), slices.Sorted(maps.Keys(m.ids)), m.table)
				}
			}
			require.Positive(t, named)
		})
	}
}

func fillBlanks(random *rand.Rand, keys int) string {
	var sql strings.Builder
	for _, letter := range forestWrites[random.IntN(len(forestWrites))] {
		switch {
		case letter == '?' && random.IntN(3) == 0:
			sql.WriteString("null")
		case letter == '#' || letter == '?':
			fmt.Fprint(&sql, 1+random.IntN(keys))
		case letter == '@':
			sql.WriteString([]string{"'ann'", "'ben'"}[random.IntN(2)])
		default:
			sql.WriteRune(letter)
		}
	}
	return sql.String()
}
