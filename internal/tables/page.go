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

// pageQuery is a connection while its SQL is written.
type pageQuery struct {
	*source
	projection
	engine.Page[position]
	// listed is the list's own order. A page that is taken from the end is read in the opposite one.
	listed order

	wantsRows, wantsTotal, wantsNext, wantsPrevious bool
}

func resolveList(r *request) ([]byte, error) {
	s := r.statement()
	sql, write, err := s.selectPage(s.rootRow(), r.field, nil)
	if err != nil {
		return nil, err
	}
	return s.answer(sql, write)
}

func (s *statement) selectPage(r *row, field graphql.CollectedField, joined []string) (string, valueWriter, error) {
	arguments, p := field.ArgumentMap(s.op.Variables), &pageQuery{}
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

func (p *pageQuery) readArguments(arguments input) (err error) {
	if p.listed, err = p.row.order(arguments["orderBy"]); err != nil {
		return err
	}
	size := func(name string) *int {
		if given, isGiven := arguments[name].(int64); isGiven {
			return new(int(given))
		}
		return nil
	}
	cursor := func(name string) *string {
		if given, isGiven := arguments[name].(string); isGiven {
			return &given
		}
		return nil
	}
	p.Page, err = engine.ReadPage(engine.PageArguments{First: size("first"), Last: size("last"), After: cursor("after"), Before: cursor("before")}, p.position)
	return err
}

func eachRow(o object[values]) func(*writer, *page) bool {
	return func(w *writer, of *page) bool {
		return w.each(len(of.rows), func(i int) bool { return o.write(w, of.rows[i]) })
	}
}

func (p *pageQuery) selectField(field graphql.CollectedField) (func(*writer, *page) bool, error) {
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
	case "totalCount":
		p.wantsTotal = true
		return func(w *writer, of *page) bool { return w.text(string(of.total)) }, nil
	}
	return nil, unresolved(field)
}

func (p *pageQuery) selectEdgeField(field graphql.CollectedField) (rowWriter, error) {
	switch field.Name {
	case "cursor":
		return p.listed.selectCursor(p.row, &p.projection), nil
	case "node":
		node, err := p.selectRow(p.row, &p.projection, field.Selections)
		return node.write, err
	}
	return nil, unresolved(field)
}

func (p *pageQuery) selectInfoField(field graphql.CollectedField) (func(*writer, *page) bool, error) {
	switch field.Name {
	case "hasNextPage":
		p.wantsNext = true
		return func(w *writer, of *page) bool { return w.text(fmt.Sprint(of.hasNext)) }, nil
	case "hasPreviousPage":
		p.wantsPrevious = true
		return func(w *writer, of *page) bool { return w.text(fmt.Sprint(of.hasPrevious)) }, nil
	case "startCursor":
		p.wantsRows = true
		cursor := p.listed.selectCursor(p.row, &p.projection)
		return func(w *writer, of *page) bool { return len(of.rows) > 0 && cursor(w, of.rows[0]) }, nil
	case "endCursor":
		p.wantsRows = true
		cursor := p.listed.selectCursor(p.row, &p.projection)
		return func(w *writer, of *page) bool { return len(of.rows) > 0 && cursor(w, of.rows[len(of.rows)-1]) }, nil
	}
	return nil, unresolved(field)
}

func (p *pageQuery) sql() string {
	wantsMore, wantsBehind := p.Orient(p.wantsNext, p.wantsPrevious)
	order := p.listed
	if p.IsBackward {
		order = order.reversed()
	}
	parts := []string{"null", "null", "null", "null"}
	if part := (rowRange{order: order, from: p.From, until: p.Until, size: p.Size}); p.wantsRows || wantsMore {
		if wantsMore {
			part.size++
		}
		rows := p.firstRows(part)
		parts[0] = fmt.Sprintf("array(select %s from (\n%s) %s%s limit %d)", p.projection.sql(), rows, p.row.alias, order.sql(p.row), part.size)
	}
	if p.wantsTotal {
		parts[1] = "\n" + p.count()
	}
	if wantsBehind && p.From != nil {
		parts[2] = "\nexists (" + p.firstRows(rowRange{order: order.reversed(), from: p.From, isInclusive: true, size: 1}) + ")"
	}
	if wantsMore && p.Until != nil {
		parts[3] = "\nexists (" + p.firstRows(rowRange{order: order, from: p.Until, isInclusive: true, size: 1}) + ")"
	}
	return jsonArray(parts)
}

func (p *pageQuery) read(value []byte) *page {
	parts := split(value, make(values, 0, 4))
	found, rows := &page{total: parts[1], hasPrevious: parts[2][0] == 't', hasNext: parts[3][0] == 't'}, split(parts[0], nil)
	if len(rows) > p.Size {
		rows, found.hasNext = rows[:p.Size], true
	}
	found.rows = make([]values, len(rows))
	for i, each := range rows {
		found.rows[i] = p.split(each)
	}
	if p.IsBackward {
		slices.Reverse(found.rows)
	}
	found.hasNext, found.hasPrevious = p.Orient(found.hasNext, found.hasPrevious)
	return found
}
