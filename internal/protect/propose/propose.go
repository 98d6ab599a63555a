// Package propose guesses at a rowgate.yaml from a database's foreign keys.
package propose

import (
	"context"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/jackc/pgx/v5"

	"rowgate/internal/admin/operator"
	"rowgate/internal/protect/catalog"
)

const proposalHead = `# A proposal from the foreign keys. As it stands, it lets no request read or write a row.
# Settle each DECIDE, then run: gateway protect rowgate.yaml --dry-run
#
#   access: shared    each row has owners, who share it with users, groups or the public
#   access: follows   a row is part of its parent row, and whoever has that has this
#   access: lookup    every signed-in caller reads it, and no request writes it
#
# A table that is left out is out of every request's reach.
# For completion in an editor, run: gateway protect --json-schema > rowgate.schema.json
tables:
`

var (
	peopleTables = regexp.MustCompile(`(?i)^(\w+_)?(users?|employees?|staff|agents?|people|persons?|profiles?)$`)
	ownerColumns = regexp.MustCompile(`(?i)^(owner|owned_?by|created_?by|creator|author|holder|user)(_?(id|sub|subject|uid|email))?$`)
	nameColumns  = regexp.MustCompile(`(?i)^(sub|subject|(auth|auth0|external|clerk|firebase)_?(id|uid|sub)|email)$`)
	secrets      = regexp.MustCompile(`(?i)password|passwd|secret|token|api_?key|_hash$|_digest$`)
	plainInYAML  = regexp.MustCompile(`^[A-Za-z_][\w.]*$`)
)

// proposal is a guess at each table's place.
type proposal struct {
	all, tables catalog.Catalog
	// parents holds the foreign keys by which each follower could follow; for a shared table, none.
	parents map[*catalog.Relation][]catalog.ForeignKey
	// sure is set where the entry is written in force. That takes a shared table, or one way to one.
	sure map[*catalog.Relation]bool
}

// File writes a file to start from. It needs no Rowgate schema, and changes nothing.
func File(ctx context.Context, conn *pgx.Conn) (string, error) {
	tx, err := conn.BeginTx(ctx, pgx.TxOptions{BeginQuery: `begin isolation level repeatable read read only; set local search_path = pg_catalog`})
	if err != nil {
		return "", err
	}
	defer operator.RollBack(ctx, tx)
	all, err := catalog.Read(ctx, tx)
	if err != nil {
		return "", operator.Explain(ctx, err)
	}

	p := &proposal{all: all, parents: map[*catalog.Relation][]catalog.ForeignKey{}, sure: map[*catalog.Relation]bool{}}
	p.tables = all.Where(func(r *catalog.Relation) bool { return r.IsTable() && r.Root == "" && !r.IsExtensions && !r.Inherits })
	var text strings.Builder
	text.WriteString(proposalHead)
	for _, r := range p.arrange() {
		text.WriteString("\n" + p.entry(r))
	}
	for _, r := range p.tables.Where(func(r *catalog.Relation) bool { _, placed := p.parents[r]; return !placed }) {
		text.WriteString("\n" + p.unplaced(r))
	}
	if len(p.tables) == 0 {
		text.WriteString("  # This database has no table of its own yet.\n")
	}
	return text.String(), nil
}

func isPeople(r *catalog.Relation) bool { return r != nil && peopleTables.MatchString(r.Name) }

// owner guesses at an expression for `owner`, or returns "".
func (p *proposal) owner(r *catalog.Relation) string {
	keys := slices.DeleteFunc(slices.Clone(r.ForeignKeys), func(k catalog.ForeignKey) bool { return len(k.Columns) > 1 || !isPeople(p.all.ByOID(k.Target)) })
	named := slices.IndexFunc(r.Columns, func(c *catalog.Column) bool { return ownerColumns.MatchString(c.Name) })
	if named >= 0 {
		keys = slices.DeleteFunc(keys, func(k catalog.ForeignKey) bool { return k.Columns[0] != r.Columns[named].Number })
	}
	switch {
	case len(keys) > 0:
		people, own := p.all.ByOID(keys[0].Target), r.Numbered(keys[0].Columns)[0]
		for _, c := range people.Columns {
			if nameColumns.MatchString(c.Name) {
				return fmt.Sprintf("(select %s from %s who where who.%s = %s.%s)", c.SQL, people.SQL, people.Numbered(keys[0].TargetColumns)[0].SQL, r.Bare, own.SQL)
			}
		}
		return own.SQL
	case named >= 0:
		return r.Columns[named].SQL
	}
	return ""
}

// ways lists the foreign keys by which a table might follow, those that every row has first.
// One that may be null counts only where the table has no owner of its own.
func (p *proposal) ways(r *catalog.Relation) []catalog.ForeignKey {
	keys := slices.DeleteFunc(slices.Clone(r.ForeignKeys), func(k catalog.ForeignKey) bool {
		return k.Target == r.OID || isPeople(p.all.ByOID(k.Target)) || r.IsOptional(k) && p.owner(r) != ""
	})
	optional := slices.DeleteFunc(slices.Clone(keys), func(k catalog.ForeignKey) bool { return !r.IsOptional(k) })
	return append(slices.DeleteFunc(keys, r.IsOptional), optional...)
}

// leadsToOwner reports whether a table's rows seem to have owners, or to be part of rows that have.
func (p *proposal) leadsToOwner(r *catalog.Relation, seen map[*catalog.Relation]bool) bool {
	if r == nil || seen[r] || !slices.Contains(p.tables, r) || isPeople(r) {
		return false
	}
	seen[r] = true
	return p.owner(r) != "" && r.PrimaryKey() != nil ||
		slices.ContainsFunc(p.ways(r), func(k catalog.ForeignKey) bool { return p.leadsToOwner(p.all.ByOID(k.Target), seen) })
}

