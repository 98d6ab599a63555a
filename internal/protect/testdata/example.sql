begin;
set local search_path = pg_catalog, pg_temp;
lock table public.project, public.task in access exclusive mode;

-- public.project
insert into rowgate.tables as t (id, relation, name, access, parent_id, entry, search_path, rules_checksum, secured, former_grants) overriding system value
values (1, 'public.project', 'public.project', 'shared', null, '{"access":"shared","owner":"owner_sub","readonly":["id"]}', 'pg_catalog, public, pg_temp', '3f274faebd4e3f2a833b7172b98de57d2f041d4814a2ff56ff43fd515b23822e', array['public.project']::regclass[], array[]::text[])
on conflict (id) do update set name = excluded.name, access = excluded.access, protected_by = excluded.protected_by, search_path = excluded.search_path,
  rules_checksum = excluded.rules_checksum, parent_id = excluded.parent_id, former_grants = excluded.former_grants,
  secured = array(select oid::regclass from pg_class where oid = any ((t.secured || excluded.secured)::oid[]));

create table if not exists rowgate_rows.t1_keys (id uuid not null unique, k1 integer, primary key (k1));
create table if not exists rowgate_rows.t1_grants (
  k1 integer, principal_id uuid not null, expires_at timestamptz,
  primary key (principal_id, k1) include (expires_at));
create index if not exists t1_grants_by_key on rowgate_rows.t1_grants (k1) include (principal_id, expires_at);
alter table rowgate_rows.t1_keys owner to rowgate_owner, enable row level security;
alter table rowgate_rows.t1_grants owner to rowgate_owner, enable row level security;

create or replace function rowgate_rows.t1_copy_grant(shared_row uuid, grantee uuid) returns void
language plpgsql as $rowgate$
begin
  delete from rowgate_rows.t1_grants copy using rowgate_rows.t1_keys k where k.id = shared_row and copy.k1 = k.k1 and copy.principal_id = grantee;
  insert into rowgate_rows.t1_grants (k1, principal_id, expires_at)
    select k.k1, g.principal_id, g.expires_at from rowgate_rows.t1_keys k, rowgate.grants g
    where k.id = shared_row and g.item_id = shared_row and g.principal_id = grantee;
end
$rowgate$;
alter function rowgate_rows.t1_copy_grant owner to rowgate_owner;

-- public.task
insert into rowgate.tables as t (id, relation, name, access, parent_id, entry, search_path, rules_checksum, secured, former_grants) overriding system value
values (2, 'public.task', 'public.task', 'follows', 1, '{"access":"follows","parent":["project_id"]}', 'pg_catalog, public, pg_temp', '3b214a03b244f3f326a1b50860a708fa65fc9b8e9d8e9c8b31651804dd29def6', array['public.task']::regclass[], array[]::text[])
on conflict (id) do update set name = excluded.name, access = excluded.access, protected_by = excluded.protected_by, search_path = excluded.search_path,
  rules_checksum = excluded.rules_checksum, parent_id = excluded.parent_id, former_grants = excluded.former_grants,
  secured = array(select oid::regclass from pg_class where oid = any ((t.secured || excluded.secured)::oid[]));

-- public.project
create view rowgate_rows.t1 as select id::integer as c1, owner_sub::text collate "default" as c2, xmin as written_by from public.project;

create function rowgate_rows.t1_of(stored public.project) returns rowgate_rows.t1
language sql immutable
return row((stored).id::integer, (stored).owner_sub::text, null::xid)::rowgate_rows.t1;

-- The keys of the rows that are shared with the caller themselves.
create view rowgate_rows.t1_direct as
  select k1 from rowgate_rows.t1_grants
  where principal_id = any ((select rowgate.caller_principals())::uuid[]) and (expires_at is null or expires_at > now());
grant select on rowgate_rows.t1_direct to rowgate_app;

-- The same, with those that are inside such a row.
create view rowgate_rows.t1_held as
  select k1 from rowgate_rows.t1_direct;

create view rowgate_rows.t1_ids as select id, k1 from rowgate_rows.t1_keys;
grant select on rowgate_rows.t1_ids to rowgate_app;

-- public.task
create view rowgate_rows.t2 as select id::integer as c1, project_id::integer as c2, xmin as written_by from public.task;

create function rowgate_rows.t2_of(stored public.task) returns rowgate_rows.t2
language sql immutable
return row((stored).id::integer, (stored).project_id::integer, null::xid)::rowgate_rows.t2;

-- public.project
create function rowgate_rows.t1_shows_key(integer) returns boolean
language sql stable
return exists (select from public.project stored where stored.id = $1);

create function rowgate_tables.t1_sharing_id(key text[]) returns uuid
language sql stable
return (
  select found.id from public.project stored, rowgate_rows.t1_ids found
  where cardinality($1) = 1 and stored.id = $1[1]::integer
    and found.k1 = stored.id);
grant execute on function rowgate_rows.t1_shows_key to rowgate_app;
grant execute on function rowgate_tables.t1_sharing_id to rowgate_app;

create function rowgate_tables.t1_shows(id uuid) returns boolean
language sql stable
return exists (select from rowgate_rows.t1_ids k, public.project stored where k.id = $1 and stored.id = k.k1);

-- Whether grants let the caller 'edit' or 'delete' a row.
create function rowgate_rows.t1_allows(integer, purpose text) returns boolean
language plpgsql stable security definer set search_path = pg_catalog, pg_temp set plan_cache_mode = force_generic_plan set enable_seqscan = off set jit = off as $rowgate$
declare
  node uuid := (select k.id from rowgate_rows.t1_keys k where k.k1 = $1);
