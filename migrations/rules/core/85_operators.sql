-- What only operators call.

-- Shows what a count costs for a real user.
create or replace function rowgate.user_item_stats() returns table (user_id uuid, subject text, item_count bigint, elapsed interval)
language plpgsql as $$
declare
  role_before text := current_setting('role');
  claims_before text := current_setting('jwt.claims.roles', true);
  started timestamptz;
begin
  select p.id, p.subject into user_id, subject from rowgate.principals p where p.kind = 'user' order by random() limit 1;
  if not found then
    return;
  end if;

  perform set_config('jwt.claims.roles', user_id::text, true), set_config('role', 'rowgate_app', true);
  started := clock_timestamp();
  select count(*) into item_count from rowgate.items;
  elapsed := clock_timestamp() - started;
  perform set_config('jwt.claims.roles', coalesce(claims_before, ''), true), set_config('role', role_before, true);
  return next;
end
$$;

-- A protected row as its table's name and its key.
create or replace function rowgate_private.describe_row(shared_row uuid) returns text
language plpgsql stable strict set search_path = pg_catalog, pg_temp as $$
declare
  its rowgate.tables := (select t from rowgate.tables t join rowgate.shared_rows r on r.table_id = t.id where r.id = shared_row);
  key text;
begin
  if its.id is null then
    return null;
  end if;
  execute format($sql$
    select string_agg(value, ', ' order by place)
    from rowgate_rows.t%s_keys k, json_each_text(to_json(k)) with ordinality part (name, value, place) where id = $1 and name ~ '^k\d'
  $sql$, its.id) into key using shared_row;
  return format('%s (%s)', its.relation, key);
end
$$;
