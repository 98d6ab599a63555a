package itemfile

import (
	"errors"
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"time"
)

// DateOrder is the order of day, month and year in a date such as 03/04/2026.
type DateOrder string

// The orders. A year of four digits in front always means YearFirst.
const (
	DayFirst   DateOrder = "dmy"
	MonthFirst DateOrder = "mdy"
	YearFirst  DateOrder = "ymd"
)

// DateOrders lists every order.
var DateOrders = []DateOrder{DayFirst, MonthFirst, YearFirst}

var (
	errOpenOrder = errors.New("may have its day or its month first, and no other row settles it: pass --date-order dmy or --date-order mdy")
	errNoDate    = errors.New("is not a real date or time: write it as 2026-03-04, 2026-03-04T15:30:00Z or 4 March 2026 15:30")
)

// dateReader reads one file's dates, and learns their order from them.
type dateReader struct {
	order DateOrder
	// orderLine is the line that settled the order, or 0 if the user did.
	orderLine int
	numbers   DateNumbers
	zone      *time.Location
	notes     *notes
}

// day is a date that may not exist.
type day struct{ year, month, day int }

func (d day) midnight() time.Time {
	return time.Date(d.year, time.Month(d.month), d.day, 0, 0, 0, 0, time.UTC)
}

func (d day) exists() bool {
	at := d.midnight()
	return d.year >= 1 && d == day{at.Year(), int(at.Month()), at.Day()}
}

const monthName = `(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)([a-z]*)`

var (
	weekday       = regexp.MustCompile(`^(?:mon|tues?|wed(?:nes)?|thu(?:rs?)?|fri|sat(?:ur)?|sun)(?:day)?\.?,? `)
	yearFirstDate = regexp.MustCompile(`^(\d{4})(?:[-/.年] ?(\d\d?)[-/.月] ?(\d\d?)[.日]?|(\d\d)(\d\d))$`)
	numericDate   = regexp.MustCompile(`^(\d\d?)[-/.] ?(\d\d?)[-/.] ?(\d\d|\d{4})\.?$`)
	nameInside    = regexp.MustCompile(`^(\d\d?|\d{4})(?:st|nd|rd|th)?[-/. ]*(?:of )?` + monthName + `[-/., ]*(\d\d?|\d{4})$`)
	nameInFront   = regexp.MustCompile(`^` + monthName + `[-/. ]+(\d\d?)(?:st|nd|rd|th)?[-/, ]+(\d\d|\d{4})$`)
)

// parseDay reads a date in lower case, without its time.
func (r *dateReader) parseDay(text string, line int) (day, error) {
	text = weekday.ReplaceAllString(text, "")
	if parts := yearFirstDate.FindStringSubmatch(text); parts != nil {
		return day{number(parts[1]), number(parts[2] + parts[4]), number(parts[3] + parts[5])}, nil
	}
	if parts := numericDate.FindStringSubmatch(text); parts != nil {
		return r.numericDay(parts[1], parts[2], parts[3], line)
	}
	if parts := nameInFront.FindStringSubmatch(text); parts != nil {
		return day{r.year(parts[4], line), monthNamed(parts[1] + parts[2]), number(parts[3])}, nil
	}
	if parts := nameInside.FindStringSubmatch(text); parts != nil {
		first, month, last := parts[1], monthNamed(parts[2]+parts[3]), parts[4]
		if len(first) == 4 || r.order == YearFirst && len(last) < 4 {
			first, last = last, first
		}
		return day{r.year(last, line), month, number(first)}, nil
	}
	return day{}, errNoDate
}

func (r *dateReader) numericDay(first, second, third string, line int) (day, error) {
	a, b, told := number(first), number(second), r.order != "" && r.orderLine == 0
	if len(third) == 2 && !told {
		return day{}, errors.New("has a year of two digits, which may stand first or last: pass --date-order dmy, mdy or ymd")
	}
	if r.order == YearFirst {
		return day{r.year(first, line), b, number(third)}, nil
	}

	year := r.year(third, line)
	readings := map[DateOrder]day{DayFirst: {year, b, a}, MonthFirst: {year, a, b}}
	dayFirst, monthFirst := readings[DayFirst].exists(), readings[MonthFirst].exists()
	var only DateOrder
	switch {
	case a == b, !dayFirst && !monthFirst:
		return readings[DayFirst], nil
	case !dayFirst:
		only = MonthFirst
	case !monthFirst:
		only = DayFirst
	case r.order == "":
		return day{}, errOpenOrder
	default:
		return readings[r.order], nil
	}

	switch {
	case r.order == "":
		r.order, r.orderLine = only, line
		r.notes.add("date order", line, "this date settles the file's order as %s", only)
	case r.order != only && told:
		return day{}, fmt.Errorf("is no date in the order %s: mend it, or change --date-order", r.order)
	case r.order != only:
		return day{}, fmt.Errorf("is in the order %s, but line %d is in the order %s: mend one, since --date-order holds for the whole file",
			only, r.orderLine, r.order)
	}
	return readings[only], nil
}

// year reads two digits as POSIX does. It is 0, which no date has, for one digit.
func (r *dateReader) year(digits string, line int) int {
	const pivot = 69
	switch year := number(digits); len(digits) {
	case 4:
		return year
	case 2:
		r.notes.add("short year", line, "read years of two digits as 1969 to 2068; --date-order says where they stand")
		if year >= pivot {
			return 1900 + year
		}
		return 2000 + year
	default:
		return 0
	}
}

// monthNamed takes an English name or its start, and is 0 for any other word.
func monthNamed(word string) int {
	for month := time.January; month <= time.December; month++ {
		if strings.HasPrefix(strings.ToLower(month.String()), word) {
			return int(month)
		}
	}
	return 0
}

// number reads digits that a pattern has matched; none are 0.
func number(digits string) int {
	value, _ := strconv.Atoi(digits)
	return value
}
