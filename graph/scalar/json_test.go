package scalar

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"

	"rowgate/internal/common/jsonvalue"
)

func TestALiteralThatRepeatsALargeVariableIsRefusedWithoutBeingCopied(t *testing.T) {
	variable := slices.Repeat([]any{[]any{}}, 300_000)
	var err error
	allocations := testing.AllocsPerRun(1, func() { _, err = UnmarshalJSON(slices.Repeat([]any{variable}, 20)) })
	assert.ErrorIs(t, err, jsonvalue.ErrTooLarge)
	assert.Less(t, allocations, 2.0*jsonvalue.MaxBytes)
}
