package apply

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/jackc/pgx/v5"

	"rowgate/internal/admin/migrate"
	"rowgate/internal/admin/operator"
	"rowgate/internal/common/pgconfig"
	"rowgate/internal/common/sqlstate"
	"rowgate/internal/protect/catalog"
	"rowgate/internal/protect/compile"
)

// session is one command, and what it found at its start. Commands wait for each other and for migrations.
type session struct {
	compile.Database
	Options
	conn *pgx.Conn
	// standing says what a failure would leave. It is empty while that is nothing.
	standing string
}

// UnfinishedError is a failure after part of a command was committed.
type UnfinishedError struct {
	Standing string
	cause    error
}

func (e *UnfinishedError) Error() string { return e.Standing + ": " + e.cause.Error() }
func (e *UnfinishedError) Unwrap() error { return e.cause }

const (
	searchPathSQL = `select pg_catalog.concat_ws(', ', 'pg_catalog', (
		select pg_catalog.string_agg(pg_catalog.quote_ident(name), ', ') from pg_catalog.unnest(pg_catalog.current_schemas(false)) name
		where name !~ '^pg_'), 'pg_temp')`

	standingSQL = `select current_user::text, nspowner::regrole::text, pg_has_role(nspowner, 'USAGE'),
			(select rolsuper or rolbypassrls from pg_roles where rolname = current_user),
			coalesce(pg_sequence_last_value(pg_get_serial_sequence('rowgate.tables', 'id')), 0),
			to_regproc('rowgate_private.retire_former_rules') is not null
		from pg_namespace where nspname = 'rowgate'`
)

func withSession(ctx context.Context, conn *pgx.Conn, options Options, work func(*session) error) error {
	s := &session{conn: conn, Options: options}
	if err := conn.QueryRow(ctx, searchPathSQL).Scan(&s.Login.SearchPath); err != nil {
		return err
	}
	if err := pgconfig.RequireSession(ctx, conn); err != nil {
		return err
	}
	// The lock is the connection's, since a run has many transactions.
	_, err := conn.Exec(ctx, fmt.Sprintf(`set local statement_timeout = 0; set local lock_timeout = 0; select pg_catalog.pg_advisory_lock(%d)`, migrate.LockKey))
	if err == nil {
		defer func() {
			_, _ = conn.Exec(context.WithoutCancel(ctx), `select pg_catalog.pg_advisory_unlock($1)`, int64(migrate.LockKey)) // It also ends with the connection.
		}()
		err = s.read(ctx, func(tx pgx.Tx) error { return s.start(ctx, tx) })
	}
	if err == nil {
		err = work(s)
	}
	if err != nil && s.standing != "" {
		return &UnfinishedError{s.standing + "; run it again to go on", err}
	}
	return operator.Explain(ctx, err)
}

func (s *session) start(ctx context.Context, tx pgx.Tx) (err error) {
	var ownsSchema bool
	login := &s.Login
	if err := tx.QueryRow(ctx, standingSQL).Scan(&login.Name, &login.SchemaOwner, &ownsSchema, &login.BypassesPolicies, &s.LastID, &s.HasFormerRules); err != nil {
		return err
	} else if !ownsSchema {
		return fmt.Errorf("the login %s lacks the rights of %s, who owns Rowgate's schema: have an administrator run: GRANT %[2]s TO %[1]s;", login.Name, login.SchemaOwner)
	}
	if s.Records, err = catalog.ReadRecords(ctx, tx); err != nil {
		return err
	}
	for _, stored := range s.Records {
		s.LastID = max(s.LastID, stored.ID)
	}
	s.Catalog, err = catalog.Read(ctx, tx)
	return err
}

// transact keeps operator.Begin's row_security = off, so that a query in the file is not filtered in silence.
func (s *session) transact(ctx context.Context, wait time.Duration, work func(pgx.Tx) error) error {
	tx, err := operator.Begin(ctx, s.conn, pgx.TxOptions{IsoLevel: pgx.ReadCommitted})
	if err != nil {
		return err
	}
	defer operator.RollBack(ctx, tx)
	if _, err := tx.Exec(ctx, fmt.Sprintf(`set local work_mem = '64MB'; set local lock_timeout = %d`, max(wait.Milliseconds(), 1))); err != nil {
		return err
	}
	return work(tx)
}

// read undoes whatever work does. Its locks stop nobody's reads or writes, so it may wait for them at length.
func (s *session) read(ctx context.Context, work func(pgx.Tx) error) error {
	err := s.transact(ctx, s.LockTimeout, work)
	if sqlstate.LostALock(sqlstate.Of(err)) {
		return s.busy("a table")
	}
	return err
}

// The application queues behind an attempt to lock. Each gives way before Postgres looks for a deadlock, so it fails nobody's transaction.
var attempts = []time.Duration{50 * time.Millisecond, 50 * time.Millisecond, 100 * time.Millisecond, 100 * time.Millisecond, 250 * time.Millisecond}

// write commits what work does. While that cannot have its locks it starts again, and lets the application through in between.
func (s *session) write(ctx context.Context, work func(pgx.Tx) error) error {
	deadline := time.Now().Add(s.LockTimeout)
	for attempt := 0; ; attempt++ {
		wait := min(attempts[attempt%len(attempts)], s.LockTimeout)
		err := s.transact(ctx, wait, func(tx pgx.Tx) error {
			if err := work(tx); err != nil {
				return err
			}
			return operator.Commit(ctx, tx)
		})
		if !sqlstate.LostALock(sqlstate.Of(err)) {
			return err
		} else if time.Now().After(deadline) {
			if refused, ok := errors.AsType[*stepError](err); ok && refused.Locks != "" {
				return s.busy(refused.Locks)
			}
			return s.busy("a table that the rules use")
		}
		select {
		case <-time.After(wait):
		case <-ctx.Done():
			return ctx.Err()
		}
	}
}

func (s *session) busy(name string) error {
	return fmt.Errorf("%s%s stayed busy for %s: try again when it is quieter, or raise --lock-timeout", s.outcome(), name, s.LockTimeout)
}

func (s *session) outcome() string {
	if s.standing != "" {
		return ""
	}
	return "nothing changed, as "
}
