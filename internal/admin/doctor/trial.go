package doctor

import (
	"context"
	"errors"

	"github.com/jackc/pgerrcode"
	"github.com/jackc/pgx/v5/pgconn"

	"rowgate/internal/common/pgconfig"
)

var trialSQL = `
	begin isolation level read committed read write; ` + pgconfig.LocalSettingsSQL + `;
	set local lock_timeout = '5s'; set local role rowgate_gateway;
	select set_config('jwt.claims.roles', rowgate.sign_in('doctor ' || gen_random_uuid(), 'Doctor',
		gen_random_uuid() || '@example.invalid', true, array['doctor ' || gen_random_uuid()])::text, true);
	set local role rowgate_app;
	select from rowgate.principals where id = rowgate.caller_id();
	select rowgate.permission_on(id) from rowgate.items_in_order() limit 1;
	select from rowgate.items where id = rowgate.public_id() and rowgate.contains_text(value, 'doctor')`

// tryARequest signs a new user in and reads as them, then rolls back. It finds
// what the catalog of our own schemas cannot show, and ends the examination's transaction.
func (e *examination) tryARequest(ctx context.Context) error {
	if !e.current || len(e.Faults()) > 0 {
		return nil
	}
	if err := e.tx.Rollback(ctx); err != nil {
		return err
	}
	conn := e.tx.Conn().PgConn()
	defer func() { _ = conn.Exec(ctx, `rollback`).Close() }()

	err := conn.Exec(ctx, trialSQL).Close()
	failure, refused := errors.AsType[*pgconn.PgError](err)
	switch {
	case !refused:
		return err
	case failure.Code == pgerrcode.InsufficientPrivilege:
		e.fault("a trial sign-in and read failed: "+failure.Message, "grant what it names to rowgate_app, and to the login that migrates")
	default:
		// An operator's own policy or trigger may rightly turn a stranger away.
		e.warn("a trial sign-in and read failed: "+failure.Message, "look at your own policies and triggers on Rowgate's tables")
	}
	return nil
}
