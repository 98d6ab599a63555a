-- How requests wait for each other at protected rows.
--
-- Sharing, moving or deleting a row locks its place in shared_rows FOR UPDATE. Any write locks the
-- rows at and above its own FOR KEY SHARE. So a write waits only for a change that could take its
-- right away, and is then judged again. The application's own writes take none of these locks.

-- In order of id, so that two statements of one row each cannot deadlock.
create or replace function rowgate_private.lock_rows(changed uuid[], relied_on uuid[]) returns void
language plpgsql set search_path = pg_catalog, pg_temp set plan_cache_mode = force_generic_plan set enable_seqscan = off set jit = off as $$
declare
  wanted record;
begin
  if cardinality(changed) = 0 then
    perform from rowgate.shared_rows where id = any (relied_on) order by id for key share;
    return;
  end if;
  for wanted in
    select id, bool_or(is_changed) as is_changed from (select unnest(changed), true union all select unnest(relied_on), false) named (id, is_changed)
    group by id order by id
  loop
    if wanted.is_changed then
      perform from rowgate.shared_rows where id = wanted.id for update;
    else
      perform from rowgate.shared_rows where id = wanted.id for key share;
    end if;
  end loop;
end
$$;

-- The same with all that is above them. It returns how many of the ids are rows.
create or replace function rowgate_private.lock_row_paths(changed uuid[], entered uuid[]) returns integer
language plpgsql set search_path = pg_catalog, pg_temp set plan_cache_mode = force_generic_plan set enable_seqscan = off set jit = off as $$
declare
  found_rows integer;
  paths uuid[];
  locked uuid[] := '{}';
begin
  -- While we wait, a row may move.
  loop
    select count(*) filter (where step = r.id), array_agg(step) into found_rows, paths
    from rowgate.shared_rows r, unnest(rowgate_private.row_ancestors(table_id, id) || id) step where id = any (changed || entered);
    exit when paths is null or paths = locked;
    perform rowgate_private.lock_rows(changed, paths);
    exit when cardinality(paths) = found_rows;
    locked := paths;
  end loop;
  return found_rows;
end
$$;
