package access_test

import (
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/google/uuid"
	"github.com/stretchr/testify/require"

	"rowgate/internal/admin/access"
	"rowgate/internal/testkit/accesstest"
	"rowgate/internal/testkit/pgtest"
)

func TestMain(m *testing.M) { pgtest.Main(m) }

func find(w *accesstest.World, item, subject string) (*access.Report, error) {
	conn := w.Database.Connect(w.T)
	defer conn.Close(w.T.Context())
	return access.Find(w.T.Context(), conn, uuid.MustParse(item), subject)
}

// printed returns the tree and the JSON.
func printed(w *accesstest.World, item, subject string) (string, string) {
	w.T.Helper()
	report, err := find(w, item, subject)
	require.NoError(w.T, err)
	var tree, object strings.Builder
	require.NoError(w.T, report.WriteTree(&tree))
	require.NoError(w.T, report.WriteJSON(&object))
	return tree.String(), object.String()
}

func TestEveryKindOfPathIsShown(t *testing.T) {
	accesstest.EachStrategy(t, func(t *testing.T, w *accesstest.World) {
		alice, bob, carol := w.User("alice"), w.User("bob"), w.User("carol")
		team := alice.CreateGroup("Team", bob.Ref(), accesstest.EmailRef("dora@example.com"))
		company := alice.CreateGroup("Company", accesstest.GroupRef(team))
		project := alice.Create("Project")
		sprint := alice.CreateIn(project, "Sprint")
		task := alice.CreateIn(sprint, "Task")
		alice.Share(project, accesstest.GroupRef(team), "READ")
		alice.Must(`mutation { shareItem(itemId: %q, with: {group: %q}, permission: WRITE, expiresAt: "9000-01-01") { id } }`, sprint, company)
		alice.Share(sprint, accesstest.Public, "READ")
		alice.Share(task, `{role: "staff"}`, "OWNER")
		link, _ := alice.CreateLink(task, "WRITE")
		alice.Share(task, carol.Ref(), "WRITE")
		w.Expire(task, carol.ID)
		alice.Share(alice.CreateIn(task, "Below"), carol.Ref(), "OWNER")
		w.Exec(`update rowgate.principals set name = null where kind = 'user'`)

		tree := func(subject string) string {
			text, _ := printed(w, task, subject)
			return "\n" + strings.NewReplacer(task, "T", sprint, "S", project, "P", team, "G1", company, "G2", link, "L").Replace(text)
		}
		require.Equal(t, `
item T "Task"
├─ OWNER: role "staff"
└─ WRITE: link L
inside S "Sprint"
├─ WRITE until 9000-01-01T00:00:00Z: group G2 "Company"
│  ├─ user "alice"
│  └─ group G1 "Team"
│     ├─ user "alice"
│     ├─ user "bob"
│     └─ invitation "dora@example.com"
└─ READ: the public
inside P "Project"
├─ OWNER: user "alice"
└─ READ: group G1 "Team" (members above)
`, tree(""))
		require.Equal(t, `
item T "Task"
inside S "Sprint"
├─ WRITE until 9000-01-01T00:00:00Z: group G2 "Company"
│  └─ group G1 "Team"
│     └─ user "bob"
└─ READ: the public
inside P "Project"
└─ READ: group G1 "Team" (members above)
"bob" has WRITE.
note: a token with the role "staff" would give OWNER
`, tree(bob.ID))
		require.Contains(t, tree("carol"), `"carol" has READ.`)
		require.Contains(t, tree("carol"), "link L would give WRITE")

		_, object := printed(w, task, "bob")
		var report struct{ Principals []json.RawMessage }
		require.NoError(t, json.Unmarshal([]byte(object), &report))
		require.JSONEq(t, fmt.Sprintf(`{"id": %q, "kind": "user", "name": null, "subject": "bob", "through": %q, "member_of": [%[2]q],
			"best_share": {"item_id": %q, "principal_id": %q, "permission": "WRITE", "expires_at": "9000-01-01T00:00:00Z"}}`,
			bob.ID, team, sprint, company), string(report.Principals[0]))

		w.Restrict(`kind is null`)
		require.Regexp(t, `operators_rule on rowgate.item.* may narrow`, tree(""))
	})
}

