-- Which locks writers wait for.
--
-- Changes to one item, or to its grants, wait for its row's lock: without that, two
-- owners could remove each other. A tree has a lock of its own. What changes the
-- access of everything inside a folder (sharing, moving or deleting it) has the tree
-- to itself. Every other write inside a tree shares the lock, so it sees ancestors
-- and grants that stay as they are until it commits. Other trees do not wait.
--
-- Locks are taken in one order, so that two batches cannot deadlock: the rows of items
-- that are in no tree, then trees, then the rows in them.

-- Trees share 1024 advisory locks, so that no transaction can fill Postgres's table of locks.
create or replace function rowgate_private.tree_lock(top uuid) returns bigint
language sql immutable parallel safe
return (1919907700::bigint << 32) | (uuid_hash(top) & 1023); -- "rowt" in ASCII

-- Takes the locks to change some items or rows, and to put something inside some others.
create or replace function rowgate_private.lock_for_change(changed uuid[], entered uuid[]) returns void
language plpgsql set search_path = pg_catalog, pg_temp set plan_cache_mode = force_generic_plan as $$
declare
  involved uuid[] := changed || entered;
  locked integer;
  wanted record;
  held_shared bigint[] := '{}';
  held_alone bigint[] := '{}';
  rows_locked boolean := false;
  settled boolean;
begin
  perform from rowgate_private.all_items
  where id = any (involved) and parent_id is null and not is_folder order by id for no key update;
  get diagnostics locked = row_count;
  if locked = cardinality(changed) and cardinality(entered) = 0 then
    return;
  end if;
  if locked < cardinality(involved) and rowgate_private.lock_row_paths(changed, entered) = cardinality(involved) then
    return;
  end if;

  -- While we wait, an item may move to another tree or become a folder.
  loop
    settled := rows_locked;
    for wanted in
      select rowgate_private.tree_lock(coalesce(ancestors[1], id)) as tree, bool_or(is_folder and id = any (changed)) as alone
      from rowgate_private.all_items
      where id = any (involved) and (parent_id is not null or ancestors is not null or is_folder or id = any (entered))
      group by 1 order by 1
    loop
      continue when wanted.tree = any (held_alone) or not wanted.alone and wanted.tree = any (held_shared);
      settled := false;
      if wanted.alone then
        perform pg_advisory_xact_lock(wanted.tree);
        held_alone := held_alone || wanted.tree;
      else
        perform pg_advisory_xact_lock_shared(wanted.tree);
        held_shared := held_shared || wanted.tree;
      end if;
    end loop;
    exit when settled;

    -- Something is about to make a folder of an entered item that is none yet.
    perform from rowgate_private.all_items
    where id = any (involved) and (not is_folder or id = any (changed)) order by id for no key update;
    rows_locked := true;
  end loop;
  perform rowgate_private.refuse_old_snapshot(involved);
end
$$;

-- A transaction that keeps its first snapshot would not see a move or a share above
-- these items that was committed since. Both write a row of the path, so locking it fails.
create or replace function rowgate_private.refuse_old_snapshot(items uuid[]) returns void
language plpgsql set search_path = pg_catalog, pg_temp as $$
declare
  paths uuid[];
begin
  if current_setting('transaction_isolation') in ('repeatable read', 'serializable') then
    paths := array(select unnest(id || ancestors) from rowgate_private.all_items where id = any (items));
    perform from rowgate_private.all_items where id = any (paths) order by id for share;
  end if;
end
$$;

-- The quick way for one item that is in a tree, and whose row need not be locked. It returns the item's ancestors.
create or replace function rowgate_private.share_tree(item uuid) returns uuid[]
language plpgsql set search_path = pg_catalog, pg_temp set plan_cache_mode = force_generic_plan as $$
declare
  above uuid[];
  locked uuid;
begin
  loop
    above := (select ancestors from rowgate_private.all_items where id = item);
    exit when locked = coalesce(above[1], item);
    locked := coalesce(above[1], item);
    perform pg_advisory_xact_lock_shared(rowgate_private.tree_lock(locked));
  end loop;
  if current_setting('transaction_isolation') <> 'read committed' then
    perform rowgate_private.refuse_old_snapshot(array[item]);
  end if;
  return above;
end
$$;

-- The same for a row that is locked already, whose ancestors therefore stay as they are.
create or replace function rowgate_private.share_tree_above(ancestors uuid[]) returns void
language plpgsql strict as $$
begin
  perform pg_advisory_xact_lock_shared(rowgate_private.tree_lock(ancestors[1]));
  if current_setting('transaction_isolation') <> 'read committed' then
    perform rowgate_private.refuse_old_snapshot(ancestors[cardinality(ancestors):]);
  end if;
end
$$;

-- Definer, like the next two: a reader who gives up a share may not otherwise lock the item.
create or replace function rowgate_private.lock_items(items uuid[]) returns void
language plpgsql security definer set search_path = pg_catalog, pg_temp as $$
begin
  perform rowgate_private.lock_for_change(items, '{}');
end
$$;

create or replace function rowgate_private.lock_items_and_folders(items uuid[], folders uuid[]) returns void
language plpgsql security definer set search_path = pg_catalog, pg_temp as $$
begin
  perform rowgate_private.lock_for_change(items, folders);
end
$$;

-- Takes the lock to edit an item, if it is inside a folder and the caller may edit it.
-- Optional, like the two below: calling it first avoids deadlocks between transactions.
create or replace function rowgate.lock_edit(item uuid) returns void
language plpgsql security definer set search_path = pg_catalog, pg_temp set plan_cache_mode = force_generic_plan as $$
begin
  if exists (select from rowgate.ancestry where item_id = item) then
    if rowgate_private.granted_on(item) >= 'write' then
      perform rowgate_private.share_tree(item);
    end if;
  end if;
end
$$;

-- These two keep a caller from locking what is not theirs. Definers: they ask grants alone.
create or replace function rowgate_private.with_shares_to_change(items uuid[]) returns uuid[]
language plpgsql stable security definer set search_path = pg_catalog, pg_temp set plan_cache_mode = force_generic_plan as $$
begin
  return array(select item from unnest(items) item where (
    select true from rowgate_private.all_caller_grants
    where item_id = item and (is_owner or principal_id = (select rowgate.caller_id())) limit 1));
end
$$;

create or replace function rowgate_private.writable(items uuid[]) returns uuid[]
language plpgsql stable security definer set search_path = pg_catalog, pg_temp set plan_cache_mode = force_generic_plan as $$
begin
  return array(select item from unnest(items) item where (
    select true from rowgate_private.all_caller_grants where item_id = item and permission >= 'write' limit 1));
end
$$;

-- Locks those of the items whose grants the caller may change.
create or replace function rowgate.lock_shares(items uuid[]) returns void
language sql
return rowgate_private.lock_items(rowgate_private.with_shares_to_change(items));

-- Takes the locks to delete the items, or to move them into the folders.
create or replace function rowgate.lock_move(items uuid[], folders uuid[] default '{}') returns void
language sql
return rowgate_private.lock_items_and_folders(rowgate_private.writable(items), rowgate_private.writable(folders));

grant execute on function rowgate.lock_edit, rowgate.lock_shares, rowgate.lock_move, rowgate_private.lock_items,
  rowgate_private.lock_items_and_folders, rowgate_private.with_shares_to_change, rowgate_private.writable to rowgate_app;
