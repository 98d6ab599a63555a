//go:build release

package release

import (
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"rowgate/internal/admin/migrate"
	"rowgate/internal/testkit/gatewaytest"
)

// circumstances decide whether `migrate` can bring the tables' rules up to date.
type circumstances struct {
	strategy migrate.Strategy
	// setAside has the release run `unprotect --keep-shares` on spareTable.
	setAside bool
	// ownKeeper gives the tables to a login whose rights the login that migrates lacks.
	ownKeeper bool
}

func TestTablesThatAReleaseProtectedOpenWhole(t *testing.T) {
	t.Parallel()
	for _, commit := range commitsWith(t, "protect") {
		for name, c := range map[string]circumstances{
			"by the login that migrates": {strategy: migrate.Column},
			"with one set aside":         {strategy: migrate.Table, setAside: true},
			"by another login":           {strategy: migrate.View, ownKeeper: true},
		} {
			t.Run(commit[:7]+"/"+name, func(t *testing.T) {
				t.Parallel()
				protectWith(t, released(t, commit), c).upgrade(t, current(t))
			})
		}
	}
}

func commitsWith(t *testing.T, subcommand string) []string {
	t.Helper()
	commits, err := readCommits(listFile)
	require.NoError(t, err)
	commits = slices.DeleteFunc(commits, func(commit string) bool {
		return !slices.ContainsFunc(commands(t, released(t, commit)), func(c command) bool { return c.String() == "gateway "+subcommand })
	})
	require.NotEmpty(t, commits)
	return commits
}

// protectedSite is a site that a release has protected and still serves, with what it answered.
type protectedSite struct {
	*site
	circumstances
	release build
	gateway *gatewaytest.Gateway

	inquiry inquiry
	// atUpgrade differs from whole only if a table is set aside.
	whole, atUpgrade findings
	// unfinished are tales whose rows `protect` found, and whose opening the release told.
	unfinished []*tale
	// The release's outcomes: of such a tale's sequel, and of a whole tale on new rows.
	sequel, retelling surface
}

var wholeTale = []func(*tale){(*tale).opening, (*tale).look, (*tale).unpublish, (*tale).sequel}

func protectWith(t *testing.T, release build, c circumstances) *protectedSite {
	t.Helper()
	p := &protectedSite{site: newSite(t, release, c.strategy, c.ownKeeper), circumstances: c, release: release}
	// One is for the release to finish, and one for each gateway after each step of the upgrade.
	for range 5 {
		p.unfinished = append(p.unfinished, p.newTale(t))
	}
	kept := p.newTale(t)
	execute(t, p.application, kept.fill(`insert into badge values (@01, 'ann#', 'Gold#'), (@02, 'ben#', 'Tin#')`))
	p.protect(t, release)
	p.gateway = release.serve(t, p.servingURL)

	for _, each := range p.unfinished {
		each.tell(release, p.gateway, (*tale).opening, (*tale).unpublish)
	}
	p.sequel = p.finishATale(release, p.gateway)
	p.retelling = p.newTale(t).tell(release, p.gateway, wholeTale...)
	kept.tell(release, p.gateway, (*tale).opening)
	kept.do(kept.ann, `shareBadge(id: @01, with: {subject: "cy#"}, permission: WRITE) { id }`)
	kept.do(kept.ben, `shareBadge(id: @02, with: {subject: "dee#"}, permission: OWNER) { id } unshareBadge(id: @02, with: {subject: "ben#"}) { id }`)

	p.inquiry = inquireInto(kept)
	p.whole = p.inquiry.findings(t, release, p.gateway)
	p.atUpgrade = p.whole
	if c.setAside {
		release.run(t, p.keeper, "unprotect", "--keep-shares", "--yes", spareTable)
		awaitSpareTable(t, p.gateway, false)
		p.atUpgrade = p.inquiry.findings(t, release, p.gateway)
		require.NotEmpty(t, p.whole.answers.lostIn(p.atUpgrade.answers))
	}
	return p
}

func (p *protectedSite) finishATale(b build, gateway *gatewaytest.Gateway) surface {
	next := p.unfinished[0]
	p.unfinished = p.unfinished[1:]
	return next.tell(b, gateway, (*tale).sequel)
}

func awaitSpareTable(t *testing.T, gateway *gatewaytest.Gateway, served bool) {
	t.Helper()
	gateway.WaitUntil("it takes up the new schema", func() bool {
		return served == (gatewaytest.Query[struct{ Type *struct{} }](t, gateway, "", `{ type: __type(name: "Badge") { name } }`, nil).Type != nil)
	})
}

func (p *protectedSite) upgrade(t *testing.T, next build) {
	token, err := sign("listener")
	require.NoError(t, err)
	listener := signIn(t, p.gateway, "listener", token)
	events := subscribe(t, p.gateway, listener, documentEvents)

	load := startTableTraffic(t, p.site, p.gateway)
	migrated := next.try(t, on(p.database), "migrate")
	require.Zero(t, migrated.ExitCode, migrated.Stderr)
	gateway := next.serve(t, p.servingURL)
	load.finish(gateway)
	if p.ownKeeper {
		assert.Regexp(t, "warning: .*`gateway protect`", migrated.Stderr)
	} else if !p.setAside {
		assert.NotContains(t, migrated.Stderr, "`gateway protect`")
		next.run(t, p.keeper, "doctor")
	}

	newEvents := subscribe(t, gateway, listener, documentEvents)
	assertNothingChanged := func(when string, want findings, old, retold *gatewaytest.Gateway) {
		want.assertKeptIn(t, p.inquiry.findings(t, next, gateway), when)
		want.answers.assertKeptIn(t, p.inquiry.questions.answers(t, p.gateway), "the released gateway's answers "+when)
		// Only today's commands are run on today's schema.
		p.sequel.assertKeptIn(t, p.finishATale(next, old), "writes to the release's rows through the released gateway "+when)
		p.sequel.assertKeptIn(t, p.finishATale(next, gateway), "writes to the release's rows through the new gateway "+when)
		p.retelling.assertKeptIn(t, p.newTale(t).tell(next, retold, wholeTale...), "writes to new rows "+when)
		requireToHearOfRows(t, p.application, gateway, events, newEvents)
	}
	assertNothingChanged("after `migrate`", p.atUpgrade, p.gateway, p.gateway)

	load = startTableTraffic(t, p.site, p.gateway, gateway)
	p.protect(t, next)
	load.finish(gateway)
	awaitSpareTable(t, p.gateway, true)
	awaitSpareTable(t, gateway, true)
	// A gateway of the release may be restarted.
	assertNothingChanged("after `protect`", p.whole, p.release.serve(t, p.servingURL), gateway)
	next.run(t, p.keeper, "doctor")
	p.assertHistoryCursorsOutliveAnEdit(t, gateway)
}

func (p *protectedSite) assertHistoryCursorsOutliveAnEdit(t *testing.T, gateway *gatewaytest.Gateway) {
	t.Helper()
	execute(t, p.application, p.inquiry.tale.fill(`update project set title = 'Later#' where id = @01`))
	pages := slices.DeleteFunc(slices.Clone(p.inquiry.questions), func(q question) bool {
		return !strings.Contains(q.query, `history(first: 3, after: "`)
	})
	pages.answers(t, gateway).assertKeptIn(t, p.whole.answers, "history past the release's cursors, after a new entry")
}
