package graph_test

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"rowgate/internal/testkit/accesstest"
)

func TestAMoveLeavesOutOfItsAnswerWhatTheMoverNoLongerSees(t *testing.T) {
	inFolders(t, func(t *testing.T, _ *accesstest.World, ann, ben *accesstest.User) {
		project := ann.Create("project")
		his, hers := ann.CreateIn(project, "his"), ann.CreateIn(project, "hers")
		ann.Share(his, ben.Ref(), "OWNER")

		assert.Equal(t, []string{hers}, ann.Must(`mutation { %s }`, accesstest.MoveField("", his, hers)).Texts("moveItems.id"))
		assert.Equal(t, []string{"project", "hers"}, ann.Values())
		assert.Equal(t, "OWNER", ben.Permission(his))
	})
}
