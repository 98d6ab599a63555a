package pgconfig

import (
	"cmp"
	"context"
	"reflect"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"
)

// The states that ServerStateSQL reports. It is null on a primary that takes writes.
const (
	Standby = "standby"
	Frozen  = "frozen"
)

// ServerStateSQL is an expression that says what kind of server a transaction is on.
const ServerStateSQL = `case when pg_catalog.pg_is_in_recovery() then '` + Standby + `'
	when pg_catalog.current_setting('default_transaction_read_only')::pg_catalog.bool then '` + Frozen + `' end`

// seekPrimary passes over standbys, unless the URL's target_session_attrs asks for one.
func seekPrimary(config *pgx.ConnConfig) {
	asked, hasRivals := config.ValidateConnect, hasSeveralHosts(config)
	mustWrite := sameValidator(asked, pgconn.ValidateConnectTargetSessionAttrsReadWrite)
	if asked != nil && !mustWrite && !sameValidator(asked, pgconn.ValidateConnectTargetSessionAttrsPrimary) {
		validateInTransaction(config)
		return
	}
	config.ValidateConnect = func(ctx context.Context, conn *pgconn.PgConn) error {
		rows, err := ask(ctx, conn, `select `+ServerStateSQL)
		if err != nil {
			return err
		}
		session := SessionOf(conn)
		session.Primary, session.HasRivals = true, hasRivals
		switch string(rows[0][0]) {
		case Standby:
			return pgconn.ErrStandbyConnection
		case Frozen:
			session.FrozenAt = time.Now()
			if mustWrite {
				return pgconn.ErrReadOnlyConnection
			} else if hasRivals {
				return asLastResort(ctx, conn)
			}
		}
		return nil
	}
}

// asLastResort has the driver come back to a primary only if no other host will do.
// Only this validator can make the error that says so.
var asLastResort = pgconn.ValidateConnectTargetSessionAttrsPreferStandby

// sameValidator reads target_session_attrs, which the driver keeps in no other form.
func sameValidator(a, b pgconn.ValidateConnectFunc) bool {
	return reflect.ValueOf(a).Pointer() == reflect.ValueOf(b).Pointer()
}

// validateInTransaction keeps the default isolation level from failing the driver's own test of a server.
func validateInTransaction(config *pgx.ConnConfig) {
	validate := config.ValidateConnect
	if validate == nil {
		return
	}
	config.ValidateConnect = func(ctx context.Context, conn *pgconn.PgConn) error {
		if err := conn.Exec(ctx, BeginSQL).Close(); err != nil {
			return err
		}
		verdict := validate(ctx, conn)
		return cmp.Or(conn.Exec(ctx, `rollback`).Close(), verdict)
	}
}

func hasSeveralHosts(config *pgx.ConnConfig) bool {
	for _, fallback := range config.Fallbacks {
		if fallback.Host != config.Host || fallback.Port != config.Port {
			return true
		}
	}
	return false
}
