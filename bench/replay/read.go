package replay

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/google/uuid"
	"github.com/jackc/pgx/v5"
)

// Read is a query with the statements that prepare its transaction.
type Read struct {
	Conn          *pgx.Conn
	Opening, Data Transaction
}

// Time opens the transaction, times the data statements alone, and rolls back.
func (r Read) Time(ctx context.Context) (time.Duration, error) {
	return r.run(ctx, func(pgx.Rows) error { return nil })
}

// Answer runs it as Time does, and returns each row's first column as text.
func (r Read) Answer(ctx context.Context) (column []string, err error) {
	_, err = r.run(ctx, func(row pgx.Rows) error {
		values, err := row.Values()
		if err != nil {
			return err
		}
		if id, ok := values[0].([16]byte); ok {
			values[0] = uuid.UUID(id)
		}
		column = append(column, fmt.Sprint(values[0]))
		return nil
	})
	return column, err
}

func (r Read) run(ctx context.Context, eachRow func(pgx.Rows) error) (took time.Duration, err error) {
	if len(r.Data) == 0 {
		return 0, errors.New("no data statement was recorded")
	}
	// Watching a context costs the driver microseconds that would be timed.
	unwatched := context.WithoutCancel(ctx)
	err = r.Opening.send(ctx, r.Conn, func(pgx.Rows) error { return nil })
	if err == nil {
		started := time.Now()
		err = r.Data.send(unwatched, r.Conn, eachRow)
		took = time.Since(started)
	}
	_, rollbackErr := r.Conn.Exec(ctx, `rollback`)
	return took, errors.Join(err, rollbackErr)
}

// send runs the statements, prepared, in one round trip.
func (t Transaction) send(ctx context.Context, conn *pgx.Conn, eachRow func(pgx.Rows) error) error {
	batch := &pgx.Batch{}
	for _, statement := range t {
		batch.Queue(statement.SQL, statement.Args...).Query(func(rows pgx.Rows) error {
			for rows.Next() {
				if err := eachRow(rows); err != nil {
					return err
				}
			}
			return rows.Err()
		})
	}
	return conn.SendBatch(ctx, batch).Close()
}
