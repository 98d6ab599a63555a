package live

import (
	"bytes"
	"cmp"
	"slices"
	"time"

	"github.com/google/uuid"

	"rowgate/internal/db"
)

// idSet is sorted, which makes it smaller than a map.
type idSet []uuid.UUID

func compareIDs(a, b uuid.UUID) int { return bytes.Compare(a[:], b[:]) }

// newIDSet takes over ids.
func newIDSet(ids []uuid.UUID) idSet {
	slices.SortFunc(ids, compareIDs)
	return slices.Compact(ids)
}

func (s idSet) has(id uuid.UUID) bool {
	_, found := slices.BinarySearchFunc(s, id, compareIDs)
	return found
}

func (s idSet) meets(other idSet) bool {
	if len(s) > len(other) {
		return other.meets(s)
	}
	return slices.ContainsFunc(s, other.has)
}

func (s idSet) without(other idSet) idSet { return slices.DeleteFunc(slices.Clone(s), other.has) }

type topic uint8

const (
	aboutItemOrRow topic = iota
	aboutGroup
	aboutMany
)

// change is the net effect of one transaction on one item or group. What the
// transaction did and undid was never visible, so it is neither gain nor loss.
type change struct {
	// place counts the changes that the hub has routed.
	place       int
	transaction uint64
	topic       topic
	subject     uuid.UUID
	// table is set when the subject is a protected row.
	table int

	// concerned includes gained and lost. held is who is known to have had a share before.
	concerned, gained, lost, held idSet
	edited, reshared              bool
	// folders held the item at some moment, and crossed are those that it left or entered.
	// Those who may see a crossed one are witnesses, though nothing else need have changed for them.
	folders, crossed, witnesses idSet
	// restricted is set when holding a share does not prove that the item was visible.
	restricted bool
	lapsesAt   time.Time
}

func (c *change) lapsedBy(now time.Time) bool { return !c.lapsesAt.IsZero() && !c.lapsesAt.After(now) }

// audience is everyone to whom the change may be news.
func (c *change) audience() idSet {
	if len(c.witnesses) == 0 {
		return c.concerned
	}
	return newIDSet(slices.Concat(c.concerned, c.witnesses))
}

func topicOf(row db.Change) topic {
	switch row.Kind {
	case db.Moved:
		if row.Subject == uuid.Nil {
			return aboutMany
		}
		return aboutItemOrRow
	case db.Shared, db.Unshared, db.Edited:
		return aboutItemOrRow
	case db.Joined, db.Left:
		return aboutGroup
	default:
		return aboutMany
	}
}

// netChanges sums the rows of each transaction and subject.
func netChanges(rows []db.Change, isRestricted func(table int) bool) []*change {
	type key struct {
		transaction uint64
		topic       topic
		subject     uuid.UUID
	}
	var order []key
	grouped := make(map[key][]db.Change, len(rows))
	for _, row := range rows {
		k := key{row.Transaction, topicOf(row), row.Subject}
		if grouped[k] == nil {
			order = append(order, k)
		}
		grouped[k] = append(grouped[k], row)
	}
	slices.SortStableFunc(order, func(a, b key) int { return cmp.Compare(a.transaction, b.transaction) })

	changes := make([]*change, len(order))
	for i, k := range order {
		table := grouped[k][0].Table
		changes[i] = &change{transaction: k.transaction, topic: k.topic, subject: k.subject, table: table, restricted: isRestricted(table)}
		changes[i].sum(grouped[k])
	}
	return changes
}

func (c *change) sum(rows []db.Change) {
	balance, given := map[uuid.UUID]int{}, map[uuid.UUID]int{}
	crossings := map[uuid.UUID]int{}
	for _, row := range rows {
		c.folders = append(c.folders, row.Folders...)
		if !row.LapsesAt.IsZero() && !c.lapsedBy(row.LapsesAt) {
			c.lapsesAt = row.LapsesAt
		}
		if row.Kind == db.Moved {
			c.witnesses = append(c.witnesses, row.Principals...)
			for _, folder := range row.Folders {
				crossings[folder]++
			}
			continue
		}
		step := 0
		switch row.Kind {
		case db.Shared, db.Joined:
			step = 1
		case db.Unshared, db.Left:
			step = -1
		default:
			c.edited = true
		}
		if step != 0 {
			c.reshared = true
			for _, principal := range row.Principals {
				balance[principal] += step
				given[principal] += max(step, 0)
			}
		}
		c.concerned = append(c.concerned, row.Principals...)
	}
	for folder, times := range crossings {
		// An item that came and went was never there. Of many, others may have gone than came.
		if times%2 == 1 || c.topic == aboutMany {
			c.crossed = append(c.crossed, folder)
		}
	}
	c.folders, c.crossed, c.witnesses = newIDSet(c.folders), newIDSet(c.crossed), newIDSet(c.witnesses)

	// Whoever had more grants at some moment than the transaction gave them had one before it.
	for _, row := range rows {
		grants := map[uuid.UUID]int{}
		for _, principal := range row.Others {
			if grants[principal]++; grants[principal] == given[principal]+1 {
				c.held = append(c.held, principal)
			}
		}
	}
	for principal, net := range balance {
		if net > 0 {
			c.gained = append(c.gained, principal)
		} else if net < 0 {
			c.lost = append(c.lost, principal)
		}
	}
	c.concerned, c.gained, c.lost = newIDSet(c.concerned), newIDSet(c.gained), newIDSet(c.lost)
	c.held = newIDSet(append(c.held, c.lost...))
}
