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

// ReachingShare is a share of an item, or of the ancestor From.
type ReachingShare struct {
	Share
	From uuid.NullUUID
}

const sharesWithSQL = `select found.* from unnest((select $1::uuid[])) item, lateral (
	select item, s.principal_id, s.principal_kind::text, s.principal_name, s.permission::text, s.expires_at, s.pending_subject, nullif(s.item_id, item)
	from (
		select *, 0 as place from rowgate.shares where item_id = item
		union all
		select *, row_number() over () from (
			select * from rowgate.shares_above(item, only_owned => not $3)
			where principal_id = any ((select $2::uuid[] || case when $3 then rowgate.link_id() end)::uuid[])) above
	) s
	where s.principal_id = any ((select $2::uuid[] || case when $3 then rowgate.link_id() end)::uuid[])
	order by s.permission desc, s.place, s.principal_id) found`

// SharesWith returns the shares with any of the grantees that reach each item, highest permission first.
// For the caller's own grantees that includes the request's link, and every visible ancestor. For
// another's it includes only the ancestors that the caller owns.
func (tx *Tx) SharesWith(ctx context.Context, items, grantees []uuid.UUID, callersOwn bool) (map[uuid.UUID][]ReachingShare, error) {
	shares := make(map[uuid.UUID][]ReachingShare, len(items))
	return shares, tx.send(ctx, execute(sharesWithSQL, keys(items), keys(grantees), callersOwn).forEach(func(row pgx.Rows) error {
		var (
			item  uuid.UUID
			found ReachingShare
			err   error
		)
		if found.Share, err = scanShare(row, &item, &found.From); err != nil {
			return err
		}
		shares[item] = append(shares[item], found)
		return tx.charge(rowOverhead)
	}))
}
