package live

import (
	"cmp"
	"context"
	"slices"
	"time"

	"github.com/google/uuid"

	"rowgate/internal/db"
)

const (
	// maxGroupShares is the most that joining a group reports one by one.
	maxGroupShares = 100
	// keptExpiries is how many of a subscriber's next expiries are remembered.
	keptExpiries = 32
)

// view is what a subscriber's earlier rounds found. Its slices are replaced, never changed.
type view struct {
	principals idSet
	invitation uuid.NullUUID
	// knownUpTo is the start or the last RESYNC. The client's own query covers what it sees.
	knownUpTo db.Snapshot
	// newGroups were last added to principals, at grewAt. A change which that
	// snapshot sees may be from before the subscriber joined.
	newGroups idSet
	grewAt    db.Snapshot
	// expiries were read through the policies, so the subscriber could see their items.
	expiries []db.Expiry
	// seesFolder is whether the item that Within names was visible.
	seesFolder bool
}

// lead is a reason to look at an item, and says what to tell by what is found.
type lead struct {
	// ifVisible is Added, Changed or nothing. ifHidden is Removed, Resync or nothing.
	ifVisible, ifHidden EventType
	// wasInside is set when the item may have been inside the followed folder, and crossed when it entered or left.
	wasInside, crossed bool
}

// round turns an inbox into events, in one transaction. It names an item that
// is now hidden only with proof that the subscriber could once see it. Where
// they only may have, it says RESYNC.
type round struct {
	*Subscription
	view
	work inbox

	now, latest time.Time
	resync      bool
	ids         []uuid.UUID
	leads       map[uuid.UUID]lead
}

func (r *round) events(ctx context.Context, tx *db.Tx) ([]Event, error) {
	r.resync, r.leads = r.work.resync, map[uuid.UUID]lead{}
	if r.work.resync || r.work.regroup {
		if err := r.regroup(ctx, tx); err != nil {
			return nil, err
		}
	}
	changes := slices.DeleteFunc(slices.Clone(r.work.changes), func(c *change) bool {
		return r.knownUpTo.Sees(c.transaction) || !r.mayBeNews(c, r.principals)
	})
	seen, err := r.look(ctx, tx, changes)
	if err != nil {
		return nil, err
	}
	for _, c := range changes {
		r.weigh(c)
	}
	if r.Within != nil {
		r.narrow(seen)
	}
	return r.conclude(seen), nil
}

// regroup reads the subscriber's principals, and follows up what new ones bring.
func (r *round) regroup(ctx context.Context, tx *db.Tx) error {
	standing, err := tx.Standing(ctx)
	if err != nil {
		return err
	}
	before := r.principals
	r.principals, r.invitation = newIDSet(standing.Principals), standing.Invitation
	if r.resync = r.resync || len(before.without(r.principals)) > 0; r.resync {
		r.knownUpTo = standing.Snapshot
		return nil
	}
	joined := r.principals.without(before)
	if len(joined) == 0 {
		return nil
	}

	r.newGroups, r.grewAt = joined, standing.Snapshot
	shares, err := tx.SharesThrough(ctx, r.Followed, joined, maxGroupShares+1)
	if r.resync = len(shares) > maxGroupShares; r.resync {
		r.knownUpTo = standing.Snapshot
	}
	for _, share := range shares {
		if share.HeldOtherwise {
			r.note(share.Subject, lead{ifVisible: Changed})
		} else {
			r.note(share.Subject, lead{ifVisible: Added})
		}
	}
	return err
}

// look reads the items that may be news, and renews the expiries if they may have moved.
func (r *round) look(ctx context.Context, tx *db.Tx, changes []*change) (db.Visibility, error) {
	renew := r.work.resync || r.work.regroup || r.work.expiry
	for _, c := range changes {
		if c.topic == aboutItemOrRow {
			r.note(c.subject, lead{})
			renew = renew || !c.lapsesAt.IsZero() && (c.reshared || c.restricted)
		}
	}
	r.resync = r.resync || len(r.ids) > r.MaxEvents
	wanted := 0
	if renew {
		// Which of them are due is not known until the database gives its time.
		wanted = keptExpiries
		for _, expiry := range r.expiries {
			r.note(expiry.Subject, lead{})
		}
	}
	if r.resync {
		r.ids = nil
	}

	seen, err := tx.Visibility(ctx, r.Followed, r.ids, r.Fields, wanted, r.Within)
	r.now, r.latest = seen.Now, seen.Latest
	if renew {
		for i, expiry := range r.expiries {
			if !expiry.At.After(r.latest) {
				r.note(expiry.Subject, lead{ifVisible: Changed, ifHidden: Removed})
				// What was inside can no longer be listed, and more may have lapsed than were remembered.
				r.resync = r.resync || expiry.HoldsOthers || i == keptExpiries-1
			}
		}
		r.expiries = seen.Expiries
	}
	return seen, err
}

