package api

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
)

// Draft is a table that is yet to be named. Names that the file gives are set already.
type Draft struct {
	*Table
	// Schema and Bare are the two parts of its name in Postgres.
	Schema, Bare string
	// Former is what was last stored for it, if anything.
	Former *Table
}

// NameError is a name that cannot be had. Its text ends with the cure.
type NameError struct {
	Table   *Table
	Problem string
}

func (e *NameError) Error() string { return e.Problem }

func (d *Draft) refuse(format string, args ...any) error {
	return &NameError{d.Table, fmt.Sprintf(format, args...)}
}

const builtIn = "Rowgate's own schema"

// registry says who has taken each name.
type registry map[string]string

// rival returns the first of the names that is taken, and by whom.
func (r registry) rival(names []string) (name, holder string) {
	for _, name := range names {
		if holder := r[name]; holder != "" {
			return name, holder
		}
	}
	return "", ""
}

func (r registry) take(names []string, holder string) {
	for _, name := range names {
		r[name] = holder
	}
}

// keep gives an unnamed thing the name that was made for it before.
func (n *Name) keep(former Name) {
	if n.Text == "" && !former.IsGiven {
		*n = former
	}
}

// NameAll names every table, field, enum and value. What was named before keeps its name, unless the file now says otherwise.
func NameAll(drafts []*Draft) error {
	// Whatever is new meets the clash.
	drafts = slices.Concat(
		slices.DeleteFunc(slices.Clone(drafts), func(d *Draft) bool { return d.Former == nil }),
		slices.DeleteFunc(slices.Clone(drafts), func(d *Draft) bool { return d.Former != nil }))
	taken, enums, tables := registry{}, formerEnums(drafts), map[int]*Table{}
	taken.take(BuiltIn, builtIn)
	for _, enum := range enums {
		taken.take(scalarClaims(enum.Name), "the enum "+enum.SQL)
	}
	for _, d := range drafts {
		if err := d.nameTable(taken); err != nil {
			return err
		}
		tables[d.ID] = d.Table
	}
	for _, d := range drafts {
		if err := d.nameFields(tables); err != nil {
			return err
		}
		for _, c := range d.Columns {
			if enum := c.Type.Enum; enum != nil {
				enum.name(enums[enum.SQL], taken)
				enums[enum.SQL] = enum
			}
		}
	}
	return nil
}

func (d *Draft) nameTable(taken registry) error {
	for _, given := range []string{d.Name.Text, d.Plural.Text} {
		if given != "" && !isValid(given) {
			return d.refuse("%q is no name in GraphQL: use letters, digits and underscores, and start with a letter", given)
		}
	}
	if d.Former != nil {
		if d.Name.keep(d.Former.Name); d.Name.Text == d.Former.Name.Text {
			d.Plural.keep(d.Former.Plural)
		}
	}
	chosenName, chosenPlural := d.Name.Text, d.Plural.Text
	choose := func(singular words) {
		d.Name.Text = cmp.Or(chosenName, singular.pascal())
		d.Plural.Text = cmp.Or(chosenPlural, split(d.Name.Text).plural().pascal())
	}
	choose(split(d.Bare).singular())
	if slices.ContainsFunc(d.claims(), func(name string) bool { return taken[name] == builtIn }) {
		choose(split(d.Schema).and(split(d.Bare).singular()...))
	}

	for _, name := range d.claims() {
		if holder := taken[name]; holder != "" {
			key := "name"
			if names := d.Names(); name == "Query."+names.List || name == "Mutation."+names.CreateMany {
				key = "plural"
			}
			return d.refuse("%s and %s would both have %s in GraphQL: give %[1]s another `%[4]s`", d.SQL, holder, name, key)
		}
		taken[name] = d.SQL
	}
	return nil
}

// field is a column or a relation, while it is named.
type field struct {
	name *Name
	// key names it in the file's `fields`.
	key, what string
	made      func() string
	claims    func() []string
}

func (d *Draft) fields(tables map[int]*Table) (fields []field) {
	former := cmp.Or(d.Former, &Table{})
	for _, c := range d.Columns {
		if was := former.Column(c.Name); was != nil {
			c.Field.keep(was.Field)
		}
		fields = append(fields, field{&c.Field, c.Name, "the column " + c.SQL, split(c.Name).camel, func() []string {
			if slices.Contains(d.Key, c.Name) {
				return []string{c.Field.Text, "the value " + c.EnumValue(), "the argument " + c.Field.Text}
			}
			return []string{c.Field.Text, "the value " + c.EnumValue()}
		}})
	}
	for _, r := range d.Relations {
		if i := slices.IndexFunc(former.Relations, func(was *Relation) bool { return was.Target == r.Target && was.sameAs(r) }); i >= 0 {
			r.Field.keep(former.Relations[i].Field)
		}
		fields = append(fields, field{&r.Field, r.Key, "the foreign key " + r.Key,
			func() string { return d.relationName(r, tables[r.Target]) }, func() []string { return []string{r.Field.Text} }})
	}
	return fields
}

// sameAs outlasts a new name for the constraint, and for its columns, though not both at once.
func (r *Relation) sameAs(other *Relation) bool {
	return r.IsMany == other.IsMany && (r.Constraint == other.Constraint || slices.Equal(r.Pairs, other.Pairs))
}

