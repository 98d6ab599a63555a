package migrate

import (
	"context"
	"fmt"

	"github.com/jackc/pgx/v5"

	"rowgate/migrations"
)

// lastInstallStep is the oldest version that any gateway serves.
const lastInstallStep = 13

// install applies the migrations that come before any gateway can serve, each in a transaction of its own.
func install(ctx context.Context, conn *pgx.Conn, found int64) error {
	for version := found + 1; version <= lastInstallStep; version++ {
		err := pgx.BeginFunc(ctx, conn, func(tx pgx.Tx) error { return applyMigration(ctx, tx, version) })
		if err != nil {
			return plain(err)
		}
	}
	return nil
}

func applyMigration(ctx context.Context, tx pgx.Tx, version int64) error {
	files, _ := migrations.Files.ReadDir(".") // Embedded files can always be read.
	name := files[version-1].Name()
	sql, _ := migrations.Files.ReadFile(name)
	if _, err := tx.Exec(ctx, string(sql)); err != nil {
		return fmt.Errorf("migration %s failed and was undone: %w", name, plain(err))
	}
	if err := runFiles(ctx, tx, ruleFiles(fmt.Sprintf("bridges/%04d.sql", version))...); err != nil {
		return err
	}
	_, err := tx.Exec(ctx, `insert into rowgate.migrations (version_id, is_applied) values ($1, true)`, version)
	return err
}
