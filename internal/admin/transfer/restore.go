package transfer

import (
	"context"
	"errors"
	"fmt"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgtype"
)

var errNotEmpty = errors.New("an export loads only into an empty database, and this one holds users, groups, items or history: " +
	"run `gateway migrate` on a new database, and import before anyone signs in")

const (
	holdsDataSQL = `select exists (select from rowgate.principals where kind <> 'public')
		or exists (select from rowgate_private.all_items) or exists (select from rowgate.history)`

	// Every write needs a user, so this keeps the database empty. Reads go on.
	lockPrincipalsSQL = `lock rowgate.principals in share row exclusive mode`

	// The trigger against cycles of groups fires during a load too.
	brokenRuleSQL = `select format('the group %s has no admin', id) from rowgate.principals g
		where kind = 'group' and not issuer_managed and not exists (
			select from rowgate.memberships where group_id = g.id and admin and member_kind = 'user')
		limit 1`
)

// Format 1 does not say who edited an item last.
const editorsFromHistorySQL = `update rowgate_private.all_items i set updated_by = (
	select actor_id from rowgate.history where item_id = i.id and action = 'updated' order by seq desc limit 1) where version > 1`

// restore loads an export into an empty database.
func (l *loader) restore(ctx context.Context, r *exportReader) error {
	if err := l.claimEmptyDatabase(ctx); err != nil {
		return err
	}
	if err := l.restoreRecords(ctx, r); err != nil {
		return r.blame(err)
	}
	if r.broken != nil {
		return r.broken
	}
	l.counts = r.counts
	if r.version == 1 {
		if _, err := l.tx.Exec(ctx, editorsFromHistorySQL); err != nil {
			return err
		}
	}

	var broken string
	switch err := l.tx.QueryRow(ctx, brokenRuleSQL).Scan(&broken); {
	case errors.Is(err, pgx.ErrNoRows):
		return nil
	case err != nil:
		return err
	default:
		return fmt.Errorf("in the export, %s: mend that in the database that it came from, and export again", broken)
	}
}

// claimEmptyDatabase also asks before the lock, so that a database in use is not held up.
func (l *loader) claimEmptyDatabase(ctx context.Context) error {
	requireEmpty := func() error {
		var holdsData bool
		if err := l.tx.QueryRow(ctx, holdsDataSQL).Scan(&holdsData); err != nil || !holdsData {
			return err
		}
		return errNotEmpty
	}
	if err := requireEmpty(); err != nil {
		return err
	}
	if _, err := l.tx.Exec(ctx, lockPrincipalsSQL); err != nil {
		return err
	}
	return requireEmpty()
}

func (l *loader) restoreRecords(ctx context.Context, r *exportReader) error {
	if err := l.restorePrincipals(ctx, r); err != nil {
		return err
	}
	if err := l.copy(ctx, "memberships", membershipColumns, pgx.CopyFromFunc(func() ([]any, error) {
		if row := r.current.Membership; row != nil {
			return row.values(), r.advance()
		}
		return nil, nil
	})); err != nil {
		return err
	}
	if err := l.restoreItems(ctx, r); err != nil {
		return err
	}
	if err := l.copy(ctx, "history", historyColumns, pgx.CopyFromFunc(func() ([]any, error) {
		if row := r.current.History; row != nil {
			return row.values(), r.advance()
		}
		return nil, nil
	})); err != nil {
		return err
	}
	if r.current.End == nil {
		return altered("line %d is out of order", r.line)
	}
	return nil
}

// restorePrincipals is one statement, since a group may come before its creator.
func (l *loader) restorePrincipals(ctx context.Context, r *exportReader) error {
	var public *principal
	err := l.copy(ctx, "principals", principalColumns, pgx.CopyFromFunc(func() ([]any, error) {
		// The public's row comes with the schema.
		if row := r.current.Principal; row != nil && row.ID == publicID {
			if public = row; r.advance() != nil {
				return nil, r.failure
			}
		}
		if row := r.current.Principal; row != nil {
			return row.values(), r.advance()
		}
		return nil, nil
	}))
	if err == nil && public != nil {
		_, err = l.tx.Exec(ctx, `update rowgate.principals set name = $1, created_by = $2, created_at = $3 where kind = 'public'`,
			public.Name, public.CreatedBy, public.CreatedAt)
	}
	return err
}

var publicID = pgtype.UUID{Valid: true}
