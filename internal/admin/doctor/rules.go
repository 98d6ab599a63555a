package doctor

import (
	"context"

	"rowgate/internal/admin/migrate"
)

const restoreRules = "run `gateway migrate`, which puts every rule back"

// checkRules finds the functions and views that were replaced or dropped.
func (e *examination) checkRules(ctx context.Context) error {
	age, err := migrate.RulesAge(ctx, e.tx)
	if err != nil {
		return err
	}
	// The age is asked even of a newer version, since a function that can be replaced reports the version.
	if age != migrate.Current {
		if e.current && age == migrate.Older {
			e.fault("migrations are pending: the database's rules are older than this gateway's", "run `gateway migrate`")
		} else if e.current {
			e.warn("the database's rules are newer than this gateway's, so they were not checked", "upgrade the gateway")
		}
		e.current = false
		return nil
	}

	drifts, err := migrate.FindDrift(ctx, e.tx)
	unsure := false
	for _, drift := range drifts {
		switch {
		case drift.Missing:
			e.fault(drift.String()+" is missing", restoreRules)
			// What stood on it went too, and no statement can bring that back first.
			e.current = false
		case drift.Unsure:
			unsure = true
		default:
			e.fault(drift.String()+" was changed", restoreRules)
		}
	}
	if unsure {
		e.warn("another version of Postgres installed the rules, so some functions and views could not be compared", restoreRules)
	}
	return err
}
