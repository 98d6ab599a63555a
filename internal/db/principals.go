package db

import (
	"context"

	"github.com/google/uuid"
	"github.com/jackc/pgx/v5"
)

// PrincipalKind is what sort of thing a principal is.
type PrincipalKind string

// The kinds, as the database spells them.
const (
	User       PrincipalKind = "user"
	Group      PrincipalKind = "group"
	Public     PrincipalKind = "public"
	Invitation PrincipalKind = "invitation"
	ShareLink  PrincipalKind = "link"
)

// PublicID is the id of the one public principal.
var PublicID = uuid.Nil

// Principal is whatever an item can be shared with.
type Principal struct {
	ID   uuid.UUID
	Kind PrincipalKind
	Name *string

	issuerManaged bool
}

// Naming is how a client names a principal.
type Naming string

// The namings. The last three are arguments of rowgate.principal_for.
const (
	ByUserID  Naming = "user"
	ByGroupID Naming = "group"
	AsPublic  Naming = "public"
	BySubject Naming = "subject"
	ByRole    Naming = "role"
	ByEmail   Naming = "email"
)

// PrincipalRef is a grantee or a member, as the client named it.
type PrincipalRef struct {
	By   Naming
	ID   uuid.UUID
	Name string
}

// idSQL returns SQL for the id of the principal named, or for an id that none has. It makes nothing.
func (ref PrincipalRef) idSQL(args *params) string {
	name := ref.Name
	if ref.By == ByUserID || ref.By == ByGroupID || ref.By == AsPublic {
		name = ref.ID.String()
	}
	return `coalesce(rowgate.id_of(` + args.add(string(ref.By)) + `, ` + args.add(name) + `), gen_random_uuid())`
}

func findPrincipal(id uuid.UUID, found *[]*Principal) statement {
	return execute(`select kind::text, name, issuer_managed from rowgate.find_principal($1)`, key(id)).forEach(func(row pgx.Rows) error {
		principal := Principal{ID: id}
		*found = append(*found, &principal)
		return row.Scan(&principal.Kind, &principal.Name, &principal.issuerManaged)
	})
}

func ofKind(found []*Principal, kind PrincipalKind) *Principal {
	if principal := first(found); principal != nil && principal.Kind == kind {
		return principal
	}
	return nil
}

// Principal returns the user or group with this id, or nil. Anonymous callers find nobody.
func (tx *Tx) Principal(ctx context.Context, id uuid.UUID, kind PrincipalKind) (*Principal, error) {
	var found []*Principal
	err := tx.send(ctx, findPrincipal(id, &found))
	return ofKind(found, kind), err
}

// Profile is the caller's own stored name and address.
type Profile struct {
	Name, Email *string
}

// Profile returns the signed-in caller's profile.
func (tx *Tx) Profile(ctx context.Context) (Profile, error) {
	var profile Profile
	err := tx.send(ctx, execute(`select name, email from rowgate.principals where id = $1`, key(tx.caller.ID)).
		into(&profile.Name, &profile.Email))
	return profile, err
}

// resolve returns the id of the principal named. A subject or a role exists from
// being named; an address only when it is about to be invited.
func (tx *Tx) resolve(ctx context.Context, ref PrincipalRef, inviting bool) (uuid.UUID, error) {
	var id uuid.UUID
	switch {
	case ref.By == AsPublic:
		return PublicID, nil
	case ref.By == ByUserID, ref.By == ByGroupID:
		principal, err := tx.Principal(ctx, ref.ID, PrincipalKind(ref.By))
		if err == nil && principal == nil {
			err = errUnknownGrantee
		}
		return ref.ID, err
	case ref.By == ByEmail && !inviting:
		err := tx.send(ctx, execute(`select rowgate.invitation_id($1)`, ref.Name).into(idTarget(&id)))
		return id, err
	default:
		err := tx.send(ctx, execute(`select rowgate.principal_for($1, $2)`, string(ref.By), ref.Name).into(idTarget(&id)))
		return id, err
	}
}
