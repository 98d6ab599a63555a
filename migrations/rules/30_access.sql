-- Who may do what to an item. Grants are the only truth about access: the write
-- policies here consult them under every strategy. The policy that filters items
-- for reading comes with the strategy.
--
-- items (id, created_at, updated_at, created_by, version, value, kind, data)
--   created_by is a record only: it gives no access. A new id starts with the time, so
--   items made in one transaction, which share created_at, sort in the order given.
-- grants (item_id, principal_id, permission, expires_at, item_created_at)
--   One for each item and principal, deleted with either. A permission is read,
--   write or owner, and includes those before it. The public only reads.
--   item_created_at is a copy, so that a principal's items can be read in order.

-- Every item, under a name that no strategy changes.
create or replace view rowgate_private.all_items as
  select id, created_at, updated_at, created_by, version, value, kind, data from rowgate.items;

-- rowgate.items as the caller sees it, under an identity that no strategy changes.
create or replace view rowgate_private.visible_items with (security_invoker) as
  select id, created_at, updated_at, created_by, version, value, kind, data from rowgate.items;

-- The grants in force that reach the caller. now() is the transaction's start.
create or replace view rowgate_private.caller_grants as
  select item_id, principal_id, permission from rowgate.grants
  where principal_id = any ((select rowgate.caller_principals())::uuid[])
    and (expires_at is null or expires_at > now());

-- The same, less the items that an operator's policy hides. The flags exist
-- because comparing an enum is not leakproof, and so stays outside a barrier.
create or replace view rowgate.held_shares with (security_invoker, security_barrier) as
  select g.item_id, g.principal_id, g.permission,
    g.permission >= 'write' as can_write,
    g.permission = 'owner' as is_owner,
    g.principal_id = rowgate.public_id() as is_public
  from rowgate_private.caller_grants g
  where (select true from rowgate_private.visible_items i where i.id = g.item_id);

-- The most that the caller may do; null for a hidden item and a missing one alike.
create or replace function rowgate.permission_on(item uuid) returns rowgate.permission
language plpgsql stable as $$
begin
  return (select max(permission) from rowgate.held_shares where item_id = item);
end
$$;

alter table rowgate.items enable row level security;

create policy insert_user on rowgate.items for insert to rowgate_app
  with check (created_by = (select rowgate.caller_id()) and (select rowgate_private.caller_is_user()));

-- Postgres applies no SELECT policy to a write that reads no column, so
-- permission_on is here to keep such a write from what an operator's policy hides.
create policy update_writer on rowgate.items for update to rowgate_app
  using      ((select max(g.permission) from rowgate_private.caller_grants g where g.item_id = items.id) >= 'write'
    and rowgate.permission_on(id) is not null)
  with check ((select max(g.permission) from rowgate_private.caller_grants g where g.item_id = items.id) >= 'write');

create policy delete_owner on rowgate.items for delete to rowgate_app
  using (exists (select from rowgate_private.caller_grants g where g.item_id = items.id and g.permission = 'owner')
    and rowgate.permission_on(id) is not null);

-- The id is not insertable: a duplicate key would reveal a hidden item.
create or replace procedure rowgate_private.allow_item_access(relation regclass, grantee regrole)
language plpgsql set search_path = pg_catalog, pg_temp as $$
begin
  execute format(
    'grant select (id, created_at, updated_at, created_by, version, value, kind, data),
       insert (value, kind, data), update (value, kind, data), delete on %s to %s', relation, grantee);
end
$$;
call rowgate_private.allow_item_access('rowgate.items', 'rowgate_app');

alter table rowgate.grants enable row level security;

create policy select_grantee on rowgate.grants for select to rowgate_app
  using (principal_id = any ((select rowgate.caller_principals())::uuid[])
    and (expires_at is null or expires_at > now())
    and (select true from rowgate_private.visible_items i where i.id = grants.item_id));

-- Owners also see lapsed grants, so that they can renew or remove them.
create policy select_owner on rowgate.grants for select to rowgate_app
  using (exists (select from rowgate.held_shares h where h.item_id = grants.item_id and h.is_owner));

create policy insert_owner on rowgate.grants for insert to rowgate_app
  with check (exists (select from rowgate.held_shares h where h.item_id = grants.item_id and h.is_owner));

create policy update_owner on rowgate.grants for update to rowgate_app
  using      (exists (select from rowgate.held_shares h where h.item_id = grants.item_id and h.is_owner))
  with check (exists (select from rowgate.held_shares h where h.item_id = grants.item_id and h.is_owner));

create policy delete_owner_or_grantee on rowgate.grants for delete to rowgate_app
  using (exists (
    select from rowgate.held_shares h
    where h.item_id = grants.item_id
      and (h.is_owner or h.principal_id = grants.principal_id and h.principal_id = (select rowgate.caller_id()))));

grant select (item_id, principal_id, permission, expires_at), insert (item_id, principal_id, permission, expires_at),
  update (permission, expires_at), delete on rowgate.grants to rowgate_app;

-- The grants in force, with the grantees' names.
create or replace view rowgate.shares with (security_invoker) as
  select g.item_id, g.principal_id, g.permission, g.expires_at,
    (select kind from rowgate_private.describe_principal(g.principal_id)) as principal_kind,
    (select name from rowgate_private.describe_principal(g.principal_id)) as principal_name
  from rowgate.grants g
  where g.expires_at is null or g.expires_at > now();

grant select on rowgate.held_shares, rowgate.shares, rowgate_private.visible_items, rowgate_private.caller_grants
  to rowgate_app;
grant execute on function rowgate.permission_on to rowgate_app;
