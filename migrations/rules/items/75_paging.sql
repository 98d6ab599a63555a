-- Reading items in order at the cost of a page. Left alone, the planner walks
-- the time index and discards hidden rows, for seconds. Here a definer function
-- proposes the caller's next ids from grants, and the rows are then read
-- through the policy.

-- One principal's first grants between two exclusive positions.
create or replace function rowgate_private.first_grants(
  principal uuid, newest boolean, after_at timestamptz, after_id uuid, before_at timestamptz, before_id uuid,
  at_least rowgate.permission, size integer
) returns table (at timestamptz, id uuid)
language sql stable
begin atomic
  with between_bounds as not materialized (
    select g.item_created_at, g.item_id from rowgate.grants g
    where g.principal_id = principal
      and (g.item_created_at, g.item_id) > (after_at, after_id)
      and (g.item_created_at, g.item_id) < (before_at, before_id)
      and g.permission >= at_least and (g.expires_at is null or g.expires_at > now())
  )
  (select * from between_bounds where newest order by 1 desc, 2 desc limit size)
  union all
  (select * from between_bounds where not newest order by 1, 2 limit size);
end;

-- The same for the items inside a folder, at any depth.
create or replace function rowgate_private.first_inside(
  folder uuid, newest boolean, after_at timestamptz, after_id uuid, before_at timestamptz, before_id uuid, size integer
) returns table (at timestamptz, id uuid)
language sql stable
begin atomic
  with between_bounds as not materialized (
    select a.item_created_at, a.item_id from rowgate.ancestry a
    where a.ancestor_id = folder
      and (a.item_created_at, a.item_id) > (after_at, after_id)
      and (a.item_created_at, a.item_id) < (before_at, before_id)
  )
  (select * from between_bounds where newest order by 1 desc, 2 desc limit size)
  union all
  (select * from between_bounds where not newest order by 1, 2 limit size);
end;

-- The ids of the caller's next items, in order, with the bounds and size of the
-- batch after them. A size of zero means that nothing follows. Without with_inherited,
-- it leaves out those that only a folder gives them.
create or replace function rowgate_private.next_visible(
  newest boolean, at_least rowgate.permission, only_public boolean, search text, with_inherited boolean,
  inout after_at timestamptz, inout after_id uuid, inout before_at timestamptz, inout before_id uuid,
  inout size integer, out ids uuid[]
)
language plpgsql stable security definer
set search_path = pg_catalog, pg_temp set plan_cache_mode = force_generic_plan
set enable_seqscan = off set enable_bitmapscan = off as $$
declare
  principals uuid[] := rowgate.caller_principals();
  -- The principals, then the folders that are shared with them.
  sources uuid[];
  times timestamptz[];
  merged integer := 0;
  chunk integer := 4;
  low_at timestamptz := after_at;
  low_id uuid := after_id;
  high_at timestamptz := before_at;
  high_id uuid := before_id;
begin
  -- Without a user, a link's bearer only reads.
  if only_public or at_least > 'read' and rowgate.caller_id() is null then
    principals := array[rowgate.public_id()];
  end if;

  if search is not null then
    ids := rowgate_private.rare_matches(search);
    if ids is not null then
      ids := array(
        select i.id from unnest(ids) candidate,
          lateral (select id, created_at as at from rowgate_private.all_items where id = candidate offset 0) i
        where (i.at, i.id) > (after_at, after_id) and (i.at, i.id) < (before_at, before_id)
          -- Whether the caller may read it is left to the policy.
          and (at_least = 'read' and not only_public or (select true from rowgate_private.reaching_grants g
            where g.item_id = i.id and g.principal_id = any (principals) and g.permission >= at_least limit 1))
        order by case when newest then i.at end desc, case when newest then i.id end desc, i.at, i.id);
      size := 0;
      return;
    end if;
  end if;

  sources := principals || array(
    select item_id from rowgate.grants
    where with_inherited and on_folder and table_id is null and principal_id = any (principals)
      and permission >= at_least and (expires_at is null or expires_at > now())
    -- Newer folders mostly hold newer items, and so tighten the bounds soonest.
    order by case when newest then item_id end desc, item_id);

  -- Sources are merged in growing chunks. Once the batch is full, its last item
  -- bounds the next chunk's scans, and most of those end at their first entry.
  while merged < cardinality(sources) loop
    -- Two statements, so that a caller with no folders does not pay for setting up the second.
    if merged < cardinality(principals) then
      select array_agg(id), array_agg(at) into ids, times from (
        select distinct case when newest then at end as newest_at, case when newest then id end as newest_id, at, id
        from (
          select unnest(times), unnest(ids)
          union all
          select g.* from unnest(principals[merged + 1 : merged + chunk]) principal,
            rowgate_private.first_grants(principal, newest, low_at, low_id, high_at, high_id, at_least, size) g
        ) candidates (at, id)
        order by 1 desc, 2 desc, 3, 4 limit size
      ) best;
    end if;
    if cardinality(principals) < least(merged + chunk, cardinality(sources)) then
      select array_agg(id), array_agg(at) into ids, times from (
        select distinct case when newest then at end as newest_at, case when newest then id end as newest_id, at, id
        from (
          select unnest(times), unnest(ids)
          union all
          select a.* from unnest(sources[greatest(merged, cardinality(principals)) + 1 : merged + chunk]) folder,
            rowgate_private.first_inside(folder, newest, low_at, low_id, high_at, high_id, size) a
        ) candidates (at, id)
        order by 1 desc, 2 desc, 3, 4 limit size
      ) best;
    end if;
    merged := merged + chunk;
    chunk := chunk * 3;
    if ids[size] is not null and newest then
      low_at := times[size];
      low_id := ids[size];
    elsif ids[size] is not null then
      high_at := times[size];
      high_id := ids[size];
    end if;
  end loop;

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

-- Exactly the rows of rowgate.items between two exclusive (created_at, id)
-- positions, in order. Rows are produced as they are asked for, so give it a
-- LIMIT and no ORDER BY. When a filter or an operator's policy drops rows it
-- goes on to a larger batch; first_batch affects speed only.
create or replace function rowgate.items_in_order(
  newest boolean default true,
  after_at timestamptz default '-infinity', after_id uuid default 'ffffffff-ffff-ffff-ffff-ffffffffffff',
  before_at timestamptz default 'infinity', before_id uuid default '00000000-0000-0000-0000-000000000000',
  first_batch integer default 50,
  at_least rowgate.permission default 'read', only_public boolean default false, search text default null
) returns table (id uuid, created_at timestamptz, updated_at timestamptz, created_by uuid, version integer, value text, kind text, data jsonb)
language sql stable
begin atomic
  -- The first batch ignores the text index: a common word fills the page sooner without it.
  with recursive batch as (
    select * from rowgate_private.next_visible(
      newest, at_least, only_public, null, true, after_at, after_id, before_at, before_id, greatest(first_batch, 1))
    union all
    select following.* from batch b, rowgate_private.next_visible(
      newest, at_least, only_public, search, true, b.after_at, b.after_id, b.before_at, b.before_id, b.size) following
    where b.size > 0
  )
  -- Each step is lateral to the one before, which forces nested loops and so keeps the order.
  select item.* from batch, unnest(batch.ids) candidate,
    lateral (select id, created_at, updated_at, created_by, version, value, kind, data from rowgate_private.visible_items i
      where i.id = candidate offset 0) item
  where search is null or rowgate.contains_text(item.value, search);
end;

grant execute on function rowgate.items_in_order, rowgate_private.next_visible to rowgate_app;
