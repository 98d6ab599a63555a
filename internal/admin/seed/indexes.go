package seed

import (
	"context"

	"github.com/jackc/pgx/v5"
)

// obstacle is something that slows a load row by row, and is cheaper to restore afterwards.
type obstacle struct {
	Table, Remove, Restore string
	ForeignKey             bool
}

// Foreign keys come first, since they depend on indexes. The triggers that see rows
// of grants have nothing to do in a bulk load, but would make COPY write one row at a time.
const obstaclesSQL = `
	select conrelid::regclass::text, format('alter table %s drop constraint %I', conrelid::regclass, conname),
		format('alter table %s add constraint %I %s', conrelid::regclass, conname, pg_get_constraintdef(oid)), contype = 'f'
	from pg_constraint
	where contype in ('f', 'p', 'u') and conrelid = any ($1::text[]::regclass[]) or confrelid = any ($1::text[]::regclass[])
	union all
	select indrelid::regclass::text, format('drop index %s', indexrelid::regclass), pg_get_indexdef(indexrelid), false
	from pg_index
	where indrelid = any ($1::text[]::regclass[]) and not indisreplident
		and not exists (select from pg_constraint where conindid = indexrelid and contype <> 'f')
	union all
	select tgrelid::regclass::text, format('alter table %s disable trigger %I', tgrelid::regclass, tgname),
		format('alter table %s enable trigger %I', tgrelid::regclass, tgname), false
	from pg_trigger where tgrelid = 'rowgate.grants'::regclass and not tgisinternal and tgenabled = 'O'
		and (tgtype & 1 = 1 or tgnewtable is not null)
	order by 4 desc, 2`

// removeObstacles strips the tables of whatever the catalog lists, an operator's own indexes included.
func removeObstacles(ctx context.Context, tx pgx.Tx, tables []string) ([]obstacle, error) {
	rows, _ := tx.Query(ctx, obstaclesSQL, tables) // CollectRows reports the error.
	obstacles, err := pgx.CollectRows(rows, pgx.RowToStructByPos[obstacle])
	if err != nil {
		return nil, err
	}
	for _, each := range obstacles {
		if _, err := tx.Exec(ctx, each.Remove); err != nil {
			return nil, err
		}
	}
	return obstacles, nil
}

// restoring returns the statements that bring back the chosen obstacles.
func restoring(obstacles []obstacle, chosen func(obstacle) bool) (statements []string) {
	for _, each := range obstacles {
		if chosen(each) {
			statements = append(statements, each.Restore)
		}
	}
	return statements
}
