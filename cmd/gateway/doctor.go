package main

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"log/slog"
	"strings"

	"github.com/spf13/cobra"

	"rowgate/internal/admin/doctor"
)

func newDoctorCommand() *cobra.Command {
	var databaseURL string
	command := &cobra.Command{
		Use:   "doctor",
		Short: "Check that the database is protected",
		Long: `Check that the database is protected, and say how to mend what is not.

It changes nothing. It reads every item, so connect as the login that migrates.
Warnings alone do not make it fail.`,
		Example: `  gateway doctor --database-url postgres://owner:password@localhost/app`,
		Args:    noArguments,
		RunE: func(command *cobra.Command, _ []string) error {
			report, err := doctor.Full(command.Context(), databaseURL)
			if printErr := printReport(command.OutOrStdout(), report); err != nil || printErr != nil {
				return cmp.Or(err, printErr)
			}
			if faults := report.Faults(); len(faults) > 0 {
				return fmt.Errorf("the database is not protected: mend the %d problem(s) listed, then run `gateway doctor` again", len(faults))
			}
			_, err = fmt.Fprintf(command.OutOrStdout(), "The database is protected, with the %s strategy.\n", report.Strategy)
			return err
		},
	}
	databaseOrDevFlag(command, &databaseURL)
	return command
}

func printReport(out io.Writer, report doctor.Report) error {
	var text strings.Builder
	for _, finding := range report.Findings {
		label := "problem"
		if finding.Warning {
			label = "warning"
		}
		fmt.Fprintf(&text, "%s: %s\n   mend: %s\n", label, finding.Problem, finding.Mend)
	}
	for _, policy := range report.OperatorPolicies {
		fmt.Fprintf(&text, "   note: every request also obeys the restrictive policy %s\n", policy)
	}
	_, err := io.WriteString(out, text.String())
	return err
}

// requireProtected makes the doctor's quick checks before anything is served.
func requireProtected(ctx context.Context, databaseURL string, log *slog.Logger) error {
	report, err := doctor.Quick(ctx, databaseURL)
	if err != nil {
		return err
	}
	if faults := report.Faults(); len(faults) > 0 {
		return fmt.Errorf("the database is not protected: %s; run `gateway doctor` to see how to mend it", faults[0].Problem)
	}
	for _, warning := range report.Findings {
		log.WarnContext(ctx, "the database deserves a look", "problem", warning.Problem, "mend", warning.Mend)
	}
	return nil
}
