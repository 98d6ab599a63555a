package scalar

import (
	"encoding/json"
	"io"

	"github.com/99designs/gqlgen/graphql"

	"rowgate/internal/common/jsonvalue"
)

// NumberMark starts a string that stands for a number written in the query itself.
const NumberMark = jsonvalue.NumberMark

// MarshalJSON writes JSON text as Postgres printed it.
func MarshalJSON(text json.RawMessage) graphql.Marshaler {
	return graphql.WriterFunc(func(w io.Writer) { _, _ = w.Write(text) })
}

// UnmarshalJSON checks a value and returns its text.
func UnmarshalJSON(input any) (json.RawMessage, error) { return jsonvalue.FromInput(input) }
