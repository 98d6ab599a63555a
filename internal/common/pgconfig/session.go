package pgconfig

import (
	"time"

	"github.com/jackc/pgx/v5/pgconn"
)

const sessionKey = "rowgate session"

// Session is what is known of the server behind one connection. Like the
// connection, it is for one goroutine at a time.
type Session struct {
	// Primary is set when the server was taken for the primary, and HasRivals when the URL lists other hosts.
	Primary, HasRivals bool
	// FrozenAt is when the server was taken although it refused writes, or zero.
	FrozenAt time.Time
	// Shared is set behind a pooler that may give each transaction another
	// session. The settings must then be made in every transaction.
	Shared bool

	// OnNotice, if set, hears the server's notices.
	OnNotice func(*pgconn.Notice)

	unconfirmed bool
}

// SessionOf returns the connection's Session.
func SessionOf(conn *pgconn.PgConn) *Session {
	session, ok := conn.CustomData()[sessionKey].(*Session)
	if !ok {
		session = &Session{}
		conn.CustomData()[sessionKey] = session
	}
	return session
}

// noteUnconfirmed watches for the only sign that a commit stopped waiting for its
// synchronous standby. That warning has no code of its own, and its text is translated.
func noteUnconfirmed(conn *pgconn.PgConn, notice *pgconn.Notice) {
	if notice.SeverityUnlocalized == "WARNING" && notice.Routine == "SyncRepWaitForLSN" {
		SessionOf(conn).unconfirmed = true
	} else if hear := SessionOf(conn).OnNotice; hear != nil {
		hear(notice)
	}
}

// TakeUnconfirmed reports whether, since the last call, Postgres has acknowledged
// a commit that its synchronous standby did not confirm.
func (s *Session) TakeUnconfirmed() bool {
	unconfirmed := s.unconfirmed
	s.unconfirmed = false
	return unconfirmed
}
