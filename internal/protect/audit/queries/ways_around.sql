-- What lets rowgate_app past the rules of the tables in PROTECTED: (problem, cure, whether it is sure to be open).
with recursive protected as (PROTECTED),
members as (select coalesce(part.relid, p.relation)::oid as member, p.relation from protected p left join pg_partition_tree(p.relation) part on true),
schemas as (
  select oid from pg_namespace n where nspname !~ '^(pg_|information_schema$|rowgate(_private|_rows|_tables)?$)'
    and (has_schema_privilege('rowgate_app', oid, 'USAGE') or oid in (select relnamespace from pg_class c join protected on relation = c.oid))
),
open as (
  select c.*, case when has_any_column_privilege('public', c.oid, 'SELECT, INSERT, UPDATE') or has_table_privilege('public', c.oid, 'DELETE, TRUNCATE')
    then 'PUBLIC' else 'rowgate_app' end as grantee
  from pg_class c where relnamespace in (select oid from schemas) and relkind in ('r', 'p', 'v', 'm', 'f')
    and (has_any_column_privilege('rowgate_app', c.oid, 'SELECT, INSERT, UPDATE') or has_table_privilege('rowgate_app', c.oid, 'DELETE, TRUNCATE'))
),
-- Each view over a table, and whether it, or one beneath it, reads with another role's rights.
readers (reader, relation, bypasses) as (
  select member, relation, false from members
  union
  select v.oid, readers.relation, bypasses or v.relkind = 'm'
    or not exists (select from pg_options_to_table(v.reloptions) where option_name = 'security_invoker' and option_value::boolean)
  from readers join pg_depend d on d.refclassid = 'pg_class'::regclass and d.refobjid = reader and d.classid = 'pg_rewrite'::regclass
    join pg_rewrite r on r.oid = d.objid and r.rulename = '_RETURN' join pg_class v on v.oid = r.ev_class and v.oid <> reader
)

select format('the view %s reads %s past its rules, and requests in SQL can use it', o.oid::regclass, min(relation::text)),
  format('REVOKE ALL ON %s FROM %s;', o.oid::regclass, grantee)
    || case when o.relkind = 'v' then format(' (or ALTER VIEW %s SET (security_invoker); and the same for each view beneath it)', o.oid::regclass) else '' end,
  true
from readers join open o on o.oid = reader where bypasses group by o.oid, o.relkind, grantee

union all
select format('requests in SQL can name the partition %s, past the rules of %s', member::regclass, relation),
  format('REVOKE ALL ON %s FROM %s;', member::regclass, grantee) || case when o.relkind = 'f' then '' else ' (or run `gateway protect` again)' end, true
from members join open o on o.oid = member
where member <> relation and not (o.relrowsecurity and exists (select from pg_policy where polrelid = member and polname = 'rowgate_closed'))

union all
select format('requests in SQL can put a trigger on %s, which would see every row that is written', member::regclass),
  format('REVOKE TRIGGER ON %s FROM PUBLIC, rowgate_app;', member::regclass), true
from members where has_table_privilege('rowgate_app', member, 'TRIGGER')

union all
select format('requests can %s the column %I of %s', case privilege when 'SELECT' then 'read' else 'write' end, attname, relation),
  format('REVOKE ALL ON %s FROM PUBLIC; (then run `gateway protect` again)', relation), true
from protected join pg_attribute on attrelid = relation and not attisdropped,
  lateral (
    select min(privilege) as privilege from unnest(case when hidden ? attname then '{SELECT,INSERT,UPDATE}' else '{INSERT,UPDATE}' end::text[]) privilege
    where has_column_privilege('rowgate_app', relation, attnum, privilege)) granted
where (hidden ? attname or readonly ? attname) and privilege is not null

union all
select format('the rule %I on %s runs with its owner''s rights, past the rules of every table', rulename, relation),
  format('check what it does, or DROP RULE %I ON %s;', rulename, relation), false
from protected join pg_rewrite on ev_class = relation

union all
select format('the policy %I hides single rows of %s: the shared rows inside a hidden one stay open to all who hold it', polname, relation),
  'if they should be hidden too, give each table beneath it a restrictive policy of its own', false
from protected join pg_policy on polrelid = relation
where may_hold and not polpermissive and polcmd in ('r', '*') and not starts_with(polname, 'rowgate_') and polroles && array[0, 'rowgate_app'::regrole]::oid[]

union all
select format('%s is not protected, and requests in SQL can use it, as everyone can', o.oid::regclass),
  format('list it in the file, or REVOKE ALL ON %s FROM PUBLIC;', o.oid::regclass), false
from open o
where relkind in ('r', 'p', 'f') and grantee = 'PUBLIC' and o.oid not in (select member from members) and exists (select from protected)
  and not exists (select from pg_depend where classid = 'pg_class'::regclass and objid = o.oid and deptype = 'e')

union all
select format('requests in SQL can call %s, which is SECURITY DEFINER, and so reads past the rules', p.oid::regprocedure),
  format('check what it gives away, or REVOKE EXECUTE ON ROUTINE %s FROM PUBLIC;', p.oid::regprocedure), false
from pg_proc p
where pronamespace in (select oid from schemas) and prosecdef and prorettype not in ('trigger'::regtype, 'event_trigger'::regtype)
  and has_function_privilege('public', p.oid, 'EXECUTE') and exists (select from protected)
  and not exists (select from pg_depend where classid = 'pg_proc'::regclass and objid = p.oid and deptype = 'e')
order by 3 desc, 1
