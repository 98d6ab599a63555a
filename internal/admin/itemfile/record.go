package itemfile

import (
	"encoding/json"
	"errors"
	"fmt"
	"strings"
	"time"

	"rowgate/internal/common/jsonvalue"
)

// The limits that the database sets on an item.
const (
	maxValueBytes = 64 << 10
	maxKindBytes  = 1024
)

type form int

const (
	absent form = iota
	textForm
	jsonForm
)

// field is a cell or a key's value, not yet interpreted.
type field struct {
	Form form
	Text string
}

// record is a row of either format. Its fields are exported for gob.
type record struct {
	Line   int
	Fields [columnCount]field
}

func (r record) item(defaultOwner Name, dates *dateReader) (Item, error) {
	item := Item{Line: r.Line}
	// The date is last, so that a row is sound before it waits for a later one.
	for _, named := range []column{
		valueColumn, kindColumn, dataColumn, ownerColumn, writersColumn, readersColumn, publicColumn, createdAtColumn,
	} {
		item.Bytes += len(r.Fields[named].Text)
		if err := item.set(named, r.Fields[named], defaultOwner, dates); err != nil {
			return Item{}, &Error{Line: r.Line, Column: named.String(), Value: r.Fields[named].Text, Problem: err}
		}
	}
	return item, nil
}

func (item *Item) set(named column, from field, defaultOwner Name, dates *dateReader) (err error) {
	switch named {
	case valueColumn:
		if item.Value = from.Text; from.Form == absent {
			return errors.New(`is required: fill it in, or write "" for an empty text`)
		}
		return from.checkText(maxValueBytes)
	case kindColumn:
		if from.Form != absent {
			item.Kind = new(from.Text)
		}
		return from.checkText(maxKindBytes)
	case dataColumn:
		item.Data, err = from.data()
	case createdAtColumn:
		item.CreatedAt, err = from.time(dates, item.Line)
	case ownerColumn:
		if item.Owners, err = from.names(); err == nil && len(item.Owners) == 0 {
			if item.Owners = []Name{defaultOwner}; defaultOwner == (Name{}) {
				return errors.New("names nobody, and an item needs an owner: fill it in, or pass --owner")
			}
		}
	case readersColumn:
		item.Readers, err = from.names()
	case writersColumn:
		item.Writers, err = from.names()
	default:
		item.Public, err = from.truth()
	}
	return err
}

func (f field) checkText(limit int) error {
	switch {
	case f.Form == jsonForm:
		return errors.New("must be text: put lists and objects in data")
	case len(f.Text) > limit:
		return fmt.Errorf("is longer than the limit of %d bytes", limit)
	}
	return jsonvalue.CheckText(f.Text)
}

func (f field) data() (json.RawMessage, error) {
	if f.Form == absent {
		return nil, nil
	}
	if _, err := checkSyntax(f.Text); err != nil {
		return nil, err
	}
	decoder := json.NewDecoder(strings.NewReader(f.Text))
	decoder.UseNumber()
	var value any
	if err := errors.Join(decoder.Decode(&value), checkSurrogates(f.Text)); err != nil || value == nil {
		return nil, err
	}
	return jsonvalue.Encode(value)
}

func (f field) time(dates *dateReader, line int) (*time.Time, error) {
	text := strings.TrimSpace(f.Text)
	if text == "" {
		return nil, nil
	}
	at, err := dates.parse(text, line)
	return &at, err
}

func (f field) truth() (bool, error) {
	switch strings.ToLower(strings.TrimSpace(f.Text)) {
	case "true", "t", "yes", "y", "on", "1", "1.0", "wahr", "vrai", "verdadero", "verdadeiro", "vero", "waar":
		return true, nil
	case "", "false", "f", "no", "n", "off", "0", "0.0", "falsch", "faux", "falso", "onwaar":
		return false, nil
	}
	return false, errors.New("is neither true nor false: write true, yes or 1, or false, no or 0")
}
