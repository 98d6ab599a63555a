package protect

import (
	"context"
	"errors"
	"fmt"
	"regexp"
	"strings"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"

	"rowgate/internal/protect/tablefile"
)

// Postgres works out which columns an expression reads, for a view that is then rolled back.
const columnsReadSQL = `select array(select distinct refobjsubid::int2 from pg_depend d join pg_rewrite r on r.oid = objid and classid = 'pg_rewrite'::regclass
	where ev_class = 'pg_temp.rowgate_trial'::regclass and refobjid = $1 and refobjsubid > 0 order by 1)`

var quotedName = regexp.MustCompile(`"([^"]+)"`)

// asSQL takes a closing semicolon off what the file gave.
func asSQL(text tablefile.Text) string { return strings.TrimRight(text.Value, "; \n\t") }

func (p *plan) readOwner(ctx context.Context, t *table) error {
	given := t.Entry.Owner
	if given.IsZero() {
		return nil
	}
	expression := asSQL(given)
	if c, _ := t.findColumn(given); c != nil {
		expression = c.SQL
	} else if strings.HasPrefix(expression, "group:") && !strings.HasPrefix(expression, "group::") {
		expression = literal(expression)
	}
	// The line break ends any comment.
	selection := "select (" + expression + "\n)::pg_catalog.text from "

	var numbers []int16
	err := p.trying(ctx, t.SearchPath, func(tx pgx.Tx) error {
		if err := runOne(ctx, tx, "create temporary view rowgate_trial as "+selection+t.SQL); err != nil {
			return err
		}
		if err := tx.QueryRow(ctx, columnsReadSQL, t.OID).Scan(&numbers); err != nil {
			return err
		}
		t.Owner = &ownerRule{Columns: columnList{table: t, Columns: t.numbered(numbers)}}
		from := func(value func(place int, c *column) string) string {
			return fmt.Sprintf("(select %s) %s", t.Owner.Columns.each(func(place int, c *column) string { return value(place, c) + " as " + c.SQL }), t.Bare)
		}
		t.Owner.Query = "(" + selection + from(func(place int, _ *column) string { return fmt.Sprint("$", place) }) + ")"
		return runOne(ctx, tx, "select ("+selection+from(func(_ int, c *column) string { return "null::" + c.Type })+") limit 0")
	})
	refusal, refused := errors.AsType[*pgconn.PgError](err)
	if !refused {
		return err
	}
	const undefinedColumn = "42703"
	advice := "it must be one SQL expression over the row, such as a column, or a subquery in parentheses"
	if name := quotedName.FindStringSubmatch(refusal.Message); refusal.Code == undefinedColumn && name != nil && refusal.Hint == "" {
		advice = t.columnHint(name[1])
	}
	return given.Mistake("the owner of %s fails, as %s: %s", t.SQL, refusal.Message, hintOr(refusal, advice))
}

func (p *plan) checkShares(ctx context.Context, t *table) error {
	if !t.CopiesShares() {
		return nil
	}
	t.Shares.Value = asSQL(t.Shares)
	shape := fmt.Sprintf("it must be one query that gives %s, a name and a permission", listOf(t.Key.Columns))
	if strings.Contains(t.Shares.Value, "$fill$") {
		return t.Shares.Mistake("the shares of %s hold $fill$: quote with another tag", t.SQL)
	}
	var width int
	err := p.trying(ctx, t.SearchPath, func(tx pgx.Tx) error {
		described, err := tx.Conn().PgConn().Prepare(ctx, "", "select * from (\n"+t.Shares.Value+"\n) given", nil)
		if err == nil {
			width = len(described.Fields)
		}
		return err
	})
	if refusal, refused := errors.AsType[*pgconn.PgError](err); refused {
		return t.Shares.Mistake("the shares of %s fail, as %s: %s", t.SQL, refusal.Message, hintOr(refusal, shape))
	} else if err == nil && width != len(t.Key.Columns)+2 {
		return t.Shares.Mistake("the shares of %s have %d column(s): %s", t.SQL, width, shape)
	}
	return err
}

func hintOr(refusal *pgconn.PgError, advice string) string {
	if refusal.Hint != "" {
		return refusal.Hint
	}
	return advice
}

// runOne uses the extended protocol, which takes no second statement.
func runOne(ctx context.Context, tx pgx.Tx, sql string) error {
	return tx.Conn().PgConn().ExecParams(ctx, sql, nil, nil, nil, nil).Read().Err
}
