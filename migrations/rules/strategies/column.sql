-- The column strategy: each item carries its grantees in an indexed array, and
-- the policy never reads grants.

-- Readers are in the order in which their grants end, the last first, so those
-- that have lapsed are always a tail. Expiries ascend. Owners lead, where the
-- overlap test finds them soonest.
create or replace function rowgate_private.item_arrays(item uuid)
returns table (readers uuid[], expiries timestamptz[])
language sql stable
begin atomic
  select coalesce(array_agg(principal_id order by expires_at desc nulls first, permission desc, principal_id), '{}'),
    array_agg(expires_at order by expires_at) filter (where expires_at is not null)
  from rowgate.grants where item_id = item;
end;

do $$
begin
  if not exists (select from pg_attribute where attrelid = 'rowgate.items'::regclass and attname = 'readers') then
    alter table rowgate.items add readers uuid[] not null default '{}', add expiries timestamptz[];
    update rowgate.items i set (readers, expiries) = (select * from rowgate_private.item_arrays(i.id));
  end if;
end
$$;

-- No pending list: every count would have to read it.
create index if not exists items_by_reader on rowgate.items using gin (readers) with (fastupdate = off);

create or replace function rowgate_private.refresh_items(ids uuid[]) returns void
language plpgsql set search_path = pg_catalog, pg_temp set plan_cache_mode = force_generic_plan as $$
begin
  update rowgate.items i set (readers, expiries) = (select * from rowgate_private.item_arrays(i.id))
  where id = any (ids);
end
$$;

create or replace function rowgate_private.start_readers() returns trigger
language plpgsql set search_path = pg_catalog, pg_temp as $$
begin
  new.readers := array[new.created_by];
  return new;
end
$$;

create trigger start_readers before insert on rowgate.items for each row
  when (not rowgate_private.is_loading())
  execute function rowgate_private.start_readers();

-- A snapshot from before a switch to this strategy sees empty arrays. It must
-- fail, not answer. Definer: it reads the settings.
create or replace function rowgate_private.principals_for_arrays() returns uuid[]
language plpgsql stable security definer set search_path = pg_catalog, pg_temp as $$
begin
  perform from rowgate.settings where strategy = 'column';
  if not found then
    raise serialization_failure using message = 'the access strategy changed during this transaction';
  end if;
  return rowgate.caller_principals();
end
$$;
grant execute on function rowgate_private.principals_for_arrays to rowgate_app;

-- width_bucket counts the expiries that have passed, which is the length of the
-- lapsed tail. That is short, so it is tested before the readers in force.
create policy select_reader on rowgate.items for select to rowgate_app
  using (readers && (select rowgate_private.principals_for_arrays())
    and (expiries is null or expiries[1] > now()
      or not readers[cardinality(readers) - width_bucket(now(), expiries) + 1:] && (select rowgate.caller_principals())
      or readers[:cardinality(readers) - width_bucket(now(), expiries)] && (select rowgate.caller_principals())));
