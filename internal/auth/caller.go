// Package auth turns a bearer token into a Caller. It says who is asking,
// never what they may do.
package auth

import (
	"strings"
	"time"

	"github.com/google/uuid"
)

// The published UUIDv5 namespaces. The migrations hold the same two values.
var (
	SubjectNamespace = uuid.MustParse("d3720d1b-4503-4cbe-a104-be09daf536a0")
	RoleNamespace    = uuid.MustParse("64150d20-30b9-40e9-be6b-0eec8eae13c2")
)

// MaxNameBytes bounds a subject and a role name, so that each fits an index entry.
const MaxNameBytes = 1024

// Caller is the bearer of a verified token. A nil *Caller is anonymous.
// Requests share one Caller, so it is never changed once built.
type Caller struct {
	ID uuid.UUID
	// Subject is the token's sub; a UUID is in its canonical form.
	Subject       string
	Roles         []Role
	Name          string
	Email         string
	EmailVerified bool
	// ExpiresAt is when the token stops being accepted, leeway included.
	ExpiresAt time.Time
}

// Role is a name in a token's roles.
type Role struct {
	// Name is the role's text; a UUID is in its canonical form.
	Name string
	// ID is the issuer-managed group that Name maps to.
	ID uuid.UUID
	// Literal is Name as an id, when it is a UUID. Only the database knows
	// whether that is a group's.
	Literal uuid.NullUUID
}

// ParseID reads a UUID in its hyphenated form, in either case. Other spellings
// that uuid.Parse allows are text, so that two subjects never share a user.
func ParseID(text string) (uuid.UUID, bool) {
	const hyphenatedLength = 36
	if len(text) != hyphenatedLength {
		return uuid.Nil, false
	}
	id, err := uuid.Parse(text)
	return id, err == nil
}

// UserID returns the id of the user with this subject, and the subject as it is stored.
func UserID(subject string) (id uuid.UUID, canonical string) {
	if id, ok := ParseID(subject); ok {
		return id, id.String()
	}
	return uuid.NewSHA1(SubjectNamespace, []byte(subject)), subject
}

// NewRole maps a role name to the groups that it may stand for.
func NewRole(name string) Role {
	literal, isID := ParseID(name)
	if isID {
		name = literal.String()
	}
	return Role{
		Name:    name,
		ID:      uuid.NewSHA1(RoleNamespace, []byte(name)),
		Literal: uuid.NullUUID{UUID: literal, Valid: isID},
	}
}

// Claims returns the value of the jwt.claims.roles setting: the user, then
// every id that a role may stand for. The database ignores those that are not groups.
func (c *Caller) Claims() string {
	if c == nil {
		return ""
	}
	var claims strings.Builder
	claims.WriteString(c.ID.String())
	for _, role := range c.Roles {
		claims.WriteString("," + role.ID.String())
		if role.Literal.Valid {
			claims.WriteString("," + role.Name)
		}
	}
	return claims.String()
}
