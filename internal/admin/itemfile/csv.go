package itemfile

import (
	"fmt"
	"strings"
)

// endOfFileMark is the Ctrl-Z that DOS programs append.
const endOfFileMark = "\x1a"

type csvRecords struct {
	text    *Text
	options Options
	header  header
	width   int
	padded  bool
	// fenced is set when the table was copied with its Markdown code fence.
	fenced bool
}

func openCSV(text *Text, options Options) (records, error) {
	header, err := findHeader(text, options.Delimiter, options.Columns)
	if err != nil {
		return nil, err
	}
	c := &csvRecords{text: text, options: options, header: header, width: header.width(), padded: header.padded()}
	for {
		line, err := text.Next()
		if err != nil {
			return nil, err
		}
		switch {
		case line.Number == header.line:
			return c, header.check(&text.notes, options)
		case strings.HasPrefix(line.Text, codeFence):
			c.fenced = true
		case strings.TrimSpace(line.Text) != "" && !separatorLine.MatchString(line.Text):
			text.notes.add("title", header.line, "this is the header; left out what stands above it, from %s on", Excerpt(line.Text))
		}
	}
}

func (c *csvRecords) next() (record, error) {
	for {
		line, err := c.text.Next()
		if err != nil {
			return record{}, err
		}
		if line.Text == endOfFileMark || c.fenced && strings.TrimSpace(line.Text) == codeFence {
			continue
		}
		cells, err := splitRow(line, c.header.delimiter, c.text.Next)
		switch {
		case err != nil:
			return record{}, err
		case c.header.repeatedBy(cells):
			c.text.notes.add("repeated header", line.Number, "left out a repeat of the header")
		case !allBlank(cells):
			return c.record(line, cells)
		}
	}
}

func (c *csvRecords) record(line Line, cells []cell) (record, error) {
	if len(cells) < c.width && !c.options.AllowShortRows {
		return record{}, &Error{Line: line.Number, Value: line.Text, Problem: fmt.Errorf(
			"has %d of the header's %d cells: complete it, or pass --allow-short-rows to read the rest as empty", len(cells), c.width)}
	}
	row := record{Line: line.Number}
	for i, cell := range cells {
		named := unknownColumn
		if i < c.width {
			named = c.header.columns[i]
		}
		var err error
		switch {
		case named != unknownColumn:
			row.Fields[named] = c.field(named, cell)
		case cell.blank():
		case i >= len(c.header.cells), i >= c.width && len(cells) > len(c.header.cells):
			err = &Error{Line: line.Number, Column: fmt.Sprint(i + 1), Value: cell.text, Problem: fmt.Errorf(
				"lies beyond the header's %d columns: put quotes around a cell that holds %q", c.width, c.header.delimiter)}
		case !c.header.cells[i].blank():
			if c.options.RestAsData {
				row.Rest = append(row.Rest, namedField{c.header.cells[i].name(), c.field(named, cell)})
			}
		case c.options.IgnoreUnknown:
			c.text.notes.add(fmt.Sprint(unknownTopic, i), line.Number, "left out the unknown column %d, which has no name", i+1)
		default:
			err = lineError(line.Number, "unknown column %d, which has no name: name it, or pass --ignore-unknown to leave it out", i+1)
		}
		if err != nil {
			return record{}, err
		}
	}
	return row, nil
}

// field keeps a value exactly. Spaces around a kind, or what goes into data as text, count only inside quotes.
func (c *csvRecords) field(named column, from cell) field {
	text := from.text
	switch {
	case named == valueColumn && from.quoted:
		return field{Form: textForm, Text: text}
	case named == valueColumn:
		if c.padded {
			text = strings.TrimLeft(text, " ")
		}
	case named != kindColumn && named != unknownColumn || !from.quoted:
		text = strings.TrimSpace(text)
	}

	switch {
	case text == "":
		return field{}
	case named == dataColumn:
		return field{Form: jsonForm, Text: text}
	default:
		return field{Form: textForm, Text: text}
	}
}
