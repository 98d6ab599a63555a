package tables

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/jackc/pgerrcode"

	"rowgate/internal/common/fault"
	"rowgate/internal/common/sqlstate"
	"rowgate/internal/db"
	"rowgate/internal/tables/api"
)

// Postgres's messages are never passed on: they can quote other rows.

var errTableChanged = fault.New(fault.Internal, "a table has changed since it was protected: an operator must run `gateway protect` again")

// A column, table, operator or type is not what it was; a column has become generated; a key is gone.
var signsOfChange = []string{
	pgerrcode.UndefinedColumn, pgerrcode.UndefinedTable, pgerrcode.UndefinedFunction, pgerrcode.DatatypeMismatch, pgerrcode.CannotCoerce,
	pgerrcode.InvalidSchemaName, pgerrcode.GeneratedAlways, pgerrcode.InvalidColumnReference,
}

// explain words what can befall any statement, and leaves the rest to further.
func (r *request) explain(refusal *db.RefusalError, queries []query, further func(*db.RefusalError) error) error {
	isBadValue := sqlstate.InClass(refusal.State, pgerrcode.DataException, pgerrcode.IntegrityConstraintViolation) || refusal.State == pgerrcode.SyntaxError
	switch {
	case refusal.Parameter > 0 && refusal.Query >= 0 && isBadValue:
		if sources := queries[refusal.Query].sources; refusal.Parameter <= len(sources) {
			return fault.New(fault.BadUserInput, "%s has a value that its column's type does not allow", sources[refusal.Parameter-1]).Because(refusal)
		}
	case slices.Contains(signsOfChange, refusal.State) && !refusal.InTrigger:
		return errTableChanged.Because(refusal)
	case refusal.State == pgerrcode.InsufficientPrivilege && !refusal.IsDenial && refusal.Query >= 0:
		return fmt.Errorf("a request lacks a privilege on behalf of %s. If one of its triggers uses a table that is not listed, run "+
			"ALTER FUNCTION ... SECURITY DEFINER on the trigger's function; otherwise run `gateway protect` again: %w", r.table.SQL, refusal)
	case sqlstate.InClass(refusal.State, pgerrcode.ProgramLimitExceeded):
		return fault.New(fault.LimitExceeded, "a value, or the answer, is too large for Postgres").Because(refusal)
	case sqlstate.InClass(refusal.State, pgerrcode.DataException) && !refusal.InTrigger:
		return fault.New(fault.BadUserInput, "a value is out of range, or does not fit its column").Because(refusal)
	case further != nil:
		return further(refusal)
	}
	return nil
}

// action is a kind of write, as its errors word it.
type action string

const (
	creating action = "creating"
	editing  action = "editing"
	deleting action = "deleting"
)

// write is what a refused statement was doing.
type write struct {
	*table
	doing action
	// path is the argument that holds its values, and sets says which columns it gives one.
	path string
	sets func(*api.Column) bool
}

func (w write) forbidden() *fault.Error {
	needs := "WRITE permission on its parent"
	if w.doing == editing {
		needs = "WRITE permission"
	} else if w.doing == deleting && w.IsShared {
		needs = "OWNER permission, or WRITE on its parent"
	}
	return fault.New(fault.Forbidden, "%s this %s needs %s", w.doing, w.names.One, needs)
}

// arguments names those that hold some columns.
func (w write) arguments(columns []string) string {
	var names []string
	for _, name := range columns {
		if c := w.Column(name); c != nil {
			names = append(names, strings.TrimPrefix(w.path+"."+c.Field.Text, "."))
		}
	}
	return strings.Join(names, " and ")
}

func (r *request) explainWrite(refusal *db.RefusalError, w write) error {
	refuse := func(code fault.Code, format string, args ...any) error {
		return fault.New(code, format, args...).Because(refusal)
	}
	columns, isOwn := w.Constraints[refusal.Constraint]
	referrer := slices.IndexFunc(w.relations, func(rel *relation) bool { return rel.IsMany && rel.Constraint == refusal.Constraint })
	if refusal.Query < 0 {
		// At the commit it is not known which row it was, nor even which write.
		if w.path = ""; !isOwn && (referrer < 0 || w.doing == creating) && refusal.State != pgerrcode.RaiseException {
			return nil
		}
	}
	subject := cmp.Or(w.arguments(columns), w.path, "the row")

	switch {
	case refusal.IsDenial && refusal.Rule != "":
		return refuse(fault.Forbidden, "%s", refusal.Rule)
	case refusal.IsDenial && w.doing == creating:
		return refuse(fault.Forbidden, "the database's policies do not allow this %s: it needs a parent that the caller may write, or a key that is not another's", w.names.One)
	case refusal.State == pgerrcode.RaiseException:
		return refuse(fault.BadUserInput, "one of the table's own triggers refused %s", subject)
	case refusal.InTrigger || !sqlstate.InClass(refusal.State, pgerrcode.IntegrityConstraintViolation):
		return nil
	case refusal.State == pgerrcode.NotNullViolation:
		return refuse(fault.BadUserInput, "%s needs a value that is not null", cmp.Or(w.arguments([]string{refusal.Column}), "a column that requests cannot write"))
	case refusal.State == pgerrcode.UniqueViolation || refusal.State == pgerrcode.ExclusionViolation:
		return refuse(fault.Conflict, "%s conflicts with another row, by the constraint %s", subject, refusal.Constraint)
	case refusal.State != pgerrcode.ForeignKeyViolation && refusal.State != pgerrcode.RestrictViolation:
		return refuse(fault.BadUserInput, "%s fails the check %s", subject, cmp.Or(refusal.Constraint, "of the table's partitions"))
	case w.doing == creating || isOwn && slices.ContainsFunc(w.named(columns), w.sets):
		return refuse(fault.BadUserInput, "%s must refer to a row that the caller can see", subject)
	}
	referring := "other rows"
	if referrer >= 0 {
		referring = "its " + w.relations[referrer].Field.Text
	}
	return refuse(fault.Conflict, "%s still refer to this %s: delete or change them first", referring, w.names.One)
}
