package tables

import (
	"cmp"
	"encoding/json"
	"fmt"
	"slices"
	"strings"

	"rowgate/internal/tables/api"
)

// sdl is the tables' part of the schema, while it is written.
type sdl struct {
	strings.Builder
	roots map[rootKey]root
	// rootFields is by root type. defined has the scalars, enums and their filters that are written already.
	rootFields map[string][]string
	defined    map[string]bool
}

func describe(tables []*table) *sdl {
	s := &sdl{roots: map[rootKey]root{}, rootFields: map[string][]string{}, defined: map[string]bool{}}
	s.define("enum", "SortDirection", "Which way a column sorts.", described("Smallest first, and nulls last.", "ASC"),
		described("Largest first, and nulls before them.", "DESC"), described("Smallest first, and nulls before them.", "ASC_NULLS_FIRST"),
		described("Largest first, and nulls last.", "DESC_NULLS_LAST"))
	for _, t := range tables {
		s.rowType(t)
		s.listTypes(t)
		s.statsTypes(t)
		s.queries(t)
		if !t.IsLookup {
			s.mutations(t)
		}
		if t.IsShared {
			s.sharing(t)
		}
	}
	for _, on := range []string{"Query", "Mutation", "Subscription"} {
		s.define("extend type", on, "", s.rootFields[on]...)
	}
	return s
}

// described puts a description, if there is one, before a definition. A JSON string is a GraphQL string too.
func described(description, format string, args ...any) string {
	definition := fmt.Sprintf(format, args...)
	if description == "" {
		return definition
	}
	quoted, _ := json.Marshal(description) // Any string encodes.
	return string(quoted) + " " + definition
}

// define writes nothing, and reports that, for a type without members.
func (s *sdl) define(keyword, name, description string, members ...string) bool {
	if len(members) > 0 {
		s.WriteString(described(description, "%s %s {\n%s\n}\n", keyword, name, strings.Join(members, "\n")))
	}
	return len(members) > 0
}

func (s *sdl) root(on, name string, t *table, resolve func(*request) ([]byte, error), description, result string, arguments ...string) {
	s.roots[rootKey{on, name}] = root{t, resolve}
	if len(arguments) > 0 {
		name += "(" + strings.Join(arguments, ", ") + ")"
	}
	s.rootFields[on] = append(s.rootFields[on], described(description, "%s: %s", name, result))
}

func required(typeName string, isRequired bool) string {
	if isRequired {
		return typeName + "!"
	}
	return typeName
}

// columnMembers lists a field for each column, of the type that is given for it.
func columnMembers(columns []*api.Column, typeOf func(*api.Column) string) (list []string) {
	for _, c := range columns {
		list = append(list, described(c.Comment, "%s: %s", c.Field, typeOf(c)))
	}
	return list
}

func (s *sdl) nullable(c *api.Column) string { return s.valueType(c.Type) }

func (s *sdl) rowType(t *table) {
	var members []string
	for _, f := range t.fields {
		members = append(members, f.definition(s))
	}
	s.define("type", t.Name.Text, cmp.Or(t.Comment, "A row of "+t.SQL+"."), members...)
}

func filterArgument(t *table) string {
	return described("Conditions, all of which must hold.", "filter: %s", t.names.Filter)
}

func pageArguments(t *table) []string {
	arguments := []string{filterArgument(t)}
	if slices.ContainsFunc(t.Columns, isOrdered) {
		arguments = append(arguments, described("Their order. The primary key is the default, and breaks ties.", "orderBy: [%s!]", t.names.Order))
	}
	return append(arguments,
		described("How many to take from the start: 50 by default, 1000 at most.", "first: Int"), described("Start just past this cursor.", "after: String"),
		described("How many to take from the end, in place of `first`.", "last: Int"), described("End just short of this cursor.", "before: String"))
}

func (s *sdl) listTypes(t *table) {
	n := t.names
	s.define("type", n.Connection, "A page of rows.", described("The page's rows.", "nodes: [%s!]!", t.Name),
		described("The same rows, each with its cursor.", "edges: [%s!]!", n.Edge), described("Where the page stands in the list.", "pageInfo: PageInfo!"),
		described("How many rows match, on all pages.", "totalCount: Int!"))
	s.define("type", n.Edge, "A row with its place in a list.",
		described("For `after` or `before`, with the same order.", "cursor: String!"), described("The row.", "node: %s!", t.Name))

	var conditions []string
	for _, f := range t.fields {
		if f, filters := f.(filterField); filters {
			conditions = append(conditions, f.filterDefinition(s))
		}
	}
	s.define("input", n.Filter, "Conditions on rows, all of which must hold.", append(conditions, described("All of these hold.", "and: [%s!]", n.Filter),
		described("At least one of these holds.", "or: [%s!]", n.Filter), described("This does not hold.", "not: %s", n.Filter))...)
	s.define("input", n.Order+" @oneOf", "A column to sort by. Give exactly one field.",
		columnMembers(t.columnsWhere(isOrdered), func(*api.Column) string { return "SortDirection" })...)
}

