package tablefile_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"rowgate/internal/protect/tablefile"
)

func tables(lines ...string) string { return "tables:\n  " + strings.Join(lines, "\n  ") + "\n" }

func TestAnAliasMeansTheNearestAnchorBeforeIt(t *testing.T) {
	require.Equal(t, `a {"access":"lookup","hide":["secret"]}
b {"access":"lookup","hide":["secret"]}
c {"access":"lookup","hide":["note"]}
d {"access":"lookup","hide":["note"]}
`, meaning(t, tables("a: {access: lookup, hide: &h [secret]}", "b: {access: lookup, hide: *h}",
		"c: {access: lookup, hide: &h [note]}", "d: {access: lookup, hide: *h}")))
}

func TestSQLKeepsItsWhiteSpace(t *testing.T) {
	for written, sql := range map[string]string{
		"select * from members\twhere active":          "select * from members\twhere active",
		"select *\tfrom members\t# a note":             "select *\tfrom members",
		"select *\n      \tfrom members\twhere active": "select * from members\twhere active",
		"'select *\tfrom members'":                     "select *\tfrom members",
		`"select *\tfrom \"Members\""`:                 "select *\tfrom \"Members\"",
		"|\n      select -- all\n      \tlabel: 1":     "select -- all\n\tlabel: 1",
		">\n      select -- all\n\n      from members": "select -- all\nfrom members",
	} {
		entries, err := tablefile.Read(strings.NewReader(tables("a:", "  access: shared", "  shares: "+written)))
		if assert.NoError(t, err, written) {
			assert.Equal(t, sql, entries[0].Shares.Value, written)
		}
	}
}

func TestAMergeYieldsToOwnKeysAndToEarlierMerges(t *testing.T) {
	anchors := []string{"a: &a {access: lookup, hide: secret}", "b: &b {access: shared, hide: note, name: B}", "c: &c {<<: *a, plural: Cs}"}
	for merging, plain := range map[string]string{
		"{<<: [*a]}":                     "{access: lookup, hide: secret}",
		"{<<: [*a, *b]}":                 "{access: lookup, hide: secret, name: B}",
		"{<<: [*b, *a]}":                 "{access: shared, hide: note, name: B}",
		"{<<: [*c, *b, *a]}":             "{access: lookup, hide: secret, name: B, plural: Cs}",
		"{hide: own, <<: *a}":            "{access: lookup, hide: own}",
		"{<<: [*a], hide: own}":          "{access: lookup, hide: own}",
		"{<<: *a, fields: {'<<': less}}": "{access: lookup, hide: secret, fields: {\"<<\": less}}",
	} {
		assert.Equal(t, meaning(t, tables(append(anchors, "d: "+plain)...)), meaning(t, tables(append(anchors, "d: "+merging)...)), merging)
	}
}

func TestMergesThatDoubleAtEachLevelAreReadOnce(t *testing.T) {
	lines := []string{"t0: &t0 {access: lookup}"}
	for level := range 100 {
		lines = append(lines, fmt.Sprintf("t%d: &t%[1]d {<<: [*t%d, *t%[2]d]}", level+1, level))
	}
	require.Contains(t, meaning(t, tables(lines...)), `t100 {"access":"lookup"}`)
}

func TestYAMLThatCouldBeMisreadIsRefusedWithItsLine(t *testing.T) {
	for file, problem := range map[string]string{
		tables("a: *b", "b: &b {access: lookup}"):                      "line 2, column 6: unknown anchor 'b'",
		tables("a: &a {access: lookup}", "b: {<<: *a, <<: {hide: c}}"): `line 3, column 15: "<<" is already defined on line 3`,
		tables("a: {access: lookup, hide: b, ' hide': c}"):             `line 2, column 32: "hide" is already defined`,
		tables("a: {access: lookup, &k hide: b, *k : c}"):              `line 2, column 35: "hide" is already defined`,
		tables("a: {access: lookup, <<: [hide]}"):                      "line 2, column 28: << must be a mapping",
		tables("a: {access: lookup, <<: }"):                            "line 2, column 23: << has no value",
		tables("a: &a {access: lookup, <<: [*a]}"):                     "line 2, column 26: << merges a mapping into itself",
		tables("a: {access: shared, shares: !include shares.sql}"):     "line 2, column 31: the tag !include means nothing here",
		tables("a: {access: lookup, hide: !!binary c2VjcmV0}"):         "line 2, column 29: the tag !!binary means nothing here",
		tables("a:", "  access: lookup # é\u2028    public: true"):     "line 3, column 23: this is the unseen character U+2028",
		tables("a: {access: lookup, hide: b\u0085c}"):                  "line 2, column 30: this is the unseen character U+0085",
		tables("a: {access: lookup, hide: b\x1bc}"):                    "line 2, column 30: this is the unseen character U+001B",
	} {
		_, err := tablefile.Read(strings.NewReader(file))
		assert.ErrorContains(t, err, problem, file)
	}
}
