package db

import (
	"context"
	"errors"
	"regexp"
	"strconv"
	"strings"

	"github.com/jackc/pgerrcode"
	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"

	"rowgate/internal/common/fault"
	"rowgate/internal/common/sqlstate"
)

// StoredTable is what `gateway protect` stored for gateways about one table.
type StoredTable struct {
	ID  int
	API []byte
}

const (
	servedTablesSQL  = ` from rowgate.tables where api is not null and rules_checksum <> '' and exists (select from pg_catalog.pg_class where oid = relation)`
	tablesVersionSQL = `select coalesce(md5(string_agg(id || ' ' || xmin, ' ' order by id)), '')` + servedTablesSQL
)

// TablesVersion returns a text that changes whenever Tables would. With no table it is empty.
func (s *Store) TablesVersion(ctx context.Context) (version string, err error) {
	err = s.primary.ask(ctx, execute(tablesVersionSQL).into(&version))
	return version, err
}

// Tables reads the tables that are served, at one version.
func (s *Store) Tables(ctx context.Context) (version string, tables []StoredTable, err error) {
	err = s.primary.ask(ctx, execute(`select (`+tablesVersionSQL+`), id, api::text`+servedTablesSQL+` order by id`).forEach(func(row pgx.Rows) error {
		var table StoredTable
		err := row.Scan(&version, &table.ID, &table.API)
		tables = append(tables, table)
		return err
	}))
	return version, tables, err
}

// Query is a statement about protected tables. It gives one text, or none. Each argument is a text or nil.
type Query struct {
	SQL  string
	Args []*string
}

// InPieces makes a statement of an SQL expression that gives JSON. The text arrives in pieces, so that a large one is refused before it fills memory.
func InPieces(with, json string) string {
	const piece = "262144"
	return with + "select substring(answer from generate_series(1, length(answer), " + piece + ") for " + piece + ") from (\n" +
		"select convert_to((" + json + ")::text, 'UTF8') offset 0) whole (answer)"
}

// RefusalError is Postgres's error about a Query.
type RefusalError struct {
	error
	// Query is its place among those that were sent together, or -1 if the commit was refused. Parameter counts from 1.
	Query, Parameter          int
	State, Constraint, Column string
	// IsDenial is set when a policy or a trigger refused the caller.
	IsDenial bool
	// InTrigger is set when it arose in a function of the application's. Rule is the message, if it arose in one of Rowgate's.
	InTrigger bool
	Rule      string
}

func (r *RefusalError) Unwrap() error { return r.error }

// Messages are translated, but names and placeholders are not.
var (
	ruleContext      = regexp.MustCompile(`^[^\n]*\browgate(_private|_rows|_tables)?\.\w+\(`)
	parameterContext = regexp.MustCompile(`^[^\n(]*\$(\d+)`)
)

// Answers runs the queries in one round trip, and returns each one's text. Explain words a refusal
// that has no code yet, or returns nil. It is also asked about the commit.
func (tx *Tx) Answers(ctx context.Context, explain func(*RefusalError) error, queries ...Query) ([][]byte, error) {
	answers, statements, answered := make([][]byte, len(queries)), make([]statement, len(queries)), 0
	for i, query := range queries {
		args := make([]any, len(query.Args))
		for place, text := range query.Args {
			if text != nil {
				args[place] = *text
			}
		}
		statements[i] = execute(query.SQL, args...).forEach(func(row pgx.Rows) error {
			piece := row.RawValues()[0]
			answers[i], answered = append(answers[i], piece...), i+1
			return tx.charge(len(piece))
		})
		statements[i].isShapedByClient = true
	}

	tx.mu.Lock()
	defer tx.mu.Unlock()
	if tx.failure == nil {
		tx.explainers = append(tx.explainers, explain)
		err := tx.roundTrip(ctx, statements)
		tx.failure = explainRefusal(err, min(answered, len(queries)-1), explain)
	}
	return answers, tx.failure
}

func (tx *Tx) explainCommit(err error) error {
	for _, explain := range tx.explainers {
		err = explainRefusal(err, -1, explain)
	}
	if _, coded := errors.AsType[*fault.Error](err); !coded && len(tx.explainers) > 0 && sqlstate.InClass(sqlstate.Of(err), pgerrcode.IntegrityConstraintViolation) {
		return fault.New(fault.Conflict, "the changes break a deferred constraint").Because(err)
	}
	return err
}

func explainRefusal(err error, query int, explain func(*RefusalError) error) error {
	pgErr, refused := errors.AsType[*pgconn.PgError](err)
	if _, coded := errors.AsType[*fault.Error](err); !refused || coded && !isDenial(err) {
		return err
	}
	refusal := &RefusalError{error: err, Query: query, State: pgErr.Code, Constraint: pgErr.ConstraintName, Column: pgErr.ColumnName, IsDenial: isDenial(err)}
	if ruleContext.MatchString(pgErr.Where) {
		refusal.Rule = pgErr.Message
	} else if found := parameterContext.FindStringSubmatch(pgErr.Where); found != nil && !strings.Contains(pgErr.Where, "PL/pgSQL") {
		refusal.Parameter, _ = strconv.Atoi(found[1]) // It is digits.
	} else {
		refusal.InTrigger = strings.Contains(pgErr.Where, "PL/")
	}
	if explained := explain(refusal); explained != nil {
		return explained
	}
	return err
}
