// Package docs_test runs what the manual shows.
package docs_test

import (
	"encoding/json"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"rowgate/internal/admin/migrate"
	"rowgate/internal/auth"
	"rowgate/internal/testkit/gatewaytest"
	"rowgate/internal/testkit/pgtest"
)

func TestMain(m *testing.M) { pgtest.Main(m) }

var (
	sentBy      = regexp.MustCompile(`^# as (\w+)(?:, with Rowgate-Link: (<\w+>))?\n`)
	sqlBlock    = regexp.MustCompile("(?s)```sql\n(.*?)```")
	placeholder = regexp.MustCompile(`^<\w+>$`)
	link        = regexp.MustCompile(`\]\(([^):]*?)(?:#([^)]*))?\)`)
	heading     = regexp.MustCompile(`(?m)^#+ (.*)$`)
	notInAnchor = regexp.MustCompile(`[^a-z0-9 _-]`)
)

func read(t *testing.T, path string) string {
	t.Helper()
	text, err := os.ReadFile(filepath.Clean(path))
	require.NoError(t, err)
	return string(text)
}

// bind fills each placeholder of a documented answer from the real one, and remembers it.
func bind(documented, actual any, known map[string]string) any {
	switch value := documented.(type) {
	case string:
		if text, ok := actual.(string); ok && placeholder.MatchString(value) {
			known[value] = text
			return text
		}
	case map[string]any:
		other, _ := actual.(map[string]any)
		for key := range value {
			value[key] = bind(value[key], other[key], known)
		}
	case []any:
		other, _ := actual.([]any)
		for i := range min(len(value), len(other)) {
			value[i] = bind(value[i], other[i], known)
		}
	}
	return documented
}

// requireAnswer sends a documented request as the user whom its first line names.
func requireAnswer(t *testing.T, gateway *gatewaytest.Gateway, query, answer string, known map[string]string, tokenOf func(user string) string) {
	sender, token := sentBy.FindStringSubmatch(query), ""
	require.NotNil(t, sender, query)
	for name, value := range known {
		query = strings.ReplaceAll(query, name, value)
	}
	if sender[1] != "anyone" {
		token = tokenOf(sender[1])
	}
	response, err := gateway.WithLink(known[sender[2]]).Post(t.Context(), token, query, nil)
	require.NoError(t, err)

	var documented gatewaytest.Response
	require.NoError(t, json.Unmarshal([]byte(answer), &documented), "the answer to %s", query)
	require.Equal(t, documented.Errors, response.Errors, query)
	var want, got any
	require.NoError(t, json.Unmarshal(documented.Data, &want))
	require.NoError(t, json.Unmarshal(response.Data, &got))
	require.Equal(t, bind(want, got, known), got, query)
}

func TestDocumentedRequestsGetTheDocumentedAnswers(t *testing.T) {
	gateway, known := gatewaytest.Serve(t, pgtest.Migrated(t, migrate.Column).URL), map[string]string{}
	for _, parts := range block.FindAllStringSubmatch(read(t, "api.md"), -1) {
		requireAnswer(t, gateway, parts[2], parts[3], known, func(user string) string {
			token, err := auth.Sign(gatewaytest.Secret, auth.Claims{Subject: user, Email: user + "@example.com", EmailVerified: true, TTL: time.Hour})
			require.NoError(t, err)
			return token
		})
	}
	require.NotEmpty(t, known)
}

func TestDocumentedSQLRuns(t *testing.T) {
	conn := pgtest.Migrated(t, migrate.Column).Connect(t)
	var user string
	require.NoError(t, conn.QueryRow(t.Context(), `select rowgate.sign_in('alice', null, null, false, '{}')::text`).Scan(&user))
	for _, block := range sqlBlock.FindAllStringSubmatch(read(t, "sql.md"), -1) {
		_, err := conn.Exec(t.Context(), strings.ReplaceAll(block[1], "<user id>", user))
		require.NoError(t, err, block[1])
	}

	var seen int
	require.NoError(t, conn.QueryRow(t.Context(), `select item_count from rowgate.user_item_stats()`).Scan(&seen))
	assert.Equal(t, 1, seen)
}

func TestEveryLinkLeadsSomewhere(t *testing.T) {
	pages, err := filepath.Glob("*.md")
	require.NoError(t, err)
	guides, err := filepath.Glob("guides/*.md")
	require.NoError(t, err)
	pages = append(pages, guides...)
	readme := read(t, "../README.md")
	for _, page := range pages {
		assert.Contains(t, readme, "(docs/"+page+")", "the README must list every page")
	}

	for _, page := range append(pages, "../README.md", "../bench/README.md") {
		for _, parts := range link.FindAllStringSubmatch(read(t, page), -1) {
			target := page
			if parts[1] != "" {
				target = filepath.Join(filepath.Dir(page), parts[1])
			}
			_, err := os.Stat(target)
			if !assert.NoError(t, err, "a link in %s", page) || parts[2] == "" {
				continue
			}
			var anchors []string
			for _, title := range heading.FindAllStringSubmatch(read(t, target), -1) {
				anchors = append(anchors, strings.ReplaceAll(notInAnchor.ReplaceAllString(strings.ToLower(title[1]), ""), " ", "-"))
			}
			assert.Contains(t, anchors, parts[2], "a link from %s to %s", page, target)
		}
	}
}
