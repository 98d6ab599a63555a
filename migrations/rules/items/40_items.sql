-- Rules about an item's content, kept here so that SQL obeys them as the API does.
--
-- A policy judges by the snapshot from before any wait for a lock. The
-- "recheck" triggers here and in the next files run once the lock is held
-- and ask again. They only ever refuse, and only for roles that policies bind.

create or replace function rowgate_private.check_content() returns trigger
language plpgsql set search_path = pg_catalog, pg_temp as $$
declare
  out_of_range boolean;
  digits bigint;
begin
  if octet_length(new.value) > 65536 then
    raise exception 'value is longer than the limit of 65536 bytes' using errcode = 'RG413';
  elsif octet_length(new.kind) > 1024 then
    raise exception 'kind is longer than the limit of 1024 bytes' using errcode = 'RG413';
  end if;

  new.data := nullif(new.data, 'null');
  if new.data is null then
    return new;
  end if;

  if new.data @? 'strict $.**{100} ? (@.type() == "array" || @.type() == "object")' then
    raise exception 'data is nested deeper than the limit of 100' using errcode = 'RG413';
  end if;

  -- Numbers are judged before anything is printed: 1e131071 takes 131 kB.
  if new.data @? 'strict $.** ? (@.type() == "number" && (@.abs() >= 1e401 || @ != 0 && @.abs() < 1e-400))' then
    out_of_range := true;
  else
    select bool_or(number = 0 and scale(number) > 400), sum(length(number::text)) into out_of_range, digits
    from jsonb_path_query(new.data, 'strict $.** ? (@.type() == "number")') element, cast(element as numeric) number;
  end if;
  if out_of_range then
    raise exception 'data holds a number whose exponent is beyond the limit of 400' using errcode = 'RG413';
  end if;

  if digits > 1048576 or octet_length(new.data::text) > 1048576 then
    raise exception 'data is larger than the limit of 1048576 bytes' using errcode = 'RG413';
  end if;
  return new;
end
$$;

create trigger check_content before insert or update of value, kind, data on rowgate.items for each row
  when (new.data is not null or octet_length(new.value) > 65536 or octet_length(new.kind) > 1024)
  execute function rowgate_private.check_content();

create or replace function rowgate_private.count_version() returns trigger
language plpgsql set search_path = pg_catalog, pg_temp as $$
begin
  -- As text, because 1.0 and 1.00 are equal as jsonb and read back differently.
  if (new.value, new.kind, new.data::text) is distinct from (old.value, old.kind, old.data::text) then
    new.version := old.version + 1;
    new.updated_at := greatest(now(), old.updated_at + interval '1 microsecond');
    new.updated_by := rowgate.caller_id();
  end if;
  return new;
end
$$;

create trigger count_version before update of value, kind, data on rowgate.items for each row
  execute function rowgate_private.count_version();

-- Definer: reads grants afresh, past the policies.
create or replace function rowgate_private.recheck_item_right() returns trigger
language plpgsql security definer set search_path = pg_catalog, pg_temp as $$
begin
  if old.parent_id is not null then
    perform rowgate_private.share_tree_above(old.ancestors);
  end if;
  if (rowgate_private.granted_on(old.id) >= case when new.shares_visible = old.shares_visible then 'write' else 'owner' end::rowgate.permission)
    is not true
  then
    raise insufficient_privilege using message = 'the caller lacks the right to make this change, or lost it while it waited';
  end if;
  return new;
end
$$;

create trigger recheck_writer before update on rowgate.items for each row
  when (row_security_active('rowgate.grants'::regclass))
  execute function rowgate_private.recheck_item_right();

