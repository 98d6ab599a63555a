package accesstest

import (
	"encoding/json"
	"fmt"
	"slices"
	"strings"

	"github.com/stretchr/testify/require"

	"rowgate/graph"
	"rowgate/internal/auth"
	"rowgate/internal/common/fault"
)

// Public is the grantee that stands for everyone.
const Public = `{public: true}`

// User sends requests with one token's claims.
type User struct {
	// ID is empty, and Caller nil, for an anonymous user.
	ID     string
	Caller *auth.Caller
	link   string
	world  *World
}

// Anonymous returns a user with no token.
func (w *World) Anonymous() *User { return &User{world: w} }

// Newcomer returns a user who has made no request yet. Their name is their subject.
func (w *World) Newcomer(subject string, roles ...string) *User {
	id, canonical := auth.UserID(subject)
	caller := &auth.Caller{ID: id, Subject: canonical, Name: subject}
	for _, role := range roles {
		caller.Roles = append(caller.Roles, auth.NewRole(role))
	}
	return &User{ID: id.String(), Caller: caller, world: w}
}

// User returns a user who has signed in.
func (w *World) User(subject string, roles ...string) *User {
	w.T.Helper()
	user := w.Newcomer(subject, roles...)
	require.NoError(w.T, w.Store.SignIn(w.T.Context(), user.Caller))
	return user
}

// WithEmail returns the same user with an address in their token.
func (u *User) WithEmail(address string, verified bool) *User {
	caller := *u.Caller
	caller.Email, caller.EmailVerified = address, verified
	return &User{ID: u.ID, Caller: &caller, link: u.link, world: u.world}
}

// In returns the same user, in a subtest's World or one with other limits.
func (u *User) In(w *World) *User { return &User{ID: u.ID, Caller: u.Caller, link: u.link, world: w} }

// Ref names the user as a grantee or a member.
func (u *User) Ref() string { return fmt.Sprintf(`{user: %q}`, u.ID) }

// GroupRef names a group as a grantee or a member.
func GroupRef(id string) string { return fmt.Sprintf(`{group: %q}`, id) }

// EmailRef names an address as a grantee or a member.
func EmailRef(address string) string { return fmt.Sprintf(`{email: %q}`, address) }

// Send runs a request whose variables are JSON text, or empty.
func (u *User) Send(query, variables string) Result {
	w := u.world
	w.T.Helper()
	request := graph.Request{Query: query}
	if variables != "" {
		decoder := json.NewDecoder(strings.NewReader(variables))
		decoder.UseNumber()
		require.NoError(w.T, decoder.Decode(&request.Variables))
	}
	operation, errs := w.Executor.Prepare(request)
	if errs != nil {
		return Result{Response: graph.Response{Errors: errs}, t: w.T, query: query}
	}
	return Result{Response: w.Executor.Execute(auth.WithLink(w.T.Context(), u.link), u.Caller, operation), t: w.T, query: query}
}

// Do runs a formatted request.
func (u *User) Do(format string, args ...any) Result { return u.Send(fmt.Sprintf(format, args...), "") }

// Must runs a formatted request that has to succeed.
func (u *User) Must(format string, args ...any) Value {
	u.world.T.Helper()
	return u.Do(format, args...).OK()
}

// Refused runs a formatted request that has to fail with the code and change nothing. It returns the message.
func (u *User) Refused(code fault.Code, format string, args ...any) (message string) {
	u.world.T.Helper()
	u.world.Unchanged(func() {
		u.world.T.Helper()
		message = u.Do(format, args...).Fails(code)
	})
	return message
}

// Create returns a new item's id.
func (u *User) Create(value string) string {
	u.world.T.Helper()
	return u.Must(`mutation { createItem(input: {value: %q}) { id } }`, value).Text("createItem.id")
}

// Share gives a grantee a lasting permission.
func (u *User) Share(item, grantee, permission string) {
	u.world.T.Helper()
	u.Must(`mutation { shareItem(itemId: %q, with: %s, permission: %s) { id } }`, item, grantee, permission)
}

// Unshare ends a share.
func (u *User) Unshare(item, grantee string) {
	u.world.T.Helper()
	u.Must(`mutation { unshareItem(itemId: %q, with: %s) { id } }`, item, grantee)
}

// CreateGroup returns the id of a new group with these further members.
func (u *User) CreateGroup(name string, members ...string) string {
	u.world.T.Helper()
	group := u.Must(`mutation { createGroup(name: %q) { id } }`, name).Text("createGroup.id")
	for _, member := range members {
		u.AddMember(group, member, false)
	}
	return group
}

// AddMember adds a member, or sets its admin flag.
func (u *User) AddMember(group, member string, admin bool) {
	u.world.T.Helper()
	u.Must(`mutation { addGroupMember(groupId: %q, member: %s, admin: %t) { id } }`, group, member, admin)
}

// RemoveMember removes a member.
func (u *User) RemoveMember(group, member string) {
	u.world.T.Helper()
	u.Must(`mutation { removeGroupMember(groupId: %q, member: %s) { id } }`, group, member)
}

// Permission returns what the user holds on an item; "" when they cannot see it.
func (u *User) Permission(item string) string {
	u.world.T.Helper()
	return u.Must(`{ item(id: %q) { permission } }`, item).Text("item.permission")
}

// Values returns the values of the items that the user sees, oldest first.
func (u *User) Values() []string {
	u.world.T.Helper()
	return u.Must(`{ items(orderBy: OLDEST, first: 1000) { nodes { value } } }`).Texts("items.nodes.value")
}

// Pages walks items with these arguments from one end to the other, and returns
// each page's ids. The pages are in the list's order, whichever way it went.
func (u *User) Pages(arguments string, size int, backward bool) [][]string {
	u.world.T.Helper()
	return u.PagesOf("items", arguments, "id", size, backward)
}

// PagesOf is Pages for any root list, and one field of its nodes.
func (u *User) PagesOf(list, arguments, shown string, size int, backward bool) [][]string {
	u.world.T.Helper()
	return u.pages(list+`(%s) %s`, list, arguments, shown, size, backward)
}

// pages walks the connection at the path. Its field is a format, for the arguments and the selections.
func (u *User) pages(field, path, arguments, shown string, size int, backward bool) (pages [][]string) {
	t := u.world.T
	t.Helper()
	take, past, cursor, ahead, behind := "first", "after", "endCursor", "hasNextPage", "hasPreviousPage"
	if backward {
		take, past, cursor, ahead, behind = "last", "before", "startCursor", behind, ahead
	}
	query := fmt.Sprintf(`query ($cursor: String) { `+field+` }`, fmt.Sprintf(`%s %s: %d, %s: $cursor`, arguments, take, size, past),
		`{ nodes { `+shown+` } pageInfo { `+cursor+` hasNextPage hasPreviousPage } }`)
	for variables, more := "", true; more; {
		page := u.Send(query, variables).OK().Get(path)
		require.Equal(t, len(pages) > 0, page.Bool("pageInfo."+behind), query)
		pages, more = append(pages, page.Texts("nodes."+shown)), page.Bool("pageInfo."+ahead)
		variables = fmt.Sprintf(`{"cursor": %q}`, page.Text("pageInfo."+cursor))
	}
	if backward {
		slices.Reverse(pages)
	}
	return pages
}
