package itemfile

import (
	"bufio"
	"bytes"
	"io"
	"math"
	"strings"
)

// maxRecordBytes bounds memory. It has room for the largest item with every character escaped.
const maxRecordBytes = 16 << 20

// Line is one line of a file, in UTF-8.
type Line struct {
	Number int
	Text   string
	// End is "\n", "\r\n", "\r", or "" at the end of the file.
	End string
}

// Text reads a file line by line, whatever its encoding and line ends.
type Text struct {
	// MaxLineBytes may be raised for a format with longer lines.
	MaxLineBytes int

	scanner  *bufio.Scanner
	decoder  *decoder
	notes    notes
	ahead    []Line
	failure  error
	scanned  int
	searched int
}

// NewText starts reading. An encoding of "" is worked out from the file.
func NewText(input io.Reader, encoding string) (*Text, error) {
	text := &Text{MaxLineBytes: maxRecordBytes}
	input, decoder, err := newDecoder(input, encoding, &text.notes)
	if err != nil {
		return nil, err
	}
	text.decoder, text.scanner = decoder, bufio.NewScanner(input)
	text.scanner.Buffer(make([]byte, 64<<10), math.MaxInt32)
	text.scanner.Split(text.split)
	return text, nil
}

// Notes says what was assumed or left out so far.
func (t *Text) Notes() []string { return t.notes.texts }

// Next returns the next line, or io.EOF.
func (t *Text) Next() (Line, error) {
	if len(t.ahead) == 0 {
		return t.scan()
	}
	line := t.ahead[0]
	t.ahead = t.ahead[1:]
	return line, nil
}

// Peek returns the line that Next would return after skipping this many.
func (t *Text) Peek(skip int) (Line, error) {
	for len(t.ahead) <= skip {
		line, err := t.scan()
		if err != nil {
			return Line{}, err
		}
		t.ahead = append(t.ahead, line)
	}
	return t.ahead[skip], nil
}

// scan repeats its first error for ever, so that looking ahead cannot lose it.
func (t *Text) scan() (Line, error) {
	if t.failure != nil {
		return Line{}, t.failure
	}
	found := t.scanner.Scan()
	if t.failure = t.scanner.Err(); t.failure == nil && !found {
		t.failure = io.EOF
	}
	if t.failure != nil {
		return Line{}, t.failure
	}

	t.scanned++
	whole, err := t.decoder.decode(t.scanner.Bytes(), t.scanned)
	if t.failure = err; err != nil {
		return Line{}, err
	}
	content := strings.TrimRight(whole, "\r\n")
	line := Line{Number: t.scanned, Text: content, End: whole[len(content):]}
	if line.Number == 1 {
		line.Text = strings.TrimLeft(line.Text, byteOrderMark)
	}
	return line, nil
}

// split is a bufio.SplitFunc that keeps the line's end, since a quoted cell may hold it.
func (t *Text) split(data []byte, atEOF bool) (int, []byte, error) {
	end := len(data)
	if found := bytes.IndexAny(data[t.searched:], "\r\n"); found >= 0 {
		end = t.searched + found
	}
	if end > t.MaxLineBytes {
		return 0, nil, lineError(t.scanned+1, "is longer than the limit of %d MiB: put each item on a line of its own", t.MaxLineBytes>>20)
	}

	rest := data[end:]
	if len(data) == 0 || !atEOF && (len(rest) == 0 || string(rest) == "\r") {
		t.searched = end
		return 0, nil, nil
	}
	if bytes.HasPrefix(rest, []byte("\r\n")) {
		end++
	}
	end = min(end+1, len(data))
	t.searched = 0
	return end, data[:end], nil
}
