package compile

import (
	"fmt"
	"slices"
	"strings"
)

// Chain lists the tables above this one, each once, the parent's first. Since a table has one
// parent, the chain ends either at a table with none or in a cycle of shared tables.
func (t *Table) Chain() (chain []*Table) {
	for above := t; above.Parent != nil && !slices.Contains(chain, above.Parent.Target); above = above.Parent.Target {
		chain = append(chain, above.Parent.Target)
	}
	return chain
}

// IsRecursive reports whether the chain ends in a cycle, so that a row may be at any depth.
func (t *Table) IsRecursive() bool {
	chain := t.Chain()
	return len(chain) > 0 && chain[len(chain)-1].Parent != nil
}

func (t *Table) isInCycle() bool { return slices.Contains(t.Chain(), t) }

// ClosesCycle is true of one table in each cycle, whose rules walk round it.
func (t *Table) ClosesCycle() bool {
	return t.isInCycle() && !slices.ContainsFunc(t.Chain(), func(other *Table) bool { return other.ID < t.ID })
}

// depth orders tables so that each one's views come after those that they read.
func (t *Table) depth() (depth int) {
	for ; t.Parent != nil && !t.ClosesCycle(); t = t.Parent.Target {
		depth++
	}
	return depth
}

// stepUp finds a parent from the values of a link's columns.
type stepUp struct {
	*link
	Values terms
}

// stepFrom starts at the row that an earlier step left in the variable for its table.
func stepFrom(t *Table) stepUp {
	return stepUp{t.Parent, t.Parent.Columns.InView(fmt.Sprint("t", t.ID))}
}

// StepsUp leads from a function's arguments to the top, or into the cycle.
func (t *Table) StepsUp() []stepUp {
	steps := []stepUp{{t.Parent, t.Parent.Columns.Arguments()}}
	for above := t.Parent.Target; above.Parent != nil && !above.isInCycle(); above = above.Parent.Target {
		steps = append(steps, stepFrom(above))
	}
	return steps
}

// StepsRound goes on from there, once round the cycle.
func (t *Table) StepsRound() (steps []stepUp) {
	for _, above := range t.Chain() {
		if above.isInCycle() {
			steps = append(steps, stepFrom(above))
		}
	}
	return steps
}

// climb joins a row, r0, to the one above it in another table of the chain, whose key it gives.
type climb struct {
	Table *Table
	From  string
	Key   terms
}

func (t *Table) climbs() (climbs []climb) {
	from, below := t.Prefix()+" r0", t
	for i, above := range t.Chain() {
		values, alias := below.Parent.Columns.InView(fmt.Sprint("r", i)), fmt.Sprint("r", i+1)
		joined := fmt.Sprintf("%s join %s %s on %s", from, above.Prefix(), alias, below.Parent.Equal(below.Parent.Referenced.InView(alias), values))
		if l := below.Parent; l.IsDirect() && slices.Equal(l.Columns.Definitions(""), l.Referenced.Definitions("")) {
			climbs = append(climbs, climb{above, from, values})
		} else {
			climbs = append(climbs, climb{above, joined, above.Key.InView(alias)})
		}
		from, below = joined, above
	}
	return climbs
}

// Lap climbs right round the cycle, and PartLaps to each of its other tables.
func (t *Table) Lap() climb        { return t.climbs()[len(t.Chain())-1] }
func (t *Table) PartLaps() []climb { return t.climbs()[:len(t.Chain())-1] }

// Union ends a walk round a cycle in the data, where it can. Otherwise the walk counts its laps.
func (t *Table) Union() string {
	if t.Key.CanHash() {
		return "union"
	}
	return "union all"
}

// LostRows is a query for the rows, in the table that closes a cycle and beneath it, that have no way to the top in 64 steps.
func (t *Table) LostRows() string {
	tables := []*Table{t}
	var edges []string
	for i := 0; i < len(tables); i++ {
		child, l := tables[i], tables[i].Parent
		tables = append(tables, slices.DeleteFunc(child.SharedChildren(), func(other *Table) bool { return other == t })...)
		edges = append(edges, fmt.Sprintf(`    select '%d' || row(%s)::text collate "C", case when %s is not null then '%d' || row(%s)::text collate "C" end,
      %s || row(%[2]s)::text collate "C"
    from %[7]s child left join %s parent on %s`, child.ID, child.Key.Named("child"), l.Target.Key.Named("parent")[0], l.Target.ID, l.Target.Key.Named("parent"),
			Literal(child.SQL+" "), child.SQL, l.Target.SQL, l.Equal(l.Referenced.Named("parent"), l.Columns.Named("child"))))
	}
	return fmt.Sprintf(`  with recursive edge (id, parent, label) as (
%s
  ), placed (id, label, depth) as (
    select id, label, 1 from edge where parent is null
    union all
    select edge.id, edge.label, depth + 1 from placed join edge on edge.parent = placed.id where depth < 64)
  select label from (select id, label from edge except select id, label from placed) lost`,
		strings.Join(edges, "\n    union all\n"))
}
