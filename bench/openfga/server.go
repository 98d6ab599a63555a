// Package openfga runs OpenFGA on the benchmark's Postgres, holding a forest's folders, groups and shares.
package openfga

import (
	"context"
	"debug/buildinfo"
	"os/exec"
	"slices"
	"strconv"
	"strings"

	"rowgate/bench/program"
)

const (
	presharedKey   = "the-benchmarks-key"
	tuplesPerWrite = 1000
)

// These follow its guide to running in production, but for the caches, which would let
// it answer from stale data, and for metrics and tracing, which would only slow it.
var settings = []string{
	"--authn-method=preshared", "--authn-preshared-keys=" + presharedKey, "--log-format=json", "--log-level=info",
	"--playground-enabled=false", "--metrics-enabled=false", "--profiler-enabled=false", "--trace-enabled=false",
	"--check-query-cache-enabled=false", "--check-iterator-cache-enabled=false", "--list-objects-iterator-cache-enabled=false",
	"--datastore-max-open-conns=100", "--datastore-min-open-conns=30", "--datastore-min-idle-conns=20",
	// By default it cuts a list short, without saying so, at 1000 objects or three seconds.
	"--listObjects-max-results=0", "--listObjects-deadline=90s", "--request-timeout=100s",
	"--max-tuples-per-write=" + strconv.Itoa(tuplesPerWrite),
}

// Server is OpenFGA, with one store.
type Server struct {
	*program.Server
	Version      string
	store, model string
}

// Serve migrates an empty database, and starts the binary on it. Its files go under dir.
func Serve(ctx context.Context, binary, dir, databaseURL string) (*Server, error) {
	build, err := buildinfo.ReadFile(binary)
	if err != nil {
		return nil, err
	}
	command := func(args ...string) *exec.Cmd {
		command := program.Command(ctx, binary, append(args, "--datastore-engine=postgres", "--datastore-uri="+databaseURL)...)
		command.Env = append(slices.DeleteFunc(command.Env, func(pair string) bool { return strings.HasPrefix(pair, "OPENFGA_") }), "TMPDIR="+dir)
		return command
	}
	if _, _, err := program.Run(command("migrate")); err != nil {
		return nil, err
	}
	server, err := program.Serve(ctx, dir, func(port int) *exec.Cmd {
		return command(append([]string{"run", "--http-addr=127.0.0.1:" + strconv.Itoa(port), "--grpc-addr=127.0.0.1:0"}, settings...)...)
	})
	if err != nil {
		return nil, err
	}
	return &Server{Server: server, Version: build.Main.Version}, nil
}
