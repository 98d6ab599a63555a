package itemfile

import (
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
	separatorLine = regexp.MustCompile(`(?i)^"?sep=([^"])"?[,;\t ]*$`)
)

// header is a line that names the columns.
type header struct {
	line      int
	delimiter string
	cells     []cell
	columns   []column
	known     int
}

func parseHeader(line Line, delimiter string) header {
	// A line that does not split is no header.
	cells, _ := splitRow(line, delimiter, func() (Line, error) { return Line{}, io.EOF })
	h := header{line: line.Number, delimiter: delimiter, cells: cells}
	for _, name := range cells {
		named := columnNamed(name.text)
		if h.columns = append(h.columns, named); named != unknownColumn {
			h.known++
		}
	}
	return h
}

// findHeader returns the first line that names value and another column, or
// else the first that names value: a title may be that word too.
func findHeader(text *Text, delimiter string) (header, error) {
	var found, nearest header
	for i := 0; i < maxLinesAboveHeader && found.known < 2; i++ {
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
			h := parseHeader(line, candidate)
			if !slices.Contains(h.columns, valueColumn) {
				if h.known > nearest.known {
					nearest = h
				}
			} else if h.known > found.known {
				found = h
			}
		}
	}

	switch {
	case found.known == 0 && nearest.known > 0:
		return header{}, lineError(nearest.line, "the header has no column value, which is required: give that name to the column with the items' text")
	case found.known == 0:
		return header{}, fmt.Errorf("no header with a column value in lines 1 to %d: add a line such as value,kind,owner, or name the delimiter with --delimiter",
			maxLinesAboveHeader)
	case len(found.cells) == 1 && delimiter == "":
		// A list of values: its commas are text.
		found.delimiter = ""
	}
	return found, nil
}

// check refuses a column that is named twice, and reports the unknown ones together.
func (h header) check(notes *notes, ignoreUnknown bool) error {
	var unknown []string
	for i, named := range h.columns {
		if named != unknownColumn && slices.Index(h.columns, named) < i {
			return lineError(h.line, "the header names the column %s twice: remove one", named)
		}
		if named == unknownColumn && !h.cells[i].blank() {
			unknown = append(unknown, Excerpt(strings.TrimSpace(h.cells[i].text)))
		}
	}
	switch len(unknown) {
	case 0:
		return nil
	case 1:
		return reportUnknown(notes, ignoreUnknown, h.line, "column "+unknown[0])
	default:
		return reportUnknown(notes, ignoreUnknown, h.line, "columns "+strings.Join(unknown, ", "))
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
	return h.known > 1 && slices.EqualFunc(cells, h.cells, func(a, b cell) bool {
		return strings.Trim(a.text, byteOrderMark+`"`) == b.text
	})
}
