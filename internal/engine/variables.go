package engine

import (
	"fmt"
	"math"
	"reflect"
	"strconv"
	"sync"

	"github.com/vektah/gqlparser/v2/ast"

	"rowgate/internal/common/fault"
	"rowgate/internal/common/jsonvalue"
)

// maxLoneValues bounds the values that stand for a list of one. A client declares
// how deep a variable's lists go, and each level costs memory but no text.
const maxLoneValues = 100_000

// coerceVariables returns the operation's variables, with their defaults, as their types read them.
// It leaves custom scalars to the Schema, and does not change what it is given.
func coerceVariables(schema *ast.Schema, operation *ast.OperationDefinition, given map[string]any) (map[string]any, *fault.Error) {
	variables := make(map[string]any, len(operation.VariableDefinitions))
	typed := sync.OnceValue(func() map[string]bool { return typedVariables(operation) })
	loneValues := 0
	for _, variable := range operation.VariableDefinitions {
		name := variable.Variable
		c := coercion{schema: schema, loneValues: &loneValues, onlyInScalars: func() bool { return !typed()[name] }}
		if wrong := c.member(variables, given, name, variable.Type, variable.DefaultValue); wrong != nil {
			if loneValues > maxLoneValues {
				return nil, pastLimit("lone values in place of lists", maxLoneValues)
			}
			return nil, fault.New(fault.BadUserInput, "variable%s: %s", wrong.path, wrong.reason)
		}
	}
	return variables, checkNulls(operation, variables)
}

// coercion reads one variable.
type coercion struct {
	schema     *ast.Schema
	loneValues *int
	// onlyInScalars reports whether it is used only within custom scalars, such as a JSON literal.
	onlyInScalars func() bool
}

// mismatch is why a value does not fit its type, and where in the variable it is.
type mismatch struct{ path, reason string }

func mustBe(format string, args ...any) *mismatch {
	return &mismatch{reason: "must be " + fmt.Sprintf(format, args...)}
}

func (m *mismatch) within(step string) *mismatch {
	m.path = step + m.path
	return m
}

// member coerces one variable, or one field of an input object, into its place.
func (c coercion) member(into, given map[string]any, name string, typ *ast.Type, fallback *ast.Value) (wrong *mismatch) {
	value, present := given[name]
	switch {
	case present:
		into[name], wrong = c.value(value, typ)
	case fallback != nil:
		value, _ = fallback.Value(nil) // Validation has read it once.
		into[name], wrong = c.value(value, typ)
	case typ.NonNull:
		wrong = mustBe("defined")
	}
	if wrong != nil {
		return wrong.within("." + name)
	}
	return nil
}

func (c coercion) value(given any, typ *ast.Type) (any, *mismatch) {
	// Go callers may pass pointers.
	if pointer := reflect.ValueOf(given); pointer.Kind() == reflect.Pointer {
		if given = nil; !pointer.IsNil() {
			given = pointer.Elem().Interface()
		}
	}
	switch {
	case given == nil && typ.NonNull:
		return nil, &mismatch{reason: "cannot be null"}
	case given == nil:
		return nil, nil
	case typ.Elem != nil:
		return c.list(given, typ.Elem)
	}
	switch definition := c.schema.Types[typ.NamedType]; definition.Kind {
	case ast.InputObject:
		return c.object(given, definition)
	case ast.Enum:
		if name, _ := given.(string); definition.EnumValues.ForName(name) == nil {
			return nil, mustBe("a value of %s, such as %q", definition.Name, definition.EnumValues[0].Name)
		}
		return given, nil
	default:
		return c.scalar(given, definition.Name)
	}
}

func (c coercion) list(given any, entryType *ast.Type) (any, *mismatch) {
	entries := reflect.ValueOf(given)
	if entries.Kind() != reflect.Slice {
		if *c.loneValues++; *c.loneValues > maxLoneValues {
			return nil, mustBe("a list")
		}
		only, wrong := c.value(given, entryType)
		return []any{only}, wrong
	}
	list := make([]any, entries.Len())
	for i := range list {
		var wrong *mismatch
		if list[i], wrong = c.value(entries.Index(i).Interface(), entryType); wrong != nil {
			return nil, wrong.within(fmt.Sprintf("[%d]", i))
		}
	}
	return list, nil
}

func (c coercion) object(given any, definition *ast.Definition) (any, *mismatch) {
	members, ok := given.(map[string]any)
	if !ok {
		return nil, mustBe("an object of type %s", definition.Name)
	}
	for name := range members {
		// Clients send back objects that they have read, with their __typename.
		if name != "__typename" && definition.Fields.ForName(name) == nil {
			return nil, &mismatch{path: "." + name, reason: "unknown field"}
		}
	}
	object := make(map[string]any, len(members))
	for _, field := range definition.Fields {
		if wrong := c.member(object, members, field.Name, field.Type, field.DefaultValue); wrong != nil {
			return nil, wrong
		}
	}
	if isOneOf(definition) {
		if len(object) != 1 {
			return nil, &mismatch{reason: "must have exactly one field"}
		}
		for name, only := range object {
			if only == nil {
				return nil, &mismatch{path: "." + name, reason: "cannot be null"}
			}
		}
	}
	return object, nil
}

func (c coercion) scalar(given any, name string) (any, *mismatch) {
	_, isString := given.(string)
	switch name {
	case "String":
		if !isString {
			return nil, mustBe("a string")
		}
	case "Boolean":
		if _, ok := given.(bool); !ok {
			return nil, mustBe("true or false")
		}
	case "ID":
		if digits, whole := jsonvalue.Integer(given); whole {
			return digits, nil
		} else if !isString {
			return nil, mustBe("a string or a whole number")
		}
	case "Int":
		// Clients put times in milliseconds into JSON as Ints, and JSON has room for them.
		digits, _ := jsonvalue.Integer(given)
		number, err := strconv.ParseInt(digits, 10, 64)
		if err != nil || number != int64(int32(number)) && !c.onlyInScalars() {
			return nil, mustBe("a whole number from %d to %d", math.MinInt32, math.MaxInt32)
		}
		return number, nil
	case "Float":
		number, err := strconv.ParseFloat(jsonvalue.NumberText(given), 64)
		if err != nil {
			return nil, mustBe("a number within ±%.1e", math.MaxFloat64)
		}
		return number, nil
	}
	return given, nil
}
