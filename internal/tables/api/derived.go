package api

import (
	"fmt"
	"slices"
	"strings"
)

// Names are all that follow from a table's name and its plural.
type Names struct {
	Connection, Edge, Filter, ListFilter, Order, New, Changes, Event string
	Stats, Column, Group, Sum, Average, Bounds                       string

	One, List, Count, Statistics                               string
	Create, CreateMany, Update, Upsert, Delete, Share, Unshare string
	Events                                                     string
}

// Names works them out.
func (t *Table) Names() Names {
	name, one := t.Name.Text, split(t.Name.Text).camel()
	return Names{
		Connection: name + "Connection", Edge: name + "Edge", Filter: name + "Filter", ListFilter: name + "ListFilter", Order: name + "Order",
		New: "New" + capital(name), Changes: name + "Changes", Event: name + "Event",
		Stats: name + "Stats", Column: name + "Column", Group: name + "StatsGroup", Sum: name + "StatsSum", Average: name + "StatsAverage", Bounds: name + "StatsBounds",

		One: one, List: split(t.Plural.Text).camel(), Count: one + "Count", Statistics: one + "Stats",
		Create: "create" + capital(name), CreateMany: "create" + capital(t.Plural.Text), Update: "update" + capital(name), Upsert: "upsert" + capital(name),
		Delete: "delete" + capital(name), Share: "share" + capital(name), Unshare: "unshare" + capital(name), Events: one + "Events",
	}
}

// claims lists the types and the root fields that a table may come to have.
func (t *Table) claims() []string {
	n := t.Names()
	claims := []string{
		t.Name.Text, n.Connection, n.Edge, n.Filter, n.ListFilter, n.Order, n.Stats, n.Column, n.Group, n.Sum, n.Average, n.Bounds,
		"Query." + n.One, "Query." + n.List, "Query." + n.Count, "Query." + n.Statistics,
	}
	if !t.IsLookup {
		claims = append(claims, n.New, n.Changes,
			"Mutation."+n.Create, "Mutation."+n.CreateMany, "Mutation."+n.Update, "Mutation."+n.Upsert, "Mutation."+n.Delete)
	}
	if t.IsShared {
		claims = append(claims, n.Event, "Mutation."+n.Share, "Mutation."+n.Unshare, "Subscription."+n.Events)
	}
	return claims
}

func scalarClaims(name string) []string { return []string{name, name + "Filter", name + "ListFilter"} }

// EnumValue names the column in its table's enum of columns.
func (c *Column) EnumValue() string { return split(c.Field.Text).upper() }

// NameFor makes a name for a label that none of the enum's values has.
func (e *Enum) NameFor(label string) string {
	plain := split(label).upper()
	name := plain
	for number := 2; slices.ContainsFunc(e.Values, func(v Value) bool { return v.Name == name }); number++ {
		name = fmt.Sprint(plain, "_", number)
	}
	return name
}

// BuiltIn lists the types and root fields that no table may take. A test keeps it in step with the schema.
var BuiltIn = append(strings.Fields(`
	Query Mutation Subscription Sharing SortDirection Node Shareable Permission PageInfo Period KindCount PeriodCount
	Item NewItem NewShare ItemChanges ItemFilter ItemOrder ItemConnection ItemEdge ItemStats ItemEvent ItemEventType
	Principal User Public Invitation ShareLink CreatedShareLink OpenedShareLink Group Viewer Grantee Member Share Membership
	ShareConnection MembershipConnection GroupConnection AccessPath AuditEntry AuditAction AuditConnection

	Query.viewer Query.item Query.items Query.itemCount Query.itemStats Query.user Query.group Query.node Query.shareLink
	Mutation.createItem Mutation.createItems Mutation.updateItem Mutation.deleteItem Mutation.deleteItems Mutation.moveItems
	Mutation.shareItem Mutation.shareItems Mutation.unshareItem Mutation.unshareItems Mutation.setSharesVisible
	Mutation.createShareLink Mutation.deleteShareLink Mutation.createGroup Mutation.renameGroup Mutation.deleteGroup
	Mutation.addGroupMember Mutation.removeGroupMember Subscription.itemEvents`), builtInScalars()...)

func builtInScalars() (names []string) {
	for _, kind := range Scalars {
		names = append(names, scalarClaims(string(kind))...)
	}
	return names
}
