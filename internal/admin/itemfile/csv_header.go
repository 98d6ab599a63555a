package itemfile

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"
)

const maxLinesAboveHeader = 50

var (
	usualDelimiters = []string{",", ";", "\t", "|"}
	// separatorLine is how a file tells Excel its delimiter.
	separatorLine  = regexp.MustCompile(`(?i)^"?sep=([^"])"?[,;\t ]*$`)
	usualValueName = regexp.MustCompile(`(?i)(?:^|[ _])(?:title|name|text|summary)$`)
	shellWord      = regexp.MustCompile(`^[\w=-]+$`)
)

// header is a line that names the columns.
type header struct {
	line      int
	delimiter string
	cells     []cell
	columns   []column
	known     int
}

func parseHeader(line Line, delimiter string, mapping Mapping) header {
	// A line that does not split is no header.
	cells, _ := splitRow(line, delimiter, func() (Line, error) { return Line{}, io.EOF })
	h := header{line: line.Number, delimiter: delimiter, cells: cells}
	for _, name := range cells {
		named := mapping.column(name.text)
		if h.columns = append(h.columns, named); named != unknownColumn {
			h.known++
		}
	}
	return h
}

// findHeader returns the first line that names value and another column, or
// else the first that names value: a title may be that word too.
func findHeader(text *Text, delimiter string, mapping Mapping) (header, error) {
	var found, likeliest header
	for i := 0; i < maxLinesAboveHeader && !found.certain(mapping); i++ {
		line, err := text.Peek(i)
		if errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return header{}, err
		}
		if told := separatorLine.FindStringSubmatch(line.Text); told != nil && delimiter == "" && found.known == 0 {
			delimiter = told[1]
		}
		delimiters := usualDelimiters
		if delimiter != "" {
			delimiters = []string{delimiter}
		}
		for _, candidate := range delimiters {
			h := parseHeader(line, candidate, mapping)
			switch {
			case !slices.Contains(h.columns, valueColumn):
				if h.outranks(likeliest) {
					likeliest = h
				}
			case h.known > found.known, h.certain(mapping) && !found.certain(mapping):
				found = h
			}
		}
	}

	switch {
	case found.known == 0:
		return header{}, likeliest.lacksValue(mapping)
	case len(found.cells) == 1 && delimiter == "":
		// A list of values: its commas are text.
		found.delimiter = ""
	}
	return found, nil
}

// names leaves out the nameless columns.
func (h header) names() (names []string) {
	for _, c := range h.cells {
		if !c.blank() {
			names = append(names, c.name())
		}
	}
	return names
}

// certain reports a line that cannot be a title.
func (h header) certain(mapping Mapping) bool {
	return h.known > 1 || mapping.fills(valueColumn) && len(h.names()) > 1
}

// outranks tells a header from a title: it has more known names, or else more names.
func (h header) outranks(other header) bool {
	return cmp.Or(h.known-other.known, len(h.names())-len(other.names())) > 0
}

// lacksValue says how to load a file whose likeliest header is this one.
func (h header) lacksValue(mapping Mapping) error {
	const otherwise = "add a line such as value,kind,owner, or name the delimiter with --delimiter"
	names := h.names()
	switch {
	case len(names) == 0:
		return fmt.Errorf("no header with a column value in lines 1 to %d: %s", maxLinesAboveHeader, otherwise)
	case mapping.fills(valueColumn):
		return lineError(h.line, "%w; the header seems to be %s", h.checkMapped(mapping), excerpts(names))
	}
	example := names[max(0, slices.IndexFunc(names, usualValueName.MatchString))] + "=value"
	if !shellWord.MatchString(example) {
		example = Excerpt(example)
	}
	return lineError(h.line, "there is no column value among %s: say which holds the items' text, as in --column %s, "+
		"and pass --rest-as-data to keep the others in data; if this is no header, %s", excerpts(names), example, otherwise)
}

func (h header) checkMapped(mapping Mapping) error {
	missing := mapping.unmet()
	for _, name := range h.names() {
		missing.meet(name)
	}
	return missing.check()
}

// check refuses a column that is named twice, and reports the unknown ones together.
func (h header) check(notes *notes, options Options) error {
	if err := h.checkMapped(options.Columns); err != nil {
		return &Error{Line: h.line, Problem: err}
	}
	var unknown []string
	for i, named := range h.columns {
		switch name := h.cells[i].name(); {
		case named != unknownColumn && slices.Index(h.columns, named) < i:
			return lineError(h.line, "the header names the column %s twice: remove one", named)
		case named != unknownColumn || h.cells[i].blank():
		case options.RestAsData && slices.Contains(unknown, name):
			return lineError(h.line, "the header names the column %s twice, and data has each key once: rename one", Excerpt(name))
		default:
			unknown = append(unknown, name)
			noteLeftParent(notes, options, h.line, name)
		}
	}
	switch len(unknown) {
	case 0:
		return nil
	case 1:
		return reportUnknown(notes, options, h.line, "column "+excerpts(unknown))
	default:
		return reportUnknown(notes, options, h.line, "columns "+excerpts(unknown))
	}
}

// width leaves out the nameless columns at the end.
func (h header) width() int {
	width := len(h.cells)
	for h.cells[width-1].blank() {
		width--
	}
	return width
}

// padded reports a file that is written "a, b, c", whose spaces are not text.
func (h header) padded() bool {
	others := h.cells[1:h.width()]
	return len(others) > 0 && !slices.ContainsFunc(others, func(c cell) bool {
		return c.quoted || !strings.HasPrefix(c.text, " ")
	})
}

// repeatedBy reports the header of a second file that was appended to the first.
func (h header) repeatedBy(cells []cell) bool {
	return h.width() > 1 && slices.EqualFunc(cells, h.cells, func(a, b cell) bool {
		return strings.Trim(a.text, byteOrderMark+`"`) == b.text
	})
}
