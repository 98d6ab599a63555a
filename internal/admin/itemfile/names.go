package itemfile

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"
	"unicode/utf8"

	"rowgate/internal/auth"
	"rowgate/internal/common/jsonvalue"
)

const groupPrefix = "group:"

// Name is a person, by the sub of their token, a group, by its role or id, or an invitation, by its address.
type Name struct {
	Group, Invitation bool
	// Text is as the database stores it: a UUID is in its canonical form.
	Text string
}

func (n Name) String() string {
	if n.Group {
		return groupPrefix + n.Text
	}
	return n.Text
}

// ParseName reads a subject, or "group:" and a role.
func ParseName(text string) (Name, error) {
	var name Name
	if len(text) >= len(groupPrefix) && strings.EqualFold(text[:len(groupPrefix)], groupPrefix) {
		name = Name{Group: true, Text: auth.NewRole(strings.TrimSpace(text[len(groupPrefix):])).Name}
	} else {
		_, name.Text = auth.UserID(text)
	}
	switch {
	case strings.TrimSpace(name.Text) == "":
		return Name{}, errors.New("holds a blank name: write a token's sub, or group: and a role")
	case len(name.Text) > auth.MaxNameBytes:
		return Name{}, fmt.Errorf("holds a name longer than the limit of %d bytes", auth.MaxNameBytes)
	case !utf8.ValidString(name.Text):
		return Name{}, errors.New("is not UTF-8")
	}
	return name, jsonvalue.CheckText(name.Text)
}

// NameOptions settle the cells that may hold a name or something else.
type NameOptions struct {
	// Addresses is "" to refuse them.
	Addresses AddressUse
	// NameSeparator stands between names, in place of a comma.
	NameSeparator string
	// ExactNames accepts names of unusual shapes, such as those with spaces.
	ExactNames bool
	// Subjects are texts that are subs, whatever they look like.
	Subjects []string
	// NoValue are texts that stand for an empty cell.
	NoValue []string
}

// ParseOwner reads the owner of the rows that name none. It is exact, but for an address.
func (o NameOptions) ParseOwner(text string) (Name, error) {
	name, err := ParseName(text)
	if err != nil || name.Group || addressIn(text) == "" || slices.Contains(o.Subjects, text) {
		return name, err
	}
	if o.Addresses != Subjects {
		return Name{}, errors.New("is an email address, and an invitation cannot be an item's only owner: " +
			"if it is a token's sub, pass --addresses-as subjects, or --subject with it")
	}
	return ParseName(addressIn(text))
}

// nameReader reads the cells that say who has access. It never makes a name of what may be something else.
type nameReader struct {
	NameOptions
	notes *notes
}

func (r nameReader) read(from field, line int) (names []Name, err error) {
	cell := strings.TrimFunc(from.Text, unseen)
	if cell == "" {
		return nil, nil
	}
	entries := []entry{{text: cell}}
	if !slices.Contains(r.Subjects, cell) && !slices.Contains(r.NoValue, cell) && !slices.Contains(noValueMarks, cell) {
		if entries, err = splitNames(cell, r.NameSeparator); err != nil {
			return nil, err
		}
	}
	for _, listed := range entries {
		switch name, err := r.name(listed, line); {
		case err != nil && listed.text != cell && listed.text != "":
			return nil, fmt.Errorf("has %s, which %w", Excerpt(listed.text), err)
		case err != nil:
			return nil, err
		case name != Name{}:
			names = append(names, name)
		}
	}
	return names, nil
}

// name returns the zero Name for nobody.
func (r nameReader) name(listed entry, line int) (Name, error) {
	text := listed.text
	name, err := ParseName(text)
	switch {
	case err != nil, slices.Contains(r.Subjects, text):
		return name, err
	case slices.Contains(r.NoValue, text):
		return Name{}, nil
	case !listed.quoted && slices.Contains(noValueMarks, text):
		r.notes.add("mark "+text, line, "read %s as nobody, here and below; --subject makes it a name", Excerpt(text))
		return Name{}, nil
	}

	address := addressIn(text)
	if err := doubtBounds(text); err != nil && !listed.quoted && address == "" {
		return Name{}, err
	}
	switch {
	case hidesCharacters(cmp.Or(address, name.Text)):
		return Name{}, errors.New("holds a character that cannot be seen: remove it, or pass --subject with the name if it belongs there")
	case address != "":
		return r.Addresses.name(address)
	case name.Group && (listed.quoted || r.ExactNames):
		return name, nil
	case name.Group:
		return name, doubtRole(name.Text)
	case holdsAddress(text) && (r.Addresses != Subjects || !r.ExactNames):
		return Name{}, errors.New("is not one whole address: mend it, pass --name-separator if it is several, " +
			"or pass --addresses-as subjects and --exact-names if your tokens have such subs")
	}
	if err := doubtMeaning(text); err != nil || listed.quoted || r.ExactNames {
		return name, err
	}
	if whole := wholeAsDecimal.FindStringSubmatch(text); whole != nil {
		r.notes.add("decimal name", line, "read names such as %s as %s; --exact-names keeps them", Excerpt(text), Excerpt(whole[1]))
		return Name{Text: whole[1]}, nil
	}
	return name, doubtShape(text)
}

// owners adds the fallback where nobody else would be in charge: an invitation may never be claimed.
func (r nameReader) owners(from field, fallback Name, line int) ([]Name, error) {
	owners, err := r.read(from, line)
	switch {
	case err != nil || slices.ContainsFunc(owners, func(owner Name) bool { return !owner.Invitation }):
		return owners, err
	case fallback == Name{} && len(owners) == 0:
		return nil, errors.New("names nobody, and an item needs an owner: fill it in, or pass --owner")
	case fallback == Name{}:
		return nil, errors.New("only invites, and an item needs an owner from the start: add one, or pass --owner")
	case len(owners) > 0:
		r.notes.add("invited owner", line, "--owner also owns the rows whose owners are all invitations")
	}
	return append(owners, fallback), nil
}
