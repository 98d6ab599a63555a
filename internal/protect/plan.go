package protect

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"rowgate/internal/common/nearest"
	"rowgate/internal/protect/tablefile"
)

// plan is the file's entries, each found in the catalog and known to be possible.
type plan struct {
	*session
	tables []*table
}

func (s *session) plan(ctx context.Context, entries []tablefile.Entry) (*plan, error) {
	p := &plan{session: s}
	for _, entry := range entries {
		if err := p.add(entry); err != nil {
			return nil, err
		}
	}
	for _, stored := range s.records {
		if p.byOID(stored.OID) == nil {
			return nil, fmt.Errorf("%s is protected, and the file does not list it: list it, or run `gateway unprotect %[1]s`", stored.Name)
		}
	}
	for _, step := range []func(context.Context, *table) error{p.checkTable, p.findParent, p.checkChain, p.readOwner, p.checkShares, p.checkColumns} {
		for _, t := range p.tables {
			if err := step(ctx, t); err != nil {
				return nil, err
			}
		}
	}
	for _, t := range p.tables {
		t.track()
	}
	return p, nil
}

// planAsRecorded goes by what the last file said of the session's records.
func (s *session) planAsRecorded(ctx context.Context) (*plan, error) {
	s.keepsPaths = true
	var entries []tablefile.Entry
	for _, stored := range s.records {
		entry, err := stored.entry()
		if err != nil {
			return nil, err
		}
		entries = append(entries, entry)
	}
	return s.plan(ctx, entries)
}

func (p *plan) byOID(oid uint32) *table {
	if i := slices.IndexFunc(p.tables, func(t *table) bool { return t.OID == oid }); i >= 0 {
		return p.tables[i]
	}
	return nil
}

func (p *plan) oids() []uint32 {
	oids := []uint32{}
	for _, t := range p.tables {
		oids = append(oids, t.OID)
	}
	return oids
}

func (p *plan) add(entry tablefile.Entry) (err error) {
	t := &table{Entry: entry, SchemaOwner: p.schemaOwner, SearchPath: p.searchPath}
	if t.relation, err = p.catalog.find(entry.Table); err != nil {
		return err
	}
	if earlier := p.byOID(t.OID); earlier != nil {
		return entry.Table.Mistake("%s is listed already, in line %d: keep one of the two", t.SQL, earlier.Table.Line)
	}
	if i := slices.IndexFunc(p.records, func(r *record) bool { return r.OID == t.OID }); i >= 0 {
		t.stored, t.ID = p.records[i], p.records[i].ID
		if p.keepsPaths {
			t.SearchPath = t.stored.SearchPath
		}
	} else {
		p.lastID++
		t.ID = p.lastID
	}
	t.partitions = p.catalog.where(func(r *relation) bool { return r.Root == t.SQL })
	if key := t.primaryKey(); key != nil && len(key.Equals) == len(key.Columns) {
		t.Key = &columnList{table: t, Columns: t.numbered(key.Columns), Index: key.Name, equals: key.Equals}
	}
	if t.hidden, err = t.findColumns(entry.Hide); err != nil {
		return err
	}
	t.readonly, err = t.findColumns(entry.Readonly)
	p.tables = append(p.tables, t)
	return err
}

func (p *plan) findParent(ctx context.Context, t *table) error {
	if len(t.Entry.Parent) == 0 {
		return nil
	}
	place := t.Entry.Parent[0]
	columns, err := t.findColumns(t.Entry.Parent)
	if err != nil {
		return p.suggestParent(t, err)
	}
	var named *relation
	if !t.References.IsZero() {
		if named, err = p.catalog.find(t.References); err != nil {
			return err
		}
	}
	declared := slices.DeleteFunc(slices.Clone(t.ForeignKeys), func(k foreignKey) bool {
		return !slices.Equal(slices.Sorted(slices.Values(namesOf(t.numbered(k.Columns)))), slices.Sorted(slices.Values(namesOf(columns)))) ||
			named != nil && k.Target != named.OID
	})
	switch {
	case slices.ContainsFunc(declared, func(k foreignKey) bool { return k.Target != declared[0].Target }):
		return place.Mistake("%s refers to several tables: say which is the parent, as in `parent: {columns: [%[1]s], references: %s}`",
			listOf(columns), p.catalog.byOID(declared[0].Target).SQL)
	case len(declared) > 0:
		if named = p.catalog.byOID(declared[0].Target); named == nil {
			return place.Mistake("%s refers to one of Rowgate's own tables: choose a foreign key to a shared table", listOf(columns))
		}
	case named == nil:
		return place.Mistake("%s has no foreign key on exactly (%s): name all of a key's columns, or write `parent: {columns: [%[2]s], references: <table>}`",
			t.SQL, listOf(columns))
	}

	target := p.byOID(named.OID)
	switch {
	case target == nil:
		return place.Mistake("the parent of %s is %s, which the file does not list: add it, with `access: shared`", t.SQL, named.SQL)
	case target.IsLookup() || t.IsShared() && !target.IsShared():
		return place.Mistake("%s cannot have %s as its parent, which has `access: %s`: make that shared", t.SQL, target.SQL, target.Access)
	case slices.ContainsFunc(columns, func(c *column) bool { return c.IsGenerated }):
		return place.Mistake("the parent of %s is in a generated column, which has no value when a write is judged: name an ordinary column", t.SQL)
	}
	t.Parent = &link{Source: t, Target: target, Columns: columnList{table: t, Columns: columns}}
	target.Children = append(target.Children, t)
	if len(declared) > 0 {
		t.Parent.declare(declared[0])
		return nil
	}
	return p.assume(ctx, t.Parent, place)
}

