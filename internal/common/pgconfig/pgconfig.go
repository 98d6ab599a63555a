// Package pgconfig reads a database URL the same way for every command.
package pgconfig

import (
	"context"
	"fmt"
	"strings"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"
	"github.com/jackc/pgx/v5/pgconn/ctxwatch"
	"github.com/jackc/pgx/v5/pgxpool"
)

const (
	defaultConnectTimeout = 5 * time.Second
	// cancelGrace is how long Postgres has to honour a cancel request before the connection is dropped.
	cancelGrace = time.Second
)

// Parse reads the URL of a primary. Of several hosts it prefers the one that accepts
// writes. It refuses a standby, whose answers may be stale, unless the URL asks for one.
func Parse(databaseURL string) (*pgxpool.Config, error) { return parse(databaseURL, seekPrimary) }

// ParseAny reads the URL of a server in any role.
func ParseAny(databaseURL string) (*pgxpool.Config, error) {
	return parse(databaseURL, validateInTransaction)
}

func parse(databaseURL string, chooseServer func(*pgx.ConnConfig)) (*pgxpool.Config, error) {
	config, err := pgxpool.ParseConfig(databaseURL)
	if err != nil || spillsPassword(databaseURL) {
		return nil, errMalformed
	}
	conn := config.ConnConfig
	if conn.ConnectTimeout == 0 {
		conn.ConnectTimeout = defaultConnectTimeout
	}
	if conn.RuntimeParams["application_name"] == "" {
		conn.RuntimeParams["application_name"] = "rowgate"
	}
	setAtStartup(conn.RuntimeParams)
	chooseServer(conn)
	conn.AfterConnect, conn.OnNotice = settle, noteUnconfirmed
	conn.BuildContextWatcherHandler = func(pgConn *pgconn.PgConn) ctxwatch.Handler {
		return &pgconn.CancelRequestContextWatcherHandler{Conn: pgConn, DeadlineDelay: cancelGrace}
	}
	return config, nil
}

// Connect opens one connection to the primary, for an operator's command.
func Connect(ctx context.Context, databaseURL string) (*pgx.Conn, error) {
	config, err := Parse(databaseURL)
	if err != nil {
		return nil, err
	}
	conn, err := pgx.ConnectConfig(ctx, config.ConnConfig)
	if err != nil {
		return nil, Unreachable(err)
	}
	return conn, nil
}

// Unreachable turns a failure to connect, which has a line for each attempt, into one line.
func Unreachable(err error) error {
	lines := strings.Split(strings.TrimSpace(Discreet(err).Error()), "\n")
	reason := strings.TrimSpace(lines[len(lines)-1])
	// A % before two hex digits changes a password, and leaves the URL well formed.
	if strings.Contains(reason, "failed SASL auth") || strings.Contains(reason, "SQLSTATE 28P01") {
		return fmt.Errorf("cannot connect to Postgres (%s): check the login in --database-url; %s", reason, passwordAdvice)
	}
	return fmt.Errorf("cannot connect to Postgres (%s): check --database-url and that the server is running", reason)
}
