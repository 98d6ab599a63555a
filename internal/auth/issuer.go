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

// fetchKeys treats an answer without a usable key as a failure, so that a
// faulty issuer or a proxy's error page cannot empty the set.
func fetchKeys(ctx context.Context, address string) (keySet, error) {
	document, err := fetchJSON[struct {
		Keys []json.RawMessage `json:"keys"`
	}](ctx, address)
	if err != nil {
		return nil, err
	}
	keys := parseJWKs(document.Keys)
	if len(keys) == 0 {
		return nil, fmt.Errorf("%s lists no signing key for %s", address, strings.Join(publicAlgorithms, ", "))
	}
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
