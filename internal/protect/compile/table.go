package compile

import (
	"fmt"
	"slices"

	"rowgate/internal/protect/catalog"
	"rowgate/internal/protect/tablefile"
	"rowgate/internal/tables/api"
)

// Table is an entry of the file, joined with what the catalog says of it. The templates read it.
type Table struct {
	*catalog.Relation
	tablefile.Entry
	ID int
	// stored is nil until the table is first protected.
	stored *catalog.Record

	// Key is nil for a table without a primary key.
	Key              *columnList
	Parent           *link
	Children         []*Table
	Owner            *ownerRule
	hidden, readonly []*catalog.Column
	partitions       []*catalog.Relation

	// IsClosed is set when the run keeps the table from requests until it has filled this or another.
	IsClosed bool
	// served is nil for a table that the API leaves out.
	served   *api.Table
	checksum string

	SchemaOwner, SearchPath string
}

func (t *Table) IsShared() bool   { return t.Access == tablefile.Shared }
func (t *Table) IsFollower() bool { return t.Access == tablefile.Follows }
func (t *Table) IsLookup() bool   { return t.Access == tablefile.Lookup }

// IsNew reports whether the table's side tables are yet to be made.
func (t *Table) IsNew() bool { return t.stored == nil || t.stored.Access != tablefile.Shared }

// Fills reports whether no trigger has followed the table's rows so far.
func (t *Table) Fills() bool { return t.IsShared() && (t.IsNew() || t.stored.Checksum == "") }

func (t *Table) CopiesShares() bool {
	return (t.IsNew() || t.stored.AwaitsShares) && !t.Shares.IsZero()
}

// arms names the ways to hold a row, from the top down. Each has a template, arm_*.sql.
func (t *Table) arms() (kinds []string) {
	if t.Parent != nil {
		kinds = append(kinds, "parent")
	}
	if t.IsShared() {
		kinds = append(kinds, "shares")
	}
	return kinds
}

// Prefix begins the name of everything that is written for the table.
func (t *Table) Prefix() string { return fmt.Sprintf("rowgate_rows.t%d", t.ID) }

// Alias names a subquery in a policy. With the table's own name it would capture the row's columns.
func (t *Table) Alias() string {
	if t.Bare == "held" {
		return "caller_holds"
	}
	return "held"
}

func (t *Table) Regclass() string { return Literal(t.SQL) + "::regclass" }

func (t *Table) SharedChildren() []*Table {
	return slices.DeleteFunc(slices.Clone(t.Children), func(child *Table) bool { return !child.IsShared() })
}

func (t *Table) MayHold() bool { return len(t.SharedChildren()) > 0 }

// ParentKey is the name of the declared foreign key to the parent, or "".
func (t *Table) ParentKey() string {
	if t.Parent == nil || t.Parent.declared == nil {
		return ""
	}
	return t.Parent.Name
}

// IsTop tests a row of the table's view for having no parent.
func (t *Table) IsTop(alias string) string {
	if t.Parent == nil {
		return "true"
	}
	return fmt.Sprintf("(num_nulls(%s) > 0)", t.Parent.Columns.InView(alias))
}

// AtTop gives a value for a row that has no parent, and otherwise null.
func (t *Table) AtTop(alias, value string) string {
	if t.Parent == nil {
		return value
	}
	return fmt.Sprintf("case when %s then %s end", t.IsTop(alias), value)
}

// IDOf looks up the id of the shared row with a key.
func (t *Table) IDOf(key terms) string {
	return fmt.Sprintf("(select own.id from %s_ids own where %s)", t.Prefix(), t.Key.Equal(t.Key.InKeys("own"), key))
}

// writer is one of the two kinds of role that a trigger tells apart.
type writer struct{ Name, Operator string }

func (*Table) Writers() []writer { return []writer{{"application", "<>"}, {"caller", "="}} }

// Otherwise ends a policy with what it says to a role that is only a member of rowgate_app.
func (t *Table) Otherwise(privilege string) string {
	return fmt.Sprintf("else (select rowgate_private.has_own_privilege(%s, '%s')) end", t.Regclass(), privilege)
}

// wasOpen reports whether row security was off there, until `protect` switched it on.
func (t *Table) wasOpen(member *catalog.Relation) bool {
	return !member.RowSecurity || t.stored != nil && slices.Contains(t.stored.Secured, member.OID)
}

func (t *Table) WasOpen() bool { return t.wasOpen(t.Relation) }

// member is the table, or one of its partitions.
type member struct {
	*catalog.Relation
	WasOpen bool
}

// Parts lists the table and its partitions.
func (t *Table) Parts() []*catalog.Relation {
	return append([]*catalog.Relation{t.Relation}, t.partitions...)
}

func (t *Table) Members() (members []member) {
	for _, part := range t.Parts() {
		if part.IsTable() {
			members = append(members, member{part, t.wasOpen(part)})
		}
	}
	return members
}

func (t *Table) OpenPartitions() []member {
	return slices.DeleteFunc(t.Members()[1:], func(m member) bool { return !m.IsOpen })
}

// Retyped alters a side table whose key has another type than the table's has now.
func (t *Table) Retyped() (changes []string) {
	if t.IsNew() {
		return nil
	}
	for i, c := range t.Key.Columns {
		if t.stored.KeyTypes[i] != c.Type+collated(c) {
			changes = append(changes, fmt.Sprintf("alter k%d type %s%s using k%[1]d::text::%[2]s", i+1, c.Type, collated(c)))
		}
	}
	return changes
}

// Rule says in a few words how the table is protected.
func (t *Table) Rule() string {
	switch {
	case t.IsLookup() && t.Public:
		return "lookup, for everyone"
	case t.IsLookup():
		return "lookup, for everyone signed in"
	case t.IsFollower():
		return "follows " + t.Parent.Target.SQL
	case t.Parent != nil:
		return "shared, inside " + t.Parent.Target.SQL
	}
	return "shared"
}
