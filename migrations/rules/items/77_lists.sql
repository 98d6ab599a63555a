-- Exactly the rows of rowgate.items that meet every condition given, for no more than about the cost of
-- counting them all. With a sort, it returns the first size rows between two exclusive positions, in
-- order. A position is an id with a time, or with the start of a value. Without a sort, it returns
-- every match in no order.
--
-- Postgres inlines the function, and drops the conditions that are left out. Those on shares and
-- folders are asked of each row in a walk, and of a set in a scan.
create or replace function rowgate.find_items(
  sort text default null, descending boolean default false, size integer default null,
  after_at timestamptz default null, after_value text default null, after_id uuid default null,
  before_at timestamptz default null, before_value text default null, before_id uuid default null,
  ids uuid[] default null, kinds text[] default null, creator uuid default null, search text default null, data_contains jsonb default null,
  created_after timestamptz default null, created_before timestamptz default null, updated_after timestamptz default null,
  parent uuid default null, within uuid default null, is_top boolean default null,
  at_least rowgate.permission default null, is_public boolean default null, shared_with uuid default null, shared_with_me boolean default null
) returns setof rowgate_private.visible_items
language sql stable
begin atomic
  with recursive
  -- IS TRUE keeps the planner from an index that suits only some callers.
  wanted as not materialized (
    select * from rowgate_private.visible_items i
    where ((kinds is null or case when cardinality(kinds) <= 8 then kind = any (kinds) else kind in (select unnest(kinds)) end)
      and (creator is null or created_by = creator)
      and (created_after is null or created_at > created_after) and (created_before is null or created_at < created_before)
      and (updated_after is null or updated_at > updated_after)) is true
  ),
  mine as materialized (
    select array(select unnest(rowgate.caller_principals()) except values (rowgate.public_id()), (rowgate.link_id())) as principals
  ),
  -- As the policies of grants have it, a share is shown to its grantee, to owners, and as shares_visible allows.
  shared as not materialized (select item_id from rowgate_private.reaching_grants where from_id is null and principal_id = shared_with),
  grantee as materialized (select shared_with = any (rowgate.caller_principals()) as is_mine),
  rounds (walk, proposed) as (
    select row(
        sort, descending, after_at, rowgate.sort_key(after_value), after_id, before_at, rowgate.sort_key(before_value), before_id,
        ids, kinds, creator, coalesce(created_after, '-infinity'), coalesce(created_before, 'infinity'), updated_after,
        search, parent, within, shared_with,
        -- One grant is asked for all three, so conditions that different grants may meet are left out.
        case when shared_with_me then 'read' else coalesce(at_least, 'read') end,
        is_public is true and coalesce(at_least, 'read') = 'read' and shared_with_me is not true,
        shared_with_me is not true and (is_top is not true or rowgate_private.items_are_restricted()),
        case when sort is null then 100 else greatest(size, 8) end, 0
      )::rowgate_private.item_walk, null::uuid[]
    -- A hidden folder has nothing inside.
    where (parent is null or (select true from rowgate_private.visible_items where id = parent))
      and (within is null or (select true from rowgate_private.visible_items where id = within))
    union all
    select next.* from rounds, rowgate_private.next_proposals(rounds.walk) next where (rounds.walk).size > 0
  ),
  -- Each step is lateral to the one before, which forces nested loops and so keeps the order.
  -- A row of nulls ends it when it is time to scan.
  walked as materialized (
    select i.* from rounds, unnest(rounds.proposed) candidate left join lateral (select * from wanted where id = candidate offset 0) i on true
    where candidate is null or i.id is not null
      and (ids is null or i.id in (select unnest(ids)))
      and (search is null or rowgate.contains_text(i.value, search))
      and (data_contains is null or i.data @> data_contains)
      and (parent is null or i.parent_id = parent)
      and (within is null or (select true from rowgate_private.item_ancestors a where a.item_id = i.id and a.id = within))
      and (is_top is null or is_top = (i.parent_id is null or (select true from rowgate_private.visible_items p where p.id = i.parent_id) is null))
      -- An item has fewer shares than some callers have groups, so IS TRUE keeps the groups out of the index.
      and (at_least is null or (select true from rowgate_private.reaching_grants g where g.item_id = i.id and g.permission >= at_least
        and (g.principal_id = any ((select rowgate_private.principals_giving(at_least, false))::uuid[])) is true limit 1))
      and (is_public is null or is_public = (
        (select true from rowgate_private.reaching_grants g where g.item_id = i.id and g.principal_id = rowgate.public_id() limit 1) is not null))
      and (shared_with is null or case
        when not exists (select from shared s where s.item_id = i.id offset 0) then false
        when (select is_mine from grantee) then true
        when (select true from rowgate_private.reaching_grants g where g.item_id = i.id and g.permission = 'owner'
          and (g.principal_id = any ((select rowgate_private.principals_giving('owner', false))::uuid[])) is true limit 1) then true
        else i.shares_visible and rowgate_private.shows_share(i.id, shared_with) end)
      and (shared_with_me is null or shared_with_me = (i.created_by is distinct from (select rowgate.caller_id()) and (
        select true from rowgate_private.reaching_grants g
        where g.item_id = i.id and g.from_id is null and (g.principal_id = any ((select principals from mine)::uuid[])) is true limit 1) is not null))
    limit size
  ),
  scanned as not materialized (
    select * from (
      select * from wanted where parent is null
      union all
      select * from wanted where parent is not null and parent_id = parent
    ) i
    where ((ids is null or id in (select unnest(ids)))
      and (search is null or rowgate.contains_text(value, search))
      and (data_contains is null or data @> data_contains)
      and (within is null or parent_id in (select unnest(rowgate_private.with_inner_folders(array[within]))))
      and (is_top is null or is_top = (parent_id is null or case
        when (select rowgate_private.items_are_restricted()) then (select true from rowgate_private.visible_items p where p.id = i.parent_id) is null
        else parent_id not in (select unnest(rowgate_private.folders_held(rowgate.caller_principals(), 'read'))) end))
      and (at_least is null
        or parent_id is not null and parent_id in (select unnest(rowgate_private.folders_held(rowgate_private.principals_giving(at_least, false), at_least)))
        or id in (select unnest(rowgate_private.held_directly(rowgate_private.principals_giving(at_least, false), at_least))))
      and (is_public is null or is_public = (
        parent_id is not null and parent_id in (select unnest(rowgate_private.folders_held(array[rowgate.public_id()], 'read')))
        or id in (select unnest(rowgate_private.held_directly(array[rowgate.public_id()], 'read')))))
      -- At the top, a visible item that is not shared with everyone or by a link is shared with the caller.
      and (shared_with_me is null or shared_with_me = (created_by is distinct from (select rowgate.caller_id()) and (
        parent_id is null and id not in (select unnest(rowgate_private.held_directly(array[rowgate.public_id(), rowgate.link_id()], 'read')))
        or id in (select unnest(rowgate_private.held_directly(principals, 'read')) from mine))))
      and (shared_with is null or id in (select unnest(rowgate_private.ids_shared_with(shared_with)))
        or shares_visible and exists (select from shared s where s.item_id = i.id offset 0) and rowgate_private.shows_share(id, shared_with))
      and rowgate_private.is_between(sort, id, created_at, updated_at, value,
        after_at, rowgate.sort_key(after_value), after_id, before_at, rowgate.sort_key(before_value), before_id)
    ) is true
    order by
      case when descending then case sort when 'created' then created_at when 'updated' then updated_at end end desc,
      case when descending and sort = 'value' then rowgate.sort_key(value) end collate rowgate.by_name desc,
      case when descending and sort is not null then id end desc,
      case when not descending then case sort when 'created' then created_at when 'updated' then updated_at end end,
      case when not descending and sort = 'value' then rowgate.sort_key(value) end collate rowgate.by_name,
      case when not descending and sort is not null then id end
    limit size
  )
  select * from (
    select * from walked where not exists (select from walked where id is null)
    union all
    select * from scanned where exists (select from walked where id is null)
  ) found;
end;

grant select on rowgate_private.reaching_grants to rowgate_app;
grant execute on function rowgate.find_items to rowgate_app;
