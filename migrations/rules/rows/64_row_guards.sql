-- What a request's write to a protected table must pass, beside the table's policies. Postgres
-- checks foreign keys and runs their actions past row security, so triggers stand in for it there.

-- A policy's subquery is either probed row by row or hashed whole, as the planner guesses. It takes every
-- caller for an average one, and would hash a large caller's grants to read ten rows. This arm of the
-- subquery yields nothing, and only the hashed form keeps it. So hashing starts at about a hundred rows.
create or replace function rowgate_private.price_of_hashing() returns setof boolean
language plpgsql stable rows 1 cost 200000 as $$
begin
end
$$;

-- A table that is inside itself has no such subquery: one row is best judged by walking up, and many by walking down once.
-- So its policy counts the rows that it has judged, and changes direction after a hundred. Either gives the same answer.
create or replace function rowgate_private.count_probe(restart boolean) returns boolean
language plpgsql stable cost 1 as $$
declare
  left_over integer := case when restart then 100 else pg_catalog.int4mi(pg_catalog.current_setting('rowgate.probes')::integer, 1) end;
begin
  return pg_catalog.set_config('rowgate.probes', case when pg_catalog.int4gt(left_over, 0) then left_over::pg_catalog.text else '' end, true) is not null;
end
$$;

-- The most that the caller's shares give on any of some rows, as the snapshot of the calling statement has them.
create or replace function rowgate_private.granted_along(path uuid[]) returns rowgate.permission
language plpgsql stable strict as $$
begin
  return (select max(permission) from rowgate_private.caller_grants where item_id = any (path) and from_id is null);
end
$$;

-- Whether this transaction wrote a row that it can see, given the row's xmin.
create or replace function rowgate_private.is_own_write(written_by xid) returns boolean
language plpgsql stable strict set search_path = pg_catalog, pg_temp as $$
declare
  mine bigint := pg_current_xact_id_if_assigned()::text;
  later bigint := (written_by::text::bigint - mine) & 4294967295;
begin
  if (later < 2147483648) is not true then
    return false;
  elsif later = 0 then
    return true;
  end if;
  begin
    return pg_xact_status((mine + later)::text::xid8) = 'in progress';
  exception when invalid_parameter_value then
    return false; -- So old that its number has come round again.
  end;
end
$$;

-- A row that a statement writes must pass the policy for reading, before its grant exists. The setting
-- only spares other statements the look at each hidden row: none passes, whoever sets it.
create or replace function rowgate_private.is_writing() returns boolean
language sql stable
return coalesce(current_setting('rowgate.writing', true), '') = 'on';

create or replace function rowgate_private.end_writing() returns trigger
language plpgsql as $$
begin
  perform pg_catalog.set_config('rowgate.writing', '', true);
  return null;
end
$$;

create or replace function rowgate_private.refuse_truncation() returns trigger
language plpgsql as $$
begin
  raise insufficient_privilege using message = 'a request cannot truncate a table';
end
$$;

-- A trigger that runs as the caller names this and references_to_check, so they are in a schema that it may use.
-- The error is worded as Postgres words it for a login that may not see the key.
create or replace function rowgate_tables.refuse_reference(relation regclass, foreign_key text) returns void
language plpgsql set search_path = pg_catalog, pg_temp as $$
declare
  written record;
begin
  select nspname, relname into written from pg_class c join pg_namespace n on n.oid = relnamespace where c.oid = relation;
  raise foreign_key_violation using schema = written.nspname, table = written.relname, constraint = foreign_key,
    message = format('insert or update on table "%s" violates foreign key constraint "%s"', written.relname, foreign_key);
end
$$;

-- The foreign keys of a table, and of those that it is a partition of. Each comes with SQL over $1 and
-- $2, the new and the old row. They are read as they are now, so one that is added later counts too.
create or replace function rowgate_private.foreign_keys(relation regclass)
returns table (name text, target regclass, on_update "char", on_delete "char", is_generated boolean, fields text, matches text, matches_itself text)
language sql stable
begin atomic
  select c.conname::text, c.confrelid::regclass, c.confupdtype, c.confdeltype, bool_or(own.attgenerated <> ''),
    string_agg(format('($1).%I', own.attname), ', '),
    string_agg(format('target.%I operator(%s.%s) ($1).%I%s', theirs.attname, o.oprnamespace::regnamespace, o.oprname, own.attname,
      ' collate ' || nullif(nullif(theirs.attcollation, 0), own.attcollation)::regcollation), ' and '),
    case when c.confrelid = c.conrelid then
      string_agg(format('($1).%I operator(%s.%s) ($1).%I', theirs.attname, o.oprnamespace::regnamespace, o.oprname, own.attname), ' and ') end
  from pg_constraint c, unnest(c.conkey, c.confkey, c.conpfeqop) pair (own_number, their_number, operator), pg_attribute own, pg_attribute theirs, pg_operator o
  where c.conrelid = any (array(select pg_partition_ancestors(relation)::oid) || relation::oid) and c.contype = 'f' and c.conparentid = 0
    and own.attrelid = c.conrelid and own.attnum = pair.own_number and theirs.attrelid = c.confrelid and theirs.attnum = pair.their_number
    and o.oid = pair.operator
  group by c.conname, c.conrelid, c.confrelid, c.confupdtype, c.confdeltype;
