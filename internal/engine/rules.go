package engine

import (
	"cmp"
	"math"
	"strconv"
	"strings"
	"sync"

	"github.com/vektah/gqlparser/v2/ast"
	"github.com/vektah/gqlparser/v2/validator/core"
	"github.com/vektah/gqlparser/v2/validator/rules"
)

// rulesFor leaves out "did you mean" for a long text, where finding suggestions is most of the work.
func rulesFor(query string) *rules.Rules {
	const longQueryBytes = 8 << 10
	chosen := rules.NewDefaultRules()
	chosen.ReplaceRule(rules.VariablesInAllowedPositionRule.Name, variablesFit)
	chosen.AddRule("NoObjectForLeaf", noObjectForLeaf)
	chosen.AddRule("IntsFit", intsFit)
	if len(query) > longQueryBytes {
		for _, rule := range []core.Rule{
			rules.FieldsOnCorrectTypeRuleWithoutSuggestions, rules.KnownArgumentNamesRuleWithoutSuggestions,
			rules.KnownTypeNamesRuleWithoutSuggestions, rules.ValuesOfCorrectTypeRuleWithoutSuggestions,
		} {
			chosen.ReplaceRule(strings.TrimSuffix(rule.Name, "WithoutSuggestions"), rule.RuleFunc)
		}
	}
	return chosen
}

// variablesFit takes the field of a @oneOf for a non-null position, which a variable's default can fill.
// The library's rule asks for a non-null variable there.
func variablesFit(events *core.Events, report core.AddErrFunc) {
	events.OnValue(func(walker *core.Walker, value *ast.Value) {
		if walker.CurrentOperation == nil {
			return
		}
		if variable := value.VariableDefinition; variable != nil && value.ExpectedType != nil {
			position := *value.ExpectedType
			position.NonNull = position.NonNull && !value.ExpectedTypeHasDefault && !hasDefault(variable)
			if !variable.Type.IsCompatible(&position) {
				report(core.Message(`Variable "%s" of type "%s" used in position expecting type "%s".`,
					value, variable.Type, value.ExpectedType), core.At(value.Position))
			}
		}
		if value.Kind != ast.ObjectValue || !isOneOf(value.Definition) {
			return
		}
		for _, field := range value.Children {
			if variable := field.Value.VariableDefinition; variable != nil && !variable.Type.NonNull && !hasDefault(variable) {
				report(core.Message(`Variable "%s" of type "%s" must be non-null or have a default to be used in OneOf input "%s".`,
					field.Value, variable.Type, value.Definition.Name), core.At(field.Value.Position))
			}
		}
	})
}

func hasDefault(variable *ast.VariableDefinition) bool {
	return variable.DefaultValue != nil && variable.DefaultValue.Kind != ast.NullValue
}

// noObjectForLeaf refuses an object for an enum or a built-in scalar, which the library's rules let by.
func noObjectForLeaf(events *core.Events, report core.AddErrFunc) {
	events.OnValue(func(_ *core.Walker, value *ast.Value) {
		if value.Kind == ast.ObjectValue && value.Definition != nil && value.Definition.IsLeafType() && !isCustomScalar(value.Definition) {
			report(core.Message(`Expected value of type "%s", found an object.`, value.ExpectedType), core.At(value.Position))
		}
	})
}

// intsFit refuses an Int past 32 bits, by the name of its argument, input field or variable.
func intsFit(events *core.Events, report core.AddErrFunc) {
	var check func(name string, value *ast.Value)
	check = func(name string, value *ast.Value) {
		if isWideInt(value) {
			report(core.Message(`%s must be a whole number from %d to %d, not %s`, name, math.MinInt32, math.MaxInt32, value.Raw), core.At(value.Position))
		}
		for _, child := range value.Children {
			check(cmp.Or(child.Name, name), child.Value)
		}
	}
	events.OnField(func(walker *core.Walker, field *ast.Field) {
		if walker.CurrentOperation == nil {
			return
		}
		for _, argument := range field.Arguments {
			check(argument.Name, argument.Value)
		}
	})
	events.OnOperation(func(_ *core.Walker, operation *ast.OperationDefinition) {
		typed := sync.OnceValue(func() map[string]bool { return typedVariables(operation) })
		for _, variable := range operation.VariableDefinitions {
			// Used only within a custom scalar, an Int may have 64 bits.
			if fallback := variable.DefaultValue; fallback != nil && (!isWideInt(fallback) || typed()[variable.Variable]) {
				check("$"+variable.Variable, fallback)
			}
		}
	})
}

func isWideInt(value *ast.Value) bool {
	if value.Kind != ast.IntValue || !isOfType(value, "Int") {
		return false
	}
	_, err := strconv.ParseInt(value.Raw, 10, 32)
	return err != nil
}
