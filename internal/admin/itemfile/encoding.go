package itemfile

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

const (
	byteOrderMark = "\ufeff"
	nameEncoding  = "name its encoding with --encoding, such as windows-1252, windows-1251, gbk or shift_jis"
)

// marks are the byte-order marks. UTF-32's comes before UTF-16's, which starts it.
var marks = []struct {
	bytes, name string
	encoding    encoding.Encoding
}{
	{byteOrderMark, "UTF-8", unicode.UTF8},
	{"\xff\xfe\x00\x00", "UTF-32", utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM)},
	{"\x00\x00\xfe\xff", "UTF-32", utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM)},
	{"\xff\xfe", "UTF-16", unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)},
	{"\xfe\xff", "UTF-16", unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)},
}

// notText maps a file's first bytes to what it is.
var notText = map[string]string{
	"PK\x03\x04":       "a workbook or a zip archive: save the sheet as CSV",
	"\xd0\xcf\x11\xe0": "an Excel workbook: save the sheet as CSV",
	"\x1f\x8b":         "compressed: pipe it through gunzip into `gateway import -`",
	"\x28\xb5\x2f\xfd": "compressed: pipe it through unzstd into `gateway import -`",
	"PGDMP":            "a Postgres dump: load it with pg_restore",
}

// decoder turns lines into UTF-8. With no mark and no flag, the first line that
// is not ASCII decides between UTF-8 and Windows-1252, and the rest must agree.
type decoder struct {
	// name is the encoding that a mark or the user gave.
	name string
	// converted is set when the input has passed through that encoding's decoder.
	converted bool
	// utf8Line and windowsLine are the lines that decided, or 0.
	utf8Line, windowsLine int
	notes                 *notes
}

func newDecoder(input io.Reader, name string, notes *notes) (io.Reader, *decoder, error) {
	var chosen encoding.Encoding
	if name != "" {
		var err error
		if chosen, err = htmlindex.Get(name); err != nil || chosen == encoding.Replacement {
			return nil, nil, fmt.Errorf("the encoding %s is unknown: %s", Excerpt(name), nameEncoding)
		}
	}
	buffered := bufio.NewReader(input)
	head, err := buffered.Peek(len("PGDMP"))
	if err != nil && !errors.Is(err, io.EOF) {
		return nil, nil, err
	}
	for start, what := range notText {
		if bytes.HasPrefix(head, []byte(start)) {
			return nil, nil, errors.New("the file is " + what)
		}
	}

	if markName, marked := markedEncoding(head); marked != nil {
		name, chosen = markName, marked
	}
	if chosen == nil || chosen == unicode.UTF8 {
		return buffered, &decoder{name: name, notes: notes}, nil
	}
	return chosen.NewDecoder().Reader(buffered), &decoder{name: name, converted: true}, nil
}

// markedEncoding also knows UTF-16 that lacks its mark, by the zeros of its first two letters.
func markedEncoding(head []byte) (string, encoding.Encoding) {
	for _, mark := range marks {
		if bytes.HasPrefix(head, []byte(mark.bytes)) {
			return mark.name, mark.encoding
		}
	}
	switch {
	case len(head) < 4:
	case head[0] != 0 && head[1] == 0 && head[2] != 0 && head[3] == 0:
		return "UTF-16", unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	case head[0] == 0 && head[1] != 0 && head[2] == 0 && head[3] != 0:
		return "UTF-16", unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	}
	return "", nil
}

func (d *decoder) decode(raw []byte, line int) (string, error) {
	text := string(raw)
	valid := utf8.ValidString(text)
	switch {
	// Decoders replace what they cannot read, and say nothing.
	case d.converted && strings.ContainsRune(text, utf8.RuneError), d.name != "" && !valid:
		return "", lineError(line, "%s is not valid %s: save the file again as UTF-8, or check --encoding", firstOddWord(text), d.name)
	case d.name != "", valid && !hasUTF8Letter(text):
		return text, nil
	case valid && d.windowsLine == 0:
		if d.utf8Line == 0 {
			d.utf8Line = line
		}
		return text, nil
	case valid:
		return "", mixedEncodings(line, text, "is UTF-8, but line %d is not", d.windowsLine)
	case d.utf8Line != 0:
		return "", mixedEncodings(line, text, "is not UTF-8, but line %d is", d.utf8Line)
	}
	return d.decodeWindows(text, line)
}

// unlikeWestern finds what other code pages look like when they are read as
// Windows-1252: a byte it lacks, a word with no plain letter, a sign inside a word.
var unlikeWestern = regexp.MustCompile(`[\x{80}-\x{9f}\x{fffd}]|[^\x00-\x7f\x{a0}]{4}|[A-Za-z][¹³¼¾¥£¿¡¯ƒ‰][a-z]`)

func (d *decoder) decodeWindows(raw string, line int) (string, error) {
	text, err := charmap.Windows1252.NewDecoder().String(raw)
	if err != nil || hasUTF8Letter(raw) || unlikeWestern.MatchString(text) {
		return "", lineError(line, "%s is not UTF-8, and does not look like Windows-1252: mend the file, or %s", firstOddWord(raw), nameEncoding)
	}
	if d.windowsLine == 0 {
		d.windowsLine = line
		d.notes.add("encoding", line, "the file is not UTF-8, so it was read as Windows-1252, giving %s; --encoding names another", firstOddWord(text))
	}
	return text, nil
}

func mixedEncodings(line int, text, contrast string, otherLine int) error {
	return lineError(line, "%s %s: mend the file, or %s", firstOddWord(text), fmt.Sprintf(contrast, otherLine), nameEncoding)
}

// hasUTF8Letter reports a well-formed character beyond ASCII.
func hasUTF8Letter(text string) bool {
	for i, r := range text {
		if r >= utf8.RuneSelf && (r != utf8.RuneError || strings.HasPrefix(text[i:], "\ufffd")) {
			return true
		}
	}
	return false
}

// firstOddWord quotes the word with the first bad character, or else the first beyond ASCII.
func firstOddWord(text string) string {
	at := strings.IndexRune(text, utf8.RuneError)
	if at < 0 {
		at = max(strings.IndexFunc(text, func(r rune) bool { return r >= utf8.RuneSelf }), 0)
	}
	const breaks = " \t\r\n,;|\""
	word := text[strings.LastIndexAny(text[:at], breaks)+1:]
	if end := strings.IndexAny(word, breaks); end >= 0 {
		word = word[:end]
	}
	return Excerpt(word)
}
