package tables

import (
	"cmp"

	"rowgate/internal/tables/api"
)

// scalarDescriptions has the scalars that the built-in schema lacks.
var scalarDescriptions = map[api.Kind]string{
	api.BigInt:   "A whole number that JSON would round. It is written as a string, and read from a string or a number.",
	api.Decimal:  "An exact number, or NaN or an infinity. It is written as a string, and read from a string or a number.",
	api.Date:     "A day, such as 2026-03-04.",
	api.Time:     "A time of day, such as 15:30:00, with an offset if its column has one.",
	api.Interval: "A length of time. It is written as ISO 8601, such as P1DT2H, and also read in Postgres's words, such as `1 day 2 hours`.",
	api.Bytes:    "Bytes, in base64.",
}

func (s *sdl) once(keyword, name, description string, members ...string) {
	if !s.defined[name] {
		s.defined[name] = true
		s.define(keyword, name, description, members...)
	}
}

// valueType defines what a value's type needs, and names it.
func (s *sdl) valueType(t api.Type) string {
	name := t.Scalar()
	if description := scalarDescriptions[t.Kind]; description != "" && !s.defined[name] {
		s.defined[name] = true
		s.WriteString(described(description, "scalar %s\n", name))
	} else if t.Enum != nil && !s.defined[name] {
		var values []string
		for _, value := range t.Enum.Values {
			values = append(values, described(value.Label, "%s", value.Name))
		}
		s.once("enum", name, cmp.Or(t.Enum.Comment, "The values of "+t.Enum.SQL+"."), values...)
	}
	if t.IsList {
		return "[" + name + "]"
	}
	return name
}

// valueFilter does the same for the conditions on such a value.
func (s *sdl) valueFilter(t api.Type) string {
	value, name := s.valueType(t), t.Scalar()+"Filter"
	if t.IsList {
		name = t.Scalar() + "ListFilter"
	}
	if s.defined[name] {
		return name
	}
	var members []string
	for _, o := range operators {
		if !o.fits(t) {
			continue
		}
		operand := value
		if o.takesList {
			operand = "[" + t.Scalar() + "!]"
		}
		members = append(members, described(o.description, "%s: %s", o.name, operand))
	}
	s.once("input", name, "Conditions on a value, all of which must hold. A null operand is refused, and only `isNull` matches a null value.",
		append(members, described("It is, or is not, null.", "isNull: Boolean"))...)
	return name
}
