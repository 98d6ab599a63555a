package migrate

import (
	"context"
	_ "embed"
	"errors"

	"github.com/jackc/pgx/v5"
)

//go:embed fingerprints.sql
var fingerprintsSQL string

// Querier is a connection or a transaction.
type Querier interface {
	Query(ctx context.Context, sql string, args ...any) (pgx.Rows, error)
}

func recordRules(ctx context.Context, tx pgx.Tx, objects []Object) error {
	var kinds, names []string
	for _, object := range objects {
		kinds, names = append(kinds, object.Kind), append(names, object.Name)
	}
	batch := &pgx.Batch{}
	batch.Queue(`delete from rowgate.installed_rules`)
	batch.Queue(`insert into rowgate.installed_rules (kind, name, stored, printed)
		select kind, name, stored, printed from (`+fingerprintsSQL+`) found
		where (kind, name) in (select * from unnest($1::text[], $2::text[]))`, kinds, names)
	batch.Queue(`insert into rowgate.rule_sets (position, checksum)
		select coalesce(max(position), 0) + 1, $1 from rowgate.rule_sets
		having $1 is distinct from (array_agg(checksum order by position desc))[1]`, rulesChecksum())
	return tx.SendBatch(ctx, batch).Close()
}

// Age is how the rules in a database at this build's version stand to this build's.
type Age int

// Rules are Newer when they have replaced this build's, and Older when this build's were never applied.
const (
	Older Age = iota
	Current
	Newer
)

// RulesAge reads which rules a database at this build's version has.
func RulesAge(ctx context.Context, database Querier) (Age, error) {
	rows, _ := database.Query(ctx, `select checksum from rowgate.rule_sets order by position desc`)
	checksums, err := pgx.CollectRows(rows, pgx.RowTo[string])
	ours := rulesChecksum()
	for i, checksum := range checksums {
		if checksum == ours && i == 0 {
			return Current, err
		} else if checksum == ours {
			return Newer, err
		}
	}
	return Older, err
}

// rulesNeedRestoring locks no data.
func rulesNeedRestoring(ctx context.Context, conn *pgx.Conn) (needed bool, err error) {
	switch age, err := RulesAge(ctx, conn); {
	case err != nil || age == Older:
		return true, err
	case age == Newer:
		return false, errors.New("the database's rules are newer than this gateway's: migrate with a newer gateway")
	}
	err = conn.QueryRow(ctx, `select to_regclass('rowgate.items_by_text') is null
		or not exists (select from rowgate.installed_rules) or exists (
		select kind, name, stored from rowgate.installed_rules
		except
		select kind, name, stored from (`+fingerprintsSQL+`) found)`).Scan(&needed)
	return needed, err
}

// Drift is a function or a view that is not as it was installed.
type Drift struct {
	Object
	Missing bool
	// Unsure is set when another major version of Postgres installed it, and may only have printed it differently.
	Unsure bool
}

// FindDrift compares the functions and views with the record of their installation.
// The search path must be pg_catalog alone.
func FindDrift(ctx context.Context, database Querier) ([]Drift, error) {
	rows, _ := database.Query(ctx, `
		select kind, name, found.stored is null,
			found.parsed is true and printed_by <> current_setting('server_version_num')::integer / 10000
		from rowgate.installed_rules installed left join (`+fingerprintsSQL+`) found using (kind, name)
		where installed.printed is not null
			and found.stored is distinct from installed.stored and found.printed is distinct from installed.printed
		order by 3 desc, 1, 2`)
	return pgx.CollectRows(rows, pgx.RowToStructByPos[Drift])
}
