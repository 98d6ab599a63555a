package protect

import (
	"fmt"
	"slices"
	"strings"

	"rowgate/internal/protect/tablefile"
	"rowgate/internal/tables/api"
)

// table is an entry of the file, joined with what the catalog says of it. The templates read it.
type table struct {
	*relation
	tablefile.Entry
	ID int
	// stored is nil until the table is first protected.
	stored *record

	// Key is nil for a table without a primary key.
	Key      *columnList
	Parent   *link
	Children []*table
	Owner    *ownerRule
	// Tracked is every column that the rules use.
	Tracked          columnList
	hidden, readonly []*column
	partitions       []*relation

	// served is nil for a table that the API leaves out.
	served *api.Table

	SchemaOwner, SearchPath string
}

// link is a table's foreign key to its parent, declared or not.
type link struct {
	Source, Target      *table
	Columns, Referenced columnList
	// Name is the constraint's, or one made up in its style.
	Name string
	// MayDangle is set when nothing has kept the columns from naming a missing row.
	MayDangle bool
	// declared is nil when no constraint says so.
	declared *foreignKey
}

// ownerRule is the file's `owner`, as a query whose arguments are the columns that it reads.
type ownerRule struct {
	Columns columnList
	Query   string
}

func (t *table) IsShared() bool   { return t.Access == tablefile.Shared }
func (t *table) IsFollower() bool { return t.Access == tablefile.Follows }
func (t *table) IsLookup() bool   { return t.Access == tablefile.Lookup }

// IsNew reports whether the table's side tables are yet to be made.
func (t *table) IsNew() bool { return t.stored == nil || t.stored.Access != tablefile.Shared }

func (t *table) CopiesShares() bool { return t.IsNew() && !t.Shares.IsZero() }

// P begins the name of everything that is written for the table.
func (t *table) P() string { return fmt.Sprintf("rowgate_rows.t%d", t.ID) }

// Alias names a subquery in a policy. With the table's own name it would capture the row's columns.
func (t *table) Alias() string {
	if t.Bare == "held" {
		return "caller_holds"
	}
	return "held"
}

func (t *table) Regclass() string { return literal(t.SQL) + "::regclass" }

func (t *table) SharedChildren() []*table {
	return slices.DeleteFunc(slices.Clone(t.Children), func(child *table) bool { return !child.IsShared() })
}

func (t *table) MayHold() bool { return len(t.SharedChildren()) > 0 }

func (t *table) HasGeneratedColumn() bool {
	return slices.ContainsFunc(t.Columns, func(c *column) bool { return c.IsGenerated })
}

// ParentKey is the name of the declared foreign key to the parent, or "".
func (t *table) ParentKey() string {
	if t.Parent == nil || t.Parent.declared == nil {
		return ""
	}
	return t.Parent.Name
}

// IsTop tests a row of the table's view for having no parent.
func (t *table) IsTop(alias string) string {
	if t.Parent == nil {
		return "true"
	}
	return fmt.Sprintf("(num_nulls(%s) > 0)", t.Parent.Columns.Slots(alias))
}

// Node looks up the id of the shared row with a key.
func (t *table) Node(key terms) string {
	return fmt.Sprintf("(select k.id from %s_keys k where %s)", t.P(), t.Key.Equal(t.Key.Side("k"), key))
}

// Touch notes a change to the shared row that governs a row.
func (t *table) Touch(alias string) string {
	return fmt.Sprintf("insert into rowgate_private.changes (kind, subject, principals, table_id) select 'touched', above.id, '{}', %d from %s_above above where %s;",
		t.governor().ID, t.P(), t.Parent.Equal(t.Parent.Columns.Numbered("above.p"), t.Parent.Columns.Slots(alias)))
}

// governor is the nearest shared table at or above this one.
func (t *table) governor() *table {
	for t.IsFollower() {
		t = t.Parent.Target
	}
	return t
}

// Otherwise ends a policy with what it says to a role that is only a member of rowgate_app.
func (t *table) Otherwise(privilege string) string {
	return fmt.Sprintf("else (select rowgate_private.has_own_privilege(%s, '%s')) end", t.Regclass(), privilege)
}

