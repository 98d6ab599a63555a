package itemfile

import (
	"errors"
	"fmt"
	"regexp"
	"strings"
)

// AddressUse says what an email address among the names stands for.
type AddressUse string

// An address invites whoever proves it theirs, or is itself a token's sub.
const (
	Invitations AddressUse = "invitations"
	Subjects    AddressUse = "subjects"
)

// AddressUses lists every use.
var AddressUses = []AddressUse{Invitations, Subjects}

// maxAddressBytes is the database's limit.
const maxAddressBytes = 320

const (
	addressLetter = `\pL\pM\pN`
	bareAddress   = `(?i:mailto:)?([` + addressLetter + `_+-][` + addressLetter + `_+.'&#%=-]*@[` + addressLetter + `_-]+(?:\.[` + addressLetter + `_-]+)*)`
)

// Of its groups, one holds the address, and the second the name before it.
var writtenAddress = regexp.MustCompile(`^(?:` + bareAddress + `|("[^"]*" *|[^<>";\r\n]*)<` + bareAddress + `>)$`)

// addressIn returns the one address that a text is, as in Kim <kim@example.com>, or "".
func addressIn(text string) string {
	if !strings.Contains(text, "@") {
		return ""
	}
	parts := writtenAddress.FindStringSubmatch(text)
	if parts == nil {
		return ""
	}
	// Outside quotes, what stands in front may be someone else: "bob, Kim <...>".
	if front := strings.TrimSpace(parts[2]); !strings.HasPrefix(front, `"`) && strings.ContainsAny(front, ",@") && front != parts[3] {
		return ""
	}
	return parts[1] + parts[3]
}

// holdsAddress reports a text that may be a mistyped address, or several.
func holdsAddress(text string) bool {
	return strings.ContainsAny(strings.TrimPrefix(text, "@"), "@＠") && !auth0Subject.MatchString(text) && !urlSubject.MatchString(text)
}

func (use AddressUse) name(address string) (Name, error) {
	_, domain, _ := strings.Cut(address, "@")
	switch {
	case use == "":
		return Name{}, errors.New("is an email address, which may be a token's sub or someone to invite: " +
			"pass --addresses-as invitations or --addresses-as subjects")
	case use == Subjects:
		return ParseName(address)
	case !strings.Contains(domain, "."):
		return Name{}, errors.New("is an address without a whole domain: complete it, or pass --subject with it if it is a token's sub")
	case len(address) > maxAddressBytes:
		return Name{}, fmt.Errorf("is an address longer than the limit of %d bytes", maxAddressBytes)
	}
	return Name{Invitation: true, Text: address}, nil
}
