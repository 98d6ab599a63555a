package itemfile

import (
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"
)

// column is a CSV column or a JSON key.
type column int

const (
	valueColumn column = iota
	kindColumn
	dataColumn
	createdAtColumn
	ownerColumn
	readersColumn
	writersColumn
	publicColumn
	columnCount
	unknownColumn column = -1
)

var columnNames = [columnCount]string{"value", "kind", "data", "created_at", "owner", "readers", "writers", "public"}

var columnsByLetters = func() map[string]column {
	columns := map[string]column{}
	for known, name := range columnNames {
		columns[letters(name)] = column(known)
	}
	return columns
}()

func (c column) String() string { return columnNames[c] }

// columnNamed ignores case and spacing: "Created At" and "createdAt" are created_at.
func columnNamed(name string) column {
	if known, ok := columnsByLetters[letters(name)]; ok {
		return known
	}
	return unknownColumn
}

func letters(name string) string {
	return strings.Map(func(r rune) rune {
		if r == '_' || r == '-' || unicode.IsSpace(r) || unicode.Is(unicode.Cf, r) {
			return -1
		}
		return unicode.ToLower(r)
	}, norm.NFKC.String(name))
}

const unknownTopic = "unknown "

// reportUnknown refuses what is not a column, or notes it when told to ignore it.
// It may be a misspelt "readers".
func reportUnknown(notes *notes, ignore bool, line int, what string) error {
	if ignore {
		notes.add(unknownTopic+what, line, "left out the unknown %s", what)
		return nil
	}
	return lineError(line, "unknown %s: use %s, or pass --ignore-unknown to leave the rest out", what, strings.Join(columnNames[:], ", "))
}
