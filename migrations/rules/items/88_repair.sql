-- What the copies about trees should be, worked out from parent_id alone. The doctor
-- compares them, and its cure puts them right after a write that went past the triggers.

-- Of items, or of protected rows. One in a cycle, or below one, has no way to the top and is left out.
create or replace function rowgate_private.paths_by_parent(of_items boolean) returns table (id uuid, created_at timestamptz, ancestors uuid[])
language sql stable
begin atomic
  with recursive wanted as not materialized (
    select id, created_at, parent_id from rowgate_private.shareables where (table_id is null) = of_items
  ), placed (id, created_at, ancestors) as (
    select child.id, child.created_at, array[top.id] from wanted child join wanted top on top.id = child.parent_id where top.parent_id is null
    union all
    select child.id, child.created_at, placed.ancestors || placed.id from placed join wanted child on child.parent_id = placed.id
    where of_items or cardinality(placed.ancestors) < 63
  )
  select id, created_at, ancestors from placed;
end;

create or replace view rowgate_private.true_paths as select id, created_at, ancestors from rowgate_private.paths_by_parent(true);

-- Each item of which a copy is wrong, and which copy.
create or replace view rowgate_private.stale_copies as
  with paths as materialized (select id, created_at, ancestors from rowgate_private.true_paths)
  select i.id as item_id, case when i.parent_id is not null and paths.id is null then 'parent_id' else 'ancestors' end as copy
  from rowgate.items i left join paths on paths.id = i.id
  where i.ancestors is distinct from paths.ancestors or i.parent_id is not null and paths.id is null
  union all
  select coalesce(a.item_id, expected.id), 'ancestry'
  from (select item_id, ancestor_id, item_created_at from rowgate.ancestry a where not exists (select from rowgate.shared_rows r where r.id = a.item_id)) a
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

-- The same for protected rows, whose parent_id `gateway protect` sets first. A null path is right
-- only at the top: any other row that has one is in a cycle, or too deep.
create or replace view rowgate_private.stale_row_paths as
  select r.id, r.table_id, paths.ancestors, r.parent_id is not null and paths.id is null as is_lost
  from rowgate.shared_rows r
    left join rowgate_private.paths_by_parent(false) paths on paths.id = r.id
    left join (
      select item_id, array_agg(ancestor_id) as ancestors from rowgate.ancestry where item_created_at = '-infinity' group by item_id
    ) listed on listed.item_id = r.id
  where r.ancestors is distinct from paths.ancestors or r.parent_id is not null and paths.id is null
    or not coalesce(listed.ancestors @> paths.ancestors and listed.ancestors <@ paths.ancestors, listed.ancestors is null and paths.id is null);

-- It returns a row that has no way to the top, if there is one, and then mends nothing.
create or replace function rowgate_private.mend_row_paths() returns uuid
language plpgsql set search_path = pg_catalog, pg_temp as $$
declare
  lost uuid;
begin
  create temporary table stale_paths as select id, ancestors, is_lost from rowgate_private.stale_row_paths;
  analyze pg_temp.stale_paths;
  lost := (select id from pg_temp.stale_paths where is_lost order by id limit 1);
  if lost is null then
    update rowgate.shared_rows r set ancestors = stale.ancestors from pg_temp.stale_paths stale where r.id = stale.id;
    delete from rowgate.ancestry where item_id in (select id from pg_temp.stale_paths);
    insert into rowgate.ancestry (ancestor_id, item_created_at, item_id) select unnest(ancestors), '-infinity', id from pg_temp.stale_paths;
  end if;
  drop table pg_temp.stale_paths;
  return lost;
end
$$;

create or replace view rowgate_private.ownerless_rows as
  select id, table_id from rowgate.shared_rows r
  where parent_id is null and not exists (
    select from rowgate.grants g join rowgate.principals p on p.id = g.principal_id
    where g.item_id = r.id and g.permission = 'owner' and g.expires_at is null and p.kind <> 'invitation');
