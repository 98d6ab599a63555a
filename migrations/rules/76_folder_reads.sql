-- Reading folders. As for pages, a definer function proposes ids and the rows are read
-- through the policy. A hidden item looks like none: it has nothing inside and nothing above.

-- The ids of the next items inside a folder, with the bounds and size of the batch after them.
create or replace function rowgate_private.next_inside(
  folder uuid, deep boolean, newest boolean,
  inout after_at timestamptz, inout after_id uuid, inout before_at timestamptz, inout before_id uuid,
  inout size integer, out ids uuid[]
)
language plpgsql stable security definer
set search_path = pg_catalog, pg_temp set plan_cache_mode = force_generic_plan
set enable_seqscan = off set enable_bitmapscan = off set enable_sort = off set jit = off as $$
declare
  times timestamptz[];
  near text := set_config('rowgate.near', folder::text, true);
begin
  if deep then
    select array_agg(id), array_agg(at) into ids, times
    from rowgate_private.first_inside(folder, newest, after_at, after_id, before_at, before_id, size);
  else
    with between_bounds as not materialized (
      select created_at, id from rowgate_private.all_items
      where parent_id = folder and (created_at, id) > (after_at, after_id) and (created_at, id) < (before_at, before_id)
    )
    select array_agg(id), array_agg(created_at) into ids, times from (
      (select * from between_bounds where newest order by 1 desc, 2 desc limit size)
      union all
      (select * from between_bounds where not newest order by 1, 2 limit size)
    ) children;
  end if;

  if ids[size] is null then
    size := 0;
    return;
  elsif newest then
    before_at := times[size];
    before_id := ids[size];
  else
    after_at := times[size];
    after_id := ids[size];
  end if;
  size := least(size * 4, 100000);
end
$$;

-- The visible items directly inside a folder, or with deep at any depth, in order.
-- As with items_in_order, give it a LIMIT and no ORDER BY.
create or replace function rowgate.items_inside(
  folder uuid, deep boolean default false, newest boolean default true,
  after_at timestamptz default '-infinity', after_id uuid default 'ffffffff-ffff-ffff-ffff-ffffffffffff',
  before_at timestamptz default 'infinity', before_id uuid default '00000000-0000-0000-0000-000000000000',
  first_batch integer default 50
) returns setof rowgate_private.visible_items
language sql stable
begin atomic
  with recursive batch as (
    select * from rowgate_private.next_inside(folder, deep, newest, after_at, after_id, before_at, before_id, greatest(first_batch, 1))
    where (select true from rowgate_private.visible_items i where i.id = folder)
    union all
    select following.* from batch b,
      rowgate_private.next_inside(folder, deep, newest, b.after_at, b.after_id, b.before_at, b.before_id, b.size) following
    where b.size > 0
  )
  select item.* from batch, unnest(batch.ids) candidate,
    lateral (select * from rowgate_private.visible_items i where i.id = candidate offset 0) item;
end;

create or replace function rowgate_private.ids_within(folder uuid) returns uuid[]
language plpgsql stable security definer set search_path = pg_catalog, pg_temp as $$
begin
  perform set_config('rowgate.near', folder::text, true);
  return array(select item_id from rowgate.ancestry where ancestor_id = folder);
end
$$;

-- The visible items inside a folder at any depth, in no order. It is the quicker way to read them all.
create or replace function rowgate.items_within(folder uuid) returns setof rowgate_private.visible_items
language sql stable
begin atomic
  select * from rowgate_private.visible_items i
  where i.id = any ((select rowgate_private.ids_within(f.id) from rowgate_private.visible_items f where f.id = folder)::uuid[]);
end;

-- The visible items that have no visible parent, in order. What a folder gives the caller
-- is inside a visible one, so unless a policy may hide that, it is not even proposed.
create or replace function rowgate.top_items(
  newest boolean default true,
  after_at timestamptz default '-infinity', after_id uuid default 'ffffffff-ffff-ffff-ffff-ffffffffffff',
  before_at timestamptz default 'infinity', before_id uuid default '00000000-0000-0000-0000-000000000000',
  first_batch integer default 50,
  at_least rowgate.permission default 'read', only_public boolean default false, search text default null
) returns setof rowgate_private.visible_items
language sql stable
begin atomic
  with recursive restricted as materialized (select rowgate_private.items_are_restricted() as so),
  batch as (
    select * from rowgate_private.next_visible(
      newest, at_least, only_public, null, (select so from restricted), after_at, after_id, before_at, before_id, greatest(first_batch, 1))
    union all
    select following.* from batch b, rowgate_private.next_visible(
      newest, at_least, only_public, search, (select so from restricted), b.after_at, b.after_id, b.before_at, b.before_id, b.size) following
    where b.size > 0
  )
  select item.* from batch, unnest(batch.ids) candidate,
    lateral (select * from rowgate_private.visible_items i where i.id = candidate offset 0) item
  where (search is null or rowgate.contains_text(item.value, search))
    and (item.parent_id is null or (select true from rowgate_private.visible_items parent where parent.id = item.parent_id) is null);
end;

create or replace view rowgate_private.item_ancestors as
  select i.id as item_id, above.id, cardinality(i.ancestors) + 1 - above.place::integer as distance
  from rowgate.items i, unnest(i.ancestors) with ordinality above (id, place);

-- A visible item's ancestors as far up as the caller sees them all. The parent's distance is 1.
create or replace function rowgate.ancestors_of(item uuid) returns table (id uuid, distance integer)
language sql stable
begin atomic
  select id, distance from (
    select a.id, a.distance,
      bool_and((select true from rowgate_private.visible_items i where i.id = a.id) is not null) over (order by a.distance) as unbroken
    from rowgate_private.item_ancestors a
    where a.item_id = item and (select true from rowgate_private.visible_items i where i.id = item)
  ) above
  where unbroken;
end;

-- The shares that the caller sees on a visible item's ancestors, nearest first. With
-- only_owned, just those on ancestors that they own, where they see every share.
create or replace function rowgate.shares_above(item uuid, only_owned boolean default false) returns setof rowgate.shares
language sql stable
begin atomic
  select s.* from rowgate_private.item_ancestors a, lateral (
    select * from rowgate.shares s where s.item_id = a.id and (not only_owned or rowgate.permission_on(a.id) = 'owner')) s
  where a.item_id = item and (select true from rowgate_private.visible_items i where i.id = item)
  order by a.distance;
end;

grant select on rowgate_private.item_ancestors to rowgate_app;
grant execute on function rowgate.items_inside, rowgate.items_within, rowgate.top_items, rowgate.ancestors_of, rowgate.shares_above,
  rowgate_private.next_inside, rowgate_private.ids_within to rowgate_app;
