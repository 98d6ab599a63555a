package transfer

import (
	"bytes"
	"cmp"
	"context"
	"slices"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgtype"

	"rowgate/internal/admin/migrate"
	"rowgate/internal/admin/operator"
)

// Items are copied in batches of about batchBytes in memory, which also bounds
// what Postgres queues for its foreign keys.
const (
	batchBytes       = 2 << 20
	itemOverhead     = 512
	grantOverhead    = 256
	ancestorOverhead = 160
)

// analyzeFrom is the size of load after which the planner must not wait for autovacuum.
const analyzeFrom = 1000

// The lock keeps the strategy from changing. Checks of foreign keys keep their
// first plan, which for a table that is still small would be to read all of it.
const startLoadSQL = `lock rowgate_private.all_items in row exclusive mode;
	set local rowgate.loading = 'on'; set local enable_seqscan = off`

// loader writes rows in bulk, and with them what the triggers would have written.
type loader struct {
	tx       pgx.Tx
	strategy migrate.Strategy
	// now is the transaction's time.
	now    instant
	counts Counts
	// queued is the batch that is next to be copied.
	queued      []placedItem
	queuedBytes int
}

func newLoader(ctx context.Context, tx pgx.Tx) (*loader, error) {
	if _, err := tx.Exec(ctx, startLoadSQL); err != nil {
		return nil, err
	}
	l := &loader{tx: tx}
	return l, tx.QueryRow(ctx, `select strategy, now() from rowgate.settings`).Scan(&l.strategy, &l.now)
}

func (l *loader) itemTable() string {
	if l.strategy == migrate.View {
		return "item_rows"
	}
	return "items"
}

func (l *loader) copy(ctx context.Context, table string, columns []string, rows pgx.CopyFromSource) error {
	_, err := l.tx.CopyFrom(ctx, pgx.Identifier{"rowgate", table}, columns, rows)
	return err
}

var arrayColumns = []string{"readers", "expiries"}

// queue writes an item with its batch. The caller flushes the last one.
func (l *loader) queue(ctx context.Context, next placedItem) error {
	l.queued = append(l.queued, next)
	l.queuedBytes += itemOverhead + len(next.Value) + len(next.Data) + grantOverhead*len(next.Grants) + ancestorOverhead*len(next.ancestors)
	if l.queuedBytes < batchBytes {
		return nil
	}
	return l.flush(ctx)
}

// flush writes the queued items, with their grants and their ancestry.
func (l *loader) flush(ctx context.Context) error {
	items := l.queued
	if l.queued, l.queuedBytes = nil, 0; len(items) == 0 {
		return nil
	}
	columns := slices.Concat(itemColumns, placeColumns)
	if l.strategy == migrate.Column {
		columns = append(columns, arrayColumns...)
	}
	err := l.copy(ctx, l.itemTable(), columns, pgx.CopyFromSlice(len(items), func(i int) ([]any, error) {
		values := append(items[i].values(), items[i].ancestors, items[i].folder)
		if l.strategy == migrate.Column {
			values = append(values, arrayValues(items[i].Grants)...)
		}
		return values, nil
	}))
	if err != nil {
		return err
	}

	var grants, ancestry [][]any
	for _, item := range items {
		for _, grant := range item.Grants {
			grants = append(grants, grant.values(item))
		}
		for _, ancestor := range item.ancestors {
			ancestry = append(ancestry, []any{ancestor, item.CreatedAt, item.ID})
		}
	}
	if len(ancestry) > 0 {
		if err := l.copy(ctx, "ancestry", ancestryColumns, pgx.CopyFromRows(ancestry)); err != nil {
			return err
		}
	}
	return l.copy(ctx, "grants", grantColumns, pgx.CopyFromRows(grants))
}

// permissions are in the order of the database's type.
var permissions = []string{"read", "write", "owner"}

// arrayValues gives what rowgate_private.item_arrays would. That reads stored
// grants, so using it would write every item, and its index entries, twice.
func arrayValues(grants []grant) []any {
	grants = slices.SortedFunc(slices.Values(grants), func(a, b grant) int {
		return cmp.Or(
			cmp.Compare(b.end(), a.end()),
			slices.Index(permissions, b.Permission)-slices.Index(permissions, a.Permission),
			bytes.Compare(a.PrincipalID.Bytes[:], b.PrincipalID.Bytes[:]))
	})
	readers := make([]pgtype.UUID, 0, len(grants))
	var expiries []instant
	for _, grant := range grants {
		readers = append(readers, grant.PrincipalID)
		if grant.ExpiresAt.Valid {
			expiries = append(expiries, grant.ExpiresAt)
		}
	}
	slices.Reverse(expiries)
	return []any{readers, expiries}
}

// finish commits. A dry run stops short of that, having met every check.
func (l *loader) finish(ctx context.Context, dryRun bool) error {
	if dryRun {
		_, err := l.tx.Exec(ctx, `set constraints all immediate`)
		return err
	}
	// Inside the transaction, so that the rows are never seen without their statistics.
	if l.counts.Items+l.counts.Grants+l.counts.Principals+l.counts.Memberships >= analyzeFrom {
		analyze := `analyze rowgate.principals, rowgate.memberships, rowgate.grants, rowgate.ancestry, rowgate.recency, rowgate.history, rowgate.` + l.itemTable()
		if _, err := l.tx.Exec(ctx, analyze); err != nil {
			return err
		}
	}
	return operator.Commit(ctx, l.tx)
}
