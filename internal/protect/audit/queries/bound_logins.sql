-- The logins that use some of the tables $1, and that row security will bind there.
select r.oid::regrole::text, array_agg(c.oid::regclass::text order by c.oid::regclass::text)
from pg_roles r, pg_class c
where c.oid = any ($1::oid[]) and r.rolcanlogin and not r.rolsuper and not r.rolbypassrls
  and (c.relforcerowsecurity or not pg_has_role(r.oid, c.relowner, 'USAGE'))
  and (pg_has_role(r.oid, c.relowner, 'USAGE') or pg_has_role(r.oid, 'pg_read_all_data', 'MEMBER') or pg_has_role(r.oid, 'pg_write_all_data', 'MEMBER')
    or exists (
      select from (select c.relacl union all select attacl from pg_attribute where attrelid = c.oid and attacl is not null) lists (list), aclexplode(list) acl
      where case acl.grantee when 0 then true when 'rowgate_app'::regrole then false else pg_has_role(r.oid, acl.grantee, 'MEMBER') end))
group by r.oid order by 1
