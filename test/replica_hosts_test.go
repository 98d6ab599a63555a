package test

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestAHostThatHidesReplicationIsNamedAndThePrimaryServes(t *testing.T) {
	t.Parallel()
	r := newReplicated(t, nil)
	primary, standby := r.admin(r.primary), r.admin(r.replica)
	id := r.alice.create(serve(t, r.URL), "note")
	for _, hide := range []string{
		`revoke execute on function pg_current_wal_insert_lsn from public`,
		`alter function pg_stat_get_wal_receiver rename to hidden`,
		// As Aurora has it.
		`create function pg_catalog.pg_stat_get_wal_receiver(out pid int, out received_tli int) language plpgsql as
			$$ begin raise feature_not_supported; end $$`,
	} {
		execute(t, primary, hide)
		position := scalar[string](t, primary, `select pg_current_wal_flush_lsn()::text`)
		waitUntil(t, "it is replayed", func() bool {
			return scalar[bool](t, standby, `select pg_last_wal_replay_lsn() >= $1::text::pg_lsn`, position)
		})

		g := r.serve()
		g.WaitUntil("it says why", func() bool { return strings.Contains(g.Stderr(), "SQLSTATE") })
		assert.Contains(t, g.Stderr(), "its host lacks or forbids a function")
		assert.NotNil(t, r.alice.item(g, id))
		assert.Zero(t, metric(t, g, replicaReads))
		assert.NotContains(t, g.Stderr(), `"level":"ERROR"`)
	}
}
