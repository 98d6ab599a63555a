// Package audit finds what the rules of protected tables leave open, and what has happened to them since they were written.
package audit

import (
	"context"
	_ "embed"
	"fmt"
	"strings"

	"github.com/jackc/pgx/v5"

	"rowgate/internal/admin/migrate"
	"rowgate/internal/protect/compile"
)

var (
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
	rows, _ := database.Query(ctx, strings.Replace(damageSQL, "FINGERPRINTS", compile.FingerprintsSQL, 1))
	return pgx.CollectRows(rows, pgx.RowToStructByPos[Damage])
}

// FindWaysAround lists what lets a request in SQL past the rules. The API uses none of it.
func FindWaysAround(ctx context.Context, database migrate.Querier) ([]Warning, error) {
	return waysAround(ctx, database, `select relation, coalesce(entry -> 'hide', '[]') as hidden, coalesce(entry -> 'readonly', '[]') as readonly,
		exists (select from rowgate.tables child where child.parent_id = t.id and child.access = 'shared') as may_hold
		from rowgate.tables t where rules_checksum <> '' and relation::oid in (select oid from pg_class)`)
}

func waysAround(ctx context.Context, database migrate.Querier, protected string) ([]Warning, error) {
	rows, _ := database.Query(ctx, strings.ReplaceAll(waysAroundSQL, "(PROTECTED)", "("+protected+")"))
	return pgx.CollectRows(rows, pgx.RowToStructByPos[Warning])
}

// FindNeglect lists what has changed beneath the rules since they were written.
func FindNeglect(ctx context.Context, database migrate.Querier) ([]Warning, error) {
	rows, _ := database.Query(ctx, neglectSQL)
	return pgx.CollectRows(rows, pgx.RowToStructByPos[Warning])
}

// Each view of a shared table that lists something wrong, with a query of it that gives a Warning. Rules of an earlier release may lack one.
var rowQuestions = [][2]string{
	{"faults", `select format('%%s row(s) of %%s %%s, such as %%s', count(*), %s, fault,
		min((select '(' || string_agg(value, ', ') || ')' from json_each_text(to_json(f)) where key <> 'fault'))),
		'run ` + "`gateway protect`" + ` again, with the same file', true
		from %s f where fault is not null group by fault order by 1`},
	{"lost", `select format('%%s row(s) in or beneath %%s are inside themselves, or more than 64 deep, such as %%s', count(*), %s, min(label)),
		'give it, or a row above it, another parent', false from %s having count(*) > 0`},
	{"ownerless", `select format('%%s row(s) at the top of %%s have no owner, so only those they are shared with see them', count(*), %s),
		'set ` + "`owner` in the file, or the columns that it reads, and run `gateway protect`" + ` again', false from %s having count(*) > 0`},
}

// FindStaleRows reads every shared table, and says where what is stored disagrees with it. The rules must be undamaged.
func FindStaleRows(ctx context.Context, database migrate.Querier) (problems []Warning, err error) {
	for _, question := range rowQuestions {
		rows, _ := database.Query(ctx, fmt.Sprintf(`select relation::text, source::text from rowgate.tables, to_regclass('rowgate_rows.t' || id || '_%s') source
			where rules_checksum <> '' and relation::oid in (select oid from pg_class) and source is not null order by id`, question[0]))
		views, err := pgx.CollectRows(rows, pgx.RowToStructByPos[struct{ Table, View string }])
		for _, each := range views {
			if err == nil {
				rows, _ := database.Query(ctx, fmt.Sprintf(question[1], compile.Literal(each.Table), each.View))
				problems, err = pgx.AppendRows(problems, rows, pgx.RowToStructByPos[Warning])
			}
		}
		if err != nil {
			return nil, err
		}
	}
	return problems, nil
}
