package apply

import (
	"context"
	"fmt"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"

	"rowgate/internal/protect/compile"
)

// An open table's rows are locked while they are mended, so fewer go together.
const openBatch = 500

// filling brings what is stored of a shared table's rows into line with them.
type filling struct {
	*compile.Table
	// copied and skipped count the rows of `shares`. newOwners counts the rows that passed to each name.
	copied, skipped int64
	newOwners       map[string]int64
}

func (f *filling) step(name string) compile.Step {
	return compile.Step{Table: f.Table, SQL: f.Statement(name)}
}

// steps is what fill does, as one transaction.
func (f *filling) steps() compile.Steps {
	steps := compile.Steps{f.step("find_work"), f.step("mend_all")}
	if f.CopiesShares() {
		steps = append(steps, f.step("copy_shares"))
	}
	return append(steps, f.step("end_fill"))
}

func (s *session) fill(ctx context.Context, f *filling) error {
	var total int64
	err := s.write(ctx, func(tx pgx.Tx) error {
		queued, err := tx.Exec(ctx, f.Statement("find_work"))
		total = queued.RowsAffected()
		return err
	})
	if err == nil {
		err = s.drain(ctx, f, total)
	}
	if err == nil && f.CopiesShares() {
		err = s.write(ctx, func(tx pgx.Tx) error {
			return scanLast(tx.Conn().PgConn().Exec(ctx, f.Statement("copy_shares")), &f.copied, &f.skipped)
		})
	}
	if err != nil {
		return err
	}
	return s.run(ctx, compile.Steps{f.step("end_fill")})
}

// drain works through the table's queue, a batch to a transaction, until little is left.
func (s *session) drain(ctx context.Context, f *filling, total int64) error {
	size := compile.Batch
	if !f.Fills() {
		size = openBatch
	}
	if f.newOwners == nil {
		f.newOwners = map[string]int64{}
	}
	for after, done := int64(0), int64(0); ; {
		if s.Progress != nil && done < total {
			s.Progress(f.SQL, done, total)
		}
		var last, taken int64
		var owners []string
		err := s.write(ctx, func(tx pgx.Tx) error {
			return tx.QueryRow(ctx, `select coalesce(last, 0), taken, array_remove(new_owners, null) from `+f.Prefix()+`_mend($1, $2, $3)`,
				after, size, !f.Fills()).Scan(&last, &taken, &owners)
		})
		for _, name := range owners {
			f.newOwners[name]++
		}
		if err != nil || done >= total && taken < openBatch {
			return err
		}
		if after, done = last, done+taken; taken < int64(size) {
			// A write that was under way may have queued its key behind us.
			after, done = 0, total
		}
	}
}

// scanLast reads the numbers that the last of several statements gives.
func scanLast(reader *pgconn.MultiResultReader, numbers ...*int64) error {
	results, err := reader.ReadAll()
	for i := 0; err == nil && i < len(numbers); i++ {
		_, err = fmt.Sscan(string(results[len(results)-1].Rows[0][i]), numbers[i])
	}
	return err
}
