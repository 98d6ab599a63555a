-- What happens in the access model when a row of a shared table comes, changes or goes.
-- Each table's own trigger finds the ids, and calls these with its search path pinned.

-- A version 7 UUID, as an item has.
create or replace function rowgate_private.new_row_id() returns uuid
language sql
return (overlay(lpad(to_hex((extract(epoch from clock_timestamp()) * 4096000)::bigint), 15, '0') placing '7' from 13 for 0)
  || right(gen_random_uuid()::text, 17))::uuid;

-- The application may use jwt.claims.roles for something else, and anyone can set rowgate.loading.
-- This puts both aside, and returns what restore_settings needs.
create or replace function rowgate_private.set_settings_aside(by_caller boolean) returns text[]
language plpgsql as $$
declare
  were text[] := array[current_setting('jwt.claims.roles', true), current_setting('rowgate.loading', true)];
begin
  if were[1] <> '' and not by_caller and not rowgate_private.in_request() then
    perform set_config('jwt.claims.roles', '', true);
  elsif (were[2] <> '') is not true then
    return null;
  end if;
  perform set_config('rowgate.loading', '', true);
  return were;
end
$$;

create or replace function rowgate_private.restore_settings(were text[]) returns text
language sql strict
return set_config('jwt.claims.roles', coalesce(were[1], ''), true) || set_config('rowgate.loading', coalesce(were[2], ''), true);

-- The principal that a `sub` or `group:<role>` names, if there is one yet.
create or replace function rowgate_private.find_named(given text) returns uuid
language plpgsql stable strict set search_path = pg_catalog, pg_temp set plan_cache_mode = force_generic_plan as $$
declare
  role text := case when starts_with(given, 'group:') then substr(given, 7) end;
begin
  if role is null then
    return (select id from rowgate.principals where subject = coalesce(rowgate_private.as_id(given)::text, given) collate "default");
  end if;
  return coalesce(
    (select id from rowgate.principals where id = rowgate_private.as_id(role) and kind = 'group'),
    (select id from rowgate.principals where issuer_managed and name = coalesce(rowgate_private.as_id(role)::text, role) collate "default" limit 1));
end
$$;

create or replace function rowgate_private.can_be_name(given text) returns boolean
language sql immutable parallel safe
return regexp_replace(given, '^group:', '') ~ '\S' and octet_length(regexp_replace(given, '^group:', '')) <= 1024;

-- The same, made if need be. What can be nobody's name names nobody, so that the application's write goes on.
create or replace function rowgate_private.ensure_named(given text) returns uuid
language plpgsql strict set search_path = pg_catalog, pg_temp as $$
declare
  known uuid := rowgate_private.find_named(given);
begin
  if known is not null or not rowgate_private.can_be_name(given) then
    return known;
  end if;
  return case when starts_with(given, 'group:') then rowgate_private.ensure_role(substr(given, 7)) else rowgate_private.ensure_user(given) end;
end
$$;

-- A row at the top goes to whom `owner` names, and to a caller who inserts it. Any other goes to those who have its parent.
create or replace function rowgate_private.add_row(shared_row uuid, its_table integer, can_hold boolean, parent uuid, owner_name text, creator uuid)
returns void
language plpgsql as $$
declare
  above uuid[];
  named uuid := rowgate_private.ensure_named(owner_name);
begin
  if parent is not null then
    if parent = shared_row then
      raise exception 'a row cannot be inside itself' using errcode = 'RG409';
    end if;
    above := rowgate_private.lock_row(parent, 'inside') || parent;
    perform rowgate_private.require_depth(cardinality(above));
    insert into rowgate.ancestry (ancestor_id, item_created_at, item_id) select unnest(above), '-infinity', shared_row;
  end if;
  insert into rowgate.shared_rows (id, table_id, parent_id, ancestors, may_hold, named_owner)
    values (shared_row, its_table, parent, above, can_hold, named);

  if coalesce(named, creator) is not null then
    -- These grants are part of the creation, not shares, so the triggers on grants sit them out.
    perform set_config('rowgate.loading', 'copying', true);
    insert into rowgate.grants (item_id, principal_id, permission, table_id, on_folder)
      select shared_row, owner, 'owner', its_table, can_hold from unnest(array[named, case when creator is distinct from named then creator end]) owner
      where owner is not null;
    perform set_config('rowgate.loading', '', true);
  end if;

  insert into rowgate.history (item_id, seq, action, table_id) values (shared_row, 1, 'created', its_table);
  insert into rowgate_private.changes (kind, subject, principals, lapses_at, folders, table_id)
    select 'shared', shared_row, array_agg(principal_id), min(expires_at), above, its_table
    from rowgate_private.reaching_grants where item_id = shared_row having count(*) > 0;
  perform rowgate_private.announce_changes(1);
end
$$;

create or replace function rowgate_private.record_row_edit(shared_row uuid, its_table integer) returns void
language plpgsql as $$
declare
  above uuid[] := rowgate_private.lock_row(shared_row, 'edit');
