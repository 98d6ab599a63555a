// Package model holds the values that resolvers return. Types that need nothing
// beyond the schema's fields are generated.
package model

import (
	"encoding/json"
	"time"

	"github.com/google/uuid"

	"rowgate/internal/db"
)

// Item is an item, with the others that were read beside it.
type Item struct {
	ID         uuid.UUID
	Value      string
	Kind       *string
	Data       json.RawMessage
	CreatedAt  time.Time
	UpdatedAt  time.Time
	Version    int
	CreatedBy  *User
	Permission Permission
	IsPublic   bool

	SharesVisible bool
	UpdatedBy     *User

	Siblings *Siblings
}

// IsNode marks Item as a Node.
func (*Item) IsNode() {}

// IsShareable marks Item as Shareable.
func (*Item) IsShareable() {}

// Sharing returns what the item has in common with a protected row.
func (i *Item) Sharing() *SharingState {
	return &SharingState{ID: i.ID, Permission: i.Permission, IsPublic: i.IsPublic, SharesVisible: i.SharesVisible, Siblings: i.Siblings}
}

// SharingState is the place of an item, or of a protected row, in the access model. It serves the schema's Sharing.
type SharingState struct {
	ID            uuid.UUID
	Permission    Permission
	IsPublic      bool
	SharesVisible bool

	Siblings *Siblings
}

// IsShareable marks SharingState as Shareable.
func (*SharingState) IsShareable() {}

// Sharing is kept for programs that name it.
//
// Deprecated: resolvers return SharingState.
type Sharing struct{ *Item }

// AccessPath is one way in which a user reaches an item.
type AccessPath struct {
	Share *Share   `json:"share"`
	Via   []*Group `json:"via"`

	// Holder is the ancestor that holds the share, and Holders those of the paths beside it.
	Holder  uuid.NullUUID `json:"-"`
	Holders *Siblings     `json:"-"`
	// IsOfRow is set when those are protected rows.
	IsOfRow bool `json:"-"`
}

// Group is a group, with the others that were read beside it.
type Group struct {
	ID   uuid.UUID
	Name *string

	Siblings *Siblings
}

// IsNode marks Group as a Node.
func (*Group) IsNode() {}

// IsPrincipal marks Group as a Principal.
func (*Group) IsPrincipal() {}

// Viewer is the signed-in caller.
type Viewer struct {
	ID    uuid.UUID
	Name  *string
	Email *string
}

// ItemStats keeps its filter for byPeriod, which has arguments of its own.
type ItemStats struct {
	db.ItemStats
	Filter db.ItemFilter
}

// Connection is a page of one parent's list, whose total is counted only on demand.
type Connection[T any] struct {
	Nodes    []T
	PageInfo *PageInfo

	Parent   uuid.UUID
	Siblings *Siblings
}

// ShareConnection is a page of an item's shares.
type ShareConnection struct{ Connection[*Share] }

// MembershipConnection is a page of a group's members.
type MembershipConnection struct{ Connection[*Membership] }

// GroupConnection is a page of the caller's groups.
type GroupConnection struct{ Connection[*Group] }

// AuditConnection is a page of an item's history.
type AuditConnection struct{ Connection[*AuditEntry] }
