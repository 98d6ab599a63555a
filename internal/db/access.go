package db

import (
	"context"

	"github.com/google/uuid"
	"github.com/jackc/pgx/v5"
)

// Link says that Member, a user or a group, is in Group.
type Link struct {
	Member uuid.UUID
	Group  Principal
}

// The walk visits each group once, so it is linear in the links. The policy
// shows only links into the caller's own groups, so it stops at any other.
const linksSQL = `with recursive
	by_token as (select id from rowgate.groups where $1 = rowgate.caller_id() and id = any ((select rowgate.claimed_ids())::uuid[])),
	reached (id) as (
		(select $1::uuid union select id from by_token)
		union
		select m.group_id from reached, lateral (select group_id from rowgate.memberships where member_id = reached.id offset 0) m),
	links as (
		select $1 as member_id, id as group_id from by_token
		union
		select m.* from reached, lateral (select member_id, group_id from rowgate.memberships where member_id = reached.id offset 0) m),
	named as materialized (select id, (select name from rowgate.find_principal(id)) from reached)
	select links.member_id, named.id, named.name from links join named on named.id = links.group_id order by 2, 1`

// Links returns the memberships that lead from a user up through groups, as far as the caller may see them.
func (tx *Tx) Links(ctx context.Context, user uuid.UUID) ([]Link, error) {
	var links []Link
	err := tx.send(ctx, execute(linksSQL, key(user)).forEach(func(row pgx.Rows) error {
		link := Link{Group: Principal{Kind: Group}}
		if err := row.Scan(idTarget(&link.Member), idTarget(&link.Group.ID), &link.Group.Name); err != nil {
			return err
		}
		links = append(links, link)
		return tx.charge(rowOverhead)
	}))
	return links, err
}

// SharesWith returns each item's shares with any of the grantees, highest permission first.
func (tx *Tx) SharesWith(ctx context.Context, items, grantees []uuid.UUID) (map[uuid.UUID][]Share, error) {
	shares := make(map[uuid.UUID][]Share, len(items))
	return shares, tx.send(ctx, execute(`select found.* from unnest((select $1::uuid[])) item, lateral (
		select `+shareColumns+` from rowgate.shares s
		where s.item_id = item and s.principal_id = any ((select $2::uuid[])::uuid[]) order by s.permission desc, s.principal_id) found`,
		keys(items), keys(grantees),
	).forEach(func(row pgx.Rows) error {
		var item uuid.UUID
		share, err := scanShare(row, &item)
		if err != nil {
			return err
		}
		shares[item] = append(shares[item], share)
		return tx.charge(rowOverhead)
	}))
}
