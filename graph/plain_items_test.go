package graph_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestPlainItemsReadAsTheGeneratedCodeWritesThem(t *testing.T) {
	_, ann := anyWorld(t)
	ann.Create("bare")
	ann.Must(`mutation { createItem(input: {value: "a \"quoted\"\n<é>", kind: "k\\", data: {n: 1.50, s: [null]}}) { id } }`)

	for _, selection := range []string{
		`__typename id value kind data createdAt updatedAt version permission isPublic`,
		`again: id id ... on Node { id other: id } ... on Item { value } kind @skip(if: true)`,
		`id @include(if: false)`,
	} {
		// An edge's node is written by the generated code.
		result := ann.Must(`{ items { nodes { %[1]s } edges { node { %[1]s } } } }`, selection)
		assert.Len(t, result.All("items.nodes"), 2)
		assert.Equal(t, result.Texts("items.edges.node"), result.Texts("items.nodes"), selection)
	}
}
