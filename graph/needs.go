package graph

import (
	"context"
	"strings"

	"github.com/99designs/gqlgen/graphql"
	"github.com/vektah/gqlparser/v2/ast"

	"rowgate/internal/db"
	"rowgate/internal/engine"
)

// needs is what is selected beneath one field that reads items, so that one round trip can read it all.
type needs struct {
	item  db.ItemFields
	stats db.StatsFields

	nodes, edges, cursors, hasNextPage, hasPreviousPage, totalCount bool
	// loads is set when a nested field makes a round trip of its own.
	loads bool
	// further is by response key, for the nested fields that read other items.
	further map[string]*needs
}

// needsOf returns what is selected beneath the field being resolved.
func needsOf(ctx context.Context) *needs {
	return engine.PlanOf[*needs](ctx).at(graphql.GetFieldContext(ctx))
}

// at descends from a root field's needs to those of a field inside it.
func (n *needs) at(field *graphql.FieldContext) *needs {
	if field == nil {
		return n
	}
	outer := n.at(field.Parent)
	if field.Field.Field != nil && readsOtherItems(field.Field.Field) {
		return outer.further[field.Field.Alias]
	}
	return outer
}

func readsOtherItems(field *ast.Field) bool {
	switch field.Name {
	case "parent", "ancestors", "children", "from":
		return true
	}
	return false
}

func (n *needs) addFurther(field *ast.Field) {
	if n.further == nil {
		n.further = map[string]*needs{}
	}
	if n.further[field.Alias] == nil {
		n.further[field.Alias] = &needs{}
	}
	n.loads = true
	n.further[field.Alias].add(field)
}

func (schema) PlanRoot(fields []*ast.Field) engine.RootPlan {
	beneath := &needs{}
	for _, field := range fields {
		beneath.loads = beneath.loads || field.Name == "shareLink"
		beneath.add(field)
	}
	return beneath
}

func (n *needs) OneCall() bool { return !n.loads }

var likeItems = strings.NewReplacer("Shareable", "Item", "Sharing", "Item")

func (n *needs) add(parent *ast.Field) {
	for field := range engine.Fields(parent.SelectionSet) {
		if engine.IsMeta(field) {
			continue
		}
		if readsOtherItems(field) {
			n.addFurther(field)
			continue
		}
		switch likeItems.Replace(field.ObjectDefinition.Name) + "." + field.Name {
		case "Item.value":
			n.item.Value = true
		case "Item.data":
			n.item.Data = true
		case "Item.permission":
			n.item.Permission = true
		case "Item.isPublic":
			n.item.IsPublic = true
		case "Item.sharesVisible":
			n.item.SharesVisible = true
		case "Item.updatedBy":
			n.item.UpdatedBy = true
		case "User.name", "Principal.name":
			n.item.EditorName = n.item.EditorName || parent.Name == "updatedBy"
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
