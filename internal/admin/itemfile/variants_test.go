package itemfile

import (
	"encoding/json"
	"strings"
	"testing"
	"testing/iotest"
	"time"

	"github.com/stretchr/testify/require"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/japanese"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

const (
	cleanHeader = "value,kind,data,created_at,owner,readers,writers,public\n"
	firstRow    = `Café “menu”,note,"{""n"": 1.50}",2026-03-04T15:30:00Z,alice,"bob,group:staff",carol,true` + "\n"
	secondRow   = `"Budget, draft",,,,bob,,,false` + "\n"
	cleanCSV    = cleanHeader + firstRow + secondRow

	firstObject = `{"value":"Café “menu”","kind":"note","data":{"n":1.50},"created_at":"2026-03-04T15:30:00Z",` +
		`"owner":"alice","readers":["bob","group:staff"],"writers":"carol","public":true}`
	secondObject = `{"value":"Budget, draft","kind":null,"owner":"bob"}`
	cleanJSON    = firstObject + "\n" + secondObject + "\n"
)

var cleanItems = []Item{
	{
		Value: "Café “menu”", Kind: new("note"), Data: json.RawMessage(`{"n":1.50}`),
		CreatedAt: new(time.Date(2026, 3, 4, 15, 30, 0, 0, time.UTC)),
		Owners:    []Name{alice}, Readers: []Name{{Text: "bob"}, {Group: true, Text: "staff"}}, Writers: []Name{{Text: "carol"}},
		Public: true,
	},
	{Value: "Budget, draft", Owners: []Name{{Text: "bob"}}},
}

func delimitedBy(delimiter string) string {
	return strings.NewReplacer(`"bob,group:staff"`, "bob,group:staff", `"Budget, draft"`, "Budget, draft", ",", delimiter).Replace(cleanCSV)
}

func TestEveryWayOfSavingGivesTheSameItems(t *testing.T) {
	files := map[string]string{
		"semicolons":        delimitedBy(";"),
		"tabs":              delimitedBy("\t"),
		"bars":              delimitedBy("|"),
		"separator line":    "sep=^\n" + delimitedBy("^"),
		"header in words":   "VALUE, Kind ,Data,Created\u00a0At,Owner,READERS,writers,ｐｕｂｌｉｃ\n" + firstRow + secondRow,
		"title":             "Value\n\n\"Notes, 2026,,\n# Exported: today\n" + cleanCSV,
		"empty rows":        cleanHeader + "\n" + firstRow + "   \n,,,,,,,\n" + secondRow + `"","",""` + "\n\n",
		"empty last column": strings.ReplaceAll(cleanCSV, "\n", ",\n"),
		"header alone wide": strings.Replace(cleanCSV, "\n", ",,\n", 1),
		"two files joined":  cleanHeader + firstRow + byteOrderMark + cleanHeader + secondRow,
		"other truth":       strings.NewReplacer("true", "YES", "false", "0").Replace(cleanCSV),
		"spaced names":      strings.Replace(cleanCSV, "bob,group:staff", " bob , Group: staff,", 1),
		"names as a list":   strings.Replace(cleanCSV, "bob,group:staff", `[""bob"", ""group:staff""]`, 1),
		"spaced kind":       strings.Replace(cleanCSV, "note", " note ", 1),
		"padded, reordered": "public, owner, value, kind, data, createdAt, readers, writers\n" +
			`1, alice, Café “menu”, note, "{""n"":1.50}" , 4 Mar 2026 3:30 PM, "bob, group:staff", carol` + "\n" +
			`no, bob, "Budget, draft", , , , , ` + "\n",
		"array":            "[" + firstObject + "," + secondObject + "]",
		"indented array":   "[\n" + strings.ReplaceAll(firstObject, `,"`, ",\n  \"") + ",\n" + secondObject + "\n]\n",
		"comment":          "// Notes\n" + cleanJSON,
		"escaped letters":  strings.Replace(cleanJSON, "é", `\u00e9`, 1),
		"keys in any case": strings.NewReplacer("value", "Value", "created_at", "createdAt", "true", `"Yes"`).Replace(cleanJSON),
	}
	for format, clean := range map[string]string{"CSV": cleanCSV, "JSON": cleanJSON} {
		for name, file := range map[string]string{
			"clean":                clean,
			"byte-order mark":      byteOrderMark + clean,
			"UTF-16":               encoded(t, unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), clean),
			"UTF-16, big, no mark": encoded(t, unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM), clean),
			"UTF-32":               encoded(t, utf32.UTF32(utf32.LittleEndian, utf32.UseBOM), clean),
			"Windows-1252":         encoded(t, charmap.Windows1252, clean),
			"CRLF":                 strings.ReplaceAll(clean, "\n", "\r\n"),
			"CR":                   strings.ReplaceAll(clean, "\n", "\r"),
			"mixed line ends":      strings.Replace(clean, "\n", "\r\n", 1),
			"no last line end":     strings.TrimSpace(clean),
			"Ctrl-Z":               clean + endOfFileMark,
			"code fence":           "```text\n" + clean + "```\n",
		} {
			files[format+" "+name] = file
		}
	}
	for name, file := range files {
		t.Run(name, func(t *testing.T) {
			items, _, err := read(iotest.OneByteReader(strings.NewReader(file)), "", Options{})
			require.NoError(t, err)
			require.Equal(t, cleanItems, items)
		})
	}
}

