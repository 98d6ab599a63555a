begin;
set local search_path = pg_catalog, pg_temp;

-- public.project
insert into rowgate.tables as t (id, relation, name, access, parent_id, entry, search_path, rules_checksum, secured, former_grants,
  is_filling, awaits_shares) overriding system value
values (1, 'public.project', 'public.project', 'shared', null, '{"access":"shared","owner":"owner_sub","readonly":["id"]}', 'pg_catalog, public, pg_temp', '', array['public.project']::regclass[], array[]::text[], true, false)
on conflict (id) do update set name = excluded.name, access = excluded.access, protected_by = excluded.protected_by, search_path = excluded.search_path,
  rules_checksum = excluded.rules_checksum, parent_id = excluded.parent_id, former_grants = excluded.former_grants,
  is_filling = excluded.is_filling, awaits_shares = excluded.awaits_shares,
  secured = array(select oid::regclass from pg_class where oid = any ((t.secured || excluded.secured)::oid[]));

-- Each row's id by its key, and a copy of its grants by that key, which a policy can hash.
create table if not exists rowgate_rows.t1_keys (id uuid not null unique, k1 integer, primary key (k1));
create table if not exists rowgate_rows.t1_grants (
  k1 integer, principal_id uuid not null, expires_at timestamptz,
  primary key (principal_id, k1) include (expires_at));
create index if not exists t1_grants_by_key on rowgate_rows.t1_grants (k1) include (principal_id, expires_at);
alter table rowgate_rows.t1_keys add if not exists claimed_in xid8, owner to rowgate_owner, enable row level security;
alter table rowgate_rows.t1_grants owner to rowgate_owner, enable row level security;

create or replace function rowgate_rows.t1_copy_grant(shared_row uuid, grantee uuid) returns void
language plpgsql as $rowgate$
begin
  delete from rowgate_rows.t1_grants copy using rowgate_rows.t1_keys k
  where k.id = shared_row and copy.k1 = k.k1 and copy.principal_id = grantee;
  insert into rowgate_rows.t1_grants (k1, principal_id, expires_at)
    select k.k1, g.principal_id, g.expires_at from rowgate_rows.t1_keys k, rowgate.grants g
    where k.id = shared_row and g.item_id = shared_row and g.principal_id = grantee;
end
$rowgate$;
alter function rowgate_rows.t1_copy_grant owner to rowgate_owner;

-- public.task
insert into rowgate.tables as t (id, relation, name, access, parent_id, entry, search_path, rules_checksum, secured, former_grants,
  is_filling, awaits_shares) overriding system value
values (2, 'public.task', 'public.task', 'follows', 1, '{"access":"follows","parent":["project_id"]}', 'pg_catalog, public, pg_temp', '', array['public.task']::regclass[], array[]::text[], true, false)
on conflict (id) do update set name = excluded.name, access = excluded.access, protected_by = excluded.protected_by, search_path = excluded.search_path,
  rules_checksum = excluded.rules_checksum, parent_id = excluded.parent_id, former_grants = excluded.former_grants,
  is_filling = excluded.is_filling, awaits_shares = excluded.awaits_shares,
  secured = array(select oid::regclass from pg_class where oid = any ((t.secured || excluded.secured)::oid[]));

-- public.project
-- The columns that the rules read.
create view rowgate_rows.t1 as select id::integer as c1, owner_sub::text collate "default" as c2, xmin as written_by from public.project;

create function rowgate_rows.t1_of(stored public.project) returns rowgate_rows.t1
language sql immutable
return row((stored).id::integer, (stored).owner_sub::text, null::xid)::rowgate_rows.t1;

create view rowgate_rows.t1_ids as select id, k1 from rowgate_rows.t1_keys;

-- The keys of the rows that are shared with the caller themselves.
create view rowgate_rows.t1_direct as
  select k1 from rowgate_rows.t1_grants
  where principal_id = any ((select rowgate.caller_principals())::uuid[]) and (expires_at is null or expires_at > now());
grant select on rowgate_rows.t1_ids, rowgate_rows.t1_direct to rowgate_app;

-- public.task
-- The columns that the rules read.
create view rowgate_rows.t2 as select id::integer as c1, project_id::integer as c2, xmin as written_by from public.task;

create function rowgate_rows.t2_of(stored public.task) returns rowgate_rows.t2
language sql immutable
return row((stored).id::integer, (stored).project_id::integer, null::xid)::rowgate_rows.t2;

-- public.project
-- The keys of all the rows that the caller holds.
create view rowgate_rows.t1_held (k1) as
  select k1 from rowgate_rows.t1_direct;

-- public.task
-- The values of the parent's columns that name a row which the caller holds.
create view rowgate_rows.t2_parents (p1) as
  select k1 from rowgate_rows.t1_held;

-- For each such value, the id of the nearest shared row at or above the parent.
create view rowgate_rows.t2_nearest (p1, id) as
  select k1, id from rowgate_rows.t1_ids;
grant select on rowgate_rows.t2_parents, rowgate_rows.t2_nearest to rowgate_app;

-- public.project
-- What the row's own shares give the caller.
create function rowgate_rows.t1_own_permission(integer) returns rowgate.permission
language plpgsql stable security definer set search_path = pg_catalog, pg_temp set plan_cache_mode = force_generic_plan set enable_seqscan = off set jit = off as $rowgate$
begin
  return rowgate_private.granted_along(array[(select own.id from rowgate_rows.t1_ids own where own.k1 = $1)]);
end
$rowgate$;
grant execute on function rowgate_rows.t1_own_permission to rowgate_app;

-- The ids of the rows whose shares reach a row, from the top down.
create function rowgate_rows.t1_sources(stored rowgate_rows.t1) returns uuid[]
language plpgsql stable as $rowgate$
begin
  return array(select k.id from rowgate_rows.t1_ids k where k.k1 = stored.c1);
end
$rowgate$;

create function rowgate_rows.t1_shows_key(integer) returns boolean
language sql stable
return exists (select from public.project stored where stored.id = $1);
grant execute on function rowgate_rows.t1_shows_key to rowgate_app;

create function rowgate_tables.t1_sharing_id(key text[]) returns uuid
language sql stable
return (
  select (select own.id from rowgate_rows.t1_ids own where own.k1 = stored.id)
  from public.project stored where cardinality($1) = 1 and stored.id = $1[1]::integer);
grant execute on function rowgate_tables.t1_sharing_id to rowgate_app;

create function rowgate_tables.t1_shows(id uuid) returns boolean
language sql stable
return exists (select from rowgate_rows.t1_ids k, public.project stored where k.id = $1 and stored.id = k.k1);

-- Whether the caller may read back a row that is being written. One that is stored and is not theirs never passes.
create function rowgate_rows.t1_admits(integer) returns boolean
language plpgsql stable security definer set search_path = pg_catalog, pg_temp set plan_cache_mode = force_generic_plan set enable_seqscan = off set jit = off as $rowgate$
declare
  stored rowgate_rows.t1;
begin
  select * into stored from rowgate_rows.t1 found_row where found_row.c1 = $1;
  if not found then
    return true;
  elsif (select own.id from rowgate_rows.t1_ids own where own.k1 = $1) is null and rowgate_private.is_own_write(stored.written_by) then
    return true;
  end if;
  return rowgate_private.granted_along(rowgate_rows.t1_sources(stored)) is not null;
end
$rowgate$;
grant execute on function rowgate_tables.t1_shows, rowgate_rows.t1_admits to rowgate_app;

