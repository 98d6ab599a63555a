// Package protect gives an application's own tables the access model, where they are.
package protect

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"

	"rowgate/internal/admin/operator"
	"rowgate/internal/common/pgconfig"
	"rowgate/internal/protect/tablefile"
)

// DefaultLockTimeout is how long a command waits for a busy table.
const DefaultLockTimeout = 10 * time.Second

// Options says how to run. The functions are optional.
type Options struct {
	DryRun      bool
	LockTimeout time.Duration
	// Locking hears which tables are about to be locked against all other use.
	Locking func(tables []string)
	// Progress hears how many of a table's rows have been given their place.
	Progress func(table string, done, total int64)
}

// Report says what a run did, or would do.
type Report struct {
	// SQL is empty when there was nothing to change.
	SQL      string
	Locks    []string
	Tables   []Summary
	Warnings []Warning
}

// Apply protects the entries' tables in one transaction. They must include every table that is protected already.
func Apply(ctx context.Context, conn *pgx.Conn, entries []tablefile.Entry, options Options) (report Report, err error) {
	err = withSession(ctx, conn, func(s *session) error {
		p, err := s.plan(ctx, entries)
		if err != nil {
			return err
		}
		changes, err := p.script(ctx, options.LockTimeout)
		if err == nil {
			err = p.writePrivileges(ctx, changes)
		}
		if err == nil {
			err = p.writeAPI(ctx, changes)
		}
		if err != nil {
			return err
		}
		report.SQL, report.Locks = changes.String(), changes.locks

		skipped := map[*table]int64{}
		if !options.DryRun {
			if err := s.run(ctx, changes, options, skipped); err != nil {
				return err
			}
		}
		if report.Warnings, err = p.warnings(ctx, options.DryRun); err != nil || options.DryRun {
			return err
		}
		if report.Tables, err = p.summarize(ctx, skipped); err != nil {
			return err
		}
		return operator.Commit(ctx, s.tx)
	})
	return report, err
}

// Refresh writes the rules again where they are damaged or another gateway's, as the last file had them.
// It grants nothing. It returns the tables that it changed.
func Refresh(ctx context.Context, conn *pgx.Conn) (tables []string, err error) {
	var isAny bool
	if err := conn.QueryRow(ctx, `select exists (select from rowgate.tables)`).Scan(&isAny); err != nil || !isAny {
		return nil, err
	}
	err = withSession(ctx, conn, func(s *session) error {
		for _, stored := range s.records {
			if stored.ProtectedBy != s.login {
				return fmt.Errorf("%s was protected by the login %s, whose rights its rules have", stored.Name, stored.ProtectedBy)
			} else if stored.isSetAside() {
				return fmt.Errorf("the rules of %s are set aside", stored.Name)
			}
		}
		p, err := s.planAsRecorded(ctx)
		if err != nil {
			return err
		}
		if outdated, err := p.outdated(ctx); err != nil || len(outdated) == 0 {
			return err
		}
		changes, err := p.script(ctx, DefaultLockTimeout)
		if err != nil {
			return err
		}
		if err := s.run(ctx, changes, Options{LockTimeout: DefaultLockTimeout}, map[*table]int64{}); err != nil {
			return err
		}
		tables = changes.locks
		return operator.Commit(ctx, s.tx)
	})
	return tables, err
}

func (p *plan) script(ctx context.Context, patience time.Duration) (*script, error) {
	if _, err := p.tx.Exec(ctx, fmt.Sprintf(`set local lock_timeout = %d`, max(patience.Milliseconds(), 1))); err != nil {
		return nil, err
	}
	changes := &script{}
	outdated, err := p.outdated(ctx)
	if err == nil {
		p.writeRules(changes, outdated)
		err = p.writeRows(ctx, changes, outdated)
	}
	if lostALock(err) {
		return nil, busy("a table", patience)
	}
	return changes, err
}

// run counts in skipped the rows of each table's `shares` that name no row or nobody.
func (s *session) run(ctx context.Context, changes *script, options Options, skipped map[*table]int64) error {
	if len(changes.locks) > 0 && options.Locking != nil {
		options.Locking(slices.Clone(changes.locks))
	}
	if err := s.lock(ctx, changes.locks, options.LockTimeout); err != nil {
		return err
	}
	var current step
	connection := pgconfig.SessionOf(s.tx.Conn().PgConn())
	connection.OnNotice = func(notice *pgconn.Notice) {
		first, second, _ := strings.Cut(notice.Detail, " ")
		count, _ := strconv.ParseInt(first, 10, 64)
		total, _ := strconv.ParseInt(second, 10, 64)
		if notice.Message == "rowgate skipped" {
			skipped[current.table] = count
		} else if notice.Message == "rowgate progress" && options.Progress != nil {
			options.Progress(current.table.SQL, count, total)
		}
	}
	defer func() { connection.OnNotice = nil }()
	// A query in the file must not be filtered in silence.
	if _, err := s.tx.Exec(ctx, `set local client_min_messages = notice; set local row_security = off; set local work_mem = '64MB'`); err != nil {
		return err
	}
	for _, current = range changes.steps {
		if _, err := s.tx.Exec(ctx, current.sql); err != nil {
			return current.explain(err, options.LockTimeout)
		}
	}
	_, err := s.tx.Exec(ctx, `set local row_security = on`)
	return err
}

func (s step) explain(err error, patience time.Duration) error {
	const outOfSharedMemory, queryCanceled = "53200", "57014"
	refusal, refused := errors.AsType[*pgconn.PgError](err)
	switch {
	case !refused || refusal.Code == queryCanceled:
		return err
	case lostALock(err):
		return busy("a table that the rules use", patience)
	case refusal.Code == outOfSharedMemory:
		return errors.New("nothing changed, as Postgres has no room for so many locks: raise max_locks_per_transaction, or add the tables to the file a hundred at a time")
	case s.table == nil:
		return fmt.Errorf("nothing changed, as %s", refusal.Message)
	case strings.Contains(refusal.Where, fmt.Sprintf("t%d_owner", s.table.ID)):
		return s.table.Entry.Owner.Mistake("nothing changed, as the owner of %s fails for some row: %s; make it give one name or null for every row", s.table.SQL, refusal.Message)
	case s.table.CopiesShares() && (refusal.Code == "RG400" || strings.Contains(refusal.Where, "insert into pg_temp.rowgate_copied")):
		return s.table.Shares.Mistake("nothing changed, as the shares of %s cannot be copied: %s", s.table.SQL, refusal.Message)
	}
	return fmt.Errorf("nothing changed, as Postgres refused a step for %s: %s", s.table.SQL, strings.TrimSpace(refusal.Message+". "+refusal.Detail))
}
