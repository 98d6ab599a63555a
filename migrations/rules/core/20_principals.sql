-- Whoever an item can be shared with, and who is in which group.
--
-- principals (id, kind, name, subject, email, issuer_managed, created_by, link_hash, pending)
--   A user, a group, an invitation, a link or the public. Only a user has a subject or
--   an email. An invitation's name is its address. An issuer-managed group is named by
--   tokens' roles, and has no admins and no stored members. A user is pending from being
--   named until they first sign in.
-- memberships (group_id, member_id, member_kind, admin)
--   A member is a user, a group or an invitation. A group is never an admin.

-- Every link's id is a version 8 UUID, which spares other ids a look-up.
create or replace function rowgate_private.may_be_link(principal uuid) returns boolean
language sql immutable parallel safe
return get_byte(uuid_send(principal), 6) >> 4 = 8;

-- The link that this request carries, if there is such a link. The setting holds a
-- hash of the secret, and the table a hash of that, so neither gives away the one before.
-- Definer: nobody may read the hashes.
create or replace function rowgate.link_id() returns uuid
language plpgsql stable security definer set search_path = pg_catalog, pg_temp as $$
begin
  return (select id from rowgate.principals where link_hash = sha256(convert_to(current_setting('rowgate.link', true), 'UTF8')));
end
$$;

-- The user, the public, the request's link, the groups named in the claims, and the
-- groups those have joined. Call it as (select ...) so that it runs once per statement.
-- Definer: the policies of the tables it reads depend on it.
create or replace function rowgate.caller_principals() returns uuid[]
language plpgsql stable security definer
set search_path = pg_catalog, pg_temp set plan_cache_mode = force_generic_plan as $$
declare
  claimed uuid[] := rowgate.claimed_ids();
  anyones uuid[] := array[rowgate.public_id()];
  groups uuid[];
begin
  if current_setting('rowgate.link', true) <> '' then
    anyones := array_remove(anyones || rowgate.link_id(), null);
  end if;
  if claimed[1] is null then
    return anyones;
  elsif rowgate_private.may_be_link(claimed[1]) then
    -- Only its secret opens a link.
    if exists (select from rowgate.principals where id = claimed[1] and link_hash is not null) then
      return anyones;
    end if;
  end if;

  groups := array(select group_id from rowgate.memberships where member_id = claimed[1]);
  if cardinality(claimed) > 1 then
    groups := groups || array(select id from rowgate.principals where id = any (claimed[2:]) and kind = 'group');
  end if;

  if cardinality(groups) > 0 then
    if exists (select from rowgate.memberships where member_kind = 'group' and member_id = any (groups)) then
      groups := array(
        with recursive reached (id) as (
          select unnest(groups)
          union
          select link.group_id from reached, lateral (
            select group_id from rowgate.memberships where member_kind = 'group' and member_id = reached.id offset 0
          ) link
        )
        select id from reached);
    end if;
  end if;
  return claimed[1] || anyones || groups;
end
$$;

-- The kind of a principal that is named as `owner` names one, and its name if it is a role.
create or replace function rowgate_private.pending_kind(given text) returns rowgate.principal_kind
language sql immutable parallel safe
return case when starts_with(given, 'group:') then 'group'::rowgate.principal_kind else 'user'::rowgate.principal_kind end;

create or replace function rowgate_private.pending_role(given text) returns text
language sql immutable parallel safe
return case when starts_with(given, 'group:') then substr(given, 7) end;

-- The principals that are not stored yet, and so far only own protected rows. One comes once for each of its rows.
create or replace view rowgate_private.pending_principals as
  select principal_id as id, rowgate_private.pending_kind(pending_name) as kind, rowgate_private.pending_role(pending_name) as name,
    case when not starts_with(pending_name, 'group:') then pending_name end as subject, starts_with(pending_name, 'group:') as issuer_managed
  from rowgate.grants where pending_name is not null and (select true from rowgate.principals where id = principal_id) is null;

-- Definer: no policy can say "by exact id, but not listable".
create or replace function rowgate_private.describe_principal(principal uuid)
returns table (kind rowgate.principal_kind, name text, issuer_managed boolean)
language plpgsql stable security definer rows 1 set search_path = pg_catalog, pg_temp as $$
begin
  return query select p.kind, p.name, p.issuer_managed from rowgate.principals p where p.id = principal;
  if not found then
    return query select p.kind, p.name, p.issuer_managed from rowgate_private.pending_principals p where p.id = principal limit 1;
  end if;
