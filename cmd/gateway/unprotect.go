package main

import (
	"fmt"
	"io"
	"strings"

	"github.com/spf13/cobra"

	"rowgate/internal/common/pgconfig"
	"rowgate/internal/protect/apply"
)

func newUnprotectCommand() *cobra.Command {
	var (
		databaseURL           string
		confirmed, keepShares bool
		options               apply.Options
	)
	command := &cobra.Command{
		Use:   "unprotect TABLE...",
		Short: "Leave tables as they were before `protect`, and end their shares",
		Long: `Leave tables as they were before ` + "`protect`" + `, and end their shares, links and
history. Without --yes it counts what would go, and changes nothing.`,
		Example: `  gateway unprotect public.label
  gateway unprotect public.project public.task --yes`,
		Args: func(command *cobra.Command, args []string) error {
			if len(args) == 0 {
				return usageError(command, "unprotect takes the names of tables")
			}
			return nil
		},
		RunE: func(command *cobra.Command, tables []string) error {
			conn, err := pgconfig.Connect(command.Context(), databaseURL)
			if err != nil {
				return err
			}
			defer conn.Close(command.Context())
			options.DryRun = !confirmed
			removals, err := apply.Remove(command.Context(), conn, tables, keepShares, options)
			if err != nil {
				return err
			}
			return printRemovals(command.OutOrStdout(), removals, confirmed, keepShares)
		},
	}
	databaseURLFlag(command, &databaseURL)
	command.Flags().BoolVar(&confirmed, "yes", false, "do it")
	command.Flags().BoolVar(&keepShares, "keep-shares", false, "keep the shares for the next protect, while you alter a key")
	lockTimeoutFlag(command, &options)
	return command
}

func printRemovals(out io.Writer, removals []apply.Removal, done, keepShares bool) error {
	fate, outcome := "would go", "Nothing changed: add --yes to go ahead."
	switch {
	case done && keepShares:
		fate, outcome = "are kept", "Unprotected. Run `gateway protect` again before the application reuses a key."
	case done:
		fate, outcome = "are gone", "Unprotected. Take these tables out of the file, or the next `gateway protect` protects them again."
	case keepShares:
		fate = "would be kept"
	}
	var text strings.Builder
	for _, removal := range removals {
		fmt.Fprintf(&text, "%s: %d share(s) and %d link(s) %s.\n", removal.Table, removal.Shares, removal.Links, fate)
	}
	_, err := io.WriteString(out, text.String()+outcome+"\n")
	return err
}