begin
  if purpose = 'delete' then
    return rowgate_private.may_delete(node, (select parent_id from rowgate.shared_rows where id = node));
  end if;
  return rowgate_private.granted_on(node) >= 'write';
end
$rowgate$;

-- Whether the caller may read back a row that is being written. One that is stored and is not theirs never passes.
create function rowgate_rows.t1_admits(integer) returns boolean
language plpgsql stable security definer set search_path = pg_catalog, pg_temp set plan_cache_mode = force_generic_plan set enable_seqscan = off set jit = off as $rowgate$
declare
  node uuid := (select k.id from rowgate_rows.t1_keys k where k.k1 = $1);
  written_by xid := (select stored.written_by from rowgate_rows.t1 stored where stored.c1 = $1);
begin
  if written_by is null then
    return true;
  elsif node is null then
    return rowgate_private.is_own_write(written_by);
  end if;
  return rowgate_private.granted_on(node) is not null;
end
$rowgate$;
grant execute on function rowgate_tables.t1_shows, rowgate_rows.t1_allows, rowgate_rows.t1_admits to rowgate_app;

set local search_path = pg_catalog, public, pg_temp;
create function rowgate_rows.t1_owner(text) returns text
language sql stable set search_path = pg_catalog, public, pg_temp
return (select (owner_sub
)::pg_catalog.text from (select $1 as owner_sub) project);
set local search_path = pg_catalog, pg_temp;

-- An expression that fails names nobody, so that the application's write goes on.
create function rowgate_rows.t1_named(stored rowgate_rows.t1) returns text
language plpgsql stable as $rowgate$
begin
  return rowgate_rows.t1_owner(stored.c2);
exception
  when transaction_rollback then
    raise;
  when others then
    raise warning 'the row is given no owner, as `owner` in rowgate.yaml failed with SQLSTATE %', sqlstate;
    return null;
end
$rowgate$;

-- The rows whose share has yet to pass to whom `owner` names now.
create view rowgate_rows.t1_renamed as
  select id, name, is_top from (
    select r.id, r.named_owner, rowgate_rows.t1_named(stored) as name, true as is_top
    from rowgate_rows.t1_keys k join rowgate.shared_rows r on r.id = k.id join rowgate_rows.t1 stored on stored.c1 = k.k1
    where r.named_owner <> rowgate.public_id() or r.named_owner is null and true offset 0) named
  where named_owner is distinct from rowgate_private.find_named(name) or named_owner is null and rowgate_private.can_be_name(name);

-- What a write past the triggers has left wrong.
create view rowgate_rows.t1_faults as
  select case when k.id is null then 'have no place in the access model' else 'are gone, and their shares remain' end as fault
  from (select *, true as exists from rowgate_rows.t1) stored full join rowgate_rows.t1_keys k on stored.c1 = k.k1
  where k.id is null or stored.exists is null
  union all
  select 'have a wrong copy of their shares'::text as fault
  from (select k.k1, g.principal_id, g.expires_at from rowgate.grants g join rowgate_rows.t1_keys k on k.id = g.item_id) truth
    full join rowgate_rows.t1_grants copy on copy.k1 = truth.k1 and copy.principal_id = truth.principal_id
  where truth.principal_id is null or copy.principal_id is null or truth.expires_at is distinct from copy.expires_at;
grant select on rowgate_rows.t1_faults to rowgate_owner;

-- public.task
-- The values of the parent's columns that name a row which the caller holds.
create view rowgate_rows.t2_parents (p1) as
  select k1 from rowgate_rows.t1_held;
grant select on rowgate_rows.t2_parents to rowgate_app;

-- For each such value, the id of the nearest shared row at or above the parent.
create view rowgate_rows.t2_above (p1, id) as
  select k1, id from rowgate_rows.t1_keys;
grant select on rowgate_rows.t2_above to rowgate_app;

-- What the caller holds there now. A shared row that this very statement has written has no id yet.
create function rowgate_rows.t2_parent_right(integer) returns rowgate.permission
language plpgsql security definer set search_path = pg_catalog, pg_temp set plan_cache_mode = force_generic_plan set enable_seqscan = off set jit = off as $rowgate$
declare
  node uuid := (select above.id from rowgate_rows.t2_above above where above.p1 = $1);
begin
  if node is not null then
    return rowgate_private.granted_on(node);
  end if;
  return (
    select 'write'::rowgate.permission from rowgate_rows.t1 parent
    where parent.c1 = $1 and rowgate_private.is_own_write(parent.written_by));
end
$rowgate$;

create function rowgate_rows.t2_shows_parent(integer) returns boolean
language sql stable
return exists (select from public.project parent where parent.id = $1);

-- Whether this transaction has written the parent, and the caller holds it.
create function rowgate_rows.t2_has_new_parent(integer) returns boolean
language plpgsql stable security definer set search_path = pg_catalog, pg_temp set plan_cache_mode = force_generic_plan set enable_seqscan = off set jit = off as $rowgate$
begin
  if exists (select from rowgate_rows.t1 parent
    where parent.c1 = $1 and not rowgate_private.is_own_write(parent.written_by))
  then
    return false;
  end if;
  return rowgate_rows.t2_parent_right($1) is not null;
end
$rowgate$;
grant execute on function rowgate_rows.t2_parent_right, rowgate_rows.t2_shows_parent, rowgate_rows.t2_has_new_parent to rowgate_app;

create function rowgate_rows.t2_shows_key(integer) returns boolean
language sql stable
return exists (select from public.task stored where stored.id = $1);

