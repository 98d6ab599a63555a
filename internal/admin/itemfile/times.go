package itemfile

import (
	"errors"
	"fmt"
	"math/big"
	"regexp"
	"slices"
	"strings"
	"time"

	"rowgate/internal/common/datetime"
)

// DateNumbers says what a bare number counts.
type DateNumbers string

// The ways that programs count time.
const (
	Excel       DateNumbers = "excel"
	Excel1904   DateNumbers = "excel1904"
	UnixSeconds DateNumbers = "unix"
	UnixMillis  DateNumbers = "unix-ms"
)

// DateNumberKinds lists every way.
var DateNumberKinds = []DateNumbers{Excel, Excel1904, UnixSeconds, UnixMillis}

var (
	endsInZone = regexp.MustCompile(`(?:Z|:\d\d(?:\.\d+)?[+-]\d\d:\d\d)$`)
	bareNumber = regexp.MustCompile(`^\d{1,15}(?:[.,]\d{1,20})?$`)
	// Its groups: date, hour, minute, second, fraction, a or p, zone.
	dateAndClock = regexp.MustCompile(
		`^(.+?)(?:t|,? (?:at )?)(\d\d?):(\d\d)(?::(\d\d)(?:[.,](\d+))?)?(?: ?([ap])\.?m\b\.?)? ?(.*)$`)
	// Go prints an abbreviation after the offset, and JavaScript a name.
	zoneOffset = regexp.MustCompile(`^(?:utc|gmt)? ?([+-])(\d\d?)(?::?([0-5]\d))?(?: [a-z]{3,5}| \(.*\))?$`)
	zoneLetter = regexp.MustCompile(`^[a-z]{2,5}$`)
)

func (r *dateReader) parse(text string, line int) (time.Time, error) {
	at, err := r.parseAny(text, line)
	if err == nil && (!datetime.InRange(at) || at.UTC().Year() < 1) {
		err = errNoDate
	}
	return at.UTC().Truncate(time.Microsecond), err
}

func (r *dateReader) parseAny(text string, line int) (time.Time, error) {
	if at, err := datetime.Parse(text); err == nil && endsInZone.MatchString(text) {
		return at, nil
	}
	// Fields also takes the narrow space that newer systems put before PM.
	text = strings.ToLower(strings.Join(strings.Fields(text), " "))
	if bareNumber.MatchString(text) && (r.numbers != "" || !yearFirstDate.MatchString(text)) {
		return r.parseNumber(text, line)
	}

	var clock time.Duration
	var zone string
	parts := dateAndClock.FindStringSubmatch(text)
	if parts != nil {
		var err error
		if clock, err = parseClock(parts[2], parts[3], parts[4], parts[5], parts[6]); err != nil {
			return time.Time{}, err
		}
		text, zone = parts[1], parts[7]
	}
	date, err := r.parseDay(text, line)
	if err != nil {
		return time.Time{}, err
	}
	if !date.exists() {
		return time.Time{}, errNoDate
	}
	return r.place(date.midnight().Add(clock), parts != nil, zone, line)
}

func parseClock(hours, minutes, seconds, fraction, half string) (time.Duration, error) {
	hour := number(hours)
	if hour > 23 || number(minutes) > 59 || number(seconds) > 59 || half != "" && (hour < 1 || hour > 12) {
		return 0, errNoDate
	}
	switch half {
	case "a":
		hour %= 12
	case "p":
		hour = hour%12 + 12
	}
	return time.Duration(hour*3600+number(minutes)*60+number(seconds))*time.Second +
		time.Duration(number((fraction + "000000")[:6]))*time.Microsecond, nil
}

