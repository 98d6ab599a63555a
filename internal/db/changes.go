package db

import (
	"context"
	"errors"
	"slices"
	"time"

	"github.com/google/uuid"
	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"
	"github.com/jackc/pgx/v5/pgconn/ctxwatch"
	"github.com/jackc/pgx/v5/pgtype"
	"github.com/jackc/pgx/v5/pgxpool"

	"rowgate/internal/common/pgconfig"
)

const (
	// feedTimeout is how a connection that died in silence is noticed.
	feedTimeout = 5 * time.Second
	// maxChangesRead bounds one read. More arrive as a single ManyChanged.
	maxChangesRead = 20_000
	// tendEvery is how often a feed prunes the changes that their writers could not.
	tendEvery = 10 * time.Second
)

// ErrChangesMissed reports that a Feed cannot account for everything since its last read.
var ErrChangesMissed = errors.New("changes were pruned before they were read, or the server or its policies changed")

// ChangeKind says what a Change is about.
type ChangeKind string

// The kinds, as the database spells them.
const (
	Shared      ChangeKind = "shared"
	Unshared    ChangeKind = "unshared"
	Edited      ChangeKind = "edited"
	Moved       ChangeKind = "moved"
	Joined      ChangeKind = "joined"
	Left        ChangeKind = "left"
	ManyChanged ChangeKind = "many"
)

// Change is what one statement did to one item or group. It is read past the
// policies, so no part of it may reach a client unchecked.
type Change struct {
	Transaction uint64
	Kind        ChangeKind
	// Subject is the item or the group. For Moved, zero stands for many items.
	Subject uuid.UUID
	// Principals is whom it concerns. Others, for Shared, names the holder of each grant that then reached the item.
	Principals, Others []uuid.UUID
	// LapsesAt is the first expiry among the shares involved, or zero.
	LapsesAt time.Time
	// Folders are the item's ancestors at the time; for Moved, those that it left or entered.
	Folders []uuid.UUID
	// Table is set when the subject is a protected row.
	Table int
}

// Feed reads committed changes, on a connection of its own. After an error it can only be closed.
type Feed struct {
	conn *pgx.Conn
	// In a session that is shared, neither LISTEN nor a lock outlasts its transaction.
	session *pgconfig.Session
	// waiting is set while writers are asked to notify.
	waiting  bool
	notified bool
	position feedPosition
	tendedAt time.Time
}

type feedPosition struct {
	snapshot     pgtype.Text
	epoch        uuid.UUID
	restrictions string
	// restrictedTables, and their policies, are the same for protected tables.
	restrictedTables []int
	tablePolicies    string
	overtaken        bool
}

// OpenFeed starts reading changes from now. An empty directURL is the primary's own
// address, which also stands in for a direct one that leads to a standby.
func (s *Store) OpenFeed(ctx context.Context, directURL string) (*Feed, error) {
	if directURL == "" {
		return openFeed(ctx, s.primary.conns.Config())
	}
	config, err := pgconfig.Parse(directURL)
	if err != nil {
		return nil, err
	}
	feed, directErr := openFeed(ctx, config)
	if !errors.Is(directErr, pgconn.ErrStandbyConnection) {
		return feed, directErr
	}
	if feed, err = s.OpenFeed(ctx, ""); err == nil {
		s.log.WarnContext(ctx, "--listen-database-url leads to a standby, so changes are read through --database-url: list every node in it")
	}
	return feed, err
}

func openFeed(ctx context.Context, config *pgxpool.Config) (*Feed, error) {
	feed := &Feed{}
	own := config.ConnConfig
	own.Tracer = nil
	// A pooler may lose prepared statements.
	own.DefaultQueryExecMode = pgx.QueryExecModeCacheDescribe
	own.RuntimeParams["application_name"] = "rowgate listener"
	own.OnNotification = func(*pgconn.PgConn, *pgconn.Notification) { feed.notified = true }
	// The end of a wait must not send a cancel request.
	own.BuildContextWatcherHandler = func(conn *pgconn.PgConn) ctxwatch.Handler {
		return &pgconn.DeadlineContextWatcherHandler{Conn: conn.Conn()}
	}

	var err error
	if feed.conn, err = pgx.ConnectConfig(ctx, own); err != nil {
		return nil, pgconfig.Discreet(err)
	}
	feed.session = pgconfig.SessionOf(feed.conn.PgConn())
	if err := feed.start(ctx); err != nil {
		feed.Close()
		return nil, err
	}
	return feed, nil
}

func (f *Feed) tend(ctx context.Context) error {
	f.tendedAt = time.Now()
	// A frozen database has subscribers too. This writes only what is kept for them.
	return f.send(ctx, begin(beginWriteSQL+` read write`), execute(`select rowgate.open_changes()`), execute(`commit`))
}

