package protect

import (
	"context"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/jackc/pgx/v5"

	"rowgate/internal/admin/operator"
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
	all, tables catalog
	// parents holds the foreign keys by which each follower could follow; for a shared table, none.
	parents map[*relation][]foreignKey
	// sure is set where the entry is written in force. That takes a shared table, or one way to one.
	sure map[*relation]bool
}

// Propose writes a file to start from. It needs no Rowgate schema, and changes nothing.
func Propose(ctx context.Context, conn *pgx.Conn) (string, error) {
	tx, err := conn.BeginTx(ctx, pgx.TxOptions{BeginQuery: `begin isolation level repeatable read read only; set local search_path = pg_catalog`})
	if err != nil {
		return "", err
	}
	defer operator.RollBack(ctx, tx)
	all, err := readCatalog(ctx, tx)
	if err != nil {
		return "", operator.Explain(ctx, err)
	}

	p := &proposal{all: all, parents: map[*relation][]foreignKey{}, sure: map[*relation]bool{}}
	p.tables = all.where(func(r *relation) bool { return r.isTable() && r.Root == "" && !r.IsExtensions && !r.Inherits })
	var text strings.Builder
	text.WriteString(proposalHead)
	for _, r := range p.arrange() {
		text.WriteString("\n" + p.entry(r))
	}
	for _, r := range p.tables.where(func(r *relation) bool { _, placed := p.parents[r]; return !placed }) {
		text.WriteString("\n" + p.unplaced(r))
	}
	if len(p.tables) == 0 {
		text.WriteString("  # This database has no table of its own yet.\n")
	}
	return text.String(), nil
}

func isPeople(r *relation) bool { return r != nil && peopleTables.MatchString(r.Name) }

