-- Which ids to read for a list with any filter, in any order. There are three ways to a page:
--
--   a short list   some index, or the caller's own grants, holds so few that all can be read
--   a walk         an index gives ids in the wanted order, and they are read until the page is full
--   a scan         every visible item is read, as for a count
--
-- None wins for every caller, and statistics cannot tell callers apart. So the first two
-- are tried in growing rounds, for as long as they have cost less than the third would.
-- All of this only proposes: rowgate.find_items reads the rows through the policy.
--
-- An item_walk holds the order, the bounds, the conditions that an index serves, and how
-- far it has come. A size of 0 means that nothing follows, and -1 that it is time to scan.

-- The principals whose grants can give the caller this much.
create or replace function rowgate_private.principals_giving(at_least rowgate.permission, only_public boolean) returns uuid[]
language sql stable
return case
  when only_public or at_least > 'read' and rowgate.caller_id() is null then array[rowgate.public_id()]
  else rowgate.caller_principals() end;

-- What some principals hold, in no order, and once for each share.
create or replace function rowgate_private.items_held(
  principals uuid[], at_least rowgate.permission, with_inherited boolean, after_at timestamptz, before_at timestamptz
) returns table (id uuid, at timestamptz)
language sql stable
begin atomic
  with held as not materialized (
    select item_id, item_created_at, on_folder, table_id from rowgate.grants
    where principal_id = any (principals) and permission >= at_least and (expires_at is null or expires_at > now())
  )
  select item_id, item_created_at from held where item_created_at > after_at and item_created_at < before_at
  union all
  select inside.* from held, lateral (
    select item_id, item_created_at from rowgate.ancestry
    where ancestor_id = held.item_id and item_created_at > after_at and item_created_at < before_at offset 0) inside
  where with_inherited and held.on_folder and held.table_id is null;
end;

-- About how many rows a scan would read, counted only as far as it matters.
create or replace function rowgate_private.scan_size(parent uuid, most bigint) returns bigint
language plpgsql stable
set search_path = pg_catalog, pg_temp set plan_cache_mode = force_generic_plan set enable_seqscan = off set enable_bitmapscan = off as $$
declare
  principals uuid[];
begin
  if parent is not null then
    return (select count(*) from (select from rowgate_private.all_items where parent_id = parent limit most) children);
  elsif (select strategy from rowgate.settings) = 'table' and (select reltuples from pg_class where oid = 'rowgate.items'::regclass) >= most then
    return most;
  end if;
  principals := rowgate.caller_principals();
  return (select count(*) from (
    select from rowgate.grants where principal_id = any (principals) and item_created_at is not null
    union all
    select from rowgate.grants g, lateral (select from rowgate.ancestry where ancestor_id = g.item_id offset 0) inside
    where g.on_folder and g.table_id is null and g.principal_id = any (principals)
    limit most) held);
end
$$;

-- The shortest list that holds every match, if one has fewer than most. Otherwise null.
create or replace function rowgate_private.short_list(walk rowgate_private.item_walk, most integer) returns uuid[]
language plpgsql stable
set search_path = pg_catalog, pg_temp set plan_cache_mode = force_generic_plan set enable_seqscan = off set enable_bitmapscan = off as $$
declare
  source text;
  list uuid[];
  shortest uuid[];
  principals uuid[];
begin
  foreach source in array array_remove(array[
    case when walk.ids is not null then 'ids' end,
    case when walk.updated_after is not null then 'recency' end,
    case when walk.kinds is not null then 'kinds' end,
    case when walk.creator is not null then 'creator' end,
    case when walk.shared_with is not null then 'grantee' end,
    case when walk.parent is not null then 'parent' end,
    case when walk.within is not null then 'within' end,
    'caller'], null)
  loop
    -- In the order of creation, a walk along one of the last three ends by itself if it is short.
    exit when walk.sort = 'created' and source in ('parent', 'within', 'caller') or cardinality(shortest) <= 32;
    case source
      when 'ids' then list := walk.ids;
      when 'recency' then list := array(select item_id from rowgate.recency where updated_at > walk.updated_after limit most);
      when 'parent' then list := array(select id from rowgate_private.all_items
        where parent_id = walk.parent and created_at > walk.created_after and created_at < walk.created_before limit most);
      when 'within' then list := array(select item_id from rowgate.ancestry
        where ancestor_id = walk.within and item_created_at > walk.created_after and item_created_at < walk.created_before limit most);
      when 'kinds' then list := array(select id from rowgate_private.all_items
        where kind = any (walk.kinds) and created_at > walk.created_after and created_at < walk.created_before limit most);
      when 'creator' then list := array(select id from rowgate_private.all_items
        where created_by = walk.creator and created_at > walk.created_after and created_at < walk.created_before limit most);
      when 'grantee' then list := array(select item_id from rowgate.grants
        where principal_id = walk.shared_with and item_created_at > walk.created_after and item_created_at < walk.created_before limit most);
      else
        principals := rowgate_private.principals_giving(walk.at_least, walk.only_public);
        list := array(select id from rowgate_private.items_held(
          principals, walk.at_least, walk.with_inherited, walk.created_after, walk.created_before) limit most);
    end case;
    if cardinality(list) < most then
      shortest := list;
      most := cardinality(list);
    end if;
  end loop;
  return shortest;