func TestValuesAreKeptExactly(t *testing.T) {
	file := "value,kind\n  spaced ,\n\"two\r\nlines\rand\n\nmore\",\n007,\n=1+1,\ne\u0301\u00a0\ufffd,\n\"\",x\n5\" nail,\nNULL,\n# one,\n"
	require.Equal(t, []string{"  spaced ", "two\r\nlines\rand\n\nmore", "007", "=1+1", "e\u0301\u00a0\ufffd", "", `5" nail`, "NULL", "# one"},
		values(mustRead(t, file)))
	require.Equal(t, []string{"a, b; c", "value"}, values(mustRead(t, "value\na, b; c\nvalue\n")))

	item := mustRead(t, `{"value":1.10,"kind":" k ","owner":["cn=a,dc=b"],"data":[12345678901234567890.10,"\ud83d\ude00","\\ud800"]}`)[0]
	require.Equal(t, Item{
		Value: "1.10", Kind: new(" k "), Owners: []Name{{Text: "cn=a,dc=b"}}, Data: json.RawMessage(`[12345678901234567890.10,"😀","\\ud800"]`),
	}, item)
}

func TestFlagsSettleWhatIsRefusedWithoutThem(t *testing.T) {
	for name, c := range map[string]struct {
		file, flag, encoding, want string
		options                    Options
	}{
		"Cyrillic":    {file: encoded(t, charmap.Windows1251, "value\nПривет"), flag: "--encoding", encoding: "windows-1251", want: "Привет"},
		"Polish":      {file: encoded(t, charmap.Windows1250, "value\nzłoty"), flag: "--encoding", encoding: "cp1250", want: "złoty"},
		"Japanese":    {file: encoded(t, japanese.ShiftJIS, "value\n表示する"), flag: "--encoding", encoding: "shift_jis", want: "表示する"},
		"delimiter":   {file: "value:kind\na:b", flag: "--delimiter", options: Options{Delimiter: ":"}, want: "a"},
		"column":      {file: "value,reader\na,bob", flag: "--ignore-unknown", options: Options{IgnoreUnknown: true}, want: "a"},
		"no name":     {file: ",value\n0,a", flag: "--ignore-unknown", options: Options{IgnoreUnknown: true}, want: "a"},
		"key":         {file: `{"value":"a","id":1}`, flag: "--ignore-unknown", options: Options{IgnoreUnknown: true}, want: "a"},
		"a short row": {file: "value,kind\na", flag: "--allow-short-rows", options: Options{AllowShortRows: true}, want: "a"},
	} {
		t.Run(name, func(t *testing.T) {
			_, _, err := read(strings.NewReader(c.file), "", Options{Owner: alice})
			require.ErrorContains(t, err, c.flag)
			c.options.Owner = alice
			items, _, err := read(strings.NewReader(c.file), c.encoding, c.options)
			require.NoError(t, err)
			require.Equal(t, []string{c.want}, values(items))
		})
	}
}

func TestWhatIsAssumedOrLeftOutIsNoted(t *testing.T) {
	file := "Report\nvalue,colour,created_at\ncaf\xe9,red,03/04/2026\nb,,25/04/2026\n"
	_, notes, err := read(strings.NewReader(file), "", Options{Owner: alice, IgnoreUnknown: true})
	require.NoError(t, err)
	require.Len(t, notes, 5)
	for _, text := range []string{`"Report"`, `column "colour"`, `Windows-1252, giving "café"`, "line 4: this date settles", "as UTC"} {
		require.Contains(t, strings.Join(notes, "\n"), text)
	}

	_, notes, err = read(strings.NewReader(cleanCSV), "", Options{})
	require.NoError(t, err)
	require.Empty(t, notes)
}