func (r *dateReader) parseNumber(text string, line int) (time.Time, error) {
	const millisPerDay = 86_400_000
	count, _ := new(big.Rat).SetString(strings.Replace(text, ",", ".", 1))
	// times multiplies exactly and rounds. Too large a product is -1.
	times := func(factor int64) int64 {
		product := new(big.Rat).Mul(count, big.NewRat(factor, 1))
		product.Add(product, big.NewRat(1, 2))
		if whole := new(big.Int).Quo(product.Num(), product.Denom()); whole.BitLen() < 62 {
			return whole.Int64()
		}
		return -1
	}

	var micros, millis int64
	epoch := time.Date(1904, time.January, 1, 0, 0, 0, 0, time.UTC)
	switch r.numbers {
	case UnixSeconds:
		micros = times(1e6)
	case UnixMillis:
		micros = times(1e3)
	case Excel:
		// Excel counts a 29 February 1900, so its days before that are off.
		if epoch, millis = time.Date(1899, time.December, 30, 0, 0, 0, 0, time.UTC), times(millisPerDay); millis < 61*millisPerDay {
			return time.Time{}, errNoDate
		}
	case Excel1904:
		millis = times(millisPerDay)
	default:
		return time.Time{}, errors.New("is a number, which may count days or seconds: pass --date-numbers excel, excel1904, unix or unix-ms")
	}
	switch {
	case micros < 0 || millis < 0:
		return time.Time{}, errNoDate
	case r.numbers == UnixSeconds || r.numbers == UnixMillis:
		return time.UnixMicro(micros), nil
	}
	return r.place(time.UnixMilli(epoch.UnixMilli()+millis).UTC(), !count.IsInt(), "", line)
}

// place turns what a clock showed, given as if in UTC, into an instant.
func (r *dateReader) place(shown time.Time, hasClock bool, zone string, line int) (time.Time, error) {
	if parts := zoneOffset.FindStringSubmatch(zone); parts != nil && number(parts[2]) < 24 {
		offset := time.Duration(number(parts[2])*60+number(parts[3])) * time.Minute
		if parts[1] == "-" {
			offset = -offset
		}
		return shown.Add(-offset), nil
	}
	switch {
	case zone == "z", zone == "utc", zone == "gmt":
		return shown, nil
	case zone != "" && !zoneLetter.MatchString(zone):
		return time.Time{}, errNoDate
	case zone == "" && r.zone == nil:
		r.notes.add("zone", line, "read dates and times without a zone as UTC; --time-zone names another")
		return shown, nil
	}

	instants := r.instantsShowing(shown, zone)
	switch {
	case len(instants) == 1, len(instants) > 1 && !hasClock:
		return instants[0], nil
	case len(instants) > 1:
		return time.Time{}, fmt.Errorf("happens twice in the --time-zone %s, as the clocks go back: add its offset, such as %s",
			r.zone, instants[0].Format("-07:00"))
	case zone != "":
		return time.Time{}, fmt.Errorf("names its zone as %s, and such letters differ between countries: write an offset, or pass a --time-zone that uses them on that day, such as America/New_York for EST",
			strings.ToUpper(zone))
	case !hasClock:
		// Where clocks skip midnight, the day starts as they do.
		_, offset := shown.Add(-24 * time.Hour).In(r.zone).Zone()
		return shown.Add(-time.Duration(offset) * time.Second), nil
	default:
		return time.Time{}, fmt.Errorf("never happens in the --time-zone %s, as the clocks go forward: mend it, or add its offset", r.zone)
	}
}

// instantsShowing tries the offsets on both sides of any change of the clocks, the earlier first.
func (r *dateReader) instantsShowing(shown time.Time, abbreviation string) (instants []time.Time) {
	if r.zone == nil {
		return nil
	}
	for _, side := range []time.Duration{-24 * time.Hour, 24 * time.Hour} {
		_, offset := shown.Add(side).In(r.zone).Zone()
		at := shown.Add(-time.Duration(offset) * time.Second).In(r.zone)
		name, actual := at.Zone()
		if actual == offset && (abbreviation == "" || strings.EqualFold(name, abbreviation)) && !slices.ContainsFunc(instants, at.Equal) {
			instants = append(instants, at)
		}
	}
	return instants
}
