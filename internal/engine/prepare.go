package engine

import (
	"cmp"
	"errors"
	"strings"
	"unicode/utf8"

	"github.com/vektah/gqlparser/v2/ast"
	"github.com/vektah/gqlparser/v2/gqlerror"
	"github.com/vektah/gqlparser/v2/lexer"
	"github.com/vektah/gqlparser/v2/parser"
	"github.com/vektah/gqlparser/v2/validator"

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
	// IdempotencyKey, if set, makes a mutation take effect once for its caller.
	IdempotencyKey string
}

// Operation is a valid request within the limits, ready to run.
type Operation struct {
	schema    Schema
	document  *document
	plan      *plan
	variables map[string]any
	cost      int
	once      *idempotency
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
	serving := e.serving.Load()
	doc, errs := serving.document(request.Query, e.limits.Depth)
	if errs != nil {
		return nil, errs
	}
	plan, err := doc.choose(request.OperationName)
	if err != nil {
		return nil, refusal(err)
	}

	variables, err := coerceVariables(serving.schema.Schema(), plan.definition, request.Variables)
	if err != nil {
		return nil, refusal(err)
	}

	cost := pricing{serving.schema, variables}.operation(plan.definition)
	if cost > e.limits.Cost {
		return nil, refusal(costExceeded(e.limits.Cost))
	}
	op := &Operation{schema: serving.schema, document: doc, plan: plan, variables: variables, cost: cost}
	if request.IdempotencyKey != "" && op.Kind() == ast.Mutation {
		var unhashable error
		if op.once, unhashable = newIdempotency(request.IdempotencyKey, request.Query, op); unhashable != nil {
			return nil, refusal(fault.New(fault.BadUserInput, "the variables are not JSON"))
		}
	}
	return op, nil
}

// document bounds a text's size before validating it, since validation takes more than linear time.
func (s *served) document(query string, depthLimit int) (*document, gqlerror.List) {
	if doc, cached := s.documents.Get(query); cached {
		return doc, nil
	}
	if !utf8.ValidString(query) {
		return nil, refusal(fault.New(fault.BadUserInput, "the query is not valid UTF-8"))
	}
	source := &ast.Source{Input: maskControls(query)}
	tokens, tooLarge := checkTokens(source, depthLimit)
	if tooLarge != nil {
		return nil, refusal(tooLarge)
	}
	tree, err := parser.ParseQuery(source)
	if err != nil {
		return nil, invalid(syntaxError(source, err))
	}
	if err := checkShape(tree, depthLimit); err != nil {
		return nil, refusal(err)
	}
	if errs := validate(s.schema.Schema(), query, tree); errs != nil {
		return nil, errs
	}

	doc := &document{tree: tree}
	for _, definition := range tree.Operations {
		doc.plans = append(doc.plans, newPlan(s.schema, definition))
	}
	s.documents.Add(query, doc, len(query)+tokens*treeBytesPerToken)
	return doc, nil
}

// validate also corrects the tree, wherever the libraries would read it otherwise than the specification does.
func validate(schema *ast.Schema, query string, tree *ast.QueryDocument) gqlerror.List {
	parts := partsOf(schema, tree)
	if err := cmp.Or(rereadStrings(query, parts.values), checkNumbers(parts.values)); err != nil {
		return refusal(err)
	}
	keepDigits(parts.values)
	if errs := validator.ValidateWithRules(schema, tree, rulesFor(query)); len(errs) > 0 {
		return invalid(errs...)
	}
	coerceLiterals(tree, parts.values)
	mergeAcrossTypes(schema, parts.fields)
	return nil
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

// syntaxError asks the lexer for the cause where the parser says only that a token is invalid.
func syntaxError(source *ast.Source, err error) *gqlerror.Error {
	problem := asGraphQLError(err)
	if !strings.HasSuffix(problem.Message, lexer.Invalid.String()) {
		return problem
	}
	for tokens := lexer.New(source); ; {
		token, err := tokens.ReadToken()
		if err != nil {
			cause := asGraphQLError(err)
			cause.Message = strings.Replace(cause.Message, `character "`+controlMask+`"`, "control character", 1)
			return cause
		}
		if token.Kind == lexer.EOF {
			return problem
		}
	}
}

func asGraphQLError(err error) *gqlerror.Error {
	if problem, ok := errors.AsType[*gqlerror.Error](err); ok {
		return problem
	}
	return gqlerror.Wrap(err)
}
