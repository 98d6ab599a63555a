// Package tables serves an application's protected tables through GraphQL. Each root field, with
// all that is nested in it, becomes one statement, which holds no access condition.
package tables

import (
	"context"
	"encoding/json"
	"fmt"
	"log/slog"
	"slices"
	"time"

	"rowgate/internal/db"
	"rowgate/internal/engine"
	"rowgate/internal/tables/api"
)

// pollEvery is how soon a gateway takes up what `gateway protect` has stored.
const pollEvery = time.Second

// table is a served table.
type table struct {
	*api.Table
	names     api.Names
	key       []*api.Column
	relations []*relation
	fields    []field
	// byName has the fields by their names in GraphQL.
	byName map[string]field
}

// columnOf takes a name that the schema gives only to a column.
func (t *table) columnOf(fieldName string) *api.Column {
	return t.byName[fieldName].(columnField).Column
}

func (t *table) named(names []string) (columns []*api.Column) {
	for _, name := range names {
		columns = append(columns, t.Column(name))
	}
	return columns
}

func (t *table) columnsWhere(wanted func(*api.Column) bool) []*api.Column {
	return slices.DeleteFunc(slices.Clone(t.Columns), func(c *api.Column) bool { return !wanted(c) })
}

// function names one of those that `gateway protect` wrote for the table.
func (t *table) function(name string) string { return fmt.Sprintf("rowgate_tables.t%d_%s", t.ID, name) }

func decodeTables(stored []db.StoredTable) ([]*table, error) {
	tables, byID := make([]*table, len(stored)), map[int]*table{}
	for i, each := range stored {
		t := &table{Table: &api.Table{ID: each.ID}, byName: map[string]field{}}
		if err := json.Unmarshal(each.API, t.Table); err != nil {
			return nil, err
		}
		t.names, t.key = t.Names(), t.named(t.Key)
		tables[i], byID[t.ID] = t, t
	}
	for _, t := range tables {
		for _, r := range t.Relations {
			if target := byID[r.Target]; target != nil {
				t.relations = append(t.relations, &relation{r, target})
			}
		}
		for _, fieldsOf := range fieldKinds {
			t.fields = append(t.fields, fieldsOf(t)...)
		}
		for _, f := range t.fields {
			t.byName[f.name()] = f
		}
	}
	return tables, nil
}

// Load builds the schema for the tables that are protected now, and returns their version too.
func Load(ctx context.Context, store *db.Store, builtIn BuiltIn) (engine.Schema, string, error) {
	version, stored, err := store.Tables(ctx)
	if err != nil {
		return nil, "", fmt.Errorf("cannot read which tables are protected: %w", err)
	} else if len(stored) == 0 {
		return builtIn.Alone(), version, nil
	}
	schema, err := newSchema(builtIn, stored)
	if err != nil {
		return nil, version, fmt.Errorf("cannot serve the protected tables; run this version's `gateway protect`: %w", err)
	}
	return schema, version, nil
}

// Follow has the executor serve the protected tables, and take up each change to them until ctx ends.
func Follow(ctx context.Context, store *db.Store, builtIn BuiltIn, executor *engine.Executor, log *slog.Logger) error {
	schema, version, err := Load(ctx, store, builtIn)
	if err != nil {
		return err
	}
	executor.Serve(schema)
	go func() {
		for ticks := time.Tick(pollEvery); ; {
			select {
			case <-ticks:
				version = catchUp(ctx, store, builtIn, executor, log, version)
			case <-ctx.Done():
				return
			}
		}
	}()
	return nil
}

// catchUp says nothing of a database that cannot be reached, since requests and the readiness check do.
func catchUp(ctx context.Context, store *db.Store, builtIn BuiltIn, executor *engine.Executor, log *slog.Logger, served string) string {
	const patience = 30 * time.Second
	ctx, cancel := context.WithTimeout(ctx, patience)
	defer cancel()
	if latest, err := store.TablesVersion(ctx); err != nil || latest == served {
		return served
	}
	schema, version, err := Load(ctx, store, builtIn)
	switch {
	case err == nil:
		executor.Serve(schema)
		log.InfoContext(ctx, "the protected tables have changed, and so has the schema")
	case version == "":
		return served
	default:
		log.ErrorContext(ctx, "the schema stays as it was", "error", err)
	}
	return version
}
