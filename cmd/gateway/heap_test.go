package main

import (
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestTheSoftLimitLeavesRoomAboveWhatIsLive(t *testing.T) {
	const budget = 256 << 20
	assert.EqualValues(t, 2*budget, softLimit(budget, 10<<20))
	for live := int64(1 << 20); live < 1<<36; live *= 2 {
		assert.Greater(t, softLimit(budget, live), live+live/4)
	}
}
