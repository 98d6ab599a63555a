package db

import (
	"context"

	"github.com/jackc/pgx/v5"
)

// Postgres keeps a plan for each statement that a connection has prepared. Clients shape those about protected
// tables, and each relation in one is planned with its policies: about a kilobyte of plan for a byte of SQL.
const (
	plannedKey      = "rowgate planned"
	maxPlannedBytes = 128 << 10
)

// planned is the SQL that clients have had a connection prepare.
type planned struct {
	texts map[string]bool
	bytes int
}

func notePlans(conn *pgx.Conn, statements []statement) {
	for _, each := range statements {
		if !each.isShapedByClient {
			continue
		}
		data := conn.PgConn().CustomData()
		known, ok := data[plannedKey].(*planned)
		if !ok {
			known = &planned{texts: map[string]bool{}}
			data[plannedKey] = known
		}
		if !known.texts[each.sql] {
			known.texts[each.sql], known.bytes = true, known.bytes+len(each.sql)
		}
	}
}

// closeIfBloated gives the server that memory back.
func closeIfBloated(conn *pgx.Conn) {
	if known, ok := conn.PgConn().CustomData()[plannedKey].(*planned); ok && known.bytes > maxPlannedBytes {
		ctx, cancel := context.WithTimeout(context.Background(), pingTimeout)
		defer cancel()
		_ = conn.Close(ctx) // It is closed either way.
	}
}
