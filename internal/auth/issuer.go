package auth

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"net/http"
	"net/netip"
	"net/url"
	"slices"
	"strings"
	"time"
)

const (
	fetchTimeout     = 5 * time.Second
	maxDocumentBytes = 1 << 20
	maxRedirects     = 5
	discoveryPath    = "/.well-known/openid-configuration"
)

var issuerClient = &http.Client{
	Timeout: fetchTimeout,
	CheckRedirect: func(next *http.Request, earlier []*http.Request) error {
		if len(earlier) > maxRedirects {
			return errors.New("too many redirects")
		}
		if earlier[len(earlier)-1].URL.Scheme == "https" && next.URL.Scheme != "https" {
			return errors.New("redirected from https to plain http")
		}
		return nil
	},
}

// discovery is what we need of an OpenID Connect provider's metadata.
type discovery struct {
	Issuer  string `json:"issuer"`
	JWKSURL string `json:"jwks_uri"`
}

// discover reads an issuer's metadata. Only a final slash may differ between
// the name that was asked for and the one it gives, which is the one in its tokens.
func discover(ctx context.Context, issuer string) (discovery, error) {
	base := strings.TrimSuffix(strings.TrimSuffix(issuer, discoveryPath), "/")
	found, err := fetchJSON[discovery](ctx, base+discoveryPath)
	switch {
	case err != nil:
		return discovery{}, err
	case strings.TrimSuffix(found.Issuer, "/") != base:
		return discovery{}, fmt.Errorf("the issuer calls itself %q: use that address, or --jwks-url with --jwt-issuer", found.Issuer)
	case found.JWKSURL == "":
		return discovery{}, errors.New("the issuer's metadata has no jwks_uri: use --jwks-url")
	case strings.HasPrefix(base, "https:") && !strings.HasPrefix(found.JWKSURL, "https:"):
		return discovery{}, fmt.Errorf("the issuer's keys are at %q, which is not https", found.JWKSURL)
	}
	return found, nil
}

// keyFetcher reads an issuer's keys, one call at a time.
type keyFetcher struct {
	address string
	log     *slog.Logger
	// reported is what the last answer skipped, so that each reload does not repeat it.
	reported []string
}

// fetch treats an answer without a usable key as a failure, so that a
// faulty issuer or a proxy's error page cannot empty the set.
func (f *keyFetcher) fetch(ctx context.Context) (keySet, error) {
	const mostReported = 20
	document, err := fetchJSON[keyDocument](ctx, f.address)
	if err != nil {
		return nil, err
	}
	keys, skipped := document.parse()
	var reasons []string
	for _, key := range skipped[:min(len(skipped), mostReported)] {
		level := slog.LevelWarn
		if errors.Is(key.reason, errNotForSigning) {
			level = slog.LevelInfo
		}
		if reasons = append(reasons, key.String()); len(keys) > 0 && !slices.Contains(f.reported, key.String()) {
			f.log.Log(ctx, level, "skipped one of the issuer's keys", "reason", key.String())
		}
	}
	if len(keys) == 0 {
		return nil, errors.New(strings.Join(slices.Insert(reasons, 0, f.address+" lists no signing key that can be used"), "; "))
	}
	f.reported = reasons
	return keys, nil
}

func fetchJSON[Document any](ctx context.Context, address string) (document Document, err error) {
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, address, nil)
	if err != nil {
		return document, err
	}
	request.Header.Set("Accept", "application/json")
	response, err := issuerClient.Do(request)
	if err != nil {
		return document, err
	}
	defer func() { _ = response.Body.Close() }()
	if response.StatusCode != http.StatusOK {
		return document, fmt.Errorf("%s answered with status %d", request.URL.Redacted(), response.StatusCode)
	}
	if err := json.NewDecoder(io.LimitReader(response.Body, maxDocumentBytes)).Decode(&document); err != nil {
		return document, fmt.Errorf("%s did not answer with the expected JSON", request.URL.Redacted())
	}
	return document, nil
}

// warnIfPlain does not refuse: an issuer on a private network often has no certificate.
func warnIfPlain(address string, log *slog.Logger) {
	parsed, err := url.Parse(address)
	if err != nil || parsed.Scheme != "http" || parsed.Hostname() == "localhost" {
		return
	}
	if ip, err := netip.ParseAddr(parsed.Hostname()); err == nil && ip.IsLoopback() {
		return
	}
	log.Warn("signing keys come over plain http; whoever can alter that traffic can sign in as anyone", "url", parsed.Redacted())
}
