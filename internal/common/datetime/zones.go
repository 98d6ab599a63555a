package datetime

import (
	_ "embed"
	"slices"
	"strings"
	"sync"
)

//go:embed zones.txt
var zonesText string

var zonesByName = sync.OnceValue(func() map[string][]string {
	byName := map[string][]string{}
	for line := range strings.Lines(zonesText) {
		if strings.HasPrefix(line, "#") {
			continue
		}
		names := strings.Fields(line)
		// Postgres would take CET for a fixed offset, with no summer time, and EST for whatever its settings say.
		unambiguous := slices.DeleteFunc(slices.Clone(names), func(name string) bool {
			return name != names[0] && !strings.Contains(name, "/")
		})
		for _, name := range names {
			byName[name] = unambiguous
		}
	}
	return byName
})

// ZoneNames returns the names that a server may know an IANA zone by, the present one
// first. Browsers report old names, which some servers lack; old servers lack new ones.
func ZoneNames(name string) []string {
	if names, ok := zonesByName()[name]; ok {
		return slices.Clone(names)
	}
	return []string{name}
}
