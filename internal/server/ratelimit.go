package server

import (
	"math"
	"net/http"
	"net/netip"
	"strconv"
	"time"

	lru "github.com/hashicorp/golang-lru/v2"
	"golang.org/x/time/rate"

	"rowgate/internal/auth"
	"rowgate/internal/common/fault"
)

const (
	// maxBuckets bounds memory. The caller who has been quiet longest is forgotten first.
	maxBuckets   = 50_000
	burstSeconds = 10
	// ipv6SiteBits is the prefix that one subscriber gets, and can fill with addresses.
	ipv6SiteBits = 64
)

// buckets is keyed by a user's id or by an address, which are both 16 bytes.
type buckets = lru.Cache[[16]byte, *rate.Limiter]

// rateLimits keeps users and addresses apart, so that neither can push the other out.
type rateLimits struct {
	perSecond        float64
	burst            int
	users, addresses *buckets
	now              func() time.Time
}

// newRateLimits returns nil, which limits nothing, for a rate of 0.
func newRateLimits(perSecond float64, burst int) *rateLimits {
	if perSecond <= 0 {
		return nil
	}
	if burst == 0 {
		burst = int(min(math.Ceil(perSecond*burstSeconds), math.MaxInt32))
	}
	limits := &rateLimits{perSecond: perSecond, burst: burst, now: time.Now}
	// lru.New fails only for a size below one.
	limits.users, _ = lru.New[[16]byte, *rate.Limiter](maxBuckets)
	limits.addresses, _ = lru.New[[16]byte, *rate.Limiter](maxBuckets)
	return limits
}

// charge counts one request against the caller, or against the address when there is none.
func (l *rateLimits) charge(caller *auth.Caller, client netip.Addr) *refusal {
	if l == nil {
		return nil
	}
	if caller != nil {
		return l.take(l.users, caller.ID, "user")
	}
	return l.take(l.addresses, siteOf(client), "address")
}

func siteOf(client netip.Addr) [16]byte {
	if client.Is6() {
		client = netip.PrefixFrom(client, ipv6SiteBits).Masked().Addr()
	}
	return client.As16()
}

func (l *rateLimits) take(from *buckets, key [16]byte, whose string) *refusal {
	bucket, ok := from.Get(key)
	if !ok {
		bucket = rate.NewLimiter(rate.Limit(l.perSecond), l.burst)
		if raced, exists, _ := from.PeekOrAdd(key, bucket); exists {
			bucket = raced
		}
	}
	now := l.now()
	if bucket.AllowN(now, 1) {
		return nil
	}
	seconds := max(1, int(math.Ceil((1-bucket.TokensAt(now))/l.perSecond)))
	return refuse(http.StatusTooManyRequests, fault.LimitExceeded,
		"this %s is over the rate limit of %g requests a second, in bursts of %d; try again in %d s",
		whose, l.perSecond, l.burst, seconds).with(retryHeader, strconv.Itoa(seconds))
}
