package test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"rowgate/internal/auth"
	"rowgate/internal/dev/localpg"
	"rowgate/internal/testkit/gatewaytest"
	"rowgate/internal/testkit/pgtest"
)

func TestAnEncodingThatCannotHoldTheTextIsNamed(t *testing.T) {
	t.Parallel()
	for _, encoding := range []string{"LATIN1", "WIN1251", "EUC_JP", "SQL_ASCII"} {
		t.Run(encoding, func(t *testing.T) {
			cluster, name := pgtest.Shared(t), pgtest.Empty(t).Name
			admin := pgtest.Connect(t, cluster.SuperuserURL("postgres"))
			execute(t, admin, `drop database `+name)
			execute(t, admin, `create database `+name+` owner `+localpg.Owner+` template template0 locale 'C' encoding '`+encoding+`'`)
			url := cluster.OwnerURL(name)

			migrated := gatewaytest.Run(t, "migrate", "--database-url", url)
			require.Zero(t, migrated.ExitCode, migrated.Stderr)
			assert.Contains(t, migrated.Stderr, "warning: the database's encoding is "+encoding)
			g, alice := serve(t, url), newUser(t, "alice")
			assert.Contains(t, g.Stderr(), "encoding is "+encoding)
			id := alice.create(g, "plain")

			// SQL_ASCII takes any bytes, and refuses only an escape in JSON.
			const text = "“😀\u2028"
			token, err := auth.Sign(gatewaytest.Secret, auth.Claims{Subject: "bob", Name: text})
			require.NoError(t, err)
			var refused int
			for _, request := range []struct {
				user
				query string
			}{
				{alice, `mutation($text: String!) { createItem(input: {value: $text}) { value } }`},
				{alice, `mutation($text: String!) { createItem(input: {value: "", data: {a: $text}}) { id } }`},
				{alice, `mutation($text: String!) { createGroup(name: $text) { name } }`},
				{alice, `mutation($text: String!) { shareItem(itemId: "` + id + `", with: {subject: $text}) { id } }`},
				{alice, `query($text: String!) { itemCount(filter: {search: $text}) }`},
				{user{t: t, token: token}, `query($text: String!) { itemCount(filter: {kind: $text}) }`},
			} {
				response := request.send(g, request.query, variables{"text": text})()
				if encoding == "SQL_ASCII" && len(response.Errors) == 0 {
					continue
				}
				refused++
				require.Equal(t, "BAD_USER_INPUT", response.Code(), request.query)
				assert.Contains(t, response.Errors[0].Message, encoding)
			}
			assert.Positive(t, refused)

			if imported := gatewaytest.Run(t, "import", writeFile(t, "items.csv", "value,owner\n😀,alice\n"), "--database-url", url); encoding != "SQL_ASCII" {
				assert.Positive(t, imported.ExitCode)
				assert.Contains(t, imported.Stderr, encoding)
			}
		})
	}
}