begin
  insert into rowgate.history (item_id, seq, action, table_id)
    select shared_row, last.seq + 1, 'updated', its_table from rowgate_private.last_entry(shared_row) last;
  perform rowgate_private.note_edit(shared_row, above, its_table);
end
$$;

create or replace function rowgate_private.require_right_to_rename(shared_row uuid) returns void
language plpgsql as $$
begin
  perform rowgate_private.take_turn(array[shared_row], '{}');
  if rowgate_private.granted_on(shared_row) is distinct from 'owner' then
    raise insufficient_privilege using message = 'changing who owns a row needs OWNER permission';
  end if;
end
$$;

-- The share that `owner` gave passes to whom it names now. A name can change with no change to the
-- row, if a subquery gives it. That waits for a write by an owner or by the application.
create or replace function rowgate_private.name_owner(shared_row uuid, owner_name text, is_top boolean, was_written boolean, by_caller boolean)
returns void
language plpgsql as $$
declare
  former uuid := (select named_owner from rowgate.shared_rows where id = shared_row);
  named uuid;
begin
  if former is null and not is_top or not was_written and former = rowgate.public_id() then
    return;
  end if;
  named := rowgate_private.find_named(owner_name);
  if named = former or former is null and owner_name is null then
    return;
  elsif by_caller and not was_written and rowgate_private.granted_on(shared_row) is distinct from 'owner' then
    return;
  end if;

  named := rowgate_private.ensure_named(owner_name);
  perform rowgate_private.take_turn(array[shared_row], '{}');
  update rowgate.shared_rows set named_owner = named where id = shared_row;
  if named is not null then
    insert into rowgate.grants (item_id, principal_id, permission) values (shared_row, named, 'owner')
      on conflict (item_id, principal_id) do update set permission = 'owner', expires_at = null;
  end if;
  delete from rowgate.grants where item_id = shared_row and principal_id = former and permission = 'owner';
end
$$;

-- A transaction that keeps its first snapshot does not see what was put inside since. A foreign key's
-- action does, and fails as such a transaction should. So the rows are deleted, and that is undone.
create or replace function rowgate_private.refuse_unseen_contents(shared_row uuid) returns void
language plpgsql as $$
begin
  delete from rowgate.shared_rows where may_hold and id = any (shared_row || array(select item_id from rowgate.ancestry where ancestor_id = shared_row));
  raise sqlstate 'RG000';
exception when sqlstate 'RG000' then
  null;
end
$$;

-- Puts a row inside another, or with no parent at the top. No right is asked for.
create or replace function rowgate_private.place_row(shared_row uuid, parent uuid) returns void
language plpgsql as $$
begin
  if (select ancestors[cardinality(ancestors)] is not distinct from parent from rowgate.shared_rows where id = shared_row) is not false then
    return;
  end if;
  perform rowgate_private.take_turn(array[shared_row], array_remove(array[parent], null));
  if current_setting('transaction_isolation') in ('repeatable read', 'serializable') then
    perform rowgate_private.refuse_unseen_contents(shared_row);
  end if;
  perform rowgate_private.carry_subtree(shared_row, coalesce(rowgate_private.path_to(parent), '{}'));
  update rowgate.shared_rows set parent_id = parent where id = shared_row;
end
$$;

-- One statement's moves are followed one at a time, and may pass through a cycle or too great a depth
-- on their way to a sound tree. Then the rows whose own moves are yet to come wait at the top.
create or replace function rowgate_private.clear_the_way(shared_row uuid, parent uuid) returns void
language plpgsql strict as $$
declare
  path uuid[] := rowgate_private.path_to(parent);
  inside uuid[] := array(select item_id from rowgate.ancestry where ancestor_id = shared_row);
  other record;
  named_parent uuid;
begin
  if shared_row <> all (path) and cardinality(path) + (
    select coalesce(max(cardinality(ancestors) + 1 - array_position(ancestors, shared_row)), 0) from rowgate.shared_rows where id = any (inside)) < 64
  then
    return;
  end if;
  for other in select id, table_id, parent_id from rowgate.shared_rows where id = any (path || inside) and id <> shared_row and parent_id is not null loop
    execute format('select rowgate_rows.t%s_parent_of($1)', other.table_id) into named_parent using other.id;
    if named_parent is distinct from other.parent_id then
      perform rowgate_private.place_row(other.id, null);
    end if;
  end loop;
end
$$;

-- The columns that name a row's parent have changed. The parent is null also if it is yet to come.
create or replace function rowgate_private.move_row(shared_row uuid, parent uuid, is_top boolean, by_caller boolean) returns void
language plpgsql as $$
declare
  was_above uuid[];
begin
  -- Only the parent's key has changed.
  if (select parent_id from rowgate.shared_rows where id = shared_row) = parent then
    return;
  end if;
  perform rowgate_private.take_turn(array[shared_row], array_remove(array[parent], null));
  if by_caller then
    was_above := (select ancestors from rowgate.shared_rows where id = shared_row);
    perform rowgate_private.require_right_to_move(shared_row, was_above, rowgate_private.path_to(parent));
    perform rowgate_private.count_move(shared_row);
  else
    perform rowgate_private.clear_the_way(shared_row, parent);
  end if;
  perform rowgate_private.place_row(shared_row, parent);
  if by_caller and is_top then
    perform rowgate_private.give_to_mover(shared_row);
  end if;