// wasOpen reports whether row security was off there, until `protect` switched it on.
func (t *table) wasOpen(member *relation) bool {
	return !member.RowSecurity || t.stored != nil && slices.Contains(t.stored.Secured, member.OID)
}

func (t *table) WasOpen() bool { return t.wasOpen(t.relation) }

// member is the table, or one of its partitions.
type member struct {
	*relation
	WasOpen bool
}

func (t *table) Members() (members []member) {
	for _, part := range append([]*relation{t.relation}, t.partitions...) {
		if part.isTable() {
			members = append(members, member{part, t.wasOpen(part)})
		}
	}
	return members
}

func (t *table) OpenPartitions() []member {
	return slices.DeleteFunc(t.Members()[1:], func(m member) bool { return !m.IsOpen })
}

// Retyped alters a side table whose key has another type than the table's has now.
func (t *table) Retyped() (changes []string) {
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

// IsDirect reports whether the columns hold a shared table's key, so that its side table alone resolves them.
func (l *link) IsDirect() bool {
	return l.Target.IsShared() && slices.Equal(l.Referenced.Columns, l.Target.Key.Columns)
}

func (l *link) Equal(referenced, referring terms) string {
	return l.Referenced.Equal(referenced, referring)
}

// Above looks up the id of the nearest shared row at or above the parent that some values name.
func (l *link) Above(values terms) string {
	return fmt.Sprintf("(select above.id from %s_above above where %s)", l.Source.P(), l.Equal(l.Columns.Numbered("above.p"), values))
}

// UnlessMoving is a condition that excuses a parent on its way to another partition.
// Postgres runs the foreign key's action only after that row's triggers.
func (l *link) UnlessMoving() string {
	settles := func(action string) bool { return strings.ContainsAny(action, "cnr") }
	switch {
	case !l.Target.IsPartitioned() || l.MayDangle || !settles(l.declared.OnUpdate):
		return ""
	case l.Target.IsShared():
		return " and act = tg_op"
	case settles(l.declared.OnDelete):
		return " and tg_op <> 'DELETE'"
	}
	return ""
}

// Governors lists the tables whose own policies can hide the parent.
func (l *link) Governors() string {
	list := terms{l.Target.Regclass()}
	for above := l.Target; above.IsFollower(); above = above.Parent.Target {
		list = append(list, above.Parent.Target.Regclass())
	}
	return "array[" + list.String() + "]"
}

// rule says in a few words how the table is protected.
func (t *table) rule() string {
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

func (t *table) isReadable(c *column) bool { return !slices.Contains(t.hidden, c) }

func (t *table) isWritable(c *column) bool {
	return !t.IsLookup() && t.isReadable(c) && !slices.Contains(t.readonly, c) && !c.isComputed()
}

func (t *table) takesInserts() bool { return !t.IsLookup() && (!t.NoCreate || t.Parent != nil) }

// insertable is the writable columns. Postgres asks for the privilege on some column even to insert only defaults, so a computed one may stand in.
func (t *table) insertable() []*column {
	if writable := t.columnsWhere(t.isWritable); len(writable) > 0 {
		return writable
	}
	computed := t.columnsWhere(func(c *column) bool { return c.isComputed() && t.isReadable(c) && !slices.Contains(t.readonly, c) })
	return computed[:min(len(computed), 1)]
}

// privileges lists what rowgate_app is to have, as relation.Grants does. Only SELECT covers a column that is added later.
func (t *table) privileges() (list []string) {
	insertable := t.insertable()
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
		if t.isWritable(c) {
			list = append(list, "UPDATE ("+c.SQL+")")
		}
		if t.takesInserts() && slices.Contains(insertable, c) {
			list = append(list, "INSERT ("+c.SQL+")")
		}
	}
	slices.Sort(list)
	return list
}

// sequences lists those that the defaults of an insert draw from.
func (t *table) sequences() (list []string) {
	for _, c := range t.Columns {
		if t.takesInserts() {
			list = append(list, c.Sequences...)
		}
	}
	slices.Sort(list)
	return slices.Compact(list)
}

func (t *table) schemas() []string { return []string{strings.TrimSuffix(t.SQL, "."+t.Bare)} }
