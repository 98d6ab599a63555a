-- Everything that protects the data, as (kind, object, name, definition, grantee,
-- mend if it should not be there). A definition is the SQL that restores it.
with schemas as (
  select oid, nspowner, nspacl from pg_namespace where nspname in ('rowgate', 'rowgate_private', 'rowgate_tables')
),
relations as (
  select c.*, c.oid::regclass::text as object, s.nspowner
  from pg_class c join schemas s on s.oid = c.relnamespace where c.relkind in ('r', 'v')
),
routines as (
  select p.*, format('%s.%I', p.pronamespace::regnamespace, p.proname) as object
  from pg_proc p join schemas s on s.oid = p.pronamespace
  where not exists (select from pg_depend where classid = 'pg_proc'::regclass and objid = p.oid and deptype = 'e')
),
privileges as (
  select oid::regnamespace::text as object, 'SCHEMA ' as class, '' as columns, nspowner as owner, acl.*
  from (select * from schemas union all select oid, nspowner, nspacl from pg_namespace where nspname = 'rowgate_rows') n, aclexplode(nspacl) acl
  union all
  select object, '', '', relowner, acl.* from relations, aclexplode(relacl) acl
  union all
  select object, '', format(' (%I)', attname), relowner, acl.*
  from relations r join pg_attribute on attrelid = r.oid and not attisdropped, aclexplode(attacl) acl
  union all
  select object, 'ROUTINE ', '', proowner, acl.* from routines, aclexplode(coalesce(proacl, acldefault('f', proowner))) acl
)

select 'setting', object, 'row security',
  format('ALTER TABLE %s %s ROW LEVEL SECURITY, %s ROW LEVEL SECURITY;', object,
    case when relrowsecurity then 'ENABLE' else 'DISABLE' end, case when relforcerowsecurity then 'FORCE' else 'NO FORCE' end),
  '', ''
from relations where relkind = 'r'

union all
select 'setting', object, 'view options',
  format('ALTER VIEW %s SET (security_barrier = %s, security_invoker = %s);', object,
    coalesce(bool_or(option_value::boolean) filter (where option_name = 'security_barrier'), false)::text,
    coalesce(bool_or(option_value::boolean) filter (where option_name = 'security_invoker'), false)::text),
  '', ''
from relations left join pg_options_to_table(reloptions) on true where relkind = 'v' group by object

union all
select 'setting', object, 'owner',
  format('GRANT CREATE ON SCHEMA rowgate TO rowgate_view; ALTER VIEW %s OWNER TO %s; REVOKE CREATE ON SCHEMA rowgate FROM rowgate_view;',
    object, relowner::regrole),
  '', ''
from relations where object = 'rowgate.items' and relkind = 'v'

union all
select 'setting', object, 'security',
  format('ALTER ROUTINE %s SECURITY %s%s;', object, case when prosecdef then 'DEFINER' else 'INVOKER' end,
    coalesce((select ' SET ' || setting from unnest(proconfig) setting where starts_with(setting, 'search_path=')), ' RESET search_path')),
  '', ''
from routines

union all
select case when polpermissive then 'policy' else 'restrictive policy' end, object, polname::text,
  format('CREATE POLICY %I ON %s FOR %s TO %s%s%s;', polname, object,
    case polcmd when 'r' then 'SELECT' when 'a' then 'INSERT' when 'w' then 'UPDATE' when 'd' then 'DELETE' else 'ALL' end,
    (select string_agg(case role when 0 then 'PUBLIC' else role::regrole::text end, ', ') from unnest(polroles) role),
    ' USING (' || pg_get_expr(polqual, polrelid) || ')', ' WITH CHECK (' || pg_get_expr(polwithcheck, polrelid) || ')'),
  '', format('DROP POLICY %I ON %s;', polname, object)
from pg_policy join relations r on r.oid = polrelid

union all
select case when tgenabled in ('O', 'A') then 'trigger' else 'disabled trigger' end, object, tgname::text,
  pg_get_triggerdef(t.oid) || ';', '', format('DROP TRIGGER %I ON %s;', tgname, object)
from pg_trigger t join relations r on r.oid = tgrelid where not tgisinternal

union all
select 'privilege', object, format('%s%s for %s', privilege_type, columns, role),
  format('GRANT %s%s ON %s%s TO %s;', privilege_type, columns, class, object, role),
  -- What a request cannot use matters less.
  -- Nothing can create as rowgate_view, and a restore lends it that on every schema.
  case when role = 'rowgate_view' and privilege_type = 'CREATE' and object in ('rowgate_rows', 'rowgate_tables') then 'others'
    when grantee = 0 or pg_has_role(to_regrole('rowgate_view'), grantee, 'USAGE') then 'requests' else 'others' end,
  format('REVOKE %s%s ON %s%s FROM %s;', privilege_type, columns, class, object, role)
from privileges, coalesce(nullif(grantee, 0)::regrole::text, 'PUBLIC') role
where grantee <> owner

order by 2, 1, 3
