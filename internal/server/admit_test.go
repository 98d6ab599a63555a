package server

import (
	"encoding/binary"
	"net/http"
	"net/netip"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"rowgate/internal/auth"
	"rowgate/internal/common/fault"
)

const typename = `{ __typename }`

func TestABadTokenIs401AndNeverAnonymous(t *testing.T) {
	g := start(t)
	for _, test := range []struct {
		headers []string
		reason  string
	}{
		{[]string{"Authorization: Bearer nonsense"}, "well-formed"},
		{[]string{bearer(auth.Claims{Subject: "alice", TTL: -5 * time.Minute})}, "expired"},
		{[]string{"Authorization: "}, "Bearer <token>"},
		{[]string{"Authorization: Bearer"}, "Bearer <token>"},
		{[]string{"Authorization: Basic YTpi"}, "Bearer <token>"},
		{[]string{as("alice"), as("bob")}, "one Authorization header"},
	} {
		reply := g.query(countItems, nil, test.headers...)
		reply.assertError(t, http.StatusUnauthorized, fault.Unauthenticated, test.reason)
		assert.Equal(t, `Bearer error="invalid_token"`, reply.header.Get("WWW-Authenticate"))
		assert.Nil(t, reply.Data)
	}
	g.query(`{ viewer { name } }`, nil, strings.Replace(bearer(auth.Claims{Subject: "alice", Name: "Alice"}), "Bearer", "bearer ", 1)).
		assertData(t, `{"viewer":{"name":"Alice"}}`)
}

func TestASubjectThatIsAnotherUsersIDIs401(t *testing.T) {
	g := start(t)
	g.query(createItem, object{"value": "mine"}, as("alice"))
	alice, _ := auth.UserID("alice")
	for _, query := range []string{countItems, `{ viewer { id } }`} {
		g.query(query, nil, as(alice.String())).assertError(t, http.StatusUnauthorized, fault.Unauthenticated, "sub")
	}
}

func TestATokenWithTheMostRolesFitsInARequest(t *testing.T) {
	roles := make([]string, auth.MaxRoles)
	for i := range roles {
		roles[i], _ = strings.CutPrefix(auth.NewRole(string(rune('a'+i))).ID.URN(), "urn:uuid:")
	}
	start(t).query(`{ viewer { groups { totalCount } } }`, nil, bearer(auth.Claims{Subject: "alice", Roles: roles})).
		assertData(t, `{"viewer":{"groups":{"totalCount":1000}}}`)
}

func TestAnonymousCallersReadButDoNotWrite(t *testing.T) {
	g := start(t)
	g.query(`{ viewer { id } itemCount }`, nil).assertData(t, `{"viewer":null,"itemCount":0}`)
	g.query(createItem, object{"value": "x"}).assertError(t, http.StatusOK, fault.Unauthenticated, "")
}

func TestNoAnonymousAsksForAToken(t *testing.T) {
	g := start(t, func(cfg *Config) { cfg.AllowAnonymous = false })
	reply := g.query(typename, nil)
	reply.assertError(t, http.StatusUnauthorized, fault.Unauthenticated, "needs a token")
	assert.Equal(t, "Bearer", reply.header.Get("WWW-Authenticate"))

	g.query(countItems, nil, as("alice")).assertData(t, `{"itemCount":0}`)
	assert.Equal(t, http.StatusOK, g.get("/readyz").status)
}

// twoRequests is a rate so low that no test lasts long enough to earn a third.
func twoRequests(cfg *Config) { cfg.RateLimit, cfg.RateBurst = 0.001, 2 }

func (g *gateway) statuses(count int, headers ...string) (statuses []int) {
	for range count {
		statuses = append(statuses, g.query(typename, nil, headers...).status)
	}
	return statuses
}

func TestEachUserHasARateOfTheirOwn(t *testing.T) {
	g := start(t, twoRequests)
	assert.Equal(t, []int{200, 200, 429}, g.statuses(3, as("alice")))

	reply := g.query(typename, nil, bearer(auth.Claims{Subject: "alice", Name: "With another token"}))
	reply.assertError(t, http.StatusTooManyRequests, fault.LimitExceeded, "rate limit of 0.001 requests a second, in bursts of 2")
	assert.Regexp(t, `^[1-9]\d+$`, reply.header.Get("Retry-After"))

	assert.Equal(t, []int{200}, g.statuses(1, as("bob")))
	assert.Equal(t, []int{200}, g.statuses(1))
}

