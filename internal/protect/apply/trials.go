package apply

import (
	"context"
	"errors"
	"fmt"
	"regexp"

	"github.com/jackc/pgerrcode"
	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"

	"rowgate/internal/common/nearest"
	"rowgate/internal/protect/catalog"
	"rowgate/internal/protect/compile"
)

// What only Postgres can say of the file's SQL is asked before anything changes, in transactions that are rolled back.

// try words Postgres's refusal of work.
func (s *session) try(ctx context.Context, searchPath string, work func(pgx.Tx) error, word func(*pgconn.PgError) error) error {
	err := s.read(ctx, func(tx pgx.Tx) error {
		if _, err := tx.Exec(ctx, `set local search_path = `+searchPath); err != nil {
			return err
		}
		return work(tx)
	})
	if refusal, refused := errors.AsType[*pgconn.PgError](err); refused && ctx.Err() == nil {
		return word(refusal)
	}
	return err
}

// runOne uses the extended protocol, which takes no second statement.
func runOne(ctx context.Context, tx pgx.Tx, sql string) error {
	return tx.Conn().PgConn().ExecParams(ctx, sql, nil, nil, nil, nil).Read().Err
}

// tryEntry reads no row.
func (s *session) tryEntry(ctx context.Context, t *compile.Table) error {
	if sql, mistake := t.Comparison(); sql != "" {
		err := s.try(ctx, "pg_catalog", func(tx pgx.Tx) error { return runOne(ctx, tx, sql) }, func(*pgconn.PgError) error { return mistake })
		if err != nil {
			return err
		}
	}
	if t.Entry.Owner.IsZero() {
		return nil
	}
	return s.try(ctx, t.SearchPath, func(tx pgx.Tx) error {
		if err := runOne(ctx, tx, "create temporary view rowgate_trial as "+t.OwnerQuery(t.SQL)); err != nil {
			return err
		}
		var numbers []int16
		if err := tx.QueryRow(ctx, columnsReadSQL, t.OID).Scan(&numbers); err != nil {
			return err
		}
		return runOne(ctx, tx, t.OwnerReads(numbers))
	}, func(refusal *pgconn.PgError) error {
		advice := "it must be one SQL expression over the row, such as a column, or a subquery in parentheses"
		if name := quotedName.FindStringSubmatch(refusal.Message); refusal.Code == pgerrcode.UndefinedColumn && name != nil && refusal.Hint == "" {
			advice = columnHint(t, name[1])
		}
		return t.Entry.Owner.Mistake("the owner of %s fails, as %s: %s", t.SQL, refusal.Message, hintOr(refusal, advice))
	})
}

const columnsReadSQL = `select array(select distinct refobjsubid::int2 from pg_depend d join pg_rewrite r on r.oid = objid and classid = 'pg_rewrite'::regclass
	where ev_class = 'pg_temp.rowgate_trial'::regclass and refobjid = $1 and refobjsubid > 0 order by 1)`

var quotedName = regexp.MustCompile(`"([^"]+)"`)

func columnHint(t *compile.Table, name string) string {
	if near := nearest.Of(name, catalog.NamesOf(t.Columns)); near != "" {
		return "did you mean " + near + "?"
	}
	return `name a column of ` + t.SQL + `; a fixed name needs both kinds of quotes, as in owner: "'alice'"`
}

func hintOr(refusal *pgconn.PgError, advice string) string {
	if refusal.Hint != "" {
		return refusal.Hint
	}
	return advice
}

// tryRows reads a shared table for what would stop its filling half way.
func (s *session) tryRows(ctx context.Context, t *compile.Table) (err error) {
	if t.IsNew() && t.Owner != nil && !t.Owner.IsColumn {
		err = s.try(ctx, t.SearchPath, func(tx pgx.Tx) error {
			return runOne(ctx, tx, "select pg_catalog.count(name) from ("+t.OwnerQueryAtTop()+") named (name)")
		}, func(refusal *pgconn.PgError) error {
			return t.Entry.Owner.Mistake("nothing changed, as the owner of %s fails for some row: %s; make it give one name or null for every row", t.SQL, refusal.Message)
		})
	}
	if err == nil && t.CopiesShares() {
		err = s.tryShares(ctx, t)
	}
	if err != nil || !t.ClosesCycle() {
		return err
	}
	return s.read(ctx, func(tx pgx.Tx) error {
		var lost *string
		if err := tx.QueryRow(ctx, "select min(label) from ("+t.LostRows()+") lost").Scan(&lost); err != nil || lost == nil {
			return err
		}
		return fmt.Errorf("nothing changed, as the row %s is inside itself, or more than 64 deep: give it, or a row above it, another parent", *lost)
	})
}

func (s *session) tryShares(ctx context.Context, t *compile.Table) error {
	shape := fmt.Sprintf("it must be one query that gives %s, a name and a permission", catalog.ListOf(t.Key.Columns))
	err := s.try(ctx, t.SearchPath, func(tx pgx.Tx) error {
		described, err := tx.Conn().PgConn().Prepare(ctx, "", "select * from (\n"+t.SharesQuery()+"\n) given", nil)
		if err == nil && len(described.Fields) != len(t.Key.Columns)+2 {
			return t.Shares.Mistake("the shares of %s have %d column(s): %s", t.SQL, len(described.Fields), shape)
		}
		return err
	}, func(refusal *pgconn.PgError) error {
		return t.Shares.Mistake("the shares of %s fail, as %s: %s", t.SQL, refusal.Message, hintOr(refusal, shape))
	})
	if err != nil {
		return err
	}
	return s.try(ctx, "pg_catalog", func(tx pgx.Tx) error {
		_, err := tx.Exec(ctx, t.Statement("read_shares"))
		return err
	}, func(refusal *pgconn.PgError) error {
		return t.Shares.Mistake("nothing changed, as the shares of %s cannot be copied: %s", t.SQL, refusal.Message)
	})
}

// Those of some sequences and schemas that rowgate_app may use already, and the sequences that this login could not grant.
const usableSQL = `select
	array(select name from unnest($1::text[]) name where has_sequence_privilege('rowgate_app', name, 'USAGE')),
	array(select name from unnest($2::text[]) name where has_schema_privilege('rowgate_app', name::regnamespace, 'USAGE')),
	(select min(name) from unnest($1::text[]) name
		where not has_sequence_privilege('rowgate_app', name, 'USAGE') and not has_sequence_privilege(name, 'USAGE WITH GRANT OPTION'))`

func findUsable(ctx context.Context, tx pgx.Tx, needed compile.Uses) (usable compile.Uses, err error) {
	var foreign *string
	if err = tx.QueryRow(ctx, usableSQL, needed.Sequences, needed.Schemas).Scan(&usable.Sequences, &usable.Schemas, &foreign); foreign != nil {
		err = fmt.Errorf("a default draws from %s, which this login may not grant: have its owner run: GRANT USAGE ON SEQUENCE %[1]s TO rowgate_app;", *foreign)
	}
	return usable, err
}
