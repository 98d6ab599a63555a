package db

import (
	"context"
	"math"
	"time"

	"github.com/google/uuid"
	"github.com/jackc/pgx/v5"
)

// HistoryEntry is one thing that happened to an item.
type HistoryEntry struct {
	// Seq counts an item's entries from its first.
	Seq        int64
	At         time.Time
	Action     string
	Actor      *Principal
	Grantee    *Principal
	Permission *Permission
	ExpiresAt  *time.Time
}

var historyQuery = listQuery[HistoryEntry]{
	entriesSQL: `select page.* from unnest((select $1::uuid[])) item, lateral (
		select h.item_id, h.seq, h.at, h.action::text, h.permission::text, h.expires_at,
			h.actor_id, (select name from rowgate.find_principal(h.actor_id)),
			h.grantee_id, h.grantee_kind::text, coalesce(h.grantee_label, (select name from rowgate.find_principal(h.grantee_id)))
		from rowgate.history h
		where h.item_id = item and h.seq < (select $2::bigint) order by h.seq desc limit (select $3::int)) page`,
	earlierSQL: `select item from unnest((select $1::uuid[])) item
		where (select true from rowgate.history h where h.item_id = item and h.seq >= $2 limit 1)`,
	scan: func(row pgx.Rows, item *uuid.UUID) (HistoryEntry, error) {
		var (
			entry                  HistoryEntry
			actor, grantee         uuid.NullUUID
			actorName, granteeName *string
			granteeKind            *PrincipalKind
		)
		err := row.Scan(idTarget(item), &entry.Seq, &entry.At, &entry.Action, &entry.Permission, &entry.ExpiresAt,
			&actor, &actorName, &grantee, &granteeKind, &granteeName)
		if actor.Valid {
			entry.Actor = &Principal{ID: actor.UUID, Kind: User, Name: actorName}
		}
		if grantee.Valid && granteeKind != nil {
			entry.Grantee = &Principal{ID: grantee.UUID, Kind: *granteeKind, Name: granteeName}
		}
		return entry, err
	},
}

// History lists each item's entries, newest first, below a Seq if one is given.
// The policy shows them to owners only.
func (tx *Tx) History(ctx context.Context, items []uuid.UUID, size int, below *int64) (map[uuid.UUID]List[HistoryEntry], error) {
	start := int64(math.MaxInt64)
	if below != nil {
		start = *below
	}
	return historyQuery.load(ctx, tx, items, start, size, below != nil)
}

// CountHistory counts what History lists.
func (tx *Tx) CountHistory(ctx context.Context, items []uuid.UUID) (map[uuid.UUID]int, error) {
	return tx.countEach(ctx, `rowgate.history where item_id`, items)
}
