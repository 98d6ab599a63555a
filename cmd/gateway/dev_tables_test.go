package main

import (
	"encoding/json"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/coder/websocket"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"rowgate/internal/testkit/gatewaytest"
	"rowgate/internal/testkit/pgtest"
)

// desk is one user's folder, and the state that their commands share.
type desk struct {
	t          *testing.T
	dir, state string
}

func newDesk(t *testing.T) desk { return desk{t, t.TempDir(), t.TempDir()} }

func (d desk) elsewhere() desk { return desk{d.t, d.t.TempDir(), d.state} }

func (d desk) command(line string) gatewaytest.Command {
	return gatewaytest.Command{Args: strings.Fields(line), Dir: d.dir, Env: []string{"XDG_STATE_HOME=" + d.state}}
}

func (d desk) run(line string) gatewaytest.Result { return d.command(line).Start(d.t).Wait() }

func (d desk) write(name, text string) {
	require.NoError(d.t, os.WriteFile(filepath.Join(d.dir, name), []byte(text), 0o600))
}

func TestDevGoesFromASchemaToItsAPIAndKeepsTheData(t *testing.T) {
	t.Parallel()
	d := newDesk(t)
	const start = "dev --listen :0 --sql schema.sql --protect rowgate.yaml --demo-user ann@example.com"
	const schema = "create table note (id serial primary key, body text, author text default rowgate.caller_subject());\ninsert into note (author) values ('ann@example.com');\n"
	notes := func(gateway *gatewaytest.Gateway, user string) int {
		return gatewaytest.Query[struct{ NoteCount int }](t, gateway, printed(t, gateway, user), `{ noteCount }`, nil).NoteCount
	}
	d.run(start).RequireFailure(t, "--sql", "schema.sql")
	d.write("schema.sql", schema+"\nselect\n  missing;")
	d.write("rowgate.yaml", "tables:\n  note: {access: shard}")
	d.run(start).RequireFailure(t, "rowgate.yaml:2:18", "did you mean shared?")
	d.write("rowgate.yaml", "tables:\n  note: {access: shared, owner: author, readonly: [id, author]}")
	d.run(start).RequireFailure(t, "schema.sql:5: ", "nothing was loaded")

	d.write("schema.sql", schema)
	first := d.command(start).Serve(t)
	require.Equal(t, 1, notes(first, "ann@example.com"))
	gatewaytest.Query[struct{}](t, first, printed(t, first, "alice"), `mutation { createNote(input: {}) { id } }`, nil)
	require.Equal(t, "'"+printed(t, first, "Database")+"'", printed(t, first, "psql"))
	require.Contains(t, first.Stop().Stdout, " token --sub dana")

	d.write("schema.sql", schema+"drop table note;")
	second := d.command(start).Serve(t)
	require.Equal(t, 1, notes(second, "alice"))
	require.Contains(t, second.Stop().Stderr, "schema.sql is not what was loaded")
}

func TestCommandsFindARunningDev(t *testing.T) {
	t.Parallel()
	home := newDesk(t)
	away := home.elsewhere()
	away.run("doctor").RequireFailure(t, "no database")
	dev := home.command("dev --listen :0 --data-dir data --jwt-audience app").Serve(t)
	_, err := pgtest.Connect(t, printed(t, dev, "Database")).Exec(t.Context(), `create table note (id integer primary key); insert into note values (1)`)
	require.NoError(t, err)
	away.write("items.csv", "value,owner\nImported,dana\n")
	away.write("rowgate.yaml", `tables: {note: {access: shared, owner: "'dana'"}}`)

	for _, c := range [][2]string{
		{"import items.csv", ""}, {"export", "Imported"}, {"protect --init", "public.note"}, {"protect rowgate.yaml", "are protected"},
		{"doctor", "is protected"}, {"access note 1", `"dana"`}, {"schema", "type Note "}, {"token --sub dana", "ey"},
	} {
		result := away.run(c[0])
		require.Zero(t, result.ExitCode, result.Stderr)
		assert.Contains(t, result.Stdout, c[1])
		assert.Contains(t, result.Stderr, "uses the `gateway dev` at "+dev.URL)
	}
	token := strings.TrimSpace(away.run("token --sub dana").Stdout)
	dev.WaitUntil("it serves the new table", func() bool {
		response, err := dev.Post(t.Context(), token, `{ noteCount itemCount }`, nil)
		return err == nil && string(response.Data) == `{"noteCount":1,"itemCount":1}`
	})
	home.run("erase-user --sub dana").RequireFailure(t, "erase-user needs it named")
	home.run("unprotect note --yes").RequireFailure(t, "unprotect needs it named")

	other := home.elsewhere()
	second := other.command("dev --listen :0").Serve(t)
	away.run("doctor").RequireFailure(t, "running 2 times", "--database-url")
	require.Contains(t, home.run("doctor").Stderr, dev.URL)
	other.dir = filepath.Join(other.dir, "deeper")
	require.NoError(t, os.Mkdir(other.dir, 0o700))
	require.Contains(t, other.run("doctor").Stderr, second.URL)
	second.Kill()
	require.Contains(t, other.run("doctor").Stderr, dev.URL)
	dev.Stop()
	home.run("token --sub dana").RequireFailure(t, "set --jwt-secret")
}

