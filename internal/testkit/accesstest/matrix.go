package accesstest

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"rowgate/internal/db"
	"rowgate/internal/testkit/pgtest"
)

const (
	none  = ""
	read  = "READ"
	write = "WRITE"
	owner = "OWNER"
)

// standing is a caller's place in the group "team".
type standing int

const (
	outside standing = iota
	indirect
	member
	admin
)

type matrixRow struct {
	who string
	// The caller's permission on each of the three items.
	private, shared, public string
	team                    standing
	// shares names the grantees of the shared item that the caller is shown.
	shares []string
}

var matrix = []matrixRow{
	{"owner", owner, owner, owner, admin, allGrantees},
	{"owner by group", none, owner, read, outside, allGrantees},
	{"writer", none, write, read, outside, []string{"writer"}},
	{"reader", none, read, read, outside, []string{"reader"}},
	{"group member", none, write, read, member, []string{"team"}},
	{"nested member", none, write, read, indirect, []string{"team"}},
	{"role member", none, read, read, outside, []string{"staff"}},
	{"verified invitee", none, write, read, outside, []string{"verified invitee"}},
	{"unverified invitee", none, none, read, outside, nil},
	{"expired owner", none, none, read, outside, nil},
	{"former member", none, none, read, outside, nil},
	{"stranger", none, none, read, outside, nil},
	{"anonymous", none, none, read, outside, nil},
}

var allGrantees = []string{"owner", "board", "writer", "reader", "team", "staff", "verified invitee", "unverified@example.com", "bystander"}

var itemNames = []string{"private", "shared", "public"}

func (r matrixRow) on(item string) string {
	return map[string]string{"private": r.private, "shared": r.shared, "public": r.public}[item]
}

// cast is the matrix's users, groups and items.
type cast struct {
	users              map[string]*User
	items              map[string]string
	team, inner, board string
}

// Matrix checks every kind of caller against every query and mutation, through
// an executor that connects as cfg says and through the SQL recipe. The database
// must be migrated and hold nothing.
func Matrix(t *testing.T, database *pgtest.Database, cfg db.Config) {
	t.Helper()
	w := Open(t, database, cfg)
	c := newCast(w)
	// Reads go first, because the writes add items.
	for _, row := range matrix {
		w.Run(row.who+" reads", func(_ *testing.T, w *World) { c.in(w).checkReads(row) })
	}
	for _, row := range matrix {
		w.Run(row.who+" writes", func(_ *testing.T, w *World) { c.in(w).checkWrites(row) })
	}
}

func newCast(w *World) *cast {
	c := &cast{users: map[string]*User{"bystander": w.User("bystander"), "guest": w.User("guest")}, items: map[string]string{}}
	for _, row := range matrix {
		switch row.who {
		case "anonymous":
			c.users[row.who] = w.Anonymous()
		case "role member":
			c.users[row.who] = w.User(row.who, "staff")
		case "verified invitee":
			c.users[row.who] = w.User(row.who).WithEmail("verified@example.com", true)
		case "unverified invitee":
			c.users[row.who] = w.User(row.who).WithEmail("unverified@example.com", false)
		default:
			c.users[row.who] = w.User(row.who)
		}
		c.users[row.who].Must(`{ viewer { id } }`)
	}

	boss := c.users["owner"]
	c.board = boss.CreateGroup("board", c.users["owner by group"].Ref())
	c.inner = boss.CreateGroup("inner")
	boss.AddMember(c.inner, c.users["nested member"].Ref(), true)
	c.team = c.newTeam()
	for _, name := range itemNames {
		c.items[name] = c.newItem(name)
	}
	return c
}

func (c *cast) in(w *World) *cast {
	moved := *c
	moved.users = map[string]*User{}
	for name, user := range c.users {
		moved.users[name] = user.In(w)
	}
	return &moved
}

func (c *cast) newTeam() string {
	boss, former := c.users["owner"], c.users["former member"].Ref()
	team := boss.CreateGroup("team", c.users["group member"].Ref(), c.users["bystander"].Ref(), GroupRef(c.inner),
		EmailRef("unverified@example.com"), former)
	boss.RemoveMember(team, former)
	return team
}

// newItem makes one of the three items. The bystander reads all but the private one.
func (c *cast) newItem(name string) string {
	boss := c.users["owner"]
	item := boss.Create(name)
	switch name {
	case "public":
		boss.Share(item, Public, read)
		boss.Share(item, c.users["bystander"].Ref(), read)
	case "shared":
		var shares strings.Builder
		for i, share := range [][2]string{
			{GroupRef(c.board), owner}, {c.users["writer"].Ref(), write}, {`{subject: "reader"}`, read},
			{GroupRef(c.team), write}, {`{role: "staff"}`, read}, {c.users["expired owner"].Ref(), owner},
			{EmailRef("verified@example.com"), write}, {EmailRef("unverified@example.com"), owner}, {c.users["bystander"].Ref(), read},
		} {
			fmt.Fprintf(&shares, `s%d: shareItem(itemId: %q, with: %s, permission: %s) { id } `, i, item, share[0], share[1])
		}
		boss.Must(`mutation { %s }`, shares.String())
		boss.world.Expire(item, c.users["expired owner"].ID)
		require.Equal(boss.world.T, write, c.users["verified invitee"].Permission(item))
	}
	return item
}
