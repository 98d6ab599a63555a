package itemfile

import (
	"errors"
	"io"
	"slices"
	"strings"
)

// maxCells is the width of a spreadsheet.
const maxCells = 16384

type cell struct {
	text   string
	quoted bool
}

func (c cell) blank() bool { return strings.TrimSpace(c.text) == "" }

// name is a header's cell without what pads it.
func (c cell) name() string { return strings.TrimFunc(c.text, unseen) }

func allBlank(cells []cell) bool {
	return !slices.ContainsFunc(cells, func(c cell) bool { return !c.blank() })
}

// splitRow cuts a row into cells, and calls more while a quoted cell goes on.
// encoding/csv would not do: it changes the line ends inside a cell, knows no
// lone CR, and reads an unclosed quote into memory to the end of the file.
// A delimiter of "" makes one cell.
func splitRow(line Line, delimiter string, more func() (Line, error)) ([]cell, error) {
	var cells []cell
	rest, rowBytes := line.Text, 0
	for len(cells) < maxCells {
		inside, quoted := strings.CutPrefix(trimPadding(rest, delimiter), `"`)
		if !quoted {
			text, after, found := cutAt(rest, delimiter)
			if cells, rest = append(cells, cell{text: text}), after; !found {
				return cells, nil
			}
			continue
		}

		var text strings.Builder
		opened := line.Number
		for {
			part, after, closed := strings.Cut(inside, `"`)
			text.WriteString(part)
			if closed {
				var doubled bool
				if inside, doubled = strings.CutPrefix(after, `"`); !doubled {
					break
				}
				text.WriteByte('"')
				continue
			}
			text.WriteString(line.End)
			var err error
			line, err = more()
			if rowBytes += len(line.Text) + len(line.End); errors.Is(err, io.EOF) || rowBytes > maxRecordBytes {
				return nil, lineError(opened, `the quote that opens cell %d is never closed: close it, and write a quote inside a cell as ""`, len(cells)+1)
			} else if err != nil {
				return nil, err
			}
			inside = line.Text
		}

		stray, after, found := cutAt(inside, delimiter)
		if trimPadding(stray, delimiter) != "" {
			return nil, lineError(opened, `cell %d has %s after its closing quote: put the whole cell in quotes, and write a quote inside it as ""`,
				len(cells)+1, Excerpt(stray))
		}
		if cells, rest = append(cells, cell{text: text.String(), quoted: true}), after; !found {
			return cells, nil
		}
	}
	return nil, lineError(line.Number, "has more cells than the limit of %d: check --delimiter", maxCells)
}

func cutAt(text, delimiter string) (before, after string, found bool) {
	if delimiter == "" {
		return text, "", false
	}
	return strings.Cut(text, delimiter)
}

// trimPadding removes the spaces that may stand outside a cell's quotes.
func trimPadding(text, delimiter string) string {
	if delimiter == " " {
		return text
	}
	return strings.TrimLeft(text, " ")
}