func (f *Feed) start(ctx context.Context) error {
	if err := f.tend(ctx); err != nil {
		return err
	}
	if !f.session.Shared {
		if err := f.send(ctx, execute(`listen rowgate_changes`)); err != nil {
			return err
		}
	}
	return f.send(ctx, begin(beginReadSQL), f.locate(&f.position), execute(`commit`))
}

func (f *Feed) send(ctx context.Context, statements ...statement) error {
	ctx, cancel := context.WithTimeout(ctx, feedTimeout)
	defer cancel()
	return exchange(ctx, f.conn, statements...)
}

func (f *Feed) locate(now *feedPosition) statement {
	return execute(`select snapshot::text, epoch, restrictions, overtaken, tables.* from rowgate.change_position($1::text::pg_snapshot), (
		select array_agg(table_id), coalesce(string_agg(policies, ';' order by table_id), '') from rowgate.table_restrictions) tables`,
		f.position.snapshot).into(&now.snapshot, idTarget(&now.epoch), &now.restrictions, &now.overtaken, &now.restrictedTables, &now.tablePolicies)
}

// Read returns what was committed since the last call.
func (f *Feed) Read(ctx context.Context) ([]Change, error) {
	var (
		now     feedPosition
		changes []Change
	)
	if time.Since(f.tendedAt) > tendEvery {
		if err := f.tend(ctx); err != nil {
			return nil, err
		}
	}
	f.notified = false
	err := f.send(ctx, begin(beginReadSQL), serverCheck{}.alone(), f.locate(&now),
		execute(`select xid, kind, subject, principals, others, lapses_at, folders, coalesce(table_id, 0) from rowgate.changes_after($1::text::pg_snapshot, $2)`,
			f.position.snapshot, maxChangesRead).forEach(collectChanges(&changes)),
		execute(`commit`))
	if errors.Is(err, errReadOnly) && f.stillBest(ctx) {
		return f.Read(ctx)
	} else if err != nil {
		return nil, err
	}
	if !now.snapshot.Valid || now.overtaken || now.epoch != f.position.epoch || now.restrictions != f.position.restrictions ||
		now.tablePolicies != f.position.tablePolicies {
		return nil, ErrChangesMissed
	}
	f.position = now
	return changes, nil
}

// stillBest reports whether no host takes writes in place of the feed's frozen one. Unlike
// connecting anew, asking costs subscribers no RESYNC.
func (f *Feed) stillBest(ctx context.Context) bool {
	other, err := pgx.ConnectConfig(ctx, f.conn.Config())
	if err != nil {
		return false
	}
	defer other.Close(ctx)
	f.session.FrozenAt = pgconfig.SessionOf(other.PgConn()).FrozenAt
	return !f.session.FrozenAt.IsZero()
}

func collectChanges(changes *[]Change) func(pgx.Rows) error {
	return func(row pgx.Rows) error {
		var (
			change                      Change
			subject                     pgtype.UUID
			principals, others, folders []pgtype.UUID
			lapsesAt                    pgtype.Timestamptz
		)
		err := row.Scan(&change.Transaction, (*string)(&change.Kind), &subject, &principals, &others, &lapsesAt, &folders, &change.Table)
		change.Subject, change.LapsesAt = subject.Bytes, lapsesAt.Time
		change.Principals, change.Others, change.Folders = fromKeys(principals), fromKeys(others), fromKeys(folders)
		*changes = append(*changes, change)
		return err
	}
}

func fromKeys(scanned []pgtype.UUID) []uuid.UUID {
	ids := make([]uuid.UUID, len(scanned))
	for i, id := range scanned {
		ids[i] = id.Bytes
	}
	return ids
}

// Restricted reports whether an operator's policy may hide an item, or a row of that table, from someone who holds a share of it.
func (f *Feed) Restricted(table int) bool {
	return table == 0 && f.position.restrictions != "" || slices.Contains(f.position.restrictedTables, table)
}

// WantNotice asks writers to notify, or to stop, and reports whether they now
// will. One that has already written does not, so a reader must still poll.
func (f *Feed) WantNotice(ctx context.Context, wanted bool) (bool, error) {
	if f.session.Shared || wanted == f.waiting {
		return f.waiting, nil
	}
	sql := `select not pg_advisory_unlock_shared(rowgate.changes_lock())`
	if wanted {
		sql = `select pg_try_advisory_lock_shared(rowgate.changes_lock())`
	}
	err := f.send(ctx, execute(sql).into(&f.waiting))
	return f.waiting, err
}

// Wait returns at the first notification since the last Read, or after the time given.
func (f *Feed) Wait(ctx context.Context, longest time.Duration) error {
	if f.notified {
		return nil
	}
	limited, cancel := context.WithTimeout(ctx, longest)
	defer cancel()
	if err := f.conn.PgConn().WaitForNotification(limited); limited.Err() == nil {
		return err
	}
	return ctx.Err()
}

// Close drops the connection.
func (f *Feed) Close() {
	ctx, cancel := context.WithTimeout(context.Background(), pingTimeout)
	defer cancel()
	_ = f.conn.Close(ctx) // It is closed either way.
}
