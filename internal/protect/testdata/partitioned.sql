begin;
set local search_path = pg_catalog, pg_temp;

-- public.account
insert into rowgate.tables as t (id, relation, name, access, parent_id, entry, search_path, rules_checksum, secured, former_grants,
  is_filling, awaits_shares) overriding system value
values (1, 'public.account', 'public.account', 'shared', null, '{"access":"shared","no_events":true}', 'pg_catalog, public, pg_temp', '', array['public.account']::regclass[], array[]::text[], true, false)
on conflict (id) do update set name = excluded.name, access = excluded.access, protected_by = excluded.protected_by, search_path = excluded.search_path,
  rules_checksum = excluded.rules_checksum, parent_id = excluded.parent_id, former_grants = excluded.former_grants,
  is_filling = excluded.is_filling, awaits_shares = excluded.awaits_shares,
  secured = array(select oid::regclass from pg_class where oid = any ((t.secured || excluded.secured)::oid[]));

-- Each row's id by its key, and a copy of its grants by that key, which a policy can hash.
create table if not exists rowgate_rows.t1_keys (id uuid not null unique, k1 text collate "default", k2 integer, primary key (k1, k2));
create table if not exists rowgate_rows.t1_grants (
  k1 text collate "default", k2 integer, principal_id uuid not null, expires_at timestamptz,
  primary key (principal_id, k1, k2) include (expires_at));
create index if not exists t1_grants_by_key on rowgate_rows.t1_grants (k1, k2) include (principal_id, expires_at);
alter table rowgate_rows.t1_keys add if not exists claimed_in xid8, owner to rowgate_owner, enable row level security;
alter table rowgate_rows.t1_grants owner to rowgate_owner, enable row level security;
-- A row in another partition than its id was given in is another row. next is the key that a row is about to have.
alter table rowgate_rows.t1_keys add if not exists partition regclass, add if not exists next jsonb, drop if exists next1, drop if exists next2;
alter table rowgate_rows.t1_grants add if not exists partition regclass;

create or replace function rowgate_rows.t1_copy_grant(shared_row uuid, grantee uuid) returns void
language plpgsql as $rowgate$
begin
  delete from rowgate_rows.t1_grants copy using rowgate_rows.t1_keys k
  where k.id = shared_row and copy.k1 = k.k1 collate "default" and copy.k2 = k.k2 and copy.principal_id = grantee;
  insert into rowgate_rows.t1_grants (k1, k2, partition, principal_id, expires_at)
    select k.k1, k.k2, k.partition, g.principal_id, g.expires_at from rowgate_rows.t1_keys k, rowgate.grants g
    where k.id = shared_row and g.item_id = shared_row and g.principal_id = grantee;
end
$rowgate$;
alter function rowgate_rows.t1_copy_grant owner to rowgate_owner;

-- The columns that the rules read.
create view rowgate_rows.t1 as select region::text collate "default" as c1, number::integer as c2, xmin as written_by, tableoid::regclass as partition from public.account;

create function rowgate_rows.t1_of(stored public.account) returns rowgate_rows.t1
language sql immutable
return row((stored).region::text, (stored).number::integer, null::xid, null::regclass)::rowgate_rows.t1;

create view rowgate_rows.t1_ids as select id, k1, k2 from rowgate_rows.t1_keys where (partition is null or partition = any ((select rowgate_private.partitions_of('public.account'::regclass))::regclass[]));

-- The keys of the rows that are shared with the caller themselves.
create view rowgate_rows.t1_direct as
  select k1, k2 from rowgate_rows.t1_grants
  where principal_id = any ((select rowgate.caller_principals())::uuid[]) and (expires_at is null or expires_at > now()) and (partition is null or partition = any ((select rowgate_private.partitions_of('public.account'::regclass))::regclass[]));
grant select on rowgate_rows.t1_ids, rowgate_rows.t1_direct to rowgate_app;

