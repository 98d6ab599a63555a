package jsonvalue_test

import (
	"encoding/json"
	"fmt"
	"math/big"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"rowgate/internal/common/jsonvalue"
)

func TestANumberIsWholeExactlyWhenItsValueIs(t *testing.T) {
	for _, mantissa := range []string{"0", "-0.0", "2", "-2.0", "2.50", "100", "0.001", "1020.0300", "9007199254740993", "2.0000000000000000001"} {
		for exponent := -25; exponent <= 25; exponent++ {
			for _, text := range []string{mantissa, fmt.Sprintf("%se%d", mantissa, exponent), fmt.Sprintf("%sE%+03d", mantissa, exponent)} {
				exact, _ := new(big.Rat).SetString(text)
				digits, whole := jsonvalue.Integer(json.Number(text))
				require.Equal(t, exact.IsInt(), whole, text)
				if whole {
					require.Equal(t, exact.Num().String(), digits, text)
				}
			}
		}
	}
	for _, value := range []any{"2", true, nil, 2.5, json.Number("1e999999999999"), json.Number("1e-999999999999")} {
		_, whole := jsonvalue.Integer(value)
		assert.False(t, whole, value)
	}
}
