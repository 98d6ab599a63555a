package graph

import (
	"context"
	"maps"
	"slices"

	"github.com/google/uuid"

	"rowgate/graph/model"
	"rowgate/internal/common/fault"
	"rowgate/internal/db"
	"rowgate/internal/engine"
)

// explanation is how one user reaches a set of sibling items, or of rows.
type explanation struct {
	routes *routes
	shares map[uuid.UUID][]explainedShare
	// holders is the ancestors that hold any of the shares.
	holders *model.Siblings
}

type explainedShare struct {
	grantee uuid.UUID
	share   *model.Share
	holder  uuid.NullUUID
}

func (itemResolver) Access(ctx context.Context, item *model.Item, user *uuid.UUID) ([]*model.AccessPath, error) {
	return accessPaths(ctx, item.Sharing(), user, false)
}

func (sharingResolver) Access(ctx context.Context, row *model.SharingState, user *uuid.UUID) ([]*model.AccessPath, error) {
	return accessPaths(ctx, row, user, true)
}

func accessPaths(ctx context.Context, of *model.SharingState, named *uuid.UUID, isOfRow bool) ([]*model.AccessPath, error) {
	caller := engine.Tx(ctx).Caller()
	user := db.PublicID
	if caller != nil {
		user = caller.ID
	}
	aboutOther := named != nil && *named != user
	switch {
	case named != nil && caller == nil:
		return nil, engine.ErrTokenNeeded
	case aboutOther && of.Permission != model.PermissionOwner:
		// The policies would hide that user's shares, and half an answer would mislead.
		return nil, fault.New(fault.Forbidden, "asking about another user's access needs OWNER permission")
	case aboutOther:
		user = *named
	}

	explained, err := model.Load(of.Siblings, user, func(ids []uuid.UUID) (explanation, error) {
		return explain(ctx, ids, user, aboutOther)
	})
	if err != nil {
		return nil, err
	}

	var paths []*model.AccessPath
	for _, held := range explained.shares[of.ID] {
		for _, via := range explained.routes.to(held.grantee) {
			if err := engine.PayFor(ctx, max(len(via), 1)); err != nil {
				return nil, err
			}
			paths = append(paths, &model.AccessPath{Share: held.share, Via: via, Holder: held.holder, Holders: explained.holders, IsOfRow: isOfRow})
		}
	}
	return paths, nil
}

func explain(ctx context.Context, ids []uuid.UUID, user uuid.UUID, aboutOther bool) (explanation, error) {
	tx := engine.Tx(ctx)
	if aboutOther {
		found, err := tx.Principal(ctx, user, db.User)
		if err != nil {
			return explanation{}, err
		}
		if found == nil {
			return explanation{}, fault.New(fault.NotFound, "no such user")
		}
	}
	links, err := tx.Links(ctx, user)
	if err != nil {
		return explanation{}, err
	}

	groups := &model.Siblings{}
	explained := explanation{routes: newRoutes(user, links, groups), shares: map[uuid.UUID][]explainedShare{}, holders: &model.Siblings{}}
	grantees := slices.AppendSeq([]uuid.UUID{user, db.PublicID}, maps.Keys(explained.routes.groups))
	rows, err := tx.SharesWith(ctx, ids, grantees, !aboutOther)
	for id, shares := range rows {
		for _, row := range shares {
			explained.shares[id] = append(explained.shares[id], explainedShare{row.Grantee.ID, toShare(row.Share, groups), row.From})
			if row.From.Valid {
				explained.holders.Add(row.From.UUID)
			}
		}
	}
	return explained, err
}

func (accessPathResolver) From(ctx context.Context, path *model.AccessPath) (model.Shareable, error) {
	if !path.Holder.Valid {
		return nil, nil
	}
	if path.IsOfRow {
		return holderOf(ctx, path, sharingsByID)
	}
	return holderOf(ctx, path, itemsByID)
}

func holderOf[Holder model.Shareable](
	ctx context.Context, path *model.AccessPath, read func(context.Context, []uuid.UUID) (map[uuid.UUID]Holder, error),
) (model.Shareable, error) {
	holders, err := model.Load(path.Holders, keyOfField(ctx), func(ids []uuid.UUID) (map[uuid.UUID]Holder, error) { return read(ctx, ids) })
	if holder, found := holders[path.Holder.UUID]; found {
		return holder, err
	}
	return nil, err
}