end
$$;

-- Every item that holds the text, if they are few beside a scan, which folds each value's case. Otherwise null.
create or replace function rowgate_private.short_text_list(search text, parent uuid) returns uuid[]
language plpgsql stable set search_path = pg_catalog, pg_temp as $$
declare
  everything real := (select reltuples from pg_class where oid = coalesce(to_regclass('rowgate.item_rows'), 'rowgate.items'::regclass));
  worthwhile integer := greatest(500, least(everything / 250, 5000));
  matches uuid[];
begin
  if rowgate_private.scan_size(parent, worthwhile) < worthwhile then
    return null;
  end if;
  -- The index gathers every match before it gives the first, so a sample looks for a common word.
  if everything > 100000 then
    if (select count(*) > 1 from (select value from rowgate_private.all_items order by created_at limit 300) oldest
      where rowgate.contains_text(value, search))
    then
      return null;
    end if;
  end if;
  matches := rowgate_private.text_matches(search, 2000);
  if cardinality(matches) > 125 and rowgate_private.scan_size(parent, 4 * cardinality(matches)) < 4 * cardinality(matches) then
    return null;
  end if;
  return matches;
end
$$;

-- The next ids by creation, from whichever index gets furthest with them. The time is that of the last.
create or replace function rowgate_private.next_created(walk rowgate_private.item_walk, out ids uuid[], out last_at timestamptz)
language plpgsql stable
set search_path = pg_catalog, pg_temp set plan_cache_mode = force_generic_plan set enable_seqscan = off set enable_bitmapscan = off as $$
declare
  source text;
  list uuid[];
  times timestamptz[];
  reached timestamptz;
begin
  foreach source in array array_remove(array[
    case when walk.parent is not null then 'parent' end,
    case when walk.within is not null then 'within' end,
    case when walk.kinds is not null then 'kinds' end,
    case when walk.creator is not null then 'creator' end,
    case when walk.shared_with is not null then 'grantee' end,
    -- Whoever sees a folder holds all that is in it.
    case when coalesce(walk.parent, walk.within) is null or walk.at_least > 'read' or walk.only_public or not walk.with_inherited
      then 'caller' end], null)
  loop
    case source
      when 'parent' then
        select array_agg(id), array_agg(at) into list, times from rowgate_private.first_by_time(walk, 'parent', walk.parent, null);
      when 'within' then
        select array_agg(id), array_agg(at) into list, times from rowgate_private.first_inside(
          walk.within, walk.descending, walk.after_at, walk.after_id, walk.before_at, walk.before_id, walk.size);
      when 'kinds' then
        select array_agg(id), array_agg(at) into list, times from (
          select e.* from (select distinct unnest(walk.kinds)) wanted (kind), rowgate_private.first_by_time(walk, 'kind', null, wanted.kind) e
          order by case when walk.descending then at end desc, case when walk.descending then id end desc, at, id limit walk.size) merged;
      when 'creator' then
        select array_agg(id), array_agg(at) into list, times from rowgate_private.first_by_time(walk, 'creator', walk.creator, null);
      when 'grantee' then
        select array_agg(id), array_agg(at) into list, times from rowgate_private.first_grants(
          walk.shared_with, walk.descending, walk.after_at, walk.after_id, walk.before_at, walk.before_id, 'read', walk.size);
      else
        select next.ids, case when walk.descending then next.before_at else next.after_at end into list, reached
        from rowgate_private.next_visible(walk.descending, walk.at_least, walk.only_public, null, walk.with_inherited,
          walk.after_at, walk.after_id, walk.before_at, walk.before_id, walk.size) next;
    end case;
    if source <> 'caller' then
      reached := times[walk.size];
    end if;

    if list[walk.size] is null then
      if ids is null or coalesce(cardinality(list), 0) < cardinality(ids) then
        ids := coalesce(list, '{}');
      end if;
      exit when cardinality(ids) <= 32;
    elsif ids is null or cardinality(ids) = walk.size and (case when walk.descending then reached < last_at else reached > last_at end) then
      ids := list;
      last_at := reached;
    end if;
  end loop;
