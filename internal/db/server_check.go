package db

import (
	"errors"
	"time"

	"github.com/jackc/pgx/v5"

	"rowgate/internal/common/pgconfig"
)

// frozenFor is how long a primary that refused writes is believed before the hosts are
// asked again. Only a new session learns that ALTER DATABASE has lifted the freeze.
const frozenFor = 2 * time.Second

var (
	// errReconnect marks a server that a new connection may better.
	errReconnect = errors.New("looking for the primary again")
	errDemoted   = errors.New("the server that was the primary is a standby")
	errReadOnly  = errors.New("the server is a standby, or has default_transaction_read_only on")
)

// serverCheck judges the server from within a transaction. What was found on
// connecting proves nothing: a pooler keeps its clients while their server changes.
type serverCheck struct {
	write bool
	// reconnected is set when the hosts have just been asked, so that a frozen primary is the best there is.
	reconnected bool
}

// alone returns the check as a statement of its own.
func (c serverCheck) alone() statement { return c.within(execute(`select ` + pgconfig.ServerStateSQL)) }

// within makes the check on a statement whose first column is pgconfig.ServerStateSQL.
// If it fails, no later result of the batch is read.
func (c serverCheck) within(s statement) statement {
	return s.forEach(func(row pgx.Rows) error {
		state := row.RawValues()[0]
		if state == nil {
			return nil
		}
		return c.judge(string(state), pgconfig.SessionOf(row.Conn().PgConn()))
	})
}

func (c serverCheck) judge(state string, session *pgconfig.Session) error {
	mayFindBetter := session.Primary && !c.reconnected && time.Since(session.FrozenAt) > frozenFor
	switch {
	case state == pgconfig.Standby && session.Primary:
		return errNoDatabase.Because(errors.Join(errDemoted, errReconnect))
	case c.write && mayFindBetter, session.HasRivals && mayFindBetter:
		// Freezing the old primary is one way to switch over.
		return errFrozen.Because(errors.Join(errReadOnly, errReconnect))
	case c.write:
		return errFrozen.Because(errReadOnly)
	}
	return nil
}
