package protect

import (
	"context"
	_ "embed"
	"slices"
	"strings"

	"github.com/jackc/pgx/v5"

	"rowgate/internal/common/nearest"
	"rowgate/internal/protect/tablefile"
)

//go:embed queries/relations.sql
var relationsSQL string

// relation is one of the application's tables or views, as the catalog has it.
type relation struct {
	OID          uint32
	Schema, Name string
	// SQL is the name in full, and Bare without its schema, each quoted where it must be.
	SQL, Bare            string
	Kind, Owner, Comment string
	// IsOurs and IsRequests say whether this login, and rowgate_app, have the owner's rights.
	IsOurs, IsRequests, MayGrantSchema bool
	RowSecurity, Forced                bool
	// Root is set for a partition.
	Root                   string
	Inherits, IsExtensions bool
	// IsOpen is set when rowgate_app has any privilege on it. Grants are those that name that role.
	IsOpen      bool
	Grants      []string
	Policies    []policy
	Triggers    []trigger
	Columns     []*column
	Indexes     []index
	ForeignKeys []foreignKey
	// Constraints has the columns of each constraint and unique index.
	Constraints map[string][]string
}

type policy struct {
	Name       string
	Permissive bool
}

type trigger struct {
	Name, Function           string
	RunsAsCaller, IsRowgates bool
	// FillsRows is set when it fires before each row is inserted.
	FillsRows bool
}

type column struct {
	Number                           int16
	Name, SQL, Type, Collation       string
	NotNull, HasDefault, IsGenerated bool
	Identity                         string
	Sequences                        []string
	// Declared is the type as it was given, where Type is its base.
	Declared, Comment string
	TypeOID           uint32
	Modifier          int
	// Public lists the privileges that every role has.
	Public []string
}

type index struct {
	Name                                         string
	Columns                                      []int16
	IsPrimary, IsUnique, IsDeferrable, IsPartial bool
	Equals                                       []equality
}

// equality is the operator by which a unique index compares one column.
type equality struct {
	Schema, Name string
	IsLeakproof  bool
}

func (e equality) operator() string {
	if e.Schema == "pg_catalog" {
		return e.Name
	}
	return "operator(" + e.Schema + "." + e.Name + ")"
}

type foreignKey struct {
	Name, Index            string
	Columns, TargetColumns []int16
	Target                 uint32
	IsValid                bool
	OnUpdate, OnDelete     string
}

func (k foreignKey) hasAction() bool { return strings.ContainsAny(k.OnUpdate+k.OnDelete, "cnd") }

func (c *column) isComputed() bool { return c.IsGenerated || c.Identity == "a" }

func (r *relation) isTable() bool { return r.Kind == "r" || r.Kind == "p" }

// IsPartitioned reports whether the table's rows are in partitions.
func (r *relation) IsPartitioned() bool { return r.Kind == "p" }

// numbered leaves out a number that is no column's, which in an index stands for an expression.
func (r *relation) numbered(numbers []int16) (columns []*column) {
	for _, number := range numbers {
		if i := slices.IndexFunc(r.Columns, func(c *column) bool { return c.Number == number }); i >= 0 {
			columns = append(columns, r.Columns[i])
		}
	}
	return columns
}

func (r *relation) findIndex(wanted func(index) bool) *index {
	if i := slices.IndexFunc(r.Indexes, wanted); i >= 0 {
		return &r.Indexes[i]
	}
	return nil
}

func (r *relation) primaryKey() *index { return r.findIndex(func(i index) bool { return i.IsPrimary }) }

// findColumn takes a name as it is, or as SQL would write it.
func (r *relation) findColumn(name tablefile.Text) (*column, error) {
	for _, wanted := range []string{name.Value, strings.Join(identifiers(name.Value), ".")} {
		if i := slices.IndexFunc(r.Columns, func(c *column) bool { return c.Name == wanted }); i >= 0 {
			return r.Columns[i], nil
		}
	}
	if strings.Contains(name.Value, ",") {
		return nil, name.Mistake("%s has no column %q: write several as a list, in [square brackets]", r.SQL, name.Value)
	}
	return nil, name.Mistake("%s has no column %q: %s", r.SQL, name.Value, nearest.Hint(name.Value, namesOf(r.Columns)))
}

func (r *relation) findColumns(names []tablefile.Text) (columns []*column, err error) {
	for _, name := range names {
		found, err := r.findColumn(name)
		if err != nil {
			return nil, err
		}
		if !slices.Contains(columns, found) {
			columns = append(columns, found)
		}
	}
	return columns, nil
}

func namesOf(columns []*column) (names []string) {
	for _, c := range columns {
		names = append(names, c.SQL)
	}
	return names
}

func listOf(columns []*column) string { return strings.Join(namesOf(columns), ", ") }

// identifiers splits a name at its dots, and reads each part as SQL does.
func identifiers(name string) []string {
	parts, quoted := []string{""}, false
	for i, letter := range name {
		last := &parts[len(parts)-1]
		switch {
		case letter == '"':
			if quoted = !quoted; quoted && i > 0 && name[i-1] == '"' {
				*last += `"`
			}
		case letter == '.' && !quoted:
			parts = append(parts, "")
		case !quoted && 'A' <= letter && letter <= 'Z':
			*last += strings.ToLower(string(letter))
		default:
			*last += string(letter)
		}
	}
	return parts
}

// catalog is all of the application's relations.
type catalog []*relation

func readCatalog(ctx context.Context, tx pgx.Tx) (catalog, error) {
	rows, _ := tx.Query(ctx, relationsSQL)
	return pgx.CollectRows(rows, pgx.RowTo[*relation])
}

func (c catalog) where(wanted func(*relation) bool) catalog {
	return slices.DeleteFunc(slices.Clone(c), func(r *relation) bool { return !wanted(r) })
}

func (c catalog) byOID(oid uint32) *relation {
	if i := slices.IndexFunc(c, func(r *relation) bool { return r.OID == oid }); i >= 0 {
		return c[i]
	}
	return nil
}

func (c catalog) names() (names []string) {
	for _, r := range c {
		names = append(names, r.SQL)
	}
	return names
}

// find takes a name as it is, or as SQL would write it. The schema may be left out where only one has the table.
func (c catalog) find(name tablefile.Text) (*relation, error) {
	parts := identifiers(name.Value)
	for _, matches := range []func(*relation) bool{
		func(r *relation) bool { return r.Schema+"."+r.Name == name.Value },
		func(r *relation) bool { return slices.Equal(parts, []string{r.Schema, r.Name}) },
		func(r *relation) bool { return r.Name == name.Value },
		func(r *relation) bool { return slices.Equal(parts, []string{r.Name}) },
	} {
		if found := c.where(matches); len(found) == 1 {
			return found[0], nil
		} else if len(found) > 1 {
			return nil, name.Mistake("%q is ambiguous: write %s", name.Value, strings.Join(found.names(), " or "))
		}
	}
	typed, tables := name.Value, c.where(func(r *relation) bool { return r.isTable() && r.Root == "" })
	if len(parts) == 1 {
		typed = "public." + typed
	}
	if len(tables) == 0 {
		return nil, name.Mistake("there is no table %q, and no other: check that this is the right database", name.Value)
	}
	return nil, name.Mistake("there is no table %q: %s", name.Value, nearest.Hint(typed, tables.names()))
}
