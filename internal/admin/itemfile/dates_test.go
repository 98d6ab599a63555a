package itemfile

import (
	"strings"
	"testing"
	"time"
	_ "time/tzdata"

	"github.com/stretchr/testify/require"
)

var spellings = map[string]string{
	"2026-03-04":                             "2026-03-04T00:00:00Z",
	"2026/3/4":                               "2026-03-04T00:00:00Z",
	"2026年3月4日":                              "2026-03-04T00:00:00Z",
	"2026-03-04 15:30":                       "2026-03-04T15:30:00Z",
	"2026-03-04T21:00:00+05:30":              "2026-03-04T15:30:00Z",
	"2026-03-04T16:30:00,25+0100":            "2026-03-04T15:30:00.25Z",
	"2026-03-04 10:30:00.1234567-05":         "2026-03-04T15:30:00.123456Z",
	"2026-03-04 16:30:00 +0100 CET":          "2026-03-04T15:30:00Z",
	"25.03.2026 9:05":                        "2026-03-25T09:05:00Z",
	"3/25/2026, 12:05:00\u202fAM":            "2026-03-25T00:05:00Z",
	"04/04/2026 12:05 p.m.":                  "2026-04-04T12:05:00Z",
	"4 March 2026":                           "2026-03-04T00:00:00Z",
	"4-Oct-26 15:30":                         "2026-10-04T15:30:00Z",
	"04MAR2026":                              "2026-03-04T00:00:00Z",
	"2026-Aug-04":                            "2026-08-04T00:00:00Z",
	"Sept. 4th, 2026 at 3:30pm":              "2026-09-04T15:30:00Z",
	"Wed, 04 Mar 2026 15:30:00 GMT":          "2026-03-04T15:30:00Z",
	"Wed Mar 04 2026 16:30:00 GMT+0100 (CE)": "2026-03-04T15:30:00Z",
}

func createdAt(text string, options Options) (string, error) {
	options.Owner = alice
	items, _, err := read(strings.NewReader("value|created_at\na|"+text), "", options)
	if err != nil {
		return "", err
	}
	return items[0].CreatedAt.Format(time.RFC3339Nano), nil
}

func TestTheUsualSpellingsOfADateAreRead(t *testing.T) {
	for text, want := range spellings {
		got, err := createdAt(text, Options{})
		require.NoError(t, err)
		require.Equal(t, want, got, text)
	}
}

func TestAFlagSettlesADate(t *testing.T) {
	zone := func(name string) Options {
		location, err := time.LoadLocation(name)
		require.NoError(t, err)
		return Options{Zone: location}
	}
	newYork := zone("America/New_York")
	for _, c := range []struct {
		text    string
		options Options
		// want is the time, or part of the refusal.
		want string
	}{
		{"03/04/2026", Options{DateOrder: DayFirst}, "2026-04-03T00:00:00Z"},
		{"03/04/2026", Options{DateOrder: MonthFirst}, "2026-03-04T00:00:00Z"},
		{"25/04/2026", Options{DateOrder: MonthFirst}, "change --date-order"},
		{"25/04/26", Options{}, "--date-order"},
		{"25/04/26", Options{DateOrder: YearFirst}, "2025-04-26T00:00:00Z"},
		{"4/25/99", Options{DateOrder: MonthFirst}, "1999-04-25T00:00:00Z"},
		{"20260304", Options{}, "2026-03-04T00:00:00Z"},
		{"46085", Options{}, "--date-numbers"},
		{"46085.6458333333", Options{DateNumbers: Excel}, "2026-03-04T15:30:00Z"},
		{"44623,5", Options{DateNumbers: Excel1904}, "2026-03-04T12:00:00Z"},
		{"1772638200.000001", Options{DateNumbers: UnixSeconds}, "2026-03-04T15:30:00.000001Z"},
		{"1772638200250", Options{DateNumbers: UnixMillis}, "2026-03-04T15:30:00.25Z"},
		{"1772638200250", Options{DateNumbers: UnixSeconds}, "not a real date"},
		{"999999999999999", Options{DateNumbers: Excel}, "not a real date"},
		{"2026-07-04", newYork, "2026-07-04T04:00:00Z"},
		{"2026-03-04T10:30", newYork, "2026-03-04T15:30:00Z"},
		{"2026-03-04T10:30Z", newYork, "2026-03-04T10:30:00Z"},
		{"2026-03-08 02:30", newYork, "never happens"},
		{"2026-11-01 01:30", newYork, "happens twice"},
		{"2026-11-01 01:30 EST", newYork, "2026-11-01T06:30:00Z"},
		{"2026-11-01 01:30 CST", Options{}, "--time-zone"},
		{"2018-11-04", zone("America/Sao_Paulo"), "2018-11-04T03:00:00Z"},
		{"2026-02-30", Options{}, "not a real date"},
		{"31/04/2026", Options{}, "not a real date"},
		{"4 Marzipan 2026", Options{}, "not a real date"},
		{"2026-03-04 24:00", Options{}, "not a real date"},
		{"2026-03-04 13:00 PM", Options{}, "not a real date"},
		{"0000-01-01T00:00:00Z", Options{}, "not a real date"},
	} {
		got, err := createdAt(c.text, c.options)
		if err != nil {
			got = err.Error()
		}
		require.Contains(t, got, c.want, c.text)
	}
}

func TestALaterRowSettlesEarlierDates(t *testing.T) {
	const waiting = 2000
	for last, want := range map[string]time.Month{"25/04/2026": time.April, "04/25/2026": time.March} {
		items := mustRead(t, "value,created_at\n"+strings.Repeat("early,03/04/2026\n", waiting)+"last,"+last)
		require.Len(t, items, waiting+1)
		for _, item := range items[:waiting] {
			require.Equal(t, "early", item.Value)
			require.Equal(t, want, item.CreatedAt.Month())
		}
	}
}