end
$$;

-- One step of a walk: the next ids in order, and the walk past them.
create or replace function rowgate_private.step(inout walk rowgate_private.item_walk, out ids uuid[])
language plpgsql stable
set search_path = pg_catalog, pg_temp set plan_cache_mode = force_generic_plan
set enable_seqscan = off set enable_bitmapscan = off set enable_sort = off as $$
declare
  last_at timestamptz;
  keys text[];
begin
  if walk.sort = 'created' then
    select * into ids, last_at from rowgate_private.next_created(walk);
  elsif walk.sort = 'updated' and walk.parent is null then
    select array_agg(id), (array_agg(at))[walk.size] into ids, last_at from rowgate_private.first_by_time(walk, 'recency', null, null);
  elsif walk.sort = 'updated' then
    select array_agg(id), (array_agg(at))[walk.size] into ids, last_at from rowgate_private.first_by_time(walk, 'recency in parent', walk.parent, null);
  elsif walk.parent is null then
    select array_agg(id), array_agg(key) into ids, keys from rowgate_private.first_by_value(walk, false);
  else
    select array_agg(id), array_agg(key) into ids, keys from rowgate_private.first_by_value(walk, true);
  end if;

  if ids[walk.size] is null then
    walk.size := 0;
  elsif walk.descending then
    walk.before_at := last_at;
    walk.before_key := keys[walk.size];
    walk.before_id := ids[walk.size];
  else
    walk.after_at := last_at;
    walk.after_key := keys[walk.size];
    walk.after_id := ids[walk.size];
  end if;
end
$$;

-- Gives a new walk both of its bounds, as tight as its conditions allow.
create or replace function rowgate_private.start_walk(inout walk rowgate_private.item_walk)
language plpgsql stable set search_path = pg_catalog, pg_temp set enable_seqscan = off as $$
declare
  least_id constant uuid := '00000000-0000-0000-0000-000000000000';
  greatest_id constant uuid := 'ffffffff-ffff-ffff-ffff-ffffffffffff';
  earliest timestamptz := case walk.sort when 'created' then walk.created_after else coalesce(walk.updated_after, '-infinity') end;
  latest timestamptz := case walk.sort when 'created' then walk.created_before else 'infinity' end;
begin
  if walk.sort = 'value' then
    if walk.after_id is null then
      walk.after_key := '';
      walk.after_id := least_id;
    end if;
    if walk.before_id is null then
      walk.before_key := (select max(rowgate.sort_key(value) collate rowgate.by_name) from rowgate_private.all_items);
      walk.before_id := greatest_id;
    end if;
    return;
  end if;
  if walk.after_id is null or walk.after_at <= earliest then
    walk.after_at := earliest;
    walk.after_id := greatest_id;
  end if;
  if walk.before_id is null or walk.before_at >= latest then
    walk.before_at := latest;
    walk.before_id := least_id;
  end if;
end
$$;

-- One round. Definer: indexes are read past the policies.
create or replace function rowgate_private.next_proposals(inout walk rowgate_private.item_walk, out ids uuid[])
language plpgsql stable security definer
set search_path = pg_catalog, pg_temp set plan_cache_mode = force_generic_plan set enable_seqscan = off set jit = off as $$
declare
  -- Reading an item by its id costs as much as scanning about ten, and earlier rounds count too.
  price bigint := 50;
  principals uuid[];
  listed integer := greatest(walk.size, 100);
  affordable boolean := true;
  near text;
  next record;
