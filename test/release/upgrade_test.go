//go:build release

package release

import (
	"fmt"
	"maps"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"rowgate/internal/admin/migrate"
	"rowgate/internal/testkit/gatewaytest"
)

// installation is a database that a release has filled and still serves, with what it answered.
type installation struct {
	release  build
	strategy migrate.Strategy
	operator *operator
	gateway  *gatewaytest.Gateway
	story    *story

	questions     questions
	recipeQueries []string

	transcript, answers, recipeRows, holdings surface
	export                                    string
}

func fill(t *testing.T, release build, strategy migrate.Strategy) *installation {
	t.Helper()
	database := release.install(t, strategy)
	release.run(t, on(database), "seed", "--users", "2", "--items-per-user", "5")
	in := &installation{release: release, strategy: strategy, operator: newOperator(t, database)}
	in.operator.addObjects(t)
	in.gateway = release.serve(t, in.operator.servingURL)
	in.story = tell(t, release, in.gateway, in.operator, "first")
	in.transcript = maps.Clone(in.story.transcript)

	in.questions, in.recipeQueries = questionsAbout(in.story), in.operator.recipeQueries(t)
	in.answers = in.questions.answers(t, in.gateway)
	in.recipeRows = in.operator.readAs(t, in.story.callers(), in.recipeQueries)
	for query, rows := range in.recipeRows {
		require.NotContains(t, rows, failed, query)
	}
	in.holdings = in.operator.holdings(t)
	in.export = release.run(t, on(database), "export")
	return in
}

func (in *installation) assertSameAnswers(t *testing.T, gateway *gatewaytest.Gateway, where string) {
	t.Helper()
	in.answers.assertKeptIn(t, in.questions.answers(t, gateway), where)
}

func (in *installation) assertSameRows(t *testing.T, o *operator) {
	t.Helper()
	in.recipeRows.assertKeptIn(t, o.readAs(t, in.story.callers(), in.recipeQueries), "the SQL recipe's rows")
}

func (in *installation) assertDoctorIsContent(t *testing.T, b build, o *operator) {
	t.Helper()
	report := b.run(t, on(o.database), "doctor")
	assert.Contains(t, report, fmt.Sprintf("the %s strategy", in.strategy))
	for _, policy := range operatorPolicies {
		assert.Contains(t, report, policy)
	}
}

func TestWhatAReleaseStoredOpensWhole(t *testing.T) {
	eachRelease(t, func(t *testing.T, release build) {
		eachStrategy(t, func(t *testing.T, strategy migrate.Strategy) {
			in := fill(t, release, strategy)
			t.Run("upgraded", func(t *testing.T) { in.upgrade(t, current(t)) })
			t.Run("imported", func(t *testing.T) { in.restore(t, current(t)) })
		})
	})
}

func (in *installation) upgrade(t *testing.T, next build) {
	o, owner := in.operator, on(in.operator.database)
	listener := signIn(t, in.gateway, "listener", in.release.token(t, "listener"))
	events := subscribe(t, in.gateway, listener, itemEvents)

	load := startTraffic(t, in.gateway)
	next.run(t, owner, "migrate")
	gateway := next.serve(t, o.servingURL)
	load.finish(gateway)

	in.assertSameAnswers(t, in.gateway, "the released gateway's answers after the migration")
	in.assertSameAnswers(t, gateway, "the new gateway's answers")
	in.assertSameRows(t, o)
	in.holdings.assertKeptIn(t, o.holdings(t), "the operator's reports, objects and grants")
	exported(t, in.export).assertKeptIn(t, exported(t, next.run(t, owner, "export")), "the export")
	in.assertDoctorIsContent(t, next, o)
	events.requireToHear(t, func(value string) {
		gatewaytest.Query[struct{}](t, gateway, listener.token, `mutation { createItem(input: {value: `+literal(value)+`}) { id } }`, nil)
	})

	// A gateway of the release may be restarted, and its `migrate` run again. That may refuse, but not undo anything.
	in.release.try(t, owner, "migrate")
	in.assertDoctorIsContent(t, next, o)
	restarted := in.release.serve(t, o.servingURL)

	// Both write as before, and each reads what the other wrote. Only today's commands are run on today's schema.
	in.transcript.assertKeptIn(t, tell(t, next, restarted, o, "second").transcript, "writes through the released gateway")
	in.transcript.assertKeptIn(t, tell(t, next, gateway, o, "third").transcript, "writes through the new gateway")
	in.story.carryOn(t, gateway)
	in.questions.answers(t, restarted).assertKeptIn(t, in.questions.answers(t, gateway), "the new gateway's answers after more writes")
	assert.Zero(t, scalar[int](t, o.conn, `select count(*) from `+itemTable(t, o.conn)+` where id not in (select item_id from ops.notes)`),
		"items that the operator's trigger missed")

	// The manual makes a policy of this name.
	execute(t, o.conn, `alter policy hide_archived on `+itemTable(t, o.conn)+` rename to hide_archived_too`)
	releasedSQL(t, in.release, in.strategy).assertKeptIn(t, sqlSurface(t, o.database, in.release), "the upgraded database's SQL")
}

func (in *installation) restore(t *testing.T, next build) {
	database := next.install(t, in.strategy)
	next.run(t, on(database), "import", writeFile(t, filepath.Join(t.TempDir(), "export.jsonl"), in.export))
	before, after := exported(t, in.export), exported(t, next.run(t, on(database), "export"))
	before.assertKeptIn(t, after, "the export")
	assert.Empty(t, after.records().lostIn(before), "records that the import made up")

	// An export leaves out what the operator added.
	o := newOperator(t, database)
	o.addObjects(t)
	in.assertSameAnswers(t, next.serve(t, o.servingURL), "the new gateway's answers")
	in.assertSameRows(t, o)
	in.assertDoctorIsContent(t, next, o)
}
