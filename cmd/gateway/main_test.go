package main

import (
	"errors"
	"log/slog"
	"strings"
	"testing"
	"time"

	"github.com/spf13/cobra"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"rowgate/internal/auth"
	"rowgate/internal/testkit/gatewaytest"
	"rowgate/internal/testkit/pgtest"
)

func TestMain(m *testing.M) { pgtest.Main(m) }

func runWith(t *testing.T, environment []string, args ...string) gatewaytest.Result {
	return gatewaytest.Command{Args: args, Env: environment}.Start(t).Wait()
}

func verify(t *testing.T, printed gatewaytest.Result) *auth.Caller {
	require.Zero(t, printed.ExitCode, printed.Stderr)
	require.Empty(t, printed.Stderr)
	verifier, err := auth.NewVerifier(t.Context(), auth.Config{Secret: gatewaytest.Secret}, slog.New(slog.DiscardHandler))
	require.NoError(t, err)
	caller, err := verifier.Verify(t.Context(), strings.TrimSuffix(printed.Stdout, "\n"))
	require.NoError(t, err)
	return caller
}

func TestTokenPrintsOnlyATokenWithTheClaimsAskedFor(t *testing.T) {
	caller := verify(t, gatewaytest.Run(t, "token", "--jwt-secret", gatewaytest.Secret,
		"--sub", "dana", "--name", "Dana", "--email", "dana@example.com", "--roles", "red,blue", "--ttl", "48h"))
	assert.Equal(t, "dana", caller.Subject)
	assert.Equal(t, "Dana", caller.Name)
	assert.Equal(t, "dana@example.com", caller.Email)
	assert.True(t, caller.EmailVerified)
	assert.ElementsMatch(t, []auth.Role{auth.NewRole("red"), auth.NewRole("blue")}, caller.Roles)
	assert.WithinDuration(t, time.Now().Add(48*time.Hour), caller.ExpiresAt, time.Hour)
}

func TestVariablesFillInForFlagsButNeverOutrankThem(t *testing.T) {
	environment := []string{"GATEWAY_JWT_SECRET=" + gatewaytest.Secret, "GATEWAY_SUB=erin", "GATEWAY_ROLES=night shift,red"}
	caller := verify(t, runWith(t, environment, "token", "--sub", "dana"))
	assert.Equal(t, "dana", caller.Subject)
	assert.ElementsMatch(t, []auth.Role{auth.NewRole("night shift"), auth.NewRole("red")}, caller.Roles)
}

func TestRepeatableFlagTakesSeveralValuesFromItsVariable(t *testing.T) {
	t.Setenv("GATEWAY_REPLICA_URL", "postgres://a,b/app postgres://c/app")
	flags := newServeCommand().Flags()
	require.NoError(t, applyEnvironment(flags))
	require.Equal(t, []string{"postgres://a,b/app", "postgres://c/app"}, valuesOf(flags.Lookup("replica-url")))
}

func TestMigrateHonoursDatabaseURLAndKeepsTheStrategy(t *testing.T) {
	url := pgtest.Empty(t).URL
	first := runWith(t, []string{"DATABASE_URL=" + url}, "migrate", "--strategy", "view")
	require.Zero(t, first.ExitCode, first.Stderr)

	again := runWith(t, []string{"DATABASE_URL=postgres://%", "GATEWAY_DATABASE_URL=" + url}, "migrate")
	require.Zero(t, again.ExitCode, again.Stderr)
	require.Contains(t, again.Stdout, "view strategy. Migrations applied: 0.")
}

func TestMistakeIsOneLineThatSaysWhatToDoAndHoldsNoSecret(t *testing.T) {
	const secret = "Hunter2-Hunter2"
	for _, mistake := range []struct{ command, variable, advice string }{
		{command: "serv", advice: "`gateway serve`"},
		{command: "postgres://u:" + secret + "@127.0.0.1/app", advice: "gateway --help"},
		{command: "migrate", advice: "DATABASE_URL"},
		{command: "migrate postgres://u:" + secret + "@127.0.0.1/app", advice: "takes only flags"},
		{command: "migrate --database-url postgres://u:" + secret + "%@127.0.0.1:port/app", advice: "malformed"},
		{command: "migrate --strategy rows", advice: "column, table, view"},
		{command: "migrate --strategy", advice: "needs a value"},
		{command: "token -jwt-secret=" + secret, advice: "two dashes"},
		{command: "token --jwt-secrt=" + secret, advice: "unknown flag --jwt-secrt: did you mean --jwt-secret?"},
		{command: "token --jwt-secret" + secret, advice: "unknown flag"},
		{command: "token --ttl --jwt-secret=" + secret, advice: "--ttl must be a duration"},
		{command: "token --sub dana", advice: "set --jwt-secret"},
		{command: "token --sub dana --jwt-secret " + secret, advice: "at least 32"},
		{command: "token --jwt-secret " + secret, advice: "set --sub"},
		{command: "token", variable: "GATEWAY_TTL=" + secret, advice: "GATEWAY_TTL must be a duration"},
		{command: "serve --max-depth 0", advice: "--max-depth must be a whole number from 1"},
		{command: "serve --max-body-bytes lots", advice: "such as 65536"},
	} {
		t.Run(mistake.advice, func(t *testing.T) {
			result := runWith(t, strings.Fields(mistake.variable), strings.Fields(mistake.command)...)
			result.RequireFailure(t, mistake.advice)
			require.Empty(t, result.Stdout)
			require.NotContains(t, result.Stderr, secret)
		})
	}
}

func TestFailureLineJoinsLinesAndHidesPasswords(t *testing.T) {
	err := errors.Join(errors.New("no answer:\n\tpostgres://app:p@ss/word@db/app"), errors.New("try again"))
	require.Equal(t, "no answer: postgres://app:xxxxx@db/app; try again", failureLine(&cobra.Command{}, err))
}

func TestEveryHelpHasAnExampleAndNoSecret(t *testing.T) {
	const secret = "Hunter2-Hunter2"
	environment := []string{"GATEWAY_JWT_SECRET=" + secret, "DATABASE_URL=" + secret, "GATEWAY_REPLICA_URL=" + secret}
	for _, command := range newRootCommand().Commands() {
		result := runWith(t, environment, command.Name(), "--help")
		require.Zero(t, result.ExitCode)
		require.Regexp(t, `(?s)Examples:\n.*gateway `+command.Name(), result.Stdout)
		require.NotContains(t, result.Stdout, secret)
	}
}

func TestShellCompletesCommandsAndChoices(t *testing.T) {
	require.Contains(t, gatewaytest.Run(t, "completion", "bash").Stdout, "__complete")
	require.Contains(t, gatewaytest.Run(t, "__complete", "mig").Stdout, "migrate")
	require.Contains(t, gatewaytest.Run(t, "__complete", "migrate", "--strategy", "").Stdout, "column\ntable\nview\n")
}

func TestVersionNamesTheProgram(t *testing.T) {
	require.Regexp(t, `^gateway \S+ \(go`, gatewaytest.Run(t, "version").Stdout)
}

func TestSizeReadsUnitsAndRefusesTheRest(t *testing.T) {
	var bytes int64
	for text, want := range map[string]int64{"1000": 1000, "512KiB": 512 << 10, "4 mib": 4 << 20, "2GiB": 2 << 30} {
		require.NoError(t, size{&bytes}.Set(text))
		require.Equal(t, want, bytes)
	}
	for _, text := range []string{"", "0", "-1", "MiB", "1.5MiB", "99999999999GiB"} {
		require.Error(t, size{&bytes}.Set(text), text)
	}
}
