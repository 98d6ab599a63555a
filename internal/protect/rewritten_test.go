package protect_test

import (
	"testing"

	"github.com/stretchr/testify/require"
)

// Postgres gives a statement's trigger all that its cascades wrote, so one row can come several times.
func TestCascadesMayWriteOneRowSeveralTimes(t *testing.T) {
	for _, isolation := range []string{"read committed", "serializable"} {
		t.Run(isolation, func(t *testing.T) {
			w, alice, bob := protected(t, `
				create table person (name text primary key);
				create table box (id integer primary key, keeper text references person on update cascade);
				create table paper (
					id integer primary key, box_id integer references box on delete set null,
					author text references person on update cascade on delete set null, deputy text references person on update cascade on delete set null,
					editor text references person on update cascade on delete set null, reader text references person on update cascade on delete set null);
				insert into person values ('carol'), ('dave');
				insert into paper values (1, null, 'carol', 'carol', 'carol', 'carol'), (2, null, 'dave', 'carol', 'dave', 'dave')`,
				"tables:\n  box: {access: shared, owner: keeper}\n  paper: {access: shared, parent: box_id, owner: 'coalesce(author, deputy)'}")
			write := func(sql string) { w.Exec(`begin isolation level ` + isolation + `; ` + sql + `; commit`) }

			write(`update person set name = case name when 'carol' then 'alice' else 'bob' end`)
			require.Equal(t, []string{"1"}, alice.Sees("paper", "id"))
			require.Equal(t, []string{"2"}, bob.Sees("paper", "id"))
			write(`delete from person where name = 'bob'`)
			require.Equal(t, []string{"1", "2"}, alice.Sees("paper", "id"))
			write(`delete from person`)
			require.Empty(t, alice.Sees("paper", "id"))
			requireHealthy(w)
		})
	}
}
