-- Rules about groups. Changes to one group take turns on its row, and links
-- between groups take turns on the settings row.

-- An update rather than a bare lock, so that a transaction with an older
-- snapshot fails instead of judging by it.
-- Definer: a member who leaves may not otherwise lock the group.
create or replace function rowgate_private.lock_principals(ids uuid[]) returns void
language plpgsql security definer
set search_path = pg_catalog, pg_temp set plan_cache_mode = force_generic_plan as $$
begin
  update rowgate.principals set name = name
  where id = any (array(select id from rowgate.principals where id = any (ids) order by id for no key update));
end
$$;

-- Waits for a turn at a group that the caller is in, and at the member concerned.
-- Optional: calling it first avoids deadlocks between transactions.
create or replace function rowgate.lock_membership(group_id uuid, member_id uuid) returns void
language sql
begin atomic
  select rowgate_private.lock_principals(array[group_id, member_id])
  where rowgate.administers(group_id)
    or group_id = any (rowgate.caller_principals()) and (member_id = rowgate.caller_id() or rowgate.administers(member_id));
end;

-- Definer: counts groups that the caller has since left.
create or replace function rowgate_private.check_group() returns trigger
language plpgsql security definer set search_path = pg_catalog, pg_temp as $$
begin
  if tg_op <> 'INSERT' and not rowgate.administers(old.id) then
    perform rowgate_private.refuse_after_wait();
  end if;
  if tg_op <> 'DELETE' then
    perform rowgate_private.require_name('name', new.name);
  end if;
  if tg_op = 'INSERT' then
    perform rowgate_private.lock_principals(array[new.created_by]);
    if (select count(*) from rowgate.principals where created_by = new.created_by) >= 2000 then
      raise exception 'one user may create at most 2000 groups: delete one first' using errcode = 'RG413';
    end if;
  end if;
  return coalesce(new, old);
end
$$;

create trigger check_group before insert or update or delete on rowgate.principals for each row
  when (row_security_active('rowgate.principals'::regclass))
  execute function rowgate_private.check_group();

-- Definer: the creator is no admin until this row exists.
create or replace function rowgate_private.make_creator_admin() returns trigger
language plpgsql security definer set search_path = pg_catalog, pg_temp as $$
begin
  insert into rowgate.memberships (group_id, member_id, admin) values (new.id, new.created_by, true);
  return null;
end
$$;

create trigger make_creator_admin after insert on rowgate.principals for each row
  when (new.kind = 'group' and new.created_by is not null and not rowgate_private.is_loading())
  execute function rowgate_private.make_creator_admin();

-- The cascade would do this too, but after the group's name is lost to history.
-- Definer: the admin need not own the items.
create or replace function rowgate_private.unshare_from_principal() returns trigger
language plpgsql security definer set search_path = pg_catalog, pg_temp as $$
begin
  perform rowgate_private.lock_items(array(select item_id from rowgate.grants where principal_id = old.id));
  delete from rowgate.grants where principal_id = old.id;
  return old;
end
$$;

create trigger unshare_first before delete on rowgate.principals for each row
  when (old.kind = 'group')
  execute function rowgate_private.unshare_from_principal();

-- No cascade reaches a share that `owner` gave.
create trigger unshare_last after delete on rowgate.principals for each row
  when (old.kind = 'user')
  execute function rowgate_private.unshare_from_principal();

-- Definer: the caller cannot read the member's row.
create or replace function rowgate_private.copy_member_kind() returns trigger
language plpgsql security definer set search_path = pg_catalog, pg_temp as $$
begin
  perform rowgate_private.store_pending(new.member_id);
  -- A link can be no member, and is refused as a missing principal is.
  new.member_kind := (select kind from rowgate.principals where id = new.member_id and link_hash is null);
  return new;
end
$$;

create trigger copy_member_kind before insert on rowgate.memberships for each row
  execute function rowgate_private.copy_member_kind();

-- Groups that a principal made are left out, so that others cannot use up its
-- room for them.
create or replace function rowgate_private.room_to_join(member uuid) returns bigint
language plpgsql stable set search_path = pg_catalog, pg_temp as $$
begin
  return 2000 - (
    select count(*) from rowgate.memberships m
    where m.member_id = member
      and (select created_by from rowgate.principals where id = m.group_id) is distinct from member);
