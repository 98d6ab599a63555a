-- Finding a rare word without reading every visible item. Under row security
-- LIKE cannot use an index, because it is not leakproof. So a definer function
-- proposes ids from the index, and the rows are then read through the policy.

-- Every search reads the whole pending list, so it is kept short.
do $$
begin
  if to_regclass('rowgate.items_by_text') is null then
    execute format(
      'create index items_by_text on rowgate.items using gin (rowgate.fold_case(value) %s.gin_trgm_ops) with (gin_pending_list_limit = 256)',
      (select extnamespace::regnamespace from pg_extension where extname = 'pg_trgm'));
  end if;
end
$$;

-- The ids of all items that hold the text, or null if they are too many.
create or replace function rowgate_private.text_matches(search text, too_many integer) returns uuid[]
language plpgsql stable
set search_path = pg_catalog, pg_temp set plan_cache_mode = force_generic_plan
set enable_seqscan = off set enable_bitmapscan = on as $$
declare
  pattern text := '%' || regexp_replace(rowgate.fold_case(search), '[\\%_]', '\\\&', 'g') || '%';
  matches uuid[];
begin
  -- With no trigram to look for, the index would be read whole.
  if pattern !~ '[[:alnum:]]{3}' then
    return null;
  end if;
  matches := array(select id from rowgate_private.all_items where rowgate.fold_case(value) like pattern limit too_many);
  return case when cardinality(matches) < too_many then matches end;
end
$$;

-- A short list of ids that includes every match the caller may see: all that
-- they hold, or every match there is. Null when both lists are long.
create or replace function rowgate_private.rare_matches(search text) returns uuid[]
language plpgsql stable security definer
set search_path = pg_catalog, pg_temp set plan_cache_mode = force_generic_plan set enable_seqscan = off as $$
declare
  few_items constant int := 500;
  held uuid[] := array(select item_id from rowgate_private.caller_grants where is_item limit few_items);
begin
  if cardinality(held) < few_items then
    return array(select distinct unnest(held));
  end if;
  return rowgate_private.text_matches(search, 2000);
end
$$;

-- Exactly the rows of rowgate.items whose value contains the text, in any letter case.
create or replace function rowgate.items_containing(search text)
returns table (id uuid, created_at timestamptz, updated_at timestamptz, created_by uuid, version integer, value text, kind text, data jsonb)
language sql stable
begin atomic
  with proposed as materialized (select rowgate_private.rare_matches(search) as ids)
  select item.* from proposed, unnest(proposed.ids) candidate,
    lateral (select id, created_at, updated_at, created_by, version, value, kind, data from rowgate_private.visible_items i
      where i.id = candidate offset 0) item
  where rowgate.contains_text(item.value, search)
  union all
  select id, created_at, updated_at, created_by, version, value, kind, data from rowgate_private.visible_items i
  where (select ids is null from proposed) and rowgate.contains_text(i.value, search);
end;

grant execute on function rowgate.items_containing, rowgate_private.rare_matches to rowgate_app;
