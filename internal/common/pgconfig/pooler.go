package pgconfig

import (
	"context"
	"errors"
	"slices"

	"github.com/jackc/pgx/v5"
)

// ErrTransactionPooler reports a URL whose connections have no session of their own.
var ErrTransactionPooler = errors.New("the database URL leads to a pooler in transaction mode, and this needs a session: give Postgres's own address")

// RequireSession refuses a pooler that moves its clients between sessions, where
// a session's locks, settings and LISTEN would pass to strangers. Other proxies pass,
// and the session is then given Rowgate's settings.
func RequireSession(ctx context.Context, conn *pgx.Conn) error {
	if err := detectTransactionPooler(ctx, conn); err != nil {
		return err
	}
	session := SessionOf(conn.PgConn())
	if !session.Shared {
		return nil
	}
	_, err := ask(ctx, conn.PgConn(), settingsSQL(false))
	session.Shared = err != nil
	return err
}

func detectTransactionPooler(ctx context.Context, conn *pgx.Conn) error {
	own, err := backendPID(ctx, conn)
	// A proxy makes up the process id that it reports on connecting.
	if err != nil || own == conn.PgConn().PID() {
		return err
	}
	other, err := pgx.ConnectConfig(ctx, conn.Config())
	if err != nil {
		return Unreachable(err)
	}
	defer other.Close(ctx)

	// An idle pooler lends the other client our session; a busy one gives us another.
	// The turns are uneven, or two sessions dealt in rotation would each keep one client.
	const rounds = 5
	for _, client := range slices.Repeat([]*pgx.Conn{conn, other, conn, other, other}, rounds) {
		pid, err := backendPID(ctx, client)
		if err != nil {
			return err
		}
		if (pid == own) != (client == conn) {
			return ErrTransactionPooler
		}
	}
	return nil
}

func backendPID(ctx context.Context, conn *pgx.Conn) (pid uint32, err error) {
	err = conn.QueryRow(ctx, `select pg_catalog.pg_backend_pid()`, pgx.QueryExecModeExec).Scan(&pid)
	return pid, err
}
