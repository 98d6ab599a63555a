//go:build release

package release

import (
	"encoding/json"
	"fmt"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"rowgate/internal/testkit/gatewaytest"
)

const oddText = "'); drop table items; -- \"é😀\" \\ %_ <b>&amp;\r\n\t=1+1 \u202eשלום\u2028 \uFEFF漢字 "

var oddJSON = []string{
	`{"big": 12345678901234567890123456789, "scale": 1.500, "tiny": 1e-300, "": [[], {}, null, false], "text": "\"é😀\\\n\u0001"}`,
	`"text"`, `[]`, `0`, `false`, strings.Repeat("[", 99) + strings.Repeat("]", 99),
}

var (
	anyID = regexp.MustCompile(`[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}`)
	// recentTime leaves out the expiries, which the story chooses.
	recentTime = regexp.MustCompile(`20\d\d-\d\d-\d\dT[\d:.]+Z`)
)

// story stores every kind of thing, through one build's API and commands.
type story struct {
	t        *testing.T
	build    build
	gateway  *gatewaytest.Gateway
	operator *operator
	// cast ends each name, so that one database can hold several tellings.
	cast string

	ann, ben, cy, dee, eve caller
	team, company          string
	plan                   string
	// transcript is each request's answer, without what differs between tellings.
	transcript surface
}

func tell(t *testing.T, b build, gateway *gatewaytest.Gateway, o *operator, cast string) *story {
	t.Helper()
	s := &story{t: t, build: b, gateway: gateway, operator: o, cast: "-" + cast, transcript: surface{}}
	s.signUp()
	s.formGroups()
	s.shareInEveryWay()
	s.storeOddContent()
	s.useCommands()
	// The claims of the recipe name the groups that have been joined since.
	for _, c := range []*caller{&s.ann, &s.ben, &s.cy, &s.dee, &s.eve} {
		*c = signIn(t, gateway, c.name, c.token)
	}
	return s
}

func (s *story) callers() []caller {
	return []caller{s.ann, s.ben, s.cy, s.dee, s.eve, {name: "anonymous"}}
}

func (s *story) address(name string) string { return name + s.cast + "@example.com" }

func (s *story) signIn(name string, flags ...string) caller {
	s.t.Helper()
	return signIn(s.t, s.gateway, name+s.cast, s.build.token(s.t, name+s.cast, flags...))
}

// do runs one mutation that must succeed, and returns the first id in its answer.
func (s *story) do(as caller, format string, args ...any) string {
	s.t.Helper()
	return s.send(as, fmt.Sprintf("mutation { "+format+" }", args...), nil)
}

func (s *story) send(as caller, query string, variables gatewaytest.Variables) string {
	s.t.Helper()
	answer, response := as.answer(s.t, s.gateway, query, variables)
	require.Empty(s.t, response.Errors, query)
	general := func(text string) string {
		return recentTime.ReplaceAllString(anyID.ReplaceAllString(strings.ReplaceAll(text, s.cast, ""), "<id>"), "<time>")
	}
	s.transcript[fmt.Sprintf("%03d %s", len(s.transcript), general(query))] = general(answer)
	return anyID.FindString(answer)
}

const (
	itemFields = `{ id value kind data version createdAt updatedAt createdBy { name } permission isPublic shares { totalCount }
		history(first: 1) { totalCount nodes { action actor { name } grantee { __typename name } permission expiresAt } } }`
	groupFields = `{ id name members { totalCount } }`
)

func (s *story) create(as caller, value, kind string) string {
	s.t.Helper()
	return s.do(as, `createItem(input: {value: %s, kind: %s}) `+itemFields, literal(value), literal(kind))
}

// share takes the arguments that follow the item's id.
func (s *story) share(as caller, item, format string, args ...any) string {
	s.t.Helper()
	return s.do(as, `shareItem(itemId: %q, %s) `+itemFields, item, fmt.Sprintf(format, args...))
}

