package protect

import (
	"context"
	_ "embed"
	"encoding/json"
	"fmt"
	"slices"
	"strings"

	"github.com/jackc/pgx/v5"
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

func (p *plan) warnings(ctx context.Context, beforehand bool) ([]Warning, error) {
	w := &warner{subjects: map[Warning][]string{}}
	if err := p.warnOfWaysAround(ctx, w, beforehand); err != nil {
		return nil, err
	}
	if err := p.warnOfLogins(ctx, w); err != nil {
		return nil, err
	}
	for _, t := range p.tables {
		t.warnOfKeys(w)
		if !t.IsLookup() {
			t.warnOfWrites(w)
			p.warnOfCascades(w, t)
		}
	}
	for _, kind := range w.kinds {
		w.warn(kind.Problem+": "+strings.Join(w.subjects[kind], "; "), kind.Cure)
	}
	return w.warnings, nil
}

func (p *plan) warnOfWaysAround(ctx context.Context, w *warner, beforehand bool) (err error) {
	if !beforehand {
		w.warnings, err = FindWaysAround(ctx, p.tx)
		return err
	}
	listed, _ := json.Marshal(p.oids()) // Numbers always encode.
	found, err := waysAround(ctx, p.tx, `select oid::oid::regclass as relation, '[]'::jsonb as hidden, '[]'::jsonb as readonly
		from json_array_elements_text(`+literal(string(listed))+`) oid`)
	// A run closes these itself.
	w.warnings = slices.DeleteFunc(found, func(way Warning) bool { return strings.HasSuffix(way.Cure, "(or run `gateway protect` again)") })
	return err
}

func (p *plan) warnOfLogins(ctx context.Context, w *warner) error {
	var secured []uint32
	for _, t := range p.tables {
		if t.WasOpen() {
			secured = append(secured, t.OID)
		}
	}
	var login string
	var tables []string
	rows, _ := p.tx.Query(ctx, boundLoginsSQL, secured)
	_, err := pgx.ForEachRow(rows, []any{&login, &tables}, func() error {
		w.warn(fmt.Sprintf("row security binds the login %s on %s. It reads and writes as before, but Postgres refuses it COPY FROM and pg_dump, and leaves keys out of its errors",
			login, strings.Join(tables, ", ")), fmt.Sprintf("if it needs those, have a superuser run: ALTER ROLE %s BYPASSRLS;", login))
		return nil
	})
	return err
}

func (t *table) warnOfKeys(w *warner) {
	if t.Key == nil {
		w.gather("a table without a primary key is protected, and left out of the API", "add a primary key", t.SQL)
	} else if slices.ContainsFunc(t.Key.equals, func(e equality) bool { return !e.IsLeakproof }) {
		w.gather("under row security, Postgres finds no row by index for a key of this type, so a request's look-up reads the table",
			"use a key of an integer, text or uuid type", fmt.Sprintf("%s (%s)", t.SQL, t.Key.Parameters()))
	}
	if t.Parent != nil && !t.hasIndexOn(t.Parent.Columns.Columns) {
		columns := fmt.Sprintf("%s (%s)", t.SQL, listOf(t.Parent.Columns.Columns))
		w.warn("no index starts with "+columns+", so finding a parent's rows reads the table", "CREATE INDEX ON "+columns+";")
	}
}

func (t *table) warnOfWrites(w *warner) {
	for _, part := range append([]*relation{t.relation}, t.partitions...) {
		for _, own := range part.Triggers {
			if own.RunsAsCaller && !own.IsRowgates {
				w.warn(fmt.Sprintf("the trigger %s on %s runs as the caller, so a request fails if it uses a table that is not listed", own.Name, part.SQL),
					fmt.Sprintf("if it does, run: ALTER FUNCTION %s SECURITY DEFINER SET search_path = %s;", own.Function, t.SearchPath))
			}
		}
	}
	if t.takesInserts() && len(t.insertable()) == 0 {
		w.gather("requests cannot insert, as they may write no column", "leave one out of readonly, or say `create: false`", t.SQL)
	}
	for _, c := range t.Columns {
		if t.takesInserts() && c.NotNull && !c.HasDefault && !t.isWritable(c) {
			w.gather("requests cannot insert, unless a trigger fills a column that they may not write and that has no default",
				"give it a default, such as rowgate.caller_subject() for an owner", t.SQL+" ("+c.SQL+")")
		}
	}
	for _, unique := range t.Indexes {
		columns := t.numbered(unique.Columns)
		withinParent := t.Parent != nil && len(without(namesOf(t.Parent.Columns.Columns), namesOf(columns))) == 0
		chosen := len(columns) < len(unique.Columns) || slices.ContainsFunc(columns, t.isWritable)
		if unique.IsUnique && chosen && !withinParent {
			subject := t.SQL + " (" + listOf(columns) + ")"
			if len(columns) < len(unique.Columns) {
				subject = t.SQL + " (the index " + unique.Name + ")"
			}
			w.gather("a caller chooses a value that is unique across the table, and so can learn that a hidden row has it",
				"list it under readonly if it has a default, or make it unique within the parent", subject)
		}
	}
}

func (p *plan) warnOfCascades(w *warner, t *table) {
	for _, other := range p.catalog {
		if p.byOID(other.OID) == nil && slices.ContainsFunc(other.ForeignKeys, func(k foreignKey) bool { return k.Target == t.OID && k.hasAction() }) {
			w.gather("a foreign key's action lets a request change a table that is not listed",
				"if it should not, list that table or make the key RESTRICT", other.SQL+", from "+t.SQL)
		}
	}
}