create function rowgate_tables.t2_sharing_id(key text[]) returns uuid
language sql stable
return (
  select found.id from public.task stored, rowgate_rows.t2_above found
  where cardinality($1) = 1 and stored.id = $1[1]::integer
    and found.p1 = stored.project_id);
grant execute on function rowgate_rows.t2_shows_key to rowgate_app;
grant execute on function rowgate_tables.t2_sharing_id to rowgate_app;

create function rowgate_rows.t2_allows(integer) returns boolean
language plpgsql stable security definer set search_path = pg_catalog, pg_temp set plan_cache_mode = force_generic_plan set enable_seqscan = off set jit = off as $rowgate$
begin
  return rowgate_private.granted_on((select above.id from rowgate_rows.t2_above above where above.p1 = $1)) >= 'write';
end
$rowgate$;
grant execute on function rowgate_rows.t2_allows to rowgate_app;

-- public.project
create function rowgate_tables.t1_key(id uuid) returns table (key0 integer)
language sql stable rows 1
begin atomic
  select k.k1 from rowgate_rows.t1_ids k where k.id = $1 and rowgate_rows.t1_shows_key(k.k1);
end;
grant execute on function rowgate_tables.t1_key to rowgate_app;

-- The keys of the rows that the caller holds, or null if they are many. A list may read just those.
-- It is null too where the application's own policies hide rows, so that it tells no more than the table does.
create function rowgate_tables.t1_reach() returns integer[]
language plpgsql stable security definer set search_path = pg_catalog, pg_temp set plan_cache_mode = force_generic_plan set enable_seqscan = off set jit = off as $rowgate$
declare
  few integer := rowgate_private.few_rows_of((select 'rowgate_rows.t1_keys'::regclass from rowgate.tables where id = 1));
  keys integer[];
begin
  if rowgate_private.are_restricted(array(select relation from rowgate.tables where id in (1))) then
    return null;
  end if;
  keys := array(select k1 from rowgate_rows.t1_held held limit few + 1);
  return case when cardinality(keys) <= few then keys end;
end
$rowgate$;
grant execute on function rowgate_tables.t1_reach to rowgate_app;

-- The first few of those keys, from one on, however many there are.
create function rowgate_tables.t1_first(start integer, descending boolean, size integer) returns integer[]
language plpgsql stable security definer set search_path = pg_catalog, pg_temp set plan_cache_mode = force_generic_plan set enable_seqscan = off set jit = off as $rowgate$
declare
  keys integer[];
begin
  if rowgate_private.are_restricted(array(select relation from rowgate.tables where id = 1)) then
    return null;
  elsif start is null and descending then
    keys := array(select distinct k1 from unnest(rowgate.caller_principals()) mine (id), lateral (
      select k1 from rowgate_rows.t1_grants where principal_id = mine.id and (expires_at is null or expires_at > now())
      order by k1 desc limit size) held order by k1 desc limit size);
  elsif start is null then
    keys := array(select distinct k1 from unnest(rowgate.caller_principals()) mine (id), lateral (
      select k1 from rowgate_rows.t1_grants where principal_id = mine.id and (expires_at is null or expires_at > now())
      order by k1 limit size) held order by k1 limit size);
  elsif descending then
    keys := array(select distinct k1 from unnest(rowgate.caller_principals()) mine (id), lateral (
      select k1 from rowgate_rows.t1_grants where principal_id = mine.id and k1 <= start and (expires_at is null or expires_at > now())
      order by k1 desc limit size) held order by k1 desc limit size);
  elsif not descending then
    keys := array(select distinct k1 from unnest(rowgate.caller_principals()) mine (id), lateral (
      select k1 from rowgate_rows.t1_grants where principal_id = mine.id and k1 >= start and (expires_at is null or expires_at > now())
      order by k1 limit size) held order by k1 limit size);
  end if;
  -- A row that left unseen, as with its partition, would leave the page short.
  return case when cardinality(keys) = (select count(*) from rowgate_rows.t1 where c1 = any (keys)) then keys end;
end
$rowgate$;
grant execute on function rowgate_tables.t1_first to rowgate_app;

-- Takes rows out of the access model. What is still inside them, as the row that was names it, is set adrift.
create function rowgate_rows.t1_let_go(nodes uuid[], was rowgate_rows.t1, gone boolean) returns void
language plpgsql as $rowgate$
declare
  child uuid;
begin
  if gone then
    delete from rowgate_rows.t1_grants copy using rowgate_rows.t1_keys k where k.id = any (nodes) and copy.k1 = k.k1;
    delete from rowgate_rows.t1_keys where id = any (nodes);
    perform rowgate_private.drop_rows(nodes);
  end if;
end
$rowgate$;

create function rowgate_rows.t1_sweep() returns void
language plpgsql set jit = off as $rowgate$
declare
  gone uuid[] := array(select k.id from rowgate_rows.t1_keys k where not exists (select from rowgate_rows.t1 stored where stored.c1 = k.k1));
begin
  if cardinality(gone) > 0 then
    perform rowgate_rows.t1_let_go(gone, null, true);
  end if;
end
$rowgate$;

create function rowgate_rows.t1_truncated() returns trigger
language plpgsql security definer set search_path = pg_catalog, pg_temp set plan_cache_mode = force_custom_plan as $rowgate$
declare
  settings text[] := rowgate_private.set_settings_aside(false);
begin
  perform rowgate_rows.t1_sweep(), rowgate_private.restore_settings(settings);
  return null;
end
$rowgate$;

