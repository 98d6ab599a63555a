-- The three ways to filter rowgate.items for reading, and the switch between them.

-- +goose Up
-- +goose StatementBegin

-- What the column strategy keeps on an item. Readers are in the order in which
-- their grants end, the last first, so those that have lapsed are always a tail.
-- Expiries ascend. Owners lead, where the overlap test finds them soonest.
create function rowgate_private.item_arrays(item uuid)
returns table (readers uuid[], expiries timestamptz[])
language sql stable
begin atomic
  select coalesce(array_agg(principal_id order by expires_at desc nulls first, permission desc, principal_id), '{}'),
    array_agg(expires_at order by expires_at) filter (where expires_at is not null)
  from rowgate.grants where item_id = item;
end;

-- Called, with the items locked, after their grants change. It always writes the
-- rows, so that a transaction with an older snapshot fails instead of judging by it.
create function rowgate_private.refresh_items(ids uuid[]) returns void
language plpgsql set search_path = pg_catalog, pg_temp set plan_cache_mode = force_generic_plan as $$
begin
  if (select strategy from rowgate.settings) = 'column' then
    update rowgate.items i set (readers, expiries) = (select * from rowgate_private.item_arrays(i.id))
    where id = any (ids);
  else
    update rowgate_private.all_items set version = version where id = any (ids);
  end if;
end
$$;

create function rowgate_private.start_readers() returns trigger
language plpgsql set search_path = pg_catalog, pg_temp as $$
begin
  new.readers := array[new.created_by];
  return new;
end
$$;

-- A snapshot from before a switch to the column strategy sees empty arrays. It
-- must fail, not answer. Definer: it reads the settings.
create function rowgate_private.principals_for_arrays() returns uuid[]
language plpgsql stable security definer set search_path = pg_catalog, pg_temp as $$
begin
  perform from rowgate.settings where strategy = 'column';
  if not found then
    raise serialization_failure using message = 'the access strategy changed during this transaction';
  end if;
  return rowgate.caller_principals();
end
$$;

-- Definer: true only for the row that an INSERT is about to store.
create function rowgate_private.is_unsaved(item uuid) returns boolean
language plpgsql stable security definer cost 1 set search_path = pg_catalog, pg_temp as $$
begin
  return not exists (select from rowgate_private.all_items where id = item);
end
$$;

create function rowgate_private.flag_insert() returns trigger
language plpgsql set search_path = pg_catalog, pg_temp as $$
begin
  perform set_config('rowgate.inserting', (tg_when = 'BEFORE')::text, true);
  return null;
end
$$;

