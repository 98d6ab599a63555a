package catalog

import (
	"context"
	_ "embed"

	"github.com/jackc/pgx/v5"

	"rowgate/internal/tables/api"
)

//go:embed queries/types.sql
var typesSQL string

// columnType is a row of pg_type.
type columnType struct {
	OID, Base, Element      uint32
	SQL, Schema, Name, Kind string
	Modifier                int
	Comment                 string
	Labels                  []string
	// Equal is empty for a type that has no order, or whose operators requests cannot name.
	Equal Equality
}

type Types map[uint32]columnType

// ReadTypes reads the types of some tables' columns.
func ReadTypes(ctx context.Context, tx pgx.Tx, tables []uint32) (Types, error) {
	rows, _ := tx.Query(ctx, typesSQL, tables)
	list, err := pgx.CollectRows(rows, pgx.RowTo[columnType])
	types := Types{}
	for _, each := range list {
		types[each.OID] = each
	}
	return types, err
}

var scalars = map[string]api.Kind{
	"text": api.String, "varchar": api.String, "bpchar": api.String, "name": api.String,
	"int2": api.Int, "int4": api.Int, "int8": api.BigInt, "numeric": api.Decimal, "float4": api.Float, "float8": api.Float,
	"bool": api.Boolean, "uuid": api.ID, "date": api.Date, "time": api.Time, "timetz": api.Time,
	"timestamp": api.DateTime, "timestamptz": api.DateTime, "interval": api.Interval, "json": api.JSON, "jsonb": api.JSON, "bytea": api.Bytes,
}

// Describe looks through domains, and through one array.
func (types Types) Describe(c *Column) (described api.Type) {
	base, modifier := types[c.TypeOID], c.Modifier
	for base.Base != 0 || base.Element != 0 && !described.IsList {
		if described.IsDomain = base.Base != 0; described.IsDomain {
			base, modifier = types[base.Base], max(modifier, base.Modifier)
		} else {
			base, described.IsList = types[base.Element], true
		}
	}

	described.Kind, described.Operators, described.IsLeakproof = api.Other, base.Equal.Schema, base.Equal.IsLeakproof && !described.IsList
	if kind, known := scalars[base.Name]; known && base.Schema == "pg_catalog" {
		described.Kind, described.HasZone = kind, base.Name == "timetz" || base.Name == "timestamptz"
	} else if base.Name == "citext" {
		described.Kind = api.String
	} else if len(base.Labels) > 0 {
		described.Kind, described.Enum = api.Enumerated, &api.Enum{SQL: base.SQL, Schema: base.Schema, Bare: base.Name, Comment: base.Comment}
		for _, label := range base.Labels {
			described.Enum.Values = append(described.Enum.Values, api.Value{Label: label})
		}
	}

	// Postgres adds the size of a header to a modifier, and keeps a signed scale in its low 11 bits.
	const header, scaleBits, scaleSign = 4, 0x7ff, 0x400
	if modifier -= header; modifier > 0 && described.Kind == api.String {
		described.Length = modifier
	} else if modifier > 0 && described.Kind == api.Decimal {
		described.Precision, described.Scale = modifier>>16, (modifier&scaleBits^scaleSign)-scaleSign
	}
	return described
}
