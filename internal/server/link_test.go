package server

import (
	"encoding/json"
	"fmt"
	"net/http"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"rowgate/internal/common/fault"
)

const (
	whatItOpens  = `{ itemCount shareLink { permission } }`
	opensProject = `{"itemCount":2,"shareLink":{"permission":"WRITE"}}`
	opensNothing = `{"itemCount":0,"shareLink":null}`
)

// linkedProject is Alice's item that holds one other, and has a WRITE link.
type linkedProject struct{ id, linkID, secret string }

func (g *gateway) newLinkedProject() linkedProject {
	g.t.Helper()
	var data struct {
		Item struct{ ID string }
		Made struct {
			Secret string
			Link   struct{ ID string }
		}
	}
	require.NoError(g.t, json.Unmarshal(g.query(`mutation { item: createItem(input: {value: "project"}) { id } }`, nil, as("alice")).Data, &data))
	require.NoError(g.t, json.Unmarshal(g.query(`mutation($id: ID!) { createItem(input: {value: "task", parent: $id}) { id }
		made: createShareLink(on: $id, permission: WRITE) { secret link { id } } }`, object{"id": data.Item.ID}, as("alice")).Data, &data))
	return linkedProject{id: data.Item.ID, linkID: data.Made.Link.ID, secret: data.Made.Secret}
}

func (p linkedProject) header() string { return "Rowgate-Link: " + p.secret }

func (p linkedProject) addTask() string {
	return fmt.Sprintf(`mutation { createItem(input: {value: "added", parent: %q}) { value } }`, p.id)
}

func (g *gateway) askOnSocket(header http.Header, payload, query string) string {
	g.t.Helper()
	p := g.greet("/graphql", header, payload)
	p.expect("connection_ack")
	defer func() { _ = p.conn.CloseNow() }()
	return p.ask(query)
}

func TestALinkIsReadFromItsHeaderAndNoCacheMayKeepTheAnswer(t *testing.T) {
	g := start(t)
	project := g.newLinkedProject()
	for _, r := range []reply{
		g.query(whatItOpens, nil, project.header()),
		g.query(whatItOpens, nil, project.header(), project.header(), as("bob")),
		g.get(graphQLURL("query", whatItOpens), "rowgate-link: "+project.secret),
		g.get(graphQLURL("query", whatItOpens), project.header(), "Accept: "+mediaEventStream),
	} {
		assert.Contains(t, r.body, `{"data":`+opensProject+`}`)
		assert.Equal(t, "no-store", r.header.Get("Cache-Control"))
		g.get(graphQLURL("query", whatItOpens)).assertData(t, opensNothing)
		g.query(whatItOpens, nil, as("bob")).assertData(t, opensNothing)
	}
	g.get(graphQLURL("query", whatItOpens, "Rowgate-Link", project.secret)).assertData(t, opensNothing)
}

func TestALinkIsReadFromTheInitPayloadOrTheUpgradeRequest(t *testing.T) {
	g := start(t)
	project := g.newLinkedProject()
	upgrade := http.Header{linkHeader: {project.secret}}
	for _, c := range []struct {
		header        http.Header
		payload, want string
	}{
		{nil, `{"Rowgate-Link": "SECRET"}`, opensProject},
		{nil, `{"rowgate-link": "SECRET", "token": "BOB"}`, opensProject},
		{nil, `{"headers": {"Rowgate-Link": ["SECRET"], "Authorization": "Bearer BOB"}}`, opensProject},
		{upgrade, `null`, opensProject},
		{upgrade, `{"Rowgate-Link": null}`, opensProject},
		{upgrade, `{"Rowgate-Link": "another"}`, opensNothing},
		{upgrade, `{"Rowgate-Link": 7}`, opensNothing},
		{nil, `{"link": "SECRET"}`, opensNothing},
	} {
		payload := strings.NewReplacer("SECRET", project.secret, "BOB", tokenFor("bob")).Replace(c.payload)
		assert.JSONEq(t, `{"data":`+c.want+`}`, g.askOnSocket(c.header, payload, whatItOpens), c.payload)
	}
}

