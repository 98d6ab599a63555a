package engine_test

import (
	"context"
	"encoding/json"
	"fmt"
	"log/slog"
	"math"
	"os"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/99designs/gqlgen/graphql"
	"github.com/stretchr/testify/require"
	"github.com/vektah/gqlparser/v2"
	"github.com/vektah/gqlparser/v2/ast"

	"rowgate/graph/generated"
	"rowgate/internal/auth"
	"rowgate/internal/common/jsonvalue"
	"rowgate/internal/engine"
	"rowgate/internal/live"
	"rowgate/internal/testkit/accesstest"
	"rowgate/internal/testkit/pgtest"
)

func TestMain(m *testing.M) { pgtest.Main(m) }

const kindsFile = "testdata/kinds.graphqls"

// probe sends requests, one at a time, to a schema that notes what its resolvers receive.
type probe struct {
	t        *testing.T
	schema   *probeSchema
	executor *engine.Executor
	caller   *auth.Caller
}

type answer struct {
	engine.Response
	ran bool
	// arguments is JSON: what each resolver received, by its path.
	arguments string
}

func newProbe(t *testing.T, schema *probeSchema) *probe {
	t.Helper()
	w := accesstest.New(t, "")
	limits := engine.DefaultLimits()
	limits.Cost, limits.Depth, limits.RequestTime = math.MaxInt32, 100, accesstest.Patience
	executor := engine.NewExecutor(schema, w.Store, limits, slog.New(slog.NewTextHandler(t.Output(), nil)))
	return &probe{t: t, schema: schema, executor: executor, caller: w.User("ann").Caller}
}

func (p *probe) send(query, operationName, variables string) answer {
	p.t.Helper()
	request := engine.Request{Query: query, OperationName: operationName}
	decoder := json.NewDecoder(strings.NewReader(variables))
	decoder.UseNumber()
	require.NoError(p.t, decoder.Decode(&request.Variables))
	return p.run(request)
}

func (p *probe) run(request engine.Request) answer {
	p.t.Helper()
	operation, errs := p.executor.Prepare(request)
	if errs != nil {
		return answer{Response: engine.Response{Errors: errs}}
	}
	p.schema.received = map[string]any{}
	response := p.executor.Execute(p.t.Context(), p.caller, operation)
	arguments, err := json.Marshal(p.schema.received)
	require.NoError(p.t, err)
	return answer{Response: response, ran: true, arguments: string(arguments)}
}

// probeSchema leaves introspection to the generated code, and all else to exec.
type probeSchema struct {
	graphql.ExecutableSchema
	exec func(context.Context) graphql.ResponseHandler

	mu       sync.Mutex
	received map[string]any
}

func (s *probeSchema) Exec(ctx context.Context) graphql.ResponseHandler {
	for root := range engine.Fields(graphql.GetOperationContext(ctx).Operation.SelectionSet) {
		if root.Name == "__schema" || root.Name == "__type" {
			return s.ExecutableSchema.Exec(ctx)
		}
	}
	return s.exec(ctx)
}

func (s *probeSchema) record(path ast.Path, arguments any) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.received[strings.NewReplacer("[", ".", "]", "").Replace(path.String())] = arguments
}

func (s *probeSchema) PlanRoot([]*ast.Field) engine.RootPlan   { return s }
func (*probeSchema) OneCall() bool                             { return false }
func (*probeSchema) Aggregates(_, _ *ast.Field) bool           { return false }
func (*probeSchema) Shortcut(_ context.Context, value any) any { return value }

func (*probeSchema) Subscribe(context.Context, *live.Hub, *engine.Subscription) error { return nil }

// kindsProbe has no generated code to read its arguments: they are as the engine hands them over.
func kindsProbe(t *testing.T) *probeSchema {
	t.Helper()
	text, err := os.ReadFile(kindsFile)
	require.NoError(t, err)
	types := gqlparser.MustLoadSchema(&ast.Source{Input: string(text)})
	s := &probeSchema{ExecutableSchema: generated.NewExecutableSchema(generated.Config{Schema: types})}
	s.exec = func(ctx context.Context) graphql.ResponseHandler {
		request := graphql.GetOperationContext(ctx)
		root := map[ast.Operation]*ast.Definition{ast.Query: types.Query, ast.Mutation: types.Mutation}[request.Operation.Operation]
		data := s.answer(request, ast.NamedType(root.Name, nil), request.Operation.SelectionSet, nil)
		return graphql.OneShot(&graphql.Response{Data: []byte(data)})
	}
	return s
}

// answer writes true for a leaf, one entry for a list, and a Thing for an abstract type.
func (s *probeSchema) answer(request *graphql.OperationContext, typ *ast.Type, selections ast.SelectionSet, path ast.Path) string {
	types := s.Schema()
	object := types.Types[typ.Name()]
	switch {
	case typ.Elem != nil:
		return "[" + s.answer(request, typ.Elem, selections, append(slices.Clip(path), ast.PathIndex(0))) + "]"
	case object.IsLeafType():
		return "true"
	case object.IsAbstractType():
		object = types.Types["Thing"]
	}
	satisfies := []string{object.Name}
	for _, abstract := range types.GetImplements(object) {
		satisfies = append(satisfies, abstract.Name)
	}
	var members []string
	for _, field := range graphql.CollectFields(request, selections, satisfies) {
		value := `"` + object.Name + `"`
		if !engine.IsMeta(field.Field) {
			path := append(slices.Clip(path), ast.PathName(field.Alias))
			s.record(path, asSent(field.ArgumentMap(request.Variables)))
			value = s.answer(request, field.Definition.Type, field.Selections, path)
		}
		members = append(members, fmt.Sprintf("%q:%s", field.Alias, value))
	}
	return "{" + strings.Join(members, ",") + "}"
}

// asSent turns marked numbers back into numbers, and nil slices into empty lists.
func asSent(value any) any {
	switch value := value.(type) {
	case string:
		if digits, marked := strings.CutPrefix(value, jsonvalue.NumberMark); marked {
			return json.Number(digits)
		}
	case []any:
		list := make([]any, len(value))
		for i, entry := range value {
			list[i] = asSent(entry)
		}
		return list
	case map[string]any:
		object := map[string]any{}
		for key, member := range value {
			object[key] = asSent(member)
		}
		return object
	}
	return value
}
