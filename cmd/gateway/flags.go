package main

import (
	"errors"
	"fmt"
	"os"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"rowgate/internal/dev/running"
)

const (
	databaseURLName = "database-url"
	// secretAnnotation marks a flag whose value no message may show.
	secretAnnotation = "secret"
)

var errNoDatabase = errors.New("no database: set --database-url or DATABASE_URL, or try `gateway dev`, which starts its own")

// variableName returns the environment variable that stands for a flag.
func variableName(flag string) string {
	return "GATEWAY_" + strings.ToUpper(strings.ReplaceAll(flag, "-", "_"))
}

// applyEnvironment fills the flags that the command line left out. It runs
// after parsing, so no value from the environment shows as a default in --help.
func applyEnvironment(flags *pflag.FlagSet) error {
	var failure error
	flags.VisitAll(func(flag *pflag.Flag) {
		variable := variableName(flag.Name)
		if flag.Name == databaseURLName && os.Getenv(variable) == "" {
			variable = "DATABASE_URL"
		}
		text := os.Getenv(variable)
		if text == "" || flag.Changed || flag.Name == "help" || flag.Name == "version" {
			return
		}
		values := []string{text}
		if _, repeatable := flag.Value.(pflag.SliceValue); repeatable && flag.Name != "roles" {
			values = strings.Fields(text)
		}
		for _, value := range values {
			if flags.Set(flag.Name, value) != nil {
				failure = fmt.Errorf("%s must be %s", variable, expectedValue(flag))
			}
		}
	})
	return failure
}

// expectedValue says what a flag accepts.
func expectedValue(flag *pflag.Flag) string {
	if described, ok := flag.Value.(interface{ Expected() string }); ok {
		return described.Expected()
	}
	switch flag.Value.Type() {
	case "bool":
		return "true or false"
	case "duration":
		return "a duration with its unit, such as 30s or 2h"
	case "int", "int64":
		return "a whole number"
	case "float64":
		return "a number"
	default:
		return "a list separated by commas"
	}
}

func markSecret(flags *pflag.FlagSet, name string) {
	flags.Lookup(name).Annotations = map[string][]string{secretAnnotation: nil}
}

// databaseURLFlag gives a command --database-url, and makes it required. It takes the command's PreRunE.
func databaseURLFlag(command *cobra.Command, url *string) {
	command.Flags().StringVar(url, databaseURLName, "", "Postgres `URL`; DATABASE_URL works too")
	markSecret(command.Flags(), databaseURLName)
	command.PreRunE = func(command *cobra.Command, _ []string) error {
		if *url != "" {
			return nil
		} else if dev, _ := running.Find(); dev != nil {
			return fmt.Errorf("no database: %s needs it named, so set --database-url or DATABASE_URL; `gateway dev` printed its own as it started", command.Name())
		}
		return errNoDatabase
	}
}

func jwtSecretFlag(flags *pflag.FlagSet, secret *string, usage string) {
	flags.StringVar(secret, "jwt-secret", "", usage)
	markSecret(flags, "jwt-secret")
}