-- public.task
-- The ids of the shared rows at and above a parent, from the top down.
create function rowgate_rows.t2_ancestors(integer) returns uuid[]
language plpgsql stable as $rowgate$
declare
  path uuid[] := '{}';
  t1 record;
begin
  path := array_remove((select own.id from rowgate_rows.t1_ids own where own.k1 = $1) || path, null);
  return path;
end
$rowgate$;

-- What the caller holds there. A shared row that this very statement has written has no id yet.
create function rowgate_rows.t2_parent_permission(integer) returns rowgate.permission
language plpgsql stable security definer set search_path = pg_catalog, pg_temp set plan_cache_mode = force_generic_plan set enable_seqscan = off set jit = off as $rowgate$
declare
  held rowgate.permission := rowgate_private.granted_along(rowgate_rows.t2_ancestors($1));
begin
  if held is not null then
    return held;
  end if;
  return (
    select 'write'::rowgate.permission from rowgate_rows.t1 parent
    where parent.c1 = $1 and rowgate_private.is_own_write(parent.written_by)
      and not exists (select from rowgate_rows.t1_keys k where k.k1 = parent.c1 offset 0));
end
$rowgate$;

-- The same, counting what the calling statement has written so far.
create function rowgate_rows.t2_parent_permission_now(integer) returns rowgate.permission
language plpgsql security definer set search_path = pg_catalog, pg_temp as $rowgate$
begin
  return rowgate_rows.t2_parent_permission($1);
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
  return rowgate_rows.t2_parent_permission_now($1) is not null;
end
$rowgate$;
grant execute on function rowgate_rows.t2_parent_permission, rowgate_rows.t2_parent_permission_now, rowgate_rows.t2_shows_parent, rowgate_rows.t2_has_new_parent to rowgate_app;

-- Whether this transaction has just deleted or rekeyed a row on the way up from a parent. That took WRITE on it.
create function rowgate_rows.t2_is_cut_off(integer, steps integer default 0) returns boolean
language plpgsql stable as $rowgate$
declare
  parent rowgate_rows.t1;
begin
  if num_nulls($1) > 0 or steps > 64 then
    return false;
  end if;
  select * into parent from rowgate_rows.t1 stored where stored.c1 = $1;
  if not found then
    return true;
  end if;
  return false;
end
$rowgate$;

-- For gateways: the shared row that each noted row is in, or was in if that has since gone or changed its key.
create function rowgate_rows.t2_parents_of(noted jsonb[], former_ids uuid[], former jsonb[]) returns table (place bigint, id uuid)
language plpgsql stable security definer set search_path = pg_catalog, pg_temp set plan_cache_mode = force_generic_plan set enable_seqscan = off set jit = off set enable_nestloop = off as $rowgate$
begin
  return query
    with child as (select n.place, stored.* from unnest(noted) with ordinality n (columns, place), jsonb_populate_record(null::rowgate_rows.t2, columns) stored)
    select found.place, found.id from (select child.place, (select nearest.id from rowgate_rows.t2_nearest nearest where nearest.p1 = child.c2) as id from child offset 0) found where found.id is not null;
end
$rowgate$;

-- The ids of the rows whose shares reach a row, from the top down.
create function rowgate_rows.t2_sources(stored rowgate_rows.t2) returns uuid[]
language plpgsql stable as $rowgate$
begin
  return rowgate_rows.t2_ancestors(stored.c2);
end
$rowgate$;

create function rowgate_rows.t2_shows_key(integer) returns boolean
language sql stable
return exists (select from public.task stored where stored.id = $1);
grant execute on function rowgate_rows.t2_shows_key to rowgate_app;

create function rowgate_tables.t2_sharing_id(key text[]) returns uuid
language sql stable
return (
  select (select nearest.id from rowgate_rows.t2_nearest nearest where nearest.p1 = stored.project_id)
  from public.task stored where cardinality($1) = 1 and stored.id = $1[1]::integer);
grant execute on function rowgate_tables.t2_sharing_id to rowgate_app;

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

-- Each row as it is stored now, or null.
create function rowgate_rows.t1_as_stored(batch rowgate_rows.t1[]) returns rowgate_rows.t1[]
language plpgsql as $rowgate$
begin
  return array(select (select stored from rowgate_rows.t1 stored where stored.c1 = given.c1) from unnest(batch) given);
end
$rowgate$;

-- The rows' ids. One that has none gets one.
create function rowgate_rows.t1_claim_keys(batch rowgate_rows.t1[], out ids uuid[], out locations tid[])
language plpgsql as $rowgate$
declare
  made uuid[];
begin
  with claimed as (
    insert into rowgate_rows.t1_keys as k (id, k1, claimed_in)
      select rowgate_private.new_row_id(), given.c1, pg_current_xact_id() from unnest(batch) given
    on conflict (k1) do update set claimed_in = k.claimed_in returning id, ctid as location, claimed_in)
  select array_agg(id), array_agg(location), array_agg(id) filter (where claimed_in = pg_current_xact_id()) into ids, locations, made from claimed;
  if made is not null then
    perform rowgate_private.claim_rows(1, made);
  end if;
end
$rowgate$;

-- Brings the copy into line with changes to the rows' grants, or with is_ending takes those grants out of it.
create function rowgate_rows.t1_copy_grants(batch rowgate_rows.t1[], changes rowgate_private.grant_change[], is_ending boolean) returns void
language plpgsql as $rowgate$
declare
  ended tid[];
begin
  if cardinality(changes) = 0 then
    return;
  end if;
  with copied as (
    insert into rowgate_rows.t1_grants (k1, principal_id, expires_at)
      select (batch[place]).c1, principal_id, case when is_ending or permission is null then '-infinity' else expires_at end from unnest(changes)
    on conflict (principal_id, k1) do update set expires_at = excluded.expires_at returning ctid as location, expires_at)
  select array_agg(location) into ended from copied where expires_at = '-infinity';
  delete from rowgate_rows.t1_grants where ctid = any (ended);
end
$rowgate$;

create function rowgate_rows.t1_forget_rows(batch rowgate_rows.t1[]) returns void
language plpgsql as $rowgate$
declare
  claimed record;
begin
  if cardinality(batch) > 0 then
    claimed := rowgate_rows.t1_claim_keys(batch);
    delete from rowgate_rows.t1_keys where ctid = any (claimed.locations);
    perform rowgate_rows.t1_copy_grants(batch,
      rowgate_private.forget_rows(1, claimed.ids, array(select null::jsonb from unnest(batch) gone), false), true);
  end if;
end
$rowgate$;

-- Gives the rows' keys to these ids, or to new ones, and returns those. A new row that has just been given one has a null.
create function rowgate_rows.t1_place_keys(batch rowgate_rows.t1[], kept uuid[]) returns uuid[]
language plpgsql as $rowgate$
declare
  claim xid8 := case when kept is not null then pg_current_xact_id() end;
  placed uuid[];
  ids uuid[];
  given rowgate_rows.t1;
  holder uuid;
begin
  with inserted as (
    insert into rowgate_rows.t1_keys (id, k1, claimed_in)
      select coalesce(id, rowgate_private.new_row_id()), arriving.c1, claim from unnest(kept, batch) arriving (id)
    on conflict (k1) do nothing returning id)
  select array_agg(id) into placed from inserted;
  if cardinality(placed) = cardinality(batch) then
    return placed;
  end if;

  foreach given in array batch loop
    insert into rowgate_rows.t1_keys as k (id, k1) values (rowgate_private.new_row_id(), given.c1)
      on conflict (k1) do update set claimed_in = k.claimed_in
      where kept is not null or k.claimed_in is distinct from pg_current_xact_id() returning id into holder;
    if holder <> all (coalesce(placed, '{}')) and holder is not null then
      -- The key's last row left unseen. None of its shares pass to this one.
      perform rowgate_rows.t1_forget_rows(array[given]), rowgate_private.note_write(1, 'displace', null);
      holder := (rowgate_rows.t1_place_keys(array[given], kept))[1];
    end if;
    ids := ids || holder;
  end loop;
  return ids;