-- The keys of all the rows that the caller holds.
create view rowgate_rows.t1_held (k1, k2) as
  select k1, k2 from rowgate_rows.t1_direct;

-- What the row's own shares give the caller.
create function rowgate_rows.t1_own_permission(text, integer) returns rowgate.permission
language plpgsql stable security definer set search_path = pg_catalog, pg_temp set plan_cache_mode = force_generic_plan set enable_seqscan = off set jit = off as $rowgate$
begin
  return rowgate_private.granted_along(array[(select own.id from rowgate_rows.t1_ids own where own.k1 = $1 collate "default" and own.k2 = $2)]);
end
$rowgate$;
grant execute on function rowgate_rows.t1_own_permission to rowgate_app;

-- The ids of the rows whose shares reach a row, from the top down.
create function rowgate_rows.t1_sources(stored rowgate_rows.t1) returns uuid[]
language plpgsql stable as $rowgate$
begin
  return array(select k.id from rowgate_rows.t1_ids k where k.k1 = stored.c1 collate "default" and k.k2 = stored.c2);
end
$rowgate$;

create function rowgate_rows.t1_shows_key(text, integer) returns boolean
language sql stable
return exists (select from public.account stored where stored.region = $1 collate "default" and stored.number = $2);
grant execute on function rowgate_rows.t1_shows_key to rowgate_app;

create function rowgate_tables.t1_sharing_id(key text[]) returns uuid
language sql stable
return (
  select (select own.id from rowgate_rows.t1_ids own where own.k1 = stored.region collate "default" and own.k2 = stored.number)
  from public.account stored where cardinality($1) = 2 and stored.region = $1[1]::text collate "default" and stored.number = $1[2]::integer);
grant execute on function rowgate_tables.t1_sharing_id to rowgate_app;

create function rowgate_tables.t1_shows(id uuid) returns boolean
language sql stable
return exists (select from rowgate_rows.t1_ids k, public.account stored where k.id = $1 and stored.region = k.k1 collate "default" and stored.number = k.k2);

-- Whether the caller may read back a row that is being written. One that is stored and is not theirs never passes.
create function rowgate_rows.t1_admits(text, integer) returns boolean
language plpgsql stable security definer set search_path = pg_catalog, pg_temp set plan_cache_mode = force_generic_plan set enable_seqscan = off set jit = off as $rowgate$
declare
  stored rowgate_rows.t1;
begin
  select * into stored from rowgate_rows.t1 found_row where found_row.c1 = $1 collate "default" and found_row.c2 = $2;
  if not found then
    return true;
  elsif (select own.id from rowgate_rows.t1_ids own where own.k1 = $1 collate "default" and own.k2 = $2) is null and rowgate_private.is_own_write(stored.written_by) then
    return true;
  end if;
  return rowgate_private.granted_along(rowgate_rows.t1_sources(stored)) is not null;
end
$rowgate$;
grant execute on function rowgate_tables.t1_shows, rowgate_rows.t1_admits to rowgate_app;

create function rowgate_tables.t1_key(id uuid) returns table (key0 text, key1 integer)
language sql stable rows 1
begin atomic
  select k.k1, k.k2 from rowgate_rows.t1_ids k where k.id = $1 and rowgate_rows.t1_shows_key(k.k1, k.k2);
end;
grant execute on function rowgate_tables.t1_key to rowgate_app;

-- The keys of the rows that the caller holds, or null if they are many. A list may read just those.
-- It is null too where the application's own policies hide rows, so that it tells no more than the table does.
create function rowgate_tables.t1_reach() returns rowgate_rows.t1_held[]
language plpgsql stable security definer set search_path = pg_catalog, pg_temp set plan_cache_mode = force_generic_plan set enable_seqscan = off set jit = off as $rowgate$
declare
  few integer := rowgate_private.few_rows_of((select 'rowgate_rows.t1_keys'::regclass from rowgate.tables where id = 1));
  keys rowgate_rows.t1_held[];
