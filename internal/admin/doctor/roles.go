package doctor

import "context"

// Each branch is one way for a request's role to get past the policies. A
// request acts as rowgate_app, and under the view strategy also as rowgate_view.
const bypassSQL = `
	with bound as (select oid, rolname, rolsuper, rolbypassrls from pg_roles where rolname in ('rowgate_app', 'rowgate_view')),
	schemas as (select oid, nspowner from pg_namespace where nspname in ('rowgate', 'rowgate_private'))

	select format('the role %s bypasses row security', rolname), format('ALTER ROLE %I NOSUPERUSER NOBYPASSRLS;', rolname)
	from bound where rolsuper or rolbypassrls

	union all
	select format('the role %s owns %s, and so is not bound by its policies', b.rolname, c.oid::regclass),
		format('ALTER TABLE %s OWNER TO %s;', c.oid::regclass, s.nspowner::regrole)
	from pg_class c join schemas s on s.oid = c.relnamespace join bound b on b.oid = c.relowner
	where c.relkind in ('r', 'p')

	union all
	select format('the role %s has the rights of %s', b.rolname, m.roleid::regrole), format('REVOKE %s FROM %I;', m.roleid::regrole, b.rolname)
	from pg_auth_members m join bound b on b.oid = m.member
	where m.roleid <> to_regrole('rowgate_app') and exists (
		select from pg_roles wider
		where pg_has_role(m.roleid, wider.oid, 'MEMBER')
			and (wider.oid in (select nspowner from schemas) or wider.rolsuper or wider.rolbypassrls
				or wider.rolname in ('rowgate_gateway', 'rowgate_view', 'pg_read_all_data', 'pg_write_all_data',
					'pg_read_server_files', 'pg_write_server_files', 'pg_execute_server_program')))

	union all
	select format('row security is switched off on %s', c.oid::regclass), format('ALTER TABLE %s ENABLE ROW LEVEL SECURITY;', c.oid::regclass)
	from pg_class c
	where c.relnamespace = to_regnamespace('rowgate') and c.relkind = 'r' and not c.relrowsecurity
		and c.relname in ('items', 'item_rows', 'grants', 'principals', 'memberships', 'history', 'ancestry', 'shared_rows')

	union all
	select 'session_replication_role is replica for this login, so no trigger of ours fires',
		format('ALTER %s RESET session_replication_role;', case
			when source = 'database' then format('DATABASE %I', current_database())
			when source = 'user' then format('ROLE %I', session_user)
			when source = 'database user' then format('ROLE %I IN DATABASE %I', session_user, current_database())
			when source = 'global' then 'ROLE ALL' else 'SYSTEM' end)
	from pg_settings where name = 'session_replication_role' and setting = 'replica'
	order by 1`

// checkRoles holds for every version of the schema.
func (e *examination) checkRoles(ctx context.Context) error { return e.find(ctx, e.fault, bypassSQL) }