func (s *sdl) statsTypes(t *table) {
	n, members := t.names, []string{described("How many rows there are.", "count: Int!")}
	if s.define("type", n.Group, "The values that a group's rows share. Those not in `groupBy` are null.", columnMembers(t.columnsWhere(isOrdered), s.nullable)...) {
		members = slices.Insert(members, 0, described("Which group this is.", "group: %s!", n.Group))
		var values []string
		for _, c := range t.columnsWhere(isOrdered) {
			values = append(values, described(c.Comment, "%s", c.EnumValue()))
		}
		s.define("enum", n.Column, "A column to group by.", values...)
	}
	for _, a := range aggregates {
		columns := t.columnsWhere(func(c *api.Column) bool { return a.result(c) != nil })
		if len(columns) > 0 {
			s.once("type", a.typeName(n), "A statistic for each column. It is null where no row has a value.",
				columnMembers(columns, func(c *api.Column) string { return s.valueType(*a.result(c)) })...)
			members = append(members, described(a.description, "%s: %s!", a.function, a.typeName(n)))
		}
	}
	s.define("type", n.Stats, "Statistics over visible rows.", members...)
}

func (s *sdl) keyArguments(t *table, more ...string) []string {
	return append(columnMembers(t.key, func(c *api.Column) string { return s.nullable(c) + "!" }), more...)
}

func (s *sdl) queries(t *table) {
	n, statsArguments := t.names, []string{filterArgument(t)}
	if slices.ContainsFunc(t.Columns, isOrdered) {
		statsArguments = append(statsArguments, described("Give an entry for each combination of these, 10,000 at most.", "groupBy: [%s!]", n.Column))
	}
	s.root("Query", n.One, t, resolveOne, "One row. A hidden row is null, just as a missing one is.", t.Name.Text, s.keyArguments(t)...)
	s.root("Query", n.List, t, resolveList, "A page of rows.", n.Connection+"!", pageArguments(t)...)
	s.root("Query", n.Count, t, resolveCount, "The number of matching rows.", "Int!", filterArgument(t))
	s.root("Query", n.Statistics, t, resolveStats, "Statistics over the matching rows. Without `groupBy` there is one entry.", "["+n.Stats+"!]!", statsArguments...)
}

func isWritable(c *api.Column) bool { return c.IsWritable }

func (s *sdl) mutations(t *table) {
	n, row, writable := t.names, t.Name.Text+"!", t.columnsWhere(isWritable)
	if t.Inserts {
		members := columnMembers(writable, func(c *api.Column) string { return required(s.nullable(c), c.IsRequired && !c.MayInherit) })
		for _, r := range t.relations {
			if r.Nests {
				members = append(members, described("Rows to create with it, which refer to it: 1000 at most.", "%s: [%s!]", r.Field, r.target.names.New))
			}
		}
		if input := described("Its content.", "input: %s!", n.New); s.define("input", n.New, "A new row. What is left out gets its default.", members...) {
			s.root("Mutation", n.Create, t, resolveCreate, "Creates a row.", row, input)
			s.root("Mutation", n.CreateMany, t, resolveCreateMany, "Creates several rows, and returns them in the same order.", "["+row+"]!",
				described("Their contents: 1000 at most.", "inputs: [%s!]!", n.New))
			if t.Upserts {
				s.root("Mutation", n.Upsert, t, resolveUpsert, "Creates a row, or edits the one that has its key.", row, input)
			}
		} else {
			s.root("Mutation", n.Create, t, resolveCreate, "Creates a row of defaults.", row)
		}
	}
	if s.define("input", n.Changes, "An edit. What is left out keeps its value, and null clears it.", columnMembers(writable, s.nullable)...) {
		s.root("Mutation", n.Update, t, resolveUpdate, "Edits a row. It needs WRITE.", row, s.keyArguments(t, described("What to change.", "input: %s!", n.Changes))...)
	}
	s.root("Mutation", n.Delete, t, resolveDelete, "Deletes a row, and returns true. It needs OWNER, or WRITE on the row's parent.", "Boolean!", s.keyArguments(t)...)
}

func (s *sdl) sharing(t *table) {
	n := t.names
	s.root("Mutation", n.Share, t, resolveShare, "Gives a grantee a permission on a row and all in it, in place of any that they had there. It needs OWNER.", t.Name.Text+"!",
		s.keyArguments(t, described("Who gets it.", "with: Grantee!"), described("What they may do. The public is limited to READ.", "permission: Permission! = READ"),
			described("When it ends, which must be in the future. Left out, it lasts.", "expiresAt: DateTime"))...)
	s.root("Mutation", n.Unshare, t, resolveUnshare, "Ends a share. An owner may end any; others, only their own. It returns null when the caller has lost sight of the row.",
		t.Name.Text, s.keyArguments(t, described("Whose share to end.", "with: Grantee!"))...)

	s.define("type", n.Event, "A change to what the subscriber can see.", described("What happened.", "type: ItemEventType!"),
		described("The id of the row's `sharing`; null for RESYNC.", "sharingId: ID"),
		described("The row as the subscriber may see it when the event is sent; null for REMOVED and RESYNC.", "%s: %s", eventRowField(t), t.Name))
	s.root("Subscription", n.Events, t, resolveEvent, "An event for each change to the visible rows, or to the rows that follow them.", n.Event+"!")
}
