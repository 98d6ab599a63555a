//go:build release

package release

import (
	"encoding/json"
	"fmt"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"rowgate/internal/auth"
	"rowgate/internal/testkit/gatewaytest"
)

const clients = 3

// traffic is clients who read and write without a pause, and check each answer.
// They share only with newcomers, so nobody else's answers change.
type traffic struct {
	t       *testing.T
	gateway *gatewaytest.Gateway
	rounds  [clients]atomic.Int64
	failed  atomic.Bool
	stop    func()
}

// startTraffic returns once each client has been round.
func startTraffic(t *testing.T, gateway *gatewaytest.Gateway) *traffic {
	t.Helper()
	l := &traffic{t: t, gateway: gateway}
	l.start(l.round)
	return l
}

func (l *traffic) start(round func(client int) error) {
	t := l.t
	t.Helper()
	var stopping atomic.Bool
	var running sync.WaitGroup
	l.stop = func() {
		stopping.Store(true)
		running.Wait()
	}
	t.Cleanup(l.stop)
	for client := range clients {
		running.Go(func() {
			for !stopping.Load() {
				err := round(client)
				if t.Context().Err() != nil {
					return
				} else if !assert.NoError(t, err, "a request failed during the upgrade") {
					l.failed.Store(true)
					return
				}
				l.rounds[client].Add(1)
			}
		})
	}
	l.awaitRounds(1)
}

func (l *traffic) awaitRounds(count int64) {
	l.t.Helper()
	for client := range clients {
		target := l.rounds[client].Load() + count
		l.gateway.WaitUntil("each client is served", func() bool { return l.failed.Load() || l.rounds[client].Load() >= target })
	}
	require.False(l.t, l.failed.Load(), "a client gave up")
}

// finish waits for a whole round that began after the call, and requires every acknowledged item at another gateway.
func (l *traffic) finish(other *gatewaytest.Gateway) {
	l.t.Helper()
	l.awaitRounds(2)
	l.stop()
	for client := range clients {
		token, err := sign(fmt.Sprint("client", client))
		require.NoError(l.t, err)
		stored := gatewaytest.Query[struct{ ItemCount int64 }](l.t, other, token, `{ itemCount(filter: {kind: "edited"}) }`, nil)
		assert.Equal(l.t, l.rounds[client].Load(), stored.ItemCount)
	}
}

func sign(subject string, roles ...string) (string, error) {
	return auth.Sign(gatewaytest.Secret, auth.Claims{
		Subject: subject, Roles: roles, Email: subject + "@example.com", EmailVerified: true, Issuer: issuer, Audience: audience,
	})
}

// round lends an item to a newcomer by way of a group and an invitation, and takes it back.
func (l *traffic) round(client int) error {
	owner := fmt.Sprint("client", client)
	guest := fmt.Sprintf("guest%d-%d", client, l.rounds[client].Load())
	var made struct{ Kept, Spare, Group struct{ ID string } }
	data, err := post(l.t, l.gateway, owner, `mutation { kept: createItem(input: {value: "busy"}) { id } spare: createItem(input: {value: "spare"}) { id }
		group: createGroup(name: "guests") { id } }`)
	if err != nil {
		return err
	} else if err := json.Unmarshal(data, &made); err != nil {
		return err
	}

	blanks := strings.NewReplacer("$kept", literal(made.Kept.ID), "$spare", literal(made.Spare.ID),
		"$group", literal(made.Group.ID), "$address", literal(guest+"@example.com"))
	const look = `{ item(id: $kept) { permission } items(filter: {search: "BUSY"}) { nodes { version } totalCount } }`
	for _, step := range []struct{ as, query, want string }{
		{owner, `mutation { addGroupMember(groupId: $group, member: {email: $address}) { name }
			shareItem(itemId: $kept, with: {group: $group}, permission: WRITE) { shares { totalCount } } }`,
			`{"addGroupMember":{"name":"guests"},"shareItem":{"shares":{"totalCount":2}}}`},
		{guest, look, `{"item":{"permission":"WRITE"},"items":{"nodes":[{"version":1}],"totalCount":1}}`},
		{guest, `mutation { updateItem(id: $kept, input: {kind: "edited"}) { version } }`, `{"updateItem":{"version":2}}`},
		{owner, `mutation { unshareItem(itemId: $kept, with: {group: $group}) { history { totalCount } } deleteItem(id: $spare) deleteGroup(id: $group) }`,
			`{"unshareItem":{"history":{"totalCount":4}},"deleteItem":$spare,"deleteGroup":$group}`},
		{guest, look, `{"item":null,"items":{"nodes":[],"totalCount":0}}`},
	} {
		data, err := post(l.t, l.gateway, step.as, blanks.Replace(step.query))
		if err != nil {
			return err
		} else if want := blanks.Replace(step.want); string(data) != want {
			return fmt.Errorf("%s\nanswered %s\nand not  %s", step.query, data, want)
		}
	}
	return nil
}

func post(t *testing.T, gateway *gatewaytest.Gateway, subject, query string) (json.RawMessage, error) {
	token, err := sign(subject)
	if err != nil {
		return nil, err
	}
	response, err := gateway.Post(t.Context(), token, query, nil)
	if err == nil && len(response.Errors) > 0 {
		err = fmt.Errorf("%s\nanswered %s: %s", query, response.Code(), response.Errors[0].Message)
	}
	return response.Data, err
}
