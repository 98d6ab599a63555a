package itemfile

import (
	"fmt"
	"maps"
	"slices"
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
	keyColumn
	parentColumn
	columnCount
	unknownColumn column = -1
)

var columnNames = [columnCount]string{"value", "kind", "data", "created_at", "owner", "readers", "writers", "public", "key", "parent"}

var columnList = strings.Join(columnNames[:], ", ")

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

// Mapping gives a file's own columns their meaning. The zero value maps none.
type Mapping struct {
	// byLetters holds unknownColumn for a column that has lost its meaning.
	byLetters map[string]column
	// spellings are the mapped columns as the user wrote them, by their letters.
	spellings map[string]string
	// withoutKeys makes key and parent unknown.
	withoutKeys bool
}

// ParseMapping reads pairs such as title=value. With nothing after the sign, a column is one of the rest.
func ParseMapping(pairs []string) (Mapping, error) {
	m := Mapping{byLetters: map[string]column{}, spellings: map[string]string{}}
	for _, pair := range pairs {
		sign := strings.LastIndex(pair, "=")
		source, target := letters(pair[:max(sign, 0)]), letters(pair[sign+1:])
		named := columnNamed(target)
		switch {
		case source == "" || named == unknownColumn && target != "":
			return Mapping{}, fmt.Errorf("%s must be the file's column, =, and one of %s, as in title=value", Excerpt(pair), columnList)
		case m.spellings[source] != "":
			return Mapping{}, fmt.Errorf("maps %s twice: remove one", Excerpt(pair[:sign]))
		case m.fills(named):
			return Mapping{}, fmt.Errorf("maps two columns to %s: remove one", named)
		}
		m.byLetters[source], m.spellings[source] = named, pair[:sign]
	}
	return m, nil
}

func (m Mapping) fills(named column) bool {
	for _, target := range m.byLetters {
		if target == named && named != unknownColumn {
			return true
		}
	}
	return false
}

// column lets a mapped column displace the one that has its new name.
func (m Mapping) column(name string) column {
	name = letters(name)
	if mapped, ok := m.byLetters[name]; ok {
		return mapped
	}
	known, ok := columnsByLetters[name]
	if !ok || m.fills(known) || m.withoutKeys && (known == keyColumn || known == parentColumn) {
		return unknownColumn
	}
	return known
}

// unmet starts with every mapped column; a reader deletes those that it meets.
type unmet map[string]string

func (m Mapping) unmet() unmet { return maps.Clone(m.spellings) }

func (u unmet) meet(name string) {
	if len(u) > 0 {
		delete(u, letters(name))
	}
}

func (u unmet) check() error {
	if len(u) == 0 {
		return nil
	}
	return fmt.Errorf("--column names %s, which the file lacks: check the spelling", excerpts(slices.Sorted(maps.Values(u))))
}

func excerpts(texts []string) string {
	const most = 20
	var quoted []string
	for _, text := range texts[:min(len(texts), most)] {
		quoted = append(quoted, Excerpt(text))
	}
	if len(texts) > most {
		quoted = append(quoted, fmt.Sprintf("and %d more", len(texts)-most))
	}
	return strings.Join(quoted, ", ")
}

const unknownTopic = "unknown "

// reportUnknown refuses what is not a column, or notes what a flag does with it.
// It may be a misspelt "readers".
func reportUnknown(notes *notes, options Options, line int, what string) error {
	switch {
	case options.RestAsData:
		notes.add(unknownTopic+what, line, "put the %s into data", what)
	case options.IgnoreUnknown:
		notes.add(unknownTopic+what, line, "left out the unknown %s", what)
	default:
		return lineError(line, "unknown %s: map a name to one of %s with --column, as in --column title=value; "+
			"pass --rest-as-data to keep the rest in data, or --ignore-unknown to leave it out", what, columnList)
	}
	return nil
}
