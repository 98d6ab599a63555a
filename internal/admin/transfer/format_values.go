package transfer

import (
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"

	"github.com/jackc/pgx/v5/pgtype"

	"rowgate/internal/common/datetime"
)

// instant is a time or null, written as the API writes it.
type instant struct{ pgtype.Timestamptz }

func (i instant) MarshalJSON() ([]byte, error) {
	switch {
	case !i.Valid:
		return []byte("null"), nil
	case i.InfinityModifier != pgtype.Finite || !datetime.InRange(i.Time):
		return nil, errors.New("a stored time is infinite or beyond the year 9999: mend it in SQL")
	}
	return []byte(`"` + datetime.Format(i.Time) + `"`), nil
}

func (i *instant) UnmarshalJSON(data []byte) error {
	var text *string
	if err := json.Unmarshal(data, &text); err != nil || text == nil {
		return err
	}
	at, err := datetime.Parse(*text)
	if err != nil {
		return fmt.Errorf("a time %w", err)
	}
	i.Time, i.Valid = at, true
	return nil
}

// hexBytes is bytes in hexadecimal, or null.
type hexBytes []byte

func (h hexBytes) MarshalJSON() ([]byte, error) {
	if h == nil {
		return []byte("null"), nil
	}
	return json.Marshal(hex.EncodeToString(h))
}

func (h *hexBytes) UnmarshalJSON(data []byte) (err error) {
	var text *string
	if err = json.Unmarshal(data, &text); err == nil && text != nil {
		*h, err = hex.DecodeString(*text)
	}
	return err
}
