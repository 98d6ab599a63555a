-- Rules about items inside items: creating there, moving and deleting.

-- A request moves or deletes at most this many items that are in trees. It guards the
-- time for which a tree is locked, and no right depends on it.
create or replace function rowgate_private.count_towards_limit(items bigint) returns void
language plpgsql set search_path = pg_catalog, pg_temp as $$
declare
  total bigint := coalesce(nullif(current_setting('rowgate.moved_or_deleted', true), ''), '0')::bigint + items;
  kept text;
begin
  if total > 20000 then
    raise exception 'one request may move or delete at most 20000 items, counting all that is inside them: do it in parts'
      using errcode = 'RG413';
  end if;
  kept := set_config('rowgate.moved_or_deleted', total::text, true);
end
$$;

create or replace function rowgate_private.require_depth(ancestors integer) returns void
language plpgsql immutable set search_path = pg_catalog, pg_temp as $$
begin
  if ancestors >= 64 then
    raise exception 'items may be nested at most 64 deep' using errcode = 'RG413';
  end if;
end
$$;

-- Called with the item's row locked.
create or replace function rowgate_private.mark_grants_on_folders(folders uuid[]) returns void
language plpgsql set search_path = pg_catalog, pg_temp set plan_cache_mode = force_generic_plan as $$
declare
  was_loading text := current_setting('rowgate.loading', true);
begin
  if exists (select from rowgate.grants where item_id = any (folders) and not on_folder) then
    perform set_config('rowgate.loading', 'copying', true);
    update rowgate.grants set on_folder = true where item_id = any (folders) and not on_folder;
    perform set_config('rowgate.loading', coalesce(was_loading, ''), true);
  end if;
end
$$;

-- Waits for a turn inside an item, makes it a folder, and returns the ancestors of whatever is put there.
create or replace function rowgate_private.open_folder(folder uuid) returns uuid[]
language plpgsql set search_path = pg_catalog, pg_temp set plan_cache_mode = force_generic_plan as $$
begin
  if (select is_folder from rowgate_private.all_items where id = folder) is not true then
    perform rowgate_private.lock_for_change('{}', array[folder]);
    update rowgate_private.all_items set is_folder = true where id = folder and not is_folder;
    perform rowgate_private.mark_grants_on_folders(array[folder]);
  end if;
  return rowgate_private.share_tree(folder) || folder;
end
$$;

-- Definer: reads ancestors that the caller may not see.
create or replace function rowgate_private.place_new_item() returns trigger
language plpgsql security definer set search_path = pg_catalog, pg_temp as $$
declare
  needed rowgate.permission := case when new.shares_visible then 'owner' else 'write' end;
begin
  new.ancestors := rowgate_private.open_folder(new.parent_id);
  if tg_argv[0] = 'recheck' then
    if (rowgate_private.granted_on(new.parent_id) >= needed) is not true then
      perform rowgate_private.refuse_after_wait();
    end if;
  elsif not exists (select from rowgate_private.all_items where id = new.parent_id) then
    raise foreign_key_violation using message = 'parent_id names no item: insert a folder before what is inside it';
  end if;
  perform rowgate_private.require_depth(cardinality(new.ancestors));
  return new;
end
$$;

-- Those whom the insert policy will refuse are left to it, so they lock nothing and learn nothing.
create trigger place_for_caller before insert on rowgate.items for each row
  when (new.parent_id is not null and row_security_active('rowgate.grants'::regclass) and rowgate.permission_on(new.parent_id) >= 'write')
  execute function rowgate_private.place_new_item('recheck');

create trigger place_for_operator before insert on rowgate.items for each row
  when (new.parent_id is not null and not row_security_active('rowgate.grants'::regclass) and not rowgate_private.is_loading())
  execute function rowgate_private.place_new_item('trust');

create or replace function rowgate_private.refuse_move() returns trigger
language plpgsql set search_path = pg_catalog, pg_temp as $$
begin
  raise insufficient_privilege using message = 'a move needs WRITE on the destination, and OWNER on the item or WRITE on its parent';
end
$$;

-- A policy cannot compare a row with what it was. This asks what the caller sees, so a
-- hidden parent is refused as a missing one is. By name it fires before the next.
create trigger check_mover before update of parent_id on rowgate.items for each row
  when (new.parent_id is distinct from old.parent_id and row_security_active('rowgate.grants'::regclass)
    and ((new.parent_id is null or rowgate.permission_on(new.parent_id) >= 'write')
      and (rowgate.permission_on(old.id) = 'owner' or rowgate.permission_on(old.parent_id) >= 'write')) is not true)
  execute function rowgate_private.refuse_move();

