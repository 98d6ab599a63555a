package main

import (
	"context"
	"fmt"
	"slices"

	"github.com/jackc/pgx/v5"

	"rowgate/bench/fixture"
	"rowgate/bench/replay"
	"rowgate/bench/report"
	"rowgate/internal/admin/migrate"
)

// grantsOnlySQL counts from the index of grants alone: the planner drops the
// join, and with it any policy that an operator has added. So it is a limit, not a contender.
const grantsOnlySQL = `select count(*) from (
		select distinct item_id, item_created_at from rowgate.grants
		where principal_id = any ((select rowgate.caller_principals())::uuid[]) and (expires_at is null or expires_at > now())
	) held left join rowgate_private.all_items i on i.id = held.item_id`

// lineup is the contenders at one size. Its first three lists are in the order of migrate.Strategies.
type lineup struct {
	world                  fixture.World
	ours, article          []*contender
	ilike                  []*contender
	claimsOnce, grantsOnly *contender
	// variants of the article's column schema that only count.
	variants []*contender
}

func (l lineup) all() []*contender {
	all := slices.Concat(l.ours, l.ilike, l.article, l.variants, []*contender{l.claimsOnce, l.grantsOnly})
	return slices.DeleteFunc(all, func(c *contender) bool { return c == nil })
}

// ourLineup is the three strategies, each with plain ILIKE under its policy.
func ourLineup(w fixture.World) lineup {
	l := lineup{world: w}
	for _, strategy := range migrate.Strategies {
		product := ours(w, strategy, slices.Concat(plainQuestions, searchQuestions))
		l.ours = append(l.ours, product)
		l.ilike = append(l.ilike, &contender{
			name: "ILIKE, " + string(strategy), world: w, database: product.database,
			questions: searchQuestions, baseline: true, callers: []int{fixture.WideTenth},
			word: func(ctx context.Context, a asking) (opening, _ replay.Transaction, err error) {
				opening, _, err = recorded(ctx, a)
				return opening, a.plainSQL("rowgate.items", "ilike"), err
			},
		})
	}
	return l
}

// fullLineup adds the article's schemas, and the variants that explain a count.
func fullLineup(w fixture.World, workMem string) lineup {
	column, table := fixture.ArticleColumn(w), fixture.ArticleTable(w)
	article := func(name string, database fixture.Recipe, relation, role string, questions []*question, settings ...replay.Statement) *contender {
		return &contender{
			name: name, world: w, database: database, questions: questions, baseline: true,
			word: func(_ context.Context, a asking) (_, _ replay.Transaction, _ error) {
				return append(articleOpening(role, a.survey.Sights[a.caller].Caller), settings...), a.plainSQL(relation, name), nil
			},
		}
	}
	const items = "article.items"
	basics, counting := []*question{askCount, askByID, askNewest}, []*question{askCount}
	moreMemory := replay.Statement{SQL: `select set_config('work_mem', $1, true)`, Args: []any{workMem}}

	l := ourLineup(w)
	l.article = []*contender{
		article("article column", column, items, fixture.PlainRole, plainQuestions),
		article("article table", table, items, fixture.PlainRole, basics),
		article("article view", table, "article.items_view", fixture.PlainRole, basics),
	}
	l.claimsOnce = article("article column, claims read once", column, items, fixture.ClaimsOnceRole, basics)
	l.variants = []*contender{
		article("article column, work_mem "+workMem, column, items, fixture.PlainRole, counting, moreMemory),
		article("article column, OR public", column, items, fixture.OrPublicRole, counting),
		article("article column, OR public, indexed", column, items, fixture.OrIndexedPublicRole, counting),
	}
	l.grantsOnly = &contender{
		name: "grants alone (skips policies)", world: w, database: fixture.Rowgate(w, migrate.Table), questions: counting, baseline: true,
		word: func(ctx context.Context, a asking) (opening, _ replay.Transaction, err error) {
			opening, _, err = recorded(ctx, a)
			return append(opening, replay.Statement{SQL: `set local role none`}), replay.Transaction{{SQL: grantsOnlySQL}}, err
		},
	}
	return l
}

func expiring(w fixture.World) fixture.World {
	w.Expiring = true
	return w
}

// sql times single statements. Expiring shares are timed in the same contest,
// since they are compared with the same peers, but have a part of the page to themselves.
func (b *bench) sql(ctx context.Context, out *report.Section) error {
	workMem, err := b.productWorkMem(ctx)
	if err != nil {
		return err
	}
	small, big := fullLineup(b.small, workMem), fullLineup(b.big, workMem)
	smallExpiring, bigExpiring := ourLineup(expiring(b.small)), ourLineup(expiring(b.big))
	smallExpiring.ilike = nil
	contenders := slices.Concat(small.all(), big.all())
	if !b.noExpiry {
		contenders = slices.Concat(contenders, smallExpiring.all(), bigExpiring.all())
	}
	c, err := b.hold(ctx, contenders)
	if err != nil {
		return err
	}

	out.Say("### Targets at %s items", report.Count(b.big.Size()))
	c.targets(out, small, big, big)
	out.Say("Every time includes a round trip; `select 1` takes %s ms.", report.Number(c.idle.ms()))
	out.Chart(c.chart("bench-page", "The newest 20", askNewest, big))
	out.Chart(c.chart("bench-count", "A count", askCount, big))
	for _, l := range []lineup{big, small} {
		out.Say("### Times at %s items", report.Count(l.world.Size()))
		c.tables(out, l)
	}
	if b.noExpiry {
		return nil
	}

	expiry := &report.Section{Name: "expiry"}
	if err := b.describeExpiry(ctx, expiry, bigExpiring); err != nil {
		return err
	}
	c.targets(expiry, smallExpiring, bigExpiring, big)
	c.tables(expiry, bigExpiring)
	return b.publish(ctx, expiry)
}

// productWorkMem asks a transaction that was opened as the product opens it.
func (b *bench) productWorkMem(ctx context.Context) (workMem string, err error) {
	url, err := b.lab.Scratch(ctx, "probe", fixture.Blank)
	if err != nil {
		return "", err
	}
	product, err := replay.Open(ctx, url)
	if err != nil {
		return "", err
	}
	defer product.Close()
	if _, err := product.Execute(ctx, "probe", askCount.graphQL, nil); err != nil {
		return "", err
	}
	transaction, err := product.Record(ctx, "probe", askCount.graphQL, nil)
	if err != nil {
		return "", err
	}
	opening, _ := transaction.Split()
	err = fixture.With(ctx, url, func(conn *pgx.Conn) error {
		answer, err := replay.Read{Conn: conn, Opening: opening, Data: replay.Transaction{{SQL: `show work_mem`}}}.Answer(ctx)
		if err == nil {
			workMem = answer[0]
		}
		return err
	})
	return workMem, err
}

func (b *bench) describeExpiry(ctx context.Context, out *report.Section, l lineup) error {
	return fixture.With(ctx, b.lab.OwnerURL(l.ours[0].database.Name()), func(conn *pgx.Conn) error {
		var all, expire, lapsed int64
		err := conn.QueryRow(ctx, `select count(*), count(expires_at), count(*) filter (where expires_at <= now()) from rowgate.grants`).
			Scan(&all, &expire, &lapsed)
		percent := func(part int64) string { return fmt.Sprintf("%.1f%%", 100*float64(part)/float64(all)) }
		out.Say("At %s items, %s of %s shares have an expiry, and %s have lapsed. The article's schemas have no expiry, and keep their times above.",
			report.Count(l.world.Size()), percent(expire), report.Count(all), percent(lapsed))
		return err
	})
}
