package tables

import (
	"fmt"
	"slices"

	"github.com/99designs/gqlgen/graphql"

	"rowgate/internal/engine"
)

// A page arrives as its rows, its total, and whether any row is behind its start, and beyond its end.
const emptyPage = "json_build_array('[]'::json, 0, false, false)"

// page is a connection while it is written.
type page struct {
	rows                 []values
	total                []byte
	hasNext, hasPrevious bool
}

// pager is a connection while its SQL is written.
type pager struct {
	*source
	projection
	stretch
	// listed is the list's own order. A page that is taken from the end is read in the opposite one.
	listed     order
	isBackward bool

	wantsRows, wantsTotal, wantsNext, wantsPrevious bool
}

func resolveList(r *request) ([]byte, error) {
	s := r.statement()
	sql, write, err := s.selectPage(s.first(), r.field, nil)
	if err != nil {
		return nil, err
	}
	return s.answer(sql, write)
}

func (s *statement) selectPage(r *row, field graphql.CollectedField, joined []string) (string, valueWriter, error) {
	arguments, p := field.ArgumentMap(s.op.Variables), &pager{}
	var err error
	if p.source, err = s.source(r, arguments["filter"], joined); err == nil {
		err = p.readArguments(arguments)
	}
	if err != nil {
		return "", nil, err
	}
	connection, err := objectOf(s, r.names.Connection, field.Selections, p.selectField)
	if err != nil {
		return "", nil, err
	}
	return p.sql(), func(w *writer, value []byte) bool { return connection.write(w, p.read(value)) }, nil
}

func (p *pager) readArguments(arguments input) (err error) {
	first, last := arguments["first"], arguments["last"]
	if first != nil && last != nil {
		return bad("give first or last, not both")
	}
	if p.listed, err = p.row.order(arguments["orderBy"]); err != nil {
		return err
	}
	if p.from, err = p.position(p.row.table, p.listed, "after", arguments["after"]); err != nil {
		return err
	}
	if p.until, err = p.position(p.row.table, p.listed, "before", arguments["before"]); err != nil {
		return err
	}

	sizeArgument := "first"
	p.order, p.isBackward = p.listed, last != nil || first == nil && p.from == nil && p.until != nil
	if p.isBackward {
		sizeArgument, p.order, p.from, p.until = "last", p.listed.reversed(), p.until, p.from
	}
	var size *int
	if given, isGiven := arguments[sizeArgument].(int64); isGiven {
		size = new(int(given))
	}
	p.size, err = engine.PageSize(sizeArgument, size)
	return err
}

func eachRow(o object[values]) func(*writer, *page) bool {
	return func(w *writer, of *page) bool {
		return w.each(len(of.rows), func(i int) bool { return o.write(w, of.rows[i]) })
	}
}

func (p *pager) selectField(field graphql.CollectedField) (func(*writer, *page) bool, error) {
	switch field.Name {
	case "nodes":
		p.wantsRows = true
		node, err := p.selectRow(p.row, &p.projection, field.Selections)
		return eachRow(node), err
	case "edges":
		p.wantsRows = true
		edge, err := objectOf(p.statement, p.row.names.Edge, field.Selections, p.selectEdgeField)
		return eachRow(edge), err
	case "pageInfo":
		info, err := objectOf(p.statement, "PageInfo", field.Selections, p.selectInfoField)
		return info.write, err
	default:
		p.wantsTotal = true
		return func(w *writer, of *page) bool { return w.text(string(of.total)) }, nil
	}
}

func (p *pager) selectEdgeField(field graphql.CollectedField) (func(*writer, values) bool, error) {
	if field.Name == "cursor" {
		return p.listed.selectCursor(p.row, &p.projection), nil
	}
	node, err := p.selectRow(p.row, &p.projection, field.Selections)
	return node.write, err
}

func (p *pager) selectInfoField(field graphql.CollectedField) (func(*writer, *page) bool, error) {
	switch field.Name {
	case "hasNextPage":
		p.wantsNext = true
		return func(w *writer, of *page) bool { return w.text(fmt.Sprint(of.hasNext)) }, nil
	case "hasPreviousPage":
		p.wantsPrevious = true
		return func(w *writer, of *page) bool { return w.text(fmt.Sprint(of.hasPrevious)) }, nil
	}
	p.wantsRows = true
	cursor := p.listed.selectCursor(p.row, &p.projection)
	return func(w *writer, of *page) bool {
		if len(of.rows) == 0 {
			return false
		} else if field.Name == "startCursor" {
			return cursor(w, of.rows[0])
		}
		return cursor(w, of.rows[len(of.rows)-1])
	}, nil
}

func (p *pager) sql() string {
	wantsMore, wantsBehind := p.wantsNext, p.wantsPrevious
	if p.isBackward {
		wantsMore, wantsBehind = wantsBehind, wantsMore
	}
	parts := []string{"null", "null", "null", "null"}
	if part := p.stretch; p.wantsRows || wantsMore {
		if wantsMore {
			part.size++
		}
		rows := p.first(part)
		parts[0] = fmt.Sprintf("array(select %s from (\n%s) %s%s limit %d)", p.projection.sql(), rows, p.row.alias, p.order.sql(p.row), part.size)
	}
	if p.wantsTotal {
		parts[1] = "\n" + p.count()
	}
	if wantsBehind && p.from != nil {
		parts[2] = "\nexists (" + p.first(stretch{order: p.order.reversed(), from: p.from, isInclusive: true, size: 1}) + ")"
	}
	if wantsMore && p.until != nil {
		parts[3] = "\nexists (" + p.first(stretch{order: p.order, from: p.until, isInclusive: true, size: 1}) + ")"
	}
	return jsonArray(parts)
}

func (p *pager) read(value []byte) *page {
	parts := split(value, make(values, 0, 4))
	found, rows := &page{total: parts[1], hasPrevious: parts[2][0] == 't', hasNext: parts[3][0] == 't'}, split(parts[0], nil)
	if len(rows) > p.size {
		rows, found.hasNext = rows[:p.size], true
	}
	found.rows = make([]values, len(rows))
	for i, each := range rows {
		found.rows[i] = p.split(each)
	}
	if p.isBackward {
		slices.Reverse(found.rows)
		found.hasNext, found.hasPrevious = found.hasPrevious, found.hasNext
	}
	return found
}