begin
  if rowgate_private.are_restricted(array(select relation from rowgate.tables where id in (1))) then
    return null;
  end if;
  keys := array(select held from rowgate_rows.t1_held held limit few + 1);
  return case when cardinality(keys) <= few then keys end;
end
$rowgate$;
grant execute on function rowgate_tables.t1_reach to rowgate_app;

-- Each row as it is stored now, or null.
create function rowgate_rows.t1_as_stored(batch rowgate_rows.t1[]) returns rowgate_rows.t1[]
language plpgsql as $rowgate$
begin
  return array(select (select stored from rowgate_rows.t1 stored where stored.c1 = given.c1 collate "default" and stored.c2 = given.c2) from unnest(batch) given);
end
$rowgate$;

-- The rows' ids. One that has none gets one.
create function rowgate_rows.t1_claim_keys(batch rowgate_rows.t1[], out ids uuid[], out locations tid[])
language plpgsql as $rowgate$
declare
  made uuid[];
begin
  with claimed as (
    insert into rowgate_rows.t1_keys as k (id, k1, k2, partition, claimed_in)
      select rowgate_private.new_row_id(), given.c1, given.c2, given.partition, pg_current_xact_id() from unnest(batch) given
    on conflict (k1, k2) do update set claimed_in = k.claimed_in returning id, ctid as location, claimed_in)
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
    insert into rowgate_rows.t1_grants (k1, k2, partition, principal_id, expires_at)
      select (batch[place]).c1, (batch[place]).c2, (batch[place]).partition, principal_id, case when is_ending or permission is null then '-infinity' else expires_at end from unnest(changes)
    on conflict (principal_id, k1, k2) do update set expires_at = excluded.expires_at returning ctid as location, expires_at)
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
      rowgate_private.forget_rows(1, claimed.ids, array(select null::jsonb from unnest(batch) gone), true), true);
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
    insert into rowgate_rows.t1_keys (id, k1, k2, partition, claimed_in)
      select coalesce(id, rowgate_private.new_row_id()), arriving.c1, arriving.c2, arriving.partition, claim from unnest(kept, batch) arriving (id)
    on conflict (k1, k2) do nothing returning id)
  select array_agg(id) into placed from inserted;
  if cardinality(placed) = cardinality(batch) then
    return placed;
  end if;

  foreach given in array batch loop
    insert into rowgate_rows.t1_keys as k (id, k1, k2) values (rowgate_private.new_row_id(), given.c1, given.c2)
      on conflict (k1, k2) do update set claimed_in = k.claimed_in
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
begin
  with arriving as materialized (
    select ids[place] as id, place, null::uuid as owner, null as pending_name, caller as creator
    from generate_subscripts(ids, 1) place
    where ids[place] is not null
  ), given as materialized (
    select id, place, owner as principal_id, pending_name from arriving where owner is not null
    union all
    select id, place, creator, null from arriving where creator is not null
  ), registered as (
    insert into rowgate.shared_rows (id, table_id, named_owner, has_shares) select id, 1, owner, creator is not null from arriving
  ), copied as (
    insert into rowgate_rows.t1_grants (k1, k2, partition, principal_id) select (batch[place]).c1, (batch[place]).c2, (batch[place]).partition, principal_id from given
  ), recorded as (
    insert into rowgate.history (item_id, seq, action, actor_id, table_id) select id, 1, 'created', actor, 1 from arriving where are_new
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
  if record_image_ne(row((olds[1]).c1, (olds[1]).c2), row((news[1]).c1, (news[1]).c2)) then
    perform rowgate_rows.t1_rekey(olds[1], news[1]);
  end if;
  ids := (rowgate_rows.t1_claim_keys(news)).ids;

  perform rowgate_private.count_changes(cardinality(ids));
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
    select row(k.k1, k.k2, null, null)::rowgate_rows.t1 as gone, row_number() over () as place from rowgate_rows.t1_keys k
    where not exists (select from rowgate_rows.t1 stored where stored.c1 = k.k1 collate "default" and stored.c2 = k.k2)) swept
  group by place / 10000;
  setting := set_config('rowgate.loading', coalesce(loading, ''), true);
  return null;
