package db

import (
	"context"
	"errors"
	"math"
	"strings"
	"sync/atomic"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgxpool"

	"rowgate/internal/common/fault"
	"rowgate/internal/common/pgconfig"
)

// Past either bound, a request is turned away rather than queued.
const (
	maxWaiting = 512
	maxWait    = 3 * time.Second
)

const pingTimeout = time.Second

var errOverloaded = fault.New(fault.Unavailable, "the gateway is overloaded; try again shortly")

// pool is the connections to one server, behind a bounded queue.
type pool struct {
	conns *pgxpool.Pool
	// slots holds a token for each connection in use.
	slots   chan struct{}
	waiting atomic.Int64
	// unnamed is set once a pooler has lost a prepared statement.
	unnamed atomic.Bool
}

func openPool(ctx context.Context, parse func(string) (*pgxpool.Config, error), url string, cfg Config) (*pool, error) {
	config, err := parse(url)
	if err != nil {
		return nil, err
	}
	if cfg.PoolSize > 0 {
		config.MaxConns = int32(min(cfg.PoolSize, math.MaxInt32)) //nolint:gosec // Bounded just here.
	} else if !strings.Contains(config.ConnString(), "pool_max_conns") {
		config.MaxConns = DefaultPoolSize
	}
	config.PingTimeout = pingTimeout
	config.ConnConfig.Tracer = cfg.Tracer
	p := &pool{slots: make(chan struct{}, config.MaxConns)}
	config.BeforeConnect = func(_ context.Context, conn *pgx.ConnConfig) error {
		if p.unnamed.Load() {
			conn.DefaultQueryExecMode = pgx.QueryExecModeCacheDescribe
		}
		return nil
	}
	if p.conns, err = pgxpool.NewWithConfig(context.WithoutCancel(ctx), config); err != nil {
		return nil, err
	}
	return p, nil
}

// adaptToPooler reports whether the error is that of a pooler which moves clients
// between sessions and loses their prepared statements. If so, the pool does without
// them from now on. A statement is named by a hash of its text, so no wrong one has run.
func (p *pool) adaptToPooler(err error) bool {
	if !lostByPooler(err) {
		return false
	}
	p.unnamed.Store(true)
	p.conns.Reset()
	return true
}

// look reads one row about the server itself, outside any request.
func (p *pool) look(ctx context.Context, sql string, scan func(pgx.Row) error) error {
	ctx, cancel := context.WithTimeout(ctx, lookTimeout)
	defer cancel()
	return pgconfig.Discreet(p.ask(ctx, execute(sql).forEach(func(row pgx.Rows) error { return scan(row) })))
}

// ask runs a statement in a transaction of its own. A pool of the primary
// connects anew, once, if it finds itself on another kind of server.
func (p *pool) ask(ctx context.Context, question statement) error {
	attempt := func(check serverCheck) error {
		return p.conns.AcquireFunc(ctx, func(conn *pgxpool.Conn) error {
			return exchange(ctx, conn.Conn(), begin(pgconfig.BeginSQL), check.alone(), question, execute(`commit`))
		})
	}
	err := attempt(serverCheck{})
	if errors.Is(err, errReconnect) {
		p.conns.Reset()
		err = attempt(serverCheck{reconnected: true})
	}
	if p.adaptToPooler(err) {
		err = attempt(serverCheck{reconnected: true})
	}
	return err
}

// acquire returns a connection, which must go back through release.
func (p *pool) acquire(ctx context.Context) (*pgxpool.Conn, error) {
	select {
	case p.slots <- struct{}{}:
	default:
		if err := p.queue(ctx); err != nil {
			return nil, err
		}
	}
	conn, err := p.conns.Acquire(ctx)
	if err != nil {
		<-p.slots
		return nil, errNoDatabase.Because(pgconfig.Discreet(err))
	}
	return conn, nil
}

func (p *pool) queue(ctx context.Context) error {
	defer p.waiting.Add(-1)
	if p.waiting.Add(1) > maxWaiting {
		return errOverloaded
	}
	patience := time.NewTimer(maxWait)
	defer patience.Stop()
	select {
	case p.slots <- struct{}{}:
		return nil
	case <-patience.C:
		return errOverloaded
	case <-ctx.Done():
		return errOverloaded.Because(ctx.Err())
	}
}

// release closes a connection that is still in a transaction instead of reusing it.
func (p *pool) release(conn *pgxpool.Conn) {
	closeIfBloated(conn.Conn())
	conn.Release()
	<-p.slots
}
