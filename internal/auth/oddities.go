package auth

import (
	"log/slog"
	"time"

	"github.com/golang-jwt/jwt/v5"
	"golang.org/x/time/rate"
)

// inMilliseconds reports a time that lies beyond the year 33000 as seconds, and after 2001 as milliseconds.
func inMilliseconds(claim func() (*jwt.NumericDate, error)) bool {
	const least = 1e12
	at, _ := claim()
	return at != nil && at.Unix() >= least
}

// oddities warns of accepted tokens that do not work as their issuer meant. An
// issuer makes all of its tokens alike, so each warning is rare.
type oddities struct {
	log                  *slog.Logger
	expiry, verification rate.Sometimes
}

func newOddities(log *slog.Logger) *oddities {
	return &oddities{log: log, expiry: rate.Sometimes{Interval: time.Hour}, verification: rate.Sometimes{Interval: time.Hour}}
}

func (o *oddities) report(claims jwt.MapClaims, names ClaimNames) {
	if inMilliseconds(claims.GetExpirationTime) {
		o.expiry.Do(func() {
			o.log.Warn("a token's exp seems to be in milliseconds, so it never expires; the issuer must write seconds since 1970")
		})
	}
	if names.verification(claims) == "true" {
		o.verification.Do(func() {
			o.log.Warn(`a token's email_verified is the text "true", so its address claims no invitation; the issuer must write a boolean`)
		})
	}
}
