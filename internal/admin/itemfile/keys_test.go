package itemfile

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestAKeyMatchesHoweverAProgramWroteIt(t *testing.T) {
	for _, file := range []string{
		"key,parent,value\n7,,a\n,7,b\n",
		"Key,Parent,Value\n7,NaN,a\nNaN,7.0,b\n",
		"key;parent;value\n7,00;NULL;a\n\\N;\" 7\u00a0\";b\n",
		`[{"key":7,"parent":null,"value":"a"},{"parent":"7","value":"b"}]`,
		`[{"key":"7","parent":"","value":"a"},{"parent":7.0,"value":"b"}]`,
	} {
		require.Equal(t, []Item{{Value: "a", Key: "7", Owners: []Name{alice}}, {Value: "b", Parent: "7"}}, mustRead(t, file), file)
	}
	items := mustRead(t, "key,parent,value\ncafe\u0301,,a\n,caf\u00e9,b\n")
	require.Equal(t, items[0].Key, items[1].Parent)
}

func TestKeysThatDifferStayApart(t *testing.T) {
	keys := func(options Options, written ...string) (found []string) {
		options.Owner = alice
		items, _, err := read(strings.NewReader("value,key\na,"+strings.Join(written, "\na,")), "", options)
		require.NoError(t, err)
		for _, item := range items {
			found = append(found, item.Key)
		}
		return found
	}
	different := []string{"7", "007", "70", "1.1", "1.10", "1.0.0", "a", "A", "9007199254740993", "9007199254740992"}
	require.Equal(t, different, keys(Options{}, different...))
	different = append(different, "7.0", "NULL")
	require.Equal(t, different, keys(Options{ExactKeys: true}, different...))
}

func TestOnlyARowAtTheTopNeedsAnOwner(t *testing.T) {
	options := Options{NameOptions: NameOptions{Addresses: Invitations, NoValue: []string{"0"}}}
	_, _, err := read(strings.NewReader("value,parent,owner\na,1,\nb,1,kim@example.com\nc,0,\n"), "", options)
	requireMentions(t, err, "line 4, column owner", "--owner")
}

func TestAKeyIsShortText(t *testing.T) {
	for _, file := range []string{
		`{"value":"a","parent":{"id":1}}`, `{"value":"a","parent":false}`, `{"value":"a","parent":"\u0000"}`,
		`{"value":"a","parent":"` + strings.Repeat("x", maxKeyBytes+1) + `"}`,
	} {
		_, _, err := read(strings.NewReader(file), "", Options{Owner: alice})
		requireMentions(t, err, "line 1, column parent")
	}
}

func TestIgnoreUnknownReadsKeysOnlyBesideAMapping(t *testing.T) {
	for _, file := range []string{"value,key,parent,extra\na,1,2,x\n", `{"value":"a","key":1,"parent":2,"extra":"x"}`} {
		options := Options{Owner: alice, IgnoreUnknown: true}
		items, notes, err := read(strings.NewReader(file), "", options)
		require.NoError(t, err)
		require.Equal(t, []Item{{Value: "a", Owners: []Name{alice}}}, items)
		require.Contains(t, strings.Join(notes, "\n"), "--column parent=parent")

		options.Columns, err = ParseMapping([]string{"parent=parent"})
		require.NoError(t, err)
		items, _, err = read(strings.NewReader(file), "", options)
		require.NoError(t, err)
		require.Equal(t, []Item{{Value: "a", Key: "1", Parent: "2"}}, items)
	}
}
