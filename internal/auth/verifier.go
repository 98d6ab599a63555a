package auth

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"slices"
	"strings"
	"time"

	"github.com/golang-jwt/jwt/v5"

	"rowgate/internal/common/bytecache"
	"rowgate/internal/common/fault"
)

// MaxTokenBytes leaves room for MaxRoles roles with names of ordinary length.
const MaxTokenBytes = 128 << 10

const (
	tokenCacheBytes = 16 << 20
	// About what a Caller and a Role take, beside their text.
	callerBytes = 160
	roleBytes   = 64
)

var (
	errUnknownKey   = refuse("the token was not signed by a known key for its algorithm")
	errBadSignature = refuse("the token's signature is wrong")
)

// Verifier checks tokens. It is safe for concurrent use.
type Verifier struct {
	cfg        Config
	algorithms []string
	parser     *jwt.Parser
	ring       *keyring
	cache      *bytecache.Cache[verified]
	oddities   *oddities
	now        func() time.Time
}

// verified is a token's caller, good for as long as these are the keys in use.
type verified struct {
	caller *Caller
	keys   *keySet
}

// NewVerifier loads the keys that cfg names, and fails if there are none. It
// keeps them up to date until ctx ends, so ctx must last as long as the server.
func NewVerifier(ctx context.Context, cfg Config, log *slog.Logger) (*Verifier, error) {
	return newVerifier(ctx, cfg, defaultReloadPolicy, log)
}

func newVerifier(ctx context.Context, cfg Config, policy reloadPolicy, log *slog.Logger) (*Verifier, error) {
	if err := cfg.validate(); err != nil {
		return nil, err
	}
	cfg.RolesClaim = cmp.Or(cfg.RolesClaim, DefaultRolesClaim)
	if userEditable(cfg.RolesClaim) {
		log.Warn("--roles-claim names a claim that users can often edit; whoever can may join any group", "claim", cfg.RolesClaim)
	}
	if cfg.OIDCIssuer != "" {
		found, err := discover(ctx, cfg.OIDCIssuer)
		if err != nil {
			return nil, fmt.Errorf("check --oidc-issuer: %w", err)
		}
		cfg.JWKSURL, cfg.Issuer = found.JWKSURL, cmp.Or(cfg.Issuer, found.Issuer)
	}
	ring, err := openKeyring(ctx, cfg, policy, log)
	if err != nil {
		return nil, err
	}

	v := &Verifier{cfg: cfg, ring: ring, cache: bytecache.New[verified](tokenCacheBytes), oddities: newOddities(log), now: time.Now}
	if cfg.Secret != "" {
		v.algorithms = append(v.algorithms, jwt.SigningMethodHS256.Name)
	}
	if ring != nil {
		v.algorithms = append(v.algorithms, publicAlgorithms...)
	}
	options := []jwt.ParserOption{
		jwt.WithValidMethods(v.algorithms), jwt.WithStrictDecoding(), jwt.WithJSONNumber(),
		jwt.WithExpirationRequired(), jwt.WithIssuedAt(), jwt.WithLeeway(cfg.Leeway),
		jwt.WithIssuer(cfg.Issuer), jwt.WithTimeFunc(func() time.Time { return v.now() }),
	}
	if cfg.Audience != "" {
		options = append(options, jwt.WithAudience(cfg.Audience))
	}
	v.parser = jwt.NewParser(options...)
	return v, nil
}

// openKeyring returns nil when cfg names no public keys.
func openKeyring(ctx context.Context, cfg Config, policy reloadPolicy, log *slog.Logger) (ring *keyring, err error) {
	flag := "--jwks-url"
	switch {
	case cfg.KeyFile != "":
		flag = "--jwt-key"
		ring, err = newKeyring(ctx, func(context.Context) (keySet, error) { return readKeyFile(cfg.KeyFile) }, policy, log)
	case cfg.JWKSURL != "":
		if cfg.OIDCIssuer != "" {
			flag = "--oidc-issuer"
		}
		warnIfPlain(cfg.JWKSURL, log)
		ring, err = newKeyring(ctx, (&keyFetcher{address: cfg.JWKSURL, log: log}).fetch, policy, log)
	}
	if err != nil {
		return nil, fmt.Errorf("check %s: %w", flag, err)
	}
	return ring, nil
}

// cached returns the caller of a token that Verify has accepted and still would.
func (v *Verifier) cached(token string) (*Caller, bool) {
	entry, ok := v.cache.Get(token)
	if !ok || entry.keys != v.ring.current() || !v.now().Before(entry.caller.ExpiresAt) {
		return nil, false
	}
	return entry.caller, true
}