// arrange returns the tables that are shared or follow, each after its parent.
func (p *proposal) arrange() (order []*catalog.Relation) {
	ways := map[*catalog.Relation][]catalog.ForeignKey{}
	for _, r := range p.tables.Where(func(r *catalog.Relation) bool { return p.leadsToOwner(r, map[*catalog.Relation]bool{}) }) {
		ways[r] = slices.DeleteFunc(p.ways(r), func(k catalog.ForeignKey) bool {
			return !p.leadsToOwner(p.all.ByOID(k.Target), map[*catalog.Relation]bool{r: true})
		})
		if len(ways[r]) > 0 && !r.IsOptional(ways[r][0]) {
			ways[r] = slices.DeleteFunc(ways[r], r.IsOptional)
		}
	}
	var place func(r *catalog.Relation, sure bool)
	place = func(r *catalog.Relation, sure bool) {
		order, p.parents[r], p.sure[r] = append(order, r), ways[r], sure
		for _, child := range p.tables {
			if _, placed := p.parents[child]; !placed && len(ways[child]) > 0 && ways[child][0].Target == r.OID {
				place(child, sure && len(ways[child]) == 1 && !child.IsOptional(ways[child][0]))
			}
		}
	}
	for _, r := range p.tables {
		if keys, leads := ways[r]; leads && len(keys) == 0 {
			place(r, true)
		}
	}
	return order
}

func yamlText(text string) string {
	if plainInYAML.MatchString(text) {
		return text
	} else if strconv.CanBackquote(text) {
		return "'" + strings.ReplaceAll(text, "'", "''") + "'"
	}
	return strconv.Quote(text)
}

func yamlColumns(columns []*catalog.Column, always bool) string {
	var list []string
	for _, c := range columns {
		list = append(list, yamlText(c.Name))
	}
	if len(list) == 1 && !always {
		return list[0]
	}
	return "[" + strings.Join(list, ", ") + "]"
}

// block indents an entry. One that is not in force is a comment, and its own comments stay so when it is uncommented.
func block(r *catalog.Relation, inForce bool, note string, lines ...string) string {
	var text string
	if note != "" {
		text = "  # DECIDE: " + strings.Join(strings.Fields(note), " ") + "\n"
	}
	margin := "  "
	if !inForce {
		margin = "  # "
	}
	text += margin + yamlText(r.SQL) + ":\n"
	if hidden := r.ColumnsWhere(func(c *catalog.Column) bool { return secrets.MatchString(c.Name) && !isInAKey(r, c) }); len(hidden) > 0 {
		lines = append(lines, "hide: "+yamlColumns(hidden, true))
	}
	for _, line := range lines {
		text += margin + "  " + line + "\n"
	}
	return text
}

func isInAKey(r *catalog.Relation, c *catalog.Column) bool {
	key := r.PrimaryKey()
	return key != nil && slices.Contains(key.Columns, c.Number) ||
		slices.ContainsFunc(r.ForeignKeys, func(k catalog.ForeignKey) bool { return slices.Contains(k.Columns, c.Number) })
}

func (p *proposal) entry(r *catalog.Relation) string {
	var note string
	var lines []string
	if keys := p.parents[r]; len(keys) > 0 {
		lines = []string{"access: follows", "parent: " + yamlColumns(r.Numbered(keys[0].Columns), false)}
		switch {
		case len(keys) > 1:
			var others []string
			for _, key := range keys {
				others = append(others, catalog.ListOf(r.Numbered(key.Columns))+" ("+p.all.ByOID(key.Target).SQL+")")
			}
			note = "which is its parent: " + strings.Join(others, " or ") + "?"
		case r.IsOptional(keys[0]):
			note = "no caller would see a row whose parent is null. If there are such rows, make it shared."
		case !p.sure[r]:
			note = "it follows " + p.all.ByOID(keys[0].Target).SQL + ", once that is settled."
		}
	} else {
		lines = []string{"access: shared", "# DECIDE: who owns each row? This must give a token's sub. Until it is set, nobody does.", "# owner: " + yamlText(p.owner(r)),
			"# DECIDE: remove this to let anyone signed in add a row, which they then own.", "create: false"}
		for _, key := range r.ForeignKeys {
			if target := p.all.ByOID(key.Target); target == r || p.sure[target] && len(p.parents[target]) == 0 {
				lines = append(lines, "# DECIDE: is a row inside the one that it refers to, and shared with all who have that?", "# parent: "+yamlColumns(r.Numbered(key.Columns), false))
				break
			}
		}
	}
	if key := r.PrimaryKey(); key != nil {
		drawn := r.ColumnsWhere(func(c *catalog.Column) bool {
			return slices.Contains(key.Columns, c.Number) && (len(c.Sequences) > 0 || c.Identity == "d") && !c.IsOpenToWrites()
		})
		if len(drawn) > 0 {
			lines = append(lines, "readonly: "+yamlColumns(drawn, true))
		}
	}
	return block(r, p.sure[r], note, lines...)
}

func (p *proposal) unplaced(r *catalog.Relation) string {
	note := "may everyone signed in read all of it? If its rows have owners, make it shared."
	if isPeople(r) {
		note = "this looks like people. As a lookup, everyone signed in would read all that is not hidden."
	}
	return block(r, false, note, "access: lookup")
}