// weigh notes what a change proves.
func (r *round) weigh(c *change) {
	lapsed := c.lapsedBy(r.latest)
	if c.topic == aboutGroup {
		r.resync = r.resync || lapsed
		return
	}
	// Who the subscriber was, or which shares counted, is unsure for such a change.
	early := r.grewAt.Sees(c.transaction)
	unsure := early || lapsed
	mine := r.principals
	if early {
		// What the new groups hold was listed when they were found.
		mine = mine.without(r.newGroups)
	}

	var found lead
	lost := c.lost.meets(r.principals)
	switch {
	case c.gained.meets(mine) && (unsure || !c.held.meets(mine)):
		found.ifVisible = Added
	case c.concerned.meets(mine), lost, lapsed:
		// A new group's share that has ended was not listed, though a query may have shown it.
		found.ifVisible = Changed
	}
	switch {
	case lost && !unsure && !c.restricted:
		found.ifHidden = Removed
	case lost, lapsed, c.edited && c.restricted:
		found.ifHidden = Resync
	}
	found.wasInside = r.Within != nil && c.folders.has(*r.Within)
	if r.sawCrossing(c, r.principals) {
		found.ifVisible, found.ifHidden, found.crossed = Added, cmp.Or(found.ifHidden, Resync), true
	}
	r.note(c.subject, found)
}

// narrow rewrites the leads for a subscriber who follows one folder. To them, what is outside it is gone.
func (r *round) narrow(seen db.Visibility) {
	sawFolder := r.seesFolder
	r.seesFolder = seen.SeesFolder
	if !sawFolder {
		// It may have been visible in between. Otherwise a hidden folder has nothing inside, and so no events.
		r.resync = r.resync || r.seesFolder || r.leads[*r.Within].ifHidden != ""
		clear(r.leads)
		return
	}
	// An operator's policy can hide a folder and change nothing inside it.
	r.resync = r.resync || !r.seesFolder && r.leads[*r.Within].ifHidden != Removed
	for id, found := range r.leads {
		switch {
		case seen.Inside[id]:
		case !found.wasInside:
			r.leads[id] = lead{}
		case found.crossed || !r.seesFolder:
			r.leads[id] = lead{ifVisible: Removed, ifHidden: found.ifHidden}
		default:
			r.leads[id] = lead{ifHidden: found.ifHidden}
		}
	}
}

// note merges leads on one item or row. Added outranks Changed, and proof outranks doubt.
func (r *round) note(subject uuid.UUID, found lead) {
	merged, known := r.leads[subject]
	if !known {
		r.ids = append(r.ids, subject)
	}
	if merged.ifVisible == "" || found.ifVisible == Added {
		merged.ifVisible = found.ifVisible
	}
	if merged.ifHidden == "" || found.ifHidden == Removed {
		merged.ifHidden = found.ifHidden
	}
	merged.wasInside, merged.crossed = merged.wasInside || found.wasInside, merged.crossed || found.crossed
	r.leads[subject] = merged
}

// conclude turns each lead into an event, by what is visible now.
func (r *round) conclude(seen db.Visibility) []Event {
	var events []Event
	for _, id := range r.ids {
		event := Event{Type: r.leads[id].ifHidden, ID: id}
		if seen.Visible[id] {
			event.Type = r.leads[id].ifVisible
		}
		if event.ShowsSubject() {
			event.Item = seen.Items[id]
		}
		if r.resync = r.resync || event.Type == Resync; event.Type != "" {
			events = append(events, event)
		}
	}
	if r.resync {
		return []Event{{Type: Resync}}
	}
	return events
}