end
$$;

-- Definer: takes the locks, and reads memberships afresh.
create or replace function rowgate_private.recheck_membership_right() returns trigger
language plpgsql security definer set search_path = pg_catalog, pg_temp as $$
declare
  link rowgate.memberships := coalesce(new, old);
  allowed boolean;
begin
  perform rowgate_private.lock_principals(array[link.group_id, link.member_id]);
  allowed := case
    when tg_op = 'DELETE' then link.member_id = rowgate.caller_id()
      or rowgate.administers(link.group_id) or rowgate.administers(link.member_id)
    when tg_op = 'INSERT' and link.member_kind = 'group' then
      rowgate.administers(link.group_id) and rowgate.administers(link.member_id)
    else rowgate.administers(link.group_id)
  end;
  if allowed is not true then
    perform rowgate_private.refuse_after_wait();
  end if;

  if tg_op = 'INSERT' and rowgate_private.room_to_join(link.member_id) <= 0 and not exists (
    select from rowgate.memberships where group_id = link.group_id and member_id = link.member_id
  ) then
    raise exception 'a member may be added to at most 2000 groups' using errcode = 'RG413';
  end if;
  return link;
end
$$;

-- Those whom the insert policy will refuse are left to it.
create trigger recheck_inserter before insert on rowgate.memberships for each row
  when (row_security_active('rowgate.memberships'::regclass) and rowgate.administers(new.group_id)
    and (new.member_kind <> 'group' or rowgate.administers(new.member_id)))
  execute function rowgate_private.recheck_membership_right();

create trigger recheck_changer before update or delete on rowgate.memberships for each row
  when (row_security_active('rowgate.memberships'::regclass))
  execute function rowgate_private.recheck_membership_right();

-- Definer: a cycle may run through groups that the caller is not in.
create or replace function rowgate_private.check_nesting() returns trigger
language plpgsql security definer set search_path = pg_catalog, pg_temp as $$
declare
  max_depth constant int := 32;
  depth int := 0;
  level uuid[];
begin
  update rowgate.settings set only_row = true;

  level := array[new.group_id];
  while cardinality(level) > 0 and depth <= max_depth loop
    if new.member_id = any (level) then
      raise exception 'a group cannot be inside itself, directly or through other groups' using errcode = 'RG409';
    end if;
    depth := depth + 1;
    level := array(select distinct group_id from rowgate.memberships where member_kind = 'group' and member_id = any (level));
  end loop;

  level := array[new.member_id];
  while cardinality(level) > 0 and depth <= max_depth loop
    depth := depth + 1;
    level := array(select distinct member_id from rowgate.memberships where member_kind = 'group' and group_id = any (level));
  end loop;

  if depth > max_depth then
    raise exception 'groups may be nested at most % deep', max_depth using errcode = 'RG413';
  end if;
  return null;
end
$$;

create trigger check_nesting after insert on rowgate.memberships for each row
  when (new.member_kind = 'group')
  execute function rowgate_private.check_nesting();

-- Definer: someone who has just left can no longer see who remains.
create or replace function rowgate_private.settle_memberships() returns trigger
language plpgsql security definer
set search_path = pg_catalog, pg_temp set plan_cache_mode = force_generic_plan as $$
declare
  groups uuid[] := array(select distinct group_id from changed where admin and member_kind = 'user');
begin
  if cardinality(groups) > 0 then
    perform rowgate_private.lock_principals(groups);
    if exists (
      select from rowgate.principals g where id = any (groups)
        and (select true from rowgate.memberships where group_id = g.id and admin and member_kind = 'user' limit 1) is null
    ) then
      raise exception 'a group must keep an admin: add another admin first, or delete the group' using errcode = 'RG409';
    end if;
  end if;

  if tg_op = 'DELETE' then
    perform rowgate_private.forget_unused_invitations(array(select member_id from changed where member_kind = 'invitation'));
  end if;
  return null;
end
$$;

create trigger settle_updates after update on rowgate.memberships referencing old table as changed for each statement
  execute function rowgate_private.settle_memberships();

create trigger settle_deletes after delete on rowgate.memberships referencing old table as changed for each statement
  execute function rowgate_private.settle_memberships();

grant execute on function rowgate.lock_membership, rowgate_private.lock_principals to rowgate_app;
