-- What is above an item. A hidden item looks like none: it has nothing above, and is above nothing.

create or replace view rowgate_private.item_ancestors as
  select i.id as item_id, above.id, cardinality(i.ancestors) + 1 - above.place::integer as distance
  from rowgate.items i, unnest(i.ancestors) with ordinality above (id, place);

-- The same for protected rows too.
create or replace view rowgate_private.shareable_ancestors as
  select i.id as item_id, above.id, cardinality(i.ancestors) + 1 - above.place::integer as distance, i.table_id is null as is_item
  from rowgate_private.shareables i, unnest(i.ancestors) with ordinality above (id, place);

-- A visible item's ancestors as far up as the caller sees them all. The parent's distance is 1.
create or replace function rowgate.ancestors_of(item uuid) returns table (id uuid, distance integer)
language sql stable
begin atomic
  select id, distance from (
    select a.id, a.distance,
      bool_and(case when a.is_item then (select true from rowgate_private.visible_items i where i.id = a.id) else rowgate.permission_on(a.id) >= 'read' end
        is true) over (order by a.distance) as unbroken
    from rowgate_private.shareable_ancestors a
    where a.item_id = item
      and case when a.is_item then (select true from rowgate_private.visible_items i where i.id = item) else rowgate.permission_on(item) >= 'read' end
  ) above
  where unbroken;
end;

-- Whether a visible item is inside a visible folder, at any depth.
create or replace function rowgate.is_within(item uuid, folder uuid) returns boolean
language sql stable
return exists (select from rowgate_private.item_ancestors where item_id = item and id = folder)
  and exists (select from rowgate_private.visible_items where id = item) and exists (select from rowgate_private.visible_items where id = folder);

-- The shares that the caller sees on a visible item's ancestors, nearest first. With
-- only_owned, just those on ancestors that they own, where they see every share.
create or replace function rowgate.shares_above(item uuid, only_owned boolean default false) returns setof rowgate.shares
language sql stable
begin atomic
  select s.* from rowgate_private.shareable_ancestors a, lateral (
    select * from rowgate.shares s where s.item_id = a.id and (not only_owned or rowgate.permission_on(a.id) = 'owner')) s
  where a.item_id = item
    and case when a.is_item then (select true from rowgate_private.visible_items i where i.id = item) else rowgate.permission_on(item) >= 'read' end
  order by a.distance;
end;

grant select on rowgate_private.item_ancestors, rowgate_private.shareable_ancestors to rowgate_app;
grant execute on function rowgate.ancestors_of, rowgate.is_within, rowgate.shares_above to rowgate_app;