create function rowgate_rows.t1_keep() returns trigger
language plpgsql security definer set search_path = pg_catalog, pg_temp set plan_cache_mode = force_generic_plan set enable_seqscan = off set jit = off as $rowgate$
declare
  by_caller boolean := tg_argv[0] = 'caller';
  settings text[] := rowgate_private.set_settings_aside(by_caller);
  act text := tg_op;
  was rowgate_rows.t1;
  stored rowgate_rows.t1;
  node uuid;
  parent uuid;
  child uuid;
  renamed boolean;
  owner_name text;
begin
  if tg_op <> 'DELETE' then
    stored := rowgate_rows.t1_of(new);
  end if;
  if tg_op <> 'INSERT' then
    was := rowgate_rows.t1_of(old);
    node := (select k.id from rowgate_rows.t1_keys k where k.k1 = was.c1);
    if node is null and tg_op = 'UPDATE' then
      act := 'INSERT'; -- It was written past this trigger.
    end if;
  end if;

  -- Otherwise a caller could put a row of their own in its place, and own what was part of it.
  if tg_op <> 'INSERT' and rowgate_private.in_request() then
    if (tg_op = 'DELETE' or record_image_ne(row(was.c1), row(stored.c1))) and exists (
      select from rowgate_rows.t2 child where was.c1 = child.c2)
    then
      perform rowgate_private.refuse_leftovers('task_project_id_fkey');
    end if;
  end if;

  if act = 'DELETE' then
    if node is not null then
      perform rowgate_rows.t1_let_go(array[node], was, true);
    end if;

  elsif act = 'INSERT' then
    node := rowgate_private.new_row_id();
    insert into rowgate_rows.t1_keys (id, k1) values (node, stored.c1) on conflict do nothing;
    if not found then
      -- The key's last row left unseen. None of its shares pass to this one.
      perform rowgate_rows.t1_let_go(array[(select k.id from rowgate_rows.t1_keys k where k.k1 = stored.c1)], stored, true);
      insert into rowgate_rows.t1_keys (id, k1) values (node, stored.c1);
    end if;
    if true then
      perform rowgate_private.add_row(node, 1, false, null, rowgate_rows.t1_named(stored), case when by_caller then rowgate.caller_id() end);
      insert into rowgate_rows.t1_grants (k1, principal_id) select stored.c1, principal_id from rowgate.grants where item_id = node;
    end if;

  elsif act = 'UPDATE' then
    if record_image_ne(row(was.c1), row(stored.c1)) then
      child := nullif((select k.id from rowgate_rows.t1_keys k where k.k1 = stored.c1), node);
      if child is not null then
        perform rowgate_rows.t1_let_go(array[child], stored, true);
      end if;
      perform rowgate_private.take_turn(array[node], '{}');
      update rowgate_rows.t1_keys set (k1) = row(stored.c1) where id = node;
      update rowgate_rows.t1_grants copy set (k1) = row(stored.c1) where copy.k1 = was.c1;
    end if;
    owner_name := rowgate_rows.t1_named(stored);
    renamed := record_image_ne(row(was.c2), row(stored.c2)) and owner_name is distinct from rowgate_rows.t1_named(was);
    if renamed and by_caller then
      perform rowgate_private.require_right_to_rename(node);
    end if;
    perform rowgate_private.name_owner(node, owner_name, true, renamed, by_caller);
    if tg_op <> 'UPDATE' or record_image_ne(old, new) then
      perform rowgate_private.record_row_edit(node, 1);
    end if;
  end if;

  if settings is not null then
    perform rowgate_private.restore_settings(settings);
  end if;
  return null;
end
$rowgate$;

-- By name these fire after the foreign keys' own triggers, and before most of the application's.
create trigger "Rowgate_keep" after insert or update or delete on public.project for each row
  when (current_user <> 'rowgate_app') execute function rowgate_rows.t1_keep('application');
create trigger "Rowgate_keep_for_caller" after insert or update or delete on public.project for each row
  when (current_user = 'rowgate_app') execute function rowgate_rows.t1_keep('caller');

-- public.task
-- A write here is news of the shared row above. Once in a transaction is enough.
create function rowgate_rows.t2_keep() returns trigger
language plpgsql security definer set search_path = pg_catalog, pg_temp set plan_cache_mode = force_generic_plan set enable_seqscan = off set jit = off as $rowgate$
declare
  was rowgate_rows.t2;
  stored rowgate_rows.t2 := case when tg_op = 'DELETE' then rowgate_rows.t2_of(old) else rowgate_rows.t2_of(new) end;
  noted text := '2' || row(stored.c2)::text;
begin
  if tg_op <> 'INSERT' then
    was := rowgate_rows.t2_of(old);
    if record_image_ne(row(was.c2), row(stored.c2)) then
      insert into rowgate_private.changes (kind, subject, principals, table_id) select 'touched', above.id, '{}', 1 from rowgate_rows.t2_above above where above.p1 = was.c2;
    end if;
  end if;
  if noted is distinct from current_setting('rowgate.touched', true) then
    insert into rowgate_private.changes (kind, subject, principals, table_id) select 'touched', above.id, '{}', 1 from rowgate_rows.t2_above above where above.p1 = stored.c2;
    -- Gateways look for the application's writes by themselves, which spares those the announcement.
    noted := set_config('rowgate.touched', noted, true) || case
      when rowgate_private.in_request() then rowgate_private.announce_changes(1)::text when random() * 256 < 1 then rowgate_private.prune_changes()::text end;
  end if;
  return null;
end
$rowgate$;

create trigger "Rowgate_keep" after insert or update or delete on public.task for each row execute function rowgate_rows.t2_keep();