end
$rowgate$;

-- A row at the top goes to whom `owner` names, and to a caller who inserts it. Rows that were there before are no news.
create function rowgate_rows.t1_add_rows(batch rowgate_rows.t1[], caller uuid, are_new boolean) returns uuid[]
language plpgsql as $rowgate$
declare
  ids uuid[] := rowgate_rows.t1_place_keys(batch, null);
  actor uuid := rowgate_private.actor();
  is_news boolean := are_new and rowgate_private.has_room_for_changes();
begin
  with arriving as materialized (
    select ids[place] as id, place, owner.id as owner, pending_name,
      nullif(caller, owner.id) as creator
    from (
      select (given.c2::text collate "default") as name, array_agg(ordinality) as places from unnest(batch) with ordinality given group by 1
    ) named, rowgate_private.owner_named(name) owner, unnest(places) place
    where ids[place] is not null
  ), given as materialized (
    select id, place, owner as principal_id, pending_name from arriving where owner is not null
    union all
    select id, place, creator, null from arriving where creator is not null
  ), registered as (
    insert into rowgate.shared_rows (id, table_id, named_owner, has_shares) select id, 1, owner, creator is not null from arriving
  ), copied as (
    insert into rowgate_rows.t1_grants (k1, principal_id) select (batch[place]).c1, principal_id from given
  ), recorded as (
    insert into rowgate.history (item_id, seq, action, actor_id, table_id) select id, 1, 'created', actor, 1 from arriving where are_new
  ), noted as (
    insert into rowgate_private.changes (kind, act, subject, principals, destination, table_id)
      select 'touched', 'created', id, array_remove(array[owner, creator], null), null, 1
      from arriving where is_news
  )
  insert into rowgate.grants (item_id, principal_id, permission, table_id, principal_is_stored, pending_name)
    select id, principal_id, 'owner', 1, null, pending_name from given;
  return ids;
end
$rowgate$;

-- The row keeps its id, and so its shares.
create function rowgate_rows.t1_rekey(old_row rowgate_rows.t1, new_row rowgate_rows.t1) returns void
language plpgsql as $rowgate$
declare
  claimed record;
  grants rowgate_private.grant_change[];
begin
  if rowgate_private.note_write(1, 'rekey', '{displace}') and (rowgate_rows.t1_as_stored(array[old_row]))[1].c1 is not null then
    -- A new row has the old key, and was taken for its heir.
    if rowgate_private.in_request() then
      raise exception 'one statement cannot both change a row''s key and give that key to a new row: use two' using errcode = 'RG409';
    end if;
    return;
  end if;
  claimed := rowgate_rows.t1_claim_keys(array[old_row]);
  grants := (rowgate_private.claim_rows(1, claimed.ids)).grants;
  delete from rowgate_rows.t1_keys where ctid = any (claimed.locations);
  perform rowgate_rows.t1_copy_grants(array[old_row], grants, true);
  perform rowgate_rows.t1_place_keys(array[new_row], claimed.ids);
  perform rowgate_rows.t1_copy_grants(array[new_row], grants, false);
end
$rowgate$;

create function rowgate_rows.t1_inserted(batch rowgate_rows.t1[], by_caller boolean) returns void
language plpgsql as $rowgate$
declare
  loading text := current_setting('rowgate.loading', true);
  setting text := set_config('rowgate.loading', 'copying', true);
  ids uuid[];
begin
  if rowgate_private.note_write(1, 'insert', '{update,delete}') then
    batch := array(select stored from unnest(rowgate_rows.t1_as_stored(batch)) stored where stored.c1 is not null);
  end if;
  ids := rowgate_rows.t1_add_rows(batch, case when by_caller then rowgate.caller_id() end, true);
  -- A trigger's edit may have given a row its id already, and no owner.
  if array_position(ids, null) is not null then
    perform rowgate_rows.t1_updated(array_agg(batch[place]), array_agg(batch[place])) from unnest(array_positions(ids, null)) place;
  end if;
  setting := rowgate_private.count_changes(cardinality(ids));
  setting := set_config('rowgate.loading', coalesce(loading, ''), true);
end
$rowgate$;

create function rowgate_rows.t1_deleted(batch rowgate_rows.t1[]) returns void
language plpgsql as $rowgate$
declare
  loading text := current_setting('rowgate.loading', true);
  setting text := set_config('rowgate.loading', 'copying', true);
begin
  if rowgate_private.note_write(1, 'delete', '{insert,rekey}') then
    batch := array(select batch[ordinality] from unnest(rowgate_rows.t1_as_stored(batch)) with ordinality stored where stored.c1 is null);
  end if;
  perform rowgate_rows.t1_forget_rows(batch);
  setting := set_config('rowgate.loading', coalesce(loading, ''), true);
end
$rowgate$;

create function rowgate_rows.t1_edited(batch rowgate_rows.t1[]) returns void
language plpgsql as $rowgate$
declare
  ids uuid[];
begin
  if current_setting('transaction_isolation') = 'serializable' then
    -- A claim would give an id to a key that a trigger has since done away with.
    if rowgate_private.note_write(1, null, '{rekey,delete}') then
      batch := array(select stored from unnest(rowgate_rows.t1_as_stored(batch)) stored where stored.c1 is not null);
    end if;
    ids := (rowgate_rows.t1_claim_keys(batch)).ids;
  else
    ids := array(select (select own.id from rowgate_rows.t1_ids own where own.k1 = edited.c1) from unnest(batch) edited);
  end if;
  perform rowgate_private.record_edits(1, ids);
end
$rowgate$;

-- For rows of which a column that the rules read has changed. One whose key, or what its children refer to, has changed comes alone.
create function rowgate_rows.t1_updated(olds rowgate_rows.t1[], news rowgate_rows.t1[]) returns void
language plpgsql as $rowgate$
declare
  loading text := current_setting('rowgate.loading', true);
  setting text := set_config('rowgate.loading', 'copying', true);
  stored rowgate_rows.t1[] := news;
  ids uuid[];
begin
  if rowgate_private.note_write(1, 'update', '{update,delete}') then
    stored := rowgate_rows.t1_as_stored(news);
    news := array(select coalesce(stored[place], news[place]) from generate_subscripts(news, 1) place);
  end if;
  if record_image_ne(row((olds[1]).c1), row((news[1]).c1)) then
    perform rowgate_rows.t1_rekey(olds[1], news[1]);
  end if;
  ids := (rowgate_rows.t1_claim_keys(news)).ids;

  -- A trigger may rekey a row whose owner the statement that set it off has changed. That statement will not find the row again.
  perform rowgate_rows.t1_copy_grants(news, rowgate_private.pass_ownership(1, ids, array_agg(name), array_agg(is_top), array_agg(
    is_written and name is distinct from ((olds[place]).c2::text collate "default")
    or case when pg_trigger_depth() > 1 and record_image_ne(row((olds[1]).c1), row((news[1]).c1)) then null else false end), false), false)
  from (
    select place, ((news[place]).c2::text collate "default") as name, true as is_top, record_image_ne(row((olds[place]).c2), row((news[place]).c2)) as is_written
    from generate_subscripts(ids, 1) place offset 0) named;

  perform rowgate_private.record_edits(1, ids);
  perform rowgate_rows.t1_forget_rows(array(select news[place] from generate_subscripts(news, 1) place where (stored[place]).c1 is null));
  setting := set_config('rowgate.loading', coalesce(loading, ''), true);
