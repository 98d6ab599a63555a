package main

import (
	"context"
	"crypto/rand"
	"crypto/rsa"
	"encoding/json"
	"net/http"
	"net/http/httptest"

	"github.com/go-jose/go-jose/v4"
	"github.com/golang-jwt/jwt/v5"

	"rowgate/bench/fixture"
	"rowgate/bench/report"
)

// askHundred has an answer long enough to be compressed.
var askHundred = &question{name: "newest 100", graphQL: `{ items(first: 100) ` + pageFields + ` }`,
	pose: func(s fixture.Survey, caller int) posed {
		return posed{answer: newestOf(100, s.Sights[caller].Items, nil)}
	}}

// featureCost compares a gateway set up for the internet with one that has as much of that off as flags allow.
func (b *bench) featureCost(ctx context.Context, out *report.Section, survey fixture.Survey, url string) error {
	const origin, audience = "https://app.example.com", "rowgate"
	key, err := rsa.GenerateKey(rand.Reader, 2048)
	if err != nil {
		return err
	}
	issuer := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		// On failure the gateway says that it has no keys.
		_ = json.NewEncoder(w).Encode(jose.JSONWebKeySet{Keys: []jose.JSONWebKey{{Key: &key.PublicKey, KeyID: keyID, Algorithm: "RS256", Use: "sig"}}})
	}))
	defer issuer.Close()

	var undo cleanup
	defer undo.run()
	equipped, err := b.serve(ctx, &undo, url,
		"--jwt-secret", "", "--jwks-url", issuer.URL, "--jwt-issuer", issuer.URL, "--jwt-audience", audience, "--cors-origin", origin)
	if err != nil {
		return err
	}
	bare, err := b.serve(ctx, &undo, url, "--rate-limit", "0", "--no-access-log", "--no-metrics")
	if err != nil {
		return err
	}

	target := report.AtLeast(0.9)
	rows := [][]string{{"requests a second", "features on", "features off", "on ÷ off, target " + target.String()}}
	for _, q := range []*question{askByID, askNewest, askCount, askHundred} {
		on, err := checkedLoad(equipped, survey, q, q.graphQL, func(c fixture.Caller) string {
			return sign(jwt.SigningMethodRS256, key, jwt.MapClaims{"sub": c.Subject, "iss": issuer.URL, "aud": audience})
		}, "Origin: "+origin, "Accept-Encoding: gzip")
		if err != nil {
			return err
		}
		off, err := checkedLoad(bare, survey, q, q.graphQL, ourTokens)
		if err != nil {
			return err
		}
		rates, err := b.rates(ctx, on, off)
		if err != nil {
			return err
		}
		rows = append(rows, append(report.Row(q.name, rates...), target.Judge(rates[0]/rates[1])))
	}
	out.Say("### What the production features cost")
	out.Say("On: RS256 keys by JWKS, rate limiting, CORS, gzip, access logs and metrics. Off: HS256, and none of the rest. " +
		"Only the page of 100 is long enough to be compressed.")
	out.Table(rows)
	return nil
}
