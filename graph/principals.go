package graph

import (
	"context"

	"github.com/google/uuid"

	"rowgate/graph/model"
	"rowgate/internal/common/fault"
	"rowgate/internal/db"
	"rowgate/internal/engine"
)

func toGroup(row db.Principal, siblings *model.Siblings) *model.Group {
	siblings.Add(row.ID)
	return &model.Group{ID: row.ID, Name: row.Name, Siblings: siblings}
}

func toLoneGroup(row *db.Principal, err error) (*model.Group, error) {
	if row == nil || err != nil {
		return nil, err
	}
	return toGroup(*row, &model.Siblings{}), nil
}

func toUser(row *db.Principal) *model.User {
	if row == nil {
		return nil
	}
	return &model.User{ID: row.ID, Name: row.Name}
}

func toPrincipal(row db.Principal, groups *model.Siblings) model.Principal {
	switch row.Kind {
	case db.Group:
		return toGroup(row, groups)
	case db.Public:
		return &model.Public{ID: row.ID, Name: row.Name}
	case db.Invitation:
		return &model.Invitation{ID: row.ID, Name: row.Name}
	case db.ShareLink:
		return &model.ShareLink{ID: row.ID, Name: row.Name}
	default:
		return toUser(&row)
	}
}

// toRef reads the one field that was given.
func toRef(argument string, given model.Grantee) (db.PrincipalRef, error) {
	var refs []db.PrincipalRef
	for naming, id := range map[db.Naming]*uuid.UUID{db.ByUserID: given.User, db.ByGroupID: given.Group} {
		if id != nil {
			refs = append(refs, db.PrincipalRef{By: naming, ID: *id})
		}
	}
	for naming, name := range map[db.Naming]*string{db.BySubject: given.Subject, db.ByRole: given.Role, db.ByEmail: given.Email} {
		if name != nil {
			refs = append(refs, db.PrincipalRef{By: naming, Name: *name})
		}
	}
	if given.Public != nil {
		if !*given.Public {
			return db.PrincipalRef{}, fault.New(fault.BadUserInput, "%s.public must be true; to end a public share, call unshareItem", argument)
		}
		refs = append(refs, db.PrincipalRef{By: db.AsPublic})
	}
	if len(refs) != 1 {
		return db.PrincipalRef{}, fault.New(fault.BadUserInput, "%s must have exactly one field", argument)
	}
	return refs[0], nil
}

func findPrincipal(ctx context.Context, id uuid.UUID, kind db.PrincipalKind) (*db.Principal, error) {
	tx := engine.Tx(ctx)
	if tx.Caller() == nil {
		return nil, engine.ErrTokenNeeded
	}
	return tx.Principal(ctx, id, kind)
}

func (queryResolver) User(ctx context.Context, id uuid.UUID) (*model.User, error) {
	row, err := findPrincipal(ctx, id, db.User)
	return toUser(row), err
}

func (queryResolver) Group(ctx context.Context, id uuid.UUID) (*model.Group, error) {
	return toLoneGroup(findPrincipal(ctx, id, db.Group))
}

func (queryResolver) Node(ctx context.Context, id uuid.UUID) (model.Node, error) {
	item, principal, err := engine.Tx(ctx).Node(ctx, id, needsOf(ctx).item)
	switch {
	case err != nil || item == nil && principal == nil:
		return nil, err
	case item != nil:
		return toItem(item, nil)
	case principal.Kind == db.Group:
		return toLoneGroup(principal, nil)
	default:
		return toUser(principal), nil
	}
}

func (queryResolver) Viewer(ctx context.Context) (*model.Viewer, error) {
	tx := engine.Tx(ctx)
	if tx.Caller() == nil {
		return nil, nil
	}
	profile, err := tx.Profile(ctx)
	return &model.Viewer{ID: tx.Caller().ID, Name: profile.Name, Email: profile.Email}, err
}
