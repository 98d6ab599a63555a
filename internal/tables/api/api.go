// Package api says what GraphQL serves of each protected table. `gateway protect`
// works that out and stores it, and gateways read it. The JSON is a stored format: it only grows.
package api

import "slices"

// Table is one table with a primary key.
type Table struct {
	ID int `json:"-"`
	// SQL is the table's name in full, quoted where it must be.
	SQL     string `json:"sql"`
	Comment string `json:"comment,omitempty"`
	// Name is its type's, and Plural that of a list.
	Name   Name `json:"name"`
	Plural Name `json:"plural"`

	IsShared bool `json:"shared,omitempty"`
	IsLookup bool `json:"lookup,omitempty"`
	Inserts  bool `json:"inserts,omitempty"`
	Upserts  bool `json:"upserts,omitempty"`
	// Holders are the shared tables that a shared row may be inside.
	Holders []int `json:"holders,omitempty"`

	// Columns leaves out the hidden ones. Key, like every list of columns below, has their names.
	Columns   []*Column   `json:"columns"`
	Key       []string    `json:"key"`
	Relations []*Relation `json:"relations,omitempty"`
	// Constraints has the columns of each constraint and unique index, to word its errors.
	Constraints map[string][]string `json:"constraints,omitempty"`
	Reach       *Reach              `json:"reach,omitempty"`
}

// Name is a name in GraphQL.
type Name struct {
	Text string `json:"text"`
	// IsGiven is set when the file chose it.
	IsGiven bool `json:"given,omitempty"`
}

func (n Name) String() string { return n.Text }

// Column is a column that requests can read.
type Column struct {
	Name    string `json:"name"`
	SQL     string `json:"sql"`
	Field   Name   `json:"field"`
	Comment string `json:"comment,omitempty"`
	// Declared is its type as SQL writes it.
	Declared string `json:"declared"`
	Type     Type   `json:"type"`

	NotNull    bool `json:"not_null,omitempty"`
	IsWritable bool `json:"writable,omitempty"`
	// IsRequired is set when nothing else could fill it in a new row.
	IsRequired bool `json:"required,omitempty"`
	// MayInherit is set when a nested row gets it from the row that it comes with.
	MayInherit bool `json:"inherits,omitempty"`
	// Pins is set when an index finds the few rows that have one value of it.
	Pins bool `json:"pins,omitempty"`
}

// Kind is the scalar that serves a type.
type Kind string

// The kinds, each named for its scalar, but for the last two.
const (
	String   Kind = "String"
	Int      Kind = "Int"
	BigInt   Kind = "BigInt"
	Decimal  Kind = "Decimal"
	Float    Kind = "Float"
	Boolean  Kind = "Boolean"
	ID       Kind = "ID"
	Date     Kind = "Date"
	Time     Kind = "Time"
	DateTime Kind = "DateTime"
	Interval Kind = "Interval"
	JSON     Kind = "JSON"
	Bytes    Kind = "Bytes"
	// Enumerated has a type of its own. Other is served as its text.
	Enumerated Kind = "enum"
	Other      Kind = "other"
)

// Scalars lists the kinds that are named for a scalar.
var Scalars = []Kind{String, Int, BigInt, Decimal, Float, Boolean, ID, Date, Time, DateTime, Interval, JSON, Bytes}

// Type is a column's type, seen through any domain.
type Type struct {
	Kind   Kind  `json:"kind"`
	IsList bool  `json:"list,omitempty"`
	Enum   *Enum `json:"enum,omitempty"`
	// IsDomain is set when the column's values, or a list's entries, are of a domain.
	IsDomain bool `json:"domain,omitempty"`
	// Operators is the schema of its comparisons. With none, it is compared as text.
	Operators string `json:"operators,omitempty"`
	// IsLeakproof is set when Postgres may compare it before it applies a policy.
	IsLeakproof bool `json:"leakproof,omitempty"`
	// Length bounds a text's characters. Precision and Scale are a Decimal's.
	Length    int `json:"length,omitempty"`
	Precision int `json:"precision,omitempty"`
	Scale     int `json:"scale,omitempty"`
	// HasZone is set for a Time or a DateTime with a time zone.
	HasZone bool `json:"zone,omitempty"`
}

// Enum is an enum type.
type Enum struct {
	SQL     string  `json:"sql"`
	Name    string  `json:"name"`
	Comment string  `json:"comment,omitempty"`
	Values  []Value `json:"values"`
	// Schema and Bare are its name's two parts, from which Name is made.
	Schema, Bare string `json:"-"`
}

// Value is one of an enum's labels, with its name in GraphQL.
type Value struct {
	Label string `json:"label"`
	Name  string `json:"name"`
}

// Relation is a foreign key, from either end.
type Relation struct {
	// Key names it in the file's `fields`: the constraint, with its table in front at the far end.
	Key        string `json:"key"`
	Constraint string `json:"constraint"`
	Field      Name   `json:"field"`
	Target     int    `json:"target"`
	// IsMany is set at the end that is referred to.
	IsMany bool   `json:"many,omitempty"`
	Pairs  []Pair `json:"pairs"`
	// Nests is set when a new row can bring its rows of the target along.
	Nests bool `json:"nests,omitempty"`
}

// Pair is a column at each end of a relation, and how the one that is referred to is compared with the other.
type Pair struct {
	Own       string `json:"own"`
	Theirs    string `json:"theirs"`
	Operator  string `json:"operator"`
	Collation string `json:"collation,omitempty"`
}

// Reach says that the table has a function which lists the values of these columns in the caller's rows.
type Reach struct {
	Columns []string `json:"columns"`
	// Type is set for a single column.
	Type string `json:"type,omitempty"`
	// IsOrdered says that a second function lists the first few keys.
	IsOrdered bool `json:"ordered,omitempty"`
}

// Column returns nil for a name that is not served.
func (t *Table) Column(name string) *Column {
	if i := slices.IndexFunc(t.Columns, func(c *Column) bool { return c.Name == name }); i >= 0 {
		return t.Columns[i]
	}
	return nil
}

// Scalar names the type of a value, or of a list's entries.
func (t Type) Scalar() string {
	switch t.Kind {
	case Enumerated:
		return t.Enum.Name
	case Other:
		return string(String)
	default:
		return string(t.Kind)
	}
}
