-- Who may do what to an item. Grants are the only truth about access: the write
-- policies here consult them under every strategy. The policy that filters items
-- for reading comes with the strategy.
--
-- items (id, created_at, updated_at, created_by, version, value, kind, data, parent_id, shares_visible, updated_by)
--   created_by and updated_by are records only: they give no access. updated_by is null until
--   the first edit. A new id starts with the time, so items made in one transaction, which
--   share created_at, sort in the order given.
-- grants (item_id, principal_id, permission, expires_at)
--   One for each item and principal, deleted with either. A permission is read, write
--   or owner, and includes those before it. The public only reads. A grant reaches its
--   item and all inside it, so sharing a folder of any size is one row.
--
-- Triggers keep these copies, to make reads fast:
--
-- items.ancestors         from the top down to the parent; null at the top
-- items.is_folder         it holds another item, or once did
-- ancestry                a row for each item and each of its ancestors
-- grants.on_folder        is_folder, so that a caller's folders are found without their other grants
-- item_created_at         in grants and ancestry, so that their items can be read in order
--
-- A row of a protected table is shared by the same rules. Its place in them is a row of
-- shared_rows, whose id stands wherever an item's does. Its grants have a table_id and no
-- item_created_at, which keeps them out of the way of items in the indexes. Its ancestors are not copied.

alter table rowgate.ancestry enable row level security;

-- Every item, under a name that no strategy changes.
create or replace view rowgate_private.all_items as
  select id, created_at, updated_at, created_by, version, value, kind, data, parent_id, shares_visible, ancestors, is_folder, updated_by
  from rowgate.items;

-- rowgate.items as the caller sees it, under an identity that no strategy changes.
create or replace view rowgate_private.visible_items with (security_invoker) as
  select id, created_at, updated_at, created_by, version, value, kind, data, parent_id, shares_visible, updated_by from rowgate.items;

-- What the rules about trees and shares need to know of an item or a row.
create or replace view rowgate_private.shareables as
  select id, null::integer as table_id, created_at, parent_id, ancestors, is_folder, is_folder as may_hold, shares_visible from rowgate.items
  union all
  select id, table_id, '-infinity'::timestamptz as created_at,
    (select above[cardinality(above)] from rowgate_private.row_ancestors(table_id, id) above) as parent_id,
    rowgate_private.row_ancestors(table_id, id) as ancestors, false as is_folder, false as may_hold, shares_visible
  from rowgate.shared_rows;

-- The grants in force that reach each item, with the ancestor that holds each inherited
-- one. A protected row has only its own here. now() is the transaction's start.
create or replace view rowgate_private.reaching_grants as
  select item_id, principal_id, permission, expires_at, null::uuid as from_id, item_created_at is not null as is_item from rowgate.grants
  where expires_at is null or expires_at > now()
  union all
  select a.item_id, g.principal_id, g.permission, g.expires_at, a.ancestor_id, g.table_id is null as is_item
  from rowgate.ancestry a join rowgate.grants g on g.item_id = a.ancestor_id
  where g.on_folder and (g.expires_at is null or g.expires_at > now());

-- Those that reach the caller. Without a user, a link's bearer only reads.
create or replace view rowgate_private.caller_grants as
  select item_id, principal_id,
    case when permission <> 'write' or (select rowgate.caller_id()) is not null then permission else 'read' end as permission,
    from_id, permission = 'owner' as is_owner, is_item
  from rowgate_private.reaching_grants
  where principal_id = any ((select rowgate.caller_principals())::uuid[]);

-- These two add what protected rows inherit. That is worked out row by row, so ask by id, or for items alone.
create or replace view rowgate_private.all_reaching_grants as
  select item_id, principal_id, permission, expires_at, from_id, is_item from rowgate_private.reaching_grants where is_item or from_id is null
  union all
  select r.id, g.principal_id, g.permission, g.expires_at, g.item_id, false as is_item
  from rowgate.shared_rows r, unnest(rowgate_private.row_ancestors(r.table_id, r.id)) holder join rowgate.grants g on g.item_id = holder
  where (g.expires_at is null or g.expires_at > now()) and exists (select from rowgate.tables where access = 'shared' and parent_id is not null);

create or replace view rowgate_private.all_caller_grants as
  select item_id, principal_id,
    case when permission <> 'write' or (select rowgate.caller_id()) is not null then permission else 'read' end as permission,
    permission = 'owner' as is_owner, is_item
  from rowgate_private.all_reaching_grants
  where principal_id = any ((select rowgate.caller_principals())::uuid[]);

