// Gateway is Rowgate's one binary: it serves the GraphQL API and manages its database.
package main

import (
	"cmp"
	"context"
	"fmt"
	"os"
	"os/signal"
	"syscall"

	"github.com/spf13/cobra"
)

func main() {
	ctx, restoreSignals := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	// The first signal asks for an orderly end; a second one ends the process at once.
	context.AfterFunc(ctx, restoreSignals)

	if command, err := newRootCommand().ExecuteContextC(ctx); err != nil {
		fmt.Fprintln(os.Stderr, "gateway:", failureLine(command, err))
		os.Exit(1)
	}
}

func newRootCommand() *cobra.Command {
	root := &cobra.Command{
		Use:   "gateway",
		Short: "Rowgate: a GraphQL gateway over a Postgres that enforces access itself",
		Long: `Rowgate: a GraphQL gateway over a Postgres that enforces access itself.

Every flag is also an environment variable: --jwt-secret is GATEWAY_JWT_SECRET.`,
		Example: `  gateway dev
  gateway serve --help`,
		Args:                       knownCommand,
		RunE:                       func(command *cobra.Command, _ []string) error { return command.Help() },
		PersistentPreRunE:          func(command *cobra.Command, _ []string) error { return applyEnvironment(command.Flags()) },
		Version:                    versionLine(),
		SilenceErrors:              true,
		SilenceUsage:               true,
		SuggestionsMinimumDistance: 2,
	}
	root.AddCommand(
		newAccessCommand(),
		newDevCommand(),
		newDoctorCommand(),
		newEraseUserCommand(),
		newExportCommand(),
		newImportCommand(),
		newMigrateCommand(),
		newProtectCommand(),
		newSchemaCommand(),
		newSeedCommand(),
		newServeCommand(),
		newTokenCommand(),
		newUnprotectCommand(),
		newVersionCommand(),
	)
	root.SetFlagErrorFunc(explainFlagError)
	root.SetVersionTemplate("{{.Version}}\n")
	root.SetHelpCommand(newHelpCommand())
	addCompletion(root)
	return root
}

// newHelpCommand differs from cobra's own in that it fails for an unknown command.
func newHelpCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "help [command]",
		Short: "Help about any command",
		RunE: func(help *cobra.Command, args []string) error {
			command, rest, err := help.Root().Find(args)
			if err != nil || len(rest) > 0 {
				return cmp.Or(err, knownCommand(command, rest))
			}
			command.InitDefaultHelpFlag()
			command.InitDefaultVersionFlag()
			return command.Help()
		},
	}
}

func addCompletion(root *cobra.Command) {
	root.InitDefaultCompletionCmd()
	for _, command := range root.Commands() {
		command.Flags().SortFlags = false
		if command.Name() == "completion" {
			command.Example = `  source <(gateway completion bash)
  gateway completion zsh > "${fpath[1]}/_gateway"`
		}
	}
}