begin
  walk.round := walk.round + 1;
  if walk.round = 1 then
    walk := rowgate_private.start_walk(walk);
    if coalesce(walk.parent, walk.within) is not null then
      near := set_config('rowgate.near', coalesce(walk.parent, walk.within)::text, true);
    end if;
  else
    walk.size := walk.size * 4;
    -- A common word has filled the page by now, sooner than its long list could be read.
    if walk.round = 2 and walk.search is not null then
      ids := rowgate_private.short_text_list(walk.search, walk.parent);
    end if;
    if ids is null then
      -- Each of the caller's groups and folders adds to it.
      principals := rowgate.caller_principals();
      price := walk.size * (price + (cardinality(principals)
        + (select count(*) from rowgate.grants where on_folder and table_id is null and principal_id = any (principals))) / 8);
      affordable := rowgate_private.scan_size(walk.parent, price) = price;
      listed := walk.size * 4;
    end if;
  end if;

  if ids is null and affordable then
    ids := rowgate_private.short_list(walk, listed);
  end if;
  if ids is not null then
    walk.size := 0;
    if walk.sort is null then
      ids := array(select distinct unnest(ids));
    else
      ids := array(
        select i.id from (select distinct unnest(ids)) listed (id), lateral (
          select id, case walk.sort when 'created' then created_at when 'updated' then updated_at end as at,
            case walk.sort when 'value' then rowgate.sort_key(value) end collate rowgate.by_name as key
          from rowgate_private.all_items
          where id = listed.id and rowgate_private.is_between(walk.sort, id, created_at, updated_at, value,
            walk.after_at, walk.after_key, walk.after_id, walk.before_at, walk.before_key, walk.before_id) is true
          offset 0) i
        order by case when walk.descending then i.at end desc, case when walk.descending then i.key end desc,
          case when walk.descending then i.id end desc, i.at, i.key, i.id);
    end if;
  elsif not affordable then
    walk.size := -1;
    ids := '{null}';
  elsif walk.sort is not null then
    next := rowgate_private.step(walk);
    walk := next.walk;
    ids := next.ids;
  end if;
end
$$;

-- The rest spare a scan from asking about shares row by row. Definers, likewise.

create or replace function rowgate_private.held_directly(principals uuid[], at_least rowgate.permission) returns uuid[]
language plpgsql stable security definer
set search_path = pg_catalog, pg_temp set plan_cache_mode = force_generic_plan set enable_seqscan = off set enable_bitmapscan = off as $$
begin
  return array(select id from rowgate_private.items_held(principals, at_least, false, '-infinity', 'infinity'));
end
$$;

-- These folders, and every folder inside them. What they hold has one of those as its parent.
create or replace function rowgate_private.with_inner_folders(folders uuid[]) returns uuid[]
language plpgsql stable security definer
set search_path = pg_catalog, pg_temp set plan_cache_mode = force_generic_plan set enable_seqscan = off set enable_bitmapscan = off as $$
begin
  return array(
    with recursive reached (id) as (
      select unnest(folders)
      union
      select inside.id from reached, lateral (select id from rowgate_private.all_items where parent_id = reached.id and is_folder offset 0) inside
    )
    select id from reached);
end
$$;

create or replace function rowgate_private.folders_held(principals uuid[], at_least rowgate.permission) returns uuid[]
language plpgsql stable security definer
set search_path = pg_catalog, pg_temp set plan_cache_mode = force_generic_plan set enable_seqscan = off as $$
begin
  return rowgate_private.with_inner_folders(array(
    select item_id from rowgate.grants
    where on_folder and table_id is null and principal_id = any (principals) and permission >= at_least and (expires_at is null or expires_at > now())));
end
$$;

-- What is shared with someone: all of it if the caller is part of them, and otherwise what the caller owns.
create or replace function rowgate_private.ids_shared_with(grantee uuid) returns uuid[]
language plpgsql stable security definer
set search_path = pg_catalog, pg_temp set plan_cache_mode = force_generic_plan set enable_seqscan = off set enable_bitmapscan = off as $$
declare
  principals uuid[] := rowgate.caller_principals();
  owned uuid[];
  earliest timestamptz;
  latest timestamptz;
  theirs uuid[];
begin
  if grantee = any (principals) then
    return rowgate_private.held_directly(array[grantee], 'read');
  end if;
  select array_agg(id), min(at) - interval '1 microsecond', max(at) + interval '1 microsecond' into owned, earliest, latest
  from rowgate_private.items_held(principals, 'owner', true, '-infinity', 'infinity');
  if owned is null then
    return '{}';
  end if;
  theirs := array(select id from rowgate_private.items_held(array[grantee], 'read', false, earliest, latest) limit 8::bigint * cardinality(owned));
  if cardinality(theirs) < cardinality(owned) then
    return array(select item from unnest(owned) item where (item in (select unnest(theirs))) is true);
  elsif cardinality(theirs) < 8::bigint * cardinality(owned) then
    return array(select item from unnest(theirs) item where (item in (select unnest(owned))) is true);
  end if;
  return array(select item from unnest(owned) item where (
    select expires_at is null or expires_at > now() from rowgate.grants where item_id = item and principal_id = grantee));
end
$$;

grant execute on function rowgate_private.next_proposals, rowgate_private.principals_giving, rowgate_private.held_directly,
  rowgate_private.with_inner_folders, rowgate_private.folders_held, rowgate_private.ids_shared_with to rowgate_app;
