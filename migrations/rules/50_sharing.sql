-- Rules about grants. Changes to one item's grants take turns on that item's
-- row: without that, two owners could remove each other.

-- In id order, so that two batches cannot deadlock.
-- Definer: a reader who gives up a share may not otherwise lock the item.
create or replace function rowgate_private.lock_items(items uuid[]) returns void
language plpgsql security definer
set search_path = pg_catalog, pg_temp set plan_cache_mode = force_generic_plan as $$
begin
  perform from rowgate_private.all_items where id = any (items) order by id for no key update;
end
$$;

-- Waits for a turn at those of the items whose grants the caller may change.
-- Optional: calling it first avoids deadlocks between transactions.
create or replace function rowgate.lock_shares(items uuid[]) returns void
language sql
begin atomic
  select rowgate_private.lock_items(array(
    select item_id from rowgate.held_shares
    where item_id = any (items) and (is_owner or principal_id = (select rowgate.caller_id()))));
end;

-- Definer: the copy must not depend on what the caller may read.
create or replace function rowgate_private.copy_item_time() returns trigger
language plpgsql security definer set search_path = pg_catalog, pg_temp as $$
begin
  new.item_created_at := (select created_at from rowgate_private.all_items where id = new.item_id);
  return new;
end
$$;

create trigger copy_item_time before insert on rowgate.grants for each row
  when (new.item_created_at is null)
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

  perform from rowgate_private.all_items where id = item for no key update;
  if tg_op = 'DELETE' and old.principal_id = rowgate.caller_id() then
    return old;
  end if;
  if not exists (select from rowgate_private.caller_grants where item_id = item and permission = 'owner') then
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

-- An address is kept only while something is waiting for it.
create or replace function rowgate_private.forget_unused_invitations(candidates uuid[]) returns void
language plpgsql set search_path = pg_catalog, pg_temp set plan_cache_mode = force_generic_plan as $$
begin
  -- A locked one is being used or claimed. The delete is a statement of its own
  -- so that it sees whatever was committed before the lock.
  candidates := array(
    select id from rowgate.principals where id = any (candidates) and kind = 'invitation' for update skip locked);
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

-- Definer: keeps derived data and history, and counts owners the caller may not see.
create or replace function rowgate_private.settle_grants() returns trigger
language plpgsql security definer
set search_path = pg_catalog, pg_temp set plan_cache_mode = force_generic_plan as $$
declare
  items uuid[] := array(select distinct item_id from changed);
  ownerless uuid;
begin
  if cardinality(items) = 0 then
    return null;
  end if;

  -- Deleted items drop out here.
  items := array(select id from rowgate_private.all_items where id = any (items) order by id for no key update);
  perform rowgate_private.refresh_items(items);

  if tg_op <> 'INSERT' then
    select item into ownerless from unnest(items) item
    where (
      select true from rowgate.grants g
      where g.item_id = item and g.permission = 'owner' and g.expires_at is null
        and (select kind from rowgate.principals where id = g.principal_id) <> 'invitation'
      limit 1) is null
    limit 1;
    if found then
      raise exception 'an item must keep an owner whose share does not expire: add another owner first'
        using errcode = 'RG409';
    end if;
  end if;

  insert into rowgate.history (item_id, seq, action, grantee_id, grantee_kind, grantee_label, permission, expires_at)
    select c.item_id, last.seq + row_number() over (partition by c.item_id order by c.principal_id),
      tg_argv[0]::rowgate.audit_action, p.id, p.kind, case when p.kind <> 'user' then p.name end,
      c.permission, c.expires_at
    from changed c
      cross join rowgate_private.last_entry(c.item_id) last
      left join lateral (select id, kind, name from rowgate.principals where id = c.principal_id offset 0) p on true
    where (select true from rowgate_private.all_items where id = c.item_id);

  if tg_op = 'DELETE' then
    perform rowgate_private.forget_unused_invitations(array(select distinct principal_id from changed));
  end if;
  return null;
end
$$;

create trigger settle_inserts after insert on rowgate.grants referencing new table as changed for each statement
  when (not rowgate_private.is_loading())
  execute function rowgate_private.settle_grants('shared');

create trigger settle_updates after update on rowgate.grants referencing new table as changed for each statement
  execute function rowgate_private.settle_grants('shared');

create trigger settle_deletes after delete on rowgate.grants referencing old table as changed for each statement
  execute function rowgate_private.settle_grants('unshared');

-- Sharing again on the same terms changes nothing and records nothing.
create trigger skip_unchanged before update on rowgate.grants for each row
  execute function suppress_redundant_updates_trigger();

grant execute on function rowgate.lock_shares, rowgate_private.lock_items to rowgate_app;