func TestBadTokensSpendTheAddressButLockOutNoUser(t *testing.T) {
	g := start(t, twoRequests)
	assert.Equal(t, []int{401, 401, 429}, g.statuses(3, "Authorization: Bearer nonsense"))
	assert.Equal(t, []int{429}, g.statuses(1))
	assert.Equal(t, []int{429}, g.statuses(1, "X-Forwarded-For: 192.0.2.1"))
	assert.Equal(t, []int{200}, g.statuses(1, as("alice")))
	assert.Equal(t, http.StatusOK, g.get("/readyz").status)
}

func TestBehindATrustedProxyEachAddressOrIPv6SiteHasARate(t *testing.T) {
	g := start(t, twoRequests, func(cfg *Config) { cfg.TrustedProxies = []string{"127.0.0.1"} })
	assert.Equal(t, []int{200, 200, 429}, g.statuses(3, "X-Forwarded-For: 192.0.2.1"))
	assert.Equal(t, []int{429}, g.statuses(1, "X-Forwarded-For: ::ffff:192.0.2.1"))
	assert.Equal(t, []int{200}, g.statuses(1, "X-Forwarded-For: 192.0.2.2"))

	assert.Equal(t, []int{200, 200}, g.statuses(2, "X-Forwarded-For: 2001:db8:0:1::1"))
	assert.Equal(t, []int{429}, g.statuses(1, "X-Forwarded-For: 2001:db8:0:1:ffff::2"))
	assert.Equal(t, []int{200}, g.statuses(1, "X-Forwarded-For: 2001:db8:0:2::1"))
}

func TestARateOfZeroIsNoLimit(t *testing.T) {
	g := start(t, func(cfg *Config) { cfg.RateLimit, cfg.RateBurst = 0, 1 })
	assert.Equal(t, []int{200, 200, 200}, g.statuses(3))
}

func TestTheDefaultRateAllowsABurstAndThenRefills(t *testing.T) {
	limits := newRateLimits(DefaultConfig().RateLimit, DefaultConfig().RateBurst)
	now := time.Now()
	limits.now = func() time.Time { return now }
	allowed := func() (count int) {
		for limits.charge(nil, netip.MustParseAddr("192.0.2.1")) == nil {
			count++
		}
		return count
	}
	assert.Equal(t, 2000, allowed())
	now = now.Add(time.Second)
	assert.Equal(t, 200, allowed())
}

func TestAFloodOfAddressesTakesBoundedMemoryAndFreesNoUser(t *testing.T) {
	limits, caller := newRateLimits(0.001, 1), &auth.Caller{}
	require.Nil(t, limits.charge(caller, netip.Addr{}))
	for i := range uint32(maxBuckets + 100) {
		limits.charge(nil, netip.AddrFrom4([4]byte(binary.BigEndian.AppendUint32(nil, i))))
	}
	assert.Equal(t, maxBuckets, limits.addresses.Len())
	assert.NotNil(t, limits.charge(caller, netip.Addr{}))
}

func TestTheClientIsTheNearestHopThatIsNotTrusted(t *testing.T) {
	proxies := parseAll([]string{"10.0.0.0/8", "fd00::1"}, parseProxy)
	for _, test := range []struct {
		peer      string
		forwarded []string
		want      string
	}{
		{"192.0.2.9:1", []string{"192.0.2.1"}, "192.0.2.9"},
		{"10.0.0.1:1", nil, "10.0.0.1"},
		{"10.0.0.1:1", []string{"198.51.100.7, 192.0.2.1"}, "192.0.2.1"},
		{"10.0.0.1:1", []string{"198.51.100.7", "192.0.2.1 , 10.0.0.2"}, "192.0.2.1"},
		{"10.0.0.1:1", []string{"192.0.2.1:4711"}, "192.0.2.1"},
		{"10.0.0.1:1", []string{"192.0.2.1, unknown"}, "10.0.0.1"},
		{"[::ffff:10.0.0.1]:1", []string{"192.0.2.1"}, "192.0.2.1"},
		{"[fd00::1]:1", []string{"[2001:db8::1]:4711"}, "2001:db8::1"},
	} {
		request := &http.Request{RemoteAddr: test.peer, Header: http.Header{"X-Forwarded-For": test.forwarded}}
		assert.Equal(t, test.want, clientAddress(request, proxies).String(), "%v", test)
	}
}
