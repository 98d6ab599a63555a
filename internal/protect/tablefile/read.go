package tablefile

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"unicode/utf8"

	"go.yaml.in/yaml/v4"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"rowgate/internal/common/nearest"
)

const maxBytes = 4 << 20

var (
	accesses = []string{string(Shared), string(Follows), string(Lookup)}
	keys     = []string{"access", "parent", "owner", "shares", "create", "public", "events", "hide", "readonly", "name", "plural", "fields"}
	// onlyFor lists the keys that some kinds of table have no use for.
	onlyFor = map[string][]Access{
		"parent": {Shared, Follows}, "readonly": {Shared, Follows}, "owner": {Shared}, "shares": {Shared}, "create": {Shared}, "public": {Lookup},
	}
)

// Read returns the file's entries, in order. It takes UTF-8, and the UTF-16 that PowerShell's > writes.
func Read(file io.Reader) ([]Entry, error) {
	data, err := io.ReadAll(io.LimitReader(transform.NewReader(file, unicode.BOMOverride(transform.Nop)), maxBytes+1))
	switch {
	case err != nil:
		return nil, err
	case len(data) > maxBytes:
		return nil, fmt.Errorf("it is larger than %d MB: check that it is the right file", maxBytes>>20)
	case !utf8.Valid(data) || slices.Contains(data, 0):
		return nil, errors.New("it is not UTF-8 text: save it as UTF-8")
	}
	body, err := parseYAML(strings.NewReplacer("\r\n", "\n", "\r", "\n").Replace(string(data)))
	if err != nil {
		return nil, err
	}
	top, err := pair{Text{Value: "the file"}, body}.pairs("a mapping that starts with `tables:`")
	if err != nil {
		return nil, err
	}
	for _, p := range top {
		if p.key.Value != "tables" {
			return nil, p.key.Mistake("unknown key %q: the only key at the top is `tables`, with each table indented under it", p.key.Value)
		}
	}
	if len(top) == 0 {
		return nil, errors.New("it has no `tables:`; `gateway protect --init` writes a file to start from")
	}
	return readEntries(top[0])
}

func readEntries(tables pair) (entries []Entry, err error) {
	pairs, err := tables.pairs("a mapping from each table's name to its rule, such as `public.project: {access: shared}`")
	if err != nil {
		return nil, err
	}
	for _, p := range pairs {
		entry, err := readEntry(p)
		if err != nil {
			return nil, err
		}
		entries = append(entries, entry)
	}
	return entries, nil
}

func readEntry(table pair) (Entry, error) {
	entry := Entry{Table: table.key}
	pairs, err := table.pairs("a mapping: write `access: shared`, `follows` or `lookup`, indented under it")
	if err != nil {
		return entry, err
	}
	if table.value == nil && slices.Contains(keys, table.key.Value) {
		return entry, table.key.Mistake("%s stands where a table's name should: indent it further than its table", table.key.Value)
	}
	for _, p := range pairs {
		if err := entry.set(p); err != nil {
			return entry, err
		}
	}
	switch {
	case entry.Access == "":
		return entry, table.key.Mistake("%s has no access: add `access: shared`, `follows` or `lookup`, indented under it", table.key.Value)
	case entry.Access == Follows && len(entry.Parent) == 0:
		return entry, table.key.Mistake("%s follows, and has no parent: add `parent:` with the foreign key's column", table.key.Value)
	}
	for _, p := range pairs {
		if fitting := onlyFor[p.key.Value]; fitting != nil && !slices.Contains(fitting, entry.Access) {
			return entry, p.key.Mistake("%s does not go with `access: %s`: remove it, or write `access: %s`", p.key.Value, entry.Access, fitting[0])
		}
	}
	return entry, nil
}

func (e *Entry) set(p pair) (err error) {
	switch p.key.Value {
	case "access":
		access, err := p.text()
		if e.Access = Access(access.Value); err == nil && !slices.Contains(accesses, access.Value) {
			return access.Mistake("unknown access %q: %s", access.Value, nearest.Hint(access.Value, accesses))
		}
		return err
	case "parent":
		return e.setParent(p)
	case "fields":
		return e.setFields(p)
	case "owner":
		e.Owner, err = p.text()
	case "shares":
		e.Shares, err = p.text()
	case "create":
		allowed, err := p.flag()
		e.NoCreate = !allowed
		return err
	case "events":
		wanted, err := p.flag()
		e.NoEvents = !wanted
		return err
	case "public":
		e.Public, err = p.flag()
	case "hide":
		e.Hide, err = p.texts()
	case "readonly":
		e.Readonly, err = p.texts()
	case "name":
		e.Name, err = p.text()
	case "plural":
		e.Plural, err = p.text()
	default:
		if strings.Contains(p.key.Value, ".") {
			return p.key.Mistake("%s stands inside %s: indent the two tables alike", p.key.Value, e.Table.Value)
		}
		return p.key.Mistake("unknown key %q: %s", p.key.Value, nearest.Hint(p.key.Value, keys))
	}
	return err
}

func (e *Entry) setParent(parent pair) (err error) {
	if !parent.is(yaml.MappingNode) {
		e.Parent, err = parent.texts()
		return err
	}
	pairs, err := parent.pairs("")
	for _, p := range pairs {
		switch p.key.Value {
		case "columns":
			e.Parent, err = p.texts()
		case "references":
			e.References, err = p.text()
		default:
			err = p.key.Mistake("unknown key %q: %s", p.key.Value, nearest.Hint(p.key.Value, []string{"columns", "references"}))
		}
		if err != nil {
			return err
		}
	}
	if err == nil && (len(e.Parent) == 0 || e.References.IsZero()) {
		return parent.key.Mistake("parent needs both columns and references, as in `{columns: [project_id], references: public.project}`")
	}
	return err
}

func (e *Entry) setFields(fields pair) error {
	pairs, err := fields.pairs("a mapping from a column or a relation to its name in GraphQL")
	for _, p := range pairs {
		name, err := p.text()
		if err != nil {
			return err
		}
		e.Fields = append(e.Fields, Rename{From: p.key, To: name})
	}
	return err
}