end
$rowgate$;

create function rowgate_rows.t1_track_truncation() returns trigger
language plpgsql security definer set search_path = pg_catalog, pg_temp set plan_cache_mode = force_custom_plan set jit = off as $rowgate$
declare
  loading text := current_setting('rowgate.loading', true);
  setting text := set_config('rowgate.loading', 'copying', true);
begin
  perform rowgate_rows.t1_forget_rows(array_agg(gone)) from (
    select row(k.k1, null::text, null)::rowgate_rows.t1 as gone, row_number() over () as place from rowgate_rows.t1_keys k
    where not exists (select from rowgate_rows.t1 stored where stored.c1 = k.k1)) swept
  group by place / 10000;
  setting := set_config('rowgate.loading', coalesce(loading, ''), true);
  return null;
end
$rowgate$;

-- For one row at a time: a change of what it is known by.
create function rowgate_rows.t1_track_row() returns trigger
language plpgsql security definer set search_path = pg_catalog, pg_temp set plan_cache_mode = force_generic_plan set enable_seqscan = off set jit = off as $rowgate$
declare
  old_row rowgate_rows.t1 := case when tg_op <> 'INSERT' then rowgate_rows.t1_of(old) end;
  new_row rowgate_rows.t1 := case when tg_op <> 'DELETE' then rowgate_rows.t1_of(new) end;
begin
  perform rowgate_rows.t1_updated(array[old_row], array[new_row]);
  return null;
end
$rowgate$;

create function rowgate_rows.t1_track_inserts() returns trigger
language plpgsql security definer set search_path = pg_catalog, pg_temp set plan_cache_mode = force_generic_plan set enable_seqscan = off set jit = off as $rowgate$
declare
  first_row rowgate_rows.t1 := rowgate_rows.t1_of(new);
  new_row rowgate_rows.t1;
  batch rowgate_rows.t1[];
  done text;
begin
  for new_row in select (rowgate_rows.t1_of(n.*)).* from new_rows n loop
    if batch is null and record_image_ne(row(first_row.c1), row(new_row.c1)) then
      return null; -- The statement's first row has seen to this one.
    elsif cardinality(batch) = 10000 then
      done := rowgate_rows.t1_inserted(batch, tg_argv[0] = 'caller');
      batch := '{}';
    end if;
    batch := array_append(batch, new_row);
  end loop;
  done := rowgate_rows.t1_inserted(batch, tg_argv[0] = 'caller');
  return null;
end
$rowgate$;

create function rowgate_rows.t1_track_deletes() returns trigger
language plpgsql security definer set search_path = pg_catalog, pg_temp set plan_cache_mode = force_generic_plan set enable_seqscan = off set jit = off as $rowgate$
begin
  perform rowgate_rows.t1_deleted(array_agg(old_row))
  from (select rowgate_rows.t1_of(o.*) as old_row, row_number() over () as place from old_rows o) gone group by place / 10000;
  return null;
end
$rowgate$;

-- An edit of columns that no rule reads is only recorded.
create function rowgate_rows.t1_track_updates() returns trigger
language plpgsql security definer set search_path = pg_catalog, pg_temp set plan_cache_mode = force_generic_plan set enable_seqscan = off set jit = off as $rowgate$
declare
  has_more boolean;
  actor uuid := rowgate_private.actor();
  seq bigint := rowgate_private.next_row_seq();
  edits bigint;
  done text;
begin
  if current_setting('transaction_isolation') <> 'serializable' then
    with changed as materialized (
      select case when not record_image_ne(row((old_row).c1, (old_row).c2), row((new_row).c1, (new_row).c2)) then (select own.id from rowgate_rows.t1_ids own where own.k1 = (new_row).c1) end as id, place
      from (
        select place, old_row, new_row, record_image_ne(o.whole, n.whole) as is_changed
        from (select row_number() over () as place, row(o.*) as whole, rowgate_rows.t1_of(o.*) as old_row from old_rows o) o
          full join (select row_number() over () as place, row(n.*) as whole, rowgate_rows.t1_of(n.*) as new_row from new_rows n) n using (place)
        offset 0) pairs
      where is_changed
    ), recorded as (
      insert into rowgate.history (item_id, seq, action, actor_id, table_id) select id, seq + place, 'updated', actor, 1 from changed where id is not null
    ), noted as (
      insert into rowgate_private.changes (kind, subject, principals, table_id) select 'touched', id, '{}', 1 from changed where id is not null
    )
    select count(id), count(id) < count(*) into edits, has_more from changed;
    done := rowgate_private.count_changes(edits);
    if not has_more then
      return null;
    end if;
  else
    perform rowgate_rows.t1_edited(array_agg(new_row)) from (
      select distinct on ((new_row).c1) new_row, place from (
        select place, old_row, new_row, record_image_ne(o.whole, n.whole) as is_changed
        from (select row_number() over () as place, row(o.*) as whole, rowgate_rows.t1_of(o.*) as old_row from old_rows o) o
          full join (select row_number() over () as place, row(n.*) as whole, rowgate_rows.t1_of(n.*) as new_row from new_rows n) n using (place)
        offset 0) pairs
      where is_changed and not record_image_ne(row((old_row).c1, (old_row).c2), row((new_row).c1, (new_row).c2))) edited
    group by place / 10000;
  end if;
  -- Cascades may have written a row several times.
  perform rowgate_rows.t1_updated(array_agg(old_row), array_agg(new_row)) from (
    select (array_agg(old_row order by place))[1] as old_row, (array_agg(new_row order by place desc))[1] as new_row, min(place) as place
    from (
        select place, old_row, new_row, record_image_ne(o.whole, n.whole) as is_changed
        from (select row_number() over () as place, row(o.*) as whole, rowgate_rows.t1_of(o.*) as old_row from old_rows o) o
          full join (select row_number() over () as place, row(n.*) as whole, rowgate_rows.t1_of(n.*) as new_row from new_rows n) n using (place)
        offset 0) pairs
    where record_image_ne(row((old_row).c1, (old_row).c2), row((new_row).c1, (new_row).c2)) and not record_image_ne(row((old_row).c1), row((new_row).c1))
    group by (pairs.new_row).c1) changed
  group by place / 10000;
  return null;
end
$rowgate$;

-- public.task
-- A write here is news of the shared row above.
create function rowgate_rows.t2_track() returns trigger
language plpgsql security definer set search_path = pg_catalog, pg_temp as $rowgate$
declare
  written bigint;
  done text;
begin
  if not rowgate_private.has_room_for_changes() then
    return null;
  elsif tg_op = 'UPDATE' then
    insert into rowgate_private.changes (kind, principals, destination, table_id)
      select 'touched', '{}', jsonb_build_object('c2', parent.c2), 2 from (
        select (rowgate_rows.t2_of(o.*)).c2 from old_rows o union select (rowgate_rows.t2_of(n.*)).c2 from new_rows n) parent;
  else
    insert into rowgate_private.changes (kind, principals, destination, table_id)
      select 'touched', '{}', jsonb_build_object('c2', parent.c2), 2 from (select distinct (rowgate_rows.t2_of(w.*)).c2 from written_rows w) parent;
  end if;
  get diagnostics written = row_count;
  done := rowgate_private.count_changes(written);
  return null;
