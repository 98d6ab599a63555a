// Package doctor checks that a database is still protected as its migrations left it.
package doctor

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/jackc/pgerrcode"
	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"

	"rowgate/internal/admin/migrate"
	"rowgate/internal/common/pgconfig"
	"rowgate/migrations"
)

// Finding is one thing that is wrong, and how to mend it.
type Finding struct {
	// Warning marks what deserves a look but leaves the data protected.
	Warning bool
	Problem string
	Mend    string
}

func (f Finding) String() string { return f.Problem + "; to mend it: " + f.Mend }

// Report is the result of an examination.
type Report struct {
	Strategy migrate.Strategy
	Findings []Finding
	// OperatorPolicies names the restrictive policies that an operator added.
	OperatorPolicies []string
}

// Faults returns the findings that are not warnings.
func (r Report) Faults() []Finding {
	return slices.DeleteFunc(slices.Clone(r.Findings), func(f Finding) bool { return f.Warning })
}

// examination is one look at a database, which changes nothing.
type examination struct {
	tx pgx.Tx
	Report
	// current is set when the schema is at the version whose protections this build knows.
	current bool
	// readsData is set once this login is known to see every row.
	readsData     bool
	tablesDamaged bool
}

func (e *examination) fault(problem, mend string) {
	e.Findings = append(e.Findings, Finding{Problem: problem, Mend: mend})
}

func (e *examination) warn(problem, mend string) {
	e.Findings = append(e.Findings, Finding{Warning: true, Problem: problem, Mend: mend})
}

// find adds a finding for each row, which is a problem and its mend.
func (e *examination) find(ctx context.Context, add func(problem, mend string), sql string) error {
	var problem, mend string
	rows, _ := e.tx.Query(ctx, sql)
	_, err := pgx.ForEachRow(rows, []any{&problem, &mend}, func() error {
		add(problem, mend)
		return nil
	})
	return err
}

// Quick reads only the catalog, so it takes moments and a serving login may run it.
func Quick(ctx context.Context, databaseURL string) (Report, error) {
	return examine(ctx, databaseURL, (*examination).checkRoles, (*examination).checkRules, (*examination).checkProtections,
		(*examination).checkTableRules)
}

// Full also tries a request, and reads every item and group, which takes the schema's owner.
func Full(ctx context.Context, databaseURL string) (Report, error) {
	return examine(ctx, databaseURL,
		(*examination).checkRoles, (*examination).checkRules, (*examination).checkProtections,
		(*examination).checkTableRules, (*examination).checkCluster, (*examination).checkData, (*examination).checkTables, (*examination).tryARequest)
}

func examine(ctx context.Context, databaseURL string, checks ...func(*examination, context.Context) error) (Report, error) {
	conn, err := pgconfig.Connect(ctx, databaseURL)
	if err != nil {
		return Report{}, err
	}
	defer func() { _ = conn.Close(context.WithoutCancel(ctx)) }()
	// Nothing is prepared, so this also works through a pooler.
	tx, err := conn.BeginTx(ctx, pgx.TxOptions{BeginQuery: `begin isolation level repeatable read read only; ` + pgconfig.LocalSettingsSQL + `;
		set local search_path = pg_catalog; set local jit = off; set local statement_timeout = 0`})
	if err != nil {
		return Report{}, err
	}

	e := &examination{tx: unprepared{tx}}
	if migrated, err := e.checkVersion(ctx); err != nil || !migrated {
		return e.Report, err
	}
	for _, check := range checks {
		if err := check(e, ctx); err != nil {
			return e.Report, fmt.Errorf("cannot examine the database: %w", err)
		}
	}
	return e.Report, nil
}

// unprepared sends each query as plain text.
type unprepared struct{ pgx.Tx }

func (u unprepared) Query(ctx context.Context, sql string, _ ...any) (pgx.Rows, error) {
	return u.Tx.Query(ctx, sql, pgx.QueryExecModeSimpleProtocol)
}

func (u unprepared) QueryRow(ctx context.Context, sql string, _ ...any) pgx.Row {
	return u.Tx.QueryRow(ctx, sql, pgx.QueryExecModeSimpleProtocol)
}

// The strategy is read from the catalog, which a serving login may see.
const versionSQL = `select rowgate.schema_version(), case
	when to_regclass('rowgate.item_rows') is not null then 'view'
	when exists (select from pg_attribute where attrelid = to_regclass('rowgate.items') and attname = 'readers') then 'column'
	else 'table' end`

func (e *examination) checkVersion(ctx context.Context) (migrated bool, err error) {
	var version int64
	err = e.tx.QueryRow(ctx, versionSQL).Scan(&version, &e.Strategy)
	if pgErr, ok := errors.AsType[*pgconn.PgError](err); ok {
		switch pgErr.Code {
		case pgerrcode.InvalidSchemaName, pgerrcode.UndefinedFunction:
			e.fault("the database has no Rowgate schema", "run `gateway migrate`")
			return false, nil
		case pgerrcode.InsufficientPrivilege:
			return false, errors.New("this login may not read the schema: connect as the login that migrates")
		}
	}
	if err != nil {
		return false, fmt.Errorf("cannot read the schema's version: %w", err)
	}

	switch latest := migrations.Latest(); {
	case version < latest:
		e.fault(fmt.Sprintf("migrations are pending: the schema is at version %d of %d", version, latest), "run `gateway migrate`")
		return false, nil
	case version > latest:
		e.warn(fmt.Sprintf("the schema is at version %d, newer than this gateway's %d, so its policies, triggers and privileges were not checked",
			version, latest), "upgrade the gateway")
	default:
		e.current = true
	}
	return true, nil
}
