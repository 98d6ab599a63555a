//go:build release

package release

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"rowgate/internal/admin/migrate"
	"rowgate/internal/testkit/gatewaytest"
)

const introspection = `{ __schema { types {
	kind name isOneOf possibleTypes { name } enumValues(includeDeprecated: true) { name }
	inputFields(includeDeprecated: true) { ...Input }
	fields(includeDeprecated: true) { name type { ...Type } args(includeDeprecated: true) { ...Input } } } } }
fragment Input on __InputValue { name defaultValue type { ...Type } }
fragment Type on __Type { kind name ofType { kind name ofType { kind name ofType { kind name ofType { kind name } } } } }`

// schema is a served schema's types, by name.
type schema map[string]schemaType

type schemaType struct {
	Kind, Name                string
	IsOneOf                   bool
	PossibleTypes, EnumValues []struct{ Name string }
	InputFields               []inputValue
	Fields                    []field
}

type field struct {
	Name string
	Type typeRef
	Args []inputValue
}

type inputValue struct {
	Name         string
	DefaultValue *string
	Type         typeRef
}

type typeRef struct {
	Kind, Name string
	OfType     *typeRef
}

func (r typeRef) String() string {
	switch r.Kind {
	case "NON_NULL":
		return r.OfType.String() + "!"
	case "LIST":
		return "[" + r.OfType.String() + "]"
	}
	return r.Name
}

func (r typeRef) named() string { return strings.Trim(r.String(), "[]!") }

func (v inputValue) required() bool { return v.Type.Kind == "NON_NULL" && v.DefaultValue == nil }

func introspect(t *testing.T, gateway *gatewaytest.Gateway) schema {
	t.Helper()
	answer := gatewaytest.Query[struct {
		Schema struct{ Types []schemaType } `json:"__schema"`
	}](t, gateway, "", introspection, nil)
	types := schema{}
	for _, each := range answer.Schema.Types {
		if !strings.HasPrefix(each.Name, "__") {
			types[each.Name] = each
		}
	}
	return types
}

func graphQLSurface(t *testing.T, b, _ build) surface {
	s := surface{}
	for name, each := range introspect(t, b.serve(t, b.install(t, migrate.Column).URL)) {
		s[name] = each.Kind
		if each.IsOneOf {
			s[name] += " @oneOf"
		}
		for _, possible := range each.PossibleTypes {
			s[possible.Name+" is a "+name] = present
		}
		for _, value := range each.EnumValues {
			s[name+"."+value.Name] = present
		}
		if each.Kind == "INPUT_OBJECT" {
			s.addInputs(name, each.InputFields)
		}
		for _, f := range each.Fields {
			s[name+"."+f.Name] = f.Type.String()
			s.addInputs(name+"."+f.Name, f.Args)
		}
	}
	return s
}

// addInputs also lists those that must be given, since one more of them breaks every caller.
func (s surface) addInputs(owner string, inputs []inputValue) {
	var required []string
	for _, input := range inputs {
		name := fmt.Sprintf("%s(%s)", owner, input.Name)
		s[name] = input.Type.String()
		if input.DefaultValue != nil {
			s[name] += " = " + *input.DefaultValue
		}
		if input.required() {
			required = append(required, input.Name)
		}
	}
	slices.Sort(required)
	s[owner+" requires"] = fmt.Sprint(required)
}