-- public.project
-- A policy judges by the snapshot from before any wait. This takes the locks, and asks again.
create function rowgate_rows.t1_check() returns trigger
language plpgsql security definer set search_path = pg_catalog, pg_temp set plan_cache_mode = force_generic_plan set enable_seqscan = off set jit = off as $rowgate$
declare
  was rowgate_rows.t1;
  stored rowgate_rows.t1;
  node uuid;
  parent uuid;
  held rowgate.permission;
  flag text;
begin
  if tg_op <> 'DELETE' then
    stored := rowgate_rows.t1_of(new);
    flag := set_config('rowgate.writing', 'on', true);
  end if;
  if tg_op <> 'INSERT' then
    was := rowgate_rows.t1_of(old);
    node := (select k.id from rowgate_rows.t1_keys k where k.k1 = was.c1);
  end if;

  if tg_op = 'UPDATE' and record_image_ne(row(was.c1, was.c2), row(stored.c1, stored.c2)) then
    perform rowgate_private.take_turn(array[node], array_remove(array[parent], null));
  end if;
  if tg_op <> 'INSERT' then
    perform rowgate_private.hold_row(node, case tg_op when 'DELETE' then 'delete' else 'inside' end);
  end if;
  if parent is not null then
    perform rowgate_private.hold_row(parent, 'inside');
  end if;
  if tg_op = 'DELETE' then
    return old;
  end if;
  return new;
end
$rowgate$;

-- By name these fire after the application's own, and so judge the row as it will be stored.
create trigger "~rowgate_check" before insert or update or delete on public.project for each row
  when (current_user = 'rowgate_app') execute function rowgate_rows.t1_check();
create trigger "~rowgate_check_references" before insert or update on public.project for each row
  when (current_user = 'rowgate_app') execute function rowgate_private.check_references('');
create trigger "~rowgate_end_writing" after insert or update on public.project for each statement
  when (current_user = 'rowgate_app') execute function rowgate_private.end_writing();

-- A foreign key's action runs as the table's owner. It may do for a request only what the caller could.
create function rowgate_rows.t1_check_cascade() returns trigger
language plpgsql security definer set search_path = pg_catalog, pg_temp set plan_cache_mode = force_generic_plan set enable_seqscan = off set jit = off as $rowgate$
declare
  allowed boolean := not rowgate_private.is_cascade(tg_relid, '', new, old, tg_op = 'DELETE');
  was rowgate_rows.t1 := rowgate_rows.t1_of(old);
  stored rowgate_rows.t1 := case when tg_op = 'DELETE' then was else rowgate_rows.t1_of(new) end;
  node uuid;
begin
  if not allowed then
    node := (select k.id from rowgate_rows.t1_keys k where k.k1 = was.c1);
    if tg_op = 'DELETE' then
      allowed := rowgate_rows.t1_allows(was.c1, 'delete');
    elsif false or record_image_ne(row(was.c2), row(stored.c2)) then
      allowed := rowgate_private.granted_on(node) = 'owner';
      if allowed and true and not true then
        perform rowgate_private.give_to_mover(node);
      end if;
    else
      allowed := rowgate_private.granted_on(node) >= 'write';
    end if;
  end if;
  if allowed is not true then
    perform rowgate_private.refuse_cascade();
  elsif tg_op = 'DELETE' then
    return old;
  end if;
  return new;
end
$rowgate$;

create trigger "~rowgate_check_cascade" before update or delete on public.project for each row
  when (current_user <> 'rowgate_app' and 'rowgate_app' in (current_setting('role'), session_user)) execute function rowgate_rows.t1_check_cascade();

-- public.task
-- A policy judges by the snapshot from before any wait. This takes the locks, and asks again.
create function rowgate_rows.t2_check() returns trigger
language plpgsql security definer set search_path = pg_catalog, pg_temp set plan_cache_mode = force_generic_plan set enable_seqscan = off set jit = off as $rowgate$
declare
  was rowgate_rows.t2;
  stored rowgate_rows.t2;
  node uuid;
  parent uuid;
  held rowgate.permission;
  flag text;
begin
  if tg_op <> 'DELETE' then
    stored := rowgate_rows.t2_of(new);
    flag := set_config('rowgate.writing', 'on', true);
  end if;
  if tg_op <> 'INSERT' then
    was := rowgate_rows.t2_of(old);
    node := (select above.id from rowgate_rows.t2_above above where above.p1 = was.c2);
  end if;

  if tg_op <> 'DELETE' and not (num_nulls(stored.c2) > 0) and (tg_op = 'INSERT' or record_image_ne(row(was.c2), row(stored.c2))) then
    held := rowgate_rows.t2_parent_right(stored.c2);
    if held is null then
      perform rowgate_tables.refuse_reference(tg_relid, 'task_project_id_fkey');
    elsif held = 'read' then
      raise insufficient_privilege using message = 'writing here needs WRITE permission on the parent';
    end if;
    parent := (select above.id from rowgate_rows.t2_above above where above.p1 = stored.c2);
  end if;

  if tg_op <> 'INSERT' then
    perform rowgate_private.hold_row(node, 'inside');
  end if;
  if parent is not null then
    perform rowgate_private.hold_row(parent, 'inside');
  end if;
  if tg_op = 'UPDATE' and held is not null and parent is distinct from node then
    perform rowgate_private.require_right_to_move(null, rowgate_private.path_to(node), rowgate_private.path_to(parent));
  end if;
  if tg_op = 'DELETE' then
    return old;
  end if;
  return new;
end
$rowgate$;

-- By name these fire after the application's own, and so judge the row as it will be stored.
create trigger "~rowgate_check" before insert or update or delete on public.task for each row
  when (current_user = 'rowgate_app') execute function rowgate_rows.t2_check();
