// Package datetime reads and writes the API's DateTime scalar.
package datetime

import (
	"regexp"
	"strings"
	"time"

	"rowgate/internal/common/fault"
)

// Layout writes every microsecond, so that texts sort as their times do.
const Layout = "2006-01-02T15:04:05.000000Z"

// The pattern is stricter than time.Parse, which allows one-digit hours and offsets of 24:60.
var accepted = regexp.MustCompile(
	`^(\d{4}-\d\d-\d\d)(?:[Tt ](\d\d:\d\d)(:\d\d(?:\.\d{1,30})?)?([Zz]|[+-](?:[01]\d|2[0-3]):[0-5]\d)?)?$`)

// Format writes a time as RFC 3339 in UTC.
func Format(t time.Time) string { return t.UTC().Format(Layout) }

// Parse reads RFC 3339, also with a space for the T, without seconds, or a bare
// date. No zone means UTC.
func Parse(text string) (time.Time, error) {
	if parts := accepted.FindStringSubmatch(text); parts != nil {
		for i, fallback := range []string{2: "00:00", 3: ":00", 4: "Z"} {
			if parts[i] == "" {
				parts[i] = fallback
			}
		}
		t, err := time.Parse(time.RFC3339Nano, parts[1]+"T"+parts[2]+parts[3]+strings.ToUpper(parts[4]))
		if t = t.UTC(); err == nil && InRange(t) {
			return t, nil
		}
	}
	return time.Time{}, fault.New(fault.BadUserInput, "must be a real date or time such as 2026-03-04 or 2026-03-04T15:30:00Z")
}

// InRange reports whether RFC 3339 can write the time.
func InRange(t time.Time) bool {
	const lastYear = 9999
	year := t.UTC().Year()
	return year >= 0 && year <= lastYear
}
