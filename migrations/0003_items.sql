-- Items and their grants. Grants are the only truth about access: the write
-- policies here consult them under every strategy. The policy that filters
-- items for reading comes with the strategy.

-- +goose Up
-- +goose StatementBegin
create table rowgate.items (
  id uuid primary key default gen_random_uuid(),
  created_at timestamptz not null default now(),
  updated_at timestamptz not null default now(),
  -- A record only: it gives no access.
  created_by uuid default rowgate.caller_id() references rowgate.principals on delete set null,
  version integer not null default 1,
  value text not null,
  kind text,
  data jsonb,
  constraint items_by_time unique (created_at, id)
);
create index items_by_creator on rowgate.items (created_by);

create table rowgate.grants (
  item_id uuid not null,
  principal_id uuid not null references rowgate.principals on delete cascade,
  -- Copied from the item by a trigger, so that a principal's items can be read in order.
  item_created_at timestamptz not null,
  permission rowgate.permission not null default 'read',
  expires_at timestamptz constraint expiry_has_four_digit_year check (expires_at < '10000-01-01 00:00+00'),
  primary key (item_id, principal_id),
  constraint grants_item_fkey foreign key (item_created_at, item_id)
    references rowgate.items (created_at, id) on update cascade on delete cascade,
  constraint public_only_reads check (principal_id <> rowgate.public_id() or permission = 'read')
);
create index grants_by_principal on rowgate.grants (principal_id, item_created_at, item_id) include (permission, expires_at);
create index grants_of_owners on rowgate.grants (item_id) where permission = 'owner';

-- Every item, under a name that no strategy changes.
create view rowgate_private.all_items as
  select id, created_at, updated_at, created_by, version, value, kind, data from rowgate.items;

-- rowgate.items as the caller sees it, under an identity that no strategy changes.
create view rowgate_private.visible_items with (security_invoker) as
  select id, created_at, updated_at, created_by, version, value, kind, data from rowgate.items;

-- The grants in force that reach the caller. now() is the transaction's start.
create view rowgate_private.caller_grants as
  select item_id, principal_id, permission from rowgate.grants
  where principal_id = any ((select rowgate.caller_principals())::uuid[])
    and (expires_at is null or expires_at > now());

-- The same, less the items that an operator's policy hides. The flags exist
-- because comparing an enum is not leakproof, and so stays outside a barrier.
create view rowgate.held_shares with (security_invoker, security_barrier) as
  select g.item_id, g.principal_id, g.permission,
    g.permission >= 'write' as can_write,
    g.permission = 'owner' as is_owner,
    g.principal_id = rowgate.public_id() as is_public
  from rowgate_private.caller_grants g
  where (select true from rowgate_private.visible_items i where i.id = g.item_id);

-- The most that the caller may do; null for a hidden item and a missing one alike.
create function rowgate.permission_on(item uuid) returns rowgate.permission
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
create view rowgate.shares with (security_invoker) as
  select g.item_id, g.principal_id, g.permission, g.expires_at,
    (select kind from rowgate_private.describe_principal(g.principal_id)) as principal_kind,
    (select name from rowgate_private.describe_principal(g.principal_id)) as principal_name
  from rowgate.grants g
  where g.expires_at is null or g.expires_at > now();

grant select on rowgate.held_shares, rowgate.shares, rowgate_private.visible_items, rowgate_private.caller_grants
  to rowgate_app;
revoke all on function rowgate.permission_on from public;
grant execute on function rowgate.permission_on to rowgate_app;
-- +goose StatementEnd
