package itemfile

import (
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// readersOf reads one cell, which must mean the same in CSV and in JSON. An invitation is marked with a plus.
func readersOf(t *testing.T, cell string, options NameOptions) (names, notes []string, err error) {
	t.Helper()
	asJSON, err := json.Marshal(map[string]string{"value": "a", "readers": cell})
	require.NoError(t, err)
	fromJSON, _, _ := read(strings.NewReader("\n"+string(asJSON)), "", Options{Owner: alice, NameOptions: options})
	items, notes, err := read(strings.NewReader("value,readers\na,\""+strings.ReplaceAll(cell, `"`, `""`)+`"`), "", Options{Owner: alice, NameOptions: options})
	require.Equal(t, items, fromJSON, cell)
	if err != nil {
		return nil, nil, err
	}
	for _, name := range items[0].Readers {
		names = append(names, map[bool]string{true: "+"}[name.Invitation]+name.String())
	}
	return names, notes, nil
}

func assertReaders(t *testing.T, cell string, options NameOptions, want ...string) {
	t.Helper()
	names, _, err := readersOf(t, cell, options)
	assert.NoError(t, err, "%q", cell)
	assert.Equal(t, want, names, "%q", cell)
}

func assertDoubted(t *testing.T, cell string, options NameOptions, flag string) {
	t.Helper()
	names, _, err := readersOf(t, cell, options)
	if assert.Error(t, err, "%q gave %q", cell, names) {
		assert.ErrorContains(t, err, "line 2, column readers")
		assert.ErrorContains(t, err, flag, "%q", cell)
	}
}

func TestAListIsReadAsItsWriterMeantIt(t *testing.T) {
	for _, cell := range []string{
		"bob,carol", ", bob,, carol ,", "bob, carol;", `"bob", "carol"`, "'bob','carol'", "bob, N/A, carol",
		"{bob,carol}", `{ "bob" , carol }`, "{bob,NULL,carol}", `{bob,"",carol}`,
		`["bob","carol"]`, `["bob",null,"carol"]`, "['bob', 'carol']", "['bob', None, 'carol']", "{'bob', 'carol'}", "('bob', 'carol',)",
		"\ufeffbob\u200b,\u00a0carol\u200e", "\u202a{bob,carol}\u202c", "bob,\ncarol\r\n", "bob\u3164,carol\ufe0f",
	} {
		assertReaders(t, cell, NameOptions{}, "bob", "carol")
	}
	for _, cell := range []string{"{}", "{ }", "[]", "()", "set()", "{NULL}", "[null]", ",", ";", "\u200b", `""`} {
		assertReaders(t, cell, NameOptions{})
	}
	assertReaders(t, `{"Doe, Jane","a \"b\" \\c",group:staff}`, NameOptions{}, "Doe, Jane", `a "b" \c`, "group:staff")
	assertReaders(t, `["O'Neil", 'd\'Arc']`, NameOptions{}, "O'Neil", "d'Arc")
	assertReaders(t, "[101, 102.0]", NameOptions{}, "101", "102")
}

func TestTheSubjectsOfUsualIssuersNeedNoFlag(t *testing.T) {
	for _, subject := range []string{
		"bob", "Zoë", "李雷", "o'brien", "jean-luc.picard", "Nat", "10133", "007", "108234567890123456789", "123e4567", "+15551234567",
		"auth0|64f1c2d3", "google-oauth2|108234567890123456789", "samlp|acme|kim@example.com", "custom|12345678",
		"user_2NNEqL2nrIRdJ194ndJqAHwEfxC", "-q3Zk1x_9sT0bWc", "CiQw/OGE4+Njg0Yg==", "001234.0a1b2c3d.1234", "f:1b2c:bob", "did:web:example.com",
		"https://example.com/users/7", `CORP\nancy`, "0b6f1f0e-55a1-4c59-9d0b-3f2f6a1c7e42",
		"group:Domain Admins", "group:eng@example.com", "group:/staff/hr", "group:R&D (Berlin)", "group:everyone",
	} {
		assertReaders(t, subject+", carol", NameOptions{}, subject, "carol")
	}
}

func TestAMarkForNoValueIsNobodyAndIsNoted(t *testing.T) {
	for _, mark := range []string{"NULL", "null", `\N`, "N/A", "n/a", "None", "NaN", "<NA>", "(null)", "[NULL]", "undefined", "-", "—"} {
		names, notes, err := readersOf(t, " "+mark, NameOptions{})
		require.NoError(t, err)
		assert.Empty(t, names, mark)
		assert.Contains(t, strings.Join(notes, ""), fmt.Sprintf("line 2: read %q as nobody", mark))
		assertReaders(t, mark, NameOptions{Subjects: []string{mark}}, mark)
	}
	_, _, err := read(strings.NewReader("value,owner\na,NULL"), "", Options{})
	requireMentions(t, err, "line 2, column owner", "--owner")
}

func TestWhatMayMeanSomethingElseIsRefusedUntilAFlagNamesIt(t *testing.T) {
	for flag, cells := range map[string][]string{
		"--no-value": {
			"nan", "NA", "Null", "nil", "none", "n.a.", "TBD", "unassigned", "FALSE", "0", "-1", "?", "...", "_",
			"#N/A", "#REF!", "#NAME?", "#DIV/0!", "#NV", "#Н/Д", "#¡VALOR!", "#####", "Err:502",
		},
		"--subject": {
			"everyone", "Public", "*", "1.08235E+20", "1E+15", "1e21",
			"bo\u200bb", "bob\u00a0smith", "b\u00adob", "bob\x1b", "Jos\ufffd", "{bob", "carol}", "[deleted]", "(vacant)", "[object Object]",
			"System.Object[]", "<bob>", "'007", `="007"`, "“bob”", "u'bob'", "{{owner}}", `{"id":"bob"}`, "['a' 'b']",
		},
	} {
		for _, cell := range cells {
			assertDoubted(t, cell, NameOptions{}, flag)
			assertDoubted(t, cell, NameOptions{ExactNames: true, Addresses: Subjects}, flag)
			assertReaders(t, cell, NameOptions{NoValue: []string{cell}})
			assertReaders(t, cell, NameOptions{Subjects: []string{cell}}, cell)
		}
	}
	for _, cell := range []string{`["N/A"]`, `{"NULL"}`, "['nan']", `["#REF!"]`, `[" bob"]`, "[1.5e+21]", "1,08235E+20", "10133,00", "group:NULL", `['a\nb']`, `"bob,carol"`} {
		assertDoubted(t, cell, NameOptions{}, "pass --")
	}
}

func TestANameOfAnUnusualShapeNeedsAFlagOrQuotes(t *testing.T) {
	for _, cell := range []string{
		"Jane Doe", "bob and carol", "bob|carol", "user1|user2", "bob/carol", "bob&carol", `bob\ncarol`, "group:a group:b",
		"108234567890123000000", "4111111111111110", "10.133", "10 133", "2026-03-04", "3/4/2026", "4-Mar", "Mar-26", "12:30",
		"@bob", "=B2", "bob.", "bob…", "bob?", "bob(admin)", "ｂｏｂ", "zoe\u0308", "role:staff", "user:bob", "group：staff", "bob_x000D_",
	} {
		assertDoubted(t, cell, NameOptions{}, "--exact-names")
		assertReaders(t, cell, NameOptions{ExactNames: true}, cell)
		assertReaders(t, fmt.Sprintf("[%q]", cell), NameOptions{}, cell)
	}
	assertReaders(t, "10133.0", NameOptions{}, "10133")
	assertReaders(t, "10133.0", NameOptions{ExactNames: true}, "10133.0")
}

func TestAnotherSeparatorIsRefusedUntilAFlagNamesIt(t *testing.T) {
	for _, separator := range []string{";", "|", "/", " ", "\t", "\n", "，", "、", "&", "+"} {
		assertDoubted(t, "bob"+separator+"carol", NameOptions{}, "--name-separator")
		assertReaders(t, "bob"+separator+"carol"+separator, NameOptions{NameSeparator: separator}, "bob", "carol")
		assertDoubted(t, "bob,carol", NameOptions{NameSeparator: separator}, "--name-separator")
	}
	assertDoubted(t, "cn=bob,dc=example", NameOptions{ExactNames: true}, "--name-separator")
	assertDoubted(t, "10,133", NameOptions{}, "--name-separator")
	assertReaders(t, "10,133", NameOptions{NameSeparator: ","}, "10", "133")
}

func TestAnAddressIsRefusedUntilAFlagSaysWhatItIs(t *testing.T) {
	for _, cell := range []string{
		"kim@example.com", "kim@example.com;", "kim@example.com\u00a0", "<kim@example.com>", "mailto:kim@example.com",
		"Kim Lee <kim@example.com>", `"Lee, Kim" <kim@example.com>`, "kim@example.com <mailto:kim@example.com>", "'kim@example.com'",
		"{kim@example.com}", `["kim@example.com"]`, `["Kim <kim@example.com>"]`,
	} {
		assertDoubted(t, cell, NameOptions{ExactNames: true}, "--addresses-as")
		assertReaders(t, cell, NameOptions{Addresses: Invitations}, "+kim@example.com")
		assertReaders(t, cell, NameOptions{Addresses: Subjects}, "kim@example.com")
	}
	invite := NameOptions{Addresses: Invitations}
	assertReaders(t, "Kim <kim@example.com>; o'neil+x@bücher.example; ", invite, "+kim@example.com", "+o'neil+x@bücher.example")
	assertReaders(t, "bob, kim@example.com, Al <al@example.com>", invite, "bob", "+kim@example.com", "+al@example.com")
	for _, cell := range []string{
		"Lee, Kim <kim@example.com>", "kim@example", "kim@example.com.", "kim@example.com al@example.com", "kim@example.com (Kim)",
		"al@example.com <kim@example.com>", "Kim <kim@example.com", "kim@@example.com", "kim＠example.com", "bob; kim@example.com", "kim@example,com",
	} {
		assertDoubted(t, cell, invite, "pass --")
	}
	for _, cell := range []string{"kim@example.com.", `["kim@example.com;"]`, `{"kim@example.com, al@example.com"}`} {
		assertDoubted(t, cell, NameOptions{Addresses: Invitations, ExactNames: true}, "not one whole address")
	}
	assertReaders(t, "acct:kim@example.com", NameOptions{Addresses: Subjects, ExactNames: true}, "acct:kim@example.com")
}

func TestAnInvitationIsNeverTheOnlyOwner(t *testing.T) {
	const file = "value,owner\na,\"kim@example.com,bob\"\nb,kim@example.com"
	invite, kim := NameOptions{Addresses: Invitations}, Name{Invitation: true, Text: "kim@example.com"}
	_, _, err := read(strings.NewReader(file), "", Options{NameOptions: invite})
	requireMentions(t, err, "line 3, column owner", "--owner")

	items, notes, err := read(strings.NewReader(file), "", Options{Owner: alice, NameOptions: invite})
	require.NoError(t, err)
	require.Equal(t, [][]Name{{kim, {Text: "bob"}}, {kim, alice}}, [][]Name{items[0].Owners, items[1].Owners})
	require.Equal(t, []string{"line 3: --owner also owns the rows whose owners are all invitations"}, notes)

	_, err = invite.ParseOwner(kim.Text)
	requireMentions(t, err, "--addresses-as subjects")
}

func TestNoMixOfPunctuationMakesUpAName(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	signs := append(strings.Split(`, , , ; | { } [ ] ( ) < > " ' \ &`, " "), "", " ", "\t", "\n", "\u00a0", "\u200b", "\ufeff", ",NULL,")
	some := func() string { return signs[random.IntN(len(signs))] + signs[random.IntN(len(signs))] }
	accepted := 0
	for range 20000 {
		cell := some() + "bob" + some() + "," + some() + "carol" + some()
		names, err := nameReader{notes: &notes{}}.read(field{Form: textForm, Text: cell}, 1)
		if err == nil {
			accepted++
			require.Equal(t, []Name{{Text: "bob"}, {Text: "carol"}}, names, "%q", cell)
		}
	}
	require.Greater(t, accepted, 20)
}
