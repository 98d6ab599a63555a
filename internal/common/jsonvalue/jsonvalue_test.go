package jsonvalue

import (
	"encoding/json"
	"strings"
	"testing"

	"github.com/jackc/pgx/v5"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"rowgate/internal/common/fault"
	"rowgate/internal/testkit/pgtest"
)

func TestMain(m *testing.M) { pgtest.Main(m) }

var samples = []string{
	`null`, `true`, `false`, `""`, `[]`, `{}`, `[[], {}, [1, 2], {"a": {"b": null}, "": ""}]`,
	`"\" \\ \/ \b \f \n \r \t \u0001 \u001f \u007f é 😀 \u2028 <>&"`, `{"\n\u0002é": 1}`,
	`0`, `-0`, `-0.0`, `0e5`, `0.00e-3`, `0.000e2`, `0e400`, `0e-400`, `1`, `-12`, `1.50`, `-0.001`, `0.05e1`, `0.05e3`, `1E+3`, `1e003`, `123.456e2`,
	`123.456e-5`, `100e-2`, `9.99e400`, `1e-400`, `0.001e403`, `1000e-403`, `123456789012345678901234567890.123456789`,
	`1e401`, `10e400`, `0.1e-400`, `0e401`, `1e131071`, `1e99999999999999999999`, `1e-99999999999999999999`, `"\u0000"`,
	`1.` + strings.Repeat("0", maxScale), `1.` + strings.Repeat("0", maxScale+1),
}

func decode(text string) (value any, err error) {
	decoder := json.NewDecoder(strings.NewReader(text))
	decoder.UseNumber()
	err = decoder.Decode(&value)
	return value, err
}

func encodeText(t *testing.T, text string) error {
	value, err := decode(text)
	require.NoError(t, err)
	_, err = Encode(value)
	return err
}

func FuzzWhatIsAcceptedIsStoredAtTheSizeCounted(f *testing.F) {
	for _, sample := range samples {
		f.Add(sample)
	}
	conn := pgtest.Migrated(f, "").Connect(f)
	_, err := conn.Exec(f.Context(), `insert into rowgate.items (value, created_by) values ('v', rowgate.sign_in('ann', null, null, false, '{}'))`)
	require.NoError(f, err)

	f.Fuzz(func(t *testing.T, text string) {
		value, err := decode(text)
		if err != nil {
			return
		}
		encoded, err := Encode(value)
		if err != nil {
			require.Contains(t, []fault.Code{fault.BadUserInput, fault.LimitExceeded}, fault.CodeOf(err))
			return
		}
		again, err := decode(string(encoded))
		require.NoError(t, err)
		require.Equal(t, value, again)

		var counted meter
		require.NoError(t, counted.measure(value, 0))
		require.EqualValues(t, printedSize(t, conn, encoded), counted)
	})
}

func printedSize(t *testing.T, conn *pgx.Conn, data json.RawMessage) (size int) {
	require.NoError(t, conn.QueryRow(t.Context(),
		`update rowgate.items set data = $1::text::jsonb returning octet_length(coalesce(data, 'null')::text)`, string(data)).Scan(&size))
	return size
}

func TestEachLimitIsExactAndNamed(t *testing.T) {
	nested := func(depth int) string { return strings.Repeat(`{"a":`, depth) + `1` + strings.Repeat(`}`, depth) }
	for _, c := range []struct{ fits, exceeds, limit string }{
		{`"` + strings.Repeat(`\n`, MaxBytes/2-1) + `"`, `"x` + strings.Repeat(`\n`, MaxBytes/2-1) + `"`, "1048576"},
		{nested(MaxDepth), nested(MaxDepth + 1), "100"},
		{`99e399`, `100e399`, "400"},
		{`0.1e-399`, `0.09e-399`, "400"},
	} {
		assert.NoError(t, encodeText(t, c.fits))
		err := encodeText(t, c.exceeds)
		assert.Equal(t, fault.LimitExceeded, fault.CodeOf(err))
		assert.ErrorContains(t, err, c.limit)
	}
}

func TestWhatPostgresCannotStoreIsBadInput(t *testing.T) {
	for _, value := range []any{"\x00", []any{"a\x00"}, map[string]any{"\x00": nil}, json.Number("1x"), struct{}{}} {
		_, err := Encode(value)
		assert.Equal(t, fault.BadUserInput, fault.CodeOf(err), value)
	}
}
