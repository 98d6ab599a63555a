package itemfile

import (
	"errors"
	"io"
	"strings"
	"testing"
	"testing/iotest"
	"unicode/utf8"

	"github.com/stretchr/testify/require"
)

var refusals = map[string]struct {
	file     string
	mentions []string
}{
	"empty file":          {"\ufeff\n \n", []string{"the file is empty"}},
	"workbook":            {"PK\x03\x04rest", []string{"save the sheet as CSV"}},
	"no header":           {"a,b\nc,d\n", []string{"no header", "--delimiter"}},
	"no value column":     {"Title\ntext,kind\n", []string{"line 2", "no column value"}},
	"column twice":        {"value,Value\n", []string{"line 1", "value twice"}},
	"unknown columns":     {"value,id,Reader\n", []string{"line 1", `"id", "Reader"`}},
	"no value":            {"value,kind\na,b\n,c\n", []string{"line 3, column value", "required"}},
	"line after a break":  {"value,public\n\"a\nb\",1\nc,maybe\n", []string{`line 4, column public: "maybe"`}},
	"unquoted comma":      {"value,kind\na,b,c\n", []string{`line 2, column 3: "c"`, "quotes"}},
	"footer":              {"value,kind\na,b\nTotal: 1\n", []string{`line 3: "Total: 1"`}},
	"open quote":          {"value\n\"a\nb\n", []string{"line 2", "never closed"}},
	"text after a quote":  {"value,kind\n\"a\" b,c\n", []string{"line 2", "cell 1", `" b"`}},
	"NUL":                 {"value\nab\x00\n", []string{"line 2, column value", `\u0000`}},
	"NUL in data":         {`{"value":"a","data":{"\u0000":1}}`, []string{"line 1, column data", `\u0000`}},
	"NUL in a name":       {`{"value":"a","readers":["\u0000"]}`, []string{"column readers", `\u0000`}},
	"long value":          {"value\n" + strings.Repeat("x", 65537), []string{"column value", "65536 bytes", `"...`}},
	"long kind":           {"value,kind\na," + strings.Repeat("x", 1025), []string{"column kind", "1024 bytes"}},
	"long name":           {"value,readers\na," + strings.Repeat("x", 1025), []string{"column readers", "1024 bytes"}},
	"huge number":         {"value,data\na,1e131071\n", []string{"column data", "exponent"}},
	"deep data":           {"value,data\na," + strings.Repeat("[", 101) + strings.Repeat("]", 101), []string{"nested deeper"}},
	"data that is text":   {"value,data\na,hello\n", []string{`line 2, column data: "hello"`, "not valid JSON"}},
	"names by semicolon":  {"value,readers\na,bob; carol\n", []string{`"bob; carol"`, "commas"}},
	"list cut off":        {"value,readers\na,['bob'\n", []string{"column readers", "not a list"}},
	"blank role":          {"value,writers\na,group: \n", []string{"column writers", "blank"}},
	"stray byte":          {"value\ncafé\ncaf\xe9\n", []string{"line 3", `"caf\xe9"`, "line 2", "--encoding"}},
	"stray byte first":    {"value\ncaf\xe9\ncafé\n", []string{"line 3", "line 2", "--encoding"}},
	"stray byte, a line":  {"value\ncafé caf\xe9\n", []string{"line 2", "--encoding"}},
	"against the mark":    {"\ufeffvalue\ncaf\xe9\n", []string{"line 2", "not valid UTF-8"}},
	"UTF-16 cut off":      {"\xff\xfev\x00a\x00l\x00u\x00e\x00\n\x00a", []string{"line 2", "not valid UTF-16"}},
	"half a character":    {`{"value":"a\ud83d"}`, []string{"column value", "half a character"}},
	"half one in data":    {`{"value":"a","data":["\uDE00"]}`, []string{"column data", "half a character"}},
	"key twice":           {`{"value":"a","public":false,"Public":true}`, []string{"public is given twice"}},
	"null value":          {`{"value":null}`, []string{"column value", "required"}},
	"value is an object":  {`{"value":{}}`, []string{"column value", "must be text"}},
	"trailing comma":      {"{\"value\":\"a\"}\n{\n\"value\":\"b\",}", []string{"line 3", "trailing comma"}},
	"NaN":                 {`{"value":"a","data":NaN}`, []string{"line 1", "NaN"}},
	"object cut off":      {"{\"value\":\"a\"}\n{\"value\":\"b", []string{"line 2", "never closed"}},
	"array cut off":       {"[\n{\"value\":\"a\"},\n", []string{"line 1", "never closed"}},
	"text between items":  {"{\"value\":\"a\"}\n\x1b[31mdone", []string{`line 2: "\x1b[31mdone"`}},
	"two orders of dates": {"value,created_at\na,25/03/2026\nb,03/25/2026\n", []string{"line 3, column created_at", "line 2"}},
	"unsettled date": {"value,created_at\na,2026-12-25\nb,03/04/2026\nc,05/05/2026\n",
		[]string{`line 3, column created_at: "03/04/2026"`, "--date-order"}},
}