-- The same, less what an operator's policy hides. The flags exist
-- because comparing an enum is not leakproof, and so stays outside a barrier.
create or replace view rowgate.held_shares with (security_invoker, security_barrier) as
  select g.item_id, g.principal_id, g.permission,
    g.permission >= 'write' as can_write,
    g.is_owner,
    g.principal_id = rowgate.public_id() as is_public,
    g.is_item
  from rowgate_private.all_caller_grants g
  where case when g.is_item then (select true from rowgate_private.visible_items i where i.id = g.item_id)
    else rowgate_private.passes_policies(rowgate_private.restricted_table_of(g.item_id), g.item_id) is not false end;

-- The most that the caller may do; null for a hidden item and a missing one alike.
-- It is called for row after row, so it names the item in rowgate.focus, which spares
-- the column strategy the caller's other folders. The setting can only narrow.
create or replace function rowgate.permission_on(item uuid) returns rowgate.permission
language plpgsql stable strict as $$
declare
  focus_before pg_catalog.text := coalesce(pg_catalog.current_setting('rowgate.focus', true), '');
  focus pg_catalog.text := pg_catalog.set_config('rowgate.focus', item::pg_catalog.text, true);
  held rowgate.permission := (select pg_catalog.max(permission) from rowgate.held_shares where item_id operator(pg_catalog.=) item);
begin
  focus := pg_catalog.set_config('rowgate.focus', focus_before, true);
  return held;
end
$$;

-- The same from grants alone. Called by a trigger that holds its locks, it reads them afresh.
create or replace function rowgate_private.granted_on(item uuid) returns rowgate.permission
language plpgsql strict set search_path = pg_catalog, pg_temp set plan_cache_mode = force_generic_plan as $$
begin
  return (select max(permission) from rowgate_private.all_caller_grants where item_id = item);
end
$$;

-- An owner may delete, and so may a writer of the parent.
create or replace function rowgate_private.may_delete(item uuid, parent uuid) returns boolean
language sql
return (rowgate_private.granted_on(parent) >= 'write' or rowgate_private.granted_on(item) = 'owner') is true;

-- Whether an operator's policy may hide an item from someone who holds it.
create or replace function rowgate_private.items_are_restricted() returns boolean
language plpgsql stable set search_path = pg_catalog, pg_temp as $$
begin
  return exists (select from pg_policy
    where polrelid in (to_regclass('rowgate.items'), to_regclass('rowgate.item_rows')) and not polpermissive and polcmd in ('r', '*'));
end
$$;

alter table rowgate.items enable row level security;

-- Inside a folder the creator gets no share, and so has what the folder gives them.
create policy insert_user on rowgate.items for insert to rowgate_app
  with check (created_by = (select rowgate.caller_id()) and (select rowgate_private.caller_is_user())
    and (parent_id is null
      or rowgate.permission_on(parent_id) >= case when shares_visible then 'owner' else 'write' end::rowgate.permission));

-- A move, and a change of shares_visible, need more than this: triggers see to that.
-- Postgres applies no SELECT policy to a write that reads no column, so
-- permission_on is here to keep such a write from what an operator's policy hides.
create policy update_writer on rowgate.items for update to rowgate_app
  using      ((select max(g.permission) from rowgate_private.caller_grants g where g.item_id = items.id) >= 'write'
    and ((select not rowgate_private.items_are_restricted()) or rowgate.permission_on(id) is not null))
  with check ((select max(g.permission) from rowgate_private.caller_grants g where g.item_id = items.id) >= 'write');

-- Its owner, or a writer of the folder that it is in.
create policy delete_owner on rowgate.items for delete to rowgate_app
  using (exists (
      select from rowgate_private.caller_grants g
      where g.item_id = items.id and (g.permission = 'owner' or g.permission = 'write' and g.from_id is not null))
    and ((select not rowgate_private.items_are_restricted())
      or case rowgate.permission_on(id) when 'owner' then true when 'write' then rowgate.permission_on(parent_id) >= 'write' end));

