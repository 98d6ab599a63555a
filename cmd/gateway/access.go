package main

import (
	"errors"
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"rowgate/internal/admin/access"
	"rowgate/internal/admin/itemfile"
	"rowgate/internal/auth"
	"rowgate/internal/common/pgconfig"
)

func newAccessCommand() *cobra.Command {
	var databaseURL, subject string
	var asJSON bool
	command := &cobra.Command{
		Use:   "access ID | TABLE KEY...",
		Short: "Show who can reach an item or a row, and by which path",
		Long: `Show who can reach an item or a protected row, and by which path: each share in
force on it and on its ancestors, and the members of each group. A row that follows
another has the access of the shared row above it. It changes nothing. The login
must own the schema.`,
		Example: `  gateway access cf9488f2-70e3-4f98-9851-a4a35f1f954b
  gateway access cf9488f2-70e3-4f98-9851-a4a35f1f954b --sub bob --json
  gateway access public.project 7`,
		Args: func(command *cobra.Command, args []string) error {
			if len(args) == 0 {
				return usageError(command, "access takes one item's id, or a table and a row's key")
			}
			return nil
		},
		RunE: func(command *cobra.Command, args []string) error {
			item, ok := auth.ParseID(strings.TrimSpace(args[0]))
			if ok && len(args) > 1 {
				return usageError(command, "access takes one item's id, or a table and a row's key")
			} else if !ok && len(args) == 1 {
				return fmt.Errorf("%s is not an item's id: give a UUID, or a table and a row's key", itemfile.Excerpt(args[0]))
			}
			if _, err := itemfile.ParseName(subject); err != nil && command.Flags().Changed("sub") {
				return errors.New("--sub must be a user's subject or id")
			}
			conn, err := pgconfig.Connect(command.Context(), databaseURL)
			if err != nil {
				return err
			}
			defer conn.Close(command.Context())
			if len(args) > 1 {
				if item, err = access.FindRow(command.Context(), conn, args[0], args[1:]); err != nil {
					return err
				}
			}
			report, err := access.Find(command.Context(), conn, item, subject)
			switch {
			case err != nil:
				return err
			case asJSON:
				return report.WriteJSON(command.OutOrStdout())
			default:
				return report.WriteTree(command.OutOrStdout())
			}
		},
	}
	databaseOrDevFlag(command, &databaseURL)
	command.Flags().StringVar(&subject, "sub", "", "`subject` or id of the one user whose paths to show")
	command.Flags().BoolVar(&asJSON, "json", false, "print JSON instead of a tree")
	return command
}
