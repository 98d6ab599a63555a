package server

import (
	"errors"
	"fmt"
	"math"
	"net/http"
	"net/netip"
	"net/url"
	"strings"
	"time"

	"rowgate/internal/common/pgconfig"
	"rowgate/internal/server/telemetry"
)

const minInflightBytes = 1 << 20

// Config holds the flags' values. Start from DefaultConfig: zero values are not defaults.
type Config struct {
	// AllowAnonymous is the opposite of --no-anonymous.
	AllowAnonymous bool
	// Playground serves "/" and "/assets/"; nil is off.
	Playground http.Handler
	// Middleware, if set, sees every request that Serve accepts before the Server does.
	Middleware func(http.Handler) http.Handler
	// CORSOrigins (--cors-origin) may call from a browser: https://app.example.com, https://*.example.com or *.
	CORSOrigins []string
	// AllowOrigin, if set, admits further origins.
	AllowOrigin func(origin string) bool

	// RateLimit (--rate-limit) is requests a second for each user or anonymous address; 0 is off.
	RateLimit float64
	// RateBurst (--rate-burst) is how many may come at once; 0 is ten seconds' worth.
	RateBurst int
	// TrustedProxies (--trusted-proxy) are the addresses or CIDR ranges whose X-Forwarded-For is believed.
	TrustedProxies []string

	// MaxBodyBytes (--max-body-bytes) bounds a request's body.
	MaxBodyBytes int64
	// MaxInflightBytes (--max-inflight-bytes) bounds the memory of all requests that are being read, run or answered.
	MaxInflightBytes int64
	// InflightWait (--inflight-wait) is how long a request may wait for that memory, at each stage.
	InflightWait time.Duration
	// ReadTimeout (--read-timeout) is the time that a client has to send a request.
	ReadTimeout time.Duration
	// WriteTimeout (--write-timeout) is the time that a client has to take a response.
	WriteTimeout time.Duration
	// IdleTimeout (--idle-timeout) is how long a connection stays open between requests.
	// It should outlast the load balancer's, which should be the one to close.
	IdleTimeout time.Duration

	// MaxSubscriptions (--max-subscriptions) bounds the operations running on one WebSocket.
	MaxSubscriptions int
	// ListenDatabaseURL (--listen-database-url) is the primary's direct address; "" is the store's own.
	ListenDatabaseURL string

	// DrainDelay (--drain-delay) is how long to keep serving, with /readyz failing, before shutting down.
	DrainDelay time.Duration
	// ShutdownTimeout (--shutdown-timeout) is how long running requests then have to finish.
	ShutdownTimeout time.Duration

	// AccessLog is the opposite of --no-access-log.
	AccessLog bool
	// Metrics is the opposite of --no-metrics.
	Metrics bool
	// Tracing comes from telemetry.Start; nil is off.
	Tracing *telemetry.Tracing
}

// DefaultConfig returns the documented defaults.
func DefaultConfig() Config {
	return Config{
		AllowAnonymous:  true,
		RateLimit:       200,
		MaxBodyBytes:    4 << 20,
		ReadTimeout:     15 * time.Second,
		WriteTimeout:    30 * time.Second,
		IdleTimeout:     620 * time.Second,
		ShutdownTimeout: 25 * time.Second,
		AccessLog:       true,
		Metrics:         true,

		MaxInflightBytes: 256 << 20,
		InflightWait:     10 * time.Second,
		MaxSubscriptions: 100,
	}
}

// Validate names the first flag whose value cannot work. Serve calls it too.
func (c Config) Validate() error {
	switch {
	case c.RateLimit < 0 || math.IsNaN(c.RateLimit) || math.IsInf(c.RateLimit, 0):
		return errors.New("--rate-limit must be a number of requests a second, or 0 for no limit")
	case c.RateBurst < 0:
		return errors.New("--rate-burst cannot be negative")
	case c.MaxBodyBytes <= 0:
		return errors.New("--max-body-bytes must be above 0")
	case c.MaxInflightBytes < minInflightBytes:
		return errors.New("--max-inflight-bytes must be at least 1MiB")
	case c.InflightWait < 0:
		return errors.New("--inflight-wait cannot be negative")
	case c.ReadTimeout <= 0, c.WriteTimeout <= 0, c.ShutdownTimeout <= 0:
		return errors.New("--read-timeout, --write-timeout and --shutdown-timeout must be above 0, such as 30s")
	case c.IdleTimeout <= 0:
		return errors.New("--idle-timeout must be above 0, such as 620s")
	case c.DrainDelay < 0:
		return errors.New("--drain-delay cannot be negative")
	case c.MaxSubscriptions <= 0:
		return errors.New("--max-subscriptions must be above 0")
	}
	if c.ListenDatabaseURL != "" {
		if _, err := pgconfig.Parse(c.ListenDatabaseURL); err != nil {
			return fmt.Errorf("--listen-database-url: %w", err)
		}
	}
	for _, origin := range c.CORSOrigins {
		if _, ok := parseOrigin(origin); !ok {
			return fmt.Errorf("--cors-origin %q must be * or look like https://app.example.com, with no path", origin)
		}
	}
	for _, proxy := range c.TrustedProxies {
		if _, ok := parseProxy(proxy); !ok {
			return fmt.Errorf("--trusted-proxy %q must be an IP address or a range such as 10.0.0.0/8", proxy)
		}
	}
	return nil
}

// parseOrigin returns an origin as a browser sends it: no final slash and no default port.
func parseOrigin(text string) (string, bool) {
	text = strings.ToLower(strings.TrimSuffix(strings.TrimSpace(text), "/"))
	if text == "*" {
		return text, true
	}
	origin, err := url.Parse(text)
	if err != nil || origin.Host == "" || text != origin.Scheme+"://"+origin.Host {
		return "", false
	}
	// A star anywhere else, as in https://*example.com, would match strangers' hosts.
	if strings.Contains(strings.TrimPrefix(origin.Host, "*."), "*") {
		return "", false
	}
	defaultPorts := map[string]string{"http": ":80", "https": ":443"}
	return strings.TrimSuffix(text, defaultPorts[origin.Scheme]), true
}

func parseProxy(text string) (netip.Prefix, bool) {
	text = strings.TrimSpace(text)
	if address, err := netip.ParseAddr(text); err == nil {
		address = address.Unmap()
		return netip.PrefixFrom(address, address.BitLen()), true
	}
	prefix, err := netip.ParsePrefix(text)
	return prefix, err == nil
}

// parseAll leaves out what does not parse, so a mistake grants nothing.
func parseAll[T any](texts []string, parse func(string) (T, bool)) (values []T) {
	for _, text := range texts {
		if value, ok := parse(text); ok {
			values = append(values, value)
		}
	}
	return values
}
