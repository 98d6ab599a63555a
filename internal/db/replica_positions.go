package db

import (
	"errors"
	"fmt"

	"github.com/jackc/pgx/v5"
)

// lineage names a history of WAL. Positions compare only within one.
type lineage struct {
	system   int64
	database string
	timeline int64
}

// primaryState is one look at the primary. Positions are bytes of WAL.
type primaryState struct {
	lineage
	// needed covers every commit that was visible; inserted is the end of all WAL.
	needed, inserted, flushed int64
	// commits stays the same for as long as no transaction ends.
	commits string
}

// The insert position, because an asynchronous commit is visible before it is flushed.
// It is read after the statement's snapshot is taken, so it covers all of that.
const primaryStateSQL = `select (pg_control_system()).system_identifier, current_database(),
	('x' || left(pg_walfile_name(pg_current_wal_lsn()), 8))::bit(32)::bigint,
	(pg_current_wal_insert_lsn() - '0/0')::bigint, (pg_current_wal_flush_lsn() - '0/0')::bigint,
	current_setting('wal_block_size')::bigint, pg_backend_pid() || ' ' || pg_current_snapshot()::text`

func scanPrimaryState(row pgx.Row, previous primaryState) (primaryState, error) {
	var (
		state    primaryState
		pageSize int64
	)
	err := row.Scan(&state.system, &state.database, &state.timeline, &state.inserted, &state.flushed, &pageSize, &state.commits)
	if err != nil {
		return state, err
	}
	state.needed = reachable(state.inserted, pageSize)
	if state.commits == previous.commits && state.lineage == previous.lineage {
		// The WAL since then, of open transactions or of pruning, changes no answer.
		state.needed = previous.needed
	}
	return state, nil
}

// reachable moves a position from just past a page's header, where replay never
// stands, to the page's start. No whole record fits in between, so none is skipped.
func reachable(position, pageSize int64) int64 {
	const longestHeader = 40
	if offset := position % pageSize; offset <= longestHeader {
		return position - offset
	}
	return position
}

// replicaState is one look at a replica.
type replicaState struct {
	lineage
	streaming bool
	replayed  int64
	// exactTimeline is false when the login lacks pg_read_all_stats. The timeline
	// then comes from the control file, which learns of a new one late.
	exactTimeline bool
}

const replicaStateSQL = `select (pg_control_system()).system_identifier, current_database(),
	coalesce(r.received_tli, greatest((pg_control_checkpoint()).timeline_id, (pg_control_recovery()).min_recovery_end_timeline))::bigint,
	pg_is_in_recovery() and r.pid is not null, coalesce(pg_last_wal_replay_lsn() - '0/0', 0)::bigint, r.received_tli is not null
	from pg_stat_get_wal_receiver() r`

func (s *replicaState) targets() []any {
	return []any{&s.system, &s.database, &s.timeline, &s.streaming, &s.replayed, &s.exactTimeline}
}

var (
	errReplicaBehind = errors.New("it is behind the primary")
	errReplicaAhead  = errors.New("it holds WAL that the primary never wrote")
)

// covers returns nil if the replica holds all that the primary did.
func (s replicaState) covers(primary primaryState) error {
	switch {
	case s.system != primary.system || s.database != primary.database:
		return errors.New("it is not a copy of the primary's database")
	case !s.streaming:
		return errors.New("it is not a standby that is streaming")
	case s.timeline != primary.timeline:
		return fmt.Errorf("it is on timeline %d and the primary on %d", s.timeline, primary.timeline)
	case s.replayed < primary.needed:
		return errReplicaBehind
	}
	return nil
}