func TestOnlyDevAdmitsLoopbackOrigins(t *testing.T) {
	t.Parallel()
	dev := newDesk(t).command("dev --listen :0 --cors-origin https://app.example.com").Serve(t)
	strict := gatewaytest.Serve(t, pgtest.Migrated(t, "").URL)
	admits := func(gateway *gatewaytest.Gateway, path, origin string) bool {
		request, err := http.NewRequestWithContext(t.Context(), http.MethodGet, gateway.URL+path, nil)
		require.NoError(t, err)
		request.Header.Set("Origin", origin)
		response, err := http.DefaultClient.Do(request)
		require.NoError(t, err)
		defer response.Body.Close()
		return response.Header.Get("Access-Control-Allow-Origin") == origin
	}
	for origin, isLoopback := range map[string]bool{
		"http://localhost:5173": true, "https://localhost": true, "http://127.0.0.1:3000": true, "http://[::1]:8000": true, "http://app.localhost:1": true,
		"https://app.example.com": false, "http://localhost.example.com": false, "http://127.0.0.1.example.com": false, "null": false, "http://example.com#.localhost": false,
	} {
		admitted := isLoopback || origin == "https://app.example.com"
		assert.Equal(t, admitted, admits(dev, "/graphql", origin), origin)
		assert.Equal(t, isLoopback, admits(dev, "/demo-users", origin), origin)
		assert.False(t, admits(strict, "/graphql", origin), origin)
		socket, _, err := websocket.Dial(t.Context(), dev.URL+"/graphql", //nolint:bodyclose // The library closes it.
			&websocket.DialOptions{HTTPHeader: http.Header{"Origin": {origin}}, Subprotocols: []string{"graphql-transport-ws"}})
		if assert.Equal(t, admitted, err == nil, origin); err == nil {
			require.NoError(t, socket.CloseNow())
		}
	}

	var users []struct{ Token string }
	_, body := get(t, dev.URL+"/demo-users", "")
	require.NoError(t, json.Unmarshal([]byte(body), &users))
	require.Equal(t, printed(t, dev, "alice"), users[0].Token)
	require.Equal(t, http.StatusNotFound, strict.Status("/demo-users"))
}

func TestMistypedWordsGetTheNearest(t *testing.T) {
	t.Parallel()
	d := newDesk(t)
	for line, advice := range map[string]string{
		"protct --init": "try `gateway protect`", "help doktor": "try `gateway doctor`", "help nothing": "unknown command", "help dev more": "unknown command",
		"dev --protcet x": "did you mean --protect?", "dev --port 80": "did you mean --listen?", "doctor --database x": "did you mean --database-url?",
		"token --secret x": "did you mean --jwt-secret?", "protect --dry_run": "did you mean --dry-run?", "--vrsion": "did you mean --version?",
	} {
		d.run(line).RequireFailure(t, advice)
	}
	require.Equal(t, d.run("version"), d.run("--version"))
	require.Equal(t, d.run("dev --help"), d.run("help dev"))
	require.Equal(t, d.run("--help"), d.run("help"))
}
