package tables

import (
	"fmt"
	"slices"
	"strings"

	"rowgate/internal/engine"
	"rowgate/internal/tables/api"
)

// FirstQuery returns a query to start from in GraphiQL, or "" if the schema has no tables.
func FirstQuery(served engine.Schema) string {
	const mostColumns = 4
	s, hasTables := served.(*schema)
	if !hasTables {
		return ""
	}
	t := s.tables[max(slices.IndexFunc(s.tables, func(t *table) bool { return t.IsShared }), 0)]
	var selected []string
	for _, c := range t.Columns[:min(len(t.Columns), mostColumns)] {
		if c.Type.Kind != api.Bytes {
			selected = append(selected, c.Field.Text)
		}
	}
	if i := slices.IndexFunc(t.relations, func(rel *relation) bool { return rel.IsMany }); i >= 0 {
		selected = append(selected, t.relations[i].Field.Text+" { totalCount }")
	}
	if !t.IsLookup {
		selected = append(selected, "sharing { permission }")
	} else if len(selected) == 0 {
		selected = append(selected, "__typename")
	}
	return fmt.Sprintf("query %s {\n  %s(first: 10) {\n    totalCount\n    nodes {\n      %s\n    }\n  }\n}\n",
		t.Plural, t.names.List, strings.Join(selected, "\n      "))
}
