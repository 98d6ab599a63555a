-- Only the login that protected a table can write its rules again. Until it has, the rules of schema 18 stay
-- in force. This file keeps them working, and retire_former_rules takes all that away afterwards.
create function rowgate_private.former_routines() returns text[]
language sql immutable
return '{set_settings_aside, restore_settings, add_row, record_row_edit, require_right_to_rename, name_owner, refuse_unseen_contents,
  place_row, clear_the_way, move_row, drop_rows, lock_row, hold_row, mend_row_paths, take_turn}'::text[];

create function rowgate_private.former_share_tree(shared_row uuid) returns uuid[]
language plpgsql as $$
begin
  perform rowgate_private.lock_row_paths('{}', array[shared_row]);
  return (select ancestors from rowgate.shared_rows where id = shared_row);
end
$$;

create or replace function rowgate_private.take_turn(changed uuid[], entered uuid[]) returns void
language plpgsql as $$
begin
  perform rowgate_private.lock_row_paths(changed, entered);
end
$$;

create function rowgate_private.former_mark_holder() returns trigger
language plpgsql as $$
begin
  new.on_folder := true;
  return new;
end
$$;
create trigger mark_holder before insert on rowgate.grants for each row
  when (new.table_id is not null) execute function rowgate_private.former_mark_holder();

do $migration$
declare
  copied constant text[] := '{carry_subtree, track_move, note_reach, note_grants, note_edit, note_departure}';
  statement text;
begin
  for statement in
    select regexp_replace(pg_get_functiondef(oid), format('\m(share_tree|%s)\M', array_to_string(copied, '|')), 'former_\1', 'g')
    from pg_proc
    where pronamespace = 'rowgate_private'::regnamespace and proname = any (copied || rowgate_private.former_routines()) and exists (select from rowgate.tables)
    union all
    select format($sql$
      create function rowgate_rows.t%1$s_ancestors_of(uuid) returns uuid[] language sql stable
        as 'select ancestors from rowgate.shared_rows where id = $1';
      create function rowgate_rows.t%1$s_children_of(uuid[], integer) returns uuid[] language sql stable
        as 'select array(select id from rowgate.shared_rows where parent_id = any ($1) and table_id + 0 = %1$s limit $2)';
      revoke all on function rowgate_rows.t%1$s_ancestors_of, rowgate_rows.t%1$s_children_of from public$sql$, id)
    from rowgate.tables where access = 'shared' and parent_id is not null and rules_checksum <> ''
  loop
    execute statement;
  end loop;
end
$migration$;
delete from rowgate.ancestry where item_id in (select r.id from rowgate.shared_rows r join rowgate.tables t on t.id = table_id where rules_checksum = '');
drop function if exists rowgate_private.note_edit, rowgate_private.note_departure;

create procedure rowgate_private.retire_former_rules()
language plpgsql set search_path = pg_catalog, pg_temp as $$
declare
  routine regprocedure;
begin
  if exists (select from pg_proc where pronamespace = 'rowgate_rows'::regnamespace and proname ~ '^t\d+_keep$') then
    return;
  end if;
  alter table rowgate.shared_rows drop parent_id, drop ancestors, drop may_hold, drop constraint shared_rows_by_table cascade;
  for routine in select oid from pg_proc where pronamespace = 'rowgate_private'::regnamespace
    and (proname = any (rowgate_private.former_routines()) or starts_with(proname, 'former_') or proname = 'retire_former_rules')
  loop
    execute format('drop routine %s cascade', routine);
  end loop;
end
$$;

do $$
begin
  execute (select 'revoke all on routine ' || string_agg(oid::regprocedure::text, ', ') || ' from public' from pg_proc
    where pronamespace = 'rowgate_private'::regnamespace and proname ~ '^((retire_)?former_|take_turn$)');
end
$$;
