package compile

import (
	"fmt"
	"slices"
	"strings"

	"rowgate/internal/protect/catalog"
)

// link is a table's foreign key to its parent, declared or not.
type link struct {
	Source, Target      *Table
	Columns, Referenced columnList
	// Name is the constraint's, or one made up in its style.
	Name string
	// MayDangle is set when nothing has kept the columns from naming a missing row.
	MayDangle bool
	// declared is nil when no constraint says so.
	declared *catalog.ForeignKey
}

// IsDirect reports whether the columns hold a shared table's key, so that its side tables alone resolve them.
func (l *link) IsDirect() bool {
	return l.Target.IsShared() && slices.Equal(l.Referenced.Columns, l.Target.Key.Columns)
}

func (l *link) IsIndexed() bool { return l.Source.HasIndexOn(l.Columns.Columns) }

func (l *link) Equal(referenced, referring terms) string {
	return l.Referenced.Equal(referenced, referring)
}

// NearestID looks up the id of the nearest shared row at or above the parent that some values name.
func (l *link) NearestID(values terms) string {
	return fmt.Sprintf("(select nearest.id from %s_nearest nearest where %s)", l.Source.Prefix(), l.Equal(l.Columns.Numbered("nearest.p"), values))
}

// action is pg_constraint's letter for what the foreign key does on a DELETE or an UPDATE of the parent.
func (l *link) action(command string) string {
	switch {
	case l.declared == nil:
		return "a"
	case command == "DELETE":
		return l.declared.OnDelete
	}
	return l.declared.OnUpdate
}

// FollowsKey reports whether the columns change with the parent's key.
func (l *link) FollowsKey() bool { return l.action("UPDATE") == "c" }

// LetsGo reports whether deleting the parent gives a row another, or none.
func (l *link) LetsGo() bool { return strings.ContainsAny(l.action("DELETE"), "nd") }

// MayComeLoose reports whether a deletion above can give another parent, or none, to rows of this table or of one beneath it.
func (t *Table) MayComeLoose() bool {
	tables := []*Table{t}
	for i := 0; i < len(tables); i++ {
		tables = append(tables, slices.DeleteFunc(tables[i].SharedChildren(), func(child *Table) bool { return child == t })...)
	}
	return slices.ContainsFunc(tables, func(each *Table) bool { return each.Parent.LetsGo() })
}

// Abandoned lists the links by which rows could go on naming what a DELETE or an UPDATE takes away.
func (t *Table) Abandoned(command string) (links []*link) {
	for _, child := range t.Children {
		if strings.ContainsAny(child.Parent.action(command), "ad") {
			links = append(links, child.Parent)
		}
	}
	return links
}

// Governors lists the tables whose own policies can hide the parent.
func (l *link) Governors() string {
	list := terms{l.Target.Regclass()}
	for above := l.Target; above.IsFollower(); above = above.Parent.Target {
		list = append(list, above.Parent.Target.Regclass())
	}
	return "array[" + list.String() + "]"
}
