package tablefile

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/goccy/go-yaml/ast"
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
	d, err := parseYAML(strings.NewReplacer("\r\n", "\n", "\r", "\n").Replace(string(data)))
	if err != nil {
		return nil, err
	}
	body, err := d.resolve(d.body)
	if err != nil {
		return nil, err
	}
	top, err := d.pairs(pair{Text{Value: "the file"}, body}, "a mapping that starts with `tables:`")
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
	return d.entries(top[0])
}

func (d *document) entries(tables pair) (entries []Entry, err error) {
	pairs, err := d.pairs(tables, "a mapping from each table's name to its rule, such as `public.project: {access: shared}`")
	if err != nil {
		return nil, err
	}
	for _, p := range pairs {
		entry, err := d.entry(p)
		if err != nil {
			return nil, err
		}
		entries = append(entries, entry)
	}
	return entries, nil
}

func (d *document) entry(table pair) (Entry, error) {
	entry := Entry{Table: table.key}
	pairs, err := d.pairs(table, "a mapping: write `access: shared`, `follows` or `lookup`, indented under it")
	if err != nil {
		return entry, err
	}
	if table.value == nil && slices.Contains(keys, table.key.Value) {
		return entry, table.key.Mistake("%s stands where a table's name should: indent it further than its table", table.key.Value)
	}
	for _, p := range pairs {
		if err := d.set(&entry, p); err != nil {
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

func (d *document) set(entry *Entry, p pair) (err error) {
	switch p.key.Value {
	case "access":
		access, err := p.text()
		if entry.Access = Access(access.Value); err == nil && !slices.Contains(accesses, access.Value) {
			return access.Mistake("unknown access %q: %s", access.Value, nearest.Hint(access.Value, accesses))
		}
		return err
	case "parent":
		return d.setParent(entry, p)
	case "fields":
		return d.setFields(entry, p)
	case "owner":
		entry.Owner, err = p.text()
	case "shares":
		entry.Shares, err = p.text()
	case "create":
		allowed, err := p.flag()
		entry.NoCreate = !allowed
		return err
	case "events":
		wanted, err := p.flag()
		entry.NoEvents = !wanted
		return err
	case "public":
		entry.Public, err = p.flag()
	case "hide":
		entry.Hide, err = d.texts(p)
	case "readonly":
		entry.Readonly, err = d.texts(p)
	case "name":
		entry.Name, err = p.text()
	case "plural":
		entry.Plural, err = p.text()
	default:
		if strings.Contains(p.key.Value, ".") {
			return p.key.Mistake("%s stands inside %s: indent the two tables alike", p.key.Value, entry.Table.Value)
		}
		return p.key.Mistake("unknown key %q: %s", p.key.Value, nearest.Hint(p.key.Value, keys))
	}
	return err
}

func (d *document) setParent(entry *Entry, parent pair) (err error) {
	if _, isMapping := parent.value.(ast.MapNode); !isMapping {
		entry.Parent, err = d.texts(parent)
		return err
	}
	pairs, err := d.pairs(parent, "")
	for _, p := range pairs {
		switch p.key.Value {
		case "columns":
			entry.Parent, err = d.texts(p)
		case "references":
			entry.References, err = p.text()
		default:
			err = p.key.Mistake("unknown key %q: %s", p.key.Value, nearest.Hint(p.key.Value, []string{"columns", "references"}))
		}
		if err != nil {
			return err
		}
	}
	if err == nil && (len(entry.Parent) == 0 || entry.References.IsZero()) {
		return parent.key.Mistake("parent needs both columns and references, as in `{columns: [project_id], references: public.project}`")
	}
	return err
}

func (d *document) setFields(entry *Entry, fields pair) error {
	pairs, err := d.pairs(fields, "a mapping from a column or a relation to its name in GraphQL")
	for _, p := range pairs {
		name, err := p.text()
		if err != nil {
			return err
		}
		entry.Fields = append(entry.Fields, Rename{From: p.key, To: name})
	}
	return err
}
