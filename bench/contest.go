package main

import (
	"context"
	"fmt"
	"log"
	"slices"
	"time"

	"github.com/jackc/pgerrcode"
	"github.com/jackc/pgx/v5"

	"rowgate/bench/fixture"
	"rowgate/bench/replay"
	"rowgate/bench/report"
	"rowgate/internal/admin/migrate"
	"rowgate/internal/common/sqlstate"
)

// cutOff ends a baseline's statement, which then counts as having taken just that long.
const cutOff = 5 * time.Second

// contender is one way to answer questions in SQL.
type contender struct {
	name      string
	world     fixture.World
	database  fixture.Recipe
	questions []*question
	// baseline marks SQL that is not the product's, which is cut off when it is slow.
	baseline bool
	// callers, if set, are the only ones who ask.
	callers []int
	// word returns the statements of one caller's question.
	word func(context.Context, asking) (opening, data replay.Transaction, err error)
}

// asking is one caller's question, put to one database.
type asking struct {
	*question
	survey fixture.Survey
	caller int
	// product is nil in the article's databases.
	product *replay.Product
}

// plainSQL words the question without the product. The comment gives each
// caller a prepared statement, and so a plan, of their own.
func (a asking) plainSQL(relation, variant string) replay.Transaction {
	sql := fmt.Sprintf(a.sql, relation) + fmt.Sprintf(" /* %s %d */", variant, a.caller)
	return replay.Transaction{{SQL: sql, Args: a.pose(a.survey, a.caller).args}}
}

func recorded(ctx context.Context, a asking) (opening, data replay.Transaction, err error) {
	transaction, err := a.record(ctx, a.product, a.survey, a.caller)
	opening, data = transaction.Split()
	return opening, data, err
}

func ours(w fixture.World, strategy migrate.Strategy, questions []*question) *contender {
	return &contender{name: "Rowgate " + string(strategy), world: w, database: fixture.Rowgate(w, strategy), questions: questions, word: recorded}
}

// cell is one contender's answer to one caller's question. It has no times if that caller does not ask.
type cell struct {
	trial
	wasCutOff bool
}

func (c *cell) String() string {
	switch {
	case len(c.times) == 0:
		return ""
	case c.wasCutOff:
		return "> " + report.Number(c.ms())
	default:
		return report.Number(c.ms())
	}
}

type cellsKey struct {
	*contender
	*question
}

// contest times contenders side by side.
type contest struct {
	lab      *fixture.Lab
	surveys  map[int]fixture.Survey
	conns    map[string]*pgx.Conn
	products map[string]*replay.Product
	// cells has an entry for each caller.
	cells map[cellsKey][]*cell
	// idle is a statement that does nothing, to show what the round trip costs.
	idle trial
	undo cleanup
}

// hold builds the databases, checks every answer, and then times them all.
func (b *bench) hold(ctx context.Context, contenders []*contender) (*contest, error) {
	if err := b.lab.Build(ctx, mapped(contenders, func(c *contender) fixture.Recipe { return c.database })...); err != nil {
		return nil, err
	}
	c := &contest{
		lab: b.lab, surveys: map[int]fixture.Survey{}, conns: map[string]*pgx.Conn{},
		products: map[string]*replay.Product{}, cells: map[cellsKey][]*cell{},
	}
	defer c.undo.run()
	for _, each := range contenders {
		if err := c.connect(ctx, each); err != nil {
			return nil, err
		}
	}
	idle := replay.Read{Conn: c.conns[contenders[0].database.Name()], Opening: replay.Transaction{{SQL: "begin"}}, Data: replay.Transaction{{SQL: "select 1"}}}
	c.idle.run = func(ctx context.Context, _ int) (time.Duration, error) { return idle.Time(ctx) }
	if err := interleave(ctx, b.budget, []*trial{&c.idle}); err != nil {
		return nil, err
	}

	// A question at a time, so that those which are compared run close together.
	for _, q := range slices.Concat(plainQuestions, searchQuestions) {
		trials, err := c.enter(ctx, q, contenders)
		if err == nil {
			err = interleave(ctx, b.budget, trials)
		}
		if err != nil {
			return nil, err
		}
		if b.print && len(trials) > 0 {
			log.Printf("timed %s", q.name)
		}
	}
	return c, nil
}

