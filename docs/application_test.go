//go:build pgdump

package docs_test

import (
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"rowgate/internal/testkit/pgtest"
)

const clinicGuide = "guides/existing-database.md"

// clinicWrites are transactions of the clinic's old application. None changes what the guide shows.
var clinicWrites = []string{
	`update client set card_token = md5(random()::text) where id <= 3`,
	`update visit set day = day + 1 where id = 1`,
	`insert into client (id, name, staff_id) values (1000, 'Passing', 1);
	insert into visit values (1000, 1000, '2026-04-01');
	insert into charge values (1000, 1000, 1, 40);
	update client set staff_id = 2 where id = 1000;
	delete from charge where id = 1000; delete from visit where id = 1000; delete from client where id = 1000`,
}

// keepWriting runs the old application until the function that it returns is called. No write may fail.
func keepWriting(t *testing.T, database *pgtest.Database) (stop func()) {
	conn := database.Connect(t)
	round := func() bool {
		for _, sql := range clinicWrites {
			if _, err := conn.Exec(t.Context(), sql); t.Context().Err() != nil || !assert.NoError(t, err, sql) {
				return false
			}
		}
		return true
	}
	require.True(t, round())
	var stopping atomic.Bool
	var running sync.WaitGroup
	running.Go(func() {
		for last := false; round() && !last; {
			last = stopping.Load()
		}
	})
	stop = func() {
		stopping.Store(true)
		running.Wait()
	}
	t.Cleanup(stop)
	return stop
}

// cutAt returns the parts of a page before a heading, and from it on.
func cutAt(t *testing.T, page, title string) (before, rest string) {
	t.Helper()
	at := strings.Index(page, "\n## "+title+"\n")
	require.Positive(t, at, "no section is called %s", title)
	return page[:at], page[at:]
}

// openClinic follows a text of the guide until the tables exist, starts the old application, and follows the rest.
func (r *reader) openClinic(database *pgtest.Database, text string) (stop func()) {
	tables, rest := cutAt(r.t, text, "Describe the tables")
	r.followText(tables)
	stop = keepWriting(r.t, database)
	r.followText(rest)
	return stop
}
