package graph_test

import (
	"encoding/json"
	"fmt"
	"strings"
	"sync"
	"testing"

	"github.com/stretchr/testify/require"

	"rowgate/internal/common/fault"
	"rowgate/internal/testkit/accesstest"
	"rowgate/internal/testkit/pgtest"
)

func TestMain(m *testing.M) { pgtest.Main(m) }

const (
	unknownID = "11111111-2222-4333-8444-555555555555"
	farFuture = "2999-01-01T00:00:00.000000Z"
)

// anyWorld is for rules that no strategy bears on.
func anyWorld(t *testing.T) (*accesstest.World, *accesstest.User) {
	t.Helper()
	t.Parallel()
	w := accesstest.New(t, "")
	return w, w.User("ann")
}

// createMany makes items in one statement, so they have equal times.
func createMany(owner *accesstest.User, count int) []string {
	return owner.Send(`mutation ($inputs: [NewItem!]!) { createItems(inputs: $inputs) { id } }`,
		`{"inputs": [`+repeated(count, `{"value": "item %d"}`, ",")+`]}`).OK().Texts("createItems.id")
}

// repeated joins copies of a format that takes each copy's number.
func repeated(count int, format, separator string) string {
	parts := make([]string, count)
	for i := range parts {
		parts[i] = fmt.Sprintf(format, i)
	}
	return strings.Join(parts, separator)
}

func asJSON(t *testing.T, value any) string {
	t.Helper()
	text, err := json.Marshal(value)
	require.NoError(t, err)
	return string(text)
}

// atOnce sends the requests together, and returns their codes.
func atOnce(requests ...func() accesstest.Result) []fault.Code {
	codes := make([]fault.Code, len(requests))
	var running sync.WaitGroup
	for i, request := range requests {
		running.Go(func() { codes[i] = request().Code() })
	}
	running.Wait()
	return codes
}

func request(user *accesstest.User, format string, args ...any) func() accesstest.Result {
	return func() accesstest.Result { return user.Do(format, args...) }
}

// started runs work that will wait for a lock, and returns once it does.
func started[T any](w *accesstest.World, work func() T) <-chan T {
	outcome := make(chan T, 1)
	go func() { outcome <- work() }()
	w.AwaitWaiters(1)
	return outcome
}

func sharesOf(user *accesstest.User, item string) []string {
	return user.Must(`{ item(id: %q) { shares { nodes { grantee { name } permission expiresAt } } } }`, item).
		Rows("item.shares.nodes", "grantee.name", "permission", "expiresAt")
}

func membersOf(user *accesstest.User, group string) []string {
	return user.Must(`{ group(id: %q) { members { nodes { member { name } admin } } } }`, group).
		Rows("group.members.nodes", "member.name", "admin")
}
