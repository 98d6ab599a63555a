package graph_test

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"rowgate/internal/admin/migrate"
	"rowgate/internal/common/fault"
	"rowgate/internal/db"
	"rowgate/internal/testkit/accesstest"
	"rowgate/internal/testkit/pgtest"
)

// matching returns the values that the arguments select, having checked that the count agrees.
func matching(t *testing.T, user *accesstest.User, arguments string) []string {
	t.Helper()
	got := user.Must(`{ items(orderBy: OLDEST, %[1]s) { nodes { value } } itemCount(%[1]s) }`, arguments)
	assert.Len(t, got.All("items.nodes"), got.Int("itemCount"), arguments)
	return got.Texts("items.nodes.value")
}

func createAt(w *accesstest.World, owner *accesstest.User, times ...string) {
	w.Exec(`insert into rowgate.items (value, created_at, updated_at, created_by)
		select at, at::timestamptz, at::timestamptz, $1 from unnest($2::text[]) at`, owner.ID, times)
}

func TestTimeBoundsAreExclusiveInEveryForm(t *testing.T) {
	w, ann := anyWorld(t)
	const before, midnight, after = "2026-03-03T23:59:59.999999Z", "2026-03-04T00:00:00.000000Z", "2026-03-04T00:00:00.000001Z"
	w.Exec(`alter database ` + w.Database.Name + ` set timezone = 'Asia/Tokyo'; alter database ` + w.Database.Name + ` set datestyle = 'SQL, DMY'`)
	createAt(w, ann, before, midnight, after)
	ann = ann.In(accesstest.Open(t, w.Database, db.Config{}))
	assert.Equal(t, []string{after, midnight, before}, ann.Must(`{ items { nodes { createdAt } } }`).Texts("items.nodes.createdAt"))

	for _, form := range []string{midnight, "2026-03-04", "2026-03-04 00:00", "2026-03-04T05:30+05:30", "2026-03-03 16:00:00-08:00"} {
		assert.Equal(t, []string{after}, matching(t, ann, fmt.Sprintf(`createdAfter: %q`, form)))
		assert.Equal(t, []string{after}, matching(t, ann, fmt.Sprintf(`filter: {updatedAfter: %q}`, form)))
		assert.Equal(t, []string{before}, matching(t, ann, fmt.Sprintf(`createdBefore: %q`, form)))
	}
	assert.Equal(t, []string{midnight}, matching(t, ann, `createdAfter: "2026-03-03T23:59:59.9999999Z", createdBefore: "2026-03-04T00:00:00.0000001Z"`))
	assert.Len(t, matching(t, ann, `createdAfter: "0000-01-01", createdBefore: "9999-12-31T23:59:59.9999999Z"`), 3)
	assert.Empty(t, matching(t, ann, `createdAfter: "2027-01-01", createdBefore: "2025-01-01"`))
}

func TestPeriodsBeginInTheZoneAskedFor(t *testing.T) {
	w, ann := anyWorld(t)
	// Paris put its clocks back at 01:00 UTC on Sunday 26 October 2025.
	createAt(w, ann, "2025-10-25T22:30Z", "2025-10-26T00:30Z", "2025-10-26T01:30Z", "2025-10-26T23:30Z")
	const query = `{ itemStats { byPeriod(%s) { start count } } }`
	for arguments, want := range map[string][]string{
		`unit: DAY`:                             {"2025-10-25T00:00:00.000000Z 1", "2025-10-26T00:00:00.000000Z 3"},
		`unit: DAY, timeZone: "Europe/Paris"`:   {"2025-10-25T22:00:00.000000Z 3", "2025-10-26T23:00:00.000000Z 1"},
		`unit: DAY, timeZone: "CET"`:            {"2025-10-25T22:00:00.000000Z 3", "2025-10-26T23:00:00.000000Z 1"},
		`unit: WEEK, timeZone: "Europe/Paris"`:  {"2025-10-19T22:00:00.000000Z 3", "2025-10-26T23:00:00.000000Z 1"},
		`unit: MONTH, timeZone: "Asia/Kolkata"`: {"2025-09-30T18:30:00.000000Z 4"},
		`unit: YEAR, timeZone: "Etc/GMT+3"`:     {"2025-01-01T03:00:00.000000Z 4"},
		`unit: HOUR, timeZone: "Europe/Paris"`: {
			"2025-10-25T22:00:00.000000Z 1", "2025-10-26T00:00:00.000000Z 1", "2025-10-26T01:00:00.000000Z 1", "2025-10-26T23:00:00.000000Z 1",
		},
	} {
		assert.Equal(t, want, ann.Must(query, arguments).Rows("itemStats.byPeriod", "start", "count"), arguments)
	}
	for _, zone := range []string{"", "Local", "localtime", "Mars/Olympus", "UTC+3", "+02:00", "PDT", "Europe", "UTC'"} {
		assert.Contains(t, ann.Do(query, fmt.Sprintf(`unit: DAY, timeZone: %q`, zone)).Fails(fault.BadUserInput), "timeZone", zone)
	}
}

