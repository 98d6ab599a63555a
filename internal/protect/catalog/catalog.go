// Package catalog reads what Postgres says of the application's tables, and what was recorded of protecting them.
package catalog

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

// Relation is one of the application's tables or views, as the catalog has it.
type Relation struct {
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
	Policies    []Policy
	Triggers    []Trigger
	Columns     []*Column
	Indexes     []Index
	ForeignKeys []ForeignKey
	// TemporalKeys names the foreign keys with a PERIOD, which refer to no single row.
	TemporalKeys []string
	// Constraints has the columns of each constraint and unique index.
	Constraints map[string][]string
}

type Policy struct {
	Name       string
	Permissive bool
}

type Trigger struct {
	Name, Function           string
	RunsAsCaller, IsRowgates bool
	// FillsRows is set when it fires before each row is inserted.
	FillsRows bool
}

type Column struct {
	Number                           int16
	Name, SQL, Type, Collation       string
	NotNull, HasDefault, IsGenerated bool
	Identity                         string
	Sequences                        []string
	// Generation is a generated column's expression, and Inputs are the columns that it reads.
	Generation string
	Inputs     []int16
	// Declared is the type as it was given, where Type is its base.
	Declared, Comment string
	TypeOID           uint32
	Modifier          int
	// Public lists the privileges that every role has.
	Public []string
}

type Index struct {
	Name                                         string
	Columns                                      []int16
	IsPrimary, IsUnique, IsDeferrable, IsPartial bool
	Equals                                       []Equality
}

// Equality is the operator by which a unique index compares one column.
type Equality struct {
	Schema, Name         string
	IsLeakproof, CanHash bool
}

func (e Equality) Operator() string {
	if e.Schema == "pg_catalog" {
		return e.Name
	}
	return "operator(" + e.Schema + "." + e.Name + ")"
}

type ForeignKey struct {
	Name, Index            string
	Columns, TargetColumns []int16
	Target                 uint32
	IsValid                bool
	OnUpdate, OnDelete     string
}

func (k ForeignKey) HasAction() bool { return strings.ContainsAny(k.OnUpdate+k.OnDelete, "cnd") }

func (c *Column) IsComputed() bool { return c.IsGenerated || c.Identity == "a" }

func (r *Relation) IsTable() bool { return r.Kind == "r" || r.Kind == "p" }

// IsPartitioned reports whether the table's rows are in partitions.
func (r *Relation) IsPartitioned() bool { return r.Kind == "p" }

// Numbered leaves out a number that is no column's, which in an index stands for an expression.
func (r *Relation) Numbered(numbers []int16) (columns []*Column) {
	for _, number := range numbers {
		if i := slices.IndexFunc(r.Columns, func(c *Column) bool { return c.Number == number }); i >= 0 {
			columns = append(columns, r.Columns[i])
		}
	}
	return columns
}

func (r *Relation) FindIndex(wanted func(Index) bool) *Index {
	if i := slices.IndexFunc(r.Indexes, wanted); i >= 0 {
		return &r.Indexes[i]
	}
	return nil
}

func (r *Relation) PrimaryKey() *Index { return r.FindIndex(func(i Index) bool { return i.IsPrimary }) }

// HasIndexOn reports whether some index starts with one of the columns.
func (r *Relation) HasIndexOn(columns []*Column) bool {
	return r.FindIndex(func(i Index) bool {
		return !i.IsPartial && slices.ContainsFunc(columns, func(c *Column) bool { return c.Number == i.Columns[0] })
	}) != nil
}

func (r *Relation) ColumnsWhere(wanted func(*Column) bool) []*Column {
	return slices.DeleteFunc(slices.Clone(r.Columns), func(c *Column) bool { return !wanted(c) })
}

// IsOptional reports whether a row may leave the key null.
func (r *Relation) IsOptional(key ForeignKey) bool {
	return slices.ContainsFunc(r.Numbered(key.Columns), func(c *Column) bool { return !c.NotNull })
}

// IsOpenToWrites reports whether every role may write the column.
func (c *Column) IsOpenToWrites() bool {
	return slices.Contains(c.Public, "INSERT") || slices.Contains(c.Public, "UPDATE")
}

// FindColumn takes a name as it is, or as SQL would write it.
func (r *Relation) FindColumn(name tablefile.Text) (*Column, error) {
	for _, wanted := range []string{name.Value, strings.Join(identifiers(name.Value), ".")} {
		if i := slices.IndexFunc(r.Columns, func(c *Column) bool { return c.Name == wanted }); i >= 0 {
			return r.Columns[i], nil
		}
	}
	if strings.Contains(name.Value, ",") {
		return nil, name.Mistake("%s has no column %q: write several as a list, in [square brackets]", r.SQL, name.Value)
	}
	return nil, name.Mistake("%s has no column %q: %s", r.SQL, name.Value, nearest.Hint(name.Value, NamesOf(r.Columns)))
}

func (r *Relation) FindColumns(names []tablefile.Text) (columns []*Column, err error) {
	for _, name := range names {
		found, err := r.FindColumn(name)
		if err != nil {
			return nil, err
		}
		if !slices.Contains(columns, found) {
			columns = append(columns, found)
		}
	}
	return columns, nil
}

func NamesOf(columns []*Column) (names []string) {
	for _, c := range columns {
		names = append(names, c.SQL)
	}
	return names
}

func ListOf(columns []*Column) string { return strings.Join(NamesOf(columns), ", ") }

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

// Catalog is all of the application's relations.
type Catalog []*Relation

// Read needs pg_catalog alone as the search path.
func Read(ctx context.Context, tx pgx.Tx) (Catalog, error) {
	rows, _ := tx.Query(ctx, relationsSQL)
	return pgx.CollectRows(rows, pgx.RowTo[*Relation])
}

func (c Catalog) Where(wanted func(*Relation) bool) Catalog {
	return slices.DeleteFunc(slices.Clone(c), func(r *Relation) bool { return !wanted(r) })
}

func (c Catalog) ByOID(oid uint32) *Relation {
	if i := slices.IndexFunc(c, func(r *Relation) bool { return r.OID == oid }); i >= 0 {
		return c[i]
	}
	return nil
}

func (c Catalog) Names() (names []string) {
	for _, r := range c {
		names = append(names, r.SQL)
	}
	return names
}

// Find takes a name as it is, or as SQL would write it. The schema may be left out where only one has the table.
func (c Catalog) Find(name tablefile.Text) (*Relation, error) {
	parts := identifiers(name.Value)
	for _, matches := range []func(*Relation) bool{
		func(r *Relation) bool { return r.Schema+"."+r.Name == name.Value },
		func(r *Relation) bool { return slices.Equal(parts, []string{r.Schema, r.Name}) },
		func(r *Relation) bool { return r.Name == name.Value },
		func(r *Relation) bool { return slices.Equal(parts, []string{r.Name}) },
	} {
		if found := c.Where(matches); len(found) == 1 {
			return found[0], nil
		} else if len(found) > 1 {
			return nil, name.Mistake("%q is ambiguous: write %s", name.Value, strings.Join(found.Names(), " or "))
		}
	}
	typed, tables := name.Value, c.Where(func(r *Relation) bool { return r.IsTable() && r.Root == "" })
	if len(parts) == 1 {
		typed = "public." + typed
	}
	if len(tables) == 0 {
		return nil, name.Mistake("there is no table %q, and no other: check that this is the right database", name.Value)
	}
	return nil, name.Mistake("there is no table %q: %s", name.Value, nearest.Hint(typed, tables.Names()))
}
