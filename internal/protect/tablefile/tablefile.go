// Package tablefile reads rowgate.yaml, which says how each of an application's tables is protected.
package tablefile

import (
	_ "embed"
	"encoding/json"
	"fmt"
)

// JSONSchema describes the file, for editors.
//
//go:embed rowgate.schema.json
var JSONSchema string

// Access is how a table's rows are reached.
type Access string

// The kinds of Access.
const (
	Shared  Access = "shared"
	Follows Access = "follows"
	Lookup  Access = "lookup"
)

// Text is a value, and where in the file it stands. One that was read back from the database stands nowhere.
type Text struct {
	Value        string
	Line, Column int
}

// MarshalJSON keeps the value alone, so that moving a line changes nothing.
func (t Text) MarshalJSON() ([]byte, error) { return json.Marshal(t.Value) }

// UnmarshalJSON reads what MarshalJSON wrote.
func (t *Text) UnmarshalJSON(data []byte) error { return json.Unmarshal(data, &t.Value) }

// IsZero reports a value that was left out.
func (t Text) IsZero() bool { return t.Value == "" }

// Mistake makes an error that points at the text.
func (t Text) Mistake(format string, args ...any) error {
	return &MistakeError{Line: t.Line, Column: t.Column, Problem: fmt.Sprintf(format, args...)}
}

// MistakeError is something wrong at one place in the file.
type MistakeError struct {
	Line, Column int
	Problem      string
}

func (e *MistakeError) Error() string {
	if e.Line == 0 {
		return e.Problem
	}
	return fmt.Sprintf("line %d, column %d: %s", e.Line, e.Column, e.Problem)
}

// Entry is what the file says of one table.
type Entry struct {
	Table  Text   `json:"-"`
	Access Access `json:"access"`
	// Parent holds the columns of the foreign key. References is its table, where the schema does not say.
	Parent     []Text `json:"parent,omitempty"`
	References Text   `json:"references,omitzero"`
	Owner      Text   `json:"owner,omitzero"`
	Shares     Text   `json:"shares,omitzero"`
	Public     bool   `json:"public,omitempty"`
	// NoCreate keeps requests from inserting rows at the top.
	NoCreate bool `json:"no_create,omitempty"`
	// NoEvents keeps its writes from subscribers, and its edits out of history.
	NoEvents bool   `json:"no_events,omitempty"`
	Hide     []Text `json:"hide,omitempty"`
	Readonly []Text `json:"readonly,omitempty"`

	Name   Text     `json:"name,omitzero"`
	Plural Text     `json:"plural,omitzero"`
	Fields []Rename `json:"fields,omitempty"`
}

// Rename gives a column or a relation its name in GraphQL.
type Rename struct {
	From Text `json:"from"`
	To   Text `json:"to"`
}
