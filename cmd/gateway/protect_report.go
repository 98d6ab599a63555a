package main

import (
	"fmt"
	"io"
	"strings"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"rowgate/internal/protect/apply"
)

func printDryRun(command *cobra.Command, report apply.Report) error {
	_, err := io.WriteString(command.OutOrStdout(), report.SQL)
	switch {
	case report.SQL == "":
		command.PrintErrln("There is nothing to change.")
	case len(report.Locks) == 0:
		command.PrintErrln("Nothing changed. A real run would lock no table.")
	default:
		command.PrintErrf("Nothing changed. A real run would lock in ACCESS EXCLUSIVE mode: %s\n", strings.Join(report.Locks, ", "))
	}
	return err
}

func printProtected(out io.Writer, report apply.Report) error {
	if len(report.Tables) == 0 {
		_, err := io.WriteString(out, "The file lists no table, so nothing changed.\n")
		return err
	}
	var text, notes strings.Builder
	grid := tabwriter.NewWriter(&text, 0, 0, 2, ' ', 0)
	fmt.Fprintln(grid, "table\trule\trows\towners")
	for _, table := range report.Tables {
		owners := "-"
		if table.IsShared {
			owners = fmt.Sprint(table.Owners)
		}
		fmt.Fprintf(grid, "%s\t%s\t%d\t%s\n", table.Table, table.Rule, table.Rows, owners)
		if table.Ownerless > 0 {
			fmt.Fprintf(&notes, "%s: %d row(s) have no owner, so only those they are shared with see them.\n", table.Table, table.Ownerless)
		}
		for _, note := range []string{table.Note, table.Passed} {
			if note != "" {
				fmt.Fprintf(&notes, "%s: %s.\n", table.Table, note)
			}
		}
	}
	_ = grid.Flush() // It writes to memory.
	outcome := fmt.Sprintf("%d table(s) are protected.\n", len(report.Tables))
	if report.SQL == "" {
		outcome = fmt.Sprintf("%d table(s) were protected already. Nothing changed.\n", len(report.Tables))
	}
	_, err := io.WriteString(out, text.String()+notes.String()+outcome)
	return err
}
