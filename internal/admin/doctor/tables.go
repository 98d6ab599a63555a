package doctor

import (
	"context"
	"slices"

	"rowgate/internal/protect/audit"
)

const protectAgain = "run `gateway protect` again, with the same file"

// checkTableRules finds the protected tables' policies, triggers, functions and views that are not as they were written.
func (e *examination) checkTableRules(ctx context.Context) error {
	if !e.current {
		return nil
	}
	damage, err := audit.FindDamage(ctx, e.tx)
	unsure := false
	for _, found := range damage {
		if found.IsSure {
			e.fault(found.Problem, protectAgain)
			e.tablesDamaged = true
		} else {
			unsure = true
		}
	}
	if unsure {
		e.warn("another version of Postgres wrote the protected tables' rules, so some could not be compared", protectAgain)
	}
	return err
}

// checkTables looks at what is around the protected tables, and reads the shared ones.
func (e *examination) checkTables(ctx context.Context) error {
	if !e.readsData {
		return nil
	}
	ways, err := audit.FindWaysAround(ctx, e.tx)
	if err != nil {
		return err
	}
	neglect, err := audit.FindNeglect(ctx, e.tx)
	problems := slices.Concat(ways, neglect)
	if err == nil && !e.tablesDamaged {
		var stale []audit.Warning
		stale, err = audit.FindStaleRows(ctx, e.tx)
		problems = append(problems, stale...)
	}
	for _, found := range problems {
		e.Findings = append(e.Findings, Finding{Warning: !found.IsFault, Problem: found.Problem, Mend: found.Cure})
	}
	return err
}