-- The id is not insertable: a duplicate key would reveal a hidden item.
create or replace procedure rowgate_private.allow_item_access(relation regclass, grantee regrole)
language plpgsql set search_path = pg_catalog, pg_temp as $$
begin
  execute format(
    'grant select (id, created_at, updated_at, created_by, version, value, kind, data, parent_id, shares_visible, updated_by),
       insert (value, kind, data, parent_id, shares_visible), update (value, kind, data, parent_id, shares_visible),
       delete on %s to %s', relation, grantee);
end
$$;
call rowgate_private.allow_item_access('rowgate.items', 'rowgate_app');

alter table rowgate.grants enable row level security;

create policy select_grantee on rowgate.grants for select to rowgate_app
  using (principal_id = any ((select rowgate.caller_principals())::uuid[])
    and (expires_at is null or expires_at > now())
    and case when table_id is null then (select true from rowgate_private.visible_items i where i.id = grants.item_id)
      else rowgate_private.passes_policies(rowgate_private.restricted_table_of(item_id), item_id) is not false end);

-- An item may have thousands of grants, and the next two policies would ask the same of each.
-- So a statement may name items in rowgate.listing, and they are asked about once. That changes no answer.
create or replace function rowgate_private.listed_and_owned() returns uuid[]
language plpgsql stable set plan_cache_mode = force_generic_plan as $$
declare
  listed pg_catalog.uuid[] := nullif(pg_catalog.current_setting('rowgate.listing', true), '');
begin
  if listed is null then
    return '{}';
  end if;
  return array(select item from pg_catalog.unnest(listed) item
    where (select true from rowgate.held_shares where item_id operator(pg_catalog.=) item and is_owner limit 1));
end
$$;

-- Owners also see lapsed grants, so that they can renew or remove them.
create policy select_owner on rowgate.grants for select to rowgate_app
  using (item_id = any ((select rowgate_private.listed_and_owned())::uuid[]) or exists (select from rowgate.held_shares h where h.item_id = grants.item_id and h.is_owner));

create or replace view rowgate_private.items_showing_shares as select id from rowgate_private.shareables where shares_visible;

-- Whether an item shows the caller this user's or group's share. The public and a link do not earn that.
create or replace function rowgate_private.shows_share(item uuid, grantee uuid) returns boolean
language sql stable
return exists (select from rowgate_private.items_showing_shares where id = item)
  and exists (select from rowgate.find_principal(grantee))
  and exists (select from rowgate.held_shares h, rowgate.find_principal(h.principal_id) where h.item_id = item);

-- The first look at the view only spares most rows the call.
create policy select_fellow on rowgate.grants for select to rowgate_app
  using ((expires_at is null or expires_at > now())
    and (select true from rowgate_private.items_showing_shares i where i.id = grants.item_id)
    and case when item_id = any (array(
      select id from rowgate_private.items_showing_shares
      where id = any (nullif(current_setting('rowgate.listing', true), '')::uuid[]) and rowgate_private.shows_share(id, rowgate.caller_id())))
    then exists (select from rowgate.find_principal(principal_id))
    else rowgate_private.shows_share(item_id, principal_id) end);

create policy insert_owner on rowgate.grants for insert to rowgate_app
  with check (rowgate.permission_on(item_id) = 'owner');

create policy update_owner on rowgate.grants for update to rowgate_app
  using      (rowgate.permission_on(item_id) = 'owner')
  with check (rowgate.permission_on(item_id) = 'owner');

create policy delete_owner_or_grantee on rowgate.grants for delete to rowgate_app
  using (exists (
    select from rowgate.held_shares h
    where h.item_id = grants.item_id
      and (h.is_owner or h.principal_id = grants.principal_id and h.principal_id = (select rowgate.caller_id()))));

grant select (item_id, principal_id, permission, expires_at, table_id), insert (item_id, principal_id, permission, expires_at),
  update (permission, expires_at), delete on rowgate.grants to rowgate_app;

create or replace view rowgate_private.pending_users as
  select id, subject from rowgate.principals where pending union all select id, subject from rowgate_private.pending_principals;

-- The grants in force, with the grantees' names. Owners also see the subject of a user who has never signed in.
create or replace view rowgate.shares with (security_invoker) as
  select g.item_id, g.principal_id, g.permission, g.expires_at,
    (select kind from rowgate_private.describe_principal(g.principal_id)) as principal_kind,
    (select name from rowgate_private.describe_principal(g.principal_id)) as principal_name,
    (select subject from rowgate_private.pending_users
      where id = g.principal_id and case when id is not null then rowgate.permission_on(g.item_id) = 'owner' end limit 1) as pending_subject
  from rowgate.grants g
  where g.expires_at is null or g.expires_at > now();

grant select on rowgate.held_shares, rowgate.shares, rowgate_private.visible_items, rowgate_private.caller_grants, rowgate_private.all_caller_grants,
  rowgate_private.items_showing_shares, rowgate_private.pending_users to rowgate_app;
grant execute on function rowgate.permission_on, rowgate_private.shows_share, rowgate_private.listed_and_owned,
  rowgate_private.items_are_restricted to rowgate_app;

-- An item at the top must have one of these.
create or replace view rowgate_private.lasting_owners as
  select g.item_id, g.principal_id from rowgate.grants g
  where g.permission = 'owner' and g.expires_at is null
    and (select p.kind from rowgate.principals p where p.id = g.principal_id) is distinct from 'invitation';
