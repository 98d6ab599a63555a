package main

import (
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"rowgate/internal/admin/migrate"
	"rowgate/internal/common/pgconfig"
	"rowgate/internal/protect/apply"
)

func newMigrateCommand() *cobra.Command {
	var databaseURL string
	var strategy migrate.Strategy
	command := &cobra.Command{
		Use:   "migrate",
		Short: "Bring the database's schema up to date",
		Long: `Bring the database's schema up to date.

The login must own the database and be able to create roles; it need not be a
superuser. Connect directly, not through a pooler in transaction mode.`,
		Example: `  gateway migrate --database-url postgres://owner:password@localhost/app
  gateway migrate --strategy table`,
		Args: noArguments,
		RunE: func(command *cobra.Command, _ []string) error {
			if err := warnOfEncoding(command, databaseURL); err != nil {
				return err
			}
			result, err := migrate.Up(command.Context(), databaseURL, strategy)
			if err != nil {
				return err
			}
			summary := fmt.Sprintf("The schema is at version %d, with the %s strategy. Migrations applied: %d.\n",
				result.Version, result.Strategy, result.Applied)
			if result.RulesRestored {
				summary += "The rules in the database were not as this gateway installs them, and were applied again.\n"
			}
			if _, err = fmt.Fprint(command.OutOrStdout(), summary); err != nil {
				return err
			}
			return refreshTables(command, databaseURL)
		},
	}
	databaseURLFlag(command, &databaseURL)
	strategyFlag(command, &strategy)
	return command
}

// refreshTables only warns of a failure: the schema has been migrated, and the tables keep the rules that they had.
func refreshTables(command *cobra.Command, databaseURL string) error {
	conn, err := pgconfig.Connect(command.Context(), databaseURL)
	if err != nil {
		return err
	}
	defer conn.Close(command.Context())
	tables, err := apply.Refresh(command.Context(), conn)
	if err != nil && command.Context().Err() == nil {
		command.PrintErrf("warning: the protected tables were not checked, so run `gateway protect` again: %s\n", failureLine(command, err))
		return nil
	} else if len(tables) > 0 {
		_, err = fmt.Fprintf(command.OutOrStdout(), "The rules of %s were written again.\n", strings.Join(tables, ", "))
	}
	return err
}

func warnOfEncoding(command *cobra.Command, databaseURL string) error {
	conn, err := pgconfig.Connect(command.Context(), databaseURL)
	if err != nil {
		return err
	}
	defer conn.Close(command.Context())
	if warning := pgconfig.EncodingWarning(conn.PgConn()); warning != "" {
		command.PrintErrln("warning:", warning)
	}
	return nil
}

func strategyFlag(command *cobra.Command, strategy *migrate.Strategy) {
	choiceFlag(command, strategy, "strategy", migrate.Strategies, "switch to this access strategy; left out, it stays as it is")
}
