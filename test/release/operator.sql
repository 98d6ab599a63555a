-- What an operator has built on Rowgate. <items> is the table that takes policies.
create schema ops;
grant usage on schema ops to rowgate_app;

create policy hide_archived on <items> as restrictive to rowgate_app
  using (kind is distinct from 'archived');

-- A policy that asks about shares, as the manual advises.
create function ops.is_named_owner(item uuid) returns boolean
language sql stable security definer set search_path = pg_catalog, pg_temp
return exists (
  select from rowgate.grants where item_id = item and principal_id = rowgate.caller_id() and permission = 'owner');

create policy drafts_for_owners on <items> as restrictive for select to rowgate_app
  using (kind is distinct from 'draft' or created_by = (select rowgate.caller_id()) or ops.is_named_owner(id));

create policy no_reserved_names on rowgate.principals as restrictive for insert to rowgate_app
  with check (name is distinct from 'reserved');

create table ops.notes (
  item_id uuid primary key references <items> on delete cascade,
  needs rowgate.permission not null default 'write'
);
alter table ops.notes enable row level security;
create policy select_holder on ops.notes for select to rowgate_app using (rowgate.permission_on(item_id) >= needs);

-- Each new item gets a note.
create function ops.add_note() returns trigger
language plpgsql security definer set search_path = pg_catalog, pg_temp as $$
begin
  insert into ops.notes (item_id) values (new.id);
  return null;
end
$$;
create trigger add_note after insert on <items> for each row execute function ops.add_note();
insert into ops.notes (item_id) select id from <items>;

create view ops.mine with (security_invoker) as
  select id, value, rowgate.permission_on(id), created_by = rowgate.caller_id() as made_by_me from rowgate.items;

create view ops.who_am_i with (security_invoker) as
  select rowgate.caller_id(), rowgate.public_id(), id as principal from unnest(rowgate.caller_principals()) id;

create view ops.oldest with (security_invoker) as select * from rowgate.items_in_order(newest => false) limit 5;
create view ops.plans with (security_invoker) as select * from rowgate.items_containing('plan');

create function ops.count_owned() returns bigint language sql stable
begin atomic
  select count(*) from rowgate.held_shares where is_owner;
end;
create view ops.owned with (security_invoker) as select ops.count_owned();

-- Bound to the functions that only writers call.
create function ops.invite(item uuid, team uuid, address text) returns void language sql
begin atomic
  select rowgate.lock_shares(array[item]), rowgate.lock_membership(team, rowgate.principal_for('email', address));
  insert into rowgate.grants (item_id, principal_id) values (item, rowgate.principal_for('email', address));
end;

grant select on all tables in schema ops to rowgate_app;

-- SELECT * binds a view to every column, so that a migration can drop or retype none of them.
create schema reports;
do $$
declare
  name text;
begin
  for name in
    select relname from pg_class
    where relnamespace = 'rowgate'::regnamespace and relkind in ('r', 'p', 'v')
      and (has_any_column_privilege('rowgate_app', oid, 'select') or oid = '<items>'::regclass)
  loop
    execute format('create view reports.%I as select * from rowgate.%1$I', name);
  end loop;
end
$$;

grant usage on schema rowgate, reports to <analyst>;
grant select on reports.history, rowgate.history, rowgate.shares, rowgate.held_shares to <analyst>;
grant select (id, kind) on rowgate.items to <analyst>;
grant execute on function rowgate.permission_on, rowgate.items_containing, rowgate.user_item_stats to <analyst>;
