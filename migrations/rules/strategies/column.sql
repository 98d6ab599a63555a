-- The column strategy: each item carries its grantees and its ancestors in indexed
-- arrays. The policy compares those with the caller's principals, and with the folders
-- that are shared with the caller. It reads no grant for each row.

-- Readers are in the order in which their grants end, the last first, so those
-- that have lapsed are always a tail. Expiries ascend. Owners lead, where the
-- overlap test finds them soonest.
create or replace function rowgate_private.item_arrays(item uuid)
returns table (readers uuid[], expiries timestamptz[])
language sql stable
begin atomic
  select coalesce(array_agg(principal_id order by expires_at desc nulls first, permission desc, principal_id), '{}'),
    array_agg(expires_at order by expires_at) filter (where expires_at is not null)
  from rowgate.grants where item_id = item;
end;

do $$
begin
  if not exists (select from pg_attribute where attrelid = 'rowgate.items'::regclass and attname = 'readers') then
    alter table rowgate.items add readers uuid[] not null default '{}', add expiries timestamptz[];
    update rowgate.items i set (readers, expiries) = (select * from rowgate_private.item_arrays(i.id));
  end if;
end
$$;

-- No pending list: every count would have to read it.
create index if not exists items_by_reader on rowgate.items using gin (readers) with (fastupdate = off);
create index if not exists items_by_ancestor on rowgate.items using gin (ancestors) with (fastupdate = off) where ancestors is not null;

create or replace function rowgate_private.refresh_items(ids uuid[]) returns void
language plpgsql set search_path = pg_catalog, pg_temp set plan_cache_mode = force_generic_plan as $$
begin
  update rowgate.items i set (readers, expiries) = (select * from rowgate_private.item_arrays(i.id))
  where id = any (ids);
end
$$;

create or replace function rowgate_private.start_readers() returns trigger
language plpgsql set search_path = pg_catalog, pg_temp as $$
begin
  new.readers := array_remove(array[new.created_by], null);
  return new;
end
$$;

-- Whether the statement's snapshot, by which the policy judges, has this folder at the end of this path.
-- Definer: the path may be hidden.
create or replace function rowgate_private.was_folder_at(path uuid[]) returns boolean
language plpgsql stable strict security definer set search_path = pg_catalog, pg_temp as $$
begin
  return exists (select from rowgate_private.all_items where id = path[cardinality(path)] and is_folder and ancestors || id = path);
end
$$;

-- INSERT ... RETURNING must pass the policy. In a folder that is only now becoming one,
-- the creator is a reader until the end of the statement. By name it fires after the item is placed.
create trigger start_readers before insert on rowgate.items for each row
  when (not rowgate_private.is_loading() and (new.parent_id is null or not rowgate_private.was_folder_at(new.ancestors)))
  execute function rowgate_private.start_readers();

-- Definer: nobody else may write the arrays.
create or replace function rowgate_private.reset_readers() returns trigger
language plpgsql security definer set search_path = pg_catalog, pg_temp as $$
begin
  perform rowgate_private.refresh_items(array[new.id]);
  return null;
end
$$;

create trigger reset_readers after insert on rowgate.items for each row
  when (new.parent_id is not null and new.readers <> '{}' and not rowgate_private.is_loading())
  execute function rowgate_private.reset_readers();

-- A GIN scan visits each of its keys for each row, so a long list is searched for in parts.
create or replace function rowgate_private.in_chunks(ids uuid[]) returns rowgate_private.id_chunk[]
language plpgsql immutable set search_path = pg_catalog, pg_temp as $$
begin
  if cardinality(ids) = 0 then
    return '{}';
  elsif cardinality(ids) <= 16 then
    return array[ids::rowgate_private.id_chunk];
  end if;
  -- The copy is flat. Each slice of a variable would first copy the whole of it.
  return (
    with flat as materialized (select ids[:] as list)
    select array(select list[first : first + 15]::rowgate_private.id_chunk from generate_series(1, cardinality(list), 16) first) from flat);
end
$$;

-- A snapshot from before a switch to this strategy sees empty arrays. It must
-- fail, not answer. Definer: it reads the settings.
create or replace function rowgate_private.principal_chunks() returns rowgate_private.id_chunk[]
language plpgsql stable security definer set search_path = pg_catalog, pg_temp as $$
begin
  perform from rowgate.settings where strategy = 'column';
  if not found then
    raise serialization_failure using message = 'the access strategy changed during this transaction';
  end if;
  return rowgate_private.in_chunks(rowgate.caller_principals());
end
$$;

-- The folders that are shared with the caller; if rowgate.focus lists items, only one at or above each.
-- A row that is not found by the index is compared with each in turn, so those at or above
-- rowgate.near, which functions that read much of one folder set, also come first.
-- Definer: the policies of grants depend on it.
create or replace function rowgate_private.folder_chunks() returns rowgate_private.id_chunk[]
language plpgsql stable security definer
set search_path = pg_catalog, pg_temp set plan_cache_mode = force_generic_plan set enable_seqscan = off as $$
declare
  focus text := nullif(current_setting('rowgate.focus', true), '');
  near uuid := nullif(current_setting('rowgate.near', true), '');
  principals uuid[];
  folders uuid[];
begin
  if focus is null then
    principals := rowgate.caller_principals();
    folders := array(
      select item_id from rowgate.grants
      where on_folder and table_id is null and principal_id = any (principals) and (expires_at is null or expires_at > now()));
    if near is not null and cardinality(folders) > 64 then
      folders := array(select coalesce(from_id, item_id) from rowgate_private.caller_grants where item_id = near limit 1) || folders;
    end if;
  else
    folders := array(select held.* from unnest(string_to_array(focus, ',')::uuid[]) item, lateral (
      select coalesce(from_id, item_id) from rowgate_private.caller_grants where item_id = item limit 1) held);
  end if;
  return rowgate_private.in_chunks(folders);
end
$$;

grant execute on function rowgate_private.was_folder_at, rowgate_private.principal_chunks, rowgate_private.folder_chunks to rowgate_app;

-- Both arms of the first condition are served by an index. In the second, width_bucket
-- counts the expiries that have passed, which is the length of the lapsed tail. That is
-- short, so it is tested before the readers in force.
create policy select_reader on rowgate.items for select to rowgate_app
  using ((readers && any ((select rowgate_private.principal_chunks())::rowgate_private.id_chunk[])
      or ancestors is not null and ancestors && any ((select rowgate_private.folder_chunks())::rowgate_private.id_chunk[]))
    and (expiries is null or expiries[1] > now()
      or not readers[cardinality(readers) - width_bucket(now(), expiries) + 1:] && (select rowgate.caller_principals())
      or readers[:cardinality(readers) - width_bucket(now(), expiries)] && (select rowgate.caller_principals())
      or ancestors is not null and ancestors && any ((select rowgate_private.folder_chunks())::rowgate_private.id_chunk[])));