func (d *Draft) nameFields(tables map[int]*Table) error {
	taken := registry{}
	taken.take([]string{"and", "or", "not"}, "a field of every filter")
	if !d.IsLookup {
		taken.take([]string{"sharing"}, "Rowgate's own field")
		taken.take([]string{"the argument input"}, "the mutations")
	}
	if d.IsShared {
		taken.take([]string{"the argument with", "the argument permission", "the argument expiresAt"}, "the mutations")
	}

	fields := d.fields(tables)
	isNew := func(f field) bool { return f.name.Text == "" || f.name.IsGiven }
	for _, f := range slices.Concat(slices.DeleteFunc(slices.Clone(fields), isNew), slices.DeleteFunc(fields, func(f field) bool { return !isNew(f) })) {
		if f.name.Text == "" {
			f.name.Text = f.made()
		} else if !isValid(f.name.Text) {
			return d.refuse("%q is no name in GraphQL: use letters, digits and underscores, and start with a letter", f.name.Text)
		}
		if name, holder := taken.rival(f.claims()); holder != "" {
			return d.refuse("in %s, %s and %s would both have %s in GraphQL: name it under `fields`, as in `fields: {%q: anotherName}`",
				d.SQL, f.what, holder, name, f.key)
		}
		taken.take(f.claims(), f.what)
	}
	return nil
}

// stem is what a foreign key's column is named for: support_rep for support_rep_id. Without such an ending it is nil.
func stem(referring, referred string) words {
	parts := split(referring)
	for _, ending := range []words{{"id"}, {"uuid"}, split(referred)} {
		if rest := len(parts) - len(ending); rest > 0 && slices.Equal(parts[rest:], ending) {
			return parts[:rest]
		}
	}
	return nil
}

func (d *Draft) relationName(r *Relation, target *Table) string {
	by, short := words{"by"}, words(nil)
	for i, pair := range r.Pairs {
		referring, referred := pair.Own, pair.Theirs
		if r.IsMany {
			referring, referred = referred, referring
		}
		if i > 0 {
			by = by.and("and")
		}
		if short = stem(referring, referred); short != nil {
			by = by.and(short...)
		} else {
			by = by.and(split(referring)...)
		}
	}
	isOnly := !slices.ContainsFunc(d.Relations, func(other *Relation) bool { return other != r && other.Target == r.Target && other.IsMany == r.IsMany })
	switch one, many := split(target.Name.Text), split(target.Plural.Text); {
	case r.IsMany && isOnly:
		return many.camel()
	case r.IsMany:
		return many.and(by...).camel()
	case len(r.Pairs) == 1 && short != nil:
		return short.camel()
	case isOnly && !slices.ContainsFunc(d.Columns, func(c *Column) bool { return c.Field.Text == one.camel() }) && (len(r.Pairs) > 1 || slices.Contains(d.Key, r.Pairs[0].Own)):
		return one.camel()
	default:
		return one.and(by...).camel()
	}
}

// formerEnums has the enums that are still in use, as they were last stored.
func formerEnums(drafts []*Draft) map[string]*Enum {
	former, inUse := map[string]*Enum{}, map[string]*Enum{}
	each := func(t *Table, visit func(*Enum)) {
		for _, c := range cmp.Or(t, &Table{}).Columns {
			if c.Type.Enum != nil {
				visit(c.Type.Enum)
			}
		}
	}
	for _, d := range drafts {
		each(d.Former, func(enum *Enum) { former[enum.SQL] = enum })
	}
	for _, d := range drafts {
		each(d.Table, func(enum *Enum) {
			if was := former[enum.SQL]; was != nil {
				inUse[enum.SQL] = was
			}
		})
	}
	return inUse
}

// name settles its own clashes, since the file has no key for an enum.
func (e *Enum) name(former *Enum, taken registry) {
	if former == nil {
		former = &Enum{}
		plain := split(e.Bare)
		candidates := []words{plain, split(e.Schema).and(plain...)}
		if _, holder := taken.rival(scalarClaims(plain.pascal())); holder != builtIn {
			candidates = slices.Insert(candidates, 1, plain.and("enum"))
		}
		for i := 0; former.Name == ""; i++ {
			candidates = append(candidates, plain.and("enum", fmt.Sprint(i+2)))
			if _, holder := taken.rival(scalarClaims(candidates[i].pascal())); holder == "" {
				former.Name = candidates[i].pascal()
			}
		}
		taken.take(scalarClaims(former.Name), "the enum "+e.SQL)
	}

	e.Name = former.Name
	for i, value := range e.Values {
		if was := slices.IndexFunc(former.Values, func(v Value) bool { return v.Label == value.Label }); was >= 0 {
			e.Values[i].Name = former.Values[was].Name
		}
	}
	// A label that is a name already, in capitals, has the first claim to it.
	for _, mustBePlain := range []bool{true, false} {
		for i, value := range e.Values {
			if name := e.NameFor(value.Label); value.Name == "" && (!mustBePlain || name == strings.ToUpper(value.Label)) {
				e.Values[i].Name = name
			}
		}
	}
}
