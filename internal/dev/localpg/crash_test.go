package localpg

import (
	"testing"

	"github.com/stretchr/testify/require"
)

func TestServerLeftByAnEarlierOwnerIsStoppedAndReplaced(t *testing.T) {
	options := Options{Dir: t.TempDir(), Settings: map[string]string{"fsync": "off"}}
	orphan, err := Open(t.Context(), options)
	require.NoError(t, err)
	defer orphan.Close()
	// As if its owner and its watcher had both been killed.
	require.NoError(t, orphan.lock.Close())

	successor, err := Open(t.Context(), options)
	require.NoError(t, err)
	defer successor.Close()
	<-orphan.Exited()
	require.Equal(t, orphan.Port(), successor.Port())
	require.NoError(t, successor.EnsureDatabase(t.Context(), "usable"))
}
