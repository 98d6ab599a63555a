package protect

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"

	"rowgate/internal/common/nearest"
	"rowgate/internal/protect/tablefile"
	"rowgate/internal/tables/api"
)

// writeAPI works out what gateways serve of each table, and stores it where it has changed.
func (p *plan) writeAPI(ctx context.Context, s *script) error {
	types, err := p.readTypes(ctx)
	if err != nil {
		return err
	}
	var drafts []*api.Draft
	for _, t := range p.tables {
		if t.Key != nil {
			t.served = p.describe(t, types)
			drafts = append(drafts, &api.Draft{Table: t.served, Schema: t.Schema, Bare: t.relation.Name, Former: t.former()})
		}
	}
	for _, t := range p.tables {
		p.relate(t)
	}
	for _, t := range p.tables {
		if err := t.giveNames(); err != nil {
			return err
		}
	}
	if refusal, refused := errors.AsType[*api.NameError](api.NameAll(drafts)); refused {
		i := slices.IndexFunc(p.tables, func(t *table) bool { return t.served == refusal.Table })
		return p.tables[i].Table.Mistake("%s", refusal.Problem)
	}

	for _, t := range p.tables {
		now, _ := json.Marshal(t.served) // Both hold only text, numbers and flags.
		if was, _ := json.Marshal(t.former()); !bytes.Equal(was, now) {
			s.add(t, fmt.Sprintf("update rowgate.tables set api = nullif(%s::jsonb, 'null') where id = %d;\n", literal(string(now)), t.ID))
		}
	}
	return nil
}

func (t *table) former() *api.Table {
	if t.stored == nil {
		return nil
	}
	return t.stored.API
}

func plainNames(columns []*column) (names []string) {
	for _, c := range columns {
		names = append(names, c.Name)
	}
	return names
}

func (p *plan) describe(t *table, types columnTypes) *api.Table {
	served := &api.Table{
		ID: t.ID, SQL: t.SQL, Comment: t.Comment, IsShared: t.IsShared(), IsLookup: t.IsLookup(), Inserts: t.takesInserts() && len(t.insertable()) > 0,
		Key: plainNames(t.Key.Columns), Constraints: map[string][]string{},
	}
	served.Upserts = served.Inserts && !t.primaryKey().IsDeferrable && !slices.ContainsFunc(t.Key.Columns, func(c *column) bool { return !t.isWritable(c) })
	mayBeFilled := slices.ContainsFunc(t.Triggers, func(g trigger) bool { return g.FillsRows && !g.IsRowgates })
	for _, c := range t.columnsWhere(t.isReadable) {
		served.Columns = append(served.Columns, &api.Column{
			Name: c.Name, SQL: c.SQL, Comment: c.Comment, Declared: c.Declared, Type: types.describe(c),
			NotNull: c.NotNull, IsWritable: t.isWritable(c), IsRequired: c.NotNull && !c.HasDefault && !mayBeFilled, Pins: p.pins(t, c),
		})
	}
	for _, part := range append([]*relation{t.relation}, t.partitions...) {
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
func (p *plan) pins(t *table, c *column) bool {
	only := []int16{c.Number}
	return t.findIndex(func(i index) bool { return i.IsUnique && !i.IsPartial && slices.Equal(i.Columns, only) }) != nil ||
		t.hasIndexOn([]*column{c}) && (t.Parent != nil && slices.Equal(t.Parent.Columns.Columns, []*column{c}) ||
			slices.ContainsFunc(t.ForeignKeys, func(k foreignKey) bool {
				target := p.byOID(k.Target)
				return slices.Equal(k.Columns, only) && target != nil && !target.IsLookup()
			}))
}

// relate adds each of a table's foreign keys to both its ends, if both serve its columns.
func (p *plan) relate(t *table) {
	var links []*link
	for _, key := range t.ForeignKeys {
		if target := p.byOID(key.Target); target != nil {
			l := &link{Source: t, Target: target, Columns: columnList{table: t, Columns: t.numbered(key.Columns)}}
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
	return l.table.served != nil && !slices.ContainsFunc(l.Columns, func(c *column) bool { return !l.table.isReadable(c) })
}

func (l *link) serve() {
	source, target := l.Source.served, l.Target.served
	one := &api.Relation{Key: l.Name, Constraint: l.Name, Target: target.ID}
	many := &api.Relation{Key: l.Source.relation.Name + "." + l.Name, Constraint: l.Name, Target: source.ID, IsMany: true}
	many.Nests = source.Inserts && target.Inserts && !slices.ContainsFunc(l.Columns.Columns, func(c *column) bool { return !l.Source.isWritable(c) })
	for i, own := range l.Columns.Columns {
		referred := l.Referenced.Columns[i]
		pair := api.Pair{Own: own.Name, Theirs: referred.Name, Operator: l.Referenced.equals[i].operator()}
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
func (t *table) giveNames() error {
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
