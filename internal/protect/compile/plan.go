// Package compile turns rowgate.yaml, and what the catalog says, into the SQL that protects each table. It has no connection.
package compile

import (
	"fmt"
	"slices"
	"strings"

	"rowgate/internal/protect/catalog"
	"rowgate/internal/protect/tablefile"
)

// Database is what is known of the database before a run.
type Database struct {
	Catalog catalog.Catalog
	Records []*catalog.Record
	// LastID is the highest number that any table has had.
	LastID int
	Login  Login
	// HasFormerRules is set while what the rules of schema 18 stored is still there.
	HasFormerRules bool
}

// Login is who runs `protect`. The file's SQL is read by its search path.
type Login struct {
	Name, SchemaOwner, SearchPath string
	BypassesPolicies              bool
}

// Plan is the file's entries, each found in the catalog and known to be possible.
// Its rules can be written once each table with an `owner` has been told what that reads.
type Plan struct {
	Database
	Tables []*Table
}

// New plans for entries, which must include every table that is protected already.
func New(database Database, entries []tablefile.Entry) (*Plan, error) {
	p := &Plan{Database: database}
	for _, entry := range entries {
		if err := p.add(entry); err != nil {
			return nil, err
		}
	}
	for _, stored := range p.Records {
		if p.ByOID(stored.OID) == nil {
			return nil, fmt.Errorf("%s is protected, and the file does not list it: list it, or run `gateway unprotect %[1]s`", stored.Name)
		}
	}
	for _, step := range []func(*Table) error{p.checkTable, p.findParent, checkChain, p.checkColumns} {
		for _, t := range p.Tables {
			if err := step(t); err != nil {
				return nil, err
			}
		}
	}
	return p, nil
}

// AsRecorded plans by what the last file said.
func AsRecorded(database Database) (*Plan, error) {
	var entries []tablefile.Entry
	for _, stored := range database.Records {
		entry, err := stored.Listed()
		if err != nil {
			return nil, err
		}
		entries = append(entries, entry)
	}
	p, err := New(database, entries)
	if err != nil {
		return nil, err
	}
	for _, t := range p.Tables {
		t.SearchPath = t.stored.SearchPath
	}
	return p, nil
}

// ByOID returns nil for a table that is not listed.
func (p *Plan) ByOID(oid uint32) *Table {
	if i := slices.IndexFunc(p.Tables, func(t *Table) bool { return t.OID == oid }); i >= 0 {
		return p.Tables[i]
	}
	return nil
}

// OIDs is never nil.
func (p *Plan) OIDs() []uint32 {
	oids := []uint32{}
	for _, t := range p.Tables {
		oids = append(oids, t.OID)
	}
	return oids
}

func (p *Plan) add(entry tablefile.Entry) (err error) {
	t := &Table{Entry: entry, SchemaOwner: p.Login.SchemaOwner, SearchPath: p.Login.SearchPath}
	if t.Relation, err = p.Catalog.Find(entry.Table); err != nil {
		return err
	}
	if earlier := p.ByOID(t.OID); earlier != nil {
		return entry.Table.Mistake("%s is listed already, in line %d: keep one of the two", t.SQL, earlier.Table.Line)
	}
	if i := slices.IndexFunc(p.Records, func(r *catalog.Record) bool { return r.OID == t.OID }); i >= 0 {
		t.stored, t.ID = p.Records[i], p.Records[i].ID
	} else {
		p.LastID++
		t.ID = p.LastID
	}
	t.partitions = p.Catalog.Where(func(r *catalog.Relation) bool { return r.Root == t.SQL })
	if key := t.PrimaryKey(); key != nil && len(key.Equals) == len(key.Columns) {
		t.Key = &columnList{table: t, Columns: t.Numbered(key.Columns), Index: key.Name, equals: key.Equals}
	}
	if t.hidden, err = t.FindColumns(entry.Hide); err != nil {
		return err
	}
	t.readonly, err = t.FindColumns(entry.Readonly)
	p.Tables = append(p.Tables, t)
	return err
}

