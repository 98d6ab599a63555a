package server

import (
	"encoding/json"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

func FuzzDecodingNeverInventsACharacter(f *testing.F) {
	for _, seed := range []string{`"\ud83d\ude00"`, `"\ud83d"`, `"\\ud83d"`, `{"\ude00":[1e9]}`, "\"\xff\"", `"\ud83d\`, `[[{}]] x`} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		var value any
		if decodeJSON(t.Context(), "the text", []byte(text), &value) != nil {
			return
		}
		require.True(t, json.Valid([]byte(text)))
		if !strings.Contains(text, "\uFFFD") && !strings.Contains(strings.ToLower(text), `\ufffd`) {
			require.NotContains(t, toJSON(value), "\uFFFD")
		}
	})
}
