package db

import (
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestOnlyAPositionInsideAPageHeaderIsMovedBack(t *testing.T) {
	const page = 8192
	for offset, want := range map[int64]int64{0: 0, 24: 0, 40: 0, 48: 48, page - 8: page - 8} {
		assert.Equal(t, 5*page+want, reachable(5*page+offset, page), "offset %d", offset)
	}
}

func TestAReplicaCoversOnlyItsOwnHistoryUpToWhatItReplayed(t *testing.T) {
	own := lineage{system: 1, database: "app", timeline: 2}
	primary := primaryState{lineage: own, needed: 100}
	assert.NoError(t, replicaState{lineage: own, streaming: true, replayed: 100}.covers(primary))

	for reason, replica := range map[string]replicaState{
		"behind":        {lineage: own, streaming: true, replayed: 99},
		"not a standby": {lineage: own, replayed: 100},
		"not a copy":    {lineage: lineage{system: 9, database: "app", timeline: 2}, streaming: true, replayed: 100},
		"timeline 1":    {lineage: lineage{system: 1, database: "app", timeline: 1}, streaming: true, replayed: 100},
		"timeline 3":    {lineage: lineage{system: 1, database: "app", timeline: 3}, streaming: true, replayed: 100},
	} {
		assert.ErrorContains(t, replica.covers(primary), reason)
	}
}
