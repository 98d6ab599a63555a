package server

import "testing"

func TestEachOperationOfAPersistedDocumentKeepsItsOwnDefaults(t *testing.T) {
	g := start(t)
	const document = `mutation Plain($k: String) { ...Create } mutation Note($k: String = "note") { ...Create }
		fragment Create on Mutation { createItem(input: {value: "v", kind: $k}) { kind } }`
	const plain, note = `{"createItem": {"kind": null}}`, `{"createItem": {"kind": "note"}}`

	g.post(toJSON(object{"query": document, "operationName": "Note", "extensions": hashOf(document)}), as("ann")).assertData(t, note)
	g.post(toJSON(object{"operationName": "Plain", "extensions": hashOf(document)}), as("ann")).assertData(t, plain)
	g.post(toJSON(object{"operationName": "Note", "extensions": hashOf(document)}), as("ann")).assertData(t, note)
}
