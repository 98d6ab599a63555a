package db

import (
	"cmp"
	"encoding/json"
	"reflect"
	"slices"
	"strings"
	"time"

	"github.com/google/uuid"
)

// ItemFilter is what the client asked for. All given conditions must hold.
type ItemFilter struct {
	CreatedAfter  *time.Time
	CreatedBefore *time.Time
	// An empty list that is not nil matches nothing.
	IDs          []uuid.UUID
	Kinds        []string
	Kind         *string
	Search       string
	DataContains json.RawMessage
	CreatedBy    *uuid.UUID
	UpdatedAfter *time.Time
	IsPublic     *bool
	// Permission is the least that the caller must hold; "" is Read.
	Permission   Permission
	SharedWith   *PrincipalRef
	SharedWithMe *bool
	Parent       *uuid.UUID
	Within       *uuid.UUID
	IsTop        *bool
}

func (f ItemFilter) isEmpty() bool {
	if f.Permission == Read {
		f.Permission = ""
	}
	return reflect.ValueOf(f).IsZero()
}

// isOnlyCreation reports whether it asks for nothing but a time of creation.
func (f ItemFilter) isOnlyCreation() bool {
	f.CreatedAfter, f.CreatedBefore = nil, nil
	return f.isEmpty()
}

// kinds returns those that both Kind and Kinds allow.
func (f ItemFilter) kinds() []string {
	switch {
	case f.Kind == nil:
		return f.Kinds
	case f.Kinds == nil || slices.Contains(f.Kinds, *f.Kind):
		return []string{*f.Kind}
	}
	return []string{}
}

// search is a call of rowgate.find_items. Only the arguments that are in use
// appear in it, so Postgres plans for no other condition.
type search struct {
	args params
	// given are values, and named the arguments that take them.
	given, named []string
}

// fix gives an argument as SQL.
func (s *search) fix(name, sql string) { s.named = append(s.named, name+` => `+sql) }

// compute gives an argument as SQL that runs once.
func (s *search) compute(name, sql string) {
	s.given = append(s.given, sql+` as `+name)
	s.fix(name, `given.`+name)
}

func (s *search) give(name, sqlType string, value any) {
	s.compute(name, s.args.add(value)+`::`+sqlType)
}

// from returns a FROM list that names the matches i. The fence hides the values from
// the planner, so one plan serves every call.
func (s *search) from() string { return s.values() + `, lateral ` + s.call() + ` i` }

func (s *search) values() string {
	return `(select ` + strings.Join(s.given, `, `) + ` offset 0) given`
}

func (s *search) call() string { return `rowgate.find_items(` + strings.Join(s.named, `, `) + `)` }

func giveIfSet[T any](s *search, name, sqlType string, value *T) {
	if value != nil {
		s.give(name, sqlType, *value)
	}
}

func (s *search) giveID(name string, id *uuid.UUID) {
	if id != nil {
		s.give(name, `uuid`, key(*id))
	}
}

func (f ItemFilter) search(args ...any) *search {
	s := &search{args: args}
	giveIfSet(s, `created_after`, `timestamptz`, f.CreatedAfter)
	if f.CreatedBefore != nil {
		s.give(`created_before`, `timestamptz`, roundUp(*f.CreatedBefore))
	}
	if f.IDs != nil {
		s.give(`ids`, `uuid[]`, keys(f.IDs))
	}
	if kinds := f.kinds(); kinds != nil {
		s.give(`kinds`, `text[]`, kinds)
	}
	if f.Search != "" {
		s.give(`search`, `text`, f.Search)
	}
	if f.DataContains != nil {
		s.give(`data_contains`, `text::jsonb`, string(f.DataContains))
	}
	s.giveID(`creator`, f.CreatedBy)
	giveIfSet(s, `updated_after`, `timestamptz`, f.UpdatedAfter)
	giveIfSet(s, `is_public`, `boolean`, f.IsPublic)
	if least := cmp.Or(f.Permission, Read); least != Read {
		s.give(`at_least`, `text::rowgate.permission`, string(least))
	}
	if f.SharedWith != nil {
		s.compute(`shared_with`, f.SharedWith.idSQL(&s.args))
	}
	giveIfSet(s, `shared_with_me`, `boolean`, f.SharedWithMe)
	s.giveID(`parent`, f.Parent)
	s.giveID(`within`, f.Within)
	giveIfSet(s, `is_top`, `boolean`, f.IsTop)
	return s
}

// aggregate returns a statement that selects from the matching items, named i. Its own arguments come first.
func (f ItemFilter) aggregate(selected, grouping string, args ...any) statement {
	if f.isEmpty() {
		return execute(`select `+selected+` from rowgate.items i`+grouping, args...)
	}
	s := f.search(args...)
	return execute(`select `+selected+` from `+s.from()+grouping, s.args...)
}

// roundUp keeps an exclusive upper bound exact. Postgres stores microseconds, and the driver rounds down.
func roundUp(t time.Time) time.Time {
	return t.Add(time.Microsecond - time.Nanosecond).Truncate(time.Microsecond)
}
