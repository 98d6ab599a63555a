package engine

import (
	"errors"
	"strings"
	"unicode/utf8"

	"github.com/vektah/gqlparser/v2/ast"
	"github.com/vektah/gqlparser/v2/gqlerror"
	"github.com/vektah/gqlparser/v2/parser"
	"github.com/vektah/gqlparser/v2/validator"
	"github.com/vektah/gqlparser/v2/validator/rules"

	"rowgate/internal/common/fault"
)

const (
	documentCacheBytes = 16 << 20
	// treeBytesPerToken is roughly what parsing makes of one token.
	treeBytesPerToken = 256
)

// Request is what a client sent. Numbers in Variables are json.Number.
type Request struct {
	Query, OperationName string
	Variables            map[string]any
}

// Operation is a valid request within the limits, ready to run.
type Operation struct {
	document  *document
	plan      *plan
	variables map[string]any
	cost      int
}

// Kind says whether it is a query, a mutation or a subscription.
func (o *Operation) Kind() ast.Operation { return o.plan.definition.Operation }

// Name returns the operation's name, which may be empty.
func (o *Operation) Name() string { return o.plan.definition.Name }

// document is a validated query text. Requests share it, so it never changes.
type document struct {
	tree  *ast.QueryDocument
	plans []*plan
}

// Prepare checks a request without touching the database.
func (e *Executor) Prepare(request Request) (*Operation, gqlerror.List) {
	doc, errs := e.document(request.Query)
	if errs != nil {
		return nil, errs
	}
	plan, err := doc.choose(request.OperationName)
	if err != nil {
		return nil, refusal(err)
	}

	variables, coerceErr := validator.VariableValues(e.schema.Schema(), plan.definition, request.Variables)
	if coerceErr != nil {
		problem := asGraphQLError(coerceErr)
		return nil, refusal(fault.New(fault.BadUserInput, "%s: %s", problem.Path, problem.Message))
	}
	if err := plan.checkVariables(variables); err != nil {
		return nil, refusal(err)
	}

	cost := pricing{e.schema, variables}.operation(plan.definition)
	if cost > e.limits.Cost {
		return nil, refusal(costExceeded(e.limits.Cost))
	}
	return &Operation{document: doc, plan: plan, variables: variables, cost: cost}, nil
}

// document bounds a text's size before validating it, since validation takes more than linear time.
func (e *Executor) document(query string) (*document, gqlerror.List) {
	if doc, cached := e.documents.Get(query); cached {
		return doc, nil
	}
	if !utf8.ValidString(query) {
		return nil, refusal(fault.New(fault.BadUserInput, "the query is not valid UTF-8"))
	}
	source := &ast.Source{Input: query}
	tokens, tooLarge := checkTokens(source, e.limits.Depth)
	if tooLarge != nil {
		return nil, refusal(tooLarge)
	}
	tree, err := parser.ParseQuery(source)
	if err != nil {
		return nil, invalid(asGraphQLError(err))
	}
	if err := checkShape(tree, e.limits.Depth); err != nil {
		return nil, refusal(err)
	}

	markJSONNumbers(e.schema.Schema(), tree)
	if errs := validator.ValidateWithRules(e.schema.Schema(), tree, rulesFor(query)); len(errs) > 0 {
		return nil, invalid(errs...)
	}
	unbindVariables(e.schema.Schema(), tree)

	doc := &document{tree: tree}
	for _, definition := range tree.Operations {
		doc.plans = append(doc.plans, newPlan(e.schema, definition))
	}
	e.documents.Add(query, doc, len(query)+tokens*treeBytesPerToken)
	return doc, nil
}

// unbindVariables cuts each use of a variable from its definition. In a shared fragment that is
// the last operation's, whose default would stand in for a variable that the running one left out.
func unbindVariables(schema *ast.Schema, tree *ast.QueryDocument) {
	var events validator.Events
	events.OnValue(func(_ *validator.Walker, value *ast.Value) { value.VariableDefinition = nil })
	validator.Walk(schema, tree, &events)
}

// rulesFor leaves out "did you mean" for a long text, where finding suggestions is most of the work.
func rulesFor(query string) *rules.Rules {
	const longQueryBytes = 8 << 10
	chosen := rules.NewDefaultRules()
	if len(query) > longQueryBytes {
		for _, rule := range []validator.Rule{
			rules.FieldsOnCorrectTypeRuleWithoutSuggestions, rules.KnownArgumentNamesRuleWithoutSuggestions,
			rules.KnownTypeNamesRuleWithoutSuggestions, rules.ValuesOfCorrectTypeRuleWithoutSuggestions,
		} {
			chosen.ReplaceRule(strings.TrimSuffix(rule.Name, "WithoutSuggestions"), rule.RuleFunc)
		}
	}
	return chosen
}

func (d *document) choose(name string) (*plan, *fault.Error) {
	if name == "" && len(d.plans) > 1 {
		return nil, fault.New(fault.BadUserInput, "the query holds several operations: give operationName")
	}
	for _, plan := range d.plans {
		if name == "" || plan.definition.Name == name {
			return plan, nil
		}
	}
	if name == "" {
		return nil, fault.New(fault.BadUserInput, "the query holds no operation")
	}
	return nil, fault.New(fault.BadUserInput, "the query holds no operation named %q", name)
}

func asGraphQLError(err error) *gqlerror.Error {
	if problem, ok := errors.AsType[*gqlerror.Error](err); ok {
		return problem
	}
	return gqlerror.Wrap(err)
}