func TestARefusalNamesThePlaceAndTheCause(t *testing.T) {
	for name, c := range refusals {
		t.Run(name, func(t *testing.T) {
			_, _, err := read(strings.NewReader(c.file), "", Options{Owner: alice})
			requireMentions(t, err, c.mentions...)
		})
	}
}

func TestARowNeedsAnOwner(t *testing.T) {
	_, _, err := read(strings.NewReader("value,owner\na,bob\nb,\n"), "", Options{})
	requireMentions(t, err, "line 3, column owner", "--owner")
}

func TestAFailedReadIsNotTheEndOfTheFile(t *testing.T) {
	broken := errors.New("broken pipe")
	_, _, err := read(io.MultiReader(strings.NewReader(cleanCSV), iotest.ErrReader(broken)), "", Options{})
	require.ErrorIs(t, err, broken)
}

// endless repeats its text for ever.
type endless string

func (e endless) Read(buffer []byte) (int, error) {
	return copy(buffer, strings.Repeat(string(e), len(buffer)/len(e)+1)), nil
}

func TestARowThatNeverEndsIsRefused(t *testing.T) {
	line := strings.Repeat(" ", 4095) + "\n"
	for start, rest := range map[string]string{"value\n": "x", "value\n\"": line, "{": line} {
		_, _, err := read(io.MultiReader(strings.NewReader(start), endless(rest)), "", Options{Owner: alice})
		require.Regexp(t, "never closed|longer than the limit", err)
	}
}

func FuzzRead(f *testing.F) {
	for _, c := range refusals {
		if len(c.file) < 1000 {
			f.Add(c.file)
		}
	}
	f.Add(cleanCSV)
	f.Add(cleanJSON)
	for text := range spellings {
		f.Add("value;created_at\na;" + text)
	}
	f.Fuzz(func(t *testing.T, file string) {
		items, _, err := read(strings.NewReader(file), "", Options{Owner: alice, DateNumbers: Excel, IgnoreUnknown: true})
		if err != nil {
			require.NotContains(t, err.Error(), "\x1b", "an error must be safe on a terminal")
		}
		for _, item := range items {
			require.True(t, utf8.ValidString(item.Value) && utf8.Valid(item.Data))
			require.NotContains(t, item.Value, "\x00")
			require.True(t, len(item.Owners) > 0 || item.Parent != "")
		}
	})
}

func FuzzAQuotedValueReadsBackExactly(f *testing.F) {
	f.Add("a\r\n\"b\",\rc;")
	f.Fuzz(func(t *testing.T, value string) {
		if utf8.ValidString(value) && !strings.Contains(value, "\x00") && len(value) <= maxValueBytes {
			file := "value,kind\n\"" + strings.ReplaceAll(value, `"`, `""`) + "\",k\n"
			require.Equal(t, []string{value}, values(mustRead(t, file)))
		}
	})
}
