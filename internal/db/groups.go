package db

import (
	"context"

	"github.com/google/uuid"
	"github.com/jackc/pgx/v5"

	"rowgate/internal/common/fault"
)

var groupsQuery = listQuery[Principal]{
	// OFFSET 0 keeps the planner from walking every principal in id order.
	entriesSQL: `select ($1::uuid[])[1], id, name from (select id, name from rowgate.groups offset 0) g
		where id >= $2 order by id limit $3`,
	earlierSQL: `select ($1::uuid[])[1] from rowgate.groups having count(*) filter (where (id >= $2) is not true) > 0`,
	scan: func(row pgx.Rows, viewer *uuid.UUID) (Principal, error) {
		group := Principal{Kind: Group}
		err := row.Scan(idTarget(viewer), idTarget(&group.ID), &group.Name)
		return group, err
	},
}

// Groups lists the groups that the signed-in caller is in, which are all that the policy shows.
func (tx *Tx) Groups(ctx context.Context, window Window) (List[Principal], error) {
	lists, err := groupsQuery.load(ctx, tx, []uuid.UUID{tx.caller.ID}, window.start(), window.Size, window.After.Valid)
	return lists[tx.caller.ID], err
}

// CountGroups counts what Groups lists.
func (tx *Tx) CountGroups(ctx context.Context) (int, error) {
	var count int
	err := tx.send(ctx, execute(`select count(*) from rowgate.groups`).into(&count))
	return count, err
}

// CreateGroup makes a group with the caller as its first member and admin.
func (tx *Tx) CreateGroup(ctx context.Context, name string) (*Principal, error) {
	group := Principal{Kind: Group}
	err := tx.send(ctx, execute(`insert into rowgate.groups (name) values ($1) returning id, name`, name).
		into(idTarget(&group.ID), &group.Name))
	return &group, err
}

// RenameGroup sets a group's name. Only admins pass the policy.
func (tx *Tx) RenameGroup(ctx context.Context, id uuid.UUID, name string) (*Principal, error) {
	return tx.changeGroup(ctx, id, execute(`update rowgate.groups set name = $2 where id = $1`, key(id), name))
}

// DeleteGroup removes a group with its memberships and shares. Only admins pass the policy.
func (tx *Tx) DeleteGroup(ctx context.Context, id uuid.UUID) error {
	_, err := tx.changeGroup(ctx, id, execute(`delete from rowgate.groups where id = $1`, key(id)))
	return err
}

func (tx *Tx) changeGroup(ctx context.Context, id uuid.UUID, change statement) (*Principal, error) {
	var (
		changed int64
		found   []*Principal
	)
	err := tx.send(ctx, change.counting(&changed), findPrincipal(id, &found))
	if err == nil && changed == 0 {
		err = whyNotAdmin(ofKind(found, Group), "only the group's admins may change it")
	}
	return ofKind(found, Group), err
}

// whyNotAdmin words a refusal. Any signed-in caller may look a group up by id, so only a missing one is NOT_FOUND.
func whyNotAdmin(group *Principal, rule string) error {
	switch {
	case group == nil:
		return errGroupNotFound
	case group.issuerManaged:
		return fault.New(fault.Forbidden, "this group comes from tokens' roles, and only their issuer can change it")
	default:
		return fault.New(fault.Forbidden, "%s", rule)
	}
}
