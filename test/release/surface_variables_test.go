//go:build release

package release

import (
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"rowgate/internal/testkit/gatewaytest"
	"rowgate/internal/testkit/pgtest"
)

// nonsense is no number, duration, address, URL or file.
const nonsense = "?"

var documentedVariable = regexp.MustCompile(`\b(?:(?:GATEWAY|OTEL)_[A-Z_]+|PG[A-Z]+|DATABASE_URL)\b`)

// variableSurface is the environment variables that a build reads. Each command is
// set up to fail early, and is run again with nonsense in one variable: if it then
// ends in another way, it has read the variable.
func variableSurface(t *testing.T, b, release build) surface {
	setUp := []string{
		"DATABASE_URL=" + pgtest.Shared(t).OwnerURL("no_such_database"),
		"GATEWAY_POSTGRES_BIN=" + t.TempDir(), "GATEWAY_POSTGRES_REGISTRY=off",
		"GATEWAY_LISTEN=127.0.0.1:0", "GATEWAY_JWT_SECRET=" + gatewaytest.Secret,
	}
	outcome := func(variable string, args ...string) gatewaytest.Result {
		env := setUp
		if variable != "" {
			env = append(slices.Clone(setUp), variable+"="+nonsense)
		}
		return b.try(t, env, args...)
	}

	s, ofFlags := surface{}, map[string]bool{}
	for _, c := range commands(t, release) {
		if b != release && !c.existsIn(t, b) {
			continue
		}
		args := slices.Concat(c.words, slices.Repeat([]string{"missing"}, c.arguments))
		plain := outcome("", args...)
		require.Equal(t, plain, outcome("", args...), "%s must end in the same way each time", c)
		for _, f := range c.flags {
			if f.name == "help" {
				continue
			}
			variable := "GATEWAY_" + strings.ToUpper(strings.ReplaceAll(f.name, "-", "_"))
			ofFlags[variable] = true
			// Some text, such as a name for `token`, is not looked at so early, even in the flag.
			if outcome(variable, args...) != plain || outcome("", append(slices.Clone(args), "--"+f.name+"="+nonsense)...) == plain {
				s[variable+" for "+c.String()] = present
			}
		}
	}

	binary, err := os.ReadFile(b.binary)
	require.NoError(t, err)
	plain := outcome("", "serve")
	for _, variable := range documentedVariables(t, release) {
		// Many matter only to a running gateway. For those, the binary must hold the name.
		if !ofFlags[variable] && (outcome(variable, "serve") != plain || strings.Contains(string(binary), variable)) {
			s[variable] = present
		}
	}
	return s
}

func (c command) existsIn(t *testing.T, b build) bool {
	return strings.Contains(b.try(t, nil, slices.Concat(c.words, []string{"--help"})...).Stdout, "Usage:\n  "+c.String())
}

func documentedVariables(t *testing.T, release build) (names []string) {
	pages, err := filepath.Glob(filepath.Join(release.tree, "docs", "*.md"))
	require.NoError(t, err)
	for _, page := range pages {
		names = append(names, documentedVariable.FindAllString(release.read(t, "docs/"+filepath.Base(page)), -1)...)
	}
	slices.Sort(names)
	return slices.Compact(names)
}
