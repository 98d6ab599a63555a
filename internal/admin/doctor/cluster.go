package doctor

import "context"

// Roles belong to the cluster, so a login that may serve one Rowgate database may serve
// any other that it can connect to. Nothing tells which logins a database needs, so the
// mend keeps them all, by name.
const clusterSQL = `
	with rowgate_databases as (
		select d.* from pg_database d
		where not d.datistemplate
			and exists (select from pg_shdepend where dbid = d.oid and refobjid = to_regrole('rowgate_app')))
	select format('this cluster holds several Rowgate databases, and any login may connect to %s', datname),
		format('%sREVOKE CONNECT ON DATABASE %I FROM PUBLIC; (first take the logins that do not use this database off the list)',
			(select 'GRANT CONNECT ON DATABASE ' || quote_ident(datname) || ' TO ' || string_agg(quote_ident(rolname), ', ' order by rolname) || '; '
				from pg_roles where rolcanlogin and not rolsuper),
			datname)
	from rowgate_databases
	where (select count(*) from rowgate_databases) > 1 and has_database_privilege('public', oid, 'CONNECT')

	union all
	select format('the database''s encoding is %s, so some text cannot be stored or searched', getdatabaseencoding()),
		'export it, and import into a database created with ENCODING ''UTF8'''
	where getdatabaseencoding() <> 'UTF8'

	union all
	select 'the index items_by_text is missing, so a search reads every item', 'run ` + "`gateway migrate`" + `'
	where not exists (select from pg_class where relname = 'items_by_text' and relnamespace = to_regnamespace('rowgate'))
	order by 1`

func (e *examination) checkCluster(ctx context.Context) error { return e.find(ctx, e.warn, clusterSQL) }
