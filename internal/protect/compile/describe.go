package compile

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"

	"rowgate/internal/common/nearest"
	"rowgate/internal/protect/catalog"
	"rowgate/internal/protect/tablefile"
	"rowgate/internal/tables/api"
)

// API works out what gateways serve of each table, and stores it where it has changed.
func (p *Plan) API(types catalog.Types) (steps Steps, err error) {
	var drafts []*api.Draft
	for _, t := range p.Tables {
		if t.Key != nil {
			t.served = p.describe(t, types)
			drafts = append(drafts, &api.Draft{Table: t.served, Schema: t.Schema, Bare: t.Relation.Name, Former: t.former()})
		}
	}
	for _, t := range p.Tables {
		p.relate(t)
	}
	for _, t := range p.Tables {
		if err := t.giveNames(); err != nil {
			return nil, err
		}
	}
	if refusal, refused := errors.AsType[*api.NameError](api.NameAll(drafts)); refused {
		i := slices.IndexFunc(p.Tables, func(t *Table) bool { return t.served == refusal.Table })
		return nil, p.Tables[i].Table.Mistake("%s", refusal.Problem)
	}

	for _, t := range p.Tables {
		now, _ := json.Marshal(t.served) // Both hold only text, numbers and flags.
		if was, _ := json.Marshal(t.former()); !bytes.Equal(was, now) {
			steps.add(t, fmt.Sprintf("update rowgate.tables set api = nullif(%s::jsonb, 'null') where id = %d;\n", Literal(string(now)), t.ID))
		}
	}
	return steps, nil
}

func (t *Table) former() *api.Table {
	if t.stored == nil {
		return nil
	}
	return t.stored.API
}

func plainNames(columns []*catalog.Column) (names []string) {
	for _, c := range columns {
		names = append(names, c.Name)
	}
	return names
}

func (p *Plan) describe(t *Table, types catalog.Types) *api.Table {
	served := &api.Table{
		ID: t.ID, SQL: t.SQL, Comment: t.Comment, IsShared: t.IsShared(), IsLookup: t.IsLookup(), Inserts: t.TakesInserts() && len(t.Insertable()) > 0,
		Key: plainNames(t.Key.Columns), Constraints: map[string][]string{},
	}
	served.Upserts = served.Inserts && !t.PrimaryKey().IsDeferrable && !slices.ContainsFunc(t.Key.Columns, func(c *catalog.Column) bool { return !t.IsWritable(c) })
	mayBeFilled := slices.ContainsFunc(t.Triggers, func(g catalog.Trigger) bool { return g.FillsRows && !g.IsRowgates })
	for _, c := range t.ColumnsWhere(t.isReadable) {
		served.Columns = append(served.Columns, &api.Column{
			Name: c.Name, SQL: c.SQL, Comment: c.Comment, Declared: c.Declared, Type: types.Describe(c),
			NotNull: c.NotNull, IsWritable: t.IsWritable(c), IsRequired: c.NotNull && !c.HasDefault && !mayBeFilled, Pins: p.pins(t, c),
		})
	}
	for _, part := range t.Parts() {
		for name, columns := range part.Constraints {
			served.Constraints[name] = slices.DeleteFunc(slices.Clone(columns), func(name string) bool { return served.Column(name) == nil })
		}
	}
	if t.Parent != nil {
		served.Constraints[t.Parent.Name] = plainNames(t.Parent.Columns.Columns)
	}
	for above := t; t.IsShared() && above.Parent != nil && !slices.Contains(served.Holders, above.Parent.Target.ID); above = above.Parent.Target {
		served.Holders = append(served.Holders, above.Parent.Target.ID)
	}
	if reach := t.Reach(); reach != nil {
		served.Reach = &api.Reach{Columns: plainNames(reach.Columns), IsOrdered: reach.IsOrdered}
		if len(reach.Columns) == 1 {
			served.Reach.Type = reach.Element
		}
	}
	return served
}

