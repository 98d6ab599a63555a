package compile

import (
	"crypto/sha256"
	"fmt"
	"slices"
	"strings"

	"rowgate/internal/protect/catalog"
)

// Step is some SQL, and the table that it is about, if any.
type Step struct {
	Table *Table
	SQL   string
	// Locks names a table that the step only locks against all other use.
	Locks string
}

// Steps is one transaction.
type Steps []Step

func (s *Steps) add(t *Table, sql string) {
	if strings.TrimSpace(sql) != "" {
		*s = append(*s, Step{Table: t, SQL: sql})
	}
}

func (s *Steps) lock(name string) {
	if !slices.Contains(s.Locks(), name) {
		*s = append(*s, Step{SQL: fmt.Sprintf("lock table %s in access exclusive mode;\n", name), Locks: name})
	}
}

// Locks lists the tables that nobody else can use until the transaction ends.
func (s Steps) Locks() (names []string) {
	for _, step := range s {
		if step.Locks != "" {
			names = append(names, step.Locks)
		}
	}
	return names
}

func (s Steps) String() string {
	if len(s) == 0 {
		return ""
	}
	var text strings.Builder
	text.WriteString("begin;\nset local search_path = pg_catalog, pg_temp;\n")
	var last *Table
	for _, step := range s {
		if text.WriteString("\n"); step.Table != nil && step.Table != last {
			text.WriteString("-- " + strings.Join(strings.Fields(step.Table.SQL), " ") + "\n")
		}
		text.WriteString(step.SQL)
		last = step.Table
	}
	return text.String() + "\ncommit;\n"
}

// part is a template of a table's rules. Every table's first comes before any table's second, and so on.
type part struct {
	template string
	isFor    func(*Table) bool
	// needsLock is set when it alters the table itself.
	needsLock bool
}

func hasArms(t *Table) bool { return len(t.arms()) > 0 }
func anyTable(*Table) bool  { return true }

var parts = []part{
	{"views.sql", hasArms, false},
	{"held.sql", hasArms, false},
	{"functions.sql", hasArms, false},
	{"lists.sql", hasArms, false},
	{"sync.sql", (*Table).IsShared, false},
	{"track.sql", hasArms, false},
	{"repair.sql", (*Table).IsShared, false},
	{"guard.sql", anyTable, true},
	{"policies.sql", anyTable, true},
	{"triggers.sql", hasArms, true},
}

// Checksum tells the table's rules from any others.
func (t *Table) Checksum() string {
	if t.checksum == "" {
		sum := sha256.New()
		for _, each := range parts {
			if each.isFor(t) {
				_, _ = fmt.Fprintln(sum, render(each.template, t))
			}
		}
		t.checksum = fmt.Sprintf("%x", sum.Sum(nil))
	}
	return t.checksum
}

// Outdated returns the tables whose rules must be written, with those whose rules stand on theirs.
func (p *Plan) Outdated(damaged []int) []*Table {
	found := slices.DeleteFunc(slices.Clone(p.Tables), func(t *Table) bool {
		return t.stored != nil && t.stored.Checksum == t.Checksum() && !t.hasBareMember() && !slices.Contains(damaged, t.ID)
	})
	for i := 0; i < len(found); i++ {
		for _, child := range found[i].Children {
			if !slices.Contains(found, child) {
				found = append(found, child)
			}
		}
	}
	slices.SortStableFunc(found, func(a, b *Table) int { return a.depth() - b.depth() })

	anyFills := slices.ContainsFunc(found, (*Table).Fills)
	for _, t := range found {
		t.IsClosed = anyFills && (t.Fills() || t.stored == nil || t.stored.Checksum == "")
	}
	return found
}

// hasBareMember finds a partition that has taken the name of one that had the rules.
func (t *Table) hasBareMember() bool {
	return slices.ContainsFunc(t.Members(), func(m member) bool {
		return !slices.ContainsFunc(m.Triggers, func(g catalog.Trigger) bool { return g.IsRowgates })
	})
}

// Install writes the tables' rules. It reads none of their rows, and locks each table as late as it can.
func (p *Plan) Install(outdated []*Table) (steps Steps) {
	if len(outdated) == 0 {
		return nil
	}
	for _, t := range outdated {
		if t.stored != nil && !t.stored.IsSetAside() {
			steps.lock(t.SQL)
		}
	}
	steps = append(steps, p.lockFormerStorage()...)
	for _, t := range outdated {
		if t.stored != nil {
			steps.add(t, render("remove.sql", t.ID))
		}
	}
	for _, t := range outdated {
		if steps.add(t, t.recordSQL()); t.IsShared() {
			steps.add(t, render("storage.sql", t))
		}
	}
	for _, each := range parts {
		for _, t := range outdated {
			if each.needsLock {
				steps.lock(t.SQL)
			}
		}
		for _, t := range outdated {
			if each.isFor(t) && (each.template != "triggers.sql" || !t.Fills()) {
				steps.add(t, render(each.template, t))
			}
		}
	}
	for _, t := range outdated {
		if t.IsClosed {
			steps.add(t, render("close", t))
		}
	}
	steps.add(nil, p.seal(outdated))
	return append(steps, p.retireFormerRules()...)
}

// Open ends the filling, and lets requests in.
func (p *Plan) Open() (steps Steps) {
	closed := slices.DeleteFunc(slices.Clone(p.Tables), func(t *Table) bool { return !t.IsClosed })
	for _, t := range closed {
		steps.lock(t.SQL)
	}
	for _, t := range closed {
		steps.add(t, render("open", t))
	}
	if len(closed) > 0 {
		steps.add(nil, p.seal(closed))
	}
	return steps
}

// Statement gives one of the statements that fill.sql defines.
func (t *Table) Statement(name string) string { return render(name, t) }

// The upgrade to schema 19 keeps what the earlier rules stored until the last of them is replaced.
func (d Database) lockFormerStorage() (steps Steps) {
	if d.HasFormerRules {
		steps.add(nil, "lock table rowgate.shared_rows, rowgate.grants in access exclusive mode;\n")
	}
	return steps
}

// SweepFormerStorage follows Install, and stops nobody.
func (d Database) SweepFormerStorage() (steps Steps) {
	if d.HasFormerRules {
		steps.add(nil, `delete from rowgate.ancestry where item_id in (select id from rowgate.shared_rows)
  and to_regproc('rowgate_private.retire_former_rules') is null;`)
	}
	return steps
}

func (d Database) retireFormerRules() (steps Steps) {
	if d.HasFormerRules {
		steps.add(nil, "call rowgate_private.retire_former_rules();\n")
	}
	return steps
}
