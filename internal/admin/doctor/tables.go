package doctor

import (
	"context"

	"rowgate/internal/protect"
)

const protectAgain = "run `gateway protect` again, with the same file"

// checkTableRules finds the protected tables' policies, triggers, functions and views that are not as they were written.
func (e *examination) checkTableRules(ctx context.Context) error {
	if !e.current {
		return nil
	}
	damage, err := protect.FindDamage(ctx, e.tx)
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
	ways, err := protect.FindWaysAround(ctx, e.tx)
	if err != nil {
		return err
	}
	neglect, err := protect.FindNeglect(ctx, e.tx)
	for _, found := range append(ways, neglect...) {
		e.Findings = append(e.Findings, Finding{Warning: !found.IsFault, Problem: found.Problem, Mend: found.Cure})
	}
	if err != nil || e.tablesDamaged {
		return err
	}
	problems, err := protect.FindStaleRows(ctx, e.tx)
	for _, problem := range problems {
		e.fault(problem, protectAgain)
	}
	return err
}
