package live_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestEachMutationOnASocketHasItsOwnIdempotencyKey(t *testing.T) {
	g := start(t)
	c := g.connect(as("bob"))
	create := func(id, key string) string {
		c.send(object{"type": "subscribe", "id": id, "payload": object{
			"query": `mutation { createItem(input: {value: "once"}) { id } }`, "extensions": object{"idempotencyKey": key},
		}})
		answer := c.read()
		require.Equal(t, []string{"next", "complete"}, []string{answer.Type, c.read().Type})
		return string(answer.Payload)
	}
	first := create("1", "first")
	assert.NotEqual(t, first, create("2", "second"))
	assert.Equal(t, first, create("3", "first"))
	assert.Equal(t, 2, g.count(`rowgate.items where value = 'once'`))
}
