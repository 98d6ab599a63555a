package tables

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"rowgate/internal/common/fault"
	"rowgate/internal/db"
	"rowgate/internal/engine"
	"rowgate/internal/tables/api"
)

// maxScans bounds the tables that one statement reads, since Postgres plans each with its policies.
const maxScans = 100

// statement is SQL while it is put together. Names come only from what `gateway protect` stored, and values only as parameters.
type statement struct {
	*request
	parameters []parameter
	with       []string
	scans      int
	conditions int
	sharings   []*sharingSelection
	// isReturning is set for the RETURNING of a row that may be out of the caller's sight afterwards. It reads no other row.
	isReturning bool
}

// parameter is a value as Postgres reads it, and the argument that it came from.
type parameter struct {
	text   *string
	source string
}

// No name can hold this mark, which stands around a parameter's place until those in use are numbered.
const parameterMark = "\x00"

func (r *request) statement() *statement { return &statement{request: r} }

func (s *statement) parameter(text *string, source string) string {
	s.parameters = append(s.parameters, parameter{text, source})
	return parameterMark + strconv.Itoa(len(s.parameters)-1) + parameterMark
}

// query is a finished statement, with the argument that each parameter came from.
type query struct {
	db.Query
	sources []string
}

func (s *statement) finish(sql string) (q query) {
	var text strings.Builder
	numbers := make([]int, len(s.parameters))
	for i, part := range strings.Split(sql, parameterMark) {
		if i%2 == 0 {
			text.WriteString(part)
			continue
		}
		place, _ := strconv.Atoi(part) // We wrote it.
		if numbers[place] == 0 {
			q.Args, q.sources = append(q.Args, s.parameters[place].text), append(q.sources, s.parameters[place].source)
			numbers[place] = len(q.Args)
		}
		text.WriteString("$" + strconv.Itoa(numbers[place]))
	}
	q.SQL = text.String() + s.schema.versionComment
	return q
}

// reading finishes a statement that reads the value of a JSON expression.
func (s *statement) reading(json string) query {
	with := ""
	if len(s.with) > 0 {
		with = "with " + strings.Join(s.with, ",\n  ") + "\n"
	}
	return s.finish(db.InPieces(with, json))
}

// send runs the queries in one round trip.
func (r *request) send(explain func(*db.RefusalError) error, queries ...query) ([][]byte, error) {
	plain := make([]db.Query, len(queries))
	for i, q := range queries {
		plain[i] = q.Query
	}
	return engine.Tx(r.ctx).Answers(r.ctx, func(refusal *db.RefusalError) error { return r.explain(refusal, queries, explain) }, plain...)
}

// answer runs a statement that reads, and writes its value.
func (s *statement) answer(json string, write valueWriter) ([]byte, error) {
	answers, err := s.send(nil, s.reading(json))
	if err != nil {
		return nil, err
	}
	return s.write(answers[0], write)
}

// row is a table under an alias. It notes which of its columns are used.
type row struct {
	*table
	alias string
	used  []string
	// hasUnestimatedFilter is set when it is filtered in a way whose matches Postgres cannot estimate.
	hasUnestimatedFilter bool
}

func (s *statement) scan(t *table) (*row, error) {
	if s.scans++; s.scans > maxScans {
		return nil, fault.New(fault.LimitExceeded, "a root field has more relations, with those in its filters, than the limit of %d", maxScans)
	}
	return &row{table: t, alias: "r" + strconv.Itoa(s.scans)}, nil
}

// rootRow is the scan of the root field's own table.
func (s *statement) rootRow() *row {
	s.scans = 1
	return &row{table: s.table, alias: "r1"}
}

func (r *row) from() string { return r.SQL + " " + r.alias }

func (r *row) column(c *api.Column) string {
	name := r.alias + "." + c.SQL
	if !slices.Contains(r.used, name) {
		r.used = append(r.used, name)
	}
	return name
}

// compared is a column as its operators take it.
func (r *row) compared(c *api.Column) string {
	switch name, t := r.column(c), c.Type; {
	case t.Kind == api.JSON && t.IsList:
		return name + "::jsonb[]"
	case t.Kind == api.JSON:
		return name + "::jsonb"
	case t.Operators == "" && t.IsList:
		return name + "::text[]"
	case t.Operators == "":
		return name + "::text"
	case t.Kind == api.Enumerated && t.IsDomain && !t.IsList:
		// An enum's operators do not take its domains. This gives the enum without naming it.
		return "coalesce(" + name + ", null)"
	default:
		return name
	}
}

func (r *row) compare(c *api.Column, operator, operand string) string {
	if schema := c.Type.Operators; schema != "" && schema != "pg_catalog" && !c.Type.IsList {
		operator = fmt.Sprintf("operator(%s.%s)", schema, operator)
	}
	return r.compared(c) + " " + operator + " " + operand
}

// texts gives columns as Postgres prints them, and so reads them again.
func (r *row) texts(columns []*api.Column) (list []string) {
	for _, c := range columns {
		list = append(list, r.column(c)+"::text")
	}
	return list
}

// hasKey says that the row has the key which these parameters hold.
func (r *row) hasKey(parameters []string) (conditions []string) {
	for i, c := range r.key {
		conditions = append(conditions, r.compare(c, "=", widened(parameters[i], c.Type)))
	}
	return conditions
}

// widened lets any Int be compared with a smallint.
func widened(parameter string, t api.Type) string {
	if t.Kind == api.Int && !t.IsList {
		return parameter + "::integer"
	}
	return parameter
}

// keyArguments reads the root field's key.
func (s *statement) keyArguments() (parameters []string, err error) {
	for _, c := range s.table.key {
		text, err := encode(c.Type, s.arguments[c.Field.Text], c.Field.Text)
		if err != nil {
			return nil, err
		}
		parameters = append(parameters, s.parameter(text, c.Field.Text))
	}
	return parameters, nil
}

func where(conditions ...string) string {
	if len(conditions) == 0 {
		return ""
	}
	return " where " + strings.Join(conditions, " and ")
}

func list(terms []string) string { return strings.Join(terms, ", ") }
