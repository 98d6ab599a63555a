package main

import (
	"bufio"

	"github.com/spf13/cobra"
	"github.com/vektah/gqlparser/v2/formatter"

	"rowgate/graph"
	"rowgate/internal/db"
	"rowgate/internal/tables"
)

func newSchemaCommand() *cobra.Command {
	var databaseURL string
	command := &cobra.Command{
		Use:   "schema",
		Short: "Print the GraphQL schema, with your protected tables",
		Long: `Print the GraphQL schema that a gateway would serve from this database, with the
types of your protected tables, for a code generator. A serving login is enough.`,
		Example: `  gateway schema > schema.graphql`,
		Args:    noArguments,
		RunE: func(command *cobra.Command, _ []string) error {
			store, err := db.Open(command.Context(), db.Config{URL: databaseURL, PoolSize: 1})
			if err != nil {
				return err
			}
			defer store.Close()
			schema, _, err := tables.Load(command.Context(), store, graph.BuiltIn{})
			if err != nil {
				return err
			}
			out := bufio.NewWriter(command.OutOrStdout())
			formatter.NewFormatter(out, formatter.WithIndent("  ")).FormatSchema(schema.Schema())
			return out.Flush()
		},
	}
	databaseOrDevFlag(command, &databaseURL)
	return command
}
