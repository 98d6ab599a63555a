package auth

import (
	"slices"
	"strings"

	"github.com/golang-jwt/jwt/v5"
)

// guestMarks are the claims by which issuers tell of a session that anyone can get without an account.
var guestMarks = []struct{ path, value string }{
	{"is_anonymous", "true"}, // Supabase
	{"isAnonymous", "true"},  // Better Auth
	{"firebase.sign_in_provider", "anonymous"},
	{"https://hasura.io/jwt/claims.x-hasura-user-is-anonymous", "true"}, // Nhost
	{"https://authgear.com/claims/user/is_anonymous", "true"},
	{"amr", "unauthenticated"}, // Cognito's identity pools
}

func isGuest(claims jwt.MapClaims) bool {
	for _, mark := range guestMarks {
		found := findClaim(claims, mark.path)
		if words, _ := roleNames(found); found == true && mark.value == "true" || slices.Contains(words, mark.value) {
			return true
		}
	}
	// Auth0 marks its guests in the subject.
	subject, _ := claims.GetSubject()
	id, marked := strings.CutPrefix(subject, "anon@")
	_, isID := ParseID(id)
	return marked && isID
}
