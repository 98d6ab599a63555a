package compile

import (
	"fmt"
	"slices"
	"strings"

	"rowgate/internal/protect/catalog"
)

func (t *Table) isReadable(c *catalog.Column) bool { return !slices.Contains(t.hidden, c) }

func (t *Table) IsWritable(c *catalog.Column) bool {
	return !t.IsLookup() && t.isReadable(c) && !slices.Contains(t.readonly, c) && !c.IsComputed()
}

func (t *Table) TakesInserts() bool { return !t.IsLookup() && (!t.NoCreate || t.Parent != nil) }

// Insertable is the writable columns. Postgres asks for the privilege on some column even to insert only defaults, so a computed one may stand in.
func (t *Table) Insertable() []*catalog.Column {
	if writable := t.ColumnsWhere(t.IsWritable); len(writable) > 0 {
		return writable
	}
	computed := t.ColumnsWhere(func(c *catalog.Column) bool {
		return c.IsComputed() && t.isReadable(c) && !slices.Contains(t.readonly, c)
	})
	return computed[:min(len(computed), 1)]
}

// privileges lists what rowgate_app is to have, as relation.Grants does. Only SELECT covers a column that is added later.
func (t *Table) privileges() (list []string) {
	insertable := t.Insertable()
	if len(t.hidden) == 0 {
		list = append(list, "SELECT")
	}
	if !t.IsLookup() {
		list = append(list, "DELETE")
	}
	for _, c := range t.Columns {
		if len(t.hidden) > 0 && t.isReadable(c) {
			list = append(list, "SELECT ("+c.SQL+")")
		}
		if t.IsWritable(c) {
			list = append(list, "UPDATE ("+c.SQL+")")
		}
		if t.TakesInserts() && slices.Contains(insertable, c) {
			list = append(list, "INSERT ("+c.SQL+")")
		}
	}
	slices.Sort(list)
	return list
}

// sequences lists those that the defaults of an insert draw from.
func (t *Table) sequences() (list []string) {
	for _, c := range t.Columns {
		if t.TakesInserts() {
			list = append(list, c.Sequences...)
		}
	}
	slices.Sort(list)
	return slices.Compact(list)
}

func (t *Table) schemas() []string { return []string{strings.TrimSuffix(t.SQL, "."+t.Bare)} }

// Uses is sequences and schemas, which rowgate_app needs beside the tables themselves.
type Uses struct{ Sequences, Schemas []string }

// Needs lists what requests must be able to use.
func (p *Plan) Needs() (needed Uses) {
	for _, t := range p.Tables {
		needed.Sequences, needed.Schemas = append(needed.Sequences, t.sequences()...), append(needed.Schemas, t.schemas()...)
	}
	return needed
}

// lentTo lists what `protect` has granted for some tables, and so may take back.
func lentTo(records []*catalog.Record) (all Uses) {
	for _, r := range records {
		all.Sequences, all.Schemas = append(all.Sequences, r.Sequences...), append(all.Schemas, r.Schemas...)
	}
	return all
}

// takeBack revokes what is not in the other.
func (u Uses) takeBack(kept Uses) (sql string) {
	for _, sequence := range without(u.Sequences, kept.Sequences) {
		sql += fmt.Sprintf("revoke usage on sequence %s from rowgate_app;\n", sequence)
	}
	for _, schema := range without(u.Schemas, kept.Schemas) {
		sql += fmt.Sprintf("do %s;\n", Literal(fmt.Sprintf(
			"begin if to_regnamespace(%s) is not null then revoke usage on schema %s from rowgate_app; end if; end", Literal(schema), schema)))
	}
	return sql
}

// without returns a sorted set.
func without(list, others []string) []string {
	return slices.Compact(slices.Sorted(slices.Values(slices.DeleteFunc(slices.Clone(list), func(one string) bool { return slices.Contains(others, one) }))))
}

// grantSQL leaves rowgate_app with exactly these privileges on a table.
func grantSQL(name string, privileges []string) string {
	sql := fmt.Sprintf("revoke all on %s from rowgate_app;\n", name)
	if len(privileges) > 0 {
		sql += fmt.Sprintf("grant %s on %s to rowgate_app;\n", strings.Join(privileges, ", "), name)
	}
	return sql
}

// Privileges takes those of the needs that rowgate_app may use already.
func (p *Plan) Privileges(usable Uses) (steps Steps) {
	needed, before := p.Needs(), lentTo(p.Records)
	steps.add(nil, before.takeBack(needed))
	for _, schema := range without(needed.Schemas, usable.Schemas) {
		steps.add(nil, fmt.Sprintf("grant usage on schema %s to rowgate_app;\n", schema))
	}
	for _, sequence := range without(needed.Sequences, usable.Sequences) {
		steps.add(nil, fmt.Sprintf("grant usage on sequence %s to rowgate_app;\n", sequence))
	}

	// What rowgate_app had anyway is not ours to take back.
	theirs := Uses{without(usable.Sequences, before.Sequences), without(usable.Schemas, before.Schemas)}
	for _, t := range p.Tables {
		if wanted := t.privileges(); !slices.Equal(wanted, without(t.Grants, nil)) {
			steps.add(t, grantSQL(t.SQL, wanted))
		}
		ours := Uses{without(t.sequences(), theirs.Sequences), without(t.schemas(), theirs.Schemas)}
		if t.stored == nil || !t.isRecordedAsListed() ||
			!slices.Equal(ours.Sequences, without(t.stored.Sequences, nil)) || !slices.Equal(ours.Schemas, t.stored.Schemas) {
			steps.add(t, fmt.Sprintf("update rowgate.tables set entry = %s, sequences = %s, schemas = %s where id = %d;\n",
				Literal(t.entryJSON()), literals(ours.Sequences, "regclass"), literals(ours.Schemas, "text"), t.ID))
		}
	}
	return steps
}

func (t *Table) isRecordedAsListed() bool {
	stored, err := t.stored.Listed()
	return err == nil && (&Table{Entry: stored}).entryJSON() == t.entryJSON()
}
