package main

import (
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/spf13/cobra"

	"rowgate/internal/admin/itemfile"
	"rowgate/internal/admin/transfer"
	"rowgate/internal/common/pgconfig"
)

func newEraseUserCommand() *cobra.Command {
	var databaseURL, subject, heir string
	command := &cobra.Command{
		Use:   "erase-user",
		Short: "Remove a user, and every mention of their id and address",
		Long: `Remove a user, and every mention of their id and address, in one transaction.

Items and protected rows at the top of which they are the only lasting owner, with
all inside them, and groups of which they are the only admin, go to --transfer-to.
Without it, those are listed and nothing changes. Your own tables stay as they are.
The login must own the schema.`,
		Example: `  gateway erase-user --sub bob
  gateway erase-user --sub bob --transfer-to alice`,
		Args: noArguments,
		RunE: func(command *cobra.Command, _ []string) error {
			if subject == "" {
				return errors.New("no user: set --sub to the subject of their token")
			}
			if name, err := itemfile.ParseName(heir); heir != "" && (err != nil || name.Group) {
				return errors.New("--transfer-to must be a user's subject or id")
			}
			conn, err := pgconfig.Connect(command.Context(), databaseURL)
			if err != nil {
				return err
			}
			defer conn.Close(command.Context())
			erased, err := transfer.Erase(command.Context(), conn, subject, heir)
			return reportErasure(command.OutOrStdout(), erased, err)
		},
	}
	databaseURLFlag(command, &databaseURL)
	command.Flags().StringVar(&subject, "sub", "", "`subject` or id of the user to erase")
	command.Flags().StringVar(&heir, "transfer-to", "", "`subject` or id of the user who takes over what nobody else is in charge of")
	return command
}

func reportErasure(out io.Writer, erased transfer.Erased, failure error) error {
	var report strings.Builder
	if inTheWay, ok := errors.AsType[*transfer.InTheWayError](failure); ok {
		for _, holding := range inTheWay.Holdings {
			fmt.Fprintf(&report, "%s %s %s%s\n", holding.Kind, holding.ID, itemfile.Excerpt(holding.Label), withInside(holding.Inside))
		}
	} else if failure == nil {
		fmt.Fprintf(&report, "Erased. Items handed over: %d%s. Groups handed over: %d.\n", erased.Items, withInside(erased.Inside), erased.Groups)
		if erased.Rows > 0 {
			fmt.Fprintf(&report, "Rows handed over: %d.\n", erased.Rows)
		}
		if len(erased.StillNamed) > 0 {
			fmt.Fprintf(&report, "Rows of your own tables still name the user as their owner, which gives nothing. Change those yourself: %s\n",
				strings.Join(erased.StillNamed, ", "))
		}
		if erased.NewHeir {
			report.WriteString("No user had the subject of --transfer-to, so one was made. If it is misspelt, erase that user in turn.\n")
		}
	}
	_, err := io.WriteString(out, report.String())
	return errors.Join(failure, err)
}

func withInside(items int64) string {
	if items == 0 {
		return ""
	}
	return fmt.Sprintf(", with %d inside", items)
}
