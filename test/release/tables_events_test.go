//go:build release

package release

import (
	"strings"
	"testing"

	"github.com/jackc/pgx/v5"
	"github.com/stretchr/testify/require"

	"rowgate/internal/testkit/gatewaytest"
)

const documentEvents = `subscription { documentEvents { type document { title comments { totalCount } } } }`

// eventRound gives each write, and a part of the event that it must cause for the user "listener".
var eventRound = []step{
	{"", `insert into project (id, title, owner_sub) values (@01, 'Near', 'listener'), (@02, 'Far', 'host#');
		insert into document values ('~01', @01, 'New#')`, `"ADDED","document":{"title":"New#"`},
	{"", `insert into comment values (@01, '~01', 'Noted')`, `"CHANGED","document":{"title":"New#","comments":{"totalCount":1}`},
	{"listener", `mutation { updateDocument(id: "~01", input: {title: "Edited#"}) { id } }`, `"CHANGED","document":{"title":"Edited#"`},
	{"", `update document set project_id = @02 where id = '~01'`, `"REMOVED"`},
	{"host#", `mutation { shareProject(id: @02, with: {subject: "listener"}) { id } }`, `"ADDED","document":{"title":"Edited#"`},
	{"", `delete from project where id = @02`, `"REMOVED"`},
}

// requireToHearOfRows goes round until each write arrives as an event. A RESYNC may stand for one, but not for ever.
func requireToHearOfRows(t *testing.T, application *pgx.Conn, gateway *gatewaytest.Gateway, subscriptions ...subscription) {
	t.Helper()
	hearsAll := func(m marks) bool {
		for _, each := range eventRound {
			require.NoError(t, step{as: each.as, text: each.text}.take(t, m, application, gateway))
			for _, s := range subscriptions {
				if !s.hears(t, m.fill(each.want)) {
					return false
				}
			}
		}
		return true
	}
	const attempts = 10
	for range attempts {
		if hearsAll(newMarks()) {
			return
		}
	}
	require.FailNow(t, "the subscriber keeps getting RESYNC")
}

// hears reads up to an event that holds the text, or to a RESYNC.
func (s subscription) hears(t *testing.T, text string) bool {
	t.Helper()
	for {
		event := s.next(t)
		require.NotContains(t, event, `"errors"`)
		if strings.Contains(event, text) || strings.Contains(event, `"RESYNC"`) {
			return strings.Contains(event, text)
		}
	}
}
