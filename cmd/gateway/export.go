package main

import (
	"strings"

	"github.com/spf13/cobra"

	"rowgate/internal/admin/transfer"
	"rowgate/internal/common/pgconfig"
)

func newExportCommand() *cobra.Command {
	var databaseURL string
	command := &cobra.Command{
		Use:   "export",
		Short: "Write everything to standard output, as JSON Lines",
		Long: `Write everything to standard output, as JSON Lines: one snapshot of users,
groups, items, shares, invitations, links and history, which ` + "`gateway import`" + `
loads into an empty database. The login must own the schema. Requests go on
meanwhile. Protected tables and their shares are left to pg_dump.`,
		Example: `  gateway export > backup.jsonl
  gateway export | gzip > backup.jsonl.gz`,
		Args: noArguments,
		RunE: func(command *cobra.Command, _ []string) error {
			conn, err := pgconfig.Connect(command.Context(), databaseURL)
			if err != nil {
				return err
			}
			defer conn.Close(command.Context())
			if err := transfer.Export(command.Context(), conn, command.OutOrStdout()); err != nil {
				return err
			}
			tables, err := transfer.LeftOut(command.Context(), conn)
			if len(tables) > 0 {
				command.PrintErrf("note: the export leaves protected rows, and their shares and history, to pg_dump: %s\n", strings.Join(tables, ", "))
			}
			return err
		},
	}
	databaseOrDevFlag(command, &databaseURL)
	return command
}