end
$rowgate$;

-- public.project
-- The keys for which what is stored disagrees with the table. A fault that is null is no harm.
create view rowgate_rows.t1_faults as
  select coalesce(stored.c1, k.k1) as k1, case
    when r.id is null then 'have no place in the access model'
    when stored.c1 is null then 'are gone, and their shares remain'
    when case when (stored.c2::text collate "default") = (select subject from rowgate.principals where id = r.named_owner) then false
      when r.named_owner <> rowgate.public_id() or r.named_owner is null
      then r.named_owner is distinct from (rowgate_private.owner_named((stored.c2::text collate "default"))).id end then 'are not owned by whom `owner` names now' end as fault
  from rowgate_rows.t1 stored full join (rowgate_rows.t1_keys k left join rowgate.shared_rows r on r.id = k.id) on stored.c1 = k.k1
  where r.id is null or stored.c1 is null or case when (stored.c2::text collate "default") = (select subject from rowgate.principals where id = r.named_owner) then false
      when r.named_owner <> rowgate.public_id() or r.named_owner is null
      then r.named_owner is distinct from (rowgate_private.owner_named((stored.c2::text collate "default"))).id end
  union all
  select coalesce(truth.k1, copy.k1) as k1, 'have a wrong copy of their shares'
  from (select k.k1, g.principal_id, g.expires_at from rowgate.grants g join rowgate_rows.t1_keys k on k.id = g.item_id) truth
    full join rowgate_rows.t1_grants copy on copy.k1 = truth.k1 and copy.principal_id = truth.principal_id
  where truth.principal_id is null or copy.principal_id is null or truth.expires_at is distinct from copy.expires_at;

create view rowgate_rows.t1_ownerless as
  select k.id from rowgate_rows.t1_keys k
  where not exists (select from rowgate_private.lasting_owners where item_id = k.id);
grant select on rowgate_rows.t1_faults, rowgate_rows.t1_ownerless to rowgate_owner;

-- Puts the next of the queued keys right, and says how far it came and to whom it passed rows that had a place already.
-- While the table is open, its triggers are at work too, and the rows must be held still.
create function rowgate_rows.t1_mend(after bigint, most integer, is_open boolean, out last bigint, out taken integer, out new_owners text[])
language plpgsql set search_path = pg_catalog, pg_temp set plan_cache_mode = force_generic_plan set enable_seqscan = off set jit = off as $rowgate$
declare
  loading text := current_setting('rowgate.loading', true);
  setting text := set_config('rowgate.loading', 'copying', true);
  batch rowgate_rows.t1[];
  were_gone boolean[];
  stored rowgate_rows.t1[];
  known rowgate_rows.t1[];
  ids uuid[];
  names text[];
  changes rowgate_private.grant_change[];
begin
  with queued as (
    delete from rowgate_rows.t1_queue where ctid = any (array(select ctid from rowgate_rows.t1_queue where turn > after order by turn limit most)) returning *)
  select array_agg(wanted), array_agg(is_gone), max(turn), coalesce(sum(entries), 0) into batch, were_gone, last, taken from (
    select row(q.k1, null::text, null)::rowgate_rows.t1 as wanted, bool_or(is_gone) as is_gone, max(turn) as turn, count(*) as entries
    from queued q group by q.k1 order by q.k1) keys;
  if is_open then
    perform (select true from rowgate_rows.t1 held where held.c1 = wanted.c1 for share),
      (select true from rowgate_rows.t1_keys k where k.k1 = wanted.c1 for update) from unnest(batch) wanted;
  end if;
  stored := rowgate_rows.t1_as_stored(batch);

  perform rowgate_rows.t1_forget_rows(array(
    select batch[place] from generate_subscripts(batch, 1) place,
      lateral (select * from rowgate_rows.t1_keys k where k.k1 = (batch[place]).c1 offset 0) k
    where were_gone[place] or (stored[place]).c1 is null));
  select array_agg(found_row) filter (where id is not null), array_agg(id) filter (where id is not null), array_agg(found_row) filter (where id is null)
  into known, ids, stored from (
    select found_row, (select id from rowgate_rows.t1_keys k where k.k1 = found_row.c1) as id
    from unnest(stored) found_row where found_row.c1 is not null offset 0) found_rows;

  perform rowgate_private.claim_rows(1, ids);
  delete from rowgate_rows.t1_grants where ctid = any (array(select copy.ctid from unnest(batch) wanted,
    lateral (select ctid from rowgate_rows.t1_grants k where k.k1 = wanted.c1 offset 0) copy));
  if ids is not null then
    update rowgate.shared_rows set
      has_shares = array(select (principal_id, permission, expires_at) is not distinct from (named_owner, 'owner', null) from rowgate.grants where item_id = id)
        <> case when named_owner is null then '{}' else '{true}' end::boolean[]
    where id = any (ids);
    perform rowgate_rows.t1_copy_grants(known, (rowgate_private.claim_rows(1, ids)).grants, false);
    names := array(select (found_row.c2::text collate "default") from unnest(known) found_row);
    perform rowgate_private.ensure_named(name) from (select distinct unnest(names) order by 1) named (name);
    changes := rowgate_private.pass_ownership(1, ids, names, array(select true from unnest(known) found_row), null, false);
    perform rowgate_rows.t1_copy_grants(known, changes, false);
    new_owners := array(select names[place] from unnest(changes) where is_gain and (old_permission = 'owner' and old_expiry is null) is not true);
  end if;
  if stored is not null then
    perform rowgate_private.ensure_named(name) from (select distinct (found_row.c2::text collate "default") from unnest(stored) found_row order by 1) named (name);
    perform rowgate_rows.t1_add_rows(stored, null, false);
  end if;
  setting := set_config('rowgate.loading', coalesce(loading, ''), true);
end
$rowgate$;

-- While the table is closed, a write only queues its key. So nothing that `protect` does can fail it or make it wait.
create function rowgate_rows.t1_enqueue() returns trigger
language plpgsql security definer set search_path = pg_catalog, pg_temp as $rowgate$
declare
  old_row rowgate_rows.t1 := case when tg_op <> 'INSERT' then rowgate_rows.t1_of(old) end;
  new_row rowgate_rows.t1 := case when tg_op <> 'DELETE' then rowgate_rows.t1_of(new) end;
begin
  if tg_op = 'DELETE' or tg_op = 'UPDATE' and record_image_ne(row(old_row.c1), row(new_row.c1)) then
    insert into rowgate_rows.t1_queue (k1, is_gone) values (old_row.c1, true);
  end if;
  if tg_op <> 'DELETE' and record_image_ne(row(old_row.c1, old_row.c2), row(new_row.c1, new_row.c2)) then
    insert into rowgate_rows.t1_queue (k1) values (new_row.c1);
  end if;
  return null;
end
$rowgate$;

lock table public.project in access exclusive mode;

lock table public.task in access exclusive mode;

-- public.project
-- A policy judges by the snapshot from before any wait. This takes the locks, and asks again.
create function rowgate_rows.t1_check() returns trigger
language plpgsql security definer set search_path = pg_catalog, pg_temp set plan_cache_mode = force_generic_plan set enable_seqscan = off set jit = off as $rowgate$
declare
  old_row rowgate_rows.t1 := case when tg_op <> 'INSERT' then rowgate_rows.t1_of(old) end;
  new_row rowgate_rows.t1 := case when tg_op <> 'DELETE' then rowgate_rows.t1_of(new) end;
  -- The row itself, where the write changes who holds it or what it is known by.
  changed uuid[] := '{}';
  path uuid[];
  destination uuid[];
  locked uuid[] := '{}';
  held rowgate.permission;
  flag text;
