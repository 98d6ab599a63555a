package db

import (
	"context"
	"sync"

	"github.com/jackc/pgerrcode"

	"rowgate/internal/common/datetime"
	"rowgate/internal/common/fault"
	"rowgate/internal/common/sqlstate"
)

// ErrUnknownTimeZone reports a name that is not in the time zone database.
var ErrUnknownTimeZone = fault.New(fault.BadUserInput, "timeZone must be an IANA name such as Europe/Paris")

var errZoneTooNew = fault.New(fault.BadUserInput, "timeZone is missing from the database server's time zone data: name another zone, or have that data updated")

// zoneNames learns which names of a zone the primary lacks. Asking beforehand would have it read every zone's file.
type zoneNames struct{ refused sync.Map }

// choose returns the first name that has not been refused, or else the present one.
func (z *zoneNames) choose(zone string) (name string, untried bool) {
	names := datetime.ZoneNames(zone)
	for _, name := range names {
		if _, refused := z.refused.Load(name); !refused {
			return name, true
		}
	}
	return names[0], false
}

// sendInZone sends a statement that names an IANA zone. If the server
// lacks that name and the zone has another, the transaction starts over.
func (tx *Tx) sendInZone(ctx context.Context, zone string, naming func(name string) statement) error {
	tx.mu.Lock()
	defer tx.mu.Unlock()
	if tx.failure != nil {
		return tx.failure
	}
	name, _ := tx.zones.choose(zone)
	if tx.failure = tx.roundTrip(ctx, []statement{naming(name)}); sqlstate.Of(tx.failure) != pgerrcode.InvalidParameterValue {
		return tx.failure
	}
	tx.failure = errZoneTooNew.Because(tx.failure)
	if tx.onReplica == nil {
		tx.zones.refused.Store(name, true)
		_, tx.hasOtherZoneName = tx.zones.choose(zone)
	}
	return tx.failure
}