end
$$;

-- A user or a group, by exact id, for a signed-in caller.
create or replace function rowgate.find_principal(principal uuid)
returns table (id uuid, kind rowgate.principal_kind, name text, issuer_managed boolean)
language sql stable
begin atomic
  select principal, found.* from rowgate_private.describe_principal(principal) found
  where found.kind in ('user', 'group') and (select rowgate.caller_id()) is not null;
end;

create or replace view rowgate_private.administered_groups as
  select group_id from rowgate.memberships where member_id = (select rowgate.caller_id()) and admin;

create or replace view rowgate_private.stored_principals as select id, kind from rowgate.principals;

create or replace function rowgate_private.caller_is_user() returns boolean
language plpgsql stable security definer set search_path = pg_catalog, pg_temp as $$
begin
  if exists (select from rowgate.principals where id = rowgate.caller_id() and kind = 'user') then
    return true;
  end if;
  return exists (select from rowgate_private.pending_principals where id = rowgate.caller_id() and kind = 'user');
end
$$;

alter table rowgate.principals enable row level security;

create policy select_member on rowgate.principals for select to rowgate_app
  using (id = any ((select rowgate.caller_principals())::uuid[]));

-- Lets INSERT ... RETURNING show a new group, whose first membership is yet to
-- be written. No stored row passes.
create policy select_inserter on rowgate.principals for select to rowgate_app
  using (created_by = (select rowgate.caller_id())
    and (select stored.id from rowgate_private.stored_principals stored where stored.id = principals.id) is null);

create policy insert_user on rowgate.principals for insert to rowgate_app
  with check (kind = 'group' and created_by = (select rowgate.caller_id()) and (select rowgate_private.caller_is_user()));

create policy update_admin on rowgate.principals for update to rowgate_app
  using      (id in (select group_id from rowgate_private.administered_groups))
  with check (id in (select group_id from rowgate_private.administered_groups));

create policy delete_admin on rowgate.principals for delete to rowgate_app
  using (id in (select group_id from rowgate_private.administered_groups));

grant select (id, kind, name, email, issuer_managed), insert (name), update (name), delete
  on rowgate.principals to rowgate_app;

-- The caller's groups. Insert here to create one.
create or replace view rowgate.groups with (security_invoker) as
  select id, name, issuer_managed from rowgate.principals where kind = 'group';
grant select, insert (name), update (name), delete on rowgate.groups to rowgate_app;

alter table rowgate.memberships enable row level security;

-- An invitation is an address, which only admins may read.
create policy select_member on rowgate.memberships for select to rowgate_app
  using (group_id = any ((select rowgate.caller_principals())::uuid[])
    and (member_kind <> 'invitation' or group_id in (select group_id from rowgate_private.administered_groups)));

create policy insert_admin on rowgate.memberships for insert to rowgate_app
  with check (group_id in (select group_id from rowgate_private.administered_groups)
    and (member_kind is distinct from 'group' or member_id in (select group_id from rowgate_private.administered_groups)));

create policy update_admin on rowgate.memberships for update to rowgate_app
  using      (group_id in (select group_id from rowgate_private.administered_groups))
  with check (group_id in (select group_id from rowgate_private.administered_groups));

-- A group leaves another through one of its own admins.
create policy delete_admin_or_leaver on rowgate.memberships for delete to rowgate_app
  using (member_id = (select rowgate.caller_id())
    or group_id in (select group_id from rowgate_private.administered_groups)
    or member_id in (select group_id from rowgate_private.administered_groups));

grant select, insert (group_id, member_id, admin), update (admin), delete on rowgate.memberships to rowgate_app;

-- Memberships with the members' names.
create or replace view rowgate.members with (security_invoker) as
  select m.group_id, m.member_id, m.member_kind, m.admin,
    (select name from rowgate_private.describe_principal(m.member_id)) as member_name
  from rowgate.memberships m;

create or replace function rowgate.administers(group_id uuid) returns boolean
language plpgsql stable as $$
begin
  return exists (
    select from rowgate.memberships m
    where m.group_id = administers.group_id and m.member_id = rowgate.caller_id() and m.admin);
end
$$;

grant select on rowgate.members, rowgate_private.administered_groups, rowgate_private.stored_principals to rowgate_app;
grant execute on function rowgate.caller_principals, rowgate.link_id, rowgate.find_principal, rowgate.administers,
  rowgate_private.may_be_link, rowgate_private.describe_principal, rowgate_private.caller_is_user to rowgate_app;
