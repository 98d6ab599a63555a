//go:build release

package release

import (
	"cmp"
	_ "embed"
	"encoding/json"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/jackc/pgx/v5/pgconn"
	"github.com/stretchr/testify/require"

	"rowgate/internal/testkit/gatewaytest"
)

//go:embed tables_rows.sql
var tablesRowsSQL string

var keyMark = regexp.MustCompile(`[@~]\d\d`)

// marks lets one database hold many tellings of a tale. In a text, # is an
// ending for names, @07 a number and ~07 a UUID, all of which are this telling's own.
type marks struct{ ending, digits string }

func (m marks) fill(text string) string {
	return keyMark.ReplaceAllStringFunc(strings.ReplaceAll(text, "#", m.ending), func(mark string) string {
		if mark[0] == '~' {
			return "00000000-0000-4000-8000-" + fmt.Sprintf("%012s", m.digits+mark[1:])
		}
		return m.digits + mark[1:]
	})
}

// blank takes out whatever differs between tellings.
func (m marks) blank(text string) string {
	text = recentTime.ReplaceAllString(anyID.ReplaceAllString(text, "<id>"), "<time>")
	return strings.NewReplacer(m.ending, "#", m.digits, "@").Replace(text)
}

// tale is one telling of the writes in tables_story_test.go, with their outcomes.
type tale struct {
	marks
	t    *testing.T
	site *site
	// build runs the commands.
	build   build
	gateway *gatewaytest.Gateway

	ann, ben, cy, dee, eve, bearer caller
	transcript                     surface
}

// newTale has the old application insert the tale's rows.
func (s *site) newTale(t *testing.T) *tale {
	t.Helper()
	s.tales++
	told := &tale{marks: marks{fmt.Sprintf("-tale%02d", s.tales), fmt.Sprint(7700 + s.tales)}, t: t, site: s}
	execute(t, s.application, told.fill(tablesRowsSQL))
	return told
}

// tell returns the outcomes of some chapters.
func (s *tale) tell(b build, gateway *gatewaytest.Gateway, chapters ...func(*tale)) surface {
	s.build, s.gateway, s.transcript = b, gateway, surface{}
	for _, chapter := range chapters {
		chapter(s)
	}
	return s.transcript
}

func (s *tale) callers() []caller {
	return []caller{s.ann, s.ben, s.cy, s.dee, s.eve, s.bearer, {name: "anonymous"}}
}

func (s *tale) signIn(name string, roles ...string) caller {
	s.t.Helper()
	for i, role := range roles {
		roles[i] = s.fill(role)
	}
	token, err := sign(s.fill(name), roles...)
	require.NoError(s.t, err)
	return signIn(s.t, s.gateway, s.fill(name), token)
}

func (s *tale) note(step, outcome string) {
	s.transcript[fmt.Sprintf("%03d %s", len(s.transcript), s.blank(step))] = s.blank(outcome)
}

// do runs a mutation that must succeed, and returns the first id in its answer.
func (s *tale) do(as caller, format string, args ...any) string {
	s.t.Helper()
	mutation := s.fill("mutation { " + fmt.Sprintf(format, args...) + " }")
	answer, response := as.answer(s.t, s.gateway, mutation, nil)
	require.Empty(s.t, response.Errors, "%s: %s", as.name, mutation)
	s.note(as.name+": "+mutation, answer)
	return anyID.FindString(answer)
}

func (s *tale) refuse(as caller, mutation string) {
	s.t.Helper()
	answer, response := as.answer(s.t, s.gateway, s.fill("mutation { "+mutation+" }"), nil)
	require.NotContains(s.t, []string{"", "INTERNAL"}, response.Code(), "%s: %s", as.name, mutation)
	s.note(as.name+": "+mutation, answer)
}

// write runs a statement of the old application's, which must change a row.
func (s *tale) write(sql string) {
	s.t.Helper()
	tag, err := s.site.application.Exec(s.t.Context(), s.fill(sql))
	require.NoError(s.t, err, sql)
	require.Positive(s.t, tag.RowsAffected(), sql)
	s.note(sql, tag.String())
}

func (s *tale) refuseWrite(sql string) {
	s.t.Helper()
	_, err := s.site.application.Exec(s.t.Context(), s.fill(sql))
	var refusal *pgconn.PgError
	require.ErrorAs(s.t, err, &refusal, sql)
	s.note(sql, refusal.Code)
}

// sharingID takes a root field that finds one row.
func (s *tale) sharingID(as caller, row string) string {
	s.t.Helper()
	return gatewaytest.Query[struct {
		Row struct{ Sharing struct{ ID string } }
	}](s.t, s.gateway, as.token, s.fill(`{ row: `+row+` { sharing { id } } }`), nil).Row.Sharing.ID
}

// look notes what each caller has of the tale's rows. History has no numbers or cursors here: they need only grow.
func (s *tale) look() {
	s.t.Helper()
	const sharing = `fragment all on Sharing { permission isPublic sharesVisible
		shares { unordered: nodes { grantee { __typename name } permission expiresAt pendingSubject } }
		unordered: access { share { grantee { name } permission } via { name } from { permission } }
		history { totalCount nodes { action actor { name } grantee { __typename name } permission expiresAt } } }`
	var lists, titles []string
	for _, table := range listedTables {
		if table.name == spareTable {
			continue
		}
		titles = append(titles, fmt.Sprintf(`select title from %s where title like '%%#'`, table.name))
		if table.key != "" {
			lists = append(lists, table.list+`(filter: {title: {contains: "#"}}) { nodes { title sharing { ...all } } }`)
		}
	}
	query, sql := s.fill("{ "+strings.Join(lists, " ")+" } "+sharing), s.fill(strings.Join(titles, " union all "))
	for _, c := range s.callers() {
		answer := gatewaytest.Query[map[string]any](s.t, c.via(s.gateway), c.token, query, nil)
		for _, table := range listedTables {
			if list, found := answer[table.list]; found {
				s.note(c.name+" sees "+table.list, canonical(list))
			}
		}
		rows := s.site.readAs(s.t, []caller{c}, []string{sql})[c.name+": "+sql]
		require.NotContains(s.t, rows, failed)
		s.note(c.name+" sees in SQL", rows)
	}
}

// canonical writes JSON with each list named "unordered" sorted, since random ids decide its order.
func canonical(value any) string {
	var parts []string
	switch value := value.(type) {
	case []any:
		for _, element := range value {
			parts = append(parts, canonical(element))
		}
		return "[" + strings.Join(parts, " ") + "]"
	case map[string]any:
		for key, member := range value {
			if list, _ := member.([]any); key == "unordered" {
				slices.SortFunc(list, func(a, b any) int { return cmp.Compare(canonical(a), canonical(b)) })
			}
			parts = append(parts, key+":"+canonical(member))
		}
		slices.Sort(parts)
		return "{" + strings.Join(parts, " ") + "}"
	}
	text, _ := json.Marshal(value) // It came from JSON.
	return string(text)
}
