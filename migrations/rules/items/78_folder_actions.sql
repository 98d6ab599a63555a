-- Moving, deleting and unsharing as the API does: all or none, with the locks taken first, and a
-- refusal that says why. These run as the caller, so the policies and triggers decide.

create or replace function rowgate_private.require_visible(ids uuid[]) returns void
language plpgsql stable as $$
begin
  if exists (select from unnest(ids) item where rowgate.permission_on(item) is null or rowgate.table_of(item) is not null) then
    raise exception 'no such item' using errcode = 'RG404';
  end if;
end
$$;

create or replace function rowgate_private.try_move(ids uuid[], destination uuid) returns void
language plpgsql set plan_cache_mode = force_generic_plan as $$
declare
  moved bigint;
begin
  if rowgate.permission_on(destination) = 'read' then
    raise exception 'moving into this item needs WRITE permission on it' using errcode = 'RG403';
  end if;
  -- Judged even for an item that is there already, or the answer would tell a hidden parent from none.
  if exists (select from unnest(ids) item where rowgate.permission_on(item) <> 'owner' and (
    destination is not null and rowgate.permission_on((select parent_id from rowgate.items where id = item)) >= 'write') is not true)
  then
    raise exception 'moving this item needs OWNER permission, or WRITE on both its parent and the destination' using errcode = 'RG403';
  end if;

  update rowgate.items set parent_id = destination where id = any (ids);
  get diagnostics moved = row_count;
  if moved < (select count(distinct item) from unnest(ids) item) then
    raise exception 'the database''s policies do not allow this' using errcode = 'RG403';
  end if;
end
$$;

-- Moves the items into the destination, or to the top if that is null.
create or replace function rowgate.move_items(ids uuid[], destination uuid) returns void
language sql
begin atomic
  select rowgate.lock_move(ids, array_remove(array[destination], null));
  select rowgate_private.require_visible(ids || array_remove(array[destination], null));
  select rowgate_private.try_move(ids, destination);
end;

create or replace function rowgate_private.require_deletable(ids uuid[], recursive boolean) returns void
language plpgsql stable set plan_cache_mode = force_generic_plan as $$
begin
  if exists (select from unnest(ids) item where rowgate.permission_on(item) <> 'owner'
    and (rowgate.permission_on((select parent_id from rowgate.items where id = item)) >= 'write') is not true)
  then
    raise exception 'deleting this item needs OWNER permission, or WRITE on its parent' using errcode = 'RG403';
  end if;
  if not recursive then
    if exists (select from unnest(ids) item, lateral (select from rowgate.items where parent_id = item and id <> all (ids) limit 1) inside) then
      raise exception 'the item holds others: move them out first, or delete it with recursive' using errcode = 'RG409';
    end if;
  end if;
end
$$;

-- The items with all that is inside them. It only proposes: the policy judges each.
-- Definer: too many are refused at once, without reading each through the policy.
create or replace function rowgate_private.with_contents(ids uuid[]) returns uuid[]
language plpgsql stable security definer set search_path = pg_catalog, pg_temp as $$
declare
  everything uuid[] := array(
    select unnest(ids)
    union
    select inside.item_id from unnest(ids) item, lateral (select item_id from rowgate.ancestry where ancestor_id = item limit 20000) inside);
begin
  if cardinality(everything) > 20000 then
    perform rowgate_private.count_towards_limit(cardinality(everything));
  end if;
  perform set_config('rowgate.near', ids[1]::text, true);
  return everything;
end
$$;

create or replace function rowgate_private.try_delete(ids uuid[], doomed uuid[]) returns void
language plpgsql set plan_cache_mode = force_generic_plan as $$
declare
  deleted uuid[];
begin
  with gone as (delete from rowgate.items where id = any (doomed) returning id) select array_agg(id) into deleted from gone;
  if exists (select unnest(ids) except select unnest(deleted)) then
    raise exception 'the database''s policies do not allow this' using errcode = 'RG403';
  end if;
end
$$;

-- Deletes the items; with recursive, all that is inside them too.
create or replace function rowgate.delete_items(ids uuid[], recursive boolean default false) returns void
language sql
begin atomic
  select rowgate.lock_move(ids);
  select rowgate_private.require_visible(ids);
  select rowgate_private.require_deletable(ids, recursive);
  select rowgate_private.try_delete(ids, case when recursive then rowgate_private.with_contents(ids) else ids end);
end;

-- Removes a grantee's shares of the items, as far as the policies allow. Where the caller is part
-- of the grantee, the deepest go first: a folder's share may be their right to what is inside.
create or replace function rowgate.unshare_items(ids uuid[], grantee uuid) returns void
language plpgsql set plan_cache_mode = force_generic_plan as $$
declare
  is_mine boolean := cardinality(ids) > 1 and grantee = any (rowgate.caller_principals());
  level uuid[];
begin
  for level in
    select array_agg(item) from (select item, case when is_mine then (select count(*) from rowgate.ancestors_of(item)) end as depth from unnest(ids) item) placed
    group by depth order by depth desc
  loop
    delete from rowgate.grants where item_id = any (level) and principal_id = grantee;
  end loop;
end
$$;

grant execute on function rowgate.unshare_items, rowgate.move_items, rowgate.delete_items, rowgate_private.require_visible,
  rowgate_private.try_move, rowgate_private.require_deletable, rowgate_private.with_contents, rowgate_private.try_delete to rowgate_app;