// Verify returns the token's caller, or a *fault.Error that says why there is none.
func (v *Verifier) Verify(ctx context.Context, token string) (*Caller, error) {
	if len(token) > MaxTokenBytes {
		return nil, refuse("the token is over the limit of %d bytes", MaxTokenBytes)
	}
	if caller, ok := v.cached(token); ok {
		return caller, nil
	}
	keys := v.ring.current()
	caller, err := v.check(token, keys)
	if v.ring != nil && (errors.Is(err, errUnknownKey) || errors.Is(err, errBadSignature)) {
		v.ring.lookForNewKeys(ctx)
		if newer := v.ring.current(); newer != keys {
			keys = newer
			caller, err = v.check(token, keys)
		}
	}
	if err != nil {
		return nil, err
	}
	// The caller's text came out of the token, so it is no longer than that.
	v.cache.Add(token, verified{caller, keys}, len(token)+callerBytes+roleBytes*len(caller.Roles))
	return caller, nil
}

func (v *Verifier) check(token string, keys *keySet) (*Caller, error) {
	claims := jwt.MapClaims{}
	parsed, err := v.parser.ParseWithClaims(token, claims, func(parsed *jwt.Token) (any, error) {
		if _, ok := parsed.Header["crit"]; ok {
			return nil, refuse("the token's header has a crit entry, and no extension is supported")
		}
		if parsed.Method == jwt.SigningMethodHS256 {
			return []byte(v.cfg.Secret), nil
		}
		id, _ := parsed.Header["kid"].(string)
		candidates := keys.candidates(parsed.Method.Alg(), id)
		if len(candidates) == 0 {
			return nil, errUnknownKey
		}
		return jwt.VerificationKeySet{Keys: candidates}, nil
	})
	if err != nil {
		return nil, v.explain(err, parsed, claims)
	}
	if err := v.checkSession(claims); err != nil {
		return nil, err
	}
	caller, err := callerFrom(claims, v.cfg.RolesClaim, v.cfg.Profile)
	if err != nil {
		return nil, err
	}
	v.oddities.report(claims, v.cfg.Profile)
	// The parser has required exp, and read it once already.
	expiry, _ := claims.GetExpirationTime()
	caller.ExpiresAt = expiry.Add(v.cfg.Leeway)
	return caller, nil
}

// checkSession refuses a genuine token that is another application's, or not a signed-in user's.
func (v *Verifier) checkSession(claims jwt.MapClaims) error {
	party, _ := claims["azp"].(string)
	byParty := len(v.cfg.AuthorizedParties) > 0
	switch {
	case byParty && !slices.Contains(v.cfg.AuthorizedParties, party):
		return refuse("the token's authorized party (azp) must be one of %q", v.cfg.AuthorizedParties)
	case byParty && v.cfg.Audience == "" && claims["aud"] != nil:
		// The same application gets such tokens for other services.
		return refuse("the token has an audience (aud), and this gateway has no --jwt-audience")
	case claims["sts"] == "pending":
		// Clerk issues these before a user has done what signing in requires.
		return refuse("the token's session is pending: finish signing in")
	case v.cfg.RefuseGuests && isGuest(claims):
		return refuse("the token is from an anonymous sign-in, and this gateway needs an account")
	}
	return nil
}

// explain words the parser's error for a client. It repeats nothing from the token.
func (v *Verifier) explain(err error, parsed *jwt.Token, claims jwt.MapClaims) *fault.Error {
	if ours, ok := errors.AsType[*fault.Error](err); ok {
		return ours
	}
	switch {
	case errors.Is(err, jwt.ErrTokenMalformed):
		return refuse("the token is not a well-formed JWT")
	case parsed.Method == nil || !slices.Contains(v.algorithms, parsed.Method.Alg()):
		return refuse("the token's algorithm is not accepted; sign it with %s", strings.Join(v.algorithms, " or "))
	case !errors.Is(err, jwt.ErrTokenInvalidClaims):
		return errBadSignature
	case errors.Is(err, jwt.ErrTokenExpired):
		return refuse("the token has expired")
	case inMilliseconds(claims.GetIssuedAt), inMilliseconds(claims.GetNotBefore):
		return refuse("the token is not valid yet: its nbf or iat seems to be in milliseconds, and must be in seconds since 1970")
	case errors.Is(err, jwt.ErrTokenNotValidYet), errors.Is(err, jwt.ErrTokenUsedBeforeIssued):
		return refuse("the token is not valid yet: its nbf or iat is in the future")
	}
	if expiry, _ := claims.GetExpirationTime(); expiry == nil {
		return refuse("the token needs an exp claim, in seconds since 1970")
	}
	if issuer, _ := claims.GetIssuer(); v.cfg.Issuer != "" && issuer != v.cfg.Issuer {
		return refuse("the token's issuer (iss) must be %q", v.cfg.Issuer)
	}
	if v.cfg.Audience != "" && claims["aud"] == nil && claims["azp"] != nil {
		return refuse("the token's audience (aud) must include %q; one with only an azp needs --jwt-authorized-party in place of --jwt-audience", v.cfg.Audience)
	}
	if audience, _ := claims.GetAudience(); v.cfg.Audience != "" && !slices.Contains(audience, v.cfg.Audience) {
		return refuse("the token's audience (aud) must include %q", v.cfg.Audience)
	}
	return refuse("the token's nbf and iat claims must be numbers")
}
