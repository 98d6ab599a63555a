package compile

import (
	"fmt"
	"slices"
	"strings"

	"rowgate/internal/protect/catalog"
)

var kinds = map[string]string{"v": "a view", "m": "a materialized view", "f": "a foreign table"}

// checkTable refuses what cannot be protected, with the cause and the cure.
func (p *Plan) checkTable(t *Table) error {
	refuse := func(format string, args ...any) error {
		return t.Table.Mistake("%s cannot be protected: %s", t.SQL, fmt.Sprintf(format, args...))
	}
	switch key := t.PrimaryKey(); {
	case !t.IsTable():
		return refuse("it is %s; protect the tables that hold its rows", kinds[t.Kind])
	case t.Root != "":
		return refuse("it is a partition; list %s, which covers it", t.Root)
	case t.Inherits:
		return refuse("it is in an INHERITS tree, whose keys are not unique across tables; use partitions, or ALTER TABLE ... NO INHERIT")
	case t.IsExtensions:
		return refuse("an extension owns it, so pg_dump would lose its rules; leave it out")
	case t.IsRequests:
		return refuse("rowgate_app has its owner's rights, and so would pass every policy; give it another owner with ALTER TABLE ... OWNER TO")
	case !t.MayGrantSchema:
		return refuse("requests may not use its schema; have that schema's owner run: GRANT USAGE ON SCHEMA %s TO rowgate_app;", t.schemas()[0])
	case t.Forced && !p.Login.BypassesPolicies && !t.IsLookup():
		return refuse("FORCE ROW LEVEL SECURITY would hide rows from the rules themselves; connect as a login with BYPASSRLS, or run: ALTER TABLE %s NO FORCE ROW LEVEL SECURITY;", t.SQL)
	case t.IsShared() && t.Key == nil:
		return refuse("a shared table needs a primary key; add one with ALTER TABLE %s ADD PRIMARY KEY (...), or use `access: follows`", t.SQL)
	case t.IsShared() && key.IsDeferrable:
		return refuse("its primary key %s is DEFERRABLE, so two rows can have one key for a while; create it again as NOT DEFERRABLE", key.Name)
	case !t.IsNew() && !t.IsShared():
		return refuse("it is shared now, and `access: %s` would end its shares; run `gateway unprotect %s` first", t.Access, t.SQL)
	case !t.IsNew() && len(t.stored.KeyTypes) != len(t.Key.Columns):
		return refuse("its primary key has other columns than its shares were kept by; run `gateway unprotect %s` first", t.SQL)
	}

	isInstalled := t.stored != nil && !t.stored.IsSetAside()
	for _, part := range t.Parts() {
		if !part.IsOurs {
			return refuse("%s owns %s, and the login %s lacks that role's rights; have an administrator run: GRANT %[1]s TO %[3]s;", part.Owner, part.SQL, p.Login.Name)
		}
		for _, old := range part.Policies {
			if strings.HasPrefix(old.Name, "rowgate_") && !isInstalled {
				return refuse("the name of the policy %s on %s is one of Rowgate's; rename it with ALTER POLICY", old.Name, part.SQL)
			} else if !old.Permissive && !part.RowSecurity && !strings.HasPrefix(old.Name, "rowgate_") && !isInstalled && (part == t.Relation || part.IsOpen) {
				return refuse("row security is off on %s, and switching it on would bring the restrictive policy %s into force; drop that, or switch it on yourself", part.SQL, old.Name)
			}
		}
	}
	return nil
}

func (p *Plan) checkColumns(t *Table) error {
	needed := map[*catalog.Column]string{}
	note := func(list *columnList, why string) {
		for _, c := range list.Columns {
			needed[c] = why
		}
	}
	for _, child := range t.Children {
		note(&child.Parent.Referenced, "is what "+child.SQL+" refers to")
	}
	if t.Parent != nil {
		note(&t.Parent.Columns, "names the parent")
	}
	if t.Key != nil {
		note(t.Key, "is part of the primary key")
	}

	for _, name := range t.Hide {
		switch c, _ := t.FindColumn(name); {
		case needed[c] != "":
			return name.Mistake("%s of %s cannot be hidden, as it %s: list it under readonly", c.SQL, t.SQL, needed[c])
		case slices.Contains(c.Public, "SELECT") || c.IsOpenToWrites():
			return name.Mistake("%s of %s cannot be hidden while every role may use it: grant the table to the application's roles by name, then run: REVOKE ALL ON %[2]s FROM PUBLIC;", c.SQL, t.SQL)
		}
	}
	for _, name := range t.Readonly {
		if c, _ := t.FindColumn(name); c.IsOpenToWrites() {
			return name.Mistake("%s of %s cannot be readonly while every role may write it: grant the table to the application's roles by name, then run: REVOKE INSERT, UPDATE ON %[2]s FROM PUBLIC;", c.SQL, t.SQL)
		}
	}
	if len(t.hidden) == len(t.Columns) {
		return t.Table.Mistake("%s has no column that requests could read: leave it out of the file", t.SQL)
	}
	return nil
}
