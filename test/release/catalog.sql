-- What the schema rowgate offers to SQL: a name and a type in each row.
with relations as (
  select oid, 'rowgate.' || relname as name from pg_class
  where relnamespace = 'rowgate'::regnamespace and relkind in ('r', 'p', 'v')
),
-- One row for each number of arguments that a function can be called with, so that
-- another with a default is an addition.
calls as (
  select p.oid, p.prorettype, p.proretset, format('rowgate.%s(%s)', p.proname, (
      select string_agg(concat_ws(' ', a.name, format_type(a.type, null)), ', ' order by a.place)
      from (
        select name, type, row_number() over (order by place) as place
        from unnest(coalesce(p.proallargtypes, p.proargtypes::oid[]), p.proargnames, p.proargmodes)
          with ordinality as every (type, name, mode, place)
        where coalesce(mode, 'i') in ('i', 'b', 'v')) a
      where a.place <= given)) as name
  from pg_proc p, generate_series(p.pronargs - p.pronargdefaults, p.pronargs::int) given
  where p.pronamespace = 'rowgate'::regnamespace
),
result_columns as (
  select c.name, o.name as column_name, format_type(o.type, null) as type
  from calls c join pg_proc p using (oid), unnest(p.proallargtypes, p.proargnames, p.proargmodes) o (type, name, mode)
  where o.mode in ('o', 'b', 't')
  union all
  select c.name, a.attname, format_type(a.atttypid, null)
  from calls c join pg_type t on t.oid = c.prorettype join pg_attribute a on a.attrelid = t.typrelid
  where a.attnum > 0 and not a.attisdropped
),
roles (role) as (values ('rowgate_app'), ('rowgate_gateway'))

select format('%s may %s %s.%s', role, privilege, r.name, a.attname), format_type(a.atttypid, a.atttypmod)
from roles, unnest(array['select', 'insert', 'update']) privilege, relations r join pg_attribute a on a.attrelid = r.oid
where a.attnum > 0 and not a.attisdropped and has_column_privilege(role, r.oid, a.attnum, privilege)
union all
select format('%s may delete from %s', role, name), 'present' from roles, relations where has_table_privilege(role, oid, 'delete')
union all
select format('%s may call %s', role, name), 'present' from roles, calls where has_function_privilege(role, oid, 'execute')
union all
-- Two functions that take the same call make it ambiguous, which shows as a change of type.
select name, string_agg(concat(case when proretset then 'set of ' end,
  case when name in (select name from result_columns) then 'record' else format_type(prorettype, null) end), ' or ')
from calls group by name
union all
select distinct name || '.' || column_name, type from result_columns
union all
select format('%s has %L <= %L', a.enumtypid::regtype, a.enumlabel, b.enumlabel), 'present'
from pg_enum a join pg_enum b on a.enumtypid = b.enumtypid and a.enumsortorder <= b.enumsortorder
  join pg_type t on t.oid = a.enumtypid
where t.typnamespace = 'rowgate'::regnamespace