-- Definer: likewise.
create or replace function rowgate_private.recheck_delete_right() returns trigger
language plpgsql security definer set search_path = pg_catalog, pg_temp as $$
begin
  if old.parent_id is not null or old.is_folder then
    perform rowgate_private.count_towards_limit(1);
  end if;
  if old.is_folder then
    perform rowgate_private.lock_for_change(array[old.id], '{}');
  elsif old.parent_id is not null then
    perform rowgate_private.share_tree_above(old.ancestors);
  end if;
  -- The parent may be gone already, in this statement. Its grants go at the end.
  if not rowgate_private.may_delete(old.id, old.parent_id) then
    perform rowgate_private.refuse_after_wait();
  end if;
  return old;
end
$$;

create trigger recheck_owner before delete on rowgate.items for each row
  when (row_security_active('rowgate.grants'::regclass))
  execute function rowgate_private.recheck_delete_right();

-- An item at the top goes to its creator, and any other to those who have its folder.
-- Definer: the creator has no right to the item until then.
create or replace function rowgate_private.give_items_to_creators() returns trigger
language plpgsql security definer
set search_path = pg_catalog, pg_temp set plan_cache_mode = force_generic_plan as $$
declare
  was_loading text := current_setting('rowgate.loading', true);
  ownerless boolean;
  at_top boolean;
  nested boolean;
  items uuid[];
  noted text;
begin
  select bool_or(parent_id is null and created_by is null), bool_or(parent_id is null), bool_or(parent_id is not null), array_agg(id)
    into ownerless, at_top, nested, items from created;
  if ownerless then
    raise exception 'an item needs an owner: set jwt.claims.roles or give created_by' using errcode = 'RG409';
  end if;

  if nested then
    -- A move finds what is inside a folder by ancestry, so one that has ended meanwhile missed these.
    if exists (select from created where parent_id is not null
      and ancestors <> (select folder.ancestors || folder.id from rowgate_private.all_items folder where folder.id = created.parent_id))
    then
      raise exception 'one statement cannot both move an item and create inside it: use two' using errcode = 'RG409';
    end if;
    insert into rowgate.ancestry (ancestor_id, item_created_at, item_id) select unnest(ancestors), created_at, id from created;
  end if;

  if at_top then
    -- This grant is part of the creation, not a share, so the triggers on grants sit it out.
    perform set_config('rowgate.loading', 'copying', true);
    insert into rowgate.grants (item_id, principal_id, item_created_at, permission, on_folder)
      select id, created_by, created_at, 'owner',
        nested and (select i.is_folder from rowgate_private.all_items i where i.id = created.id)
      from created where parent_id is null;
    perform set_config('rowgate.loading', coalesce(was_loading, ''), true);
  end if;

  insert into rowgate.history (item_id, seq, action)
    select id, last.seq + 1, 'created' from created, rowgate_private.last_entry(id) last;
  perform rowgate_private.track_arrivals(items);
  if pg_trigger_depth() = 1 then
    noted := set_config('rowgate.last_created', coalesce(items, '{}')::text, true);
  end if;
  return null;
end
$$;

create trigger give_to_creators after insert on rowgate.items referencing new table as created for each statement
  when (not rowgate_private.is_loading())
  execute function rowgate_private.give_items_to_creators();

-- The ids that the transaction's latest INSERT made, in order.
create or replace function rowgate.last_created() returns uuid[]
language sql stable
return nullif(current_setting('rowgate.last_created', true), '')::uuid[];
grant execute on function rowgate.last_created to rowgate_app;

-- Definer: nobody else may write history.
create or replace function rowgate_private.record_item_change() returns trigger
language plpgsql security definer set search_path = pg_catalog, pg_temp as $$
begin
  insert into rowgate.history (item_id, seq, action)
    select old.id, last.seq + 1, tg_argv[0]::rowgate.audit_action from rowgate_private.last_entry(old.id) last;
  return null;
end
$$;

create trigger record_update after update of value, kind, data on rowgate.items for each row
  when (old.version <> new.version)
  execute function rowgate_private.record_item_change('updated');

create trigger record_deletion after delete on rowgate.items for each row
  execute function rowgate_private.record_item_change('deleted');
