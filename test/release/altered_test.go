//go:build release

package release

import (
	"crypto/sha256"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// edit changes the first release's source. It should lose these names, and an addition none.
type edit struct {
	surface, file, from, to string
	loses                   []string
}

const servedSchema = "graph/generated/generated.go"

var edits = []edit{
	{"GraphQL", servedSchema, "  updatedAt: DateTime!\n", "  changedAt: DateTime!\n", []string{"Item.updatedAt", "Item.updatedAt requires"}},
	{"GraphQL", servedSchema, "  version: Int!\n", "  version: Int\n", []string{"Item.version"}},
	{"GraphQL", servedSchema, "    ifVersion: Int\n", "    atVersion: Int\n", []string{"Mutation.updateItem(ifVersion)"}},
	{"GraphQL", servedSchema, "  isPublic: Boolean\n", "  isPublic: String\n", []string{"ItemFilter(isPublic)"}},
	{"GraphQL", servedSchema, "ItemOrder! = NEWEST", "ItemOrder! = OLDEST", []string{"Query.items(orderBy)"}},
	{"GraphQL", servedSchema, "  WEEK\n", "  FORTNIGHT\n", []string{"Period.WEEK"}},
	{"GraphQL", servedSchema, "type Invitation implements Principal", "type Invitation", []string{"Invitation is a Principal"}},
	{"GraphQL", servedSchema, "input NewItem {", "input NewItem { parent: ID!", []string{"NewItem requires"}},
	{"GraphQL", servedSchema, "  createGroup(", "  createGroup(parent: ID! ", []string{"Mutation.createGroup requires"}},
	{"GraphQL", servedSchema, "  deleteItem(", "  deleteItem(recursive: Boolean! = false ", nil},
	{"GraphQL", servedSchema, "input ItemFilter {", "input ItemFilter { within: ID", nil},
	{"GraphQL", servedSchema, "type Item implements Node {", "interface Shareable { id: ID! } type Item implements Node & Shareable { parent: Item", nil},
	{"GraphQL", servedSchema, "enum AuditAction {", "enum AuditAction { MOVED", nil},

	{"routes", "internal/server/server.go", `"/healthz"`, `"/health"`, []string{
		"GET /healthz for */*", "GET /healthz for application/graphql-response+json", "GET /healthz for text/event-stream",
	}},
	{"routes", "internal/server/metrics.go", "http_requests_in_flight", "http_requests_running", []string{"metric rowgate_http_requests_in_flight"}},

	{"commands", "cmd/gateway/main.go", "newVersionCommand(),", `&cobra.Command{Use: "protect", Run: func(*cobra.Command, []string) {}},`, []string{
		"gateway version", "gateway version --help", "gateway version -h",
	}},
	{"commands", "cmd/gateway/dev.go", `"no-demo"`, `"without-demo"`, []string{"gateway dev --no-demo"}},
	{"commands", "cmd/gateway/token.go", `Var(span{&claims.TTL}, "ttl",`, `Int("ttl", 3600,`, []string{"gateway token --ttl"}},
	{"commands", "internal/migrate/strategy.go", "{Column, Table, View}", `{Column, Table, "index"}`, []string{
		"gateway dev --strategy view", "gateway migrate --strategy view",
	}},
	{"commands", "cmd/gateway/token.go", "the user's `name`", "what to call the user, as `words`", nil},

	{"variables", "cmd/gateway/flags.go", `flag.Name == "help"`, `flag.Name == "help" || flag.Name == "ttl" || flag.Name == "jwks-url"`, []string{
		"GATEWAY_TTL for gateway token", "GATEWAY_JWKS_URL for gateway serve",
		// This one goes with its flag.
		"GATEWAY_NO_DEMO for gateway dev",
	}},
	{"variables", "internal/localpg/download.go", `"GATEWAY_POSTGRES_REGISTRY"`, `"GATEWAY_REGISTRY"`, []string{"GATEWAY_POSTGRES_REGISTRY"}},

	{"Go", "graph/model/siblings.go", "func (s *Siblings) Add(id uuid.UUID) { s.ids = append(s.ids, id) }",
		"func (s *Siblings) Add(id uuid.UUID, _ ...int) { s.ids = append(s.ids, id) }", []string{"*model.Siblings.Add"}},
	{"Go", "graph/model/generated.go", "func (e Period) IsValid", "func (e *Period) IsValid() bool { return e.valid() }\nfunc (e Period) valid",
		[]string{"model.Period.IsValid"}},
	{"Go", "graph/model/generated.go", "var AllPeriod =", "var Periods =", []string{"model.AllPeriod"}},
	{"Go", "graph/model/generated.go", `Period = "YEAR"`, `Period = "YEARS"`, []string{"model.PeriodYear"}},
	{"Go", "graph/model/model.go", "type Viewer struct {", "type Viewer struct { Roles []string", []string{"model.Viewer is comparable"}},
	{"Go", "graph/model/model.go", "Data       json.RawMessage", "Data []byte; _ json.Number", []string{"model.Item.Data"}},
	{"Go", "internal/db/item_filter.go", "DataContains  json.RawMessage", "DataContains []byte; _ json.Number", []string{"model.ItemStats.Filter→.DataContains"}},
	{"Go", "graph/scalar/scalar.go", "const MaxStringBytes", "var MaxStringBytes", []string{"scalar.MaxStringBytes"}},
	{"Go", "graph/scalar/scalar.go", "(number int) graphql.Marshaler { return graphql.MarshalInt(number)", "(n int) graphql.Marshaler { return graphql.MarshalInt(n)", nil},
	{"Go", "graph/model/model.go", "type Item struct {", "func (*Item) IsShareable() {}\ntype Item struct { Parent *Item", nil},

	{"migrations", "migrations/0012_user_item_stats.sql", "order by random()", "order by 1", []string{"migrations/0012_user_item_stats.sql"}},
}

// altered builds the release with the edits.
func altered(t *testing.T, release build) build {
	t.Helper()
	tree := cachePath(t, fmt.Sprintf("altered-%.6x", sha256.Sum256(fmt.Append(nil, edits))))
	require.NoError(t, extract(repository, filepath.Base(release.tree), tree))
	files := map[string]string{"migrations/0014_added.sql": "-- +goose Up\nselect 1;\n"}
	for _, e := range edits {
		if files[e.file] == "" {
			files[e.file] = release.read(t, e.file)
		}
		require.Equal(t, 1, strings.Count(files[e.file], e.from), "%q in %s", e.from, e.file)
		files[e.file] = strings.Replace(files[e.file], e.from, e.to, 1)
	}
	for file, text := range files {
		// Another run may be compiling it.
		if there, _ := os.ReadFile(filepath.Join(tree, file)); string(there) != text {
			writeFile(t, filepath.Join(tree, file), text)
		}
	}
	b, err := compile(tree)
	require.NoError(t, err)
	return b
}

func TestEachRemovalOrChangeOfTypeIsFoundAndNoAddition(t *testing.T) {
	t.Parallel()
	release := firstRelease(t)
	changed := altered(t, release)
	for name, read := range surfaces {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			var want []string
			for _, e := range edits {
				if e.surface == name {
					want = append(want, e.loses...)
				}
			}
			require.NotEmpty(t, want)
			slices.Sort(want)
			assert.Equal(t, want, read(t, release, release).lostIn(read(t, changed, release)))
		})
	}
}
