-- What is above and inside a protected row. Nothing of that is stored: each table's own functions
-- follow the application's foreign keys, and these call them by the table's number.

-- From the top down to the parent; null at the top. Definer: the rows on the way may be hidden.
create or replace function rowgate_private.row_ancestors(its_table integer, shared_row uuid) returns uuid[]
language plpgsql stable strict security definer cost 500 set search_path = pg_catalog, pg_temp as $$
declare
  ancestors uuid[];
begin
  if exists (select from rowgate.tables where id = its_table and parent_id is not null and rules_checksum <> '') then
    execute format('select rowgate_rows.t%s_ancestors_of($1)', its_table) into ancestors using shared_row;
  end if;
  return nullif(ancestors, '{}');
end
$$;

-- The shared rows inside one, level by level, until there are as many as are wanted. A child's depth is 1.
create or replace function rowgate_private.rows_inside(its_table integer, shared_row uuid, most integer)
returns table (id uuid, table_id integer, depth integer)
language plpgsql stable strict set search_path = pg_catalog, pg_temp as $$
declare
  -- Lists of one table's rows whose children are yet to be found.
  lists rowgate_private.id_chunk[] := array[array[shared_row]::rowgate_private.id_chunk];
  list_tables integer[] := array[its_table];
  list_depths integer[] := '{0}';
  children uuid[];
  turn integer := 1;
begin
  while turn <= cardinality(lists) loop
    depth := list_depths[turn] + 1;
    for table_id in select t.id from rowgate.tables t where parent_id = list_tables[turn] and access = 'shared' and rules_checksum <> '' loop
      execute format('select rowgate_rows.t%s_children_of($1, $2)', table_id) into children using lists[turn]::uuid[], most;
      -- A cycle can only lead back to the start.
      children := array_remove(children, shared_row);
      continue when cardinality(children) = 0;
      return query select unnest(children), table_id, depth;
      most := most - cardinality(children);
      if most <= 0 then
        return;
      end if;
      lists := lists || array[children::rowgate_private.id_chunk];
      list_tables := list_tables || table_id;
      list_depths := list_depths || depth;
    end loop;
    turn := turn + 1;
  end loop;
end
$$;

-- Refuses a cycle, or too great a depth, for a row that now has these ancestors. What is inside it counts only if it has gone deeper.
create or replace function rowgate_private.require_sound_tree(its_table integer, shared_row uuid, ancestors uuid[], is_deeper boolean) returns void
language plpgsql stable as $$
begin
  if shared_row = any (ancestors) then
    raise exception 'a row cannot be inside itself, directly or through other rows' using errcode = 'RG409';
  end if;
  perform rowgate_private.require_depth(cardinality(ancestors) + case when is_deeper then (
    select coalesce(max(depth), 0) from rowgate_private.rows_inside(its_table, shared_row, 2147483647)) else 0 end);
end
$$;

-- A table and its partitions, as the catalog has them. Unlike pg_partition_tree, it locks none.
create or replace function rowgate_private.partitions_of(relation regclass) returns regclass[]
language plpgsql stable set search_path = pg_catalog, pg_temp as $$
begin
  return array(with recursive tree (id) as (select relation::oid union all select inhrelid from tree join pg_inherits on inhparent = id) select id::regclass from tree);
end
$$;

grant execute on function rowgate_private.row_ancestors, rowgate_private.partitions_of to rowgate_app;
