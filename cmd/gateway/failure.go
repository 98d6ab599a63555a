package main

import (
	"context"
	"errors"
	"fmt"
	"regexp"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"rowgate/internal/common/nearest"
	"rowgate/internal/protect/apply"
)

// A mistyped command line may put a secret anywhere, so these messages repeat
// only what looks like the name of a command or a flag.
var plainWord = regexp.MustCompile(`^[a-z-]{1,24}$`)

// urlPassword matches from a URL's user to its last @, since a password may hold anything.
var urlPassword = regexp.MustCompile(`(://[^:/@\s]*:)\S*@`)

// failureLine renders an error as one line that holds no secret.
func failureLine(command *cobra.Command, err error) string {
	if errors.Is(err, context.Canceled) {
		if unfinished, ok := errors.AsType[*apply.UnfinishedError](err); ok {
			return "interrupted, so " + unfinished.Standing
		}
		return "interrupted"
	}
	line := err.Error()
	command.Flags().VisitAll(func(flag *pflag.Flag) {
		if _, secret := flag.Annotations[secretAnnotation]; !secret {
			return
		}
		for _, value := range valuesOf(flag) {
			// A very short value would match ordinary words.
			if len(value) >= 8 {
				line = strings.ReplaceAll(line, value, "(--"+flag.Name+")")
			}
		}
	})
	line = urlPassword.ReplaceAllString(line, "${1}xxxxx@")
	line = strings.NewReplacer(":\n", ": ", "\n", "; ").Replace(strings.TrimSpace(line))
	return strings.Join(strings.Fields(line), " ")
}

func valuesOf(flag *pflag.Flag) []string {
	if list, ok := flag.Value.(pflag.SliceValue); ok {
		return list.GetSlice()
	}
	return []string{flag.Value.String()}
}

func usageError(command *cobra.Command, format string, args ...any) error {
	return fmt.Errorf("%s: see `%s --help`", fmt.Sprintf(format, args...), command.CommandPath())
}

// noArguments is cobra.NoArgs without the echo of what was typed.
func noArguments(command *cobra.Command, args []string) error {
	if len(args) > 0 {
		return usageError(command, "%s takes only flags", command.Name())
	}
	return nil
}

func knownCommand(root *cobra.Command, args []string) error {
	if len(args) == 0 {
		return nil
	}
	if !plainWord.MatchString(args[0]) {
		return usageError(root, "unknown command")
	}
	similar := root.SuggestionsFor(args[0])
	if near := nearest.Of(args[0], similar); near != "" {
		similar = []string{near}
	}
	if prefix := root.CommandPath() + " "; len(similar) > 0 {
		return fmt.Errorf("unknown command %q: try `%s%s`", args[0], prefix, strings.Join(similar, "` or `"+prefix))
	}
	return usageError(root, "unknown command %q", args[0])
}

func explainFlagError(command *cobra.Command, err error) error {
	if invalid, ok := errors.AsType[*pflag.InvalidValueError](err); ok {
		return fmt.Errorf("--%s must be %s", invalid.GetFlag().Name, expectedValue(invalid.GetFlag()))
	}
	if missing, ok := errors.AsType[*pflag.ValueRequiredError](err); ok {
		return usageError(command, "--%s needs a value", missing.GetFlag().Name)
	}
	if unknown, ok := errors.AsType[*pflag.NotExistError](err); ok {
		if mistyped := command.Flags().Args(); !command.HasParent() && len(mistyped) > 0 {
			return knownCommand(command, mistyped)
		}
		if unknown.GetSpecifiedShortnames() != "" {
			return usageError(command, "flags start with two dashes")
		}
		if name := strings.ToLower(strings.ReplaceAll(unknown.GetSpecifiedName(), "_", "-")); plainWord.MatchString(name) {
			if near := nearestFlag(command, name); near != "" {
				return fmt.Errorf("unknown flag --%s: did you mean --%s?", unknown.GetSpecifiedName(), near)
			}
			return usageError(command, "unknown flag --%s", unknown.GetSpecifiedName())
		}
	}
	return usageError(command, "unknown flag")
}

// otherNames has what other programs call some of our flags.
var otherNames = map[string]string{"port": "listen", "host": "listen", "db": databaseURLName, "dsn": databaseURLName, "url": databaseURLName, "subject": "sub"}

// nearestFlag also takes a part of a name, such as --database or --secret.
func nearestFlag(command *cobra.Command, typed string) string {
	if other := command.Flags().Lookup(otherNames[typed]); other != nil {
		return other.Name
	}
	var names []string
	command.Flags().VisitAll(func(flag *pflag.Flag) { names = append(names, flag.Name) })
	if near := nearest.Of(typed, names); near != "" {
		return near
	}
	for _, name := range names {
		if strings.Contains("-"+name, "-"+typed) {
			return name
		}
	}
	return ""
}
