package docs_test

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"rowgate/internal/testkit/gatewaytest"
	"rowgate/internal/testkit/pgtest"
)

var (
	// block is a piece of code, with the output or the answer that may follow it.
	block = regexp.MustCompile("(?s)```(\\w+)\n(.*?)```\n(?:\n```(?:text|json)\n(.*?)```)?")
	// namedFile is the first line of a block that the reader is to save.
	namedFile = regexp.MustCompile(`^(?:--|#|<!--) (\w+\.\w+)\b`)
	serves    = regexp.MustCompile(`(?m)^gateway (dev|serve)\b`)
	// Those are run by scripts/check-install.sh and by the browser's tests.
	testedElsewhere = regexp.MustCompile(`^(make|python3) `)
)

// reader follows a page in a folder of their own, with one terminal's variables.
type reader struct {
	t       *testing.T
	dir     string
	env     []string
	gateway *gatewaytest.Gateway
	known   map[string]string
}

func newReader(t *testing.T, env ...string) *reader {
	path := strings.Join([]string{pgtest.Shared(t).Binaries().Dir, filepath.Dir(gatewaytest.Binary(t)), os.Getenv("PATH")}, string(os.PathListSeparator))
	r := &reader{t: t, dir: t.TempDir(), env: append(env, "PATH="+path, "GATEWAY_LISTEN=127.0.0.1:0"), known: map[string]string{}}
	examples, err := filepath.Abs("../examples")
	require.NoError(t, err)
	require.NoError(t, os.Symlink(examples, filepath.Join(r.dir, "examples")))
	r.save(".variables", "")
	return r
}

func (r *reader) save(name, text string) {
	require.NoError(r.t, os.WriteFile(filepath.Join(r.dir, name), []byte(text), 0o600))
}

func (r *reader) saveFilesOf(page string) {
	for _, parts := range block.FindAllStringSubmatch(read(r.t, page), -1) {
		if name := namedFile.FindStringSubmatch(parts[2]); name != nil {
			r.save(name[1], parts[2])
		}
	}
}

func (r *reader) shell(script string) gatewaytest.Command {
	const keep = "export -p > .variables\n"
	script = serves.ReplaceAllString(strings.ReplaceAll(script, "--listen :8080", ""), keep+"exec $0")
	if r.gateway != nil {
		script = strings.ReplaceAll(script, "http://127.0.0.1:8080", r.gateway.URL)
	}
	return gatewaytest.Command{Binary: "/bin/sh", Args: []string{"-ec", ". ./.variables\n" + script + "\n" + keep}, Dir: r.dir, Env: r.env}
}

func (r *reader) run(script string) string {
	result := r.shell(script).Start(r.t).Wait()
	require.Zero(r.t, result.ExitCode, "%s\n%s", script, result.Stderr)
	require.NotRegexp(r.t, "ERROR|warning", result.Stderr, script)
	return strings.TrimSpace(result.Stdout)
}

func (r *reader) follow(page string) {
	r.saveFilesOf(page)
	r.followText(read(r.t, page))
	require.NotNil(r.t, r.gateway, "%s starts no gateway", page)
}

func (r *reader) followText(text string) {
	for _, parts := range block.FindAllStringSubmatch(text, -1) {
		switch language, code, outcome := parts[1], parts[2], parts[3]; {
		case language == "graphql":
			requireAnswer(r.t, r.gateway, code, outcome, r.known, func(user string) string { return r.run("gateway token --sub " + user) })
		case language != "sh" || testedElsewhere.MatchString(code):
		case serves.MatchString(code):
			r.gateway = r.shell(code).Serve(r.t)
			require.NotContains(r.t, r.gateway.Stderr(), "warning")
		case outcome != "":
			require.Equal(r.t, strings.TrimSpace(outcome), r.run(code))
		default:
			r.run(code)
		}
	}
}

func TestPagesThatStartFromDevCanBeFollowed(t *testing.T) {
	for _, page := range []string{"../README.md", "tables-api.md", "guides/first-application.md"} {
		t.Run(page, func(t *testing.T) { newReader(t).follow(page) })
	}
}
