package report

import (
	"math"
	"strconv"

	"golang.org/x/text/language"
	"golang.org/x/text/message"
)

var english = message.NewPrinter(language.English)

// Count writes a whole number with its thousands marked.
func Count[T int | int64](number T) string { return english.Sprintf("%d", number) }

// Number writes a measurement to about three digits.
func Number(value float64) string {
	switch size := math.Abs(value); {
	case math.IsNaN(value), math.IsInf(value, 0):
		return "n/a"
	case size >= 99.95:
		return Count(int64(math.Round(value)))
	case size >= 9.995:
		return strconv.FormatFloat(value, 'f', 1, 64)
	default:
		return strconv.FormatFloat(value, 'f', 2, 64)
	}
}

// Row is a label followed by measurements.
func Row(label string, values ...float64) []string {
	row := []string{label}
	for _, value := range values {
		row = append(row, Number(value))
	}
	return row
}

// Target is a bound on a ratio.
type Target struct {
	bound   float64
	atLeast bool
}

// AtMost is a target that smaller ratios meet.
func AtMost(bound float64) Target { return Target{bound: bound} }

// AtLeast is a target that larger ratios meet.
func AtLeast(bound float64) Target { return Target{bound: bound, atLeast: true} }

func (t Target) String() string {
	sign := "≤ "
	if t.atLeast {
		sign = "≥ "
	}
	return sign + strconv.FormatFloat(t.bound, 'f', -1, 64) + "×"
}

// Met reports whether a ratio is within the bound.
func (t Target) Met(ratio float64) bool {
	return t.atLeast && ratio >= t.bound || !t.atLeast && ratio <= t.bound
}

// Judge writes a ratio with its verdict.
func (t Target) Judge(ratio float64) string {
	switch {
	case math.IsNaN(ratio), math.IsInf(ratio, 0):
		return "n/a"
	case t.Met(ratio):
		return Number(ratio) + "× met"
	default:
		return Number(ratio) + "× **missed**"
	}
}

// Row is a label, the target, and each ratio with its verdict.
func (t Target) Row(label string, ratios ...float64) []string {
	row := []string{label, t.String()}
	for _, ratio := range ratios {
		row = append(row, t.Judge(ratio))
	}
	return row
}
