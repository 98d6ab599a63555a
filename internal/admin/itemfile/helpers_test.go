package itemfile

import (
	"io"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
	"golang.org/x/text/encoding"
)

var alice = Name{Text: "alice"}

// read returns a file's items, without what depends on its layout.
func read(input io.Reader, encodingName string, options Options) (items []Item, notes []string, err error) {
	text, err := NewText(input, encodingName)
	if err != nil {
		return nil, nil, err
	}
	err = Read(text, options, func(item Item) error {
		item.Line, item.Bytes = 0, 0
		items = append(items, item)
		return nil
	})
	return items, text.Notes(), err
}

func mustRead(t *testing.T, file string) []Item {
	t.Helper()
	items, _, err := read(strings.NewReader(file), "", Options{Owner: alice})
	require.NoError(t, err)
	return items
}

func values(items []Item) (texts []string) {
	for _, item := range items {
		texts = append(texts, item.Value)
	}
	return texts
}

func encoded(t *testing.T, as encoding.Encoding, text string) string {
	t.Helper()
	bytes, err := as.NewEncoder().String(text)
	require.NoError(t, err)
	return bytes
}

func requireMentions(t *testing.T, err error, texts ...string) {
	t.Helper()
	for _, text := range texts {
		require.ErrorContains(t, err, text)
	}
}
