package tables

import (
	"encoding/json"
	"fmt"

	"rowgate/internal/common/fault"
	"rowgate/internal/db"
	"rowgate/internal/tables/api"
)

func (r *request) notFound() error { return fault.New(fault.NotFound, "no such %s", r.table.names.One) }

// change runs a write to the row with the root field's key. A policy hides the row from a caller
// who may not write it, so when nothing is returned, the row as it is read afterwards says why.
func (s *statement) change(sql, whereKey string, w write) ([]byte, error) {
	answers, err := s.send(func(refusal *db.RefusalError) error { return s.explainWrite(refusal, w) }, s.finish(sql))
	if err != nil || answers[0] != nil {
		return answers[0], err
	}
	if answers, err = s.send(nil, s.finish("select 'found' from "+s.rootRow().from()+whereKey)); err != nil {
		return nil, err
	} else if answers[0] == nil {
		return nil, s.notFound()
	}
	return nil, w.forbidden()
}

func resolveDelete(r *request) ([]byte, error) {
	s := r.statement()
	key, err := s.keyArguments()
	if err != nil {
		return nil, err
	}
	own := s.rootRow()
	whereKey := where(own.hasKey(key)...)
	return s.change("delete from "+own.from()+whereKey+" returning 'true'", whereKey,
		write{table: r.table, doing: deleting, sets: func(*api.Column) bool { return false }})
}

func resolveUpdate(r *request) ([]byte, error) {
	s, changes := r.statement(), r.arguments["input"].(input)
	sets := func(c *api.Column) bool { _, isGiven := changes[c.Field.Text]; return isGiven }
	key, err := s.keyArguments()
	if err != nil {
		return nil, err
	}
	var assignments []string
	for _, c := range r.table.columnsWhere(sets) {
		source := "input." + c.Field.Text
		text, err := encodeColumn(c, changes[c.Field.Text], source)
		if err != nil {
			return nil, err
		}
		assignments = append(assignments, c.SQL+" = "+s.parameter(text, source))
	}
	after, err := r.readBack()
	if err != nil {
		return nil, err
	}

	// An owner who hands a row over may see it no more, and is then answered with what the update returned.
	own, returning := s.rootRow(), &projection{}
	s.isReturning = true
	asReturned, err := s.selectRow(own, returning, r.field.Selections)
	if err != nil {
		return nil, err
	}
	whereKey, returned := where(own.hasKey(key)...), jsonArray([]string{jsonArray(own.texts(own.key)), returning.sql()})+"::text"
	sql := fmt.Sprintf("update %s set %s%s\nreturning %s", own.from(), list(assignments), whereKey, returned)
	if len(assignments) == 0 {
		sql = fmt.Sprintf("select %s from %s%s for no key update", returned, own.from(), whereKey)
	}
	answer, err := s.change(sql, whereKey, write{table: r.table, path: "input", doing: editing, sets: sets})
	if err != nil {
		return nil, err
	}

	parts := split(answer, nil)
	var newKey []*string
	if err := json.Unmarshal(parts[0], &newKey); err != nil {
		return nil, err
	}
	switch rows, err := after.read([][]*string{newKey}); {
	case err != nil:
		return nil, err
	case isNull(rows[0]):
		return s.write(parts[1], returning.writer(asReturned))
	default:
		return after.statement.write(rows[0], after.write)
	}
}
