package doctor

import (
	"context"
	"flag"
	"maps"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"rowgate/internal/admin/migrate"
	"rowgate/internal/testkit/pgtest"
)

var update = flag.Bool("update", false, "rewrite protections.tsv")

func TestMain(m *testing.M) { pgtest.Main(m) }

func TestExpectedProtectionsAreThoseOfTheMigrations(t *testing.T) {
	strategiesOf := map[string][]string{}
	for _, strategy := range migrate.Strategies {
		_, err := examine(t.Context(), pgtest.Migrated(t, strategy).URL, func(e *examination, ctx context.Context) error {
			found, err := e.readProtections(ctx)
			for _, p := range found {
				line := strings.Join([]string{p.Kind, p.Object, p.Name, strings.Join(strings.Fields(p.Definition), " ")}, "\t")
				strategiesOf[line] = append(strategiesOf[line], string(strategy))
			}
			return err
		})
		require.NoError(t, err)
	}
	var lines []string
	for _, line := range slices.Sorted(maps.Keys(strategiesOf)) {
		lines = append(lines, strings.Join(strategiesOf[line], ",")+"\t"+line+"\n")
	}

	want := expectedText
	if *update {
		want = strings.Join(lines, "")
		require.NoError(t, os.WriteFile("protections.tsv", []byte(want), 0o600))
	}
	withoutLayout := func(lines []string) (stripped []string) {
		for _, line := range lines {
			stripped = append(stripped, layout.ReplaceAllString(line, ""))
		}
		return stripped
	}
	require.Equal(t, withoutLayout(slices.Collect(strings.Lines(want))), withoutLayout(lines), "run `make protections`")
}
