package main

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"strings"
	"time"
	_ "time/tzdata" // --time-zone must work where no zones are installed
	"unicode/utf8"

	"github.com/spf13/cobra"

	"rowgate/internal/admin/itemfile"
	"rowgate/internal/admin/transfer"
	"rowgate/internal/common/pgconfig"
)

type importFlags struct {
	databaseURL, owner, delimiter, nameSeparator, zone string
	columns                                            []string
	options                                            transfer.ImportOptions
}

func newImportCommand() *cobra.Command {
	var given importFlags
	command := &cobra.Command{
		Use:   "import FILE",
		Short: "Load items from CSV or JSON Lines, or load an export",
		Long: `Load items from CSV or JSON Lines, or load an export, whole or not at all.
A FILE of - is standard input. The login must own the schema.

Columns or keys: value (required), kind, data, created_at, owner, readers,
writers, public, key, parent. A person is a token's sub; a group is group: and a
role or a group's id; commas separate several. A row goes inside the one whose
key is its parent. An export needs an empty database.`,
		Example: `  gateway import notes.csv --owner alice --dry-run
  gateway import tasks.csv --owner alice --column title=value --rest-as-data
  gateway import tree.csv --owner alice --column id=key --column parent_id=parent
  gateway import notes.csv --date-order dmy --time-zone Europe/Berlin
  gunzip -c backup.jsonl.gz | gateway import -`,
		Args: func(command *cobra.Command, args []string) error {
			if len(args) != 1 {
				return usageError(command, "import takes one file, or - for standard input")
			}
			return nil
		},
		RunE: func(command *cobra.Command, args []string) error {
			if err := given.parse(); err != nil {
				return err
			}
			imported, err := runImport(command, args[0], given)
			if err != nil {
				return err
			}
			for _, note := range append(imported.Notes, newcomerNotes(imported)...) {
				command.PrintErrln("note:", note)
			}
			_, err = fmt.Fprintln(command.OutOrStdout(), importSummary(imported, given.options.DryRun))
			return err
		},
	}
	flags, options := command.Flags(), &given.options
	databaseOrDevFlag(command, &given.databaseURL)
	flags.StringVar(&given.owner, "owner", "", "`subject`, or group: and a role, that owns the rows which name no owner and no parent")
	flags.BoolVar(&options.DryRun, "dry-run", false, "make every check, and change nothing")
	flags.StringVar(&options.Encoding, "encoding", "", "`name` of the file's encoding, such as windows-1251; left out, it is worked out")
	flags.StringVar(&given.delimiter, "delimiter", "", "`character` between CSV cells, or tab; left out, the header shows it")
	choiceFlag(command, &options.DateOrder, "date-order", itemfile.DateOrders, "order of day, month and year in dates such as 03/04/2026")
	choiceFlag(command, &options.DateNumbers, "date-numbers", itemfile.DateNumberKinds, "what a date that is a bare number counts")
	flags.StringVar(&given.zone, "time-zone", "", "`zone` of times that name none, such as Europe/Berlin; left out, UTC")
	flags.StringArrayVar(&given.columns, "column", nil, "`NAME=COLUMN` reads one of the file's columns as one of ours, as in title=value; may be repeated")
	flags.BoolVar(&options.RestAsData, "rest-as-data", false, "make unknown columns and keys into keys of data, instead of refusing the file")
	flags.BoolVar(&options.IgnoreUnknown, "ignore-unknown", false, "leave out unknown columns and keys, instead of refusing the file")
	flags.BoolVar(&options.AllowShortRows, "allow-short-rows", false, "read the cells that a CSV row lacks at its end as empty")
	choiceFlag(command, &options.Addresses, "addresses-as", itemfile.AddressUses, "what a name that is an email address stands for")
	flags.StringVar(&given.nameSeparator, "name-separator", "", "`character` between the names in a cell, or space, tab or newline; left out, a comma")
	flags.BoolVar(&options.ExactNames, "exact-names", false, "accept names of unusual shapes, such as those with spaces, as they are written")
	flags.BoolVar(&options.ExactKeys, "exact-keys", false, "read keys and parents as they are written, so that 7.0 is not 7 and NULL is a key")
	flags.StringArrayVar(&options.Subjects, "subject", nil, "`text` that is a token's sub, whatever it looks like; may be repeated")
	flags.StringArrayVar(&options.NoValue, "no-value", nil, "`text` that stands for an empty cell, in any column but value; may be repeated")
	return command
}

var characterNames = map[string]string{"space": " ", "tab": "\t", `\t`: "\t", "newline": "\n", `\n`: "\n"}

// parse completes the options from the flags that are text.
func (f *importFlags) parse() (err error) {
	if f.owner != "" {
		if f.options.Owner, err = f.options.ParseOwner(f.owner); err != nil {
			return fmt.Errorf("--owner %w", err)
		}
	}
	if f.options.Columns, err = itemfile.ParseMapping(f.columns); err != nil {
		return fmt.Errorf("--column %w", err)
	}
	if f.zone != "" {
		if f.options.Zone, err = time.LoadLocation(f.zone); err != nil {
			return errors.New("--time-zone must be a name such as Europe/Berlin or UTC")
		}
	}
	f.options.Delimiter = cmp.Or(characterNames[f.delimiter], f.delimiter)
	if utf8.RuneCountInString(f.options.Delimiter) > 1 || strings.ContainsAny(f.options.Delimiter, "\"\r\n") {
		return errors.New("--delimiter must be tab, or one character other than a quote or a line end")
	}
	f.options.NameSeparator = cmp.Or(characterNames[f.nameSeparator], f.nameSeparator)
	if utf8.RuneCountInString(f.options.NameSeparator) > 1 {
		return errors.New("--name-separator must be space, tab, newline or one character")
	}
	return nil
}

func runImport(command *cobra.Command, path string, given importFlags) (transfer.Imported, error) {
	file, size, err := openInput(path)
	if err != nil {
		return transfer.Imported{}, err
	}
	defer file.Close()
	conn, err := pgconfig.Connect(command.Context(), given.databaseURL)
	if err != nil {
		return transfer.Imported{}, err
	}
	defer conn.Close(command.Context())

	bar := newByteBar(command.ErrOrStderr(), "Importing", size)
	defer bar.Close()
	return transfer.Import(command.Context(), conn, io.TeeReader(file, bar), given.options)
}

func openInput(path string) (file *os.File, size int64, err error) {
	if file = os.Stdin; path != "-" {
		file, err = os.Open(path)
	}
	var info fs.FileInfo
	if err == nil {
		info, err = file.Stat()
	}
	if failure, ok := errors.AsType[*fs.PathError](err); ok {
		return nil, 0, fmt.Errorf("cannot read %q (%w): check the path", path, failure.Err)
	}
	switch {
	case err != nil:
		return nil, 0, err
	case info.IsDir():
		return nil, 0, errors.Join(fmt.Errorf("%q is a folder: name one file", path), file.Close())
	case info.Mode().IsRegular():
		return file, info.Size(), nil
	default:
		return file, unknownTotal, nil
	}
}