end
$rowgate$;

-- For one row at a time: a change of what it is known by, and any write to a partition.
create function rowgate_rows.t1_track_row() returns trigger
language plpgsql security definer set search_path = pg_catalog, pg_temp set plan_cache_mode = force_generic_plan set enable_seqscan = off set jit = off as $rowgate$
declare
  old_row rowgate_rows.t1 := case when tg_op <> 'INSERT' then rowgate_rows.t1_of(old) end;
  new_row rowgate_rows.t1 := case when tg_op <> 'DELETE' then rowgate_rows.t1_of(new) end;
  next_key jsonb;
begin
  old_row.partition := tg_relid;
  new_row.partition := tg_relid;
  -- A move to another partition arrives as a deletion, and then an insertion.
  if tg_when = 'BEFORE' or tg_op = 'DELETE' then
    insert into rowgate_rows.t1_keys as k (id, k1, k2, partition) values (rowgate_private.new_row_id(), old_row.c1, old_row.c2, old_row.partition)
      on conflict (k1, k2) do update set next = case when tg_when = 'BEFORE' then jsonb_build_object('c1', new_row.c1, 'c2', new_row.c2) else k.next end
      returning next into next_key;
  end if;
  if tg_when = 'BEFORE' then
    return new;
  elsif tg_op = 'INSERT' then
    perform rowgate_rows.t1_inserted(array[new_row], tg_argv[0] = 'caller');
    return null;
  elsif tg_op = 'DELETE' then
    if next_key is not null then
      new_row := (rowgate_rows.t1_as_stored(array[jsonb_populate_record(null::rowgate_rows.t1, next_key)]))[1];
    end if;
    if rowgate_private.is_own_write(new_row.written_by) is not true then
      perform rowgate_rows.t1_deleted(array[old_row]);
      return null;
    end if;
  elsif not record_image_ne(row(old_row.c1, old_row.c2), row(new_row.c1, new_row.c2)) then
    return null;
  end if;
  perform rowgate_rows.t1_updated(array[old_row], array[new_row]);
  return null;
end
$rowgate$;

