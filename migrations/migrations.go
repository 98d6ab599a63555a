// Package migrations embeds the SQL that builds the database.
package migrations

import "embed"

// Files holds the numbered migrations. A released one is never edited.
//
//go:embed 0*.sql
var Files embed.FS

// Rules holds the folder "rules": today's functions, views, policies, triggers and
// privileges, which are applied after the migrations. The folder "bridges" has, for some
// migrations, what keeps the protected tables' earlier rules working until they are replaced.
//
//go:embed rules/*.sql rules/*/*.sql bridges/*.sql
var Rules embed.FS

// Roles creates the cluster's roles and grants them to the current login.
// Roles are not part of a database, so this runs before every migration.
//
//go:embed roles.sql
var Roles string

// Latest returns the version that this build needs. Migrations are numbered
// from one with no gaps.
func Latest() int64 {
	entries, _ := Files.ReadDir(".") // An embedded root always exists.
	return int64(len(entries))
}
