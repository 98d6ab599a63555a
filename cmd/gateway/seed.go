package main

import (
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"rowgate/internal/admin/seed"
	"rowgate/internal/common/pgconfig"
)

func newSeedCommand() *cobra.Command {
	var databaseURL string
	data := seed.Dataset{Users: 100, ItemsPerUser: 1000, ShareRate: seed.ArticleShareRate, FolderDepth: 1}
	command := &cobra.Command{
		Use:   "seed",
		Short: "Fill an empty database with generated users, items and shares",
		Long: `Fill an empty database with generated users, items and shares.

Users user-1, user-2, ... arrive in turn. Each is given read access to a random
1% of the items that exist by then, and writes their own; so shares grow with the
square of --users. The same flags always give the same ids, times and values.
With --folders-per-user, each user's first items are folders that hold the rest,
and a folder's readers read all inside it.
The login must own the database. Other requests wait until the load ends.`,
		Example: `  gateway seed --database-url postgres://owner:password@localhost/app
  gateway seed --users 1000 --items-per-user 1000
  gateway seed --folders-per-user 20 --folder-depth 4`,
		Args: noArguments,
		RunE: func(command *cobra.Command, _ []string) error {
			if data.FolderDepth > max(data.FoldersPerUser, 1) {
				return errors.New("--folder-depth needs as many folders: raise --folders-per-user")
			}
			ctx := command.Context()
			conn, err := pgconfig.Connect(ctx, databaseURL)
			if err != nil {
				return err
			}
			defer conn.Close(ctx)

			var bar *progressBar
			result, err := seed.Load(ctx, conn, data, seed.Options{Progress: func(done, steps int) {
				if done == 0 {
					bar = newCountBar(command.ErrOrStderr(), "Seeding", int64(steps))
				} else {
					bar.Add(1)
				}
			}})
			bar.Close()
			if err != nil {
				return err
			}
			_, err = fmt.Fprintf(command.OutOrStdout(), "Seeded %d items with %d shares, for %s to %s.\n",
				result.Items, result.Shares, seed.Subject(1), seed.Subject(data.Users))
			return err
		},
	}
	databaseURLFlag(command, &databaseURL)
	command.Flags().Var(count{&data.Users, 1}, "users", "how many users to make")
	command.Flags().Var(count{&data.ItemsPerUser, 1}, "items-per-user", "how many items each user writes")
	command.Flags().Var(count{&data.FoldersPerUser, 0}, "folders-per-user", "how many of each user's items are folders; at most half")
	command.Flags().Var(count{&data.FolderDepth, 1}, "folder-depth", "how many folders stand inside each other; at most 63")
	return command
}