begin
  if tg_op <> 'DELETE' then
    flag := set_config('rowgate.writing', 'on', true);
  end if;
  if tg_op = 'DELETE' or tg_op = 'UPDATE' and record_image_ne(row(old_row.c1, old_row.c2), row(new_row.c1, new_row.c2)) then
    changed := array_remove(array[(select own.id from rowgate_rows.t1_ids own where own.k1 = old_row.c1)], null);
  end if;

  -- While we wait, a row above may move. Those who may not write in a parent lock nothing there.
  loop
    if tg_op <> 'INSERT' then
      path := rowgate_rows.t1_sources(old_row);
    end if;
    exit when coalesce(path || destination, '{}') <@ locked;
    locked := path || destination;
    flag := rowgate_private.lock_rows(changed, locked);
    exit;
  end loop;

  if tg_op <> 'INSERT' then
    held := rowgate_private.granted_along(path);
    if tg_op = 'DELETE' and held = 'write' then
      held := null;
    end if;
    if (held >= 'write') is not true
    then
      perform rowgate_private.refuse_after_wait();
    end if;
  end if;
  if tg_op = 'UPDATE' and (record_image_ne(row(old_row.c2), row(new_row.c2)) and (old_row.c2::text collate "default") is distinct from (new_row.c2::text collate "default")) and held is distinct from 'owner' then
    raise insufficient_privilege using message = 'changing who owns a row needs OWNER permission';
  end if;
  if tg_op = 'DELETE' then
    return old;
  end if;
  return new;
end
$rowgate$;

-- By name these fire after the application's own, and so judge the row as it will be stored.
create trigger "~rowgate_check" before insert or update or delete on public.project for each row
  when (current_user = 'rowgate_app'::text) execute function rowgate_rows.t1_check();
create trigger "~rowgate_check_references" before insert or update on public.project for each row
  when (current_user = 'rowgate_app'::text) execute function rowgate_private.check_references('');
create trigger "~rowgate_end_writing" after insert or update on public.project for each statement
  when (current_user = 'rowgate_app'::text) execute function rowgate_private.end_writing();

-- Otherwise a caller could put a row of their own in its place, and own what was part of it.
create function rowgate_rows.t1_check_leftovers() returns trigger
language plpgsql security definer set search_path = pg_catalog, pg_temp set plan_cache_mode = force_generic_plan set enable_seqscan = off set jit = off as $rowgate$
begin
  if tg_op = 'DELETE' then
    perform rowgate_private.refuse_leftovers('task_project_id_fkey') from (select rowgate_rows.t1_of(o.*) as old_row from old_rows o) gone
    where exists (select from rowgate_rows.t2 child where (old_row).c1 = child.c2 offset 0);
  end if;
  if tg_op = 'UPDATE' then
    perform rowgate_private.refuse_leftovers('task_project_id_fkey') from (
        select place, old_row, new_row, record_image_ne(o.whole, n.whole) as is_changed
        from (select row_number() over () as place, row(o.*) as whole, rowgate_rows.t1_of(o.*) as old_row from old_rows o) o
          full join (select row_number() over () as place, row(n.*) as whole, rowgate_rows.t1_of(n.*) as new_row from new_rows n) n using (place)
        offset 0) pairs
    where case when record_image_ne(row((old_row).c1), row((new_row).c1))
      then exists (select from rowgate_rows.t2 child where (old_row).c1 = child.c2 offset 0) end;
  end if;
  return null;
end
$rowgate$;
create trigger "~rowgate_check_deleted" after delete on public.project referencing old table as old_rows for each statement
  when ((current_setting('role') = 'rowgate_app'::text or session_user = 'rowgate_app'::text)) execute function rowgate_rows.t1_check_leftovers();
create trigger "~rowgate_check_rekeyed" after update on public.project referencing old table as old_rows new table as new_rows for each statement
  when ((current_setting('role') = 'rowgate_app'::text or session_user = 'rowgate_app'::text)) execute function rowgate_rows.t1_check_leftovers();

-- A foreign key's action runs as the table's owner. It may do for a request only what the caller could.
create function rowgate_rows.t1_check_cascade() returns trigger
language plpgsql security definer set search_path = pg_catalog, pg_temp set plan_cache_mode = force_generic_plan set enable_seqscan = off set jit = off as $rowgate$
declare
  allowed boolean := not rowgate_private.is_cascade(tg_relid, '', new, old, tg_op = 'DELETE');
  old_row rowgate_rows.t1 := rowgate_rows.t1_of(old);
  new_row rowgate_rows.t1 := case when tg_op = 'DELETE' then old_row else rowgate_rows.t1_of(new) end;
  held rowgate.permission;
begin
  if not allowed then
    held := rowgate_private.granted_along(rowgate_rows.t1_sources(old_row));
    if tg_op = 'DELETE' then
      allowed := held = 'owner';
    elsif record_image_ne(row(old_row.c2), row(new_row.c2)) then
      allowed := held = 'owner';
    else
      allowed := held >= 'write';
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
  when (current_user <> 'rowgate_app'::text and (current_setting('role') = 'rowgate_app'::text or session_user = 'rowgate_app'::text)) execute function rowgate_rows.t1_check_cascade();

-- public.task
-- A policy judges by the snapshot from before any wait. This takes the locks, and asks again.
create function rowgate_rows.t2_check() returns trigger
language plpgsql security definer set search_path = pg_catalog, pg_temp set plan_cache_mode = force_generic_plan set enable_seqscan = off set jit = off as $rowgate$
declare
  old_row rowgate_rows.t2 := case when tg_op <> 'INSERT' then rowgate_rows.t2_of(old) end;
  new_row rowgate_rows.t2 := case when tg_op <> 'DELETE' then rowgate_rows.t2_of(new) end;
  -- The row itself, where the write changes who holds it or what it is known by.
  changed uuid[] := '{}';
  path uuid[];
  destination uuid[];
  locked uuid[] := '{}';
  held rowgate.permission;
  flag text;
  is_moved boolean := tg_op = 'UPDATE' and record_image_ne(row(old_row.c2), row(new_row.c2));
  enters boolean := (is_moved or tg_op = 'INSERT') and not (num_nulls(new_row.c2) > 0);
begin
  if tg_op <> 'DELETE' then
    flag := set_config('rowgate.writing', 'on', true);
  end if;

  -- While we wait, a row above may move. Those who may not write in a parent lock nothing there.
  loop
    if tg_op <> 'INSERT' then
      path := rowgate_rows.t2_sources(old_row);
    end if;
    if enters then
      destination := rowgate_rows.t2_ancestors(new_row.c2);
      held := coalesce(rowgate_private.granted_along(destination), rowgate_rows.t2_parent_permission(new_row.c2));
      if held is null then
        perform rowgate_tables.refuse_reference(tg_relid, 'task_project_id_fkey');
      elsif held = 'read' then
        raise insufficient_privilege using message = 'writing here needs WRITE permission on the parent';
      end if;
    end if;
    exit when coalesce(path || destination, '{}') <@ locked;
    locked := path || destination;
    flag := rowgate_private.lock_rows(changed, locked);
  end loop;

  if tg_op <> 'INSERT' then
    held := rowgate_private.granted_along(path);
    if (held >= 'write') is not true and (rowgate_rows.t2_parent_permission(old_row.c2) >= 'write') is not true
      and not rowgate_rows.t2_is_cut_off(old_row.c2)
    then
      perform rowgate_private.refuse_after_wait();
    end if;
  end if;
  if is_moved and enters and path is distinct from destination then
    perform rowgate_private.require_right_to_move(null, path, nullif(destination, '{}'));
  end if;
  if tg_op = 'DELETE' then
    return old;
  end if;
  return new;
