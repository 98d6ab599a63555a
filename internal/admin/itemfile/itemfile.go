// Package itemfile reads items from CSV and JSON Lines as people save them. It
// is the one place that decodes a file. What it cannot be sure of, it refuses,
// naming the flag of `gateway import` that settles it.
package itemfile

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strings"
	"time"
)

// Item is one row of a file.
type Item struct {
	Line int
	// Bytes is the length of the row's text.
	Bytes int
	Value string
	Kind  *string
	// Data is nil or JSON within the API's limits.
	Data json.RawMessage
	// CreatedAt is nil when the row gives no time.
	CreatedAt *time.Time
	// Key and Parent are "" for none. Parent is another row's Key.
	Key, Parent string
	// Owners is empty only with a Parent.
	Owners, Writers, Readers []Name
	Public                   bool
}

// Options settle what a file leaves open. The zero value settles nothing.
type Options struct {
	// Owner owns the rows that name no owner and no parent.
	Owner Name
	NameOptions
	Columns Mapping
	// RestAsData makes the unknown columns keys of data.
	RestAsData bool
	// ExactKeys reads keys and parents as they are written.
	ExactKeys bool
	// Delimiter separates a CSV file's cells; "" takes it from the header.
	Delimiter   string
	DateOrder   DateOrder
	DateNumbers DateNumbers
	// Zone is that of times that name none; nil is UTC.
	Zone           *time.Location
	IgnoreUnknown  bool
	AllowShortRows bool
}

// records yields a file's rows, then io.EOF.
type records interface{ next() (record, error) }

// Read passes each item to yield, in the file's order, and stops at the first error.
func Read(text *Text, options Options, yield func(Item) error) error {
	options.Columns.withoutKeys = options.withoutKeys()
	source, err := openRecords(text, options)
	if err != nil {
		return err
	}
	rows := rowReader{
		owner: options.Owner,
		names: nameReader{options.NameOptions, &text.notes},
		keys:  keyReader{options.ExactKeys, &text.notes},
		dates: &dateReader{order: options.DateOrder, numbers: options.DateNumbers, zone: options.Zone, notes: &text.notes},
	}
	emit := func(row record) error {
		item, err := rows.item(row)
		if err != nil {
			return err
		}
		return yield(item)
	}

	// From a date whose day and month could be swapped, all rows wait for one that settles the order.
	var waiting heldRecords
	defer waiting.close()
	for {
		row, err := source.next()
		if errors.Is(err, io.EOF) {
			return waiting.release(emit)
		} else if err != nil {
			return err
		}
		item, err := rows.item(row)
		if errors.Is(err, errOpenOrder) || err == nil && waiting.count > 0 && rows.dates.order == "" {
			err = waiting.hold(row)
		} else if err == nil {
			if err = waiting.release(emit); err == nil {
				err = yield(item)
			}
		}
		if err != nil {
			return err
		}
	}
}

var startOfJSON = regexp.MustCompile(`^(\{|\[\s*(\{|\]?$))`)

// openRecords tells the format by the content: a pipe has no name, and names mislead.
func openRecords(text *Text, options Options) (records, error) {
	empty := true
	for i := range maxLinesAboveHeader {
		line, err := text.Peek(i)
		switch {
		case errors.Is(err, io.EOF) && empty:
			return nil, errors.New("the file is empty: check the step that wrote it")
		case errors.Is(err, io.EOF):
			return openCSV(text, options)
		case err != nil:
			return nil, err
		}
		content := strings.TrimSpace(line.Text)
		if startOfJSON.MatchString(content) {
			return &jsonRecords{text: text, options: options, unmet: options.Columns.unmet()}, nil
		}
		if content != "" && !isRemark(content) {
			break
		}
		empty = empty && content == ""
	}
	return openCSV(text, options)
}

const codeFence = "```"

func isRemark(content string) bool {
	return strings.HasPrefix(content, codeFence) || strings.HasPrefix(content, "//") || strings.HasPrefix(content, "#")
}

// Error is a fault at one place in a file.
type Error struct {
	Line int
	// Column is "" for a fault of the whole line.
	Column string
	// Value is what stands there, if showing it helps.
	Value string
	// Problem continues a sentence about the value, and says what to do.
	Problem error
}

func (e *Error) Error() string {
	place := fmt.Sprintf("line %d", e.Line)
	if e.Column != "" {
		place += ", column " + e.Column
	}
	if e.Value == "" {
		return fmt.Sprintf("%s: %s", place, e.Problem)
	}
	return fmt.Sprintf("%s: %s %s", place, Excerpt(e.Value), e.Problem)
}

func (e *Error) Unwrap() error { return e.Problem }

func lineError(line int, format string, args ...any) error {
	return &Error{Line: line, Problem: fmt.Errorf(format, args...)}
}

// Excerpt quotes the start of a text, so that it is safe on a terminal.
func Excerpt(text string) string {
	const most = 60
	if start := fmt.Sprintf("%.*s", most, text); len(start) < len(text) {
		return fmt.Sprintf("%q...", start)
	}
	return fmt.Sprintf("%q", text)
}

// notes holds what was assumed or left out, once for each topic.
type notes struct {
	topics map[string]bool
	texts  []string
}

func (n *notes) add(topic string, line int, format string, args ...any) {
	// Every row of JSON may bring a new key.
	const most = 50
	if n.topics[topic] || len(n.texts) > most && strings.HasPrefix(topic, unknownTopic) {
		return
	}
	if n.topics == nil {
		n.topics = map[string]bool{}
	}
	n.topics[topic] = true
	n.texts = append(n.texts, lineError(line, format, args...).Error())
}