-- The keys for which what is stored disagrees with the table. A fault that is null is no harm.
create view rowgate_rows.t1_faults as
  select coalesce(stored.c1, k.k1) as k1, coalesce(stored.c2, k.k2) as k2, case
    when r.id is null then 'have no place in the access model'
    when stored.c1 is null then 'are gone, and their shares remain'
    when k.partition <> stored.partition then 'are in another partition than their shares were given in' end as fault
  from rowgate_rows.t1 stored full join (rowgate_rows.t1_keys k left join rowgate.shared_rows r on r.id = k.id) on stored.c1 = k.k1 collate "default" and stored.c2 = k.k2
  where r.id is null or stored.c1 is null or k.partition is distinct from stored.partition or r.named_owner is not null
  union all
  select coalesce(truth.k1, copy.k1) as k1, coalesce(truth.k2, copy.k2) as k2, 'have a wrong copy of their shares'
  from (select k.k1, k.k2, g.principal_id, g.expires_at from rowgate.grants g join rowgate_rows.t1_keys k on k.id = g.item_id) truth
    full join rowgate_rows.t1_grants copy on copy.k1 = truth.k1 collate "default" and copy.k2 = truth.k2 and copy.principal_id = truth.principal_id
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
begin
  with queued as (
    delete from rowgate_rows.t1_queue where ctid = any (array(select ctid from rowgate_rows.t1_queue where turn > after order by turn limit most)) returning *)
  select array_agg(wanted), array_agg(is_gone), max(turn), coalesce(sum(entries), 0) into batch, were_gone, last, taken from (
    select row(q.k1, q.k2, null, null)::rowgate_rows.t1 as wanted, bool_or(is_gone) as is_gone, max(turn) as turn, count(*) as entries
    from queued q group by q.k1, q.k2 order by q.k1, q.k2) keys;
  if is_open then
    perform (select true from rowgate_rows.t1 held where held.c1 = wanted.c1 collate "default" and held.c2 = wanted.c2 for share),
      (select true from rowgate_rows.t1_keys k where k.k1 = wanted.c1 collate "default" and k.k2 = wanted.c2 for update) from unnest(batch) wanted;
  end if;
  stored := rowgate_rows.t1_as_stored(batch);

  perform rowgate_rows.t1_forget_rows(array(
    select batch[place] from generate_subscripts(batch, 1) place,
      lateral (select * from rowgate_rows.t1_keys k where k.k1 = (batch[place]).c1 collate "default" and k.k2 = (batch[place]).c2 offset 0) k
    where were_gone[place] or (stored[place]).c1 is null));
  select array_agg(found_row) filter (where id is not null), array_agg(id) filter (where id is not null), array_agg(found_row) filter (where id is null)
  into known, ids, stored from (
    select found_row, (select id from rowgate_rows.t1_keys k where k.k1 = found_row.c1 collate "default" and k.k2 = found_row.c2) as id
    from unnest(stored) found_row where found_row.c1 is not null offset 0) found_rows;

  perform rowgate_private.claim_rows(1, ids);
  delete from rowgate_rows.t1_grants where ctid = any (array(select copy.ctid from unnest(batch) wanted,
    lateral (select ctid from rowgate_rows.t1_grants k where k.k1 = wanted.c1 collate "default" and k.k2 = wanted.c2 offset 0) copy));
  if ids is not null then
    update rowgate_rows.t1_keys set partition = (known[array_position(ids, id)]).partition where id = any (ids);
    update rowgate.shared_rows set named_owner = null, former_permission = null,
      has_shares = true
    where id = any (ids);
    perform rowgate_rows.t1_copy_grants(known, (rowgate_private.claim_rows(1, ids)).grants, false);
  end if;
  if stored is not null then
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
  if tg_op = 'DELETE' or tg_op = 'UPDATE' and record_image_ne(row(old_row.c1, old_row.c2), row(new_row.c1, new_row.c2)) then
    insert into rowgate_rows.t1_queue (k1, k2, is_gone) values (old_row.c1, old_row.c2, true);
  end if;
  if tg_op <> 'DELETE' and record_image_ne(row(old_row.c1, old_row.c2), row(new_row.c1, new_row.c2)) then
    insert into rowgate_rows.t1_queue (k1, k2) values (new_row.c1, new_row.c2);
  end if;
  return null;
end
$rowgate$;

lock table public.account in access exclusive mode;

-- public.account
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
    changed := array_remove(array[(select own.id from rowgate_rows.t1_ids own where own.k1 = old_row.c1 collate "default" and own.k2 = old_row.c2)], null);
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
  if tg_op = 'DELETE' then
    return old;
  end if;
  return new;
end
$rowgate$;

-- By name these fire after the application's own, and so judge the row as it will be stored.
create trigger "~rowgate_check" before insert or update or delete on public.account for each row
  when (current_user = 'rowgate_app'::text) execute function rowgate_rows.t1_check();
create trigger "~rowgate_check_references" before insert or update on public.account for each row
  when (current_user = 'rowgate_app'::text) execute function rowgate_private.check_references('');
create trigger "~rowgate_end_writing" after insert or update on public.account for each statement
  when (current_user = 'rowgate_app'::text) execute function rowgate_private.end_writing();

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

create trigger "~rowgate_check_cascade" before update or delete on public.account for each row
  when (current_user <> 'rowgate_app'::text and (current_setting('role') = 'rowgate_app'::text or session_user = 'rowgate_app'::text)) execute function rowgate_rows.t1_check_cascade();

