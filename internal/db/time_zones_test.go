package db_test

import (
	"archive/zip"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"rowgate/internal/common/datetime"
	"rowgate/internal/common/fault"
	"rowgate/internal/testkit/accesstest"
	"rowgate/internal/testkit/pgtest"
)

// legacyZones lists the names that Go knows and that zone.tab gives to no country.
func legacyZones(t *testing.T) (names []string) {
	t.Helper()
	root, err := exec.Command("go", "env", "GOROOT").Output()
	require.NoError(t, err)
	known, err := zip.OpenReader(filepath.Join(strings.TrimSpace(string(root)), "lib/time/zoneinfo.zip"))
	require.NoError(t, err)
	defer known.Close()
	table, err := os.ReadFile("/usr/share/zoneinfo/zone.tab")
	require.NoError(t, err)
	present := append(strings.Fields(string(table)), "UTC", "Etc/UTC", "Etc/GMT", "Factory")
	for _, zone := range known.File {
		var offset int
		_, _ = fmt.Sscanf(zone.Name, "Etc/GMT%d", &offset) // Any other name leaves it zero.
		if offset == 0 && !slices.Contains(present, zone.Name) {
			names = append(names, zone.Name)
		}
	}
	require.Contains(t, names, "Asia/Calcutta")
	return names
}

var sampleTimes = []string{"2024-01-15T12:00:00Z", "2024-07-15T12:00:00Z"}

// lackingZones returns a user of a database whose date_trunc refuses these names, as Postgres does without their files.
func lackingZones(t *testing.T, names []string) *accesstest.User {
	t.Parallel()
	w := accesstest.New(t, "")
	_, err := pgtest.Connect(t, w.Database.SuperuserURL).Exec(t.Context(), `
		alter function date_trunc(text, timestamptz, text) rename to date_trunc_in_any_zone;
		create function pg_catalog.date_trunc(unit text, at timestamptz, zone text) returns timestamptz stable language plpgsql as $$ begin
			if zone = any ('{`+strings.Join(names, ",")+`}') then raise invalid_parameter_value; end if;
			return date_trunc_in_any_zone(unit, at, zone);
		end $$`)
	require.NoError(t, err)
	ann := w.User("ann")
	w.Exec(`insert into rowgate.items (value, created_at, created_by) select at, at::timestamptz, $1 from unnest($2::text[]) at`, ann.ID, sampleTimes)
	return ann
}

// assertDaysBeginIn asks for all the zones in one request.
func assertDaysBeginIn(t *testing.T, ann *accesstest.User, zones []string) {
	t.Helper()
	var fields strings.Builder
	for i, zone := range zones {
		fmt.Fprintf(&fields, `z%d: byPeriod(unit: DAY, timeZone: %q) { start } `, i, zone)
	}
	result := ann.Must(`{ itemStats { %s } }`, fields.String())
	for i, zone := range zones {
		location, err := time.LoadLocation(zone)
		require.NoError(t, err)
		var want []string
		for _, text := range sampleTimes {
			at, err := time.Parse(time.RFC3339, text)
			require.NoError(t, err)
			year, month, day := at.In(location).Date()
			want = append(want, datetime.Format(time.Date(year, month, day, 0, 0, 0, 0, location)))
		}
		assert.Equal(t, want, result.Texts(fmt.Sprintf("itemStats.z%d.start", i)), zone)
	}
}

func TestEveryLegacyZoneWorksOnAServerThatLacksIt(t *testing.T) {
	legacy := legacyZones(t)
	ann := lackingZones(t, legacy)
	for some := range slices.Chunk(legacy, 4) {
		assertDaysBeginIn(t, ann, some)
	}
}

func TestARenamedZoneWorksOnAServerThatHasOnlyItsOldName(t *testing.T) {
	renamed := []string{"Europe/Kyiv", "America/Nuuk", "Pacific/Kanton", "Asia/Yangon", "Asia/Kolkata"}
	ann := lackingZones(t, append([]string{"Europe/Paris", "Asia/Kathmandu", "Asia/Katmandu"}, renamed...))
	assertDaysBeginIn(t, ann, append(renamed, "Europe/Kiev"))
	for _, zone := range []string{"Europe/Paris", "Asia/Katmandu"} {
		assert.Contains(t, ann.Do(`{ itemStats { byPeriod(unit: DAY, timeZone: %q) { start } } }`, zone).Fails(fault.BadUserInput), "time zone data")
	}
	assertDaysBeginIn(t, ann, renamed)
}