func TestKindsAndDataAreMatchedExactly(t *testing.T) {
	_, ann := anyWorld(t)
	ann.Must(`mutation { createItems(inputs: [{value: "a", kind: "Note", data: {tags: ["x", "y"], n: 1.0}}, {value: "b", kind: "", data: [1]},
		{value: "c", kind: "Note", data: false}, {value: "d"}, {value: "e", kind: "Note"}, {value: "f"}]) { id } }`)
	for filter, want := range map[string][]string{
		`kind: "Note"`: {"a", "c", "e"}, `kind: "note"`: {}, `kind: ""`: {"b"}, `dataContains: {tags: ["y"], n: 1}`: {"a"},
		`dataContains: {}`: {"a"}, `dataContains: []`: {"b"}, `dataContains: false`: {"c"}, `kind: "Note", search: "C"`: {"c"},
		`kind: null, dataContains: null, search: "", isPublic: null`: {"a", "b", "c", "d", "e", "f"},
	} {
		assert.ElementsMatch(t, want, matching(t, ann, `filter: {`+filter+`}`), filter)
	}
	assert.Equal(t, []string{"Note 3", "2", " 1"}, ann.Must(`{ itemStats { byKind { kind count } } }`).Rows("itemStats.byKind", "kind", "count"))
}

func TestBeingPublicAndAPermissionMayComeFromDifferentShares(t *testing.T) {
	w, ann := anyWorld(t)
	ben := w.User("ben")
	ann.Create("private")
	ann.Share(ann.Create("ann's"), accesstest.Public, "READ")
	ben.Share(ben.Create("ben's"), accesstest.Public, "READ")
	assert.Equal(t, []string{"ann's"}, matching(t, ann, `filter: {isPublic: true, permission: OWNER}`))
	assert.Equal(t, []string{"private"}, matching(t, ann, `filter: {isPublic: false, permission: WRITE}`))
}

func TestSearchIsLiteralAndIgnoresCaseInAnyLocale(t *testing.T) {
	t.Parallel()
	// Some builds of Postgres lack ICU, which alone knows that one letter's capital can be two.
	locales, sharpS := []string{`locale 'C'`}, "STRAßE"
	admin := pgtest.Connect(t, pgtest.Shared(t).SuperuserURL("postgres"))
	if len(accesstest.Column(t, admin, `select collname::text from pg_collation where collname = 'und-x-icu'`)) > 0 {
		locales, sharpS = append(locales, `locale 'C' locale_provider icu icu_locale 'tr'`), "STRASSE"
	}
	for _, locale := range locales {
		t.Run(locale, func(t *testing.T) {
			database := pgtest.Empty(t)
			owner := accesstest.Column(t, admin, `select datdba::regrole::text from pg_database where datname = $1`, database.Name)[0]
			for _, statement := range []string{`drop database %[1]s`, `create database %s owner %s template template0 encoding 'UTF8' ` + locale} {
				_, err := admin.Exec(t.Context(), fmt.Sprintf(statement, database.Name, owner))
				require.NoError(t, err)
			}
			_, err := migrate.Up(t.Context(), database.URL, "")
			require.NoError(t, err)
			w := accesstest.Open(t, database, db.Config{})

			// Enough items that the text index is used for Ben, and for Ann not.
			ann, ben := w.User("ann"), w.User("ben")
			createMany(ben, 600)
			for _, value := range []string{"Sale 100% off", "sale 1000 off", "snake_case", "snakeXcase", `dir\file`, "ÉCOLE Привет", "ΟΔΟΣ", "Straße", "TITLE", "日本語の本"} {
				ann.Share(ann.Create(value), ben.Ref(), "READ")
			}
			for search, want := range map[string][]string{
				"%": {"Sale 100% off"}, "sale 100% O": {"Sale 100% off"}, "_": {"snake_case"}, "SNAKE_": {"snake_case"}, `\`: {`dir\file`}, `DIR\`: {`dir\file`},
				"école": {"ÉCOLE Привет"}, "пРИВЕТ": {"ÉCOLE Привет"}, "οδος": {"ΟΔΟΣ"}, "οδοσ": {"ΟΔΟΣ"}, sharpS: {"Straße"},
				"title": {"TITLE"}, "本語の": {"日本語の本"}, "sale.*": {}, "ecole": {},
			} {
				for _, user := range []*accesstest.User{ann, ben} {
					assert.Equal(t, want, matching(t, user, fmt.Sprintf(`filter: {search: %q}`, search)), search)
				}
			}
		})
	}
}
