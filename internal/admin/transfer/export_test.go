package transfer_test

import (
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"io"
	"net/url"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"rowgate/internal/admin/migrate"
	"rowgate/internal/admin/transfer"
	"rowgate/internal/testkit/accesstest"
	"rowgate/internal/testkit/pgtest"
)

func TestAnExportGivesTheSameAnswersAndBytesUnderEveryStrategy(t *testing.T) {
	t.Parallel()
	source := accesstest.New(t, "")
	populate(source)
	want, file := answers(source), export(source)
	require.Contains(t, file, `"big":12345678901234567890123456789`)
	require.Contains(t, file, `"scale":1.500`)
	require.Contains(t, file, `"action":"deleted"`)

	for _, strategy := range migrate.Strategies {
		t.Run(string(strategy), func(t *testing.T) {
			w := accesstest.New(t, strategy)
			require.True(t, mustLoad(w, file).FromExport)
			requireTrueArrays(w)
			require.Equal(t, want, answers(w))
			require.Equal(t, file, export(w))
			require.Equal(t, storedRows(source), storedRows(w))

			dora := w.Newcomer("dora").WithEmail("dora@example.com", true)
			require.Equal(t, []string{"Plan, revised\n\tby Bob", "Notice"}, dora.Values(), "her invitations came along")
		})
	}
}

// storedRows asks Postgres for whole rows, so it also covers columns that the export does not know.
func storedRows(w *accesstest.World) []string {
	return w.Column(`select line from (
		select to_jsonb(r)::text from rowgate.principals r union all select to_jsonb(r)::text from rowgate.memberships r
		union all select to_jsonb(r)::text from rowgate.grants r union all select to_jsonb(r)::text from rowgate.history r
		union all select (to_jsonb(r) - '{readers,expiries}'::text[])::text from ` + w.ItemTable() + ` r
	) stored (line) order by 1`)
}

// versionOne was written by the first release. Never change it.
func versionOne(t *testing.T) string {
	file, err := os.ReadFile("testdata/export-v1.jsonl")
	require.NoError(t, err)
	return string(file)
}

func TestVersionOneAlwaysImports(t *testing.T) {
	accesstest.EachStrategy(t, func(t *testing.T, w *accesstest.World) {
		mustLoad(w, strings.ReplaceAll(versionOne(t), "\n", "\r\n"))
		require.Equal(t, []string{"Notice"}, w.Anonymous().Values())
		require.Equal(t, []string{"Notice"}, w.User("carol").Values(), "her share has lapsed")
		require.Equal(t, []string{"Plan, revised\n\tby Bob", "Notice", "Diary"}, w.User("alice").Values())
	})
}

func TestAnExportNeedsAnEmptyDatabase(t *testing.T) {
	t.Parallel()
	w := accesstest.New(t, "")
	w.User("someone")
	refuse(w, versionOne(t), "empty database")
}

func TestADamagedExportIsRefused(t *testing.T) {
	t.Parallel()
	w, file := accesstest.New(t, ""), versionOne(t)
	conn, lines := w.Database.Connect(t), slices.Collect(strings.Lines(file))
	w.Unchanged(func() {
		for i := 1; i < len(lines); i++ {
			whole := strings.Join(lines[:i], "")
			for _, cut := range []string{whole, whole + lines[i][:len(lines[i])/2]} {
				_, err := transfer.Import(t.Context(), conn, strings.NewReader(cut), transfer.ImportOptions{})
				require.ErrorContains(t, err, "cut off")
			}
		}
	})

	last := len(lines) - 1
	refuse(w, strings.Replace(file, "Diary", "Dairy", 1), "altered", "checksum")
	refuse(w, strings.Replace(file, `"permission":"read"`, `"permission":"reed"`, 1), "altered", "checksum")
	refuse(w, strings.Replace(file, `"version":1,"value"`, `"version":1,"colour"`, 1), "altered", "colour")
	refuse(w, strings.Join(lines[:last-1], "")+lines[last], "altered", "counts")
	refuse(w, file+file, "follows its trailer")
	refuse(w, strings.Join(lines[1:], ""), `unknown key "principal"`)
	refuse(w, strings.Replace(file, `"version":1`, `"version":3`, 1), "version 3", "newer gateway")
}

