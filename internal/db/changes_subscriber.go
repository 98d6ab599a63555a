package db

import (
	"context"
	"slices"
	"time"

	"github.com/google/uuid"
	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgtype"
)

// Snapshot tells which transactions had ended at one moment. The zero value sees none.
type Snapshot struct {
	next    uint64
	running []uint64
}

// Sees reports whether the transaction had ended.
func (s Snapshot) Sees(transaction uint64) bool {
	return transaction < s.next && !slices.Contains(s.running, transaction)
}

// Standing is what a caller is part of, at one snapshot.
type Standing struct {
	Snapshot   Snapshot
	Principals []uuid.UUID
	// Invitation is the id that an invitation to the caller's verified address has.
	Invitation uuid.NullUUID
}

// Standing reads the caller's principals.
func (tx *Tx) Standing(ctx context.Context) (Standing, error) {
	var (
		standing   Standing
		principals []pgtype.UUID
		address    pgtype.Text
	)
	if tx.caller != nil && tx.caller.EmailVerified {
		address = orNull(tx.caller.Email)
	}
	err := tx.send(ctx, execute(`select pg_snapshot_xmax(taken), array(select pg_snapshot_xip(taken)::text::bigint),
		rowgate.caller_principals(), rowgate.invitation_id($1) from pg_current_snapshot() taken`, address).
		into(&standing.Snapshot.next, &standing.Snapshot.running, &principals, &standing.Invitation))
	standing.Principals = fromKeys(principals)
	return standing, err
}

// Followed is what a subscriber follows. The zero value is items.
type Followed struct {
	// Table is a shared table, and Holders are those that its rows may be inside.
	Table   int
	Holders []int
}

// GroupShare is an item or a row that reaches the caller through a group.
type GroupShare struct {
	Subject uuid.UUID
	// HeldOtherwise is set when it also reaches them in another way.
	HeldOtherwise bool
}

// SharesThrough lists up to limit of the caller's shares that go to these groups: those of items, or those of rows in and above a table.
func (tx *Tx) SharesThrough(ctx context.Context, of Followed, groups []uuid.UUID, limit int) ([]GroupShare, error) {
	var shares []GroupShare
	sql := func(through string) string {
		return `select through.id, exists (select from rowgate.held_shares h where h.item_id = through.id and h.principal_id <> all ($1)) from ` + through + ` through (id)`
	}
	query := execute(sql(`(select item_id from rowgate.held_shares where principal_id = any ($1) and is_item limit $2)`), keys(groups), limit)
	if of.Table != 0 {
		query = execute(sql(`rowgate.rows_through($3, $1, $2::integer - 1)`), keys(groups), limit, append([]int{of.Table}, of.Holders...))
	}
	err := tx.send(ctx, query.
		forEach(func(row pgx.Rows) error {
			var share GroupShare
			err := row.Scan(idTarget(&share.Subject), &share.HeldOtherwise)
			shares = append(shares, share)
			return err
		}))
	return shares, err
}

// Expiry is the end of one of the caller's shares.
type Expiry struct {
	// Subject is zero for a folder that an operator's policy may hide.
	Subject uuid.UUID
	At      time.Time
	// HoldsOthers is set when the share also reaches items inside.
	HoldsOthers bool
}

// Visibility is what a caller can see of some items, or of some rows of a table.
type Visibility struct {
	// Now is the time by which the transaction judges expiry.
	Now time.Time
	// Latest is no earlier than its snapshot. By then a share may have lapsed and been
	// removed, which leaves no change behind.
	Latest  time.Time
	Visible map[uuid.UUID]bool
	// Items has the visible ones, when items are followed.
	Items map[uuid.UUID]*Item
	// Expiries is the soonest first.
	Expiries []Expiry
	// SeesFolder and Inside are about the folder that was named, if any.
	SeesFolder bool
	Inside     map[uuid.UUID]bool
}

// Visibility reads the visible ones among the ids, and up to that many of the caller's next expiries.
func (tx *Tx) Visibility(ctx context.Context, of Followed, ids []uuid.UUID, fields ItemFields, expiries int, folder *uuid.UUID) (Visibility, error) {
	var items []*Item
	seen := Visibility{Visible: map[uuid.UUID]bool{}, Items: map[uuid.UUID]*Item{}}
	statements := []statement{execute(`select now(), clock_timestamp()`).into(&seen.Now, &seen.Latest)}
	if len(ids) > 0 && of.Table != 0 {
		statements = append(statements, selectVisibleRows(of.Table, ids, seen.Visible))
	} else if len(ids) > 0 {
		statements = append(statements, tx.selectItems(ids, fields, &items))
	}
	if folder != nil {
		seen.Inside = map[uuid.UUID]bool{}
		statements = append(statements,
			execute(`select true from rowgate.items where id = $1`, key(*folder)).into(&seen.SeesFolder),
			execute(`select item from unnest((select $1::uuid[])) item where rowgate.is_within(item, $2)`, keys(ids), key(*folder)).intoSet(seen.Inside))
	}
	if expiries > 0 {
		statements = append(statements, of.selectExpiries(expiries).forEach(func(row pgx.Rows) error {
			var expiry Expiry
			err := row.Scan(idTarget(&expiry.Subject), &expiry.At, &expiry.HoldsOthers)
			seen.Expiries = append(seen.Expiries, expiry)
			return err
		}))
	}
	err := tx.send(ctx, statements...)
	for _, item := range items {
		seen.Visible[item.ID], seen.Items[item.ID] = true, item
	}
	return seen, err
}

func (of Followed) selectExpiries(most int) statement {
	sql := func(holdsOthers, grants, unseen string) string {
		return `select item_id, expires_at, ` + holdsOthers + ` from (
				select g.* from unnest((select rowgate.caller_principals())) mine (id), lateral (
					select item_id, expires_at from rowgate.grants
					where principal_id = mine.id and expires_at > now() and ` + grants + ` order by expires_at limit $1) g
				order by g.expires_at limit $1) soonest
			union all
			select rowgate.public_id(), at, true from ` + unseen + ` at where at is not null
			order by 2 limit $1`
	}
	if of.Table == 0 {
		return execute(sql(`exists (select from rowgate.find_items('created', size => 1, within => item_id))`, `table_id is null`, `rowgate.next_hidden_expiry()`), most)
	}
	return execute(sql(`$2 = any ($3::integer[]) is true`, `table_id = $2`, `rowgate.next_holder_expiry($3)`), most, of.Table, of.Holders)
}