end
$$;

-- Their shares and links go with them. What was inside has been deleted or moved, or is about to be.
create or replace function rowgate_private.drop_rows(gone uuid[]) returns void
language plpgsql strict as $$
declare
  leaving record;
begin
  if cardinality(gone) > 1000 then
    perform from rowgate.shared_rows where id = any (gone) order by id for update;
    perform rowgate_private.note_many(array[rowgate.public_id()]);
  else
    for leaving in select id, table_id, may_hold from rowgate.shared_rows where id = any (gone) order by id loop
      perform rowgate_private.note_departure(leaving.id, rowgate_private.lock_row(leaving.id, 'delete'), leaving.table_id);
      perform rowgate_private.note_grants('unshared', array_agg(item_id), array_agg(principal_id), array_agg(expires_at),
        case when leaving.may_hold then array[leaving.id] end)
      from rowgate.grants where item_id = leaving.id and (expires_at is null or expires_at > now());
    end loop;
  end if;
  insert into rowgate.history (item_id, seq, action, table_id)
    select id, last.seq + 1, 'deleted', table_id from rowgate.shared_rows, rowgate_private.last_entry(id) last where id = any (gone);
  delete from rowgate.ancestry where item_id = any (gone);
  delete from rowgate.shared_rows where id = any (gone);
end
$$;

-- Each shared table keeps a copy of its grants by the rows' own keys, which its policy can hash.
-- A row may be without an owner, but no caller leaves one so. Definer: nobody else may write the copy.
create or replace function rowgate_private.follow_row_grant() returns trigger
language plpgsql security definer
set search_path = pg_catalog, pg_temp set plan_cache_mode = force_generic_plan set enable_seqscan = off set jit = off as $$
begin
  if tg_op <> 'INSERT' and exists (select from rowgate.shared_rows where id = old.item_id) then
    execute format('select rowgate_rows.t%s_copy_grant($1, $2)', old.table_id) using old.item_id, old.principal_id;
    if old.permission = 'owner' and old.expires_at is null and rowgate.caller_id() is not null
      and not exists (select from rowgate.principals where id = old.principal_id and kind = 'invitation')
    then
      perform rowgate_private.require_owners(array[old.item_id]);
    end if;
  end if;
  if new.table_id is not null and (new.item_id, new.principal_id) is distinct from (old.item_id, old.principal_id) then
    execute format('select rowgate_rows.t%s_copy_grant($1, $2)', new.table_id) using new.item_id, new.principal_id;
  end if;
  return null;
end
$$;

create trigger follow_new_row_grant after insert on rowgate.grants for each row
  when (new.table_id is not null and not rowgate_private.is_loading() and not rowgate_private.is_copying())
  execute function rowgate_private.follow_row_grant();

create trigger follow_row_grant after update of item_id, principal_id, permission, expires_at or delete on rowgate.grants for each row
  when (old.table_id is not null)
  execute function rowgate_private.follow_row_grant();

-- Definer: likewise.
create or replace function rowgate_private.empty_grant_copies() returns trigger
language plpgsql security definer set search_path = pg_catalog, pg_temp as $$
declare
  its_table integer;
begin
  for its_table in select id from rowgate.tables where access = 'shared' loop
    execute format('delete from rowgate_rows.t%s_grants', its_table);
  end loop;
  return null;
end
$$;

create trigger empty_grant_copies after truncate on rowgate.grants for each statement
  execute function rowgate_private.empty_grant_copies();

-- The table of a row that the caller sees; null for anything else.
create or replace function rowgate.table_of(id uuid) returns integer
language sql stable
return (select stored from rowgate_private.stored_table_of(id) stored where case when stored is not null then rowgate.permission_on(id) is not null end);

-- Definer: takes the row's lock, and reads grants afresh.
create or replace function rowgate_private.show_row_shares(shared_row uuid, visible boolean) returns void
language plpgsql security definer set search_path = pg_catalog, pg_temp as $$
declare
  above uuid[];
  its_table integer;
begin
  if shared_row is not null then
    above := rowgate_private.lock_row(shared_row, 'edit');
  end if;
  if rowgate_private.granted_on(shared_row) is distinct from 'owner' then
    raise insufficient_privilege using message = 'choosing who sees the shares of a row needs OWNER permission';
  end if;
  update rowgate.shared_rows set shares_visible = visible where id = shared_row and shares_visible <> visible returning table_id into its_table;
  if found then
    perform rowgate_private.note_edit(shared_row, above, its_table);
  end if;
end
$$;

-- What updating items.shares_visible does for an item.
create or replace function rowgate.set_row_shares_visible(id uuid, visible boolean) returns void
language sql
return rowgate_private.show_row_shares(case when rowgate.table_of(id) is not null and rowgate.permission_on(id) = 'owner' then id end, visible);

grant execute on function rowgate.table_of, rowgate.set_row_shares_visible, rowgate_private.show_row_shares to rowgate_app;
