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
		union select id from rowgate_private.all_items where created_by = @user))`,
}

const (
	holdingsSQL = `select 'group', id, coalesce(name, '') from rowgate.memberships own join rowgate.principals on id = group_id
		where member_id = $1 and admin and not exists (
			select from rowgate.memberships where group_id = own.group_id and member_id <> $1 and admin and member_kind = 'user')
		union all
		select 'item', i.id, left(value, 61) from rowgate.grants own join rowgate_private.all_items i on i.id = item_id
		where principal_id = $1 and permission = 'owner' and not exists (
			select from rowgate.grants g join rowgate.principals p on p.id = g.principal_id
			where g.item_id = own.item_id and p.id <> $1 and g.permission = 'owner' and g.expires_at is null and p.kind <> 'invitation')
		order by 1, 2`

	handOverItemsSQL = `insert into rowgate.grants (item_id, principal_id, permission) select unnest($2::uuid[]), $1, 'owner'
		on conflict (item_id, principal_id) do update set permission = 'owner', expires_at = null`

	handOverGroupsSQL = `insert into rowgate.memberships (group_id, member_id, admin) select unnest($2::uuid[]), $1, true
		on conflict (group_id, member_id) do update set admin = true`
)

// erasingSteps end with history, since the steps before it write there.
var erasingSteps = []string{
	// Cascades remove shares and memberships, and clear created_by.
	`delete from rowgate.principals where id = @invitation and kind = 'invitation'`,
	`delete from rowgate.principals where id = @user`,

	// Addresses that they had before show only here: claiming an invitation
	// ends it and shares with the claimant, in one moment and in their name.
	`with addresses as (
		select @invitation::uuid as id
		union
		select ended.grantee_id from rowgate.history ended join rowgate.history claimed using (item_id, at, actor_id)
		where actor_id = @user and ended.action = 'unshared' and ended.grantee_kind = 'invitation'
			and claimed.action = 'shared' and claimed.grantee_id = @user)
	update rowgate.history set grantee_id = null, grantee_label = null
	where grantee_kind = 'invitation' and grantee_id in (select id from addresses)`,

	`update rowgate.history set actor_id = nullif(actor_id, @user), grantee_id = nullif(grantee_id, @user)
	where actor_id = @user or grantee_id = @user`,
}