func (p *Plan) findParent(t *Table) error {
	if len(t.Entry.Parent) == 0 {
		return nil
	}
	place := t.Entry.Parent[0]
	columns, err := t.FindColumns(t.Entry.Parent)
	if err != nil {
		return p.suggestParent(t, err)
	}
	var named *catalog.Relation
	if !t.References.IsZero() {
		if named, err = p.Catalog.Find(t.References); err != nil {
			return err
		}
	}
	declared := slices.DeleteFunc(slices.Clone(t.ForeignKeys), func(k catalog.ForeignKey) bool {
		return !slices.Equal(slices.Sorted(slices.Values(catalog.NamesOf(t.Numbered(k.Columns)))), slices.Sorted(slices.Values(catalog.NamesOf(columns)))) ||
			named != nil && k.Target != named.OID
	})
	switch {
	case slices.ContainsFunc(declared, func(k catalog.ForeignKey) bool { return k.Target != declared[0].Target }):
		return place.Mistake("%s refers to several tables: say which is the parent, as in `parent: {columns: [%[1]s], references: %s}`",
			catalog.ListOf(columns), p.Catalog.ByOID(declared[0].Target).SQL)
	case len(declared) > 0:
		if named = p.Catalog.ByOID(declared[0].Target); named == nil {
			return place.Mistake("%s refers to one of Rowgate's own tables: choose a foreign key to a shared table", catalog.ListOf(columns))
		}
	case named == nil:
		return place.Mistake("%s has no foreign key on exactly (%s): name all of a key's columns, or write `parent: {columns: [%[2]s], references: <table>}`",
			t.SQL, catalog.ListOf(columns))
	}

	target := p.ByOID(named.OID)
	switch {
	case target == nil:
		return place.Mistake("the parent of %s is %s, which the file does not list: add it, with `access: shared`", t.SQL, named.SQL)
	case target.IsLookup() || t.IsShared() && !target.IsShared():
		return place.Mistake("%s cannot have %s as its parent, which has `access: %s`: make that shared", t.SQL, target.SQL, target.Access)
	case slices.ContainsFunc(columns, func(c *catalog.Column) bool { return c.IsGenerated }):
		return place.Mistake("the parent of %s is in a generated column, which has no value when a write is judged: name an ordinary column", t.SQL)
	}
	t.Parent = &link{Source: t, Target: target, Columns: columnList{table: t, Columns: columns}}
	target.Children = append(target.Children, t)
	if len(declared) > 0 {
		t.Parent.declare(declared[0])
		return nil
	}
	return t.Parent.assume(place)
}

// suggestParent adds to the error for a column that is not there, if it was the parent's table that was named.
func (p *Plan) suggestParent(t *Table, notFound error) error {
	place := t.Entry.Parent[0]
	for _, key := range t.ForeignKeys {
		if target := p.Catalog.ByOID(key.Target); target != nil && (target.Name == place.Value || target.SQL == place.Value) {
			return place.Mistake("parent names columns, not a table: write `parent: [%s]`", catalog.ListOf(t.Numbered(key.Columns)))
		}
	}
	return notFound
}

// declare takes the columns in the order of the index that they refer to.
func (l *link) declare(key catalog.ForeignKey) {
	unique := l.Target.FindIndex(func(i catalog.Index) bool { return i.Name == key.Index })
	l.Name, l.declared, l.MayDangle = key.Name, &key, !key.IsValid
	l.Referenced = columnList{table: l.Target, Columns: l.Target.Numbered(unique.Columns), Index: unique.Name, equals: unique.Equals}
	for i, number := range unique.Columns {
		l.Columns.Columns[i] = l.Source.Numbered(key.Columns)[slices.Index(key.TargetColumns, number)]
	}
}

// assume links columns that no foreign key declares to the parent's primary key.
func (l *link) assume(place tablefile.Text) error {
	if l.Target.Key == nil || len(l.Target.Key.Columns) != len(l.Columns.Columns) {
		return place.Mistake("(%s) does not match a primary key of %s: name a column for each of the key's, in its order", catalog.ListOf(l.Columns.Columns), l.Target.SQL)
	}
	l.Referenced, l.MayDangle = *l.Target.Key, true
	l.Name = l.Source.Relation.Name + "_" + l.Columns.Columns[0].Name + "_fkey"
	return nil
}

// Comparison is a query that fails if the columns of a parent that no foreign key declares do not match its key, and
// the mistake that this would be. For any other table it is empty.
func (t *Table) Comparison() (sql string, mistake error) {
	l := t.Parent
	if l == nil || l.declared != nil {
		return "", nil
	}
	return "select " + l.Equal(l.Referenced.Nulls(), l.Columns.Nulls()),
		t.Entry.Parent[0].Mistake("%s of type %s cannot be compared with the key of %s, of type %s: give them one type",
			catalog.ListOf(l.Columns.Columns), l.Columns.Parameters(), l.Target.SQL, l.Referenced.Parameters())
}

func checkChain(t *Table) error {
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
