package datetime_test

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"rowgate/internal/common/datetime"
	"rowgate/internal/common/fault"
)

var accepted = map[string]string{
	"2026-03-04":                          "2026-03-04T00:00:00.000000Z",
	"2024-02-29T15:30":                    "2024-02-29T15:30:00.000000Z",
	"2026-03-04 15:30:07":                 "2026-03-04T15:30:07.000000Z",
	"2026-03-04t15:30:07.5z":              "2026-03-04T15:30:07.500000Z",
	"2026-03-04 00:30+05:45":              "2026-03-03T18:45:00.000000Z",
	"2026-12-31T23:30:00-00:30":           "2027-01-01T00:00:00.000000Z",
	"2026-03-04T15:30:07.123456789012Z":   "2026-03-04T15:30:07.123456Z",
	"0000-01-01T00:00:00Z":                "0000-01-01T00:00:00.000000Z",
	"9999-12-31T23:59:59.999999999+00:00": "9999-12-31T23:59:59.999999Z",
}

var refused = []string{
	"", " ", "now", "infinity", "1700000000", "03/04/2026", "2026-3-4", "20260304", "2026-03", "2026-02-29", "2026-13-01", "2026-03-04Z",
	"2026-03-04T", "2026-03-04T15", "2026-03-04T5:30", "2026-03-04T24:00", "2026-03-04T15:60", "2026-03-04T15:30.5", "2026-03-04T15:30:07.",
	"2026-03-04T15:30+24:00", "2026-03-04T15:30+01:60", "2026-03-04 15:30 CET", " 2026-03-04", "2026-03-04\n", "２０２６-03-04",
	"10000-01-01", "9999-12-31T23:30-01:00", "0000-01-01T00:00+00:01",
}

func TestEachAcceptedFormMeansOneInstant(t *testing.T) {
	for text, want := range accepted {
		parsed, err := datetime.Parse(text)
		require.NoError(t, err, text)
		assert.Equal(t, want, datetime.Format(parsed))
	}
}

func TestAnythingElseIsRefusedWithAnAcceptedForm(t *testing.T) {
	for _, text := range refused {
		_, err := datetime.Parse(text)
		assert.Equal(t, fault.BadUserInput, fault.CodeOf(err), text)
		assert.ErrorContains(t, err, "2026-03-04T15:30:00Z", text)
	}
}

func FuzzWhatIsReadCanBeWrittenAndReadAgain(f *testing.F) {
	for text := range accepted {
		f.Add(text)
	}
	for _, text := range refused {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		parsed, err := datetime.Parse(text)
		if err != nil {
			require.Equal(t, fault.BadUserInput, fault.CodeOf(err))
			return
		}
		if standard, err := time.Parse(time.RFC3339Nano, text); err == nil {
			require.True(t, standard.Equal(parsed))
		}
		again, err := datetime.Parse(datetime.Format(parsed))
		require.NoError(t, err)
		require.True(t, again.Equal(parsed.Truncate(time.Microsecond)))
	})
}
