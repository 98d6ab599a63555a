// Package migrate brings a database's schema up to date.
package migrate

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"strings"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"
	"github.com/jackc/pgx/v5/stdlib"
	"github.com/pressly/goose/v3"

	"rowgate/internal/common/pgconfig"
	"rowgate/migrations"
)

// Result says where a migration left the database.
type Result struct {
	Applied  int
	Version  int64
	Strategy Strategy
}

// lockKey names the advisory lock that migrations take turns on: "rowgate" in ASCII.
const lockKey = 0x726f7767617465

// Up applies the pending migrations, each whole or not at all, and then switches
// to the strategy, if one is given. The lock belongs to the connection, so a
// pooler in transaction mode is refused.
func Up(ctx context.Context, databaseURL string, strategy Strategy) (Result, error) {
	config, err := pgconfig.Parse(databaseURL)
	if err != nil {
		return Result{}, err
	}
	database := stdlib.OpenDB(*config.ConnConfig, stdlib.OptionAfterConnect(prepareSession))
	defer func() { _ = database.Close() }()
	// A second connection would wait for the first one's lock.
	database.SetMaxOpenConns(1)
	if err := database.PingContext(ctx); err != nil {
		return Result{}, plain(err)
	}

	result, err := applyPending(ctx, database)
	if err != nil {
		return Result{}, err
	}
	if strategy != "" {
		if err := switchStrategy(ctx, database, strategy); err != nil {
			return Result{}, err
		}
	}
	err = database.QueryRowContext(ctx, `select strategy from rowgate.settings`).Scan(&result.Strategy)
	return result, plain(err)
}

// prepareSession takes the lock, sets up what must exist before the first
// migration, and acts as the schema's owner so that one role owns every object.
func prepareSession(ctx context.Context, conn *pgx.Conn) (err error) {
	defer func() {
		if err != nil {
			_ = conn.Close(ctx) // The driver would leave it open, holding the lock.
		}
	}()
	if err := pgconfig.RequireSession(ctx, conn); err != nil {
		return err
	}
	const oldestVersion = 150000
	var version int
	if err := conn.QueryRow(ctx, `select current_setting('server_version_num')::int`).Scan(&version); err != nil {
		return err
	}
	if version < oldestVersion {
		return fmt.Errorf("this is Postgres %d; upgrade to 15 or later", version/10000)
	}

	for _, statement := range []string{
		`set statement_timeout = 0; set default_transaction_isolation = 'read committed'; set search_path = pg_catalog`,
		fmt.Sprintf(`select pg_advisory_lock(%d)`, lockKey),
		migrations.Roles,
		`do $$ begin if to_regnamespace('rowgate') is null then create schema rowgate; end if; end $$`,
		`select set_config('role', pg_get_userbyid(nspowner), false) from pg_namespace where nspname = 'rowgate'`,
	} {
		if _, err := conn.Exec(ctx, statement); err != nil {
			return err
		}
	}
	return nil
}

func applyPending(ctx context.Context, database *sql.DB) (Result, error) {
	provider, err := goose.NewProvider(goose.DialectPostgres, database, migrations.Files,
		goose.WithTableName("rowgate.migrations"), goose.WithDisableGlobalRegistry(true))
	if err != nil {
		return Result{}, err
	}
	applied, err := provider.Up(ctx)
	if partial, ok := errors.AsType[*goose.PartialError](err); ok {
		return Result{}, fmt.Errorf("migration %s failed and was undone: %w", partial.Failed.Source.Path, plain(partial.Err))
	} else if err != nil {
		return Result{}, plain(err)
	}

	version, err := provider.GetDBVersion(ctx)
	if err != nil {
		return Result{}, plain(err)
	}
	if version > migrations.Latest() {
		return Result{}, fmt.Errorf("the database is at version %d, newer than this gateway's %d: migrate with a newer gateway",
			version, migrations.Latest())
	}
	return Result{Applied: len(applied), Version: version}, nil
}

// plain turns a driver's error into one line that says what to do.
func plain(err error) error {
	const insufficientPrivilege = "42501"
	if _, ok := errors.AsType[*pgconn.ConnectError](err); ok {
		return pgconfig.Unreachable(err)
	}
	pgErr, ok := errors.AsType[*pgconn.PgError](err)
	switch {
	case !ok:
		return err
	case pgErr.Code == insufficientPrivilege:
		return fmt.Errorf("%s: migrate with the login that owns the database", pgErr.Message)
	default:
		return errors.New(strings.Join(strings.Fields(pgErr.Message+" "+pgErr.Detail), " "))
	}
}
