package pgconfig_test

import (
	"net/url"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"rowgate/internal/common/pgconfig"
	"rowgate/internal/testkit/pgtest"
)

func TestMain(m *testing.M) { pgtest.Main(m) }

func TestAMalformedURLIsNeverQuoted(t *testing.T) {
	for _, malformed := range []string{"postgres://u:hunter2@localhost:port/db", "postgres://u:hunter2@localhost/db?sslmode=maybe", "hunter2"} {
		_, err := pgconfig.Parse(malformed)
		require.ErrorContains(t, err, "postgres://user:password@host", malformed)
		assert.NotContains(t, err.Error(), "hunter2")
	}
}

func TestDefaultsYieldToTheURLButTheEncodingDoesNot(t *testing.T) {
	config, err := pgconfig.Parse("postgres://localhost/db")
	require.NoError(t, err)
	assert.Equal(t, 5*time.Second, config.ConnConfig.ConnectTimeout)
	assert.Equal(t, "rowgate", config.ConnConfig.RuntimeParams["application_name"])

	config, err = pgconfig.Parse("postgres://localhost/db?connect_timeout=9&application_name=mine&client_encoding=LATIN1")
	require.NoError(t, err)
	assert.Equal(t, 9*time.Second, config.ConnConfig.ConnectTimeout)
	assert.Equal(t, "mine", config.ConnConfig.RuntimeParams["application_name"])
	assert.Equal(t, "UTF8", config.ConnConfig.RuntimeParams["client_encoding"])
}

func TestAFrozenPrimaryIsTakenUnlessTheURLAsksForWrites(t *testing.T) {
	single, err := url.Parse(pgtest.Empty(t).URL + "&default_transaction_read_only=on")
	require.NoError(t, err)
	several := *single
	several.Host += "," + strings.Replace(several.Host, "127.0.0.1", "localhost", 1)

	for _, address := range []string{single.String(), several.String()} {
		conn, err := pgconfig.Connect(t.Context(), address)
		require.NoError(t, err)
		require.NoError(t, conn.Close(t.Context()))
		_, err = pgconfig.Connect(t.Context(), address+"&target_session_attrs=read-write")
		assert.ErrorContains(t, err, "read only")
	}
}

func TestAFailureToConnectIsOneLineWithNoPassword(t *testing.T) {
	database := pgtest.Empty(t)
	conn, err := pgconfig.Connect(t.Context(), database.URL)
	require.NoError(t, err)
	require.NoError(t, conn.Close(t.Context()))

	wrong, err := url.Parse(database.URL)
	require.NoError(t, err)
	wrong.User = url.UserPassword(wrong.User.Username(), "hunter2")
	_, err = pgconfig.Connect(t.Context(), wrong.String())
	require.ErrorContains(t, err, "password authentication failed")
	assert.ErrorContains(t, err, "--database-url")
	assert.NotRegexp(t, "hunter2|\n", err.Error())
}