alter table public.account enable row level security;
-- Every other role keeps what it had.
create policy rowgate_admit on public.account using (true) with check (true);

create policy rowgate_select on public.account as restrictive for select to rowgate_app
  using (case when rowgate_private.plans_a_request() then
    (exists (
      select from (select k1, k2 from rowgate_rows.t1_direct union all select null::text, null::integer from rowgate_private.price_of_hashing()) held
      where held.k1 = account.region collate "default" and held.k2 = account.number))
    or (select rowgate_private.is_writing()) and rowgate_rows.t1_admits(account.region, account.number)
  else (select rowgate_private.has_own_privilege('public.account'::regclass, 'SELECT')) end);

create policy rowgate_insert on public.account as restrictive for insert to rowgate_app
  with check (case when rowgate_private.plans_a_request() then
    (select rowgate_private.caller_is_user())
  else (select rowgate_private.has_own_privilege('public.account'::regclass, 'INSERT')) end);

create policy rowgate_update on public.account as restrictive for update to rowgate_app
  using (case when rowgate_private.plans_a_request() then
    (exists (
      select from (select k1, k2 from rowgate_rows.t1_direct union all select null::text, null::integer from rowgate_private.price_of_hashing()) held
      where held.k1 = account.region collate "default" and held.k2 = account.number))
    and (rowgate_rows.t1_own_permission(account.region, account.number) >= 'write')
    and ((select not rowgate_private.are_restricted(array['public.account'::regclass])) or rowgate_rows.t1_shows_key(account.region, account.number))
  else (select rowgate_private.has_own_privilege('public.account'::regclass, 'UPDATE')) end)
  with check (true);

create policy rowgate_delete on public.account as restrictive for delete to rowgate_app
  using (case when rowgate_private.plans_a_request() then
    (exists (
      select from (select k1, k2 from rowgate_rows.t1_direct union all select null::text, null::integer from rowgate_private.price_of_hashing()) held
      where held.k1 = account.region collate "default" and held.k2 = account.number))
    and (rowgate_rows.t1_own_permission(account.region, account.number) = 'owner')
    and ((select not rowgate_private.are_restricted(array['public.account'::regclass])) or rowgate_rows.t1_shows_key(account.region, account.number))
  else (select rowgate_private.has_own_privilege('public.account'::regclass, 'DELETE')) end);

create trigger "~rowgate_check_truncation" before truncate on public.account for each statement
  when (current_user = 'rowgate_app'::text) execute function rowgate_private.refuse_truncation();
create trigger "!rowgate_truncations" after truncate on public.account for each statement
  execute function rowgate_rows.t1_track_truncation();
create trigger "~rowgate_check_truncation" before truncate on public.account_eu for each statement
  when (current_user = 'rowgate_app'::text) execute function rowgate_private.refuse_truncation();
create trigger "!rowgate_truncations" after truncate on public.account_eu for each statement
  execute function rowgate_rows.t1_track_truncation();

-- No request reaches a row until every row has been seen to.
create policy rowgate_closed on public.account as restrictive to rowgate_app using (current_user <> 'rowgate_app') with check (current_user <> 'rowgate_app');
create table if not exists rowgate_rows.t1_queue (turn bigint primary key generated always as identity, k1 text collate "default", k2 integer, is_gone boolean not null default false);
alter table rowgate_rows.t1_queue owner to rowgate_owner, enable row level security;
create trigger "!rowgate_queue" after insert or update or delete on public.account for each row execute function rowgate_rows.t1_enqueue();

do $seal$
declare
  routine regprocedure;
begin
  for routine in select oid from pg_proc
    where pronamespace in ('rowgate_rows'::regnamespace, 'rowgate_tables'::regnamespace) and substring(proname from '^t(\d+)_')::integer in (1)
  loop
    execute format('revoke all on routine %s from public; grant execute on routine %1$s to %s', routine, $owner$rowgate_owner$owner$);
  end loop;
