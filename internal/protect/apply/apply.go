// Package apply brings a database to what a rowgate.yaml compiles to. A run installs the rules, fills
// the side tables, and opens the tables. It stores how far it has come, so the next finishes one that was cut off.
package apply

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/jackc/pgx/v5"

	"rowgate/internal/protect/audit"
	"rowgate/internal/protect/catalog"
	"rowgate/internal/protect/compile"
	"rowgate/internal/protect/tablefile"
)

// DefaultLockTimeout is how long a command waits for a busy table.
const DefaultLockTimeout = 10 * time.Second

// Options says how to run. The functions are optional.
type Options struct {
	DryRun      bool
	LockTimeout time.Duration
	// Locking hears which tables are about to be locked against all other use, for a moment.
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
	Warnings []audit.Warning
}

// run is all that one `protect` changes, in order.
type run struct {
	install compile.Steps
	fills   []*filling
	open    compile.Steps
}

// File protects the entries' tables. They must include every table that is protected already.
func File(ctx context.Context, conn *pgx.Conn, entries []tablefile.Entry, options Options) (report Report, err error) {
	err = withSession(ctx, conn, options, func(s *session) error {
		p, err := compile.New(s.Database, entries)
		if err != nil {
			return err
		}
		r, err := s.prepare(ctx, p)
		if err != nil {
			return err
		}
		report.SQL, report.Locks = r.String(), r.install.Locks()
		if !options.DryRun {
			if err := s.carryOut(ctx, r); err != nil {
				return err
			}
		}
		return s.read(ctx, func(tx pgx.Tx) (err error) {
			if report.Warnings, err = audit.Warnings(ctx, tx, p, options.DryRun); err == nil && !options.DryRun {
				report.Tables, err = summarize(ctx, tx, p, r.fills)
			}
			return err
		})
	})
	return report, err
}

func (s *session) prepare(ctx context.Context, p *compile.Plan) (*run, error) {
	outdated, err := s.outdated(ctx, p)
	if err != nil {
		return nil, err
	}
	r := &run{install: p.Install(outdated), open: p.Open()}
	var api compile.Steps
	err = s.read(ctx, func(tx pgx.Tx) error {
		usable, err := findUsable(ctx, tx, p.Needs())
		if err != nil {
			return err
		}
		r.install = append(r.install, p.Privileges(usable)...)
		types, err := catalog.ReadTypes(ctx, tx, p.OIDs())
		if err == nil {
			api, err = p.API(types)
		}
		return err
	})
	if err != nil {
		return nil, err
	}
	if len(r.open) > 0 {
		r.open = append(r.open, api...)
	} else {
		r.install = append(r.install, api...)
	}

	for _, t := range slices.DeleteFunc(slices.Clone(p.Tables), func(t *compile.Table) bool { return !t.IsShared() }) {
		isStale := slices.Contains(outdated, t)
		if isStale {
			err = s.tryRows(ctx, t)
		} else {
			err = s.read(ctx, func(tx pgx.Tx) error {
				return tx.QueryRow(ctx, `select exists (select from `+t.Prefix()+`_faults)`).Scan(&isStale)
			})
		}
		if err != nil {
			return nil, err
		} else if isStale {
			r.fills = append(r.fills, &filling{Table: t})
		}
	}
	return r, nil
}

func (r *run) String() string {
	scripts := []string{r.install.String()}
	for _, f := range r.fills {
		scripts = append(scripts, "-- A run commits after each batch of rows.\n"+f.steps().String())
	}
	return strings.Join(slices.DeleteFunc(append(scripts, r.open.String()), func(script string) bool { return script == "" }), "\n")
}

func (s *session) carryOut(ctx context.Context, r *run) error {
	s.announce(r.install)
	if err := s.run(ctx, r.install); err != nil {
		return err
	}
	s.standing = "the run is unfinished, and requests cannot reach the tables that it was filling"
	if err := s.run(ctx, s.SweepFormerStorage()); err != nil {
		return err
	}
	for _, f := range r.fills {
		if err := s.fill(ctx, f); err != nil {
			return err
		}
	}
	// What is still queued when the tables are locked is seen to while the application waits.
	for _, f := range r.fills {
		if f.Fills() {
			if err := s.drain(ctx, f, 0); err != nil {
				return err
			}
		}
	}
	if err := s.run(ctx, r.open); err != nil {
		return err
	}
	s.standing = "the tables are protected, and only the report is missing"
	return nil
}

// outdated completes the plan, and returns the tables whose rules must be written.
func (s *session) outdated(ctx context.Context, p *compile.Plan) ([]*compile.Table, error) {
	for _, t := range p.Tables {
		if err := s.tryEntry(ctx, t); err != nil {
			return nil, err
		}
	}
	var damaged []int
	err := s.read(ctx, func(tx pgx.Tx) error {
		damage, err := audit.FindDamage(ctx, tx)
		for _, found := range damage {
			damaged = append(damaged, found.Table)
		}
		return err
	})
	return p.Outdated(damaged), err
}

// rewrite is the steps that write the rules of the recorded tables again, where they are damaged or another gateway's.
func (s *session) rewrite(ctx context.Context) (compile.Steps, error) {
	p, err := compile.AsRecorded(s.Database)
	if err != nil {
		return nil, err
	}
	outdated, err := s.outdated(ctx, p)
	return p.Install(outdated), err
}

// Refresh writes the rules again as the last file had them. It grants nothing, and reads
// none of the application's rows. It returns the tables that it changed.
func Refresh(ctx context.Context, conn *pgx.Conn) (tables []string, err error) {
	var isAny bool
	if err := conn.QueryRow(ctx, `select exists (select from rowgate.tables)`).Scan(&isAny); err != nil || !isAny {
		return nil, err
	}
	err = withSession(ctx, conn, Options{LockTimeout: DefaultLockTimeout}, func(s *session) error {
		for _, stored := range s.Records {
			switch {
			case stored.ProtectedBy != s.Login.Name:
				return fmt.Errorf("%s was protected by the login %s, whose rights its rules have", stored.Name, stored.ProtectedBy)
			case stored.IsFilling:
				return fmt.Errorf("the run that began to protect %s is unfinished", stored.Name)
			case stored.IsSetAside():
				return fmt.Errorf("the rules of %s are set aside", stored.Name)
			}
		}
		steps, err := s.rewrite(ctx)
		if err == nil {
			err = s.run(ctx, steps)
		}
		if err == nil {
			tables, err = steps.Locks(), s.run(ctx, s.SweepFormerStorage())
		}
		return err
	})
	return tables, err
}
