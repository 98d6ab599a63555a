-- Rules about grants.

-- Definer: the copy must not depend on what the caller may read.
create or replace function rowgate_private.copy_item_time() returns trigger
language plpgsql security definer set search_path = pg_catalog, pg_temp as $$
begin
  select created_at, is_folder into new.item_created_at, new.on_folder from rowgate_private.all_items where id = new.item_id;
  if not found then
    select table_id into new.table_id from rowgate.shared_rows where id = new.item_id;
    new.on_folder := false;
  end if;
  perform rowgate_private.store_pending(new.principal_id);
  return new;
end
$$;

create trigger copy_item_time before insert on rowgate.grants for each row
  when (new.item_created_at is null and new.table_id is null)
  execute function rowgate_private.copy_item_time();

-- Definer: takes the item's lock, and reads grants afresh.
create or replace function rowgate_private.recheck_grant_right() returns trigger
language plpgsql security definer set search_path = pg_catalog, pg_temp as $$
declare
  item uuid := coalesce(new.item_id, old.item_id);
begin
  if new.expires_at <= now() then
    raise exception 'expiresAt must be in the future' using errcode = 'RG400';
  end if;

  perform rowgate_private.lock_for_change(array[item], '{}');
  if tg_op = 'DELETE' and old.principal_id = rowgate.caller_id() then
    return old;
  end if;
  if rowgate_private.granted_on(item) is distinct from 'owner' then
    perform rowgate_private.refuse_after_wait();
  end if;
  return coalesce(new, old);
end
$$;

-- An insert meets its trigger before its policy. Those whom the policy will
-- refuse are left to it, so they lock nothing and learn nothing.
create trigger recheck_inserter before insert on rowgate.grants for each row
  when (row_security_active('rowgate.grants'::regclass) and rowgate.permission_on(new.item_id) = 'owner')
  execute function rowgate_private.recheck_grant_right();

create trigger recheck_changer before update or delete on rowgate.grants for each row
  when (row_security_active('rowgate.grants'::regclass))
  execute function rowgate_private.recheck_grant_right();

-- An address is kept only while something is waiting for it, and a link only while it has its grant.
create or replace function rowgate_private.forget_unused_invitations(candidates uuid[]) returns void
language plpgsql set search_path = pg_catalog, pg_temp set plan_cache_mode = force_generic_plan as $$
begin
  -- A locked one is being used or claimed. The delete is a statement of its own
  -- so that it sees whatever was committed before the lock.
  candidates := array(
    select id from rowgate.principals where id = any (candidates) and (kind = 'invitation' or link_hash is not null)
    for update skip locked);
  if cardinality(candidates) > 0 then
    delete from rowgate.principals p where id = any (candidates)
      and not exists (select from rowgate.grants where principal_id = p.id)
      and not exists (select from rowgate.memberships where member_id = p.id);
  end if;
end
$$;

-- Called, with the items locked, after their grants change. It writes the rows,
-- so that a transaction with an older snapshot fails instead of judging by it.
-- The column strategy replaces it.
create or replace function rowgate_private.refresh_items(ids uuid[]) returns void
language plpgsql set search_path = pg_catalog, pg_temp set plan_cache_mode = force_generic_plan as $$
begin
  update rowgate_private.all_items set version = version where id = any (ids);
end
$$;

create or replace function rowgate_private.require_owners(items uuid[]) returns void
language plpgsql set search_path = pg_catalog, pg_temp set plan_cache_mode = force_generic_plan as $$
begin
  if exists (
    select from rowgate_private.shareables i where id = any (items) and parent_id is null
      and (select true from rowgate_private.lasting_owners where item_id = i.id limit 1) is null
  ) then
    raise exception 'an item must keep an owner whose share does not expire: add another owner first' using errcode = 'RG409';
  end if;
end
$$;

-- Definer: keeps derived data and history, and counts owners the caller may not see.
create or replace function rowgate_private.settle_grants() returns trigger
language plpgsql security definer
set search_path = pg_catalog, pg_temp set plan_cache_mode = force_generic_plan as $$
declare
  items uuid[];
  protected_rows uuid[];
  in_trees boolean;
begin
  select array_agg(distinct item_id) filter (where table_id is null), array_agg(distinct item_id) filter (where table_id is not null)
    into items, protected_rows from changed;
  if items is null and protected_rows is null then
    return null;
  end if;

  if items is not null then
    -- Deleted items drop out here.
    select array_agg(id), bool_or(parent_id is not null or is_folder) into items, in_trees
    from (select id, parent_id, is_folder from rowgate_private.all_items where id = any (items) order by id for no key update) locked;
    if in_trees then
      perform rowgate_private.lock_for_change(items, '{}');
      -- An item may have become a folder while its new grant waited for the lock.
      perform rowgate_private.mark_grants_on_folders(array(select id from rowgate_private.all_items where id = any (items) and is_folder));
    end if;
    perform rowgate_private.refresh_items(items);
    if tg_op <> 'INSERT' then
      perform rowgate_private.require_owners(items);
    end if;
  end if;
  if protected_rows is not null then
    perform rowgate_private.lock_rows(protected_rows, '{}');
    -- As in refresh_items, the write fails a transaction that has an older snapshot. A choice about the
    -- share that `owner` gave replaces the one that it covered.
    update rowgate.shared_rows set has_shares = true,
      former_permission = case when former_permission is not null
        and not exists (select from changed where item_id = id and principal_id = named_owner) then former_permission end
    where id = any (protected_rows);
  end if;

  insert into rowgate.history (item_id, seq, action, grantee_id, grantee_kind, grantee_label, permission, expires_at, table_id)
    select c.item_id, last.seq + row_number() over (partition by c.item_id order by c.principal_id),
      tg_argv[0]::rowgate.audit_action, p.id, p.kind, case when p.kind <> 'user' then p.name end,
      c.permission, c.expires_at, c.table_id
    from changed c
      cross join rowgate_private.last_entry(c.item_id) last
      left join lateral (
        select id, kind, name from rowgate.principals where id = c.principal_id
        union all
        select c.principal_id, rowgate_private.pending_kind(c.pending_name), rowgate_private.pending_role(c.pending_name) where c.pending_name is not null
        limit 1) p on true
    where (select true from rowgate_private.shareables where id = c.item_id limit 1);

  if tg_op = 'DELETE' then
    perform rowgate_private.forget_unused_invitations(array(select distinct principal_id from changed));
  end if;
  return null;
end
$$;

create trigger settle_inserts after insert on rowgate.grants referencing new table as changed for each statement
  when (not rowgate_private.is_copying() and not rowgate_private.is_loading())
  execute function rowgate_private.settle_grants('shared');

create trigger settle_updates after update on rowgate.grants referencing new table as changed for each statement
  when (not rowgate_private.is_copying())
  execute function rowgate_private.settle_grants('shared');

create trigger settle_deletes after delete on rowgate.grants referencing old table as changed for each statement
  when (not rowgate_private.is_copying())
  execute function rowgate_private.settle_grants('unshared');

-- Sharing again on the same terms changes nothing and records nothing.
create trigger skip_unchanged before update on rowgate.grants for each row
  when (not rowgate_private.is_copying())
  execute function suppress_redundant_updates_trigger();
