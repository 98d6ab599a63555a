do $remove$
declare
  statement text;
begin
  foreach statement in array array(
    with members as (
      select unnest(relation || secured) as member from rowgate.tables where id = {{.}}
      union
      select relid from rowgate.tables, pg_partition_tree(relation) where id = {{.}} and relation::oid in (select oid from pg_class)
    )
    select format('drop policy %I on %s', polname, member) from members join pg_policy on polrelid = member
    where polname in ('rowgate_admit', 'rowgate_select', 'rowgate_insert', 'rowgate_update', 'rowgate_delete', 'rowgate_closed')
    union all
    select format('drop trigger %I on %s', tgname, member) from members join pg_trigger on tgrelid = member
    where tgname ~ '^(Rowgate|[!~]rowgate)_' and tgparentid = 0
    union all
    select format('drop routine if exists %s.%I cascade', pronamespace::regnamespace, proname) from pg_proc
    where pronamespace in ('rowgate_rows'::regnamespace, 'rowgate_tables'::regnamespace) and proname ~ '^t{{.}}_(?!copy_grant)'
    union all
    select format('drop %s if exists %s cascade', case relkind when 'v' then 'view' else 'table' end, oid::regclass) from pg_class
    where relnamespace = 'rowgate_rows'::regnamespace and (relkind = 'v' and relname ~ '^t{{.}}(_|$)' or relname = 't{{.}}_adrift'))
  loop
    execute statement;
  end loop;
end
$remove$;
