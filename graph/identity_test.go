package graph_test

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"rowgate/internal/auth"
	"rowgate/internal/common/fault"
	"rowgate/internal/testkit/accesstest"
)

func TestGoAndSQLDeriveTheSameIDs(t *testing.T) {
	w, _ := anyWorld(t)
	const id = "a1b2c3d4-0000-4000-8000-00000000000f"
	for _, name := range []string{
		"alice", "auth0|507f", "名前", "a,b", " padded ", "it's \\ \"odd\"", "😀", id, strings.ToUpper(id), id + "\n",
		"{" + id + "}", "urn:uuid:" + id, strings.ReplaceAll(id, "-", ""), "g" + id[1:], "ａ" + id[3:], strings.Repeat("x", auth.MaxNameBytes),
	} {
		user, _ := auth.UserID(name)
		assert.Equal(t, []string{user.String() + " " + auth.NewRole(name).ID.String()},
			w.Column(`select rowgate_private.user_id($1) || ' ' || rowgate_private.role_id($1)`, name), name)
		got := w.Newcomer(name, name).Must(`{ viewer { id groups { nodes { id } } } }`)
		assert.Equal(t, user.String(), got.Text("viewer.id"), name)
		assert.Equal(t, auth.NewRole(name).ID.String(), got.Text("viewer.groups.nodes.id"), name)
	}
}

func TestASubjectCannotBeAnotherPrincipalsID(t *testing.T) {
	w, ann := anyWorld(t)
	item := ann.Create("item")
	ann.Share(item, `{role: "staff"}`, "READ")
	ann.Share(item, accesstest.EmailRef("kim@example.com"), "READ")
	ann.CreateGroup("group")
	taken := w.Column(`select id::text from rowgate.principals`)
	assert.Len(t, taken, 5)
	for _, id := range taken {
		impostor := w.Newcomer(id)
		for _, query := range []string{`{ items { nodes { value } } }`, `{ __typename }`, `mutation { createGroup(name: "x") { id } }`} {
			w.Unchanged(func() {
				result := impostor.Send(query, "")
				result.Fails(fault.Unauthenticated)
				assert.JSONEq(t, `null`, string(result.Data))
			})
		}
	}
}

func TestTheProfileIsThatOfTheLatestTokenThatHadOne(t *testing.T) {
	w, ann := anyWorld(t)
	profile := func(name, email string) []string {
		user := ann.WithEmail(email, false)
		user.Caller.Name = name
		return user.Must(`{ viewer { name email } }`).Rows("viewer", "name", "email")
	}
	assert.Equal(t, []string{"Ann a@example.com"}, profile("Ann", "a@example.com"))
	assert.Equal(t, []string{"Ann a@example.com"}, profile("", ""))
	assert.Equal(t, []string{"Anne a@example.com"}, profile("Anne", ""))
	assert.Empty(t, w.User("ben").Column(`select email from rowgate.principals where email is not null`))
}

func TestATokenMayNameAThousandRoles(t *testing.T) {
	w, ann := anyWorld(t)
	item := ann.Create("item")
	ann.Share(item, `{role: "role999"}`, "READ")
	got := w.Newcomer("ben", strings.Fields(repeated(1000, "role%d", " "))...).Must(`{ itemCount viewer { groups { totalCount } } }`)
	assert.Equal(t, []string{"1 1000"}, got.Rows("", "itemCount", "viewer.groups.totalCount"))
}
