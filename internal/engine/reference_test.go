//go:build reference

package engine_test

import (
	"cmp"
	"encoding/json"
	"flag"
	"fmt"
	"os"
	"os/exec"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"rowgate/internal/common/fault"
)

var (
	seed      = flag.Int("seed", 1, "seeds the generated documents")
	documents = flag.Int("documents", 1500, "how many documents to generate for each schema")
)

// referenceCases is what web/reference/cases.ts prints.
type referenceCases struct {
	Requests       []judgedRequest
	Introspections []struct {
		Query string
		Data  any
	}
}

type judgedRequest struct {
	Query, OperationName, Variables string
	Outcome, Reason, Data           string
	Arguments                       json.RawMessage
	MisplacedNull                   bool
}

func askReference(t *testing.T, flags ...string) (cases referenceCases) {
	t.Helper()
	script := []string{"../../web/reference/cases.ts", fmt.Sprint("--seed=", *seed), fmt.Sprint("--documents=", *documents)}
	command := exec.CommandContext(t.Context(), "node", append(script, flags...)...)
	command.Env, command.Stderr = append(os.Environ(), "NODE_ENV=production"), os.Stderr
	output, err := command.Output()
	require.NoError(t, err, "run this through `make reference-test`")
	require.NoError(t, json.Unmarshal(output, &cases))
	return cases
}

func TestTheServedSchemaReadsRequestsAsGraphQLJSDoes(t *testing.T) {
	t.Parallel()
	compare(t, newProbe(t, servedProbe()), askReference(t, "--schema=../../schema.graphqls", "--bound"))
}

func TestEveryKindOfInputIsReadAsGraphQLJSDoes(t *testing.T) {
	t.Parallel()
	compare(t, newProbe(t, kindsProbe(t)), askReference(t, "--schema="+kindsFile))
}

func compare(t *testing.T, p *probe, cases referenceCases) {
	t.Run("introspection", func(t *testing.T) {
		require.NotEmpty(t, cases.Introspections)
		for _, c := range cases.Introspections {
			got := p.send(c.Query, "", "{}")
			require.Empty(t, got.Errors, c.Query)
			var data any
			require.NoError(t, json.Unmarshal(got.Data, &data))
			require.Equal(t, normalised(c.Data), normalised(data), c.Query)
		}
	})
	t.Run("requests", func(t *testing.T) {
		// The shortest requests that differ explain the most.
		slices.SortStableFunc(cases.Requests, func(a, b judgedRequest) int { return len(a.Query) - len(b.Query) })
		outcomes, differences := map[string]int{}, 0
		for _, c := range cases.Requests {
			outcomes[c.Outcome]++
			if !agrees(t, c, p.send(c.Query, c.OperationName, c.Variables)) {
				differences++
				require.Less(t, differences, 5, "there may be more")
			}
		}
		t.Log(outcomes)
		assert.Greater(t, outcomes["answered"], len(cases.Requests)/3)
		assert.Greater(t, outcomes["invalid"], len(cases.Requests)/10)
	})
}

func agrees(t *testing.T, want judgedRequest, got answer) bool {
	t.Helper()
	about := fmt.Sprintf("operation %q of %q\nwith %s\ngraphql-js: %s %s", want.OperationName, want.Query, want.Variables, want.Outcome, want.Reason)
	for _, err := range got.Errors {
		if !assert.EqualValues(t, fault.BadUserInput, err.Extensions["code"], about) {
			return false
		}
	}
	switch {
	case want.Outcome == "invalid":
		return assert.False(t, got.ran, about)
	case want.Outcome == "failed":
		return assert.NotEmpty(t, got.Errors, about)
	case want.MisplacedNull && !got.ran:
		return assert.ErrorContains(t, got.Errors, "cannot be null", about)
	}
	return assert.Empty(t, got.Errors, about) && assert.Equal(t, want.Data, string(got.Data), about) &&
		assert.JSONEq(t, string(want.Arguments), got.arguments, about)
}

// normalised takes from introspection what the specification leaves open: the
// order of possible types, and the spaces in a default.
func normalised(value any) any {
	switch value := value.(type) {
	case []any:
		for _, entry := range value {
			normalised(entry)
		}
	case map[string]any:
		for _, member := range value {
			normalised(member)
		}
		if text, ok := value["defaultValue"].(string); ok {
			value["defaultValue"] = strings.NewReplacer(": ", ":", ", ", ",").Replace(text)
		}
		if types, ok := value["possibleTypes"].([]any); ok {
			slices.SortFunc(types, func(a, b any) int { return cmp.Compare(fmt.Sprint(a), fmt.Sprint(b)) })
		}
	}
	return value
}
