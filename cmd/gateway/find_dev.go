package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"rowgate/internal/dev/running"
)

// findDev says which `gateway dev` it found, if any. The flag is what would make that needless.
func findDev(command *cobra.Command, flag string) (*running.Dev, error) {
	dev, err := running.Find()
	if err != nil {
		return nil, fmt.Errorf("%w: run this in the folder of one, or set --%s", err, flag)
	} else if dev != nil {
		command.PrintErrf("No --%s is set, so this uses the `gateway dev` at %s, whose data is in %s.\n", flag, dev.URL, dev.DataDir)
	}
	return dev, nil
}

// databaseOrDevFlag is databaseURLFlag for a command that may fall back on a running dev.
func databaseOrDevFlag(command *cobra.Command, url *string) {
	databaseURLFlag(command, url)
	command.Flags().Lookup(databaseURLName).Usage += "; left out, that of a running gateway dev"
	command.PreRunE = func(command *cobra.Command, _ []string) error {
		if *url != "" {
			return nil
		}
		dev, err := findDev(command, databaseURLName)
		if dev != nil {
			*url = dev.DatabaseURL
		} else if err == nil {
			return errNoDatabase
		}
		return err
	}
}