// sealed gives lines a true trailer, as an export of a broken database would have.
func sealed(t *testing.T, lines []string) string {
	body := strings.Join(lines, "")
	count := func(text string) int { return strings.Count(body, text) }
	trailer, err := json.Marshal(map[string]any{
		"principals": count(`{"principal":`), "memberships": count(`{"membership":`), "items": count(`{"item":`),
		"grants": count(`{"principal_id":`), "history": count(`{"history":`), "sha256": fmt.Sprintf("%x", sha256.Sum256([]byte(body))),
	})
	require.NoError(t, err)
	return body + `{"end":` + string(trailer) + "}\n"
}

func TestAnExportThatBreaksARuleIsRefused(t *testing.T) {
	t.Parallel()
	w, lines := accesstest.New(t, ""), slices.Collect(strings.Lines(versionOne(t)))
	lines = lines[:len(lines)-1]
	edited := func(pattern, replacement string) string {
		return sealed(t, []string{regexp.MustCompile(pattern).ReplaceAllString(strings.Join(lines, ""), replacement)})
	}
	refuse(w, edited(`"owner","expires_at":null`, `"owner","expires_at":"9000-01-01"`), "no owner whose share lasts")
	refuse(w, edited(`"admin":true`, `"admin":false`), "has no admin")
	refuse(w, edited(`(\{"membership":\{"group_id":)("[^"]*")(,"member_id":)("[^"]*")(,"member_kind":"group".*\n)`, "$0$1$4$3$2$5"),
		"inside itself")
	refuse(w, edited(`.*"subject":"bob".*\n`, ""), "nothing changed")
	refuse(w, sealed(t, append(lines, lines[2])), "out of order")
}

// writerFunc lets a test act in the middle of an export.
type writerFunc func([]byte) (int, error)

func (f writerFunc) Write(data []byte) (int, error) { return f(data) }

func TestAnExportIsOneSnapshot(t *testing.T) {
	t.Parallel()
	w := accesstest.New(t, "")
	alice := w.User("alice")
	// Enough users to fill the output's buffer before any item is read.
	w.Exec(`select rowgate_private.ensure_user('user-' || n) from generate_series(1, 500) n`)
	before := export(w)

	var during strings.Builder
	require.NoError(t, transfer.Export(t.Context(), w.Database.Connect(t), writerFunc(func(data []byte) (int, error) {
		alice.Create("meanwhile")
		return during.Write(data)
	})))
	require.Equal(t, before, during.String())
	require.Contains(t, export(w), "meanwhile")
}

func TestALoginThatRowSecurityFiltersIsRefused(t *testing.T) {
	t.Parallel()
	w := accesstest.New(t, "")
	w.User("alice").Create("hidden")
	login := "reader_" + w.Database.Name
	_, err := pgtest.Connect(t, w.Database.SuperuserURL).Exec(t.Context(),
		`create role `+login+` login password 'test' in role rowgate_gateway, pg_read_all_data`)
	require.NoError(t, err)
	address, err := url.Parse(w.Database.URL)
	require.NoError(t, err)
	address.User = url.UserPassword(login, "test")
	conn := pgtest.Connect(t, address.String())

	var written strings.Builder
	require.ErrorContains(t, transfer.Export(t.Context(), conn, &written), "row security would hide rows from the login "+login)
	require.Empty(t, written.String())
	_, err = transfer.Import(t.Context(), conn, strings.NewReader("value,owner\na,b"), transfer.ImportOptions{})
	require.ErrorContains(t, err, "connect as rowgate_owner")
	_, err = transfer.Erase(t.Context(), conn, "alice", "bob")
	require.ErrorContains(t, err, "connect as rowgate_owner")

	w.Exec(`alter table rowgate.history force row level security`)
	require.ErrorContains(t, transfer.Export(t.Context(), w.Database.Connect(t), io.Discard), "rowgate.history")
}

func TestOnlyTheSchemaOfThisBuildIsExported(t *testing.T) {
	t.Parallel()
	require.ErrorContains(t, transfer.Export(t.Context(), pgtest.Empty(t).Connect(t), io.Discard), "gateway migrate")
	w := accesstest.New(t, "")
	w.Exec(`insert into rowgate.migrations (version_id, is_applied) values (9999, true)`)
	require.ErrorContains(t, transfer.Export(t.Context(), w.Database.Connect(t), io.Discard), "newer gateway")
}

func TestAnExportOfSeveralBatchesLoadsWhole(t *testing.T) {
	t.Parallel()
	source, target := accesstest.New(t, migrate.Table), accesstest.New(t, migrate.Column)
	mustLoad(source, manyRows())
	file := export(source)
	require.EqualValues(t, 2500, mustLoad(target, file).Items)
	require.Equal(t, sha256.Sum256([]byte(file)), sha256.Sum256([]byte(export(target))))
}
