package transfer

// The lock keeps anything new from naming the user. An operator may know only
// their id, so that is accepted for a subject.
const lockUserSQL = `select id, rowgate.invitation_id(email) from rowgate.principals
	where id = $1 and kind = 'user' and (subject = $2 or id::text = $2) for update`

// lockingSteps take their turn at everything concerned, in the order that a
// sign-in does. Until then, another owner or admin could be leaving too.
var lockingSteps = []string{
	`select from rowgate.principals where id = @invitation and kind = 'invitation' for update`,
	`select rowgate_private.lock_principals(array(select group_id from rowgate.memberships where member_id in (@user, @invitation)))`,
	`select rowgate_private.lock_items(array(
		select item_id from rowgate.grants where principal_id in (@user, @invitation)
		union select id from rowgate_private.all_items where @user in (created_by, updated_by)))`,
}

const (
	holdingsSQL = `select 'group', id, coalesce(name, ''), 0 from rowgate.memberships own join rowgate.principals on id = group_id
		where member_id = $1 and admin and not exists (
			select from rowgate.memberships where group_id = own.group_id and member_id <> $1 and admin and member_kind = 'user')
		union all
		select case when i.table_id is null then 'item' else 'row' end, i.id,
			coalesce((select left(value, 61) from rowgate_private.all_items where id = i.id), rowgate_private.describe_row(i.id)),
			case when i.table_id is null then (select count(*) from rowgate.ancestry where ancestor_id = i.id)
				else (select count(*) from rowgate_private.rows_inside(i.table_id, i.id, 2147483647)) end
		from rowgate.grants own join rowgate_private.shareables i on i.id = item_id
		where principal_id = $1 and permission = 'owner' and i.parent_id is null and not exists (
			select from rowgate_private.lasting_owners other where other.item_id = own.item_id and other.principal_id <> $1)
		order by 1, 2`

	stillNamedSQL = `select array_agg(name order by id) from rowgate.tables where id in (select table_id from rowgate.shared_rows where named_owner = $1)`

	handOverItemsSQL = `insert into rowgate.grants (item_id, principal_id, permission) select unnest($2::uuid[]), $1, 'owner'
		on conflict (item_id, principal_id) do update set permission = 'owner', expires_at = null`

	handOverGroupsSQL = `insert into rowgate.memberships (group_id, member_id, admin) select unnest($2::uuid[]), $1, true
		on conflict (group_id, member_id) do update set admin = true`
)

// The ids of the user's addresses. Former ones show only in history: claiming an
// invitation ends it and shares with the claimant, in one moment and in their name.
const addressesSQL = `select array(
	select $2::uuid where $2 is not null
	union
	select ended.grantee_id from rowgate.history ended join rowgate.history claimed using (item_id, at, actor_id)
	where actor_id = $1 and ended.action = 'unshared' and ended.grantee_kind = 'invitation' and ended.grantee_id is not null
		and claimed.action = 'shared' and claimed.grantee_id = $1)`

// erasingSteps end with history and changes, since the steps before them write there.
var erasingSteps = []string{
	`update rowgate_private.all_items set updated_by = null where updated_by = @user`,
	// This keeps the next write to such a row from bringing the user back.
	`update rowgate.shared_rows set named_owner = rowgate.public_id(), former_permission = null where named_owner = @user`,
	// Cascades remove shares, memberships and idempotency keys, and clear created_by.
	`delete from rowgate.principals where id = @invitation and kind = 'invitation'`,
	`delete from rowgate.principals where id = @user`,

	`update rowgate.history set actor_id = nullif(actor_id, @user),
		grantee_id = case when grantee_id <> all (@traces) then grantee_id end,
		grantee_label = case when grantee_id <> all (@traces) then grantee_label end
	where actor_id = @user or grantee_id = any (@traces)`,

	// The rows stay, since other subscribers are waiting for them.
	`update rowgate_private.changes set
		principals = array(select id from unnest(principals) id where id <> all (@traces)),
		others = nullif(array(select id from unnest(others) id where id <> all (@traces)), '{}')
	where principals && @traces or others && @traces`,
}
