-- The table strategy: the policy consults grants.

create or replace function rowgate_private.flag_insert() returns trigger
language plpgsql set search_path = pg_catalog, pg_temp as $$
begin
  perform set_config('rowgate.inserting', (tg_when = 'BEFORE')::text, true);
  return null;
end
$$;

create trigger flag_insert_start before insert on rowgate.items for each statement
  execute function rowgate_private.flag_insert();

create trigger flag_insert_end after insert on rowgate.items for each statement
  execute function rowgate_private.flag_insert();

-- Definer: true only for the row that an INSERT is about to store.
create or replace function rowgate_private.is_unsaved(item uuid) returns boolean
language plpgsql stable security definer cost 1 set search_path = pg_catalog, pg_temp as $$
begin
  return not exists (select from rowgate_private.all_items where id = item);
end
$$;
grant execute on function rowgate_private.is_unsaved to rowgate_app;

-- The second arm lets INSERT ... RETURNING show a row whose grant is yet to be
-- written. The flag only spares other statements the look-up: no stored row
-- passes, whoever sets it.
create policy select_reader on rowgate.items for select to rowgate_app
  using (exists (select from rowgate_private.caller_grants g where g.item_id = items.id and g.is_item)
    or (select coalesce(current_setting('rowgate.inserting', true), '') = 'true') and rowgate_private.is_unsaved(id));