-- The folders that are in one of two paths, and not in the other.
create or replace function rowgate_private.only_in(path uuid[], other uuid[]) returns uuid[]
language sql immutable parallel safe
return array(select folder from unnest(path) folder where folder <> all (coalesce(other, '{}')));

-- Someone who is no owner may only make a move that changes nobody's access. With no item,
-- it is a move of a row that follows another, which is owned as its parent is.
create or replace function rowgate_private.require_right_to_move(item uuid, was_above uuid[], path uuid[]) returns void
language plpgsql set search_path = pg_catalog, pg_temp set plan_cache_mode = force_generic_plan as $$
declare
  old_parent uuid := was_above[cardinality(was_above)];
begin
  if path is not null and (rowgate_private.granted_on(path[cardinality(path)]) >= 'write') is not true then
    perform rowgate_private.refuse_after_wait();
  end if;
  if rowgate_private.granted_on(coalesce(item, old_parent)) = 'owner' then
    return;
  end if;

  if (path[1] = was_above[1] and rowgate_private.granted_on(old_parent) >= 'write') is not true or (
    (item = any (path)) is not true and exists (
      select from rowgate.grants
      where item_id = any (rowgate_private.only_in(path, was_above) || rowgate_private.only_in(was_above, path))
        -- A transaction that began before an owner's share ended still holds it, and could take what comes in.
        and (expires_at is null or expires_at > now() or permission = 'owner' and item_id = any (path))))
  then
    raise insufficient_privilege using message = 'without OWNER, a move must stay in one tree, and neither leave nor enter a shared item';
  end if;
  -- The path that was just judged is not where the item would end up.
  if exists (select from rowgate_private.all_items where id = any (path) and parent_id is distinct from ancestors[cardinality(ancestors)]) then
    raise exception 'the destination is, or is inside, an item that the same statement moves' using errcode = 'RG409';
  end if;
end
$$;

create or replace function rowgate_private.path_to(item uuid) returns uuid[]
language plpgsql stable strict set search_path = pg_catalog, pg_temp set plan_cache_mode = force_generic_plan as $$
begin
  return (select ancestors || id from rowgate_private.shareables where id = item);
end
$$;

create or replace function rowgate_private.count_move(item uuid) returns void
language plpgsql set search_path = pg_catalog, pg_temp set plan_cache_mode = force_generic_plan as $$
begin
  perform rowgate_private.count_towards_limit(1 + (select count(*) from (select from rowgate.ancestry where ancestor_id = item limit 20000) inside));
end
$$;

-- Definer: takes the locks, and reads grants afresh, other people's too.
create or replace function rowgate_private.recheck_move_right() returns trigger
language plpgsql security definer set search_path = pg_catalog, pg_temp as $$
begin
  perform rowgate_private.lock_for_change(array[old.id], array_remove(array[new.parent_id], null));
  perform rowgate_private.require_right_to_move(old.id, old.ancestors,
    case when new.parent_id is not null then coalesce(rowgate_private.path_to(new.parent_id), array[new.parent_id]) end);
  perform rowgate_private.count_move(old.id);
  return new;
end
$$;

create trigger recheck_mover before update of parent_id on rowgate.items for each row
  when (new.parent_id is distinct from old.parent_id and row_security_active('rowgate.grants'::regclass))
  execute function rowgate_private.recheck_move_right();

-- Gives an item, and all inside it, their new ancestors. The locks are held already.
create or replace function rowgate_private.carry_subtree(item uuid, above uuid[]) returns void
language plpgsql
set search_path = pg_catalog, pg_temp set plan_cache_mode = force_generic_plan set enable_seqscan = off set jit = off as $$
declare
  was_above uuid[];
  subtree uuid[];
  deepest integer;
  left_behind uuid[];
  entered uuid[];
