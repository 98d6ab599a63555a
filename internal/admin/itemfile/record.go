package itemfile

import (
	"errors"
	"fmt"
	"slices"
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
	// Rest holds the other columns that go into data.
	Rest []namedField
}

type namedField struct {
	Name  string
	Field field
}

// rowReader makes items of one file's records.
type rowReader struct {
	owner Name
	names nameReader
	keys  keyReader
	dates *dateReader
}

func (r rowReader) item(row record) (Item, error) {
	item := Item{Line: row.Line}
	for _, other := range row.Rest {
		item.Bytes += len(other.Name) + len(other.Field.Text)
	}
	// The parent settles whether an owner is needed. The date is last, so that a row is sound before it waits for a later one.
	for _, named := range []column{
		valueColumn, kindColumn, dataColumn, keyColumn, parentColumn, ownerColumn, writersColumn, readersColumn, publicColumn, createdAtColumn,
	} {
		text := row.Fields[named].Text
		item.Bytes += len(text)
		if err := r.set(&item, named, row); err != nil {
			if slices.Contains([]column{dataColumn, publicColumn, createdAtColumn}, named) && text != "" && mayMeanNobody(text) {
				err = fmt.Errorf("%w; or pass --no-value with it to read it as empty", err)
			}
			return Item{}, &Error{Line: row.Line, Column: named.String(), Value: text, Problem: err}
		}
	}
	return item, nil
}

func (r rowReader) set(item *Item, named column, row record) (err error) {
	from := row.Fields[named]
	if named != valueColumn && r.marksEmpty(from, named.String(), row.Line) {
		from = field{}
	}
	switch named {
	case valueColumn:
		if item.Value = from.Text; from.Form == absent {
			return errors.New(`is required: fill it in, write "" for an empty text, or name its column with --column`)
		}
		return from.checkText(maxValueBytes)
	case kindColumn:
		if from.Form != absent {
			item.Kind = new(from.Text)
		}
		return from.checkText(maxKindBytes)
	case dataColumn:
		item.Data, err = r.data(from, row)
	case createdAtColumn:
		item.CreatedAt, err = from.time(r.dates, item.Line)
	case keyColumn:
		item.Key, err = r.keys.read(from, item.Line)
	case parentColumn:
		item.Parent, err = r.keys.read(from, item.Line)
	case ownerColumn:
		if item.Parent == "" {
			item.Owners, err = r.names.owners(from, r.owner, item.Line)
		} else {
			item.Owners, err = r.names.read(from, item.Line)
		}
	case readersColumn:
		item.Readers, err = r.names.read(from, item.Line)
	case writersColumn:
		item.Writers, err = r.names.read(from, item.Line)
	default:
		item.Public, err = from.truth()
	}
	return err
}

// marksEmpty notes each column that --no-value empties, since it may have been meant for another.
func (r rowReader) marksEmpty(from field, name string, line int) bool {
	marked := from.Form != absent && slices.Contains(r.names.NoValue, from.Text)
	if marked {
		r.names.notes.add(unknownTopic+"empty "+name, line, "--no-value empties cells of the column %s, such as this %s", Excerpt(name), Excerpt(from.Text))
	}
	return marked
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
