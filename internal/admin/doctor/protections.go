package doctor

import (
	"context"
	_ "embed"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/jackc/pgx/v5"

	"rowgate/internal/admin/migrate"
)

//go:embed catalog.sql
var catalogSQL string

// expectedText is what the migrations leave behind, one protection a line: the
// strategies that have it, its kind, object, name and definition. `make protections` rewrites it.
//
//go:embed protections.tsv
var expectedText string

// The kinds that catalog.sql reports.
const (
	policy            = "policy"
	restrictivePolicy = "restrictive policy"
	trigger           = "trigger"
	disabledTrigger   = "disabled trigger"
	privilege         = "privilege"
)

// newestKnownPostgres is the last version known to print definitions as protections.tsv has them.
const newestKnownPostgres = 18

type protectionKey struct{ Kind, Object, Name string }

func (k protectionKey) String() string {
	return fmt.Sprintf("the %s %q on %s", k.Kind, k.Name, k.Object)
}

// protection is one policy, trigger, privilege or setting.
type protection struct {
	protectionKey
	Definition string
	// Reach is "requests" for a privilege that a request can use.
	Reach  string
	Remove string
}

func expected(strategy migrate.Strategy) []protection {
	var protections []protection
	for line := range strings.Lines(expectedText) {
		if cells := strings.Split(strings.TrimSpace(line), "\t"); strings.Contains(cells[0], string(strategy)) {
			protections = append(protections, protection{protectionKey: protectionKey{cells[1], cells[2], cells[3]}, Definition: cells[4]})
		}
	}
	return protections
}

func (e *examination) readProtections(ctx context.Context) ([]protection, error) {
	rows, _ := e.tx.Query(ctx, catalogSQL)
	return pgx.CollectRows(rows, pgx.RowToStructByPos[protection])
}

// Postgres versions differ in layout, and in which columns they qualify.
var layout = regexp.MustCompile(`\s+|\b(?:g|h|i|stored|administered_groups)\.`)

func sameDefinition(a, b string) bool {
	return a == b || layout.ReplaceAllString(a, "") == layout.ReplaceAllString(b, "")
}

// checkProtections compares the catalog with what the migrations leave behind.
func (e *examination) checkProtections(ctx context.Context) error {
	if !e.current {
		return nil
	}
	var postgres int
	if err := e.tx.QueryRow(ctx, `select current_setting('server_version_num')::int / 10000`).Scan(&postgres); err != nil {
		return err
	}
	found, err := e.readProtections(ctx)
	if err != nil {
		return err
	}
	unexplained := make(map[protectionKey]protection, len(found))
	for _, have := range found {
		unexplained[have.protectionKey] = have
	}

	// Objects that an operator added are the operator's business.
	ours := map[string]bool{"rowgate_private": true, "rowgate_rows": true}
	for _, want := range expected(e.Strategy) {
		ours[want.Object] = true
		have, present := unexplained[want.protectionKey]
		delete(unexplained, want.protectionKey)
		_, disabled := unexplained[protectionKey{disabledTrigger, want.Object, want.Name}]
		switch {
		case want.Kind == trigger && disabled:
			e.fault(want.String()+" is disabled", fmt.Sprintf("ALTER TABLE %s ENABLE TRIGGER %s;", want.Object, pgx.Identifier{want.Name}.Sanitize()))
		case !present:
			e.fault(want.String()+" is missing", want.Definition)
		case sameDefinition(have.Definition, want.Definition):
		case postgres > newestKnownPostgres && have.Remove != "":
			e.warn(want.String()+" reads differently on this newer Postgres", "upgrade the gateway")
		case !e.alreadyReported(want):
			e.fault(want.String()+" was changed", strings.TrimSpace(have.Remove+" "+want.Definition))
		}
	}
	for _, have := range found {
		if _, added := unexplained[have.protectionKey]; added && ours[have.Object] {
			e.judgeAddition(have)
		}
	}
	return nil
}

// alreadyReported avoids repeating what checkRoles said of a table without row security.
func (e *examination) alreadyReported(want protection) bool {
	return want.Name == "row security" && slices.ContainsFunc(e.Findings, func(f Finding) bool {
		return strings.HasSuffix(f.Problem, "switched off on "+want.Object)
	})
}

func (e *examination) judgeAddition(added protection) {
	switch {
	case added.Kind == restrictivePolicy:
		e.OperatorPolicies = append(e.OperatorPolicies, added.Name+" on "+added.Object)
	case added.Kind == policy:
		e.fault(added.String()+" was added, and is permissive, so it widens access",
			added.Remove+" (a policy created AS RESTRICTIVE is fine)")
	case added.Kind == privilege && added.Reach == "requests":
		e.fault(added.String()+" is stray", added.Remove+e.columnGrantsUnder(added))
	case added.Kind == privilege:
		e.warn(added.String()+" is stray, though no request can use it", added.Remove)
	}
}

// columnGrantsUnder returns the grants on single columns that revoking a whole table's takes with it.
func (e *examination) columnGrantsUnder(stray protection) (grants string) {
	action, role, _ := strings.Cut(stray.Name, " for ")
	for _, want := range expected(e.Strategy) {
		if want.Object == stray.Object && strings.HasPrefix(want.Name, action+" (") && strings.HasSuffix(want.Name, " for "+role) {
			grants += " " + want.Definition
		}
	}
	return grants
}
