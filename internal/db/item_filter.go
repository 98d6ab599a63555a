package db

import (
	"encoding/json"
	"slices"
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
	Parent     *uuid.UUID
	Within     *uuid.UUID
	IsTop      *bool
}

// where returns the conditions on a relation named i that no source of items takes as an argument.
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

func (f ItemFilter) onlyTop() bool { return f.IsTop != nil && *f.IsTop }

// onShares returns the conditions that a source which follows the caller's grants meets by itself.
func (f ItemFilter) onShares() (conditions []string) {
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
	return conditions
}

// parentByID stands for i.parent_id where the source of items has no such column.
const parentByID = `(select parent_id from rowgate.items where id = i.id)`

// onPlace returns the conditions on where an item is, given an expression for its parent's id.
func (f ItemFilter) onPlace(args *params, parent string) (conditions []string) {
	if f.Parent != nil {
		wanted := args.add(key(*f.Parent))
		conditions = append(conditions, parent+` = `+wanted, `(select true from rowgate.items where id = `+wanted+`)`)
	}
	if f.Within != nil {
		conditions = append(conditions, `(i.id in (select id from rowgate.items_within(`+args.add(key(*f.Within))+`))) is true`)
	}
	if f.IsTop != nil {
		hasParent := `(` + parent + ` is not null and exists (select from rowgate.items p where p.id = ` + parent + `))`
		conditions = append(conditions, hasParent+map[bool]string{true: ` is false`, false: ` is true`}[*f.IsTop])
	}
	return conditions
}

func (f ItemFilter) onText(args *params) []string {
	if f.Search == "" {
		return nil
	}
	return []string{`rowgate.contains_text(i.value, ` + args.add(f.Search) + `)`}
}

// from returns the FROM and WHERE clauses of an aggregate over the matching items.
// Given folders, it takes only their children, and i has a parent_id.
func (f ItemFilter) from(args *params, folders ...uuid.UUID) string {
	source, parent, kept := `rowgate.items`, `i.parent_id`, `i.created_at, i.kind, i.data`
	var conditions []string
	switch {
	case len(folders) > 0:
		conditions, kept = []string{`i.parent_id = any ((select ` + args.add(keys(folders)) + `::uuid[])::uuid[])`}, kept+`, i.parent_id`
	case f.Parent != nil:
	case f.Within != nil:
		source, f.Within = `rowgate.items_within(`+args.add(key(*f.Within))+`)`, nil
	case f.Search != "":
		source, parent, f.Search = `rowgate.items_containing(`+args.add(f.Search)+`)`, parentByID, ""
	}
	// Containment cannot be tested before the policy. Kept outside a fence, it also
	// cannot make the planner expect few rows, and so test the policy row by row.
	contained := ItemFilter{DataContains: f.DataContains}.where(args)
	f.DataContains = nil
	conditions = slices.Concat(conditions, f.where(args), f.onPlace(args, parent), f.onText(args), f.onShares())
	if f.CreatedAfter != nil {
		conditions = append(conditions, `i.created_at > `+args.add(*f.CreatedAfter))
	}
	if f.CreatedBefore != nil {
		conditions = append(conditions, `i.created_at < `+args.add(roundUp(*f.CreatedBefore)))
	}
	from := ` from ` + source + ` i` + whereClause(conditions)
	if contained != nil {
		return ` from (select ` + kept + from + ` offset 0) i` + whereClause(contained)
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
