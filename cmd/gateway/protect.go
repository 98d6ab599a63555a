package main

import (
	"errors"
	"fmt"
	"io"
	"os"
	"strings"

	"github.com/jackc/pgx/v5"
	"github.com/spf13/cobra"

	"rowgate/internal/common/pgconfig"
	"rowgate/internal/protect/apply"
	"rowgate/internal/protect/propose"
	"rowgate/internal/protect/tablefile"
)

type protectOptions struct {
	databaseURL       string
	propose, describe bool
	apply.Options
}

func newProtectCommand() *cobra.Command {
	var options protectOptions
	command := &cobra.Command{
		Use:   "protect FILE",
		Short: "Give your own tables sharing, as a YAML file describes them",
		Long: `Give your own tables sharing, as a YAML file describes them.

It adds no column, changes no row, and locks a table only for a moment. Run it
again after any change to the file or the tables, or to finish a run that was cut
off. The login needs the rights of the tables' owner and of the login that migrates.`,
		Example: `  gateway protect --init > rowgate.yaml
  gateway protect rowgate.yaml --dry-run
  gateway protect rowgate.yaml`,
		Args: cobra.ArbitraryArgs,
		RunE: options.run,
	}
	databaseOrDevFlag(command, &options.databaseURL)
	requireDatabase := command.PreRunE
	command.PreRunE = func(command *cobra.Command, args []string) error {
		switch prints := options.propose || options.describe; {
		case prints && len(args) > 0:
			return usageError(command, "--init and --json-schema print a file, and take none")
		case !prints && len(args) != 1:
			return usageError(command, "protect takes one file; `gateway protect --init > rowgate.yaml` writes one to start from")
		case options.describe:
			return nil
		}
		return requireDatabase(command, args)
	}
	command.Flags().BoolVar(&options.propose, "init", false, "print a proposal for the file, from the foreign keys")
	command.Flags().BoolVar(&options.DryRun, "dry-run", false, "print the SQL and the warnings, and change nothing")
	command.Flags().BoolVar(&options.describe, "json-schema", false, "print the file's JSON Schema, for an editor")
	lockTimeoutFlag(command, &options.Options)
	return command
}

func lockTimeoutFlag(command *cobra.Command, options *apply.Options) {
	command.Flags().DurationVar(&options.LockTimeout, "lock-timeout", apply.DefaultLockTimeout, "how long to wait for a busy table before giving up")
	options.Locking = func(tables []string) {
		command.PrintErrf("Locking in ACCESS EXCLUSIVE mode while their rules are written, so that others' reads and writes wait a moment: %s\n", strings.Join(tables, ", "))
	}
}

func (o *protectOptions) run(command *cobra.Command, args []string) (err error) {
	if o.describe {
		_, err = io.WriteString(command.OutOrStdout(), tablefile.JSONSchema)
		return err
	}
	var entries []tablefile.Entry
	if !o.propose {
		if entries, err = readTableFile(command, args[0]); err != nil {
			return err
		}
	}
	conn, err := pgconfig.Connect(command.Context(), o.databaseURL)
	if err != nil {
		return err
	}
	defer conn.Close(command.Context())
	if !o.propose {
		return protectTables(command, conn, args[0], entries, o.Options)
	}
	proposal, err := propose.File(command.Context(), conn)
	if err == nil {
		_, err = io.WriteString(command.OutOrStdout(), proposal)
	}
	return err
}

func readTableFile(command *cobra.Command, path string) ([]tablefile.Entry, error) {
	source := command.InOrStdin()
	if path != "-" {
		file, err := os.Open(path)
		if err != nil {
			return nil, fmt.Errorf("%w; `gateway protect --init` prints a file to start from", err)
		}
		defer file.Close()
		source = file
	}
	entries, err := tablefile.Read(source)
	if _, placed := errors.AsType[*tablefile.MistakeError](err); err != nil && !placed {
		return nil, fmt.Errorf("cannot read %s: %w", path, err)
	}
	return entries, inFile(path, err)
}

// inFile words a mistake's place as editors and terminals expect it.
func inFile(path string, err error) error {
	if mistake, ok := errors.AsType[*tablefile.MistakeError](err); ok && mistake.Line > 0 {
		return fmt.Errorf("%s:%d:%d: %s", path, mistake.Line, mistake.Column, mistake.Problem)
	}
	return err
}

func protectTables(command *cobra.Command, conn *pgx.Conn, path string, entries []tablefile.Entry, options apply.Options) error {
	var (
		bar     *progressBar
		counted int64
	)
	options.Progress = func(table string, done, total int64) {
		if done == 0 {
			bar.Close()
			bar, counted = newCountBar(command.ErrOrStderr(), table, total), 0
		}
		bar.Add(done - counted)
		counted = done
	}
	report, err := apply.File(command.Context(), conn, entries, options)
	bar.Close()
	if err != nil {
		return inFile(path, err)
	}
	for _, warning := range report.Warnings {
		command.PrintErrf("warning: %s\n   cure: %s\n", warning.Problem, warning.Cure)
	}
	if options.DryRun {
		return printDryRun(command, report)
	}
	return printProtected(command.OutOrStdout(), report)
}
