package pgconfig

import (
	"fmt"

	"github.com/jackc/pgx/v5/pgconn"
)

// OtherEncoding returns the database's encoding, or "" if that is UTF8.
func OtherEncoding(conn *pgconn.PgConn) string {
	if encoding := conn.ParameterStatus("server_encoding"); encoding != "UTF8" {
		return encoding
	}
	return ""
}

// EncodingWarning says what is wrong with the database's encoding, or returns "".
func EncodingWarning(conn *pgconn.PgConn) string {
	encoding := OtherEncoding(conn)
	if encoding == "" {
		return ""
	}
	return fmt.Sprintf("the database's encoding is %s, so some text will be refused or searched wrongly: use a database created with ENCODING 'UTF8'", encoding)
}
