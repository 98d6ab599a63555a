-- What the copies about trees should be, worked out from parent_id alone. The doctor
-- compares them, and its cure puts them right after a write that went past the triggers.

-- An item in a cycle, or below one, has no way to the top and is left out.
create or replace view rowgate_private.true_paths as
  with recursive placed (id, created_at, ancestors) as (
    select child.id, child.created_at, array[top.id] from rowgate.items child join rowgate.items top on top.id = child.parent_id where top.parent_id is null
    union all
    select child.id, child.created_at, placed.ancestors || placed.id from placed join rowgate.items child on child.parent_id = placed.id
  )
  select id, created_at, ancestors from placed;

-- Each item of which a copy is wrong, and which copy.
create or replace view rowgate_private.stale_copies as
  with paths as materialized (select id, created_at, ancestors from rowgate_private.true_paths)
  select i.id as item_id, case when i.parent_id is not null and paths.id is null then 'parent_id' else 'ancestors' end as copy
  from rowgate.items i left join paths on paths.id = i.id
  where i.ancestors is distinct from paths.ancestors or i.parent_id is not null and paths.id is null
  union all
  select coalesce(a.item_id, expected.id), 'ancestry'
  from (select item_id, ancestor_id, item_created_at from rowgate.ancestry
    -- Protected rows had such copies in schema 18.
    where item_created_at > '-infinity' or exists (select from rowgate.items where id = item_id)) a
    full join (select id, created_at, unnest(ancestors) as ancestor_id from paths) expected
    on expected.id = a.item_id and expected.ancestor_id = a.ancestor_id and expected.created_at = a.item_created_at
  where a.item_id is null or expected.id is null
  union all
  select i.id, 'is_folder' from rowgate.items i where not i.is_folder and i.id in (select child.parent_id from rowgate.items child)
  union all
  select g.item_id, 'on_folder' from rowgate.grants g join rowgate.items i on i.id = g.item_id where i.is_folder and not g.on_folder
  union all
  select coalesce(i.id, r.item_id), 'recency' from rowgate.items i full join rowgate.recency r on r.item_id = i.id
  where (r.parent_id, r.updated_at) is distinct from (i.parent_id, i.updated_at);

create or replace function rowgate_private.mend_trees() returns void
language plpgsql set search_path = pg_catalog, pg_temp as $$
declare
  stale uuid[];
begin
  lock rowgate_private.all_items, rowgate.grants, rowgate.ancestry, rowgate.recency in exclusive mode;
  stale := array(select distinct item_id from rowgate_private.stale_copies);

  update rowgate_private.all_items i set ancestors = paths.ancestors
  from unnest(stale) item left join rowgate_private.true_paths paths on paths.id = item
  where i.id = item and i.ancestors is distinct from paths.ancestors;
  delete from rowgate.ancestry where item_id = any (stale);
  insert into rowgate.ancestry (ancestor_id, item_created_at, item_id)
    select unnest(ancestors), created_at, id from rowgate_private.all_items where id = any (stale);
  delete from rowgate.recency where item_id = any (stale);
  insert into rowgate.recency (item_id, parent_id, updated_at) select id, parent_id, updated_at from rowgate_private.all_items where id = any (stale);

  update rowgate_private.all_items i set is_folder = true
  where id = any (stale) and not is_folder and exists (select from rowgate_private.all_items child where child.parent_id = i.id);
  perform rowgate_private.mark_grants_on_folders(array(select id from rowgate_private.all_items where id = any (stale) and is_folder));
  perform rowgate_private.note_many(array[rowgate.public_id()]);
end
$$;
