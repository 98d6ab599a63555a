package itemfile

import (
	"regexp"
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"
)

const maxKeyBytes = 4096

// A program that meets an empty parent may write the whole column as decimals.
var wholeWithZeros = regexp.MustCompile(`^(-?\d+)[.,]0+$`)

// keyReader reads the cells of key and parent, so that two spellings of one key match.
type keyReader struct {
	exact bool
	notes *notes
}

// read returns "" for an empty cell.
func (r keyReader) read(from field, line int) (string, error) {
	if err := from.checkText(maxKeyBytes); err != nil {
		return "", err
	}
	key := strings.TrimFunc(from.Text, unseen)
	if r.exact {
		return key, nil
	}
	if slices.Contains(noValueMarks, key) {
		r.notes.add("key mark "+key, line, "read %s as an empty key or parent, here and below; --exact-keys keeps it", Excerpt(key))
		return "", nil
	}
	if whole := wholeWithZeros.FindStringSubmatch(key); whole != nil {
		r.notes.add("decimal key", line, "read keys such as %s as %s; --exact-keys keeps them apart", Excerpt(key), Excerpt(whole[1]))
		return whole[1], nil
	}
	return norm.NFC.String(key), nil
}

// withoutKeys leaves key and parent among the unknown columns. A command that
// drops those, and maps none, must not start to share rows through their parents.
func (o Options) withoutKeys() bool {
	return o.IgnoreUnknown && !o.RestAsData && len(o.Columns.byLetters) == 0
}

// noteLeftParent says how to read a parent that withoutKeys left out.
func noteLeftParent(notes *notes, options Options, line int, name string) {
	if options.withoutKeys() && columnNamed(name) == parentColumn {
		notes.add("left parent", line, "every row is at the top, as --ignore-unknown leaves out key and parent too: add --column parent=parent to read them")
	}
}