end
$rowgate$;

-- By name these fire after the application's own, and so judge the row as it will be stored.
create trigger "~rowgate_check" before insert or update or delete on public.task for each row
  when (current_user = 'rowgate_app'::text) execute function rowgate_rows.t2_check();
create trigger "~rowgate_check_references" before insert or update on public.task for each row
  when (current_user = 'rowgate_app'::text) execute function rowgate_private.check_references('task_project_id_fkey');
create trigger "~rowgate_end_writing" after insert or update on public.task for each statement
  when (current_user = 'rowgate_app'::text) execute function rowgate_private.end_writing();

-- A foreign key's action runs as the table's owner. It may do for a request only what the caller could.
create function rowgate_rows.t2_check_cascade() returns trigger
language plpgsql security definer set search_path = pg_catalog, pg_temp set plan_cache_mode = force_generic_plan set enable_seqscan = off set jit = off as $rowgate$
declare
  allowed boolean := not rowgate_private.is_cascade(tg_relid, 'task_project_id_fkey', new, old, tg_op = 'DELETE');
  old_row rowgate_rows.t2 := rowgate_rows.t2_of(old);
  new_row rowgate_rows.t2 := case when tg_op = 'DELETE' then old_row else rowgate_rows.t2_of(new) end;
  held rowgate.permission;
  is_moved boolean := record_image_ne(row(old_row.c2), row(new_row.c2));
begin
  if not allowed and (not is_moved or (num_nulls(new_row.c2) > 0)) then
    allowed := rowgate_rows.t2_is_cut_off(old_row.c2);
  end if;
  if not allowed then
    held := rowgate_private.granted_along(rowgate_rows.t2_sources(old_row));
    allowed := held >= 'write' and (not is_moved or (num_nulls(new_row.c2) > 0));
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
  when (current_user <> 'rowgate_app'::text and (current_setting('role') = 'rowgate_app'::text or session_user = 'rowgate_app'::text)) execute function rowgate_rows.t2_check_cascade();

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
    (select rowgate_private.caller_is_user())
  else (select rowgate_private.has_own_privilege('public.project'::regclass, 'INSERT')) end);

create policy rowgate_update on public.project as restrictive for update to rowgate_app
  using (case when rowgate_private.plans_a_request() then
    (exists (
      select from (select k1 from rowgate_rows.t1_direct union all select null::integer from rowgate_private.price_of_hashing()) held
      where held.k1 = project.id))
    and (rowgate_rows.t1_own_permission(project.id) >= 'write')
    and ((select not rowgate_private.are_restricted(array['public.project'::regclass])) or rowgate_rows.t1_shows_key(project.id))
  else (select rowgate_private.has_own_privilege('public.project'::regclass, 'UPDATE')) end)
  with check (true);

create policy rowgate_delete on public.project as restrictive for delete to rowgate_app
  using (case when rowgate_private.plans_a_request() then
    (exists (
      select from (select k1 from rowgate_rows.t1_direct union all select null::integer from rowgate_private.price_of_hashing()) held
      where held.k1 = project.id))
    and (rowgate_rows.t1_own_permission(project.id) = 'owner')
    and ((select not rowgate_private.are_restricted(array['public.project'::regclass])) or rowgate_rows.t1_shows_key(project.id))
  else (select rowgate_private.has_own_privilege('public.project'::regclass, 'DELETE')) end);

create trigger "~rowgate_check_truncation" before truncate on public.project for each statement
  when (current_user = 'rowgate_app'::text) execute function rowgate_private.refuse_truncation();
create trigger "!rowgate_truncations" after truncate on public.project for each statement
  execute function rowgate_rows.t1_track_truncation();

-- public.task
alter table public.task enable row level security;
-- Every other role keeps what it had.
create policy rowgate_admit on public.task using (true) with check (true);

create policy rowgate_select on public.task as restrictive for select to rowgate_app
  using (case when rowgate_private.plans_a_request() then
    (exists (
      select from (select p1 from rowgate_rows.t2_parents union all select null::integer from rowgate_private.price_of_hashing()) held
      where held.p1 = task.project_id)
    and ((select not rowgate_private.are_restricted(array['public.project'::regclass])) or rowgate_rows.t2_shows_parent(task.project_id)))
    or (select rowgate_private.is_writing()) and rowgate_rows.t2_has_new_parent(task.project_id)
  else (select rowgate_private.has_own_privilege('public.task'::regclass, 'SELECT')) end);

create policy rowgate_insert on public.task as restrictive for insert to rowgate_app
  with check (case when rowgate_private.plans_a_request() then
    (select rowgate_private.caller_is_user()) and case when num_nulls(task.project_id) > 0 then false else
    rowgate_rows.t2_parent_permission_now(task.project_id) >= 'write'
    and (((select not rowgate_private.are_restricted(array['public.project'::regclass])) or rowgate_rows.t2_shows_parent(task.project_id)) or rowgate_rows.t2_has_new_parent(task.project_id)) end
  else (select rowgate_private.has_own_privilege('public.task'::regclass, 'INSERT')) end);

create policy rowgate_update on public.task as restrictive for update to rowgate_app
  using (case when rowgate_private.plans_a_request() then
    (exists (
      select from (select p1 from rowgate_rows.t2_parents union all select null::integer from rowgate_private.price_of_hashing()) held
      where held.p1 = task.project_id)
    and ((select not rowgate_private.are_restricted(array['public.project'::regclass])) or rowgate_rows.t2_shows_parent(task.project_id)))
    and (rowgate_rows.t2_parent_permission(task.project_id) >= 'write')
    and ((select not rowgate_private.are_restricted(array['public.task'::regclass])) or rowgate_rows.t2_shows_key(task.id))
  else (select rowgate_private.has_own_privilege('public.task'::regclass, 'UPDATE')) end)
  with check (case when rowgate_private.plans_a_request() then
    rowgate_rows.t2_parent_permission_now(task.project_id) >= 'write'
    and (((select not rowgate_private.are_restricted(array['public.project'::regclass])) or rowgate_rows.t2_shows_parent(task.project_id)) or rowgate_rows.t2_has_new_parent(task.project_id))
  else (select rowgate_private.has_own_privilege('public.task'::regclass, 'UPDATE')) end);

create policy rowgate_delete on public.task as restrictive for delete to rowgate_app
  using (case when rowgate_private.plans_a_request() then
    (exists (
      select from (select p1 from rowgate_rows.t2_parents union all select null::integer from rowgate_private.price_of_hashing()) held
      where held.p1 = task.project_id)
    and ((select not rowgate_private.are_restricted(array['public.project'::regclass])) or rowgate_rows.t2_shows_parent(task.project_id)))
    and (rowgate_rows.t2_parent_permission(task.project_id) >= 'write')
    and ((select not rowgate_private.are_restricted(array['public.task'::regclass])) or rowgate_rows.t2_shows_key(task.id))
  else (select rowgate_private.has_own_privilege('public.task'::regclass, 'DELETE')) end);

create trigger "~rowgate_check_truncation" before truncate on public.task for each statement
  when (current_user = 'rowgate_app'::text) execute function rowgate_private.refuse_truncation();