func (c *contest) connect(ctx context.Context, each *contender) error {
	if _, ok := c.surveys[each.world.Size()]; !ok {
		c.surveys[each.world.Size()] = each.world.Survey()
	}
	name := each.database.Name()
	if c.conns[name] != nil {
		return nil
	}
	conn, err := pgx.Connect(ctx, c.lab.OwnerURL(name))
	if err != nil {
		return err
	}
	c.conns[name] = conn
	c.undo.add(func() { _ = conn.Close(ctx) })
	if each.database.IsArticle() {
		return nil
	}
	if c.products[name], err = replay.Open(ctx, c.lab.OwnerURL(name)); err == nil {
		c.undo.add(c.products[name].Close)
	}
	return err
}

// enter checks each contender's answers to a question, which also warms them, and returns those to time.
func (c *contest) enter(ctx context.Context, q *question, contenders []*contender) (trials []*trial, err error) {
	for caller := range fixture.CallerCount {
		for _, each := range contenders {
			if !slices.Contains(each.questions, q) {
				continue
			}
			survey := c.surveys[each.world.Size()]
			entry, err := c.check(ctx, each, asking{q, survey, caller, c.products[each.database.Name()]})
			if err != nil {
				return nil, fmt.Errorf("%s in %s, %s for %q: %w", each.name, each.database.Name(), q.name, survey.Sights[caller].Label, err)
			}
			c.cells[cellsKey{each, q}] = append(c.cells[cellsKey{each, q}], entry)
			if entry.run != nil && !entry.wasCutOff {
				trials = append(trials, &entry.trial)
			}
		}
	}
	return trials, nil
}

func (c *contest) check(ctx context.Context, each *contender, a asking) (_ *cell, err error) {
	if each.callers != nil && !slices.Contains(each.callers, a.caller) {
		return &cell{}, nil
	}
	read := replay.Read{Conn: c.conns[each.database.Name()]}
	if read.Opening, read.Data, err = each.word(ctx, a); err != nil {
		return nil, err
	}
	if each.baseline {
		read.Opening = append(read.Opening, replay.Statement{SQL: fmt.Sprintf(`set local statement_timeout = %d`, cutOff.Milliseconds())})
	}
	timedOut := func(err error) bool {
		return sqlstate.Of(err) == pgerrcode.QueryCanceled && each.baseline
	}
	entry := &cell{}
	entry.run = func(ctx context.Context, _ int) (time.Duration, error) {
		took, err := read.Time(ctx)
		if timedOut(err) {
			return cutOff, nil
		}
		return took, err
	}

	answer, err := read.Answer(ctx)
	if timedOut(err) {
		entry.wasCutOff, entry.times = true, samples{milliseconds(cutOff)}
		return entry, nil
	} else if err != nil {
		return nil, err
	}
	return entry, a.pose(a.survey, a.caller).check(answer)
}

// times returns each caller's median, in milliseconds.
func (c *contest) times(each *contender, q *question) []float64 {
	return mapped(c.cells[cellsKey{each, q}], (*cell).ms)
}

func (c *contest) row(label string, each *contender, q *question) []string {
	return append([]string{label}, mapped(c.cells[cellsKey{each, q}], (*cell).String)...)
}

// heading returns a table's first two rows: the callers, and how many items each sees.
func (c *contest) heading(w fixture.World) [][]string {
	sights := c.surveys[w.Size()].Sights
	return [][]string{
		append([]string{"ms, by caller"}, mapped(sights, func(s fixture.Sight) string { return s.Label })...),
		append([]string{"*items seen*"}, mapped(sights, func(s fixture.Sight) string { return "*" + report.Count(len(s.Items)) + "*" })...),
	}
}

// articleOpening is the article's transaction: a role, and the claims.
func articleOpening(role string, caller fixture.Caller) replay.Transaction {
	return replay.Transaction{{SQL: `begin`}, {
		SQL:  `select set_config('role', $1, true), set_config('jwt.claims.roles', $2, true)`,
		Args: []any{role, caller.ArticleClaims()},
	}}
}
