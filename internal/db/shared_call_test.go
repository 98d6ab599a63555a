package db

import (
	"sync"
	"testing"
	"testing/synctest"

	"github.com/stretchr/testify/assert"
)

func TestCallersShareAFetchButNeverOneThatBeganBeforeThem(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		fetches, proceed := 0, make(chan struct{})
		call := sharedCall[int]{fetch: func() (int, error) {
			fetches++
			<-proceed
			return fetches, nil
		}}
		var callers sync.WaitGroup
		arrive := func(want int) {
			callers.Go(func() {
				got, err := call.get(t.Context())
				assert.NoError(t, err)
				assert.Equal(t, want, got)
			})
			synctest.Wait()
		}

		arrive(1)
		for range 10 {
			arrive(2)
		}
		close(proceed)
		callers.Wait()
		arrive(3)
		callers.Wait()
	})
}
