package auth

import (
	"cmp"
	"encoding/json"
	"regexp"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/golang-jwt/jwt/v5"

	"rowgate/internal/common/fault"
)

// MaxRoles bounds the distinct roles in one token.
const MaxRoles = 1000

func refuse(format string, args ...any) *fault.Error {
	return fault.New(fault.Unauthenticated, format, args...)
}

// ClaimNames say where a token has its profile. Each is a claim's name or a dotted path, or empty for the usual place.
type ClaimNames struct{ Name, Email, EmailVerified string }

// verification returns the claim that vouches for the address. The usual one vouches only for the usual address.
func (n ClaimNames) verification(claims jwt.MapClaims) any {
	switch {
	case n.EmailVerified != "":
		return findClaim(claims, n.EmailVerified)
	case n.Email == "" || n.Email == "email":
		return claims["email_verified"]
	}
	return nil
}

// supabaseNames are where Supabase puts a name, for want of a top-level one.
var supabaseNames = []string{"user_metadata.full_name", "user_metadata.name"}

// name passes over a bad name that is not the top-level one: users put what they like there, and it must not lock them out.
func (n ClaimNames) name(claims jwt.MapClaims) (string, error) {
	paths := []string{n.Name}
	if n.Name == "" {
		if name, err := textClaim(claims, "name"); name != "" || err != nil {
			return name, err
		}
		paths = supabaseNames
	}
	for _, path := range paths {
		if name, err := textClaim(claims, path); name != "" && err == nil {
			return name, nil
		}
	}
	return "", nil
}

// callerFrom reads the identity in a verified token's claims.
func callerFrom(claims jwt.MapClaims, rolesClaim string, profile ClaimNames) (*Caller, error) {
	subject, err := subjectClaim(claims)
	if err != nil {
		return nil, err
	}
	if subject == "" {
		return nil, refuse("the token has no sub claim")
	}
	if err := checkIdentifier("sub", subject); err != nil {
		return nil, err
	}

	caller := &Caller{}
	caller.ID, caller.Subject = UserID(subject)
	if caller.Name, err = profile.name(claims); err != nil {
		return nil, err
	}
	if caller.Email, err = textClaim(claims, cmp.Or(profile.Email, "email")); err != nil {
		return nil, err
	}
	verified, _ := profile.verification(claims).(bool)
	caller.EmailVerified = verified && caller.Email != ""
	if caller.Roles, err = rolesFrom(rolesClaim, findClaim(claims, rolesClaim)); err != nil {
		return nil, err
	}
	return caller, nil
}

// wholeNumber has no exponent, and at most 15 digits before a point: a float may have lost digits, and two users would be one.
var wholeNumber = regexp.MustCompile(`^(?:(-?\d+)|(-?\d{1,15})\.0+)$`)

// subjectClaim takes a number as its digits.
func subjectClaim(claims jwt.MapClaims) (string, error) {
	number, isNumber := claims["sub"].(json.Number)
	if !isNumber {
		return textClaim(claims, "sub")
	}
	digits := wholeNumber.FindStringSubmatch(number.String())
	if digits == nil {
		return "", refuse("the token's sub claim must be a string, or a whole number with all of its digits")
	}
	return digits[1] + digits[2], checkText("sub", digits[1])
}

// textClaim returns "" for a claim that is missing or null.
func textClaim(claims jwt.MapClaims, claim string) (string, error) {
	switch value := findClaim(claims, claim).(type) {
	case nil:
		return "", nil
	case string:
		return value, checkText(claim, value)
	default:
		return "", refuse("the token's %s claim must be a string", claim)
	}
}

func checkText(claim, text string) error {
	if len(text) > MaxNameBytes {
		return refuse("the token's %s claim holds text over the limit of %d bytes", claim, MaxNameBytes)
	}
	if strings.ContainsRune(text, 0) {
		return refuse("the token's %s claim holds a NUL character", claim)
	}
	return nil
}

// checkIdentifier refuses U+FFFD. Decoding JSON turns every broken character
// into that one, which would give two subjects or two roles the same id.
func checkIdentifier(claim, text string) error {
	if strings.ContainsRune(text, utf8.RuneError) {
		return refuse("the token's %s claim holds text that is not valid Unicode", claim)
	}
	return nil
}

// findClaim follows a dotted path whose steps may hold dots themselves. The
// longest name wins, so a literal "https://example.com/roles" is found whole.
func findClaim(object map[string]any, path string) any {
	if value, ok := object[path]; ok {
		return value
	}
	for dot := strings.LastIndexByte(path, '.'); dot >= 0; dot = strings.LastIndexByte(path[:dot], '.') {
		if inner, ok := object[path[:dot]].(map[string]any); ok {
			if value := findClaim(inner, path[dot+1:]); value != nil {
				return value
			}
		}
	}
	return nil
}

// rolesFrom returns the distinct roles in order of name, so that equal sets compare equal.
func rolesFrom(claim string, value any) ([]Role, error) {
	names, ok := roleNames(value)
	if !ok {
		return nil, refuse("the token's %s claim must be a list of strings or one comma-separated string", claim)
	}
	var roles []Role
	seen := map[string]bool{"": true}
	for _, name := range names {
		if err := checkText(claim, name); err != nil {
			return nil, err
		}
		if err := checkIdentifier(claim, name); err != nil {
			return nil, err
		}
		role := NewRole(name)
		if seen[role.Name] {
			continue
		}
		if len(roles) == MaxRoles {
			return nil, refuse("the token's %s claim is over the limit of %d roles", claim, MaxRoles)
		}
		seen[role.Name] = true
		roles = append(roles, role)
	}
	slices.SortFunc(roles, func(a, b Role) int { return strings.Compare(a.Name, b.Name) })
	return roles, nil
}

func roleNames(value any) (names []string, ok bool) {
	switch value := value.(type) {
	case nil:
	case string:
		for name := range strings.SplitSeq(value, ",") {
			names = append(names, strings.TrimSpace(name))
		}
	case []string:
		names = value
	case []any:
		for _, element := range value {
			name, isText := element.(string)
			if !isText {
				return nil, false
			}
			names = append(names, name)
		}
	default:
		return nil, false
	}
	return names, true
}