func (s *story) addMember(as caller, group, format string, args ...any) {
	s.t.Helper()
	s.do(as, `addGroupMember(groupId: %q, %s) `+groupFields, group, fmt.Sprintf(format, args...))
}

func (s *story) signUp() {
	s.ann = s.signIn("ann", "--name", "Ann "+oddText, "--email", s.address("ann"))
	s.ben = s.signIn("ben", "--name", "Ben", "--roles", "staff"+s.cast+",Équipe 😀"+s.cast)
	s.cy = s.signIn("auth0|cy", "--email", s.address("unverified"), "--email-verified=false")
	uuidSubject := scalar[string](s.t, s.operator.conn, `select md5($1)::uuid::text`, s.cast)
	s.dee = signIn(s.t, s.gateway, "dee"+s.cast, s.build.token(s.t, uuidSubject, "--name", "Dee"))
}

func (s *story) formGroups() {
	s.team = s.do(s.ann, `createGroup(name: "Team") `+groupFields)
	s.company = s.do(s.ann, `createGroup(name: "Firm") `+groupFields)
	s.do(s.ann, `renameGroup(id: %q, name: %s) `+groupFields, s.company, literal("Company "+oddText))
	s.addMember(s.ann, s.company, `member: {group: %q}`, s.team)
	s.addMember(s.ann, s.team, `member: {user: %q}, admin: true`, s.ben.id)
	s.addMember(s.ann, s.team, `member: {subject: %q}`, s.cy.name)
	s.addMember(s.ann, s.team, `member: {subject: %q}`, "absent"+s.cast)
	s.addMember(s.ben, s.team, `member: {email: %q}, admin: true`, s.address("invited"))
	s.addMember(s.ann, s.company, `member: {email: %q}`, s.address("eve"))
	s.addMember(s.ann, s.team, `member: {user: %q}`, s.dee.id)
	s.do(s.dee, `removeGroupMember(groupId: %q, member: {user: %q}) `+groupFields, s.team, s.dee.id)
}

func (s *story) shareInEveryWay() {
	s.plan = s.create(s.ann, "Trip plan", "plan")
	for _, arguments := range []string{
		fmt.Sprintf(`with: {group: %q}, permission: WRITE`, s.company),
		fmt.Sprintf(`with: {user: %q}, permission: OWNER, expiresAt: "2999-01-01T00:00:00.000001+05:30"`, s.ben.id),
		fmt.Sprintf(`with: {subject: %q}`, "absent"+s.cast),
		fmt.Sprintf(`with: {role: %q}, expiresAt: "9999-12-31"`, "staff"+s.cast),
		fmt.Sprintf(`with: {email: %q}, permission: WRITE, expiresAt: "2999-01-01"`, s.address("invited")),
		fmt.Sprintf(`with: {email: %q}, permission: OWNER`, s.address("eve")),
		fmt.Sprintf(`with: {email: %q}`, s.address("unverified")),
	} {
		s.share(s.ann, s.plan, "%s", arguments)
	}
	s.eve = s.signIn("eve", "--email", strings.ToUpper(s.address("eve")))
	s.do(s.cy, `updateItem(id: %q, input: {value: "Winter trip plan", data: {city: "Oslo", nights: 2}}, ifVersion: 1) `+itemFields, s.plan)

	notice := s.share(s.ben, s.create(s.ben, "Notice", "note"), `with: {public: true}`)
	s.share(s.ben, s.create(s.ben, "Offer", "note"), `with: {public: true}, expiresAt: "2999-01-01"`)
	s.do(s.ben, `updateItem(id: %q, input: {kind: null}) `+itemFields, notice)

	handedOver := s.share(s.dee, s.create(s.dee, "The team's plan", "plan"), `with: {group: %q}, permission: OWNER`, s.team)
	s.do(s.dee, `unshareItem(itemId: %q, with: {user: %q}) { id }`, handedOver, s.dee.id)

	lapsed := s.create(s.ann, "Lapsed", "note")
	s.do(s.ann, `shareItems(itemIds: [%q, %q], with: {user: %q}, expiresAt: "2999-01-01") `+itemFields, s.plan, lapsed, s.dee.id)
	execute(s.t, s.operator.conn, `update rowgate.grants set expires_at = now() - interval '1 day' where item_id = $1 and principal_id = $2`, lapsed, s.dee.id)

	disbanded := s.do(s.cy, `createGroup(name: "Disbanded") `+groupFields)
	s.share(s.cy, s.create(s.cy, "Diary", "note"), `with: {group: %q}`, disbanded)
	s.do(s.cy, `deleteGroup(id: %q)`, disbanded)
	s.do(s.ann, `deleteItem(id: %q)`, s.share(s.ann, s.create(s.ann, "Deleted", "note"), `with: {user: %q}`, s.ben.id))

	// The operator's policy hides this one from all but its owner.
	s.share(s.ann, s.create(s.ann, "Draft plan", "draft"), `with: {public: true}`)
}

