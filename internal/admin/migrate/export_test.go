package migrate

import (
	"context"

	"rowgate/internal/common/pgconfig"
)

// InstallOnly leaves a database as the first release did.
func InstallOnly(ctx context.Context, databaseURL string) error {
	conn, err := pgconfig.Connect(ctx, databaseURL)
	if err != nil {
		return err
	}
	defer func() { _ = conn.Close(ctx) }()
	if _, err := prepareSession(ctx, conn); err != nil {
		return err
	}
	return install(ctx, conn, 0)
}