create trigger "~rowgate_check_references" before insert or update on public.task for each row
  when (current_user = 'rowgate_app') execute function rowgate_private.check_references('task_project_id_fkey');
create trigger "~rowgate_end_writing" after insert or update on public.task for each statement
  when (current_user = 'rowgate_app') execute function rowgate_private.end_writing();

-- A foreign key's action runs as the table's owner. It may do for a request only what the caller could.
create function rowgate_rows.t2_check_cascade() returns trigger
language plpgsql security definer set search_path = pg_catalog, pg_temp set plan_cache_mode = force_generic_plan set enable_seqscan = off set jit = off as $rowgate$
declare
  allowed boolean := not rowgate_private.is_cascade(tg_relid, 'task_project_id_fkey', new, old, tg_op = 'DELETE');
  was rowgate_rows.t2 := rowgate_rows.t2_of(old);
  stored rowgate_rows.t2 := case when tg_op = 'DELETE' then was else rowgate_rows.t2_of(new) end;
  node uuid;
begin
  if not allowed and not false and not (num_nulls(was.c2) > 0) and not record_image_ne(row(was.c2), row(stored.c2)) then
    -- Its parent has gone in the same statement.
    allowed := not exists (select from rowgate_rows.t1 parent where parent.c1 = was.c2);
  end if;
  if not allowed then
    allowed := rowgate_rows.t2_allows(was.c2) and (not record_image_ne(row(was.c2), row(stored.c2)) or (num_nulls(stored.c2) > 0));
  end if;
  if allowed is not true then
    perform rowgate_private.refuse_cascade();
  elsif tg_op = 'DELETE' then
    return old;
  end if;
  return new;
end
$rowgate$;

create trigger "~rowgate_check_cascade" before update or delete on public.task for each row
  when (current_user <> 'rowgate_app' and 'rowgate_app' in (current_setting('role'), session_user)) execute function rowgate_rows.t2_check_cascade();

-- public.project
alter table public.project enable row level security;
-- Every other role keeps what it had.
create policy rowgate_admit on public.project using (true) with check (true);

create policy rowgate_select on public.project as restrictive for select to rowgate_app
  using (case when rowgate_private.plans_a_request() then
    (exists (
      select from (select k1 from rowgate_rows.t1_direct union all select null::integer from rowgate_private.price_of_hashing()) held
      where held.k1 = project.id))
    or (select rowgate_private.is_writing()) and rowgate_rows.t1_admits(project.id)
  else (select rowgate_private.has_own_privilege('public.project'::regclass, 'SELECT')) end);

create policy rowgate_insert on public.project as restrictive for insert to rowgate_app
  with check (case when rowgate_private.plans_a_request() then
    (select rowgate_private.caller_is_user()) and true
  else (select rowgate_private.has_own_privilege('public.project'::regclass, 'INSERT')) end);

create policy rowgate_update on public.project as restrictive for update to rowgate_app
  using (case when rowgate_private.plans_a_request() then
    (exists (
      select from (select k1 from rowgate_rows.t1_direct union all select null::integer from rowgate_private.price_of_hashing()) held
      where held.k1 = project.id))
    and rowgate_rows.t1_allows(project.id, 'edit')
    and ((select not rowgate_private.are_restricted(array['public.project'::regclass])) or rowgate_rows.t1_shows_key(project.id))
  else (select rowgate_private.has_own_privilege('public.project'::regclass, 'UPDATE')) end)
  with check (true);

create policy rowgate_delete on public.project as restrictive for delete to rowgate_app
  using (case when rowgate_private.plans_a_request() then
    (exists (
      select from (select k1 from rowgate_rows.t1_direct union all select null::integer from rowgate_private.price_of_hashing()) held
      where held.k1 = project.id))
    and rowgate_rows.t1_allows(project.id, 'delete')
    and ((select not rowgate_private.are_restricted(array['public.project'::regclass])) or rowgate_rows.t1_shows_key(project.id))
  else (select rowgate_private.has_own_privilege('public.project'::regclass, 'DELETE')) end);

create trigger "~rowgate_check_truncation" before truncate on public.project for each statement
  when (current_user = 'rowgate_app') execute function rowgate_private.refuse_truncation();
create trigger "Rowgate_truncated" after truncate on public.project for each statement
  execute function rowgate_rows.t1_truncated();

-- public.task
alter table public.task enable row level security;
-- Every other role keeps what it had.
create policy rowgate_admit on public.task using (true) with check (true);

create policy rowgate_select on public.task as restrictive for select to rowgate_app
  using (case when rowgate_private.plans_a_request() then
    exists (
      select from (select p1 from rowgate_rows.t2_parents union all select null::integer from rowgate_private.price_of_hashing()) held
      where held.p1 = task.project_id)
    and ((select not rowgate_private.are_restricted(array['public.project'::regclass])) or rowgate_rows.t2_shows_parent(task.project_id))
    or (select rowgate_private.is_writing()) and rowgate_rows.t2_has_new_parent(task.project_id)
  else (select rowgate_private.has_own_privilege('public.task'::regclass, 'SELECT')) end);

create policy rowgate_insert on public.task as restrictive for insert to rowgate_app
  with check (case when rowgate_private.plans_a_request() then
    (select rowgate_private.caller_is_user()) and case when num_nulls(task.project_id) > 0 then false else
    rowgate_rows.t2_parent_right(task.project_id) >= 'write'
    and (((select not rowgate_private.are_restricted(array['public.project'::regclass])) or rowgate_rows.t2_shows_parent(task.project_id)) or rowgate_rows.t2_has_new_parent(task.project_id)) end
  else (select rowgate_private.has_own_privilege('public.task'::regclass, 'INSERT')) end);