// owner guesses at an expression for `owner`, or returns "".
func (p *proposal) owner(r *relation) string {
	keys := slices.DeleteFunc(slices.Clone(r.ForeignKeys), func(k foreignKey) bool { return len(k.Columns) > 1 || !isPeople(p.all.byOID(k.Target)) })
	named := slices.IndexFunc(r.Columns, func(c *column) bool { return ownerColumns.MatchString(c.Name) })
	if named >= 0 {
		keys = slices.DeleteFunc(keys, func(k foreignKey) bool { return k.Columns[0] != r.Columns[named].Number })
	}
	switch {
	case len(keys) > 0:
		people, own := p.all.byOID(keys[0].Target), r.numbered(keys[0].Columns)[0]
		for _, c := range people.Columns {
			if nameColumns.MatchString(c.Name) {
				return fmt.Sprintf("(select %s from %s who where who.%s = %s.%s)", c.SQL, people.SQL, people.numbered(keys[0].TargetColumns)[0].SQL, r.Bare, own.SQL)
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
func (p *proposal) ways(r *relation) []foreignKey {
	keys := slices.DeleteFunc(slices.Clone(r.ForeignKeys), func(k foreignKey) bool {
		return k.Target == r.OID || isPeople(p.all.byOID(k.Target)) || r.isOptional(k) && p.owner(r) != ""
	})
	optional := slices.DeleteFunc(slices.Clone(keys), func(k foreignKey) bool { return !r.isOptional(k) })
	return append(slices.DeleteFunc(keys, r.isOptional), optional...)
}

func (r *relation) isOptional(key foreignKey) bool {
	return slices.ContainsFunc(r.numbered(key.Columns), func(c *column) bool { return !c.NotNull })
}

// leadsToOwner reports whether a table's rows seem to have owners, or to be part of rows that have.
func (p *proposal) leadsToOwner(r *relation, seen map[*relation]bool) bool {
	if r == nil || seen[r] || !slices.Contains(p.tables, r) || isPeople(r) {
		return false
	}
	seen[r] = true
	return p.owner(r) != "" && r.primaryKey() != nil ||
		slices.ContainsFunc(p.ways(r), func(k foreignKey) bool { return p.leadsToOwner(p.all.byOID(k.Target), seen) })
}

// arrange returns the tables that are shared or follow, each after its parent.
func (p *proposal) arrange() (order []*relation) {
	ways := map[*relation][]foreignKey{}
	for _, r := range p.tables.where(func(r *relation) bool { return p.leadsToOwner(r, map[*relation]bool{}) }) {
		ways[r] = slices.DeleteFunc(p.ways(r), func(k foreignKey) bool {
			return !p.leadsToOwner(p.all.byOID(k.Target), map[*relation]bool{r: true})
		})
		if len(ways[r]) > 0 && !r.isOptional(ways[r][0]) {
			ways[r] = slices.DeleteFunc(ways[r], r.isOptional)
		}
	}
	var place func(r *relation, sure bool)
	place = func(r *relation, sure bool) {
		order, p.parents[r], p.sure[r] = append(order, r), ways[r], sure
		for _, child := range p.tables {
			if _, placed := p.parents[child]; !placed && len(ways[child]) > 0 && ways[child][0].Target == r.OID {
				place(child, sure && len(ways[child]) == 1 && !child.isOptional(ways[child][0]))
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

func yamlColumns(columns []*column, always bool) string {
	var list terms
	for _, c := range columns {
		list = append(list, yamlText(c.Name))
	}
	if len(list) == 1 && !always {
		return list[0]
	}
	return "[" + list.String() + "]"
}

// block indents an entry. One that is not in force is a comment, and its own comments stay so when it is uncommented.
func block(r *relation, inForce bool, note string, lines ...string) string {
	var text string
	if note != "" {
		text = "  # DECIDE: " + strings.Join(strings.Fields(note), " ") + "\n"
	}
	margin := "  "
	if !inForce {
		margin = "  # "
	}
	text += margin + yamlText(r.SQL) + ":\n"
	if hidden := r.columnsWhere(func(c *column) bool { return secrets.MatchString(c.Name) && !r.isInAKey(c) }); len(hidden) > 0 {
		lines = append(lines, "hide: "+yamlColumns(hidden, true))
	}
	for _, line := range lines {
		text += margin + "  " + line + "\n"
	}
	return text
}

func (r *relation) columnsWhere(wanted func(*column) bool) []*column {
	return slices.DeleteFunc(slices.Clone(r.Columns), func(c *column) bool { return !wanted(c) })
}

func (r *relation) isInAKey(c *column) bool {
	key := r.primaryKey()
	return key != nil && slices.Contains(key.Columns, c.Number) ||
		slices.ContainsFunc(r.ForeignKeys, func(k foreignKey) bool { return slices.Contains(k.Columns, c.Number) })
}

func (p *proposal) entry(r *relation) string {
	var note string
	var lines []string
	if keys := p.parents[r]; len(keys) > 0 {
		lines = []string{"access: follows", "parent: " + yamlColumns(r.numbered(keys[0].Columns), false)}
		switch {
		case len(keys) > 1:
			var others []string
			for _, key := range keys {
				others = append(others, listOf(r.numbered(key.Columns))+" ("+p.all.byOID(key.Target).SQL+")")
			}
			note = "which is its parent: " + strings.Join(others, " or ") + "?"
		case r.isOptional(keys[0]):
			note = "no caller would see a row whose parent is null. If there are such rows, make it shared."
		case !p.sure[r]:
			note = "it follows " + p.all.byOID(keys[0].Target).SQL + ", once that is settled."
		}
	} else {
		lines = []string{"access: shared", "# DECIDE: who owns each row? This must give a token's sub. Until it is set, nobody does.", "# owner: " + yamlText(p.owner(r)),
			"# DECIDE: remove this to let anyone signed in add a row, which they then own.", "create: false"}
		for _, key := range r.ForeignKeys {
			if target := p.all.byOID(key.Target); target == r || p.sure[target] && len(p.parents[target]) == 0 {
				lines = append(lines, "# DECIDE: is a row inside the one that it refers to, and shared with all who have that?", "# parent: "+yamlColumns(r.numbered(key.Columns), false))
				break
			}
		}
	}
	if key := r.primaryKey(); key != nil {
		drawn := r.columnsWhere(func(c *column) bool {
			return slices.Contains(key.Columns, c.Number) && (len(c.Sequences) > 0 || c.Identity == "d") && !slices.ContainsFunc(c.Public, isWrite)
		})
		if len(drawn) > 0 {
			lines = append(lines, "readonly: "+yamlColumns(drawn, true))
		}
	}
	return block(r, p.sure[r], note, lines...)
}

func (p *proposal) unplaced(r *relation) string {
	note := "may everyone signed in read all of it? If its rows have owners, make it shared."
	if isPeople(r) {
		note = "this looks like people. As a lookup, everyone signed in would read all that is not hidden."
	}
	return block(r, false, note, "access: lookup")
}