func TestALinkWritesOnlyWithAToken(t *testing.T) {
	g := start(t)
	project := g.newLinkedProject()
	const added = `{"createItem":{"value":"added"}}`
	g.query(project.addTask(), nil, project.header()).assertError(t, http.StatusOK, fault.Unauthenticated, "")
	assert.Contains(t, g.askOnSocket(nil, toJSON(object{linkHeader: project.secret}), project.addTask()), fault.Unauthenticated)
	g.query(project.addTask(), nil, as("bob")).assertError(t, http.StatusOK, fault.NotFound, "")

	g.query(project.addTask(), nil, project.header(), as("bob")).assertData(t, added)
	assert.JSONEq(t, `{"data":`+added+`}`, g.askOnSocket(nil, toJSON(object{linkHeader: project.secret, "token": tokenFor("bob")}), project.addTask()))
	g.query(countItems, nil, as("alice")).assertData(t, `{"itemCount":4}`)
}

func TestAnOddSecretGivesNothingAndNoError(t *testing.T) {
	g := start(t)
	project := g.newLinkedProject()
	for _, odd := range []string{
		"", "unknown", project.linkID, project.id, project.secret[1:], project.secret + "A", strings.ToLower(project.secret),
		project.secret + ", " + project.secret, "Bearer " + project.secret, tokenFor("alice"), "Bearer " + tokenFor("alice"),
		`'; select 1 --`, "é😀", "\xff\xfe", strings.Repeat("A", 100_000),
	} {
		g.query(whatItOpens, nil, "Rowgate-Link: "+odd).assertData(t, opensNothing)
		for _, payload := range []object{{linkHeader: odd}, {"headers": object{linkHeader: odd}}} {
			assert.JSONEq(t, `{"data":`+opensNothing+`}`, g.askOnSocket(nil, toJSON(payload), whatItOpens), "%.50s", odd)
		}
	}
	g.query(whatItOpens, nil, project.header(), "Rowgate-Link: another").assertData(t, opensNothing)
	for _, odd := range []any{"a\x00b", 7, true, object{"secret": project.secret}, []string{}, []any{1}, []string{project.secret, "another"}} {
		assert.JSONEq(t, `{"data":`+opensNothing+`}`, g.askOnSocket(nil, toJSON(object{linkHeader: odd}), whatItOpens), odd)
	}
}

func TestALinkStandsInForNoToken(t *testing.T) {
	g := start(t)
	project := g.newLinkedProject()
	g.query(whatItOpens, nil, "Authorization: Bearer "+project.secret).assertError(t, http.StatusUnauthorized, fault.Unauthenticated, "")
	g.query(whatItOpens, nil, project.header(), as("bob")+"x").assertError(t, http.StatusUnauthorized, fault.Unauthenticated, "")
	g.greet("/graphql", nil, toJSON(object{linkHeader: tokenFor("bob"), "elsewhere": tokenFor("bob")})).expectClose(closeBadMessage, "a token is not read")

	closed := start(t, func(cfg *Config) { cfg.AllowAnonymous = false })
	project = closed.newLinkedProject()
	closed.query(whatItOpens, nil, project.header()).assertError(t, http.StatusUnauthorized, fault.Unauthenticated, "needs a token")
	closed.query(itemEvents, nil, project.header(), "Accept: "+mediaEventStream).assertError(t, http.StatusUnauthorized, fault.Unauthenticated, "needs a token")
	closed.greet("/graphql", nil, toJSON(object{linkHeader: project.secret})).expectClose(closeForbidden, "needs a token")
	closed.query(whatItOpens, nil, project.header(), as("bob")).assertData(t, opensProject)
}

func TestAPageOfAListedOriginMaySendALink(t *testing.T) {
	g := start(t, func(cfg *Config) { cfg.CORSOrigins = []string{"https://app.example.com"} })
	r := g.send(http.MethodOptions, "/graphql", nil, "Origin: https://app.example.com",
		"Access-Control-Request-Method: POST", "Access-Control-Request-Headers: content-type,rowgate-link")
	assert.Equal(t, "content-type,rowgate-link", r.header.Get("Access-Control-Allow-Headers"))
}
