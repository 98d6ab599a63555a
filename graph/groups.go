package graph

import (
	"context"

	"github.com/google/uuid"

	"rowgate/graph/model"
	"rowgate/internal/db"
	"rowgate/internal/engine"
)

var groupListing = listing[db.Principal, *model.Group]{
	kind: groupCursor,
	key:  func(row db.Principal) []byte { return row.ID[:] },
	node: toGroup,
}

var memberListing = listing[db.Membership, *model.Membership]{
	kind: memberCursor,
	key:  func(row db.Membership) []byte { return row.Member.ID[:] },
	node: func(row db.Membership, groups *model.Siblings) *model.Membership {
		return &model.Membership{Member: toPrincipal(row.Member, groups), Admin: row.Admin}
	},
}

func (viewerResolver) Groups(ctx context.Context, viewer *model.Viewer, first *int, after *string) (*model.GroupConnection, error) {
	window, err := windowOf(groupCursor, first, after)
	if err != nil {
		return nil, err
	}
	list, err := engine.Tx(ctx).Groups(ctx, window)
	pages := groupListing.connections(nil, []uuid.UUID{viewer.ID}, map[uuid.UUID]db.List[db.Principal]{viewer.ID: list})
	return &model.GroupConnection{Connection: pages[viewer.ID]}, err
}

func (groupConnectionResolver) TotalCount(ctx context.Context, _ *model.GroupConnection) (int, error) {
	return engine.Tx(ctx).CountGroups(ctx)
}

func (groupResolver) Members(ctx context.Context, group *model.Group, first *int, after *string) (*model.MembershipConnection, error) {
	window, err := windowOf(memberCursor, first, after)
	if err != nil {
		return nil, err
	}
	page, err := memberListing.page(group.ID, group.Siblings, window.Size, after,
		func(groups []uuid.UUID) (map[uuid.UUID]db.List[db.Membership], error) {
			return engine.Tx(ctx).Members(ctx, groups, window)
		})
	return &model.MembershipConnection{Connection: page}, err
}

func (membershipConnectionResolver) TotalCount(ctx context.Context, members *model.MembershipConnection) (int, error) {
	return memberListing.total(ctx, members.Connection, engine.Tx(ctx).CountMembers)
}

func (mutationResolver) CreateGroup(ctx context.Context, name string) (*model.Group, error) {
	return toLoneGroup(engine.Tx(ctx).CreateGroup(ctx, name))
}

func (mutationResolver) RenameGroup(ctx context.Context, id uuid.UUID, name string) (*model.Group, error) {
	return toLoneGroup(engine.Tx(ctx).RenameGroup(ctx, id, name))
}

func (mutationResolver) DeleteGroup(ctx context.Context, id uuid.UUID) (uuid.UUID, error) {
	return id, engine.Tx(ctx).DeleteGroup(ctx, id)
}

func memberRef(member model.Member) (db.PrincipalRef, error) {
	return toRef("member", model.Grantee{User: member.User, Group: member.Group, Subject: member.Subject, Email: member.Email})
}

func (mutationResolver) AddGroupMember(ctx context.Context, groupID uuid.UUID, member model.Member, admin bool) (*model.Group, error) {
	who, err := memberRef(member)
	if err != nil {
		return nil, err
	}
	return toLoneGroup(engine.Tx(ctx).AddMember(ctx, groupID, who, admin))
}

func (mutationResolver) RemoveGroupMember(ctx context.Context, groupID uuid.UUID, member model.Member) (*model.Group, error) {
	who, err := memberRef(member)
	if err != nil {
		return nil, err
	}
	return toLoneGroup(engine.Tx(ctx).RemoveMember(ctx, groupID, who))
}
