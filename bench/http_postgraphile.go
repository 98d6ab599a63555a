package main

import (
	"context"
	"fmt"
	"os/exec"
	"strconv"
	"strings"
	"time"

	"github.com/golang-jwt/jwt/v5"

	"rowgate/bench/fixture"
	"rowgate/bench/program"
	"rowgate/internal/db"
)

const versionsScript = "`PostGraphile ${require('./node_modules/postgraphile/package.json').version} on Node ${process.versions.node}`"

// servePostGraphile starts the peer, with as many connections as the gateway has, and returns its versions.
func (b *bench) servePostGraphile(ctx context.Context, undo *cleanup, databaseURL, schema string) (*program.Server, string, error) {
	node := func(args ...string) *exec.Cmd {
		command := program.Command(ctx, "node", args...)
		command.Dir = b.postgraphile
		return command
	}
	versions, err := node("--print", versionsScript).Output()
	if err != nil {
		return nil, "", fmt.Errorf("PostGraphile is not installed, which `make bench` does: %w", err)
	}
	server, err := program.Serve(ctx, b.scratch, func(port int) *exec.Cmd {
		command := node("server.ts")
		command.Env = append(command.Env, "NODE_ENV=production", "GRAPHILE_ENV=production", "DATABASE_URL="+databaseURL,
			"SCHEMA="+schema, "JWT_SECRET="+secret, "PORT="+strconv.Itoa(port), "POOL_SIZE="+strconv.Itoa(db.DefaultPoolSize))
		return command
	})
	if err == nil {
		undo.add(server.Stop)
	}
	return server, strings.TrimSpace(string(versions)), err
}

// articleTokens chooses the policy that reads the claims once. Under the plain
// one, the caller with 200 groups would hold a connection for many seconds.
var articleTokens = tokensAs(fixture.ClaimsOnceRole)

func tokensAs(role string) func(fixture.Caller) string {
	return func(caller fixture.Caller) string {
		return sign(jwt.SigningMethodHS256, []byte(secret), jwt.MapClaims{"role": role, "roles": caller.ArticleClaims()})
	}
}

const keyID = "bench"

func sign(method jwt.SigningMethod, key any, claims jwt.MapClaims) string {
	claims["exp"] = time.Now().Add(time.Hour).Unix()
	token := jwt.NewWithClaims(method, claims)
	token.Header["kid"] = keyID
	signed, err := token.SignedString(key)
	if err != nil {
		panic(err) // Only for a key of the wrong kind.
	}
	return signed
}
