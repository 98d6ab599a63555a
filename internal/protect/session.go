package protect

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"

	"rowgate/internal/admin/migrate"
	"rowgate/internal/admin/operator"
)

// session is the one transaction of a command, and what it found at its start.
type session struct {
	tx      pgx.Tx
	catalog catalog
	records []*record
	lastID  int

	login, schemaOwner string
	// searchPath is the login's own, by which the file's SQL is read, unless keepsPaths is set.
	searchPath                   string
	keepsPaths, bypassesPolicies bool
}

const (
	searchPathSQL = `select pg_catalog.concat_ws(', ', 'pg_catalog', (
		select pg_catalog.string_agg(pg_catalog.quote_ident(name), ', ') from pg_catalog.unnest(pg_catalog.current_schemas(false)) name
		where name !~ '^pg_'), 'pg_temp')`

	standingSQL = `select current_user::text, nspowner::regrole::text, pg_has_role(nspowner, 'USAGE'),
			(select rolsuper or rolbypassrls from pg_roles where rolname = current_user),
			coalesce(pg_sequence_last_value(pg_get_serial_sequence('rowgate.tables', 'id')), 0)
		from pg_namespace where nspname = 'rowgate'`
)

// withSession rolls back whatever work does not commit. Commands take turns with each other and with migrations.
func withSession(ctx context.Context, conn *pgx.Conn, work func(*session) error) (err error) {
	s := &session{}
	if err := conn.QueryRow(ctx, searchPathSQL).Scan(&s.searchPath); err != nil {
		return err
	}
	if s.tx, err = operator.Begin(ctx, conn, pgx.TxOptions{IsoLevel: pgx.ReadCommitted}); err != nil {
		return err
	}
	defer operator.RollBack(ctx, s.tx)
	if err = s.start(ctx); err == nil {
		err = work(s)
	}
	return operator.Explain(ctx, err)
}

func (s *session) start(ctx context.Context) (err error) {
	if _, err := s.tx.Exec(ctx, fmt.Sprintf(`set local row_security = on; set local lock_timeout = 0; select pg_advisory_xact_lock(%d)`, migrate.LockKey)); err != nil {
		return err
	}
	var ownsSchema bool
	if err := s.tx.QueryRow(ctx, standingSQL).Scan(&s.login, &s.schemaOwner, &ownsSchema, &s.bypassesPolicies, &s.lastID); err != nil {
		return err
	} else if !ownsSchema {
		return fmt.Errorf("the login %s lacks the rights of %s, who owns Rowgate's schema: have an administrator run: GRANT %[2]s TO %[1]s;", s.login, s.schemaOwner)
	}
	if s.records, err = readRecords(ctx, s.tx); err != nil {
		return err
	}
	for _, stored := range s.records {
		s.lastID = max(s.lastID, stored.ID)
	}
	s.catalog, err = readCatalog(ctx, s.tx)
	return err
}

// trying undoes whatever work does.
func (s *session) trying(ctx context.Context, searchPath string, work func(pgx.Tx) error) error {
	trial, err := s.tx.Begin(ctx)
	if err != nil {
		return err
	}
	defer operator.RollBack(ctx, trial)
	if _, err := trial.Exec(ctx, `set local lock_timeout = '5s'; set local search_path = `+searchPath); err != nil {
		return err
	}
	return work(trial)
}

func (s *session) try(ctx context.Context, sql string) error {
	return s.trying(ctx, "pg_catalog", func(tx pgx.Tx) error { return runOne(ctx, tx, sql) })
}

func lostALock(err error) bool {
	const deadlockDetected, lockNotAvailable = "40P01", "55P03"
	refusal, refused := errors.AsType[*pgconn.PgError](err)
	return refused && (refusal.Code == deadlockDetected || refusal.Code == lockNotAvailable)
}

func busy(name string, patience time.Duration) error {
	return fmt.Errorf("nothing changed, as %s stayed busy for %s: try again when it is quieter, or raise --lock-timeout", name, patience)
}

// lock takes all of the tables or none. Each attempt gives way before Postgres looks for a
// deadlock, so it fails nobody's transaction, and lets the application through in between.
func (s *session) lock(ctx context.Context, names []string, patience time.Duration) error {
	const longestAttempt = 400 * time.Millisecond
	attempt := max(min(longestAttempt, patience), time.Millisecond)
	for deadline := time.Now().Add(patience); ; {
		var waitingFor string
		err := pgx.BeginFunc(ctx, s.tx, func(tx pgx.Tx) error {
			for _, waitingFor = range names {
				if _, err := tx.Exec(ctx, fmt.Sprintf(`set local lock_timeout = %d; lock table %s`, attempt.Milliseconds(), waitingFor)); err != nil {
					return err
				}
			}
			return nil
		})
		switch {
		case err == nil:
			_, err = s.tx.Exec(ctx, fmt.Sprintf(`set local lock_timeout = %d`, max(patience.Milliseconds(), 1)))
			return err
		case !lostALock(err):
			return err
		case time.Now().After(deadline):
			return busy(waitingFor, patience)
		}
		select {
		case <-time.After(attempt / 2):
		case <-ctx.Done():
			return ctx.Err()
		}
	}
}

func lockSQL(names []string) string {
	if len(names) == 0 {
		return ""
	}
	return "lock table " + strings.Join(names, ", ") + " in access exclusive mode;\n"
}
