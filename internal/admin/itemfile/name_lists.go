package itemfile

import (
	"encoding/json"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
)

// entry is one member of a cell's list, not yet known to be a name.
type entry struct {
	text string
	// quoted is set where a list's quotes show the entry's start and end.
	quoted bool
}

var (
	errNoList = errors.New(`is not a list of names: write alice, group:staff or ["alice", "group:staff"], ` +
		`or pass --subject with it if it is one token's sub`)

	// Commas also stand inside 10,133 and cn=bob,dc=example.
	oneWithCommas = regexp.MustCompile(`^(?:[1-9]\d{0,2}(?:,\d\d)*(?:,\d{3})+|[A-Za-z]+=[^,]+(?:, ?[A-Za-z]+=[^,]+)+)$`)
	quotedText    = regexp.MustCompile(`^(?:"(?:[^"\\]|\\["'\\])*"|'(?:[^'\\]|\\["'\\])*')`)
	escapedMark   = regexp.MustCompile(`\\(.)`)
	pythonLiteral = regexp.MustCompile(`^(?:\d+(?:\.0)?|None|nan)$`)
)

// splitNames reads a list as JSON, Postgres or Python writes it, or as people do.
func splitNames(cell, separator string) ([]entry, error) {
	switch {
	case cell == "set()":
		return nil, nil
	case cell[0] == '[' && json.Valid([]byte(cell)):
		return jsonEntries(cell)
	case strings.ContainsAny(cell[:1], "[{("):
		return bracketedEntries(cell)
	}
	entries, err := typedEntries(cell, separator)
	// Without brackets, quotes may enclose the whole list.
	for i := range entries {
		entries[i].quoted = false
	}
	return entries, err
}

func typedEntries(cell, separator string) ([]entry, error) {
	switch {
	case separator != "":
		return cutEntries(cell, separator), nil
	case oneWithCommas.MatchString(cell):
		return nil, fmt.Errorf(`may be one name or several: pass --name-separator , if they are several, or write a list such as [%s]`, Excerpt(cell))
	}
	// Mail programs put semicolons between addresses.
	if entries := cutEntries(cell, ";"); strings.Contains(cell, "@") && !slices.ContainsFunc(entries, entry.lacksAddress) {
		return entries, nil
	}
	entries := cutEntries(strings.Trim(cell, ";"), ",")
	for i := 1; i < len(entries); i++ {
		if entries[i-1].lacksAddress() && strings.Index(entries[i].text, "<") > 0 && entries[i].text[0] != '"' {
			return nil, fmt.Errorf("may name one person or two, as %s may be a surname: put quotes around the name before an address, or pass --name-separator ,",
				Excerpt(entries[i-1].text))
		}
	}
	return entries, nil
}

func (e entry) lacksAddress() bool { return addressIn(e.text) == "" }

func jsonEntries(list string) (entries []entry, err error) {
	var elements []json.RawMessage
	if json.Unmarshal([]byte(list), &elements) != nil {
		return nil, errNoList
	}
	for _, element := range elements {
		switch name, err := jsonField(ownerColumn, element); {
		case err != nil || name.Form == jsonForm:
			return nil, errNoList
		case name.Form == absent:
			entries = append(entries, entry{text: "null"})
		default:
			entries = append(entries, entry{text: name.Text, quoted: element[0] == '"'})
		}
	}
	return entries, nil
}

// bracketedEntries takes bare words only between Postgres's braces: [deleted] and (vacant) are no lists.
func bracketedEntries(cell string) ([]entry, error) {
	inside, closed := strings.CutSuffix(cell[1:], map[byte]string{'[': "]", '{': "}", '(': ")"}[cell[0]])
	entries := cutEntries(inside, ",")
	if !closed || slices.ContainsFunc(entries, func(e entry) bool {
		return !e.quoted && (strings.ContainsAny(e.text, `{}"`) || cell[0] != '{' && !pythonLiteral.MatchString(e.text))
	}) {
		return nil, errNoList
	}
	return entries, nil
}

// cutEntries cuts at each separator outside the quotes that an entry starts with, and drops empty entries.
func cutEntries(text, separator string) (entries []entry) {
	if separator == "\n" {
		text = strings.ReplaceAll(text, "\r", "\n")
	}
	for text != "" {
		text = strings.TrimLeftFunc(text, unseen)
		quoted := quotedText.FindString(text)
		rest, after, _ := strings.Cut(text[len(quoted):], separator)
		switch rest = strings.TrimRightFunc(rest, unseen); {
		case quoted == "" && rest == "", len(quoted) == len(`""`) && rest == "":
		case rest == "":
			entries = append(entries, entry{text: escapedMark.ReplaceAllString(quoted[1:len(quoted)-1], "$1"), quoted: true})
		default:
			entries = append(entries, entry{text: quoted + rest})
		}
		text = after
	}
	return entries
}
