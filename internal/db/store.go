// Package db is the gateway's one way into Postgres: a transaction that carries
// the caller's claims. Its SQL holds no access condition; the policies decide.
package db

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"sync/atomic"
	"time"

	"github.com/jackc/pgerrcode"
	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"
	"github.com/jackc/pgx/v5/pgxpool"

	"rowgate/internal/common/pgconfig"
	"rowgate/internal/common/sqlstate"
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
	// Log is optional. It hears of what an operator should look at, such as a replica out of use.
	Log *slog.Logger
}

// Store is a database that holds Rowgate's schema.
type Store struct {
	primary *pool
	// replicas is nil when there are none.
	replicas *replicaSet
	log      *slog.Logger
	zones    zoneNames

	primaryReads, replicaReads atomic.Int64
}

// Stats describes the primary's connection pool.
type Stats struct {
	InUse, Idle, Max, Waiting int
}

// Open connects, and refuses a database that cannot serve this build.
func Open(ctx context.Context, cfg Config) (*Store, error) {
	if cfg.Log == nil {
		cfg.Log = slog.New(slog.DiscardHandler)
	}
	primary, err := openPool(ctx, pgconfig.Parse, cfg.URL, cfg)
	if err != nil {
		return nil, err
	}
	store := &Store{primary: primary, log: cfg.Log}
	if err = store.checkSchema(ctx); err == nil && len(cfg.ReplicaURLs) > 0 {
		store.replicas, err = openReplicas(ctx, cfg)
	}
	if err != nil {
		store.Close()
		return nil, err
	}
	store.warnOfEncoding(ctx)
	return store, nil
}

func (s *Store) warnOfEncoding(ctx context.Context) {
	// Without a connection, requests have more to complain of.
	_ = s.primary.conns.AcquireFunc(ctx, func(conn *pgxpool.Conn) error {
		if warning := pgconfig.EncodingWarning(conn.Conn().PgConn()); warning != "" {
			s.log.WarnContext(ctx, "the database deserves a look", "problem", warning)
		}
		return nil
	})
}

// Ready returns nil when requests can be served.
func (s *Store) Ready(ctx context.Context) error {
	ctx, cancel := context.WithTimeout(ctx, readyTimeout)
	defer cancel()
	return s.checkSchema(ctx)
}

func (s *Store) checkSchema(ctx context.Context) error {
	var version int64
	err := s.primary.ask(ctx, execute(`select rowgate.schema_version(), set_config('role', 'rowgate_app', true)`).into(&version, nil))
	if _, ok := errors.AsType[*pgconn.ConnectError](err); ok {
		return pgconfig.Unreachable(err)
	}
	switch state := sqlstate.Of(err); {
	case state == pgerrcode.InvalidSchemaName, state == pgerrcode.UndefinedFunction:
		return errors.New("the database has no Rowgate schema: run `gateway migrate` first")
	case state == pgerrcode.InsufficientPrivilege:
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

// ReadStats says where reads have been answered.
type ReadStats struct {
	Primary, Replica int64
	// ReplicasInUse leaves out those that are passed over just now.
	ReplicasInUse int
}

// ReadStats counts since Open.
func (s *Store) ReadStats() ReadStats {
	stats := ReadStats{Primary: s.primaryReads.Load(), Replica: s.replicaReads.Load()}
	if s.replicas != nil {
		stats.ReplicasInUse = s.replicas.inUse()
	}
	return stats
}

// Close waits for running transactions and closes every connection.
func (s *Store) Close() {
	if s.replicas != nil {
		s.replicas.close()
	}
	s.primary.conns.Close()
}
