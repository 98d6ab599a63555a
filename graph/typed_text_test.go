package graph_test

import (
	"encoding/json"
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"rowgate/internal/common/fault"
	"rowgate/internal/testkit/accesstest"
)

func quoted(text string) string {
	encoded, _ := json.Marshal(text)
	return string(encoded)
}

func TestAPastedAddressReachesItsOwner(t *testing.T) {
	t.Parallel()
	w := accesstest.New(t, "")
	ann := w.User("ann")
	for i, shape := range []string{
		"%s\u00a0", "%s;", "%s,", "%s.", "<%s>", "<%s>;", " <%s>, ", "(%s)", "[%s]", `"%s"`, "'%s'", "“%s”", "«%s»", "mailto:%s", "<MAILTO:%s>",
		"\ufeff%s", "%s\u200b", "\u202a%s\u202c", "\u200e%s", "%s\t", "%s\r\n", "\u3000%s。", "%s；", "%s\u202f;", "%s…",
	} {
		address := fmt.Sprintf("kim%d@example.com", i)
		pasted := `{email: ` + quoted(fmt.Sprintf(shape, address)) + `}`
		kept, withdrawn := ann.Create("kept"), ann.Create("withdrawn")
		ann.Share(kept, pasted, "READ")
		ann.Share(withdrawn, pasted, "READ")
		ann.Unshare(withdrawn, pasted)
		if shape != "%s\u00a0" {
			assert.Empty(t, w.Newcomer("impostor").WithEmail(fmt.Sprintf(shape, address), true).Values(), "a token's address is exact: %q", shape)
		}
		assert.Equal(t, []string{"kept"}, w.Newcomer(address).WithEmail(address, true).Values(), "%q", shape)
	}

	for typed, verified := range map[string]string{
		"jose\u0301@example.com": "josé@example.com", "o'brien@example.com": "o'brien@example.com", "'tis@example.com": "'tis@example.com",
		"a+b_c@sub-1.example": "a+b_c@sub-1.example", `"odd"@example.com`: `"odd"@example.com`, "root@[192.0.2.1]": "root@[192.0.2.1]",
		"用户@例子.测试": "用户@例子.测试", "root@localhost": "root@localhost",
	} {
		ann.Share(ann.Create(typed), `{email: `+quoted(typed)+`}`, "READ")
		assert.Equal(t, []string{typed}, w.Newcomer(typed).WithEmail(verified, true).Values())
	}
}

func TestAnAddressThatNobodyCouldClaimIsRefused(t *testing.T) {
	t.Parallel()
	w := accesstest.New(t, "")
	ann := w.User("ann")
	item := ann.Create("item")
	for _, typed := range []string{
		"Kim<kim@example.com>", "Kim\u00a0<kim@example.com>", "<kim@example.com", "kim@example.com>", "kim@example,com", "kim@example..com",
		"kim@.com", "kim@example.com/", "kim@example.com?subject=hi", "kim@example.com)", "kim\u200b@example.com", "kim@exa\u00admple.com",
		"k\u200dim@example.com", "o’brien@example.com", "kim＠example.com", "ｋim@example.com", "kim@example.com;lee", "to:kim@example.com", "<>", ";",
		strings.Repeat("<", 5000) + "kim@example.com" + strings.Repeat(">", 5000),
	} {
		ann.Refused(fault.BadUserInput, `mutation { shareItem(itemId: %q, with: {email: %s}) { id } }`, item, quoted(typed))
	}
}

func TestSearchFindsEverySpellingOfAText(t *testing.T) {
	t.Parallel()
	w := accesstest.New(t, "")
	few, many := w.User("few"), w.User("many")
	// With this many, a search goes through the index.
	w.Exec(`insert into rowgate.items (value, created_by) select 'filler', $1 from generate_series(1, 600)`, many.ID)
	for _, spellings := range [][]string{
		{"İstanbul", "istanbul", "ISTANBUL", "ıstanbul", "I\u0307stanbul", "i\u0307stanbul"},
		{"Müller", "Mu\u0308ller", "MÜLLER", "MU\u0308LLER"},
		{"Việt Nam", "Vie\u0323\u0302t Nam", "Vie\u0302\u0323t\u00a0nam"},
		{"한국어", "\u1112\u1161\u11ab\u1100\u116e\u11a8\u110b\u1165"},
		{"ガイド", "カ\u3099イト\u3099", "ｶﾞｲﾄﾞ"},
		{"office 365", "oﬃce 365", "ＯＦＦＩＣＥ　３６５", "of\u00adfice\u202f365", "\ufeffoffice 365\u200b"},
		{`don't say "no"`, "don’t say “no”"},
	} {
		for _, user := range []*accesstest.User{few, many} {
			for _, stored := range spellings {
				user.Must(`mutation { createItem(input: {value: %s}) { id } }`, quoted("on "+stored+"!"))
			}
			for _, typed := range spellings {
				found := user.Must(`{ itemCount(filter: {search: %[1]s}) items(filter: {search: %[1]s}) { nodes { id } } }`, quoted(typed))
				assert.Equal(t, len(spellings), found.Int("itemCount"), "%+q", typed)
				assert.Len(t, found.Texts("items.nodes.id"), len(spellings), "%+q", typed)
			}
		}
	}
	assert.Zero(t, few.Must(`{ itemCount(filter: {search: "muller"}) }`).Int("itemCount"))
}

func TestABatchReadsBackInTheOrderGiven(t *testing.T) {
	accesstest.EachStrategy(t, func(t *testing.T, w *accesstest.World) {
		ann := w.User("ann")
		var want, inputs []string
		for i := range 300 {
			want, inputs = append(want, fmt.Sprint("n", i)), append(inputs, fmt.Sprintf(`{value: "n%d"}`, i))
		}
		ann.Must(`mutation { createItems(inputs: [%s]) { id } a: createItem(input: {value: "a"}) { id } b: createItem(input: {value: "b"}) { id } }`,
			strings.Join(inputs, ","))
		want = append(append(want, "a", "b"),
			w.Column(`insert into `+w.ItemTable()+` (value, created_by) select 'sql' || n, $1 from generate_series(1, 300) n returning value`, ann.ID)...)
		require.Equal(t, want, ann.Values())
	})
}

func TestAnOwnerWhoseShareExpiresCanMakeItLastAndTheSchemaSaysSo(t *testing.T) {
	t.Parallel()
	w := accesstest.New(t, "")
	ann, ben := w.User("ann"), w.User("ben")
	item := ann.Create("item")
	ann.Share(item, ben.Ref(), `OWNER, expiresAt: "2999-01-01"`)
	ben.Share(item, ben.Ref(), "OWNER")
	ben.Unshare(item, ann.Ref())
	assert.Empty(t, ann.Permission(item))
	described := ben.Must(`{ __type(name: "Mutation") { fields { args { description } } } }`).String()
	assert.GreaterOrEqual(t, strings.Count(described, "Expiry does not bind an owner"), 2)
}
