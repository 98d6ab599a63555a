package protect

import (
	"context"
	_ "embed"
	"fmt"
	"strings"

	"github.com/jackc/pgx/v5"

	"rowgate/internal/admin/migrate"
)

var (
	//go:embed queries/fingerprints.sql
	fingerprintsSQL string
	//go:embed queries/damage.sql
	damageSQL string
	//go:embed queries/ways_around.sql
	waysAroundSQL string
	//go:embed queries/neglect.sql
	neglectSQL string
)

// The queries here take no arguments, so that they also work through a pooler. The search path must be pg_catalog alone.

// Damage is a rule of a protected table that is not as it was written.
type Damage struct {
	Table   int
	Problem string
	// IsSure is unset when another major version of Postgres wrote it, and may only have printed it differently.
	IsSure bool
}

// FindDamage reads only the catalog, and a serving login may call it.
func FindDamage(ctx context.Context, database migrate.Querier) ([]Damage, error) {
	rows, _ := database.Query(ctx, strings.Replace(damageSQL, "FINGERPRINTS", fingerprintsSQL, 1))
	return pgx.CollectRows(rows, pgx.RowToStructByPos[Damage])
}

// FindWaysAround lists what lets a request in SQL past the rules. The API uses none of it.
func FindWaysAround(ctx context.Context, database migrate.Querier) ([]Warning, error) {
	return waysAround(ctx, database, `select relation, coalesce(entry -> 'hide', '[]') as hidden, coalesce(entry -> 'readonly', '[]') as readonly
		from rowgate.tables where rules_checksum <> '' and relation::oid in (select oid from pg_class)`)
}

func waysAround(ctx context.Context, database migrate.Querier, protected string) ([]Warning, error) {
	rows, _ := database.Query(ctx, strings.ReplaceAll(waysAroundSQL, "(PROTECTED)", "("+protected+")"))
	return pgx.CollectRows(rows, pgx.RowToStructByPos[Warning])
}

// FindNeglect lists what has changed beneath the rules since they were written, and the rows that have no owner.
func FindNeglect(ctx context.Context, database migrate.Querier) ([]Warning, error) {
	rows, _ := database.Query(ctx, neglectSQL)
	return pgx.CollectRows(rows, pgx.RowToStructByPos[Warning])
}

// FindStaleRows reads every shared table, and says where its side tables disagree with it. The rules must be undamaged.
func FindStaleRows(ctx context.Context, database migrate.Querier) (problems []string, err error) {
	type shared struct {
		ID   int
		Name string
	}
	rows, _ := database.Query(ctx, `select id, relation::text from rowgate.tables
		where access = 'shared' and rules_checksum <> '' and relation::oid in (select oid from pg_class) order by id`)
	tables, err := pgx.CollectRows(rows, pgx.RowToStructByPos[shared])
	if err != nil || len(tables) == 0 {
		return nil, err
	}
	questions := []string{`select format('the stored ancestors of %s protected row(s) are wrong', count(*)) from rowgate_private.stale_row_paths having count(*) > 0`}
	for _, t := range tables {
		questions = append(questions, fmt.Sprintf(`select format('%%s row(s) of %%s %%s', count(*), %s, fault) from rowgate_rows.t%d_faults group by fault order by 1`,
			literal(t.Name), t.ID))
	}
	for _, question := range questions {
		rows, _ := database.Query(ctx, question)
		if problems, err = pgx.AppendRows(problems, rows, pgx.RowTo[string]); err != nil {
			return nil, err
		}
	}
	return problems, nil
}
