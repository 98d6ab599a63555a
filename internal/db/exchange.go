package db

import (
	"context"

	"github.com/jackc/pgx/v5"

	"rowgate/internal/common/pgconfig"
)

const (
	preparedKey = "rowgate prepared"
	// maxPrepared is below the size of the driver's cache, which therefore still holds all that we remember.
	maxPrepared = 256
)

// exchange runs the statements in one round trip, once the driver has prepared them.
func exchange(ctx context.Context, conn *pgx.Conn, statements ...statement) error {
	if pgconfig.SessionOf(conn.PgConn()).Shared {
		return exchangeThroughPooler(ctx, conn, statements)
	}
	return sendBatch(ctx, conn, statements)
}

func sendBatch(ctx context.Context, conn *pgx.Conn, statements []statement) error {
	batch := &pgx.Batch{QueuedQueries: make([]*pgx.QueuedQuery, 0, len(statements))}
	for _, statement := range statements {
		statement.queue(batch)
	}
	return conn.SendBatch(ctx, batch).Close()
}

// exchangeThroughPooler makes the settings anew in each transaction. The driver prepares
// new statements ahead of their batch, where the database's own settings could fail
// them, so a batch that has any begins its transaction first.
func exchangeThroughPooler(ctx context.Context, conn *pgx.Conn, statements []statement) error {
	prepared := preparedOn(conn)
	settled := make([]statement, 0, len(statements)+2)
	for _, statement := range statements {
		if settled = append(settled, statement); statement.begins {
			settled = append(settled, execute(pgconfig.LocalSettingsSQL))
		}
	}
	if len(settled) > 0 && settled[0].begins && !prepared.hasAll(settled[2:]) {
		if err := conn.PgConn().Exec(ctx, settled[0].sql+`; `+settled[1].sql).Close(); err != nil {
			return err
		}
		settled = settled[1:]
	}

	err := sendBatch(ctx, conn, settled)
	if err != nil || len(prepared) >= maxPrepared {
		// The driver forgets the statements of a batch that failed.
		clear(prepared)
		return err
	}
	for _, statement := range settled {
		prepared[statement.sql] = true
	}
	return nil
}

// preparedSet holds the SQL that a connection has prepared.
type preparedSet map[string]bool

func preparedOn(conn *pgx.Conn) preparedSet {
	data := conn.PgConn().CustomData()
	prepared, ok := data[preparedKey].(preparedSet)
	if !ok {
		prepared = preparedSet{}
		data[preparedKey] = prepared
	}
	return prepared
}

func (p preparedSet) hasAll(statements []statement) bool {
	for _, statement := range statements {
		if !p[statement.sql] {
			return false
		}
	}
	return true
}
