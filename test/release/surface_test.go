//go:build release

package release

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"rowgate/internal/admin/migrate"
)

// surface is what a build offers: each thing by name, with its type or its answer.
// An addition that breaks nobody must only add names.
type surface map[string]string

// present is the type of a thing that has none.
const present = "present"

// lostIn returns the names that a later surface lacks, or has with another type.
func (s surface) lostIn(later surface) []string {
	return slices.DeleteFunc(slices.Sorted(maps.Keys(s)), func(name string) bool {
		now, found := later[name]
		return found && now == s[name]
	})
}

func (s surface) assertKeptIn(t *testing.T, later surface, where string) {
	t.Helper()
	require.NotEmpty(t, s, "nothing was found in the release")
	lost := s.lostIn(later)
	if len(lost) == 0 {
		return
	}
	const mostShown = 20
	var report strings.Builder
	for _, name := range lost[:min(len(lost), mostShown)] {
		if now, found := later[name]; found {
			was, is := aroundDifference(s[name], now)
			fmt.Fprintf(&report, "\nchanged: %s\n    was: %s\n     is: %s", name, was, is)
		} else {
			fmt.Fprintf(&report, "\n   gone: %s", name)
		}
	}
	t.Errorf("%s: %d of %d differ from the release%s", where, len(lost), len(s), &report)
}

// aroundDifference cuts two long texts down to where they part.
func aroundDifference(a, b string) (string, string) {
	const margin = 150
	same := 0
	for same < min(len(a), len(b)) && a[same] == b[same] {
		same++
	}
	cut := func(text string) string {
		return strings.ToValidUTF8(text[max(0, same-margin):min(len(text), same+margin)], "")
	}
	return cut(a), cut(b)
}

// surfaces reads each surface of a build. The release's manual says where to look.
var surfaces = map[string]func(t *testing.T, b, release build) surface{
	"GraphQL":    graphQLSurface,
	"routes":     routeSurface,
	"commands":   commandSurface,
	"variables":  variableSurface,
	"Go":         goSurface,
	"migrations": migrationSurface,
}

func TestWhatAReleaseOfferedIsStillThereWithItsType(t *testing.T) {
	eachRelease(t, func(t *testing.T, release build) {
		for name, read := range surfaces {
			t.Run(name, func(t *testing.T) {
				t.Parallel()
				read(t, release, release).assertKeptIn(t, read(t, current(t), release), "this checkout")
			})
		}
		t.Run("SQL", func(t *testing.T) {
			t.Parallel()
			eachStrategy(t, func(t *testing.T, strategy migrate.Strategy) {
				releasedSQL(t, release, strategy).assertKeptIn(t, sqlSurface(t, current(t).install(t, strategy), release), "a new database")
			})
		})
	})
}
