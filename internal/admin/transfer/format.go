package transfer

import (
	"encoding/json"
	"math"

	"github.com/jackc/pgx/v5/pgtype"
)

// An export is JSON Lines: a header, the records kind by kind, and a trailer.
// Any change to these types needs a new version, and every older one must still load.
const (
	formatName    = "rowgate-export"
	formatVersion = 2
)

// header holds no time, so that equal data gives equal bytes.
type header struct {
	Format  string `json:"format"`
	Version int    `json:"version"`
}

// record is a line after the header. One of its fields is set.
type record struct {
	Principal  *principal  `json:"principal,omitempty"`
	Membership *membership `json:"membership,omitempty"`
	Item       *item       `json:"item,omitempty"`
	History    *entry      `json:"history,omitempty"`
	End        *trailer    `json:"end,omitempty"`
}

type trailer struct {
	Counts
	// SHA256 covers every line before the trailer, each ended by a line feed.
	SHA256 string `json:"sha256"`
}

// Counts says how many rows were written or read.
type Counts struct {
	Principals  int64 `json:"principals"`
	Memberships int64 `json:"memberships"`
	Items       int64 `json:"items"`
	Grants      int64 `json:"grants"`
	History     int64 `json:"history"`
}

func (c *Counts) add(r record) {
	switch {
	case r.Principal != nil:
		c.Principals++
	case r.Membership != nil:
		c.Memberships++
	case r.Item != nil:
		c.Items++
		c.Grants += int64(len(r.Item.Grants))
	case r.History != nil:
		c.History++
	}
}

// Each type's fields stand in the order of its list of columns.

var principalColumns = []string{"id", "kind", "name", "subject", "email", "issuer_managed", "created_by", "created_at", "link_hash", "pending"}

type principal struct {
	ID            pgtype.UUID `json:"id"`
	Kind          string      `json:"kind"`
	Name          *string     `json:"name"`
	Subject       *string     `json:"subject"`
	Email         *string     `json:"email"`
	IssuerManaged bool        `json:"issuer_managed"`
	CreatedBy     pgtype.UUID `json:"created_by"`
	CreatedAt     instant     `json:"created_at"`
	// LinkHash recognises a link's secret, and opens nothing itself.
	LinkHash hexBytes `json:"link_hash"`
	// Pending marks a user who has never signed in.
	Pending bool `json:"pending"`
}

func (p *principal) values() []any {
	return []any{p.ID, p.Kind, p.Name, p.Subject, p.Email, p.IssuerManaged, p.CreatedBy, p.CreatedAt, []byte(p.LinkHash), p.Pending}
}

var membershipColumns = []string{"group_id", "member_id", "member_kind", "admin"}

type membership struct {
	GroupID    pgtype.UUID `json:"group_id"`
	MemberID   pgtype.UUID `json:"member_id"`
	MemberKind string      `json:"member_kind"`
	Admin      bool        `json:"admin"`
}

func (m *membership) values() []any { return []any{m.GroupID, m.MemberID, m.MemberKind, m.Admin} }

var itemColumns = []string{"id", "created_at", "updated_at", "created_by", "version", "value", "kind", "data", "parent_id", "shares_visible", "updated_by"}

// item carries its grants, so that a load writes its row once, arrays and all.
// Its data is never decoded, so numbers keep every digit.
type item struct {
	ID            pgtype.UUID     `json:"id"`
	CreatedAt     instant         `json:"created_at"`
	UpdatedAt     instant         `json:"updated_at"`
	CreatedBy     pgtype.UUID     `json:"created_by"`
	Version       int32           `json:"version"`
	Value         string          `json:"value"`
	Kind          *string         `json:"kind"`
	Data          json.RawMessage `json:"data"`
	ParentID      pgtype.UUID     `json:"parent_id"`
	SharesVisible bool            `json:"shares_visible"`
	UpdatedBy     pgtype.UUID     `json:"updated_by"`
	Grants        []grant         `json:"grants"`
}

func (i *item) values() []any {
	data := []byte(i.Data)
	if string(data) == "null" {
		data = nil
	}
	return []any{i.ID, i.CreatedAt, i.UpdatedAt, i.CreatedBy, i.Version, i.Value, i.Kind, data, i.ParentID, i.SharesVisible, i.UpdatedBy}
}

var grantColumns = []string{"item_id", "item_created_at", "principal_id", "permission", "expires_at", "on_folder"}

type grant struct {
	PrincipalID pgtype.UUID `json:"principal_id"`
	Permission  string      `json:"permission"`
	ExpiresAt   instant     `json:"expires_at"`
}

// end orders grants by when they stop counting.
func (g grant) end() int64 {
	if !g.ExpiresAt.Valid {
		return math.MaxInt64
	}
	return g.ExpiresAt.Time.UnixMicro()
}

func (g grant) values(of placedItem) []any {
	return []any{of.ID, of.CreatedAt, g.PrincipalID, g.Permission, g.ExpiresAt, of.folder}
}

var historyColumns = []string{
	"item_id", "seq", "at", "action", "actor_id", "grantee_id", "grantee_kind", "grantee_label", "permission", "expires_at",
}

type entry struct {
	ItemID       pgtype.UUID `json:"item_id"`
	Seq          int64       `json:"seq"`
	At           instant     `json:"at"`
	Action       string      `json:"action"`
	ActorID      pgtype.UUID `json:"actor_id"`
	GranteeID    pgtype.UUID `json:"grantee_id"`
	GranteeKind  *string     `json:"grantee_kind"`
	GranteeLabel *string     `json:"grantee_label"`
	Permission   *string     `json:"permission"`
	ExpiresAt    instant     `json:"expires_at"`
}

func (e *entry) values() []any {
	return []any{e.ItemID, e.Seq, e.At, e.Action, e.ActorID, e.GranteeID, e.GranteeKind, e.GranteeLabel, e.Permission, e.ExpiresAt}
}
