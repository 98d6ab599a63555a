package main

import (
	"context"
	"fmt"
	"os/exec"
	"strconv"
	"strings"
	"time"

	"github.com/jackc/pgx/v5"

	"rowgate/bench/fixture"
	"rowgate/bench/httpload"
	"rowgate/bench/program"
	"rowgate/internal/admin/migrate"
	"rowgate/internal/auth"
)

const (
	connections = 16
	mebibyte    = 1 << 20
	secret      = "the benchmark's secret, long enough for HS256"
)

// serve starts the real binary with its defaults, but for a rate limit out of reach. Later flags outrank those.
func (b *bench) serve(ctx context.Context, undo *cleanup, databaseURL string, flags ...string) (*program.Server, error) {
	return b.serveBinary(ctx, undo, b.gateway, databaseURL, flags...)
}

func (b *bench) serveBinary(ctx context.Context, undo *cleanup, binary, databaseURL string, flags ...string) (*program.Server, error) {
	server, err := program.Serve(ctx, b.scratch, func(port int) *exec.Cmd {
		return program.Command(ctx, binary, append([]string{
			"serve", "--database-url", databaseURL, "--listen", "127.0.0.1:" + strconv.Itoa(port),
			"--jwt-secret", secret, "--rate-limit", "1000000",
		}, flags...)...)
	})
	if err == nil {
		undo.add(server.Stop)
	}
	return server, err
}

func tokenFor(subject string) string {
	token, err := auth.Sign(secret, auth.Claims{Subject: subject})
	if err != nil {
		panic(err) // Only for a short secret or a blank subject.
	}
	return token
}

func ourTokens(caller fixture.Caller) string { return tokenFor(caller.Subject) }

func loadOn(server *program.Server, plan httpload.Plan) load {
	return func(ctx context.Context, window time.Duration) (float64, error) {
		return plan.Run(ctx, server.Port, window)
	}
}

// metric reads one sample of a gateway's /metrics, named with its labels.
func metric(ctx context.Context, server *program.Server, name string) (float64, error) {
	page, err := server.Get(ctx, "/metrics")
	if err != nil {
		return 0, err
	}
	for line := range strings.Lines(string(page)) {
		if value, ok := strings.CutPrefix(line, name+" "); ok {
			return strconv.ParseFloat(strings.TrimSpace(value), 64)
		}
	}
	return 0, fmt.Errorf("the gateway has no metric %s", name)
}

// await waits until a metric reaches a value.
func await(ctx context.Context, server *program.Server, name string, wanted int) error {
	ctx, cancel := context.WithTimeout(ctx, 2*time.Minute)
	defer cancel()
	for {
		value, err := metric(ctx, server, name)
		if err != nil {
			return fmt.Errorf("waiting for %s to reach %d: %w", name, wanted, err)
		} else if value == float64(wanted) {
			return nil
		}
		time.Sleep(20 * time.Millisecond)
	}
}

// writable returns a copy of the small database, with guests, that goes with the clean-up.
func (b *bench) writable(ctx context.Context, undo *cleanup, name string, strategy migrate.Strategy, guests int) (string, error) {
	original := fixture.Rowgate(b.small, strategy)
	if err := b.lab.Build(ctx, original); err != nil {
		return "", err
	}
	return b.copyOf(ctx, undo, name, original, guests)
}

// copyOf does the same for any database that has been built.
func (b *bench) copyOf(ctx context.Context, undo *cleanup, name string, original fixture.Recipe, guests int) (string, error) {
	url, err := b.lab.Scratch(ctx, name, original.Name())
	if err != nil {
		return "", err
	}
	undo.add(func() { _ = b.lab.Drop(context.WithoutCancel(ctx), name) }) // The next run drops what is left.
	return url, fixture.With(ctx, url, func(conn *pgx.Conn) error { return fixture.AddGuests(ctx, conn, guests) })
}
