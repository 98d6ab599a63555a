package main

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/jackc/pgx/v5"
	"github.com/stretchr/testify/require"

	"rowgate/internal/admin/migrate"
	"rowgate/internal/auth"
	"rowgate/internal/testkit/gatewaytest"
	"rowgate/internal/testkit/pgtest"
)

func importInto(t *testing.T, url, content string, flags ...string) gatewaytest.Result {
	return gatewaytest.Run(t, append([]string{"import", fileHolding(t, content), "--database-url", url}, flags...)...)
}

func requireAnswer(t *testing.T, url string, claims auth.Claims, query, want string) {
	t.Helper()
	token, err := auth.Sign(gatewaytest.Secret, claims)
	require.NoError(t, err)
	answer, err := gatewaytest.Serve(t, url).Post(t.Context(), token, query, nil)
	require.NoError(t, err)
	require.JSONEq(t, want, string(answer.Data))
}

func TestImportMakesUpNobodyAndNamesWhomItMakes(t *testing.T) {
	t.Parallel()
	database := pgtest.Migrated(t, "")
	const file = "value,owner,readers\na,NULL,\"{bob,carol}\"\nb,bob,{}\nc,bob,N/A\nd,bob,\"Kim <Kim@example.com>, group:staff\"\n"
	importInto(t, database.URL, file, "--owner=alice").RequireFailure(t, "line 5, column readers", "--addresses-as")
	importInto(t, database.URL, file, "--owner=al@example.com", "--addresses-as=invitations").RequireFailure(t, "--owner", "--addresses-as subjects")

	imported := importInto(t, database.URL, file, "--owner=alice", "--addresses-as=invitations")
	require.Equal(t, "Imported. Items: 4. Shares, owners' included: 8. New users: 3. New groups: 1. New invitations: 1.\n", imported.Stdout)
	require.Contains(t, imported.Stderr, `note: new users: "alice", "bob", "carol"
note: new groups: "staff"
note: new invitations: "kim@example.com"`)
	requireAnswer(t, database.URL, auth.Claims{Subject: "kim", Email: "kim@example.com", EmailVerified: true},
		`{ items { nodes { value permission } } }`, `{"items":{"nodes":[{"value":"d","permission":"READ"}]}}`)
}

func TestAnExportLoadsWhateverItsSubjectsLookLike(t *testing.T) {
	t.Parallel()
	first, second := pgtest.Migrated(t, ""), pgtest.Migrated(t, "")
	gateway := gatewaytest.Serve(t, first.URL)
	for _, subject := range []string{"NULL", "{bob", "kim@example.com", "#N/A", "1E+20", "a;b, c\u200b", "group:x", "10133.0"} {
		token, err := auth.Sign(gatewaytest.Secret, auth.Claims{Subject: subject})
		require.NoError(t, err)
		answer, err := gateway.Post(t.Context(), token, `mutation { createItem(input: {value: "a"}) { id } }`, nil)
		require.NoError(t, err)
		require.Empty(t, answer.Errors)
	}
	exported := gatewaytest.Run(t, "export", "--database-url", first.URL).Stdout
	require.Contains(t, importInto(t, second.URL, exported).Stdout, "Items: 8.")
	require.Equal(t, exported, gatewaytest.Run(t, "export", "--database-url", second.URL).Stdout)
}

func TestAnOrdinaryExportLoadsWithTheFlagsThatItsRefusalNames(t *testing.T) {
	t.Parallel()
	url := pgtest.Migrated(t, "").URL
	const file = "title,status,due\nPlan,open,2026-03-04\n"
	importInto(t, url, file, "--owner=alice").RequireFailure(t, "line 1", "--column title=value", "--rest-as-data")
	importInto(t, url, file, "--owner=alice", "--column", "title=value").RequireFailure(t, `"status", "due"`, "--rest-as-data")
	require.Zero(t, importInto(t, url, file, "--owner=alice", "--column", "title=value", "--rest-as-data").ExitCode)
	requireAnswer(t, url, auth.Claims{Subject: "alice"},
		`{ items { nodes { value data } } }`, `{"items":{"nodes":[{"value":"Plan","data":{"status":"open","due":"2026-03-04"}}]}}`)
}

func TestRowsOfOneTimeAreReadBackInTheFilesOrder(t *testing.T) {
	t.Parallel()
	database := pgtest.Migrated(t, migrate.Column)
	// Several batches. The dated rows wait for the one in the middle to settle their day and month.
	const rows = 6000
	var file strings.Builder
	var dated, undated []string
	for i := range rows {
		switch value := fmt.Sprint("n", i); {
		case i == rows/2:
			file.WriteString("settles,25/04/2001\n")
		case i%2 == 1:
			dated = append(dated, value)
			file.WriteString(value + ",03/04/2001\n")
		default:
			undated = append(undated, value)
			file.WriteString(value + ",\n")
		}
	}
	require.Zero(t, importInto(t, database.URL, "value,created_at\n"+file.String(), "--owner=alice").ExitCode)

	requireAnswer(t, database.URL, auth.Claims{Subject: "alice"}, `{ items(orderBy: OLDEST, first: 3) { nodes { value } } }`,
		`{"items":{"nodes":[{"value":"n1"},{"value":"n3"},{"value":"n5"}]}}`)
	stored, _ := database.Connect(t).Query(t.Context(), `select value from rowgate.items order by created_at, id`)
	values, err := pgx.CollectRows(stored, pgx.RowTo[string])
	require.NoError(t, err)
	require.Equal(t, slices.Concat(dated, []string{"settles"}, undated), values)
}
