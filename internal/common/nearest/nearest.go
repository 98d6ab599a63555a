// Package nearest finds what someone most likely meant to type.
package nearest

import (
	"strings"
	"unicode/utf8"

	"github.com/agnivade/levenshtein"
)

// Of returns the candidate that is closest to the word, or "" if none is close.
func Of(word string, candidates []string) (best string) {
	const longest = 300
	if len(word) > longest {
		return ""
	}
	least := 3 + utf8.RuneCountInString(word)/8
	for _, candidate := range candidates {
		distance := levenshtein.ComputeDistance(strings.ToLower(word), strings.ToLower(candidate))
		if distance < least && distance < utf8.RuneCountInString(candidate) {
			best, least = candidate, distance
		}
	}
	return best
}

// Hint asks whether the closest candidate was meant. Failing that, it lists the first few.
func Hint(word string, candidates []string) string {
	const most = 12
	switch best := Of(word, candidates); {
	case best != "":
		return "did you mean " + best + "?"
	case len(candidates) == 0:
		return "there are none"
	case len(candidates) > most:
		return "choose from " + strings.Join(candidates[:most], ", ") + " and others"
	}
	return "choose from " + strings.Join(candidates, ", ")
}
