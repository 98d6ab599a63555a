package graph

import (
	"iter"

	"github.com/vektah/gqlparser/v2/ast"

	"rowgate/internal/db"
)

// plan is what can be known of an operation before it has variables. It ignores
// @skip and @include, so it may ask for more than is used, never less.
type plan struct {
	definition *ast.OperationDefinition
	// needs is by root response key.
	needs map[string]needs
	// oneTrip is set when a query provably makes one call on its transaction.
	oneTrip  bool
	required requiredVariables
}

// needs is what is selected beneath one root field, so that one round trip can read it all.
type needs struct {
	item  db.ItemFields
	stats db.StatsFields

	nodes, edges, cursors, hasNextPage, hasPreviousPage, totalCount bool
	// loads is set when a nested field makes a round trip of its own.
	loads bool
}

func newPlan(definition *ast.OperationDefinition) *plan {
	p := &plan{definition: definition, needs: map[string]needs{}, required: requiredVariables{}}
	p.required.addSelections(definition.SelectionSet)
	loads := false
	for root := range fieldsOf(definition.SelectionSet) {
		if !isMeta(root) {
			beneath := p.needs[root.Alias]
			beneath.add(root)
			p.needs[root.Alias] = beneath
			loads = loads || beneath.loads
		}
	}
	p.oneTrip = definition.Operation == ast.Query && len(p.needs) == 1 && !loads
	return p
}

func (n *needs) add(parent *ast.Field) {
	for field := range fieldsOf(parent.SelectionSet) {
		if isMeta(field) {
			continue
		}
		switch field.ObjectDefinition.Name + "." + field.Name {
		case "Item.value":
			n.item.Value = true
		case "Item.data":
			n.item.Data = true
		case "Item.permission":
			n.item.Permission = true
		case "Item.isPublic":
			n.item.IsPublic = true
		case "User.name", "Principal.name":
			n.item.CreatorName = n.item.CreatorName || parent.Name == "createdBy"
		case "Item.access":
			n.item.Permission, n.loads = true, true
		case "Item.shares", "Item.history", "Group.members", "Viewer.groups", "ItemStats.byPeriod":
			n.loads = true
		case "ItemConnection.nodes":
			n.nodes = true
		case "ItemConnection.edges":
			n.edges = true
		case "ItemConnection.totalCount":
			n.totalCount = true
		case "PageInfo.startCursor", "PageInfo.endCursor":
			n.cursors = true
		case "PageInfo.hasNextPage":
			n.hasNextPage = true
		case "PageInfo.hasPreviousPage":
			n.hasPreviousPage = true
		case "ItemStats.count":
			n.stats.Count = true
		case "ItemStats.oldest":
			n.stats.Oldest = true
		case "ItemStats.newest":
			n.stats.Newest = true
		case "ItemStats.byKind":
			n.stats.ByKind = true
		}
		n.add(field)
	}
}

// fieldsOf yields the fields of a validated selection set, through its fragments.
func fieldsOf(selections ast.SelectionSet) iter.Seq[*ast.Field] {
	return func(yield func(*ast.Field) bool) { visitFields(selections, yield) }
}

func visitFields(selections ast.SelectionSet, yield func(*ast.Field) bool) bool {
	for _, selection := range selections {
		more := true
		switch selection := selection.(type) {
		case *ast.Field:
			more = yield(selection)
		case *ast.InlineFragment:
			more = visitFields(selection.SelectionSet, yield)
		case *ast.FragmentSpread:
			more = visitFields(selection.Definition.SelectionSet, yield)
		}
		if !more {
			return false
		}
	}
	return true
}
