-- What sharing a protected row involves, beyond what sharing an item does.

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
  when (old.table_id is not null and not rowgate_private.is_copying())
  execute function rowgate_private.follow_row_grant();

-- Definer: likewise.
create or replace function rowgate_private.empty_grant_copies() returns trigger
language plpgsql security definer set search_path = pg_catalog, pg_temp as $$
declare
  its_table integer;
begin
  update rowgate.shared_rows set has_shares = true where not has_shares;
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
  its_table integer;
begin
  perform rowgate_private.lock_row_paths(array[shared_row], '{}');
  if rowgate_private.granted_on(shared_row) is distinct from 'owner' then
    raise insufficient_privilege using message = 'choosing who sees the shares of a row needs OWNER permission';
  end if;
  update rowgate.shared_rows set shares_visible = visible where id = shared_row and shares_visible <> visible returning table_id into its_table;
  if found then
    insert into rowgate_private.changes (kind, subject, principals, table_id) values ('touched', shared_row, '{}', its_table);
    perform rowgate_private.announce_changes(1);
  end if;
end
$$;

-- What updating items.shares_visible does for an item.
create or replace function rowgate.set_row_shares_visible(id uuid, visible boolean) returns void
language sql
return rowgate_private.show_row_shares(case when rowgate.table_of(id) is not null and rowgate.permission_on(id) = 'owner' then id end, visible);

grant execute on function rowgate.table_of, rowgate.set_row_shares_visible, rowgate_private.show_row_shares to rowgate_app;