create policy rowgate_update on public.task as restrictive for update to rowgate_app
  using (case when rowgate_private.plans_a_request() then
    exists (
      select from (select p1 from rowgate_rows.t2_parents union all select null::integer from rowgate_private.price_of_hashing()) held
      where held.p1 = task.project_id)
    and ((select not rowgate_private.are_restricted(array['public.project'::regclass])) or rowgate_rows.t2_shows_parent(task.project_id))
    and rowgate_rows.t2_allows(task.project_id)
    and ((select not rowgate_private.are_restricted(array['public.task'::regclass])) or rowgate_rows.t2_shows_key(task.id))
  else (select rowgate_private.has_own_privilege('public.task'::regclass, 'UPDATE')) end)
  with check (case when rowgate_private.plans_a_request() then
    rowgate_rows.t2_parent_right(task.project_id) >= 'write'
    and (((select not rowgate_private.are_restricted(array['public.project'::regclass])) or rowgate_rows.t2_shows_parent(task.project_id)) or rowgate_rows.t2_has_new_parent(task.project_id))
  else (select rowgate_private.has_own_privilege('public.task'::regclass, 'UPDATE')) end);

create policy rowgate_delete on public.task as restrictive for delete to rowgate_app
  using (case when rowgate_private.plans_a_request() then
    exists (
      select from (select p1 from rowgate_rows.t2_parents union all select null::integer from rowgate_private.price_of_hashing()) held
      where held.p1 = task.project_id)
    and ((select not rowgate_private.are_restricted(array['public.project'::regclass])) or rowgate_rows.t2_shows_parent(task.project_id))
    and rowgate_rows.t2_allows(task.project_id)
    and ((select not rowgate_private.are_restricted(array['public.task'::regclass])) or rowgate_rows.t2_shows_key(task.id))
  else (select rowgate_private.has_own_privilege('public.task'::regclass, 'DELETE')) end);

create trigger "~rowgate_check_truncation" before truncate on public.task for each statement
  when (current_user = 'rowgate_app') execute function rowgate_private.refuse_truncation();
create trigger "Rowgate_truncated" after truncate on public.task for each statement
  execute function rowgate_private.track_everything();

do $seal$
declare
  routine regprocedure;
begin
  for routine in select oid from pg_proc
    where pronamespace in ('rowgate_rows'::regnamespace, 'rowgate_tables'::regnamespace) and substring(proname from '^t(\d+)_')::integer in (1, 2)
  loop
    execute format('revoke all on routine %s from public; grant execute on routine %1$s to %s', routine, $owner$rowgate_owner$owner$);
  end loop;
end
$seal$;
delete from rowgate.table_rules where table_id in (1, 2);
insert into rowgate.table_rules (table_id, kind, name, stored, printed) select * from (
-- A hash of each thing that was written for a protected table. A restore changes "stored", and renaming a
-- column changes "printed", so a thing is as it was while either is. Only "printed" locks a table.
with generated as not materialized (
  select oid, nspname from pg_namespace where nspname in ('rowgate_rows', 'rowgate_tables')
),
objects (table_id, kind, name, stored, printed) as not materialized (
  select substring(proname from '^t(\d+)_')::integer, 'function', format('%s.%s', nspname, proname),
    row(prosrc, prosqlbody, proargtypes, provolatile, prosecdef, proconfig)::text,
    row(prosrc, pg_get_function_sqlbody(p.oid), provolatile, prosecdef, proconfig)::text
  from pg_proc p join generated n on n.oid = pronamespace
  union all
  select substring(relname from '^t(\d+)')::integer, 'view', format('%s.%s', nspname, relname),
    row(ev_action, reloptions)::text, row(pg_get_viewdef(c.oid), reloptions)::text
  from pg_class c join generated n on n.oid = relnamespace join pg_rewrite on ev_class = c.oid and rulename = '_RETURN'
  union all
  select t.id, 'policy', polname::text, row(polcmd, polpermissive, polroles, polqual, polwithcheck)::text,
    row(polcmd, polpermissive, polroles::regrole[], pg_get_expr(polqual, polrelid), pg_get_expr(polwithcheck, polrelid))::text
  from rowgate.tables t join pg_policy on polrelid = t.relation where starts_with(polname, 'rowgate_')
  union all
  select t.id, 'trigger', quote_ident(tgname), row(tgfoid, tgtype, tgattr, encode(tgargs, 'hex'), tgqual)::text, pg_get_triggerdef(g.oid)
  from rowgate.tables t join pg_trigger g on tgrelid = t.relation where tgname ~ '^(Rowgate|~rowgate)_'
)
select table_id, kind, name collate "default",
  encode(sha256(convert_to(stored, 'UTF8')), 'hex') as stored, encode(sha256(convert_to(printed, 'UTF8')), 'hex') as printed
from objects
) found where table_id in (1, 2);
select setval(pg_get_serial_sequence('rowgate.tables', 'id'), 2);
select rowgate_private.note_many(array[rowgate.public_id()]);

-- public.project
do $fill$
declare
  batch constant integer := 10000;
  total bigint;
  wrong text;
