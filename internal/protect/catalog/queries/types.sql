-- The types of the columns of the tables $1, and those that they are made of, as JSON for the type columnType.
with recursive used (id) as (
  select atttypid from pg_attribute where attrelid = any ($1::oid[]) and attnum > 0 and not attisdropped
  union
  select case typtype when 'd' then typbasetype else typelem end from used join pg_type on oid = id where typtype = 'd' or typcategory = 'A'
)
select json_build_object(
  'OID', t.oid::bigint, 'SQL', format_type(t.oid, -1), 'Schema', n.nspname, 'Name', typname, 'Kind', typtype, 'Modifier', typtypmod,
  'Base', typbasetype::bigint, 'Element', (select e.oid::bigint from pg_type e where e.oid = t.typelem and e.typarray = t.oid),
  'Comment', obj_description(t.oid, 'pg_type'),
  'Labels', array(select enumlabel from pg_enum where enumtypid = t.oid order by enumsortorder),
  'Equal', (
    select json_build_object('Schema', o.oprnamespace::regnamespace::text, 'Name', oprname, 'IsLeakproof', proleakproof)
    from pg_opclass join pg_am on pg_am.oid = opcmethod and amname = 'btree'
      join pg_amop on amopfamily = opcfamily and amoplefttype = opcintype and amoprighttype = opcintype and amopstrategy = 3
      join pg_operator o on o.oid = amopopr and oprname = '=' join pg_proc p on p.oid = oprcode
    where opcdefault and has_schema_privilege('rowgate_app', o.oprnamespace, 'USAGE') and (
      opcintype = case typtype when 'e' then 'anyenum'::regtype when 'r' then 'anyrange' when 'm' then 'anymultirange' else t.oid::regtype end
      or typname in ('varchar', 'cidr') and exists (select from pg_cast where castsource = t.oid and casttarget = opcintype and castmethod = 'b'))
    order by opcintype = t.oid desc limit 1))
from used join pg_type t on t.oid = id join pg_namespace n on n.oid = typnamespace