-- The id is not insertable: a duplicate key would reveal a hidden item.
create procedure rowgate_private.allow_item_access(relation regclass, grantee regrole)
language plpgsql set search_path = pg_catalog, pg_temp as $$
begin
  execute format(
    'grant select (id, created_at, updated_at, created_by, version, value, kind, data),
       insert (value, kind, data), update (value, kind, data), delete on %s to %s', relation, grantee);
end
$$;

create procedure rowgate_private.enter_column_strategy()
language plpgsql set search_path = pg_catalog, pg_temp as $$
begin
  alter table rowgate.items add readers uuid[] not null default '{}', add expiries timestamptz[];
  update rowgate.items i set (readers, expiries) = (select * from rowgate_private.item_arrays(i.id));
  -- No pending list: every count would have to read it.
  create index items_by_reader on rowgate.items using gin (readers) with (fastupdate = off);

  create trigger start_readers before insert on rowgate.items for each row
    when (not rowgate_private.is_loading())
    execute function rowgate_private.start_readers();

  -- width_bucket counts the expiries that have passed, which is the length of the
  -- lapsed tail. That is short, so it is tested before the readers in force.
  create policy select_reader on rowgate.items for select to rowgate_app
    using (readers && (select rowgate_private.principals_for_arrays())
      and (expiries is null or expiries[1] > now()
        or not readers[cardinality(readers) - width_bucket(now(), expiries) + 1:] && (select rowgate.caller_principals())
        or readers[:cardinality(readers) - width_bucket(now(), expiries)] && (select rowgate.caller_principals())));
end
$$;

create procedure rowgate_private.leave_column_strategy()
language plpgsql set search_path = pg_catalog, pg_temp as $$
begin
  drop policy if exists select_reader on rowgate.items;
  drop trigger start_readers on rowgate.items;
  alter table rowgate.items drop readers, drop expiries;
end
$$;

create procedure rowgate_private.enter_table_strategy()
language plpgsql set search_path = pg_catalog, pg_temp as $$
begin
  create trigger flag_insert_start before insert on rowgate.items for each statement
    execute function rowgate_private.flag_insert();
  create trigger flag_insert_end after insert on rowgate.items for each statement
    execute function rowgate_private.flag_insert();

  -- The second arm lets INSERT ... RETURNING show a row whose grant is yet to be
  -- written. The flag only spares other statements the look-up: no stored row
  -- passes, whoever sets it.
  create policy select_reader on rowgate.items for select to rowgate_app
    using (exists (select from rowgate_private.caller_grants g where g.item_id = items.id)
      or (select coalesce(current_setting('rowgate.inserting', true), '') = 'true') and rowgate_private.is_unsaved(id));
end
$$;

create procedure rowgate_private.leave_table_strategy()
language plpgsql set search_path = pg_catalog, pg_temp as $$
begin
  drop policy if exists select_reader on rowgate.items;
  drop trigger flag_insert_start on rowgate.items;
  drop trigger flag_insert_end on rowgate.items;
end
$$;

create procedure rowgate_private.enter_view_strategy()
language plpgsql set search_path = pg_catalog, pg_temp as $$
begin
  alter table rowgate.items rename to item_rows;
  revoke all on rowgate.item_rows from rowgate_app;
  call rowgate_private.allow_item_access('rowgate.item_rows', 'rowgate_view');
  create policy select_view on rowgate.item_rows for select to rowgate_view using (true);

  -- One table and EXISTS: Postgres can update it, and no row appears twice. The
  -- range is always true. It makes the planner expect few grants and start from
  -- them; otherwise it reads every item, however few the caller sees.
  create view rowgate.items with (security_barrier) as
    select id, created_at, updated_at, created_by, version, value, kind, data from rowgate.item_rows i
    where exists (
      select from rowgate_private.caller_grants g
      where g.item_id = i.id and g.permission between (select 'read'::rowgate.permission) and (select 'owner'::rowgate.permission));
  call rowgate_private.allow_item_access('rowgate.items', 'rowgate_app');

  -- Owned by the table's owner, the view would skip every policy.
  grant create on schema rowgate to rowgate_view;
  alter view rowgate.items owner to rowgate_view;
  revoke create on schema rowgate from rowgate_view;
  call rowgate_private.point_visible_items_at('rowgate.items');
end
$$;

create procedure rowgate_private.leave_view_strategy()
language plpgsql set search_path = pg_catalog, pg_temp as $$
begin
  call rowgate_private.point_visible_items_at('rowgate.item_rows');
  drop view rowgate.items;
  drop policy if exists select_view on rowgate.item_rows;
  revoke all on rowgate.item_rows from rowgate_view;
  alter table rowgate.item_rows rename to items;
  call rowgate_private.allow_item_access('rowgate.items', 'rowgate_app');
end
$$;

create procedure rowgate_private.point_visible_items_at(relation regclass)
language plpgsql set search_path = pg_catalog, pg_temp as $$
begin
  execute format(
    'create or replace view rowgate_private.visible_items with (security_invoker) as
       select id, created_at, updated_at, created_by, version, value, kind, data from %s', relation);
end
$$;

create procedure rowgate_private.use_strategy(wanted text)
language plpgsql set search_path = pg_catalog, pg_temp set jit = off as $$
declare
  in_use text;
begin
  if wanted = (select strategy from rowgate.settings) then
    return;
  end if;
  -- Locks are taken from the outside in, as requests take them. The ALTERs change
  -- nothing: LOCK on a view would also lock every table that it reads.
  if 'view' in (wanted, (select strategy from rowgate.settings)) then
    alter view rowgate_private.visible_items set (security_invoker);
    -- A request that took them the other way round is now waiting, and one of us must
    -- lose a deadlock. With a head start, it is the request that does and is run again.
    perform pg_sleep(0.25);
  end if;
  if (select strategy from rowgate.settings) = 'view' then
    alter view rowgate.items set (security_barrier);
  end if;
  lock rowgate_private.all_items;
  select strategy into in_use from rowgate.settings for update;
  update rowgate.settings set strategy = wanted;
  if in_use is not null then
    execute format('call rowgate_private.%I()', 'leave_' || in_use || '_strategy');
  end if;
  execute format('call rowgate_private.%I()', 'enter_' || wanted || '_strategy');
end
$$;

revoke all on routine rowgate_private.item_arrays, rowgate_private.refresh_items, rowgate_private.start_readers,
  rowgate_private.principals_for_arrays, rowgate_private.is_unsaved,
  rowgate_private.flag_insert, rowgate_private.allow_item_access, rowgate_private.point_visible_items_at,
  rowgate_private.enter_column_strategy, rowgate_private.leave_column_strategy,
  rowgate_private.enter_table_strategy, rowgate_private.leave_table_strategy,
  rowgate_private.enter_view_strategy, rowgate_private.leave_view_strategy,
  rowgate_private.use_strategy from public;
grant execute on function rowgate_private.principals_for_arrays, rowgate_private.is_unsaved to rowgate_app;

call rowgate_private.allow_item_access('rowgate.items', 'rowgate_app');
call rowgate_private.use_strategy('column');
-- +goose StatementEnd
