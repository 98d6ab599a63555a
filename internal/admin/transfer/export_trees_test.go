package transfer_test

import (
	"crypto/sha256"
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"rowgate/internal/admin/migrate"
	"rowgate/internal/testkit/accesstest"
)

type linkSecrets struct{ read, write, lapsed string }

// populateTrees makes Project/Sprint/Task/Remark, in which some items are older than their parents.
func populateTrees(w *accesstest.World) (secrets linkSecrets) {
	alice, bob := w.User("alice"), w.User("bob")
	task, project := alice.Create("Task"), alice.Create("Project")
	sprint := alice.CreateIn(project, "Sprint")
	alice.Move(sprint, task)
	alice.Share(project, bob.Ref(), "WRITE")
	alice.Share(sprint, `{role: "staff"}`, "READ")
	alice.Must(`mutation { setSharesVisible(on: %q, visible: true) { sharesVisible } }`, project)
	bob.Send(`mutation ($data: JSON) { createItem(input: {value: "Remark", parent: "`+task+`", data: $data}) { id } }`, `{"data":`+exactData+`}`).OK()

	_, secrets.read = alice.CreateLink(sprint, "READ")
	_, secrets.write = alice.CreateLink(task, "WRITE")
	var ended string
	ended, secrets.lapsed = alice.CreateLink(project, "READ")
	w.Expire(project, ended)
	ended, _ = alice.CreateLink(project, "READ")
	alice.Must(`mutation { deleteShareLink(id: %q) }`, ended)
	return secrets
}

// requireTreesWork uses and changes what populateTrees made.
func requireTreesWork(w *accesstest.World, secrets linkSecrets) {
	w.T.Helper()
	inTrees := func(secret string) []string {
		return slices.DeleteFunc(w.Anonymous().WithLink(secret).Values(), func(value string) bool { return value == "Notice" })
	}
	require.Empty(w.T, w.StaleCopies())
	requireTrueArrays(w)
	require.Equal(w.T, []string{"Task", "Sprint", "Remark"}, inTrees(secrets.read))
	require.Empty(w.T, inTrees(secrets.lapsed))

	task := idOf(w, "Task")
	w.User("erin").WithLink(secrets.write).CreateIn(task, "Reply")
	w.User("alice").Move("", task)
	require.Equal(w.T, []string{"Sprint"}, inTrees(secrets.read))
	require.Equal(w.T, []string{"Task", "Remark", "Reply"}, inTrees(secrets.write))
	require.Empty(w.T, w.StaleCopies())
}

func idOf(w *accesstest.World, value string) string {
	return w.Column(`select id::text from rowgate_private.all_items where value = $1`, value)[0]
}

func TestAnExportKeepsTreesAndLinksUnderEveryStrategy(t *testing.T) {
	t.Parallel()
	source := accesstest.New(t, "")
	secrets := populateTrees(source)
	want, file := answers(source), export(source)
	require.Contains(t, file, `"action":"moved"`)
	require.NotContains(t, file, secrets.read)
	require.NotContains(t, file, fmt.Sprintf("%x", sha256.Sum256([]byte(secrets.read))), "that would open the link in SQL")

	for _, strategy := range migrate.Strategies {
		t.Run(string(strategy), func(t *testing.T) {
			w := accesstest.New(t, strategy)
			mustLoad(w, file)
			require.Equal(t, want, answers(w))
			require.Equal(t, file, export(w))
			require.Equal(t, storedRows(source), storedRows(w))
			requireTreesWork(w, secrets)
		})
	}
}

// The file was written by the first gateway that had folders. Never change it.
func TestVersionTwoAlwaysImports(t *testing.T) {
	file, err := os.ReadFile("testdata/export-v2.jsonl")
	require.NoError(t, err)
	accesstest.EachStrategy(t, func(t *testing.T, w *accesstest.World) {
		mustLoad(w, string(file))
		requireTreesWork(w, linkSecrets{
			read:   "VLVAZAWCMG4F6UNN3U2VQGWURR",
			write:  "H7WRN47Z7XJIU65WHW6WKFYEFZ",
			lapsed: "EN3L7LKRCDTHEPWGOEHSA3WPDR",
		})
	})
}

func itemID(number int) string { return fmt.Sprintf("00000000-0000-4000-8000-%012d", number) }

// itemLine is an item of an export. A parent of 0 is none.
func itemLine(number, parent int, grants ...string) string {
	parentID := "null"
	if parent != 0 {
		parentID = `"` + itemID(parent) + `"`
	}
	return fmt.Sprintf(`{"item":{"id":%q,"created_at":"2026-01-01","updated_at":"2026-01-01","version":1,"value":"%d","parent_id":%s,"grants":[%s]}}`+"\n",
		itemID(number), number, parentID, strings.Join(grants, ","))
}

func TestAnExportWhoseTreesOrLinksAreDamagedIsRefusedWithTheLine(t *testing.T) {
	t.Parallel()
	w := accesstest.New(t, "")
	const user, link = "00000000-0000-5000-8000-000000000001", "00000000-0000-8000-8000-000000000002"
	start := []string{
		`{"format":"rowgate-export","version":2}` + "\n",
		`{"principal":{"id":"` + user + `","kind":"user","subject":"ann","created_at":"2026-01-01"}}` + "\n",
		`{"principal":{"id":"` + link + `","kind":"link","created_at":"2026-01-01","link_hash":"` + strings.Repeat("ab", 32) + `"}}` + "\n",
	}
	grant := func(id, permission string) string {
		return fmt.Sprintf(`{"principal_id":%q,"permission":%q}`, id, permission)
	}
	top := itemLine(1, 0, grant(user, "owner"))
	chain := func(length int) (lines []string) {
		for number := length; number > 1; number-- {
			lines = append(lines, itemLine(number, number-1))
		}
		return append(lines, top)
	}
	sound := sealed(t, slices.Concat(start, chain(64)))

	for _, c := range []struct {
		line    int
		problem string
		lines   []string
	}{
		{5, "inside itself", []string{top, itemLine(2, 2)}},
		{5, "inside itself", []string{itemLine(1, 3), itemLine(2, 3), itemLine(3, 2)}},
		{5, itemID(9) + " names nothing", []string{top, itemLine(2, 9)}},
		{4, "limit of 64", chain(65)},
		{9, "limit of 64", chain(70)},
		{6, "on line 5 too", []string{top, itemLine(2, 1), itemLine(2, 1)}},
		{6, "second share, after that in line 5", []string{top, itemLine(2, 1, grant(link, "read")), itemLine(3, 1, grant(link, "read"))}},
		{5, "is an owner", []string{top, itemLine(2, 1, grant(link, "owner"))}},
		{4, "no owner whose share lasts", []string{itemLine(1, 0, grant(user, "write")), itemLine(2, 1, grant(user, "owner"))}},
		{4, "member of a group", []string{`{"membership":{"group_id":"` + user + `","member_id":"` + link + `","member_kind":"link"}}` + "\n"}},
		{4, "no link_hash", []string{`{"principal":{"id":"` + itemID(1) + `","kind":"link","created_at":"2026-01-01","link_hash":"ab"}}` + "\n"}},
	} {
		lines, place := slices.Concat(start, c.lines), fmt.Sprintf("in line %d", c.line)
		refuse(w, sealed(t, lines), place+" of the export", c.problem)
		_, seal, _ := strings.Cut(sound, `{"end"`)
		refuse(w, strings.Join(lines, "")+`{"end"`+seal, "altered", place+",", c.problem)
	}

	mustLoad(w, sound)
	require.Empty(t, w.StaleCopies())
}