func (s *story) storeOddContent() {
	s.share(s.ann, s.create(s.ann, oddText, oddText), `with: {role: %s}, permission: WRITE`, literal("Équipe 😀"+s.cast))
	s.create(s.ann, "", "")
	s.create(s.dee, strings.Repeat("é", 32<<10), strings.Repeat("k", 1024))
	var inputs []json.RawMessage
	for _, data := range oddJSON {
		inputs = append(inputs, json.RawMessage(`{"value": "Odd data", "data": `+data+`}`))
	}
	s.send(s.ann, `mutation($inputs: [NewItem!]!) { createItems(inputs: $inputs) `+itemFields+` }`, gatewaytest.Variables{"inputs": inputs})
}

func (s *story) useCommands() {
	const rows = `value,kind,data,created_at,owner,readers,writers,public
Archived plan,archived,,2001-02-03T04:05:06.789012Z,ann#,,,yes
Leap day,,null,1968-02-29,"ann#,group:staff#",,auth0|cy#,no
Same instant,note,,1968-02-29,ben#,ann#,,no
`
	file := writeFile(s.t, filepath.Join(s.t.TempDir(), "items.csv"), strings.ReplaceAll(rows, "#", s.cast))
	s.build.run(s.t, on(s.operator.database), "import", file)

	leaver := s.signIn("leaver", "--email", s.address("leaver"))
	s.share(leaver, s.create(leaver, "Left behind", "note"), `with: {group: %q}`, s.do(leaver, `createGroup(name: "Left behind") `+groupFields))
	s.build.run(s.t, on(s.operator.database), "erase-user", "--sub", leaver.name, "--transfer-to", s.ann.name)

	for _, c := range s.callers()[:5] {
		s.send(c, `{ viewer { name groups { totalCount } } itemCount(filter: {permission: WRITE}) }`, nil)
	}
}

// carryOn changes, through a later gateway, what the story stored.
func (s *story) carryOn(t *testing.T, gateway *gatewaytest.Gateway) {
	s.t, s.gateway = t, gateway
	invited := s.signIn("invited", "--email", s.address("invited"))
	s.do(invited, `updateItem(id: %q, input: {kind: "trip"}, ifVersion: 2) `+itemFields, s.plan)
	s.do(invited, `removeGroupMember(groupId: %q, member: {user: %q}) `+groupFields, s.team, s.cy.id)
	s.do(s.eve, `unshareItem(itemId: %q, with: {user: %q}) `+itemFields, s.plan, s.dee.id)
	for _, gone := range []caller{s.cy, s.dee} {
		answer, _ := gone.answer(s.t, gateway, fmt.Sprintf(`{ item(id: %q) { id } }`, s.plan), nil)
		require.Equal(s.t, `200 [] {"item":null}`, answer, gone.name)
	}
}