// suggestParent adds to the error for a column that is not there, if it was the parent's table that was named.
func (p *plan) suggestParent(t *table, notFound error) error {
	place := t.Entry.Parent[0]
	for _, key := range t.ForeignKeys {
		if target := p.catalog.byOID(key.Target); target != nil && (target.Name == place.Value || target.SQL == place.Value) {
			return place.Mistake("parent names columns, not a table: write `parent: [%s]`", listOf(t.numbered(key.Columns)))
		}
	}
	return notFound
}

// declare takes the columns in the order of the index that they refer to.
func (l *link) declare(key foreignKey) {
	unique := l.Target.findIndex(func(i index) bool { return i.Name == key.Index })
	l.Name, l.declared, l.MayDangle = key.Name, &key, !key.IsValid
	l.Referenced = columnList{table: l.Target, Columns: l.Target.numbered(unique.Columns), Index: unique.Name, equals: unique.Equals}
	for i, number := range unique.Columns {
		l.Columns.Columns[i] = l.Source.numbered(key.Columns)[slices.Index(key.TargetColumns, number)]
	}
}

// assume links columns that no foreign key declares to the parent's primary key.
func (p *plan) assume(ctx context.Context, l *link, place tablefile.Text) error {
	if l.Target.Key == nil || len(l.Target.Key.Columns) != len(l.Columns.Columns) {
		return place.Mistake("(%s) does not match a primary key of %s: name a column for each of the key's, in its order", listOf(l.Columns.Columns), l.Target.SQL)
	}
	l.Referenced, l.MayDangle = *l.Target.Key, true
	l.Name = l.Source.relation.Name + "_" + l.Columns.Columns[0].Name + "_fkey"
	if err := p.try(ctx, "select "+l.Equal(l.Referenced.Nulls(), l.Columns.Nulls())); err != nil {
		return place.Mistake("%s of type %s cannot be compared with the key of %s, of type %s: give them one type",
			listOf(l.Columns.Columns), l.Columns.Parameters(), l.Target.SQL, l.Referenced.Parameters())
	}
	return nil
}

func (p *plan) checkChain(_ context.Context, t *table) error {
	var chain []string
	for above := t; above.IsFollower(); above = above.Parent.Target {
		if slices.Contains(chain, above.SQL) {
			return t.Entry.Parent[0].Mistake("%s follows %s, and never comes to a shared table: follow another foreign key, or make one of them shared",
				strings.Join(chain, " follows "), above.SQL)
		}
		chain = append(chain, above.SQL)
	}
	return nil
}

// track gathers the columns that the rules use, the key's first.
func (t *table) track() {
	t.Tracked.table = t
	lists := []*columnList{t.Key}
	if t.Parent != nil {
		lists = append(lists, &t.Parent.Columns)
	}
	for _, child := range t.Children {
		lists = append(lists, &child.Parent.Referenced)
	}
	if t.Owner != nil {
		lists = append(lists, &t.Owner.Columns)
	}
	for _, list := range lists {
		if list != nil {
			t.Tracked.Columns = append(t.Tracked.Columns, slices.DeleteFunc(slices.Clone(list.Columns), func(c *column) bool {
				return slices.Contains(t.Tracked.Columns, c)
			})...)
		}
	}
}

func (t *table) columnHint(name string) string {
	if near := nearest.Of(name, namesOf(t.Columns)); near != "" {
		return "did you mean " + near + "?"
	}
	return `name a column of ` + t.SQL + `; a fixed name needs both kinds of quotes, as in owner: "'alice'"`
}
