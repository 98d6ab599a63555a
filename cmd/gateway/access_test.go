package main

import (
	"encoding/json"
	"testing"

	"github.com/stretchr/testify/require"

	"rowgate/internal/testkit/accesstest"
	"rowgate/internal/testkit/gatewaytest"
)

func TestAccessPrintsATreeOrJSONAndNamesWhatIsWrong(t *testing.T) {
	w := accesstest.New(t, "")
	alice := w.User("alice")
	task := alice.CreateIn(alice.Create("Project"), "Task")
	command := []string{"access", "--database-url", w.Database.URL}

	require.Contains(t, gatewaytest.Run(t, append(command, task)...).Stdout, `OWNER: user "alice"`)
	var report struct{ User struct{ Permission string } }
	require.NoError(t, json.Unmarshal([]byte(gatewaytest.Run(t, append(command, task, "--sub", "alice", "--json")...).Stdout), &report))
	require.Equal(t, "OWNER", report.User.Permission)

	gatewaytest.Run(t, command...).RequireFailure(t, "one item's id")
	gatewaytest.Run(t, append(command, "Task")...).RequireFailure(t, "not an item's id")
	gatewaytest.Run(t, append(command, alice.ID)...).RequireFailure(t, "no item or protected row has")
	gatewaytest.Run(t, append(command, task, "--sub", "")...).RequireFailure(t, "--sub must be")
	gatewaytest.Run(t, append(command, task, "--sub", "bob")...).RequireFailure(t, "no user has")
}
