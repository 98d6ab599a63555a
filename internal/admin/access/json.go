package access

import (
	"bufio"
	"encoding/json"
	"fmt"
	"io"
	"strconv"
	"unicode"
	"unicode/utf16"
)

// WriteJSON writes the report as one object. It escapes more than JSON must, since a terminal may show it.
func (r *Report) WriteJSON(out io.Writer) error {
	encoded, err := json.MarshalIndent(r, "", "  ")
	if err != nil {
		return err
	}
	w := bufio.NewWriter(out)
	for _, letter := range string(encoded) + "\n" {
		if letter < unicode.MaxASCII || strconv.IsPrint(letter) {
			_, _ = w.WriteRune(letter) // Flush reports the error.
			continue
		}
		for _, unit := range utf16.AppendRune(nil, letter) {
			fmt.Fprintf(w, `\u%04x`, unit)
		}
	}
	return w.Flush()
}
