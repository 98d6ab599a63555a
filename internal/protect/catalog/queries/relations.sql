-- Each of the application's relations, as JSON for the type Relation. A domain stands as its base type.
with recursive bases (domain, base) as (
  select oid, typbasetype from pg_type where typtype = 'd'
  union all
  select bases.domain, t.typbasetype from bases join pg_type t on t.oid = bases.base and t.typtype = 'd'
),
base_types as materialized (select domain, base from bases join pg_type t on t.oid = base and t.typtype <> 'd'),
default_sequences as materialized (
  select a.adrelid, a.adnum, d.refobjid from pg_attrdef a
    join pg_depend d on d.classid = 'pg_attrdef'::regclass and d.objid = a.oid and d.refclassid = 'pg_class'::regclass
    join pg_class s on s.oid = d.refobjid and s.relkind = 'S'
)
select json_build_object(
  'OID', c.oid::bigint, 'Schema', n.nspname, 'Name', c.relname, 'SQL', c.oid::regclass::text, 'Bare', quote_ident(c.relname),
  'Comment', obj_description(c.oid, 'pg_class'), 'Kind', c.relkind, 'Owner', c.relowner::regrole::text, 'IsOurs', pg_has_role(c.relowner, 'USAGE'),
  'IsRequests', pg_has_role(app, c.relowner, 'USAGE'),
  'MayGrantSchema', has_schema_privilege(n.oid, 'USAGE WITH GRANT OPTION') or has_schema_privilege(app, n.oid, 'USAGE'),
  'RowSecurity', c.relrowsecurity, 'Forced', c.relforcerowsecurity,
  'Root', case when c.relispartition then pg_partition_root(c.oid)::text end,
  'Inherits', c.relkind = 'r' and not c.relispartition and exists (select from pg_inherits where c.oid in (inhrelid, inhparent)),
  'IsExtensions', exists (select from pg_depend where classid = 'pg_class'::regclass and objid = c.oid and deptype = 'e'),
  'IsOpen', has_any_column_privilege(app, c.oid, 'SELECT, INSERT, UPDATE') or has_table_privilege(app, c.oid, 'DELETE, TRUNCATE'),
  'Policies', (select json_agg(json_build_object('Name', polname, 'Permissive', polpermissive) order by polname) from pg_policy where polrelid = c.oid),
  'Triggers', (
    select json_agg(json_build_object('Name', tgname, 'Function', tgfoid::regprocedure::text,
      'RunsAsCaller', not p.prosecdef and p.pronamespace <> 'pg_catalog'::regnamespace and tgenabled in ('O', 'A') and tgtype & 28 <> 0,
      'FillsRows', tgtype & 7 = 7,
      'IsRowgates', p.pronamespace in (to_regnamespace('rowgate_private'), to_regnamespace('rowgate_rows'))) order by tgname)
    from pg_trigger join pg_proc p on p.oid = tgfoid where tgrelid = c.oid and not tgisinternal and tgparentid = 0),
  'Grants', array(
    select privilege_type from aclexplode(c.relacl) where grantee = app
    union
    select format('%s (%I)', privilege_type, attname) from pg_attribute, aclexplode(attacl)
    where attrelid = c.oid and attacl is not null and not attisdropped and grantee = app order by 1),
  'Columns', (
    select json_agg(json_build_object(
      'Number', attnum, 'Name', attname, 'SQL', quote_ident(attname), 'Type', format_type(coalesce(base, atttypid), -1),
      'Collation', nullif(attcollation, 0)::regcollation::text, 'NotNull', attnotnull,
      'HasDefault', atthasdef or attidentity <> '' or t.typdefault is not null,
      'TypeOID', atttypid::bigint, 'Modifier', atttypmod, 'Declared', format_type(atttypid, atttypmod), 'Comment', col_description(c.oid, attnum),
      'IsGenerated', attgenerated <> '', 'Identity', attidentity,
      'Generation', (select pg_get_expr(adbin, adrelid) from pg_attrdef where attgenerated <> '' and adrelid = c.oid and adnum = attnum),
      'Inputs', (
        select array_agg(distinct refobjsubid) from pg_attrdef a join pg_depend d on d.classid = 'pg_attrdef'::regclass and d.objid = a.oid
        where attgenerated <> '' and adrelid = c.oid and adnum = attnum and refobjid = c.oid and refobjsubid > 0 and refobjsubid <> attnum),
      'Sequences', array(select refobjid::regclass::text from default_sequences where adrelid = c.oid and adnum = attnum order by 1),
      'Public', array(
        select privilege_type from aclexplode(c.relacl) where grantee = 0
        union select privilege_type from aclexplode(attacl) where grantee = 0)) order by attnum)
    from pg_attribute join pg_type t on t.oid = atttypid left join base_types on domain = atttypid
    where attrelid = c.oid and attnum > 0 and not attisdropped and not c.relispartition),
  'Indexes', (
    select json_agg(json_build_object(
      'Name', i.relname, 'Columns', (x.indkey::int2[])[0:indnkeyatts - 1], 'IsPrimary', indisprimary, 'IsUnique', indisunique,
      'IsDeferrable', not indimmediate, 'IsPartial', indpred is not null,
      'Equals', (
        select json_agg(json_build_object('Schema', o.oprnamespace::regnamespace::text, 'Name', o.oprname, 'IsLeakproof', p.proleakproof, 'CanHash', o.oprcanhash) order by place)
        from unnest(x.indclass::oid[]) with ordinality class (id, place)
          join pg_opclass k on k.oid = class.id and k.opcmethod = (select oid from pg_am where amname = 'btree')
          join pg_amop on amopfamily = opcfamily and amoplefttype = opcintype and amoprighttype = opcintype and amopstrategy = 3
          join pg_operator o on o.oid = amopopr join pg_proc p on p.oid = o.oprcode
        where indisunique)) order by i.relname)
    from pg_index x join pg_class i on i.oid = indexrelid where indrelid = c.oid and indisvalid and not c.relispartition),
  'Constraints', (
    select json_object_agg(name, array(
      select attname from unnest(numbers) with ordinality part (number, place) join pg_attribute on attrelid = c.oid and attnum = number order by place))
    from (
      select conname, conkey from pg_constraint where conrelid = c.oid and contype in ('c', 'f', 'x')
      union all
      select i.relname, case when indexprs is null then (indkey::int2[])[0:indnkeyatts - 1]
        else array(select distinct refobjsubid::int2 from pg_depend where classid = 'pg_class'::regclass and objid = i.oid and refobjid = c.oid order by 1) end
      from pg_index join pg_class i on i.oid = indexrelid where indrelid = c.oid and indisunique
    ) named (name, numbers)),
  'ForeignKeys', (
    select json_agg(json_build_object(
      'Name', conname, 'Columns', conkey, 'Target', confrelid::bigint, 'TargetColumns', confkey, 'Index', (select relname from pg_class where oid = conindid),
      'IsValid', convalidated, 'OnUpdate', confupdtype, 'OnDelete', confdeltype) order by conname)
    from pg_constraint k where conrelid = c.oid and contype = 'f' and conparentid = 0 and (to_jsonb(k) -> 'conperiod')::boolean is not true),
  'TemporalKeys', array(
    select conname from pg_constraint k where conrelid = c.oid and contype = 'f' and conparentid = 0 and (to_jsonb(k) -> 'conperiod')::boolean order by 1)
)
from pg_class c join pg_namespace n on n.oid = c.relnamespace, cast(to_regrole('rowgate_app') as oid) app
where c.relkind in ('r', 'p', 'v', 'm', 'f') and n.nspname !~ '^(pg_|information_schema$|rowgate(_private|_rows|_tables)?$)'
order by n.nspname, c.relname
