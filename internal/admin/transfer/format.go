package transfer

import (
	"encoding/json"
	"errors"
	"fmt"
	"math"

	"github.com/jackc/pgx/v5/pgtype"

	"rowgate/internal/common/datetime"
)

// An export is JSON Lines: a header, the records kind by kind, and a trailer.
// Any change to these types needs a new version, and every older one must still load.
const (
	formatName    = "rowgate-export"
	formatVersion = 1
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

var principalColumns = []string{"id", "kind", "name", "subject", "email", "issuer_managed", "created_by", "created_at"}

type principal struct {
	ID            pgtype.UUID `json:"id"`
	Kind          string      `json:"kind"`
	Name          *string     `json:"name"`
	Subject       *string     `json:"subject"`
	Email         *string     `json:"email"`
	IssuerManaged bool        `json:"issuer_managed"`
	CreatedBy     pgtype.UUID `json:"created_by"`
	CreatedAt     instant     `json:"created_at"`
}

func (p *principal) values() []any {
	return []any{p.ID, p.Kind, p.Name, p.Subject, p.Email, p.IssuerManaged, p.CreatedBy, p.CreatedAt}
}

var membershipColumns = []string{"group_id", "member_id", "member_kind", "admin"}

type membership struct {
	GroupID    pgtype.UUID `json:"group_id"`
	MemberID   pgtype.UUID `json:"member_id"`
	MemberKind string      `json:"member_kind"`
	Admin      bool        `json:"admin"`
}

func (m *membership) values() []any { return []any{m.GroupID, m.MemberID, m.MemberKind, m.Admin} }

var itemColumns = []string{"id", "created_at", "updated_at", "created_by", "version", "value", "kind", "data"}

// item carries its grants, so that a load writes its row once, arrays and all.
// Its data is never decoded, so numbers keep every digit.
type item struct {
	ID        pgtype.UUID     `json:"id"`
	CreatedAt instant         `json:"created_at"`
	UpdatedAt instant         `json:"updated_at"`
	CreatedBy pgtype.UUID     `json:"created_by"`
	Version   int32           `json:"version"`
	Value     string          `json:"value"`
	Kind      *string         `json:"kind"`
	Data      json.RawMessage `json:"data"`
	Grants    []grant         `json:"grants"`
}

func (i *item) values() []any {
	return []any{i.ID, i.CreatedAt, i.UpdatedAt, i.CreatedBy, i.Version, i.Value, i.Kind, []byte(i.Data)}
}

var grantColumns = []string{"item_id", "item_created_at", "principal_id", "permission", "expires_at"}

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

func (g grant) values(of *item) []any {
	return []any{of.ID, of.CreatedAt, g.PrincipalID, g.Permission, g.ExpiresAt}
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

// instant is a time or null, written as the API writes it.
type instant struct{ pgtype.Timestamptz }

func (i instant) MarshalJSON() ([]byte, error) {
	switch {
	case !i.Valid:
		return []byte("null"), nil
	case i.InfinityModifier != pgtype.Finite || !datetime.InRange(i.Time):
		return nil, errors.New("a stored time is infinite or beyond the year 9999: mend it in SQL")
	}
	return []byte(`"` + datetime.Format(i.Time) + `"`), nil
}

func (i *instant) UnmarshalJSON(data []byte) error {
	var text *string
	if err := json.Unmarshal(data, &text); err != nil || text == nil {
		return err
	}
	at, err := datetime.Parse(*text)
	if err != nil {
		return fmt.Errorf("a time %w", err)
	}
	i.Time, i.Valid = at, true
	return nil
}