// pins reports whether an index on the column finds few rows for a value: it is unique, or refers to anything but a lookup.
func (p *Plan) pins(t *Table, c *catalog.Column) bool {
	only := []int16{c.Number}
	return t.FindIndex(func(i catalog.Index) bool { return i.IsUnique && !i.IsPartial && slices.Equal(i.Columns, only) }) != nil ||
		t.HasIndexOn([]*catalog.Column{c}) && (t.Parent != nil && slices.Equal(t.Parent.Columns.Columns, []*catalog.Column{c}) ||
			slices.ContainsFunc(t.ForeignKeys, func(k catalog.ForeignKey) bool {
				target := p.ByOID(k.Target)
				return slices.Equal(k.Columns, only) && target != nil && !target.IsLookup()
			}))
}

// relate adds each of a table's foreign keys to both its ends, if both serve its columns.
func (p *Plan) relate(t *Table) {
	var links []*link
	for _, key := range t.ForeignKeys {
		if target := p.ByOID(key.Target); target != nil {
			l := &link{Source: t, Target: target, Columns: columnList{table: t, Columns: t.Numbered(key.Columns)}}
			l.declare(key)
			links = append(links, l)
		}
	}
	if t.Parent != nil && t.Parent.declared == nil {
		links = append(links, t.Parent)
	}
	for i, l := range links {
		isRepeat := slices.ContainsFunc(links[:i], func(earlier *link) bool {
			return slices.Equal(earlier.Columns.Columns, l.Columns.Columns) && slices.Equal(earlier.Referenced.Columns, l.Referenced.Columns)
		})
		if !isRepeat && l.Columns.areServed() && l.Referenced.areServed() {
			l.serve()
		}
	}
}

func (l columnList) areServed() bool {
	return l.table.served != nil && !slices.ContainsFunc(l.Columns, func(c *catalog.Column) bool { return !l.table.isReadable(c) })
}

func (l *link) serve() {
	source, target := l.Source.served, l.Target.served
	one := &api.Relation{Key: l.Name, Constraint: l.Name, Target: target.ID}
	many := &api.Relation{Key: l.Source.Relation.Name + "." + l.Name, Constraint: l.Name, Target: source.ID, IsMany: true}
	many.Nests = source.Inserts && target.Inserts && !slices.ContainsFunc(l.Columns.Columns, func(c *catalog.Column) bool { return !l.Source.IsWritable(c) })
	for i, own := range l.Columns.Columns {
		referred := l.Referenced.Columns[i]
		pair := api.Pair{Own: own.Name, Theirs: referred.Name, Operator: l.Referenced.equals[i].Operator()}
		if own.Collation != referred.Collation {
			pair.Collation = referred.Collation
		}
		one.Pairs = append(one.Pairs, pair)
		pair.Own, pair.Theirs = pair.Theirs, pair.Own
		many.Pairs = append(many.Pairs, pair)
		if many.Nests {
			source.Column(own.Name).MayInherit = true
		}
	}
	source.Relations = append(source.Relations, one)
	target.Relations = append(target.Relations, many)
}

func given(name tablefile.Text) api.Name { return api.Name{Text: name.Value, IsGiven: !name.IsZero()} }

// giveNames takes the names that the file chooses.
func (t *Table) giveNames() error {
	if t.served == nil {
		return nil
	}
	t.served.Name, t.served.Plural = given(t.Entry.Name), given(t.Plural)
	for _, rename := range t.Fields {
		names, keys := map[string]*api.Name{}, []string(nil)
		for _, r := range t.served.Relations {
			names[r.Key], keys = &r.Field, append(keys, r.Key)
		}
		for _, c := range t.served.Columns {
			names[c.Name], names[c.SQL], keys = &c.Field, &c.Field, append(keys, c.Name)
		}
		name := names[rename.From.Value]
		if name == nil {
			hint := "choose from " + strings.Join(keys, ", ")
			if near := nearest.Of(rename.From.Value, keys); near != "" {
				hint = "did you mean " + near + "?"
			}
			return rename.From.Mistake("%s serves no column or foreign key %q: %s", t.SQL, rename.From.Value, hint)
		}
		*name = given(rename.To)
	}
	return nil
}
