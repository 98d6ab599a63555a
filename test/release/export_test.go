//go:build release

package release

import (
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// recordKeys says which values tell one record from another of its kind.
var recordKeys = map[string][]string{
	"principal": {"id"}, "membership": {"group_id", "member_id"}, "item": {"id"}, "grants": {"principal_id"}, "history": {"item_id", "seq"},
}

type record map[string]json.RawMessage

// exported is each value of each record of an export, so that a later format may add keys and kinds.
func exported(t *testing.T, export string) surface {
	t.Helper()
	s := surface{}
	for line := range strings.Lines(export) {
		var kinds record
		require.NoError(t, json.Unmarshal([]byte(line), &kinds))
		for kind, text := range kinds {
			if recordKeys[kind] != nil {
				s.addRecord(t, "", kind, text)
			}
		}
	}
	return s
}

func (s surface) addRecord(t *testing.T, parent, kind string, text json.RawMessage) {
	t.Helper()
	var values record
	require.NoError(t, json.Unmarshal(text, &values))
	name := parent + kind
	for _, key := range recordKeys[kind] {
		name += fmt.Sprintf(" %s", values[key])
	}
	s[name] = recordMark
	for key, value := range values {
		if recordKeys[key] == nil {
			s[name+" "+key] = string(value)
			continue
		}
		var children []json.RawMessage
		require.NoError(t, json.Unmarshal(value, &children))
		for _, child := range children {
			s.addRecord(t, name+" ", key, child)
		}
	}
}

const recordMark = "a record"

// records leaves out the values.
func (s surface) records() surface {
	only := maps.Clone(s)
	maps.DeleteFunc(only, func(_, value string) bool { return value != recordMark })
	return only
}

func TestExportsMayGainKeysAndKindsButLoseNothing(t *testing.T) {
	t.Parallel()
	const release = `{"format":"rowgate-export","version":1}
{"item":{"id":"a","data":1.50,"grants":[{"principal_id":"p","permission":"owner"}]}}
{"end":{"items":1}}`
	for want, edits := range map[string][]string{
		``:                               {`:1}` + "\n", `:2}` + "\n" + `{"link":{"id":"l"}}` + "\n", `"data"`, `"parent_id":null,"data"`, `"permission"`, `"by":1,"permission"`},
		`item "a" data`:                  {`1.50`, `1.5`},
		`item "a" grants "p" permission`: {`owner`, `read`},
		`item "a" grants "p",item "a" grants "p" permission,item "a" grants "p" principal_id`: {`"p"`, `"q"`},
	} {
		later := strings.NewReplacer(edits...).Replace(release)
		require.NotEqual(t, release, later)
		assert.Equal(t, want, strings.Join(exported(t, release).lostIn(exported(t, later)), ","))
	}
	assert.Equal(t, []string{`item "a"`, `item "a" grants "p"`}, slices.Sorted(maps.Keys(exported(t, release).records())))
}
