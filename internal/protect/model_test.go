package protect_test

import (
	"fmt"
	"slices"
	"strings"
)

// kind is one of the tracker's tables, as the model sees it. Each row has a number, of which its key is made.
type kind struct {
	table, parentKind string
	follows           bool
	// key and parent list columns; value gives them for a number. owner is a column, and filler fills the others.
	key, parent, owner, filler, edit string
	value                            func(number int) string
}

func plainly(number int) string { return fmt.Sprint(number) }

var kinds = []*kind{
	{table: "project", key: "id", owner: "owner_sub", filler: "name", edit: "budget = random()", value: plainly},
	{table: "document", parentKind: "project", key: "id", parent: "project_id", filler: "title", edit: "label_id = null",
		value: func(n int) string { return fmt.Sprintf("'00000000-0000-4000-8000-%012d'::uuid", n) }},
	{table: "comment", parentKind: "document", follows: true, key: "id", parent: "document_id", filler: "body", edit: "body = random()", value: plainly},
	{table: page, parentKind: page, key: `"Slug"`, parent: `"parentSlug"`, owner: `"Author"`, filler: `"select"`, edit: `"select" = random()`,
		value: func(n int) string { return fmt.Sprintf("'page %d'::text", n) }},
	{table: "ledger.account", key: "region, number", owner: "holder", filler: "balance", edit: "balance = random()",
		value: func(n int) string { return fmt.Sprintf("'%s'::text, %d", []string{"eu", "us"}[n%2], n) }},
}

type row struct {
	*kind
	number int
	above  *row
	// named is what the owner column holds, holder whose share that gave, and covered what they had before.
	named, holder string
	covered       level
	shares        map[string]level
}

func (r *row) where() string { return fmt.Sprintf(" where (%s) = (%s)", r.key, r.value(r.number)) }

func (r *row) String() string { return fmt.Sprint(r.table, " ", r.number) }

// path lists the shared rows at and above a row.
func (r *row) path() (path []*row) {
	for ; r != nil; r = r.above {
		if !r.follows {
			path = append(path, r)
		}
	}
	return path
}

func (r *row) isWithin(other *row) bool {
	return r != nil && (r == other || r.above.isWithin(other))
}

// model says what the contract says, with none of the database's copies.
type model struct {
	rows    []*row
	members map[string]bool
}

const team, everyone = "team", "everyone"

func (m *model) holds(user string, r *row) (most level) {
	for _, above := range r.path() {
		most = max(most, above.shares[user], above.shares[everyone])
		if m.members[user] {
			most = max(most, above.shares[team])
		}
	}
	return most
}

func (m *model) mayDelete(user string, r *row) bool {
	return m.holds(user, r) == owns || m.holds(user, r.above) >= writes
}

func (m *model) mayMove(user string, r, to *row) bool {
	switch {
	case to == nil:
		return !r.follows && m.holds(user, r) == owns
	case m.holds(user, to) < writes:
		return false
	case m.holds(user, r) == owns:
		return true
	}
	left, entered := r.above.path(), to.path()
	return m.holds(user, r.above) >= writes && left[len(left)-1] == entered[len(entered)-1] &&
		!slices.ContainsFunc(slices.Concat(left, entered), func(passed *row) bool {
			return slices.Contains(left, passed) != slices.Contains(entered, passed) && len(passed.shares) > 0
		})
}

func (r *row) hasOwner() bool {
	for _, held := range r.shares {
		if held == owns {
			return true
		}
	}
	return false
}

// passShare gives the row to whom its owner column names now.
func (r *row) passShare() {
	if r.holder == "" && r.above != nil || r.holder == r.named {
		return
	}
	if r.shares[r.holder] == owns {
		if r.shares[r.holder] = r.covered; r.covered == nothing {
			delete(r.shares, r.holder)
		}
	}
	if r.holder, r.covered = r.named, r.shares[r.named]; r.named != "" {
		r.shares[r.named] = owns
	}
}

func (m *model) remove(gone *row) {
	m.rows = slices.DeleteFunc(m.rows, func(r *row) bool { return r.isWithin(gone) })
}

// visibleSQL is true for a user who sees exactly these rows of a kind, and holds this much on each.
func (m *model) visibleSQL(user string, of *kind) string {
	expected := []string{}
	for _, r := range m.rows {
		if held := m.holds(user, r); r.kind == of && held > nothing {
			expected = append(expected, fmt.Sprintf("row(%s, '%s'::text)::text", of.value(r.number), permissions[held]))
		}
	}
	return fmt.Sprintf(`select coalesce('lacks ' || expected, 'has ' || seen) from unnest(array[%s]::text[]) expected full join (
			select row(%s, rowgate.permission_on(rowgate.sharing_id('%s', %s::text)))::text as seen from %[3]s) found on seen = expected
		where seen is null or expected is null`, strings.Join(expected, ", "), of.key, of.table, strings.ReplaceAll(of.key, ",", "::text,"))
}

var permissions = map[level]string{reads: "read", writes: "write", owns: "owner"}
