package budget

import (
	"context"
	"math/rand/v2"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

const (
	size     = 6400
	patience = 30 * time.Second
)

var alice, bob, carol = Owner{1}, Owner{2}, Owner{3}

func hold(t *testing.T, b *Budget, owner Owner, bytes int64) *Claim {
	t.Helper()
	c := b.Claim(owner)
	require.NoError(t, c.Take(bytes))
	c.Settle(bytes)
	return c
}

// queue returns once a new claim is waiting. The channel gets the outcome.
func queue(t *testing.T, b *Budget, owner Owner, bytes int64) <-chan error {
	t.Helper()
	_, before := b.Stats()
	outcome := make(chan error, 1)
	go func() { outcome <- b.Claim(owner).Wait(t.Context(), bytes) }()
	require.Eventually(t, func() bool { _, waiting := b.Stats(); return waiting > before }, patience, time.Millisecond)
	return outcome
}

func TestOneClaimAtATimeMayGoOver(t *testing.T) {
	b := New(size, 0)
	first := hold(t, b, alice, 10*size)
	second := b.Claim(bob)
	assert.ErrorIs(t, second.Wait(t.Context(), size), ErrFull)
	first.Settle(size / 4)
	assert.NoError(t, second.Wait(t.Context(), size), "a claim that fits again is no longer the one over")
}

func TestAnOwnerLeavesRoomForOthersAndLargeClaimsForSmallOnes(t *testing.T) {
	b := New(size, 0)
	hold(t, b, alice, size/2)
	hold(t, b, alice, size)
	assert.ErrorIs(t, b.Claim(alice).Take(size/8), ErrFull)
	hold(t, b, bob, size/5)
	assert.ErrorIs(t, b.Claim(carol).Take(size/8), ErrFull)
	hold(t, b, carol, size/smallShare)
	hold(t, b, alice, size/smallShare)
}

func TestARefusalLastsUntilTheClaimIsSettled(t *testing.T) {
	b := New(size, 0)
	over, c := hold(t, b, alice, size), b.Claim(bob)
	assert.ErrorIs(t, c.Take(size), ErrFull)
	over.Release()
	assert.ErrorIs(t, c.Take(1), ErrFull)
	assert.True(t, c.Refused())
	c.Release()
	assert.NoError(t, c.Take(size))
}

func TestTheOwnerWhoHoldsLeastGoesFirst(t *testing.T) {
	b := New(size, patience)
	hold(t, b, alice, size/2)
	over := hold(t, b, alice, size)
	earlier, later := queue(t, b, alice, size), queue(t, b, bob, size)
	over.Release()
	assert.NoError(t, <-later)
	assert.Empty(t, earlier)
}

func TestAWaitEndsWithItsContext(t *testing.T) {
	b := New(size, patience)
	hold(t, b, alice, size)
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	assert.ErrorIs(t, b.Claim(bob).Wait(ctx, size), ErrFull)
	_, waiting := b.Stats()
	assert.Zero(t, waiting)
}

func TestOnlyAClaimThatIsInAWaitersWayGivesWay(t *testing.T) {
	b := New(size, patience)
	own, small, others := hold(t, b, alice, size/3), hold(t, b, alice, 10), hold(t, b, bob, size/8)
	over := hold(t, b, carol, size)
	assert.False(t, over.giveWay(), "nobody waits")

	queue(t, b, alice, size/4)
	assert.True(t, own.giveWay())
	assert.True(t, over.giveWay())
	assert.False(t, small.giveWay())
	assert.False(t, others.giveWay(), "alice waits for her own share")

	queue(t, b, carol, size/3)
	assert.True(t, others.giveWay())
}

func TestClaimsThatGrowInStepsAllFinishWithinTheBound(t *testing.T) {
	const steps, largestStep = 5, size / 3
	b := New(size, patience)
	var workers sync.WaitGroup
	var inUse atomic.Int64
	for seed := range uint64(40) {
		workers.Go(func() {
			random := rand.New(rand.NewPCG(seed, 0))
			for range 20 {
				c := b.Claim(Owner{byte(random.IntN(4))})
				for range 1 + random.IntN(steps) {
					bytes := 1 + random.Int64N(largestStep)>>random.IntN(8)
					if !assert.NoError(t, c.Wait(t.Context(), bytes)) {
						return
					}
					assert.LessOrEqual(t, inUse.Add(bytes), int64(size+steps*largestStep))
					time.Sleep(time.Microsecond)
				}
				inUse.Add(-c.Used())
				c.Release()
			}
		})
	}
	workers.Wait()
	held, waiting := b.Stats()
	assert.Zero(t, held)
	assert.Zero(t, waiting)
	assert.Empty(t, b.byOwner)
}
