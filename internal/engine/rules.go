package engine

import (
	"strconv"
	"strings"

	"github.com/vektah/gqlparser/v2/ast"
	"github.com/vektah/gqlparser/v2/validator/core"
	"github.com/vektah/gqlparser/v2/validator/rules"
)

// rulesFor leaves out "did you mean" for a long text, where finding suggestions is most of the work.
func rulesFor(query string) *rules.Rules {
	const longQueryBytes = 8 << 10
	chosen := rules.NewDefaultRules()
	chosen.ReplaceRule(rules.VariablesInAllowedPositionRule.Name, variablesFit)
	chosen.AddRule("LiteralsFit", literalsFit)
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

// literalsFit refuses what the library's rules let by.
func literalsFit(events *core.Events, report core.AddErrFunc) {
	events.OnValue(func(_ *core.Walker, value *ast.Value) {
		switch {
		case value.Kind == ast.IntValue && isOfType(value, "Int"):
			if _, err := strconv.ParseInt(value.Raw, 10, 32); err != nil {
				report(core.Message(`Int cannot represent non 32-bit signed integer value: %s`, value.Raw), core.At(value.Position))
			}
		case value.Kind == ast.ObjectValue && value.Definition != nil && value.Definition.IsLeafType() && !isCustomScalar(value.Definition):
			report(core.Message(`Expected value of type "%s", found an object.`, value.ExpectedType), core.At(value.Position))
		}
	})
}
