package db

import (
	"context"

	"github.com/google/uuid"
	"github.com/jackc/pgx/v5"
)

// Membership is one member of a group.
type Membership struct {
	Member Principal
	Admin  bool
}

var membersQuery = listQuery[Membership]{
	entriesSQL: `select page.* from unnest((select $1::uuid[])) parent, lateral (
		select group_id, member_id, member_kind::text, member_name, admin from rowgate.members
		where group_id = parent and member_id >= (select $2::uuid) order by member_id limit (select $3::int)) page`,
	earlierSQL: `select parent from unnest((select $1::uuid[])) parent
		where (select true from rowgate.members where group_id = parent and (member_id >= $2) is not true limit 1)`,
	scan: func(row pgx.Rows, group *uuid.UUID) (Membership, error) {
		var m Membership
		err := row.Scan(idTarget(group), idTarget(&m.Member.ID), &m.Member.Kind, &m.Member.Name, &m.Admin)
		return m, err
	},
}

// Members lists each group's direct members. The policy shows them to members only.
func (tx *Tx) Members(ctx context.Context, groups []uuid.UUID, window Window) (map[uuid.UUID]List[Membership], error) {
	return membersQuery.load(ctx, tx, groups, window.start(), window.Size, window.After.Valid)
}

// CountMembers counts what Members lists.
func (tx *Tx) CountMembers(ctx context.Context, groups []uuid.UUID) (map[uuid.UUID]int, error) {
	return tx.countEach(ctx, `rowgate.members where group_id`, groups)
}

// Waiting first, in a statement of its own, gives the write a snapshot from after the wait.
func lockMembership(group, member uuid.UUID) statement {
	return execute(`select rowgate.lock_membership($1, $2)`, key(group), key(member))
}

const upsertMembershipSQL = `insert into rowgate.memberships (group_id, member_id, admin) values ($1, $2, $3)
	on conflict (group_id, member_id) do update set admin = excluded.admin`

// AddMember adds a member, or sets its admin flag. Only admins pass the policy;
// to add a group, admins of both.
func (tx *Tx) AddMember(ctx context.Context, group uuid.UUID, who PrincipalRef, admin bool) (*Principal, error) {
	member, err := tx.resolve(ctx, who, true)
	if err != nil {
		return nil, err
	}
	var found []*Principal
	err = tx.send(ctx,
		lockMembership(group, member),
		findPrincipal(group, &found),
		execute(upsertMembershipSQL, key(group), key(member), admin))
	if isDenial(err) {
		err = whyNotAdmin(ofKind(found, Group), "only a group's admins may add members; to add a group, admins of both")
	}
	return ofKind(found, Group), err
}

// RemoveMember removes a member. The policy lets admins remove anyone, and anyone leave.
func (tx *Tx) RemoveMember(ctx context.Context, groupID uuid.UUID, who PrincipalRef) (*Principal, error) {
	member, err := tx.resolve(ctx, who, false)
	if err != nil {
		return nil, err
	}
	var (
		removed                            int64
		ofGroup, ofMember, inside, remains bool
		found                              []*Principal
	)
	err = tx.send(ctx,
		lockMembership(groupID, member),
		execute(`delete from rowgate.memberships where group_id = $1 and member_id = $2`, key(groupID), key(member)).counting(&removed),
		execute(`select rowgate.administers($1), rowgate.administers($2), exists (select from rowgate.groups where id = $1),
			exists (select from rowgate.memberships where group_id = $1 and member_id = $2)`, key(groupID), key(member)).
			into(&ofGroup, &ofMember, &inside, &remains),
		findPrincipal(groupID, &found))

	// No row removed is a success only when the member is known to be out already.
	switch group, leaving := ofKind(found, Group), member == tx.caller.ID; {
	case err != nil:
		return nil, err
	case group == nil || group.issuerManaged:
		return nil, whyNotAdmin(group, "")
	case removed > 0:
		return group, nil
	case leaving && inside && !remains:
		return nil, whyNotAdmin(group, "you are in this group through your token or another group, so there is no membership to end")
	case (ofGroup || ofMember || leaving) && !remains:
		return group, nil
	default:
		return nil, whyNotAdmin(group, "only a group's admins may remove other members")
	}
}
