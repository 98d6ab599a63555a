// Package replay records the SQL that the product sends for a GraphQL request,
// and sends it again, so that the benchmark holds no copy of that SQL.
package replay

import (
	"context"
	"encoding/json"
	"fmt"
	"log/slog"
	"strings"
	"sync"
	"time"

	"github.com/jackc/pgx/v5"

	"rowgate/graph"
	"rowgate/internal/auth"
	"rowgate/internal/db"
	"rowgate/internal/tables"
)

// Variables are a request's variables.
type Variables = map[string]any

// Statement is SQL with its arguments.
type Statement struct {
	SQL  string
	Args []any
}

// Transaction is the statements of one request, in order.
type Transaction []Statement

// Product is the gateway without its HTTP server.
type Product struct {
	store    *db.Store
	executor *graph.Executor
	tape     tape
}

// Open connects the product to a database, over one connection.
func Open(ctx context.Context, url string) (product *Product, err error) {
	product = &Product{}
	if product.store, err = db.Open(ctx, db.Config{URL: url, PoolSize: 1, Tracer: &product.tape}); err != nil {
		return nil, err
	}
	limits := graph.DefaultLimits()
	limits.RequestTime = 2 * time.Minute
	product.executor = graph.NewExecutor(product.store, limits, slog.Default())
	schema, _, err := tables.Load(ctx, product.store, graph.BuiltIn{})
	if err != nil {
		product.Close()
		return nil, err
	}
	product.executor.Serve(schema)
	return product, nil
}

// Close closes the connection.
func (p *Product) Close() { p.store.Close() }

// Execute runs a request that must succeed, and returns its data.
func (p *Product) Execute(ctx context.Context, subject, query string, variables Variables) (json.RawMessage, error) {
	operation, errs := p.executor.Prepare(graph.Request{Query: query, Variables: variables})
	if len(errs) > 0 {
		return nil, fmt.Errorf("%s: %w", query, errs)
	}
	id, canonical := auth.UserID(subject)
	response := p.executor.Execute(ctx, &auth.Caller{ID: id, Subject: canonical}, operation)
	if len(response.Errors) > 0 {
		return nil, fmt.Errorf("%s: %w", query, response.Errors)
	}
	return response.Data, nil
}

// Record runs a request of a user who has signed in before, and returns what it sent to Postgres.
func (p *Product) Record(ctx context.Context, subject, query string, variables Variables) (Transaction, error) {
	var recorded Transaction
	_, err := p.Execute(context.WithValue(ctx, recordingKey{}, &recorded), subject, query, variables)
	p.tape.Lock()
	defer p.tape.Unlock()
	return recorded, err
}

// Split separates the statements that open the transaction and set the caller
// from those that read data. Whatever ends the transaction is left out.
func (t Transaction) Split() (opening, data Transaction) {
	opening = Transaction{{SQL: "begin"}}
	for _, statement := range t {
		switch sql := strings.ToLower(statement.SQL); {
		case strings.HasPrefix(sql, "begin"):
			opening[0] = statement
		case sql == "commit", sql == "rollback":
		case strings.Contains(sql, "set_config("), strings.HasPrefix(sql, "set "):
			opening = append(opening, statement)
		default:
			data = append(data, statement)
		}
	}
	return opening, data
}

type recordingKey struct{}

// tape is a tracer that appends statements to the context's recording.
type tape struct{ sync.Mutex }

func (t *tape) add(ctx context.Context, sql string, args []any) {
	if recording, ok := ctx.Value(recordingKey{}).(*Transaction); ok {
		t.Lock()
		defer t.Unlock()
		*recording = append(*recording, Statement{sql, args})
	}
}

func (t *tape) TraceQueryStart(ctx context.Context, _ *pgx.Conn, data pgx.TraceQueryStartData) context.Context {
	t.add(ctx, data.SQL, data.Args)
	return ctx
}

func (t *tape) TraceBatchStart(ctx context.Context, _ *pgx.Conn, data pgx.TraceBatchStartData) context.Context {
	for _, queued := range data.Batch.QueuedQueries {
		t.add(ctx, queued.SQL, queued.Arguments)
	}
	return ctx
}

func (*tape) TraceQueryEnd(context.Context, *pgx.Conn, pgx.TraceQueryEndData)     {}
func (*tape) TraceBatchQuery(context.Context, *pgx.Conn, pgx.TraceBatchQueryData) {}
func (*tape) TraceBatchEnd(context.Context, *pgx.Conn, pgx.TraceBatchEndData)     {}