create trigger "!rowgate_truncations" after truncate on public.task for each statement
  execute function rowgate_private.track_everything();

create trigger "!rowgate_inserts" after insert on public.task referencing new table as written_rows for each statement execute function rowgate_rows.t2_track();
create trigger "!rowgate_updates" after update on public.task referencing old table as old_rows new table as new_rows
  for each statement execute function rowgate_rows.t2_track();
create trigger "!rowgate_deletes" after delete on public.task referencing old table as written_rows for each statement execute function rowgate_rows.t2_track();

-- public.project
-- No request reaches a row until every row has been seen to.
create policy rowgate_closed on public.project as restrictive to rowgate_app using (current_user <> 'rowgate_app') with check (current_user <> 'rowgate_app');
create table if not exists rowgate_rows.t1_queue (turn bigint primary key generated always as identity, k1 integer, is_gone boolean not null default false);
alter table rowgate_rows.t1_queue owner to rowgate_owner, enable row level security;
create trigger "!rowgate_queue" after insert or update or delete on public.project for each row execute function rowgate_rows.t1_enqueue();

-- public.task
-- No request reaches a row until every row has been seen to.
create policy rowgate_closed on public.task as restrictive to rowgate_app using (current_user <> 'rowgate_app') with check (current_user <> 'rowgate_app');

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
  from rowgate.tables t join pg_trigger g on tgrelid = t.relation where tgname ~ '^(Rowgate|[!~]rowgate)_'
)
select table_id, kind, name collate "default",
  encode(sha256(convert_to(stored, 'UTF8')), 'hex') as stored, encode(sha256(convert_to(printed, 'UTF8')), 'hex') as printed
from objects
) found where table_id in (1, 2);
select setval(pg_get_serial_sequence('rowgate.tables', 'id'), 2);
select rowgate_private.note_many(array[rowgate.public_id()]);

grant usage on sequence public.project_id_seq to rowgate_app;

-- public.project
revoke all on public.project from rowgate_app;
grant DELETE, INSERT (owner_sub), SELECT, UPDATE (owner_sub) on public.project to rowgate_app;

update rowgate.tables set entry = '{"access":"shared","owner":"owner_sub","readonly":["id"]}', sequences = array['public.project_id_seq']::regclass[], schemas = array[]::text[] where id = 1;

-- public.task
revoke all on public.task from rowgate_app;
grant DELETE, INSERT (id), INSERT (project_id), SELECT, UPDATE (id), UPDATE (project_id) on public.task to rowgate_app;

update rowgate.tables set entry = '{"access":"follows","parent":["project_id"]}', sequences = array[]::regclass[], schemas = array[]::text[] where id = 2;

commit;

-- A run commits after each batch of rows.
begin;
set local search_path = pg_catalog, pg_temp;

-- public.project
insert into rowgate_rows.t1_queue (k1) select stored.c1 from rowgate_rows.t1 stored
order by 1;

do $mend$ begin while (rowgate_rows.t1_mend(0, 10000, false)).taken > 0 loop end loop; end $mend$;

analyze rowgate_rows.t1_keys, rowgate_rows.t1_grants, rowgate.shared_rows, rowgate.grants, rowgate.principals;

commit;

begin;
set local search_path = pg_catalog, pg_temp;

lock table public.project in access exclusive mode;

lock table public.task in access exclusive mode;

-- public.project
do $mend$ begin while (rowgate_rows.t1_mend(0, 10000, false)).taken > 0 loop end loop; end $mend$;
drop trigger "!rowgate_queue" on public.project;
drop table rowgate_rows.t1_queue;
create trigger "!rowgate_inserts_by_application" after insert on public.project referencing new table as new_rows for each row
  when (current_user <> 'rowgate_app'::text and rowgate_private.starts_insert('rowgate.inserting_1', new.cmin))
  execute function rowgate_rows.t1_track_inserts('application');
create trigger "!rowgate_inserts_by_caller" after insert on public.project referencing new table as new_rows for each row
  when (current_user = 'rowgate_app'::text and rowgate_private.starts_insert('rowgate.inserting_1', new.cmin))
  execute function rowgate_rows.t1_track_inserts('caller');
create trigger "!rowgate_rekeys" after update on public.project for each row
  when (record_image_ne(row(old.id), row(new.id))) execute function rowgate_rows.t1_track_row();
create trigger "!rowgate_updates" after update on public.project referencing old table as old_rows new table as new_rows
  for each statement execute function rowgate_rows.t1_track_updates();
create trigger "!rowgate_deletes" after delete on public.project referencing old table as old_rows
  for each statement execute function rowgate_rows.t1_track_deletes();

drop policy rowgate_closed on public.project;
update rowgate.tables set rules_checksum = 'b7c7d1e42213fc2524d861172c8dd70e437cb78bd6b04387549a861f31de21c1', is_filling = false where id = 1;

-- public.task
drop policy rowgate_closed on public.task;
update rowgate.tables set rules_checksum = 'd09a51d91da193b895584fe24ccc13e8154a105d403565e7d18bd3b1fa0b31ea', is_filling = false where id = 2;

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
  from rowgate.tables t join pg_trigger g on tgrelid = t.relation where tgname ~ '^(Rowgate|[!~]rowgate)_'
)
select table_id, kind, name collate "default",
  encode(sha256(convert_to(stored, 'UTF8')), 'hex') as stored, encode(sha256(convert_to(printed, 'UTF8')), 'hex') as printed
from objects
) found where table_id in (1, 2);
select setval(pg_get_serial_sequence('rowgate.tables', 'id'), 2);
select rowgate_private.note_many(array[rowgate.public_id()]);

-- public.project
update rowgate.tables set api = nullif('{"sql":"public.project","name":{"text":"Project"},"plural":{"text":"Projects"},"shared":true,"inserts":true,"columns":[{"name":"id","sql":"id","field":{"text":"id"},"declared":"integer","type":{"kind":"Int","operators":"pg_catalog","leakproof":true},"not_null":true,"pins":true},{"name":"owner_sub","sql":"owner_sub","field":{"text":"ownerSub"},"declared":"text","type":{"kind":"String","operators":"pg_catalog","leakproof":true},"writable":true}],"key":["id"],"relations":[{"key":"task.task_project_id_fkey","constraint":"task_project_id_fkey","field":{"text":"tasks"},"target":2,"many":true,"pairs":[{"own":"id","theirs":"project_id","operator":"="}],"nests":true}],"constraints":{"project_pkey":["id"]},"reach":{"columns":["id"],"type":"integer","ordered":true}}'::jsonb, 'null') where id = 1;

-- public.task
update rowgate.tables set api = nullif('{"sql":"public.task","name":{"text":"Task"},"plural":{"text":"Tasks"},"inserts":true,"upserts":true,"columns":[{"name":"id","sql":"id","field":{"text":"id"},"declared":"integer","type":{"kind":"Int","operators":"pg_catalog","leakproof":true},"not_null":true,"writable":true,"required":true,"pins":true},{"name":"project_id","sql":"project_id","field":{"text":"projectId"},"declared":"integer","type":{"kind":"Int","operators":"pg_catalog","leakproof":true},"writable":true,"inherits":true}],"key":["id"],"relations":[{"key":"task_project_id_fkey","constraint":"task_project_id_fkey","field":{"text":"project"},"target":1,"pairs":[{"own":"project_id","theirs":"id","operator":"="}]}],"constraints":{"task_pkey":["id"],"task_project_id_fkey":["project_id"]}}'::jsonb, 'null') where id = 2;

commit;
