// Package db is the gateway's one way into Postgres: a transaction that carries
// the caller's claims. Its SQL holds no access condition; the policies decide.
package db

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"

	"rowgate/internal/pgconfig"
	"rowgate/migrations"
)

// DefaultPoolSize is used when Config.PoolSize is zero and the URL names none.
const DefaultPoolSize = 10

const readyTimeout = 2 * time.Second

// Config says how to reach the database.
type Config struct {
	URL         string
	PoolSize    int
	ReplicaURLs []string
	// Tracer is optional, and may also be a pgx.BatchTracer.
	Tracer pgx.QueryTracer
}

// Store is a database that holds Rowgate's schema.
type Store struct {
	primary *pool
}

// Stats describes the primary's connection pool.
type Stats struct {
	InUse, Idle, Max, Waiting int
}

// Open connects, and refuses a database that cannot serve this build.
func Open(ctx context.Context, cfg Config) (*Store, error) {
	config, err := pgconfig.Parse(cfg.URL)
	if err != nil {
		return nil, err
	}
	primary, err := newPool(ctx, config, cfg)
	if err != nil {
		return nil, err
	}
	store := &Store{primary: primary}
	if err := store.checkSchema(ctx); err != nil {
		store.Close()
		return nil, err
	}
	return store, nil
}

// Ready returns nil when requests can be served.
func (s *Store) Ready(ctx context.Context) error {
	ctx, cancel := context.WithTimeout(ctx, readyTimeout)
	defer cancel()
	return s.checkSchema(ctx)
}

func (s *Store) checkSchema(ctx context.Context) error {
	var version int64
	err := s.primary.conns.QueryRow(ctx,
		`select rowgate.schema_version(), set_config('role', 'rowgate_app', true)`).Scan(&version, nil)
	if _, ok := errors.AsType[*pgconn.ConnectError](err); ok {
		return pgconfig.Unreachable(err)
	}
	switch state := sqlState(err); {
	case state == invalidSchemaName, state == undefinedFunction:
		return errors.New("the database has no Rowgate schema: run `gateway migrate` first")
	case state == insufficientPrivilege:
		return fmt.Errorf("this login may not serve the database; have an administrator run: GRANT rowgate_gateway TO %s",
			pgx.Identifier{s.primary.conns.Config().ConnConfig.User}.Sanitize())
	case err != nil:
		return fmt.Errorf("cannot read the schema's version: %w", err)
	case version < migrations.Latest():
		return fmt.Errorf("the schema is at version %d and this gateway needs %d: run `gateway migrate`",
			version, migrations.Latest())
	}
	return nil
}

// Stats returns the pool's present state.
func (s *Store) Stats() Stats {
	stat := s.primary.conns.Stat()
	return Stats{
		InUse:   int(stat.AcquiredConns()),
		Idle:    int(stat.IdleConns()),
		Max:     int(stat.MaxConns()),
		Waiting: int(s.primary.waiting.Load()),
	}
}

// Close waits for running transactions and closes every connection.
func (s *Store) Close() { s.primary.conns.Close() }