func TestEachUserIsToldThePermissionThatTheAPIGivesThem(t *testing.T) {
	t.Parallel()
	w, random := accesstest.New(t, ""), rand.New(rand.NewPCG(11, 4))
	admin := w.User("admin")
	users, grantees := map[string]*accesstest.User{}, []string{}
	for n := range 6 {
		user := w.User(fmt.Sprint("user-", n))
		users[fmt.Sprint("user-", n)], grantees = user, append(grantees, user.Ref())
	}
	for range 6 {
		pair := random.Perm(len(grantees))
		grantees = append(grantees, accesstest.GroupRef(admin.CreateGroup("Group", grantees[pair[0]], grantees[pair[1]])))
	}
	items := []string{admin.Create("top")}
	for range 8 {
		item := admin.CreateIn(items[random.IntN(len(items))], "nested")
		for range 2 {
			admin.Share(item, grantees[random.IntN(len(grantees))], []string{"READ", "WRITE", "OWNER"}[random.IntN(3)])
		}
		items = append(items, item)
	}

	seen := map[string]bool{}
	for _, item := range items {
		for subject, user := range users {
			report, err := find(w, item, subject)
			require.NoError(t, err)
			told := ""
			if report.User.Permission != nil {
				told = *report.User.Permission
			}
			require.Equal(t, user.Permission(item), told)
			seen[told] = true
		}
	}
	require.Len(t, seen, 4)
}

func TestDenseAndDeepGroupsGiveAShortAnswer(t *testing.T) {
	t.Parallel()
	w := accesstest.New(t, "")
	alice := w.User("alice")
	item := alice.Create("item")
	// Each group holds all the later ones, which makes 2^28 paths to the last.
	const groups = 30
	w.Exec(`insert into rowgate.principals (name) select 'g' || lpad(n::text, 2, '0') from generate_series(1, $1::integer) n`, groups)
	w.Exec(`insert into rowgate.memberships (group_id, member_id) select a.id, b.id from rowgate.principals a, rowgate.principals b
		where a.kind = 'group' and b.kind = 'group' and a.name < b.name`)
	w.Exec(`insert into rowgate.memberships (group_id, member_id)
		select id, rowgate_private.ensure_user('bob') from rowgate.principals where name = 'g30'`)
	w.Exec(`insert into rowgate.grants (item_id, principal_id) select $1, id from rowgate.principals where name = 'g01'`, item)

	for _, subject := range []string{"", "bob"} {
		tree, _ := printed(w, item, subject)
		require.Less(t, strings.Count(tree, "\n"), 10*groups)
		require.Equal(t, 1, strings.Count(tree, `user "bob"`))
		for n := 1; n <= groups; n++ {
			require.Contains(t, tree, fmt.Sprintf(`"g%02d"`+"\n", n))
		}
	}
}

func TestWhatUsersWroteStaysText(t *testing.T) {
	t.Parallel()
	w := accesstest.New(t, "")
	const text = "a\x1b[2J\u009b\x7f\u202e\U000e0041\r\n└─ OWNER: é"
	alice := w.User("alice")
	item := alice.Create("item")
	alice.Share(item, accesstest.GroupRef(alice.CreateGroup("Team")), "READ")
	alice.Share(item, `{role: "staff"}`, "READ")
	alice.CreateLink(item, "READ")
	w.Exec(`update rowgate.principals set name = $1, subject = subject || $1`, text)
	w.Exec(`update rowgate_private.all_items set value = $1`, text)

	tree, object := printed(w, item, "")
	require.Equal(t, 6, strings.Count(tree, "\n"))
	require.False(t, strings.ContainsAny(tree+object, "\x1b\u009b\x7f\u202e\U000e0041\r"))
	var report access.Report
	require.NoError(t, json.Unmarshal([]byte(object), &report))
	require.Equal(t, text, report.Path[0].Value)
}

func TestAnUnknownItemOrUserIsAnError(t *testing.T) {
	t.Parallel()
	w := accesstest.New(t, "")
	alice := w.User("alice")
	_, err := find(w, alice.ID, "")
	require.ErrorContains(t, err, "no item or protected row has the id "+alice.ID)
	for _, subject := range []string{"Alice", alice.CreateGroup("Team")} {
		_, err = find(w, alice.Create("item"), subject)
		require.ErrorContains(t, err, "no user has")
	}
}
