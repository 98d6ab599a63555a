package itemfile

import (
	"encoding/json"
	"errors"
	"fmt"
	"strings"
	"unicode/utf8"

	"rowgate/internal/auth"
	"rowgate/internal/common/jsonvalue"
)

const groupPrefix = "group:"

// Name is a person, by the sub of their token, or a group, by its role or id.
type Name struct {
	Group bool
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

// names reads a JSON list, whose names are exact, or a text with commas between names.
func (f field) names() ([]Name, error) {
	texts, err := f.list()
	if err != nil {
		return nil, err
	}
	var names []Name
	for _, text := range texts {
		name, err := ParseName(text)
		if err != nil {
			return nil, err
		}
		names = append(names, name)
	}
	return names, nil
}

func (f field) list() (texts []string, err error) {
	if f.Form == jsonForm || strings.HasPrefix(strings.TrimSpace(f.Text), "[") {
		return jsonList(f.Text)
	}
	// Read as one name, "bob; carol" would share with a user who does not exist.
	if strings.ContainsAny(strings.TrimSpace(f.Text), ";\r\n\t，；、") {
		return nil, errors.New(`may be one name or several: separate names with commas, or write a list such as ["a;b"]`)
	}
	for text := range strings.SplitSeq(f.Text, ",") {
		if text = strings.TrimSpace(text); text != "" {
			texts = append(texts, text)
		}
	}
	return texts, nil
}

func jsonList(list string) ([]string, error) {
	malformed := errors.New(`is not a list of names: write ["alice", "group:staff"], or alice, group:staff`)
	var elements []json.RawMessage
	if json.Unmarshal([]byte(list), &elements) != nil {
		return nil, malformed
	}
	var texts []string
	for _, element := range elements {
		name, err := jsonField(ownerColumn, element)
		if err != nil || name.Form != textForm {
			return nil, malformed
		}
		texts = append(texts, name.Text)
	}
	return texts, nil
}
