package graph

import (
	"context"
	"strings"

	"github.com/google/uuid"

	"rowgate/graph/model"
	"rowgate/internal/db"
	"rowgate/internal/engine"
)

var historyListing = listing[db.HistoryEntry, *model.AuditEntry]{
	kind: historyCursor,
	key:  func(row db.HistoryEntry) []byte { return numberKey(row.Seq) },
	node: func(row db.HistoryEntry, groups *model.Siblings) *model.AuditEntry {
		entry := &model.AuditEntry{
			At: row.At, Actor: toUser(row.Actor), Action: model.AuditAction(strings.ToUpper(row.Action)), ExpiresAt: row.ExpiresAt,
		}
		if row.Grantee != nil {
			entry.Grantee = toPrincipal(*row.Grantee, groups)
		}
		if row.Permission != nil {
			entry.Permission = new(toPermission(*row.Permission))
		}
		return entry
	},
}

func (itemResolver) History(ctx context.Context, item *model.Item, first *int, after *string) (*model.AuditConnection, error) {
	return sharingResolver{}.History(ctx, item.Sharing(), first, after)
}

func (sharingResolver) History(ctx context.Context, of *model.SharingState, first *int, after *string) (*model.AuditConnection, error) {
	wanted, err := historyCursor.page(first, after, numberBytes)
	if err != nil {
		return nil, err
	}
	var below *int64
	if wanted.From != nil {
		below = new(keyNumber(wanted.From))
	}
	page, err := historyListing.page(of.ID, of.Siblings, wanted.Size, after, func(ids []uuid.UUID) (map[uuid.UUID]db.List[db.HistoryEntry], error) {
		return engine.Tx(ctx).History(ctx, ids, wanted.Size, below)
	})
	return &model.AuditConnection{Connection: page}, err
}

func (auditConnectionResolver) TotalCount(ctx context.Context, history *model.AuditConnection) (int, error) {
	return historyListing.total(ctx, history.Connection, engine.Tx(ctx).CountHistory)
}