begin
  perform rowgate_rows.t1_sweep();
  create temporary table rowgate_arriving as
    select row_number() over () as place, rowgate_private.new_row_id() as id, stored.c1 as k1,
      case when true then rowgate_rows.t1_owner(stored.c2) end collate "default" as name
    from rowgate_rows.t1 stored where not exists (select from rowgate_rows.t1_keys k where stored.c1 = k.k1);
  get diagnostics total = row_count;
  create temporary table rowgate_copied (k1 integer, name text, permission text);
  analyze pg_temp.rowgate_arriving, pg_temp.rowgate_copied;

  create temporary table rowgate_names as select name, rowgate_private.ensure_named(name) as principal_id from (
    select name from pg_temp.rowgate_arriving
    union
    select copied.name from pg_temp.rowgate_copied copied join pg_temp.rowgate_arriving k on k.k1 = copied.k1 order by 1) names;
  analyze pg_temp.rowgate_names;
  create temporary table rowgate_granting as
    select place, id, k1, principal_id, max(permission) as permission, bool_or(is_named) as is_named from (
      select k.*, 'owner'::rowgate.permission as permission, true as is_named from pg_temp.rowgate_arriving k
      union all
      select k.place, k.id, k.k1, copied.name, copied.permission::rowgate.permission, false
      from pg_temp.rowgate_copied copied join pg_temp.rowgate_arriving k on k.k1 = copied.k1
    ) given join pg_temp.rowgate_names using (name)
    where principal_id is not null group by place, id, k1, principal_id order by place;
  create index on pg_temp.rowgate_arriving (place);
  create index on pg_temp.rowgate_granting (place);
  analyze pg_temp.rowgate_granting;

  -- Our tables may have no statistics yet, and a foreign key's check keeps its first plan.
  set local enable_seqscan = off;
  set local rowgate.loading = 'on';
  for start in 1..total by batch loop
    raise notice using message = 'rowgate progress', detail = format('%s %s', start - 1, total);
    insert into rowgate.shared_rows (id, table_id, may_hold, named_owner)
      select id, 1, false, (select principal_id from pg_temp.rowgate_granting g where g.place = k.place and is_named)
      from pg_temp.rowgate_arriving k where place >= start and place < start + batch;
    insert into rowgate_rows.t1_keys (id, k1) select id, k1 from pg_temp.rowgate_arriving where place >= start and place < start + batch;
    insert into rowgate.grants (item_id, principal_id, permission, table_id, on_folder)
      select id, principal_id, permission, 1, false from pg_temp.rowgate_granting where place >= start and place < start + batch;
    insert into rowgate_rows.t1_grants (k1, principal_id)
      select k1, principal_id from pg_temp.rowgate_granting where place >= start and place < start + batch;
  end loop;
  reset enable_seqscan;
  set local rowgate.loading = '';
  drop table pg_temp.rowgate_arriving, pg_temp.rowgate_copied, pg_temp.rowgate_names, pg_temp.rowgate_granting;
end
$fill$;
analyze rowgate_rows.t1_keys, rowgate_rows.t1_grants;

analyze rowgate.shared_rows, rowgate.grants, rowgate.principals;

grant usage on sequence public.project_id_seq to rowgate_app;

-- public.project
revoke all on public.project from rowgate_app;
grant DELETE, INSERT (owner_sub), SELECT, UPDATE (owner_sub) on public.project to rowgate_app;

update rowgate.tables set entry = '{"access":"shared","owner":"owner_sub","readonly":["id"]}', sequences = array['public.project_id_seq']::regclass[], schemas = array[]::text[] where id = 1;

-- public.task
revoke all on public.task from rowgate_app;
grant DELETE, INSERT (id), INSERT (project_id), SELECT, UPDATE (id), UPDATE (project_id) on public.task to rowgate_app;

update rowgate.tables set entry = '{"access":"follows","parent":["project_id"]}', sequences = array[]::regclass[], schemas = array[]::text[] where id = 2;

-- public.project
update rowgate.tables set api = nullif('{"sql":"public.project","name":{"text":"Project"},"plural":{"text":"Projects"},"shared":true,"inserts":true,"columns":[{"name":"id","sql":"id","field":{"text":"id"},"declared":"integer","type":{"kind":"Int","operators":"pg_catalog","leakproof":true},"not_null":true,"pins":true},{"name":"owner_sub","sql":"owner_sub","field":{"text":"ownerSub"},"declared":"text","type":{"kind":"String","operators":"pg_catalog","leakproof":true},"writable":true}],"key":["id"],"relations":[{"key":"task.task_project_id_fkey","constraint":"task_project_id_fkey","field":{"text":"tasks"},"target":2,"many":true,"pairs":[{"own":"id","theirs":"project_id","operator":"="}],"nests":true}],"constraints":{"project_pkey":["id"]},"reach":{"columns":["id"],"type":"integer","ordered":true}}'::jsonb, 'null') where id = 1;

-- public.task
update rowgate.tables set api = nullif('{"sql":"public.task","name":{"text":"Task"},"plural":{"text":"Tasks"},"inserts":true,"upserts":true,"columns":[{"name":"id","sql":"id","field":{"text":"id"},"declared":"integer","type":{"kind":"Int","operators":"pg_catalog","leakproof":true},"not_null":true,"writable":true,"required":true,"pins":true},{"name":"project_id","sql":"project_id","field":{"text":"projectId"},"declared":"integer","type":{"kind":"Int","operators":"pg_catalog","leakproof":true},"writable":true,"inherits":true}],"key":["id"],"relations":[{"key":"task_project_id_fkey","constraint":"task_project_id_fkey","field":{"text":"project"},"target":1,"pairs":[{"own":"project_id","theirs":"id","operator":"="}]}],"constraints":{"task_pkey":["id"],"task_project_id_fkey":["project_id"]}}'::jsonb, 'null') where id = 2;

commit;
