package migrate

import (
	"context"
	"fmt"

	"github.com/jackc/pgx/v5"
)

// A database has an extension once. In public, where an application would put it, both can use it.
const trigramsSQL = `do $$ begin
	if not exists (select from pg_extension where extname = 'pg_trgm') then
		execute format('create extension pg_trgm with schema %s', case
			when has_schema_privilege(to_regnamespace('public'), 'USAGE') then 'public' else 'rowgate' end);
	end if;
end $$`

const outOfReachSQL = `
	select string_agg(extname, ' and ' order by extname),
		string_agg(distinct format('GRANT USAGE ON SCHEMA %s TO %I;', extnamespace::regnamespace, current_user), ' ')
	from pg_extension where extname = any ($1) and not has_schema_privilege(extnamespace, 'USAGE')`

// provideExtensions readies what is needed to build the text index, and the first migration's hash.
func provideExtensions(ctx context.Context, conn *pgx.Conn, version int64) error {
	var indexed bool
	err := conn.QueryRow(ctx, `select to_regclass('rowgate.items_by_text') is not null`).Scan(&indexed)
	if err != nil || indexed {
		return err
	}
	needed := []string{"pg_trgm"}
	if version == 0 {
		needed = append(needed, "pgcrypto")
	}
	var names, grants *string
	if err := conn.QueryRow(ctx, outOfReachSQL, needed).Scan(&names, &grants); err != nil {
		return err
	}
	if names != nil {
		return fmt.Errorf("this login may not use the schema that holds %s; have an administrator run: %s", *names, *grants)
	}
	_, err = conn.Exec(ctx, trigramsSQL)
	return err
}
