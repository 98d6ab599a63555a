package db

import (
	"encoding/json"
	"strings"
	"time"

	"github.com/google/uuid"
)

// ItemFilter is what the client asked for. All given conditions must hold.
type ItemFilter struct {
	CreatedAfter  *time.Time
	CreatedBefore *time.Time
	Search        string
	Kind          *string
	DataContains  json.RawMessage
	CreatedBy     *uuid.UUID
	UpdatedAfter  *time.Time
	IsPublic      *bool
	// Permission is the least that the caller must hold; "" is Read.
	Permission Permission
}

// where returns the conditions on a relation named i that neither
// rowgate.items_in_order nor rowgate.items_containing takes as an argument.
func (f ItemFilter) where(args *params) []string {
	var conditions []string
	if f.Kind != nil {
		conditions = append(conditions, `i.kind = `+args.add(*f.Kind))
	}
	if f.DataContains != nil {
		conditions = append(conditions, `i.data @> `+args.add(string(f.DataContains))+`::jsonb`)
	}
	if f.CreatedBy != nil {
		conditions = append(conditions, `i.created_by = `+args.add(key(*f.CreatedBy)))
	}
	if f.UpdatedAfter != nil {
		conditions = append(conditions, `i.updated_at > `+args.add(*f.UpdatedAfter))
	}
	if f.IsPublic != nil && !*f.IsPublic {
		conditions = append(conditions, holds(`is_public`)+` is false`)
	}
	return conditions
}

// holds tests one flag of the caller's shares. Followed by IS TRUE or IS FALSE
// it stays a subplan: as a join it could reorder a page, or loop over both sides.
func holds(flag string) string {
	return `exists (select from rowgate.held_shares h where h.item_id = i.id and h.` + flag + `)`
}

func (f ItemFilter) onlyPublic() bool { return f.IsPublic != nil && *f.IsPublic }

// from returns the FROM and WHERE clauses of an aggregate over the matching items.
func (f ItemFilter) from(args *params) string {
	source := `rowgate.items`
	if f.Search != "" {
		source = `rowgate.items_containing(` + args.add(f.Search) + `)`
	}
	// Containment cannot be tested before the policy. Kept outside a fence, it also
	// cannot make the planner expect few rows, and so test the policy row by row.
	contained := ItemFilter{DataContains: f.DataContains}.where(args)
	f.DataContains = nil
	conditions := f.where(args)
	if f.CreatedAfter != nil {
		conditions = append(conditions, `i.created_at > `+args.add(*f.CreatedAfter))
	}
	if f.CreatedBefore != nil {
		conditions = append(conditions, `i.created_at < `+args.add(roundUp(*f.CreatedBefore)))
	}
	if f.onlyPublic() {
		conditions = append(conditions, holds(`is_public`)+` is true`)
	}
	switch f.Permission {
	case Write:
		conditions = append(conditions, holds(`can_write`)+` is true`)
	case Owner:
		conditions = append(conditions, holds(`is_owner`)+` is true`)
	case Read:
	}
	from := ` from ` + source + ` i` + whereClause(conditions)
	if contained != nil {
		return ` from (select i.created_at, i.kind, i.data` + from + ` offset 0) i` + whereClause(contained)
	}
	return from
}

func whereClause(conditions []string) string {
	if len(conditions) == 0 {
		return ""
	}
	return ` where ` + strings.Join(conditions, ` and `)
}

// roundUp keeps an exclusive upper bound exact. Postgres stores microseconds, and the driver rounds down.
func roundUp(t time.Time) time.Time {
	return t.Add(time.Microsecond - time.Nanosecond).Truncate(time.Microsecond)
}
