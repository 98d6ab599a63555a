package pgconfig_test

import (
	"math/rand/v2"
	"net/url"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"rowgate/internal/common/pgconfig"
	"rowgate/internal/testkit/pgtest"
)

func TestAPasswordThatIsNotEncodedIsReadWholeOrRefusedWithAdvice(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	pieces := strings.Split("zq|xj|7319|@|@|/|/|?|#|%|:|&|=|,|[|]| |+|$|'|\\|é|.", "|")
	var refused int
	for range 5000 {
		password := "q"
		for range random.IntN(6) {
			piece := pieces[random.IntN(len(pieces))]
			password = []string{piece + password, password + piece}[random.IntN(2)]
		}
		for _, end := range []string{"@127.0.0.1/app", "@127.0.0.1:5432/app?sslmode=disable", "@127.0.0.1,127.0.0.2/app"} {
			encoded, err := pgconfig.Parse("postgres://" + url.UserPassword("ann", password).String() + end)
			require.NoError(t, err, password)
			require.Equal(t, password, encoded.ConnConfig.Password)

			config, err := pgconfig.Parse("postgres://ann:" + password + end)
			if err != nil {
				refused++
				require.Regexp(t, "percent-encode.*PGPASSWORD", err.Error(), password)
				require.NotRegexp(t, "q|xj|7319", err.Error())
				continue
			}
			conn := config.ConnConfig
			require.Equal(t, []string{"ann", "127.0.0.1", "app"}, []string{conn.User, conn.Host, conn.Database}, password)
		}
	}
	assert.Positive(t, refused)
}

func TestAURLOfAnotherSchemeIsNotReadAsKeywords(t *testing.T) {
	for _, start := range []string{"postgresql+psycopg", "jdbc:postgresql", `"postgres`, " postgres", "POSTGRES"} {
		_, err := pgconfig.Parse(start + "://ann:hunter2@127.0.0.1/app?sslmode=disable")
		assert.ErrorContains(t, err, "malformed", start)
	}
}

func TestAnAtSignMayStandWhereItMeansSomething(t *testing.T) {
	for _, address := range []string{
		"postgres://127.0.0.1:5432/app?user=ann@example.com&password=a@b",
		"postgres://ann:secret@127.0.0.1/app?application_name=api@west&app.owner=ann@example.com",
		"postgres://ann:secret@127.0.0.1/app@west?sslmode=disable",
		"host=127.0.0.1 user=ann@example.com password=a@b://c",
	} {
		_, err := pgconfig.Parse(address)
		assert.NoError(t, err, address)
	}
}

func TestAPasswordThatLeavesTheURLWellFormedGetsAdviceWhenItFails(t *testing.T) {
	address, err := url.Parse(pgtest.Empty(t).URL)
	require.NoError(t, err)
	start := "postgres://" + address.User.Username() + ":"
	for _, mangled := range []string{
		start + "zq%41xj@" + address.Host + address.Path,
		start + "zq@" + address.Host + "/xj@" + address.Hostname(),
	} {
		_, err = pgconfig.Connect(t.Context(), mangled)
		require.ErrorContains(t, err, "PGPASSWORD")
		assert.NotRegexp(t, "zq|xj", err.Error())
	}
}