begin
  if item = any (above) then
    raise exception 'an item cannot be inside itself, directly or through other items' using errcode = 'RG409';
  end if;

  was_above := (select coalesce(ancestors, '{}') from rowgate_private.all_items where id = item);
  subtree := item || array(select item_id from rowgate.ancestry where ancestor_id = item);
  if cardinality(above) > cardinality(was_above) then
    deepest := (select max(coalesce(cardinality(ancestors), 0)) from rowgate_private.all_items where id = any (subtree));
    perform rowgate_private.require_depth(deepest - cardinality(was_above) + cardinality(above));
  end if;

  left_behind := rowgate_private.only_in(was_above, above);
  entered := rowgate_private.only_in(above, was_above);
  update rowgate_private.all_items set ancestors = nullif(above || ancestors[cardinality(was_above) + 1:], '{}') where id = any (subtree);
  insert into rowgate.ancestry (ancestor_id, item_created_at, item_id)
    select unnest(entered), created_at, id from rowgate_private.all_items where id = any (subtree);
  delete from rowgate.ancestry where item_id = any (subtree) and (ancestor_id = any (left_behind)) is true;

  insert into rowgate.history (item_id, seq, action) select item, last.seq + 1, 'moved' from rowgate_private.last_entry(item) last;
  perform rowgate_private.track_move(subtree, left_behind, entered, was_above || above);
end
$$;

-- What comes to the top with no lasting owner of its own gets the mover as one.
create or replace function rowgate_private.give_to_mover(item uuid) returns void
language plpgsql set search_path = pg_catalog, pg_temp set plan_cache_mode = force_generic_plan as $$
begin
  if not exists (select from rowgate_private.lasting_owners where item_id = item) then
    if not rowgate_private.caller_is_user() then
      raise exception 'an item at the top needs an owner of its own: add one first' using errcode = 'RG409';
    end if;
    insert into rowgate.grants (item_id, principal_id, permission) values (item, rowgate.caller_id(), 'owner')
      on conflict (item_id, principal_id) do update set permission = 'owner', expires_at = null;
  end if;
end
$$;

-- It runs when the statement's rights have all been judged, for one moved item after another.
-- Definer: the mover need not see all that is inside, nor own it.
create or replace function rowgate_private.finish_move() returns trigger
language plpgsql security definer set search_path = pg_catalog, pg_temp set enable_seqscan = off set jit = off as $$
begin
  if new.is_folder and current_setting('transaction_isolation') in ('repeatable read', 'serializable') then
    -- Its snapshot would miss what others have created inside since.
    raise exception 'a folder can be moved only in a READ COMMITTED transaction' using errcode = 'RG400';
  end if;
  perform rowgate_private.lock_for_change(array[new.id], array_remove(array[new.parent_id], null));
  if new.parent_id is null then
    perform rowgate_private.carry_subtree(new.id, '{}');
    perform rowgate_private.give_to_mover(new.id);
  else
    perform rowgate_private.carry_subtree(new.id, rowgate_private.open_folder(new.parent_id));
  end if;
  return null;
end
$$;

create trigger finish_move after update of parent_id on rowgate.items for each row
  when (new.parent_id is distinct from old.parent_id and not rowgate_private.is_loading())
  execute function rowgate_private.finish_move();

-- Definer: what remains inside may be hidden from the caller.
create or replace function rowgate_private.refuse_orphans() returns trigger
language plpgsql security definer set search_path = pg_catalog, pg_temp as $$
begin
  if exists (select from rowgate_private.all_items where parent_id = old.id) then
    raise exception 'the item holds others, which must be deleted with it or moved out first' using errcode = 'RG409';
  end if;
  return null;
end
$$;

-- The capital makes it fire before the foreign key's own trigger, whose error says less.
create trigger "Keep_contents" after delete on rowgate.items for each row
  when (old.is_folder)
  execute function rowgate_private.refuse_orphans();

-- Definer: nobody else may write ancestry.
create or replace function rowgate_private.follow_item() returns trigger
language plpgsql security definer
set search_path = pg_catalog, pg_temp set plan_cache_mode = force_generic_plan set enable_seqscan = off as $$
begin
  case tg_op
    when 'DELETE' then delete from rowgate.ancestry where item_id = old.id;
    when 'UPDATE' then update rowgate.ancestry set item_id = new.id, item_created_at = new.created_at where item_id = old.id;
    else delete from rowgate.ancestry;
  end case;
  return null;
end
$$;

create trigger follow_deletion after delete on rowgate.items for each row
  when (old.parent_id is not null)
  execute function rowgate_private.follow_item();

-- Only an operator can do these.
create trigger follow_new_time after update of id, created_at on rowgate.items for each row
  when (old.parent_id is not null)
  execute function rowgate_private.follow_item();

create trigger follow_truncation after truncate on rowgate.items for each statement
  execute function rowgate_private.follow_item();