end
$seal$;
delete from rowgate.table_rules where table_id in (1);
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
) found where table_id in (1);
select setval(pg_get_serial_sequence('rowgate.tables', 'id'), 1);
select rowgate_private.note_many(array[rowgate.public_id()]);

-- public.account
revoke all on public.account from rowgate_app;
grant DELETE, INSERT (number), INSERT (region), SELECT, UPDATE (number), UPDATE (region) on public.account to rowgate_app;

update rowgate.tables set entry = '{"access":"shared","no_events":true}', sequences = array[]::regclass[], schemas = array[]::text[] where id = 1;

commit;

-- A run commits after each batch of rows.
begin;
set local search_path = pg_catalog, pg_temp;

-- public.account
insert into rowgate_rows.t1_queue (k1, k2) select stored.c1, stored.c2 from rowgate_rows.t1 stored
order by 1, 2;

do $mend$ begin while (rowgate_rows.t1_mend(0, 10000, false)).taken > 0 loop end loop; end $mend$;

analyze rowgate_rows.t1_keys, rowgate_rows.t1_grants, rowgate.shared_rows, rowgate.grants, rowgate.principals;

commit;

begin;
set local search_path = pg_catalog, pg_temp;

lock table public.account in access exclusive mode;

-- public.account
do $mend$ begin while (rowgate_rows.t1_mend(0, 10000, false)).taken > 0 loop end loop; end $mend$;
drop trigger "!rowgate_queue" on public.account;
drop table rowgate_rows.t1_queue;
create trigger "!rowgate_inserts_by_application" after insert on public.account for each row
  when (current_user <> 'rowgate_app'::text)
  execute function rowgate_rows.t1_track_row('application');
create trigger "!rowgate_inserts_by_caller" after insert on public.account for each row
  when (current_user = 'rowgate_app'::text)
  execute function rowgate_rows.t1_track_row('caller');
create trigger "!rowgate_changes" after update or delete on public.account for each row execute function rowgate_rows.t1_track_row();
create trigger "~rowgate_note_key" before update on public.account for each row
  when (record_image_ne(row(old.region, old.number), row(new.region, new.number))) execute function rowgate_rows.t1_track_row();

drop policy rowgate_closed on public.account;
update rowgate.tables set rules_checksum = '91089fc87b2a221b1d9dc5b2356cfa3f8312d379b7acbf5979581c278fef0915', is_filling = false where id = 1;

do $seal$
declare
  routine regprocedure;
begin
  for routine in select oid from pg_proc
    where pronamespace in ('rowgate_rows'::regnamespace, 'rowgate_tables'::regnamespace) and substring(proname from '^t(\d+)_')::integer in (1)
  loop
    execute format('revoke all on routine %s from public; grant execute on routine %1$s to %s', routine, $owner$rowgate_owner$owner$);
  end loop;
end
$seal$;
delete from rowgate.table_rules where table_id in (1);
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
) found where table_id in (1);
select setval(pg_get_serial_sequence('rowgate.tables', 'id'), 1);
select rowgate_private.note_many(array[rowgate.public_id()]);

-- public.account
update rowgate.tables set api = nullif('{"sql":"public.account","name":{"text":"Account"},"plural":{"text":"Accounts"},"shared":true,"inserts":true,"upserts":true,"columns":[{"name":"region","sql":"region","field":{"text":"region"},"declared":"text","type":{"kind":"String","operators":"pg_catalog","leakproof":true},"not_null":true,"writable":true,"required":true},{"name":"number","sql":"number","field":{"text":"number"},"declared":"integer","type":{"kind":"Int","operators":"pg_catalog","leakproof":true},"not_null":true,"writable":true,"required":true}],"key":["region","number"],"constraints":{"account_eu_pkey":["region","number"],"account_pkey":["region","number"]},"reach":{"columns":["region","number"]}}'::jsonb, 'null') where id = 1;

commit;
