package graph_test

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"rowgate/internal/testkit/accesstest"
)

// A client of the first release knows no ShareLink and no MOVED.
const releasedSharingQuery = `
fragment Who on Principal { __typename id name ... on User { id } ... on Group { name } ... on Public { id } ... on Invitation { name } }
fragment Grant on Share { grantee { ...Who } permission expiresAt }
{ item(id: %q) {
	shares(first: 100) { totalCount nodes { ...Grant } }
	access { via { ...Who } share { ...Grant } }
	history(first: 50) { nodes { at action permission actor { ...Who } grantee { ...Who } } }
} }`

func TestReleasedQueriesStillAnswerWhenTheyMeetALinkOrAMove(t *testing.T) {
	inFolders(t, func(t *testing.T, _ *accesstest.World, ann, ben *accesstest.User) {
		item := ann.Create("item")
		ended, _ := ann.CreateLink(item, "WRITE")
		ann.Must(`mutation { deleteShareLink(id: %q) }`, ended)
		link, secret := ann.CreateLink(item, "READ")
		ann.Move(ann.Create("folder"), item)

		answer := ann.Must(releasedSharingQuery, item).Get("item")
		assert.ElementsMatch(t, []string{ann.ID + " OWNER", link + " READ"}, answer.Rows("shares.nodes", "grantee.id", "permission"))
		assert.Equal(t, []string{"MOVED", "SHARED " + link, "UNSHARED " + ended, "SHARED " + ended, "CREATED"},
			trimmed(answer.Rows("history.nodes", "action", "grantee.id")))
		assert.Equal(t, []string{link}, ben.WithLink(secret).Must(releasedSharingQuery, item).Texts("item.access.share.grantee.id"))
	})
}
