package itemfile

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

func readMapped(t *testing.T, file string, pairs ...string) ([]Item, error) {
	t.Helper()
	mapping, err := ParseMapping(pairs)
	if err != nil {
		return nil, err
	}
	items, _, err := read(strings.NewReader(file), "", Options{Owner: alice, Columns: mapping, RestAsData: true, NameOptions: NameOptions{NoValue: []string{`\N`}}})
	return items, err
}

func TestAnotherProgramsExportIsRefusedWithTheFlagsThatLoadIt(t *testing.T) {
	for _, file := range []string{
		"title,status,due\nPlan,open,007\n",
		"status;Title;due\nopen;Plan;007\n",
		"Title,,\n\ntitle,status,due\nPlan,open,007\ntitle,status,due\n",
		"\ufefftitle\t status \tdue\tempty\tnull\t\nPlan\t open\t007\t\t\\N\t\n",
		`{"title":"Plan","status":"open","due":"007"}`,
	} {
		_, _, err := read(strings.NewReader(file), "", Options{Owner: alice})
		require.Regexp(t, `^line \d: .*--column [tT]itle=value.*--rest-as-data`, err)

		items, err := readMapped(t, file, "title=value")
		require.NoError(t, err, file)
		require.Equal(t, []string{"Plan"}, values(items), file)
		require.JSONEq(t, `{"status":"open","due":"007"}`, string(items[0].Data), file)
	}
}

func TestTheRestJoinsARowsOwnData(t *testing.T) {
	for _, c := range []struct {
		file, data string
		pairs      []string
	}{
		{`{"value":"a","n":12345678901234567890.10,"data":{"b":[1]},"z":null}`, `{"b":[1],"n":12345678901234567890.10,"z":null}`, nil},
		{"value,data,status\na,[1],", "[1]", nil},
		{"value,status\na,", "", nil},
		{"title,value\na,\" 12 \"", `{"value":" 12 "}`, []string{"title=value"}},
		{"a=b,Owner,data\na,Jane Doe,today", `{"Owner":"Jane Doe","data":"today"}`, []string{"a=b=value", "owner=", "data="}},
	} {
		items, err := readMapped(t, c.file, c.pairs...)
		require.NoError(t, err, c.file)
		require.Equal(t, c.data, string(items[0].Data))
		require.Equal(t, []Name{alice}, items[0].Owners)
	}
}

func TestAMappingThatWouldLoseSomethingIsRefused(t *testing.T) {
	for mention, c := range map[string][]string{
		"as in title=value":                    {"title\na", "value=title"},
		`"title" must be`:                      {"title\na", "title"},
		`maps "Title" twice`:                   {"title\na", "title=value", "Title=kind"},
		"two columns to value":                 {"a,b\nc,d", "a=value", "b=value"},
		`line 1: --column names "titel"`:       {"title,status\na,b", "titel=value"},
		`line 1: --column names "viewing"`:     {"value,viewers\na,bob", "viewing=readers"},
		`"edtors", which the file lacks`:       {`{"value":"a","editors":"bob"}`, "edtors=writers"},
		`names the column "tag" twice`:         {"value,tag,tag\na,b,c"},
		`would get the key "tag" twice`:        {`{"value":"a","data":{"tag":1},"tag":2}`},
		`column data: "[1]" is not an object`:  {"value,data,tag\na,[1],b"},
		"line 2: unknown column 2, which has":  {"value,,tag\na,b,c"},
		`line 2, column data: would get "tag"`: {"value,tag\na,b\x00c"},
	} {
		_, err := readMapped(t, c[0], c[1:]...)
		require.ErrorContains(t, err, mention)
	}
}

func TestAFlagMakesAMarkEmptyInEveryColumnButValue(t *testing.T) {
	file := cleanHeader + strings.Repeat(`\N,`, 7) + `\N`
	_, _, err := read(strings.NewReader(file), "", Options{Owner: alice})
	requireMentions(t, err, "line 2, column data", "--no-value")
	items, notes, err := read(strings.NewReader(file), "", Options{Owner: alice, NameOptions: NameOptions{NoValue: []string{`\N`}}})
	require.NoError(t, err)
	require.Len(t, notes, 7)
	require.Equal(t, []Item{{Value: `\N`, Owners: []Name{alice}}}, items)
}