end;

-- Of those, the ones that could point at a hidden row, each with a query for whether a write sets it and one for whether the
-- caller sees its target. The table's own check sees to the parent, unless one of the application's policies may hide that.
-- Definer: rowgate_app may not read which tables are protected.
create or replace function rowgate_tables.references_to_check(relation regclass, parent_key text, after_write boolean)
returns table (name text, is_set text, is_visible text)
language plpgsql stable security definer rows 1
set search_path = pg_catalog, pg_temp set plan_cache_mode = force_generic_plan as $$
begin
  if not exists (select from pg_constraint where conrelid = any (array(select pg_partition_ancestors(relation)::oid) || relation::oid) and contype = 'f') then
    return;
  end if;
  return query
    select k.name,
      format('select pg_catalog.int4eq(pg_catalog.num_nulls(%s), 0) and ($3 or pg_catalog.record_image_ne(row(%1$s), row(%s)))', fields, replace(fields, '($1).', '($2).')),
      format('select exists (select from %s target where %s) or coalesce(%s, false)', target, matches, coalesce(matches_itself, 'false'))
    from rowgate_private.foreign_keys(references_to_check.relation) k
      join rowgate.tables t on t.relation = coalesce(pg_partition_root(target), target)
    where is_generated = after_write and (t.access <> 'lookup' and k.name <> parent_key or rowgate_private.are_restricted(array[t.relation]));
end
$$;

-- A foreign key that a request sets must point at a row that it sees. This comes before the table's unique
-- checks, which could otherwise tell what a hidden row has. A generated column has no value until afterwards.
create or replace function rowgate_private.check_references() returns trigger
language plpgsql as $$
declare
  reference record;
  answer boolean;
begin
  for reference in select * from rowgate_tables.references_to_check(tg_relid, tg_argv[0], pg_catalog.texteq(tg_when, 'AFTER')) loop
    execute reference.is_set into answer using new, old, pg_catalog.texteq(tg_op, 'INSERT');
    continue when not answer;
    execute reference.is_visible into answer using new;
    if not answer then
      perform rowgate_tables.refuse_reference(tg_relid, reference.name);
    end if;
  end loop;
  return new;
end
$$;

-- Whether a foreign key's action is what changes this row: its old target is gone, or has just been put back.
-- Following its own parent, to a new key or out of the table, does not count: that took a right to the parent.
create or replace function rowgate_private.is_cascade(relation regclass, parent_key text, written anyelement, was anyelement, deleting boolean)
returns boolean
language plpgsql set search_path = pg_catalog, pg_temp as $$
declare
  reference record;
  answer boolean;
  emptied boolean;
  cascades boolean := false;
begin
  for reference in select * from rowgate_private.foreign_keys(relation) loop
    continue when case when deleting then reference.on_delete <> 'c' else reference.on_update in ('a', 'r') and reference.on_delete not in ('n', 'd') end;
    execute format('select num_nulls(%s) = 0 and ($3 or record_image_ne(row(%1$s), row(%s))), num_nulls(%2$s) > 0',
      reference.fields, replace(reference.fields, '($1).', '($2).')) into answer, emptied using was, written, deleting;
    continue when not answer;
    if has_table_privilege(reference.target, 'SELECT') then
      execute format('select exists (select from %s target where %s and not rowgate_private.is_own_write(target.xmin))', reference.target, reference.matches)
        into answer using was;
      continue when answer;
    end if;
    cascades := cascades or reference.name <> parent_key or not deleting and (emptied or 'd' in (reference.on_update, reference.on_delete));
  end loop;
  return cascades;
end
$$;

create or replace function rowgate_private.refuse_leftovers(foreign_key text) returns void
language plpgsql as $$
begin
  raise foreign_key_violation using constraint = foreign_key, message = 'other rows are still part of this one: delete or move them first';
end
$$;

create or replace function rowgate_private.refuse_cascade() returns void
language plpgsql as $$
begin
  raise exception 'other rows refer to this one, and the caller may not change them' using errcode = 'RG409';
end
$$;

grant execute on function rowgate_tables.references_to_check, rowgate_tables.refuse_reference,
  rowgate_private.price_of_hashing, rowgate_private.count_probe, rowgate_private.is_writing to rowgate_app;
