package audit

import (
	"context"
	_ "embed"
	"fmt"
	"slices"
	"strings"

	"github.com/jackc/pgx/v5"

	"rowgate/internal/protect/catalog"
	"rowgate/internal/protect/compile"
)

//go:embed queries/bound_logins.sql
var boundLoginsSQL string

// Warning is something that `protect` leaves to the operator.
type Warning struct {
	Problem, Cure string
	// IsFault is set when it is sure to fail requests, or to let one in SQL past the rules.
	IsFault bool
}

// warner gathers warnings. One that many tables earn alike is given once, with all their names.
type warner struct {
	tx       pgx.Tx
	plan     *compile.Plan
	warnings []Warning
	kinds    []Warning
	subjects map[Warning][]string
}

func (w *warner) warn(problem, cure string) {
	w.warnings = append(w.warnings, Warning{Problem: problem, Cure: cure})
}

func (w *warner) gather(problem, cure, subject string) {
	kind := Warning{Problem: problem, Cure: cure}
	if w.subjects[kind] == nil {
		w.kinds = append(w.kinds, kind)
	}
	w.subjects[kind] = append(w.subjects[kind], subject)
}

// Warnings lists what a plan leaves to the operator, before or after it is carried out.
func Warnings(ctx context.Context, tx pgx.Tx, plan *compile.Plan, beforehand bool) ([]Warning, error) {
	w := &warner{tx: tx, plan: plan, subjects: map[Warning][]string{}}
	if err := w.warnOfWaysAround(ctx, beforehand); err != nil {
		return nil, err
	}
	if err := w.warnOfLogins(ctx); err != nil {
		return nil, err
	}
	for _, t := range w.plan.Tables {
		w.warnOfKeys(t)
		if !t.IsLookup() {
			w.warnOfWrites(t)
			w.warnOfCascades(t)
		}
	}
	for _, kind := range w.kinds {
		w.warn(kind.Problem+": "+strings.Join(w.subjects[kind], "; "), kind.Cure)
	}
	return w.warnings, nil
}

func (w *warner) warnOfWaysAround(ctx context.Context, beforehand bool) (err error) {
	if !beforehand {
		w.warnings, err = FindWaysAround(ctx, w.tx)
		return err
	}
	listed := []string{"(null, false)"}
	for _, t := range w.plan.Tables {
		listed = append(listed, fmt.Sprintf("(%d::oid, %t)", t.OID, t.MayHold()))
	}
	found, err := waysAround(ctx, w.tx, `select oid::regclass as relation, '[]'::jsonb as hidden, '[]'::jsonb as readonly, may_hold
		from (values `+strings.Join(listed, ", ")+`) listed (oid, may_hold) where oid::oid is not null`)
	// A run closes these itself.
	w.warnings = slices.DeleteFunc(found, func(way Warning) bool { return strings.HasSuffix(way.Cure, "(or run `gateway protect` again)") })
	return err
}

func (w *warner) warnOfLogins(ctx context.Context) error {
	var secured []uint32
	for _, t := range w.plan.Tables {
		if t.WasOpen() {
			secured = append(secured, t.OID)
		}
	}
	var login string
	var tables []string
	rows, _ := w.tx.Query(ctx, boundLoginsSQL, secured)
	_, err := pgx.ForEachRow(rows, []any{&login, &tables}, func() error {
		w.warn(fmt.Sprintf("row security binds the login %s on %s. It reads and writes as before, but Postgres refuses it COPY FROM and pg_dump, and leaves keys out of its errors",
			login, strings.Join(tables, ", ")), fmt.Sprintf("if it needs those, have a superuser run: ALTER ROLE %s BYPASSRLS;", login))
		return nil
	})
	return err
}

func (w *warner) warnOfKeys(t *compile.Table) {
	if t.Key == nil {
		w.gather("a table without a primary key is protected, and left out of the API", "add a primary key", t.SQL)
	} else if !t.Key.IsLeakproof() {
		w.gather("under row security, Postgres finds no row by index for a key of this type, so a request's look-up reads the table",
			"use a key of an integer, text or uuid type", fmt.Sprintf("%s (%s)", t.SQL, t.Key.Parameters()))
	}
	if t.Parent != nil && !t.Parent.IsIndexed() {
		columns := fmt.Sprintf("%s (%s)", t.SQL, catalog.ListOf(t.Parent.Columns.Columns))
		w.warn("no index starts with "+columns+", so finding a parent's rows reads the table", "CREATE INDEX ON "+columns+";")
	}
	for _, name := range t.TemporalKeys {
		w.gather("a foreign key with a PERIOD refers to no single row, so the API has no field for it", "filter by its columns", name+" of "+t.SQL)
	}
	if t.Owner != nil && t.Parent != nil && !slices.ContainsFunc(t.Parent.Columns.Columns, func(c *catalog.Column) bool { return !c.NotNull }) {
		w.gather("`owner` gives only rows at the top, and every row here has a parent. It gives nothing, and keeps writers from changing what it reads",
			"remove it; access by a column of a row beneath a parent is for `grant`, not `owner`", t.SQL)
	}
}

func (w *warner) warnOfWrites(t *compile.Table) {
	for _, part := range t.Parts() {
		for _, own := range part.Triggers {
			if own.RunsAsCaller && !own.IsRowgates {
				w.warn(fmt.Sprintf("the trigger %s on %s runs as the caller, so a request fails if it uses a table that is not listed", own.Name, part.SQL),
					fmt.Sprintf("if it does, run: ALTER FUNCTION %s SECURITY DEFINER SET search_path = %s;", own.Function, t.SearchPath))
			}
		}
	}
	if t.TakesInserts() && len(t.Insertable()) == 0 {
		w.gather("requests cannot insert, as they may write no column", "leave one out of readonly, or say `create: false`", t.SQL)
	}
	for _, c := range t.Columns {
		if t.TakesInserts() && c.NotNull && !c.HasDefault && !t.IsWritable(c) {
			w.gather("requests cannot insert, unless a trigger fills a column that they may not write and that has no default",
				"give it a default, such as rowgate.caller_subject() for an owner", t.SQL+" ("+c.SQL+")")
		}
	}
	for _, unique := range t.Indexes {
		columns := t.Numbered(unique.Columns)
		withinParent := t.Parent != nil && !slices.ContainsFunc(t.Parent.Columns.Columns, func(c *catalog.Column) bool { return !slices.Contains(columns, c) })
		chosen := len(columns) < len(unique.Columns) || slices.ContainsFunc(columns, t.IsWritable)
		if unique.IsUnique && chosen && !withinParent {
			subject := t.SQL + " (" + catalog.ListOf(columns) + ")"
			if len(columns) < len(unique.Columns) {
				subject = t.SQL + " (the index " + unique.Name + ")"
			}
			w.gather("a caller chooses a value that is unique across the table, and so can learn that a hidden row has it",
				"list it under readonly if it has a default, or make it unique within the parent", subject)
		}
	}
}

func (w *warner) warnOfCascades(t *compile.Table) {
	for _, other := range w.plan.Catalog {
		if w.plan.ByOID(other.OID) == nil && slices.ContainsFunc(other.ForeignKeys, func(k catalog.ForeignKey) bool { return k.Target == t.OID && k.HasAction() }) {
			w.gather("a foreign key's action lets a request change a table that is not listed",
				"if it should not, list that table or make the key RESTRICT", other.SQL+", from "+t.SQL)
		}
	}
}
