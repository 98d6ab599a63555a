package compile

import (
	"fmt"
	"slices"

	"rowgate/internal/protect/catalog"
)

func (t *Table) union(lists ...columnList) columnList {
	all := columnList{table: t}
	for _, list := range lists {
		for _, c := range list.Columns {
			if !slices.Contains(all.Columns, c) {
				all.Columns = append(all.Columns, c)
			}
		}
	}
	return all
}

func (t *Table) referredBy(children []*Table) (all columnList) {
	for _, child := range children {
		all = t.union(all, child.Parent.Referenced)
	}
	return all
}

func (t *Table) parentColumns() columnList {
	if t.Parent == nil {
		return columnList{}
	}
	return t.Parent.Columns
}

// Tracked is every column that the rules read, the key's first. A write of any other does no work on access.
func (t *Table) Tracked() columnList {
	var key, owner columnList
	if t.Key != nil {
		key = *t.Key
	}
	if t.Owner != nil {
		owner = t.Owner.Columns
	}
	return t.union(key, t.parentColumns(), t.referredBy(t.Children), owner)
}

// Referred is what shared rows inside refer to, and Identity that with the key.
func (t *Table) Referred() columnList { return t.referredBy(t.SharedChildren()) }
func (t *Table) Identity() columnList { return t.union(*t.Key, t.Referred()) }

// Ties gives, for gateways, what ties a row of the view to its parent and its children.
func (t *Table) Ties(alias string) string {
	return t.union(t.parentColumns(), t.Referred()).AsJSON(alias)
}

// RowWithKey makes a row of the view that has only a key.
func (t *Table) RowWithKey(key terms) string {
	values := slices.Concat(key, t.Tracked().Nulls()[len(key):], terms{"null"})
	if t.IsPartitioned() {
		values = append(values, "null")
	}
	return fmt.Sprintf("row(%s)::%s", values, t.Prefix())
}

// place is how the side tables know a row: by its key, and by its partition if it has one.
type place struct{ table *Table }

func (t *Table) Place() place { return place{t} }

func (p place) with(key terms, qualifier string) terms {
	if p.table.IsPartitioned() {
		return append(key, qualifier+"partition")
	}
	return key
}

func (p place) Stored() terms             { return p.with(p.table.Key.Numbered("k"), "") }
func (p place) InKeys(alias string) terms { return p.with(p.table.Key.InKeys(alias), alias+".") }
func (p place) InView(alias string) terms { return p.with(p.table.Key.InView(alias), alias+".") }

func (t *Table) HasGeneratedColumn() bool {
	return slices.ContainsFunc(t.Columns, func(c *catalog.Column) bool { return c.IsGenerated })
}
