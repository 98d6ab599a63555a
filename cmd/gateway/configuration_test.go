package main

import (
	"flag"
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
	"github.com/stretchr/testify/require"
)

var update = flag.Bool("update", false, "rewrite the flag tables of docs/configuration.md")

func TestConfigurationPageListsEveryFlag(t *testing.T) {
	const (
		path       = "../../docs/configuration.md"
		begin, end = "<!-- Written by `make flag-docs`. -->\n", "<!-- End of what `make flag-docs` writes. -->"
	)
	page, err := os.ReadFile(path)
	require.NoError(t, err)
	before, rest, _ := strings.Cut(string(page), begin)
	tables, after, found := strings.Cut(rest, end)
	require.True(t, found, "the page has lost its markers")

	if *update {
		tables = commandTables()
		require.NoError(t, os.WriteFile(path, []byte(before+begin+tables+end+after), 0o644))
	}
	require.Equal(t, commandTables(), tables, "run `make flag-docs`")
}

func commandTables() string {
	var page strings.Builder
	for _, command := range newRootCommand().Commands() {
		fmt.Fprintf(&page, "\n### `gateway %s`\n\n%s.\n", command.Use, command.Short)
		rows := flagRows(command)
		if command.Name() == "dev" {
			page.WriteString("It takes the flags of `serve`, except the database's addresses, and these:\n")
			shared := flagRows(newServeCommand())
			rows = slices.DeleteFunc(rows, func(row string) bool { return slices.Contains(shared, row) })
		}
		if len(rows) > 0 {
			page.WriteString("\n| flag | default | meaning |\n|---|---|---|\n" + strings.Join(rows, ""))
		}
	}
	return page.String() + "\n"
}

func flagRows(command *cobra.Command) (rows []string) {
	command.Flags().SortFlags = false
	command.Flags().VisitAll(func(flag *pflag.Flag) {
		placeholder, meaning := pflag.UnquoteUsage(flag)
		name := strings.TrimSpace("--" + flag.Name + " " + strings.ReplaceAll(placeholder, "|", `\|`))
		standard := "`" + flag.DefValue + "`"
		if slices.Contains([]string{"", "false", "[]"}, flag.DefValue) {
			standard = ""
		}
		rows = append(rows, fmt.Sprintf("| `%s` | %s | %s |\n", name, standard, meaning))
	})
	return rows
}
