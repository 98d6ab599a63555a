package accesstest

import (
	"encoding/json"
	"strconv"
)

// WithLink returns the same user, with a link's secret in each request.
func (u *User) WithLink(secret string) *User {
	bearer := *u
	bearer.link = secret
	return &bearer
}

// CreateIn returns the id of a new item inside another.
func (u *User) CreateIn(parent, value string) string {
	u.world.T.Helper()
	return u.Must(`mutation { createItem(input: {value: %q, parent: %q}) { id } }`, value, parent).Text("createItem.id")
}

// ChildPages is Pages for an item's children.
func (u *User) ChildPages(folder, arguments string, size int, backward bool) [][]string {
	u.world.T.Helper()
	return u.pages(`item(id: "`+folder+`") { children(%s) %s }`, "item.children", arguments, "id", size, backward)
}

// MoveField is the mutation field that moves items. An empty destination is the top.
func MoveField(to string, items ...string) string {
	ids, _ := json.Marshal(items)
	destination := "null"
	if to != "" {
		destination = strconv.Quote(to)
	}
	return `moveItems(ids: ` + string(ids) + `, to: ` + destination + `) { id }`
}

// Move puts items inside another. An empty destination is the top.
func (u *User) Move(to string, items ...string) {
	u.world.T.Helper()
	u.Must(`mutation { %s }`, MoveField(to, items...))
}

// CreateLink returns a new link's id and secret.
func (u *User) CreateLink(item, permission string) (id, secret string) {
	u.world.T.Helper()
	created := u.Must(`mutation { createShareLink(on: %q, permission: %s) { secret link { id } } }`, item, permission).Get("createShareLink")
	return created.Text("link.id"), created.Text("secret")
}

// StaleCopies lists what is stored about trees, and is not what parent_id makes it.
func (w *World) StaleCopies() []string {
	w.T.Helper()
	return w.Column(`select copy || ' of ' || item_id from rowgate_private.stale_copies`)
}
