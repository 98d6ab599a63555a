package tables

import (
	"bytes"
	"encoding/json"
	"fmt"
	"slices"

	"rowgate/internal/common/fault"
	"rowgate/internal/db"
	"rowgate/internal/engine"
	"rowgate/internal/tables/api"
)

// maxNewRows bounds what one mutation creates, nested rows included.
const maxNewRows = 10_000

var errDiscarded = fault.New(fault.Conflict, "one of the table's own triggers or policies kept the row from being stored, or from being seen")

// newRow is a row to insert.
type newRow struct {
	*table
	input input
	path  string
	// inherited has the values by which a nested row refers to the one that it came with.
	inherited map[*api.Column]*string
}

// returned lists the columns that are needed once the row is stored: its key, and what its nested rows refer to.
func (n newRow) returned() []*api.Column {
	columns := slices.Clone(n.key)
	for _, rel := range n.relations {
		for _, pair := range rel.Pairs {
			if c := n.Column(pair.Own); rel.Nests && n.input[rel.Field.Text] != nil && !slices.Contains(columns, c) {
				columns = append(columns, c)
			}
		}
	}
	return columns
}

func (r *request) insertion(n newRow, isUpsert bool) (query, error) {
	s, own := r.statement(), &row{table: n.table, alias: "r1"}
	var columns, parameters, assignments []string
	for _, c := range n.columnsWhere(isWritable) {
		source := n.path + "." + c.Field.Text
		text, isInherited := n.inherited[c]
		given, isGiven := n.input[c.Field.Text]
		switch {
		case isGiven && isInherited:
			return query{}, badInput("%s comes from the row that this one is nested in: leave it out", source)
		case isGiven:
			var err error
			if text, err = encodeColumn(c, given, source); err != nil {
				return query{}, err
			}
		case !isInherited && !c.IsRequired:
			continue
		}
		if text == nil && c.IsRequired {
			// For a row without its parent, Postgres would speak first of the policy.
			return query{}, badInput("%s needs a value that is not null", source)
		}
		columns, parameters = append(columns, c.SQL), append(parameters, s.parameter(text, source))
		assignments = append(assignments, c.SQL+" = excluded."+c.SQL)
	}

	sql := fmt.Sprintf("insert into %s as %s default values", n.SQL, own.alias)
	if len(columns) > 0 {
		sql = fmt.Sprintf("insert into %s as %s (%s) values (%s)", n.SQL, own.alias, list(columns), list(parameters))
	}
	if isUpsert && len(columns) > 0 {
		var key []string
		for _, c := range n.key {
			key = append(key, c.SQL)
		}
		sql += fmt.Sprintf("\non conflict (%s) do update set %s", list(key), list(assignments))
	}
	return s.finish(sql + "\nreturning " + jsonArray(own.texts(n.returned())) + "::text"), nil
}

// nested lists the rows that came with one, given what its insertion returned.
func (n newRow) nested(stored []*string) (rows []newRow, err error) {
	for _, rel := range n.relations {
		path := n.path + "." + rel.Field.Text
		entries, _ := n.input[rel.Field.Text].([]any)
		if err := engine.CheckBatchSize(path, len(entries)); err != nil {
			return nil, err
		} else if len(entries) == 0 {
			continue
		}
		inherited := map[*api.Column]*string{}
		for _, pair := range rel.Pairs {
			value := stored[slices.Index(n.returned(), n.Column(pair.Own))]
			if inherited[rel.target.Column(pair.Theirs)] = value; value == nil {
				return nil, badInput("%s needs %s.%s, which those rows refer to", path, n.path, n.Column(pair.Own).Field)
			}
		}
		for i, entry := range entries {
			rows = append(rows, newRow{rel.target, entry.(input), fmt.Sprintf("%s[%d]", path, i), inherited})
		}
	}
	return rows, nil
}

// insert stores rows in one round trip, and then the rows that are nested in them. It returns their keys.
func (r *request) insert(rows []newRow, isUpsert bool, room int) (keys [][]*string, err error) {
	if len(rows) > room {
		return nil, fault.New(fault.LimitExceeded, "the mutation creates more rows than the limit of %d", maxNewRows)
	} else if len(rows) == 0 {
		return nil, nil
	}
	queries := make([]query, len(rows))
	for i, n := range rows {
		if queries[i], err = r.insertion(n, isUpsert); err != nil {
			return nil, err
		}
	}
	answers, err := r.send(func(refusal *db.RefusalError) error {
		n := rows[max(refusal.Query, 0)]
		return r.explainWrite(refusal, write{table: n.table, path: n.path, doing: creating, sets: func(*api.Column) bool { return true }})
	}, queries...)
	if err != nil {
		return nil, err
	}

	var inside []newRow
	for i, n := range rows {
		var stored []*string
		if json.Unmarshal(answers[i], &stored) != nil {
			return nil, errDiscarded
		}
		nested, err := n.nested(stored)
		if err != nil {
			return nil, err
		}
		keys, inside = append(keys, stored[:len(n.key)]), append(inside, nested...)
	}
	_, err = r.insert(inside, false, room-len(rows))
	return keys, err
}

// readBack is how a mutation reads its rows afterwards, when all triggers have run.
type readBack struct {
	*statement
	sql   string
	write valueWriter
}

func (r *request) readBack() (*readBack, error) {
	s := r.statement()
	own, key := s.rootRow(), make([]string, len(r.table.key))
	for i := range key {
		key[i] = s.parameter(nil, "the key")
	}
	sql, write, err := s.selectOne(own, r.field.Selections, own.hasKey(key))
	return &readBack{s, sql, write}, err
}

// read gives nil for a row that the caller does not see.
func (a *readBack) read(keys [][]*string) ([][]byte, error) {
	queries := make([]query, len(keys))
	for i, key := range keys {
		for place, text := range key {
			a.parameters[place].text = text
		}
		queries[i] = a.reading(a.sql)
	}
	return a.send(nil, queries...)
}

func (r *request) create(rows []newRow, isUpsert, asList bool) ([]byte, error) {
	after, err := r.readBack()
	if err != nil {
		return nil, err
	}
	keys, err := r.insert(rows, isUpsert, maxNewRows)
	if err != nil {
		return nil, err
	}
	created, err := after.read(keys)
	switch {
	case err != nil:
		return nil, err
	case slices.ContainsFunc(created, isNull):
		return nil, errDiscarded
	case !asList:
		return after.statement.write(created[0], after.write)
	}
	all := slices.Concat([]byte("["), bytes.Join(created, []byte(",")), []byte("]"))
	return after.statement.write(all, func(w *writer, array []byte) bool { return w.list(array, true, after.write) })
}

func (r *request) inputRows() []newRow {
	given, _ := r.arguments["input"].(input)
	return []newRow{{table: r.table, input: given, path: "input"}}
}

func resolveCreate(r *request) ([]byte, error) { return r.create(r.inputRows(), false, false) }
func resolveUpsert(r *request) ([]byte, error) { return r.create(r.inputRows(), true, false) }

func resolveCreateMany(r *request) ([]byte, error) {
	entries, _ := r.arguments["inputs"].([]any)
	if err := engine.CheckBatchSize("inputs", len(entries)); err != nil {
		return nil, err
	}
	rows := make([]newRow, len(entries))
	for i, entry := range entries {
		rows[i] = newRow{table: r.table, input: entry.(input), path: fmt.Sprintf("inputs[%d]", i)}
	}
	return r.create(rows, false, true)
}
