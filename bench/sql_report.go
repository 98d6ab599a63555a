package main

import (
	"fmt"
	"slices"

	"rowgate/bench/fixture"
	"rowgate/bench/report"
	"rowgate/internal/admin/migrate"
)

// countSlack is the difference, in milliseconds, within which a count is as good as the article's.
const countSlack = 0.3

func strategyHeader(first ...string) []string {
	return append(first, mapped(migrate.Strategies, func(s migrate.Strategy) string { return string(s) })...)
}

func byStrategy[T any](value func(strategy int) T) (values []T) {
	for strategy := range migrate.Strategies {
		values = append(values, value(strategy))
	}
	return values
}

// targets judges the big lineup, against the small one and against the peers' article schemas.
func (c *contest) targets(out *report.Section, small, big, peers lineup) {
	rows := [][]string{strategyHeader("ratio", "target")}
	add := func(label string, target report.Target, ratio func(strategy int) float64) {
		rows = append(rows, target.Row(label, byStrategy(ratio)...))
	}
	for _, q := range pageQuestions {
		add(q.name+": slowest caller but for 200 groups ÷ last user", report.AtMost(3), func(s int) float64 {
			times := c.times(big.ours[s], q)
			return slices.Max(slices.Concat(times[:fixture.ManyGroups], times[fixture.ManyGroups+1:])) / times[fixture.LastUser]
		})
		add(q.name+": 200 groups ÷ last user", report.AtMost(15), func(s int) float64 {
			times := c.times(big.ours[s], q)
			return times[fixture.ManyGroups] / times[fixture.LastUser]
		})
	}
	for _, q := range append([]*question{askByID}, pageQuestions...) {
		add(fmt.Sprintf("%s ÷ the same at %s items, worst caller", q.name, report.Count(small.world.Size())), report.AtMost(1.5),
			func(s int) float64 { return slices.Max(ratios(c.times(big.ours[s], q), c.times(small.ours[s], q))) })
	}
	slowest := func(label string, peer *contender, q *question) {
		add(q.name+": slowest of "+label+" ÷ our slowest", report.AtLeast(100), func(s int) float64 {
			return slices.Max(c.times(peer, q)) / slices.Max(c.times(big.ours[s], q))
		})
	}
	for _, q := range pageQuestions {
		slowest("article column", peers.article[0], q)
	}
	slowest("article column with claims read once", peers.claimsOnce, askNewest)
	for _, q := range searchQuestions {
		add(q.name+": `ILIKE` ÷ ours, for a tenth", report.AtLeast(10), func(s int) float64 {
			return c.times(big.ilike[s], q)[fixture.WideTenth] / c.times(big.ours[s], q)[fixture.WideTenth]
		})
	}
	for caller, sight := range c.surveys[big.world.Size()].Sights {
		target := report.AtMost(1.2)
		rows = append(rows, append([]string{"count ÷ the article's same schema: " + sight.Label, fmt.Sprintf("%s or +%g ms", target, countSlack)},
			byStrategy(func(s int) string {
				ours, theirs := c.times(big.ours[s], askCount)[caller], c.times(peers.article[s], askCount)[caller]
				if !target.Met(ours/theirs) && ours-theirs <= countSlack {
					return "+" + report.Number(ours-theirs) + " ms met"
				}
				return target.Judge(ours / theirs)
			})...))
	}
	out.Table(rows)
}

func ratios(over, under []float64) []float64 {
	quotients := make([]float64, len(over))
	for i := range over {
		quotients[i] = over[i] / under[i]
	}
	return quotients
}

// tables lists every time of a lineup, folded away beneath the targets.
func (c *contest) tables(out *report.Section, l lineup) {
	for _, group := range []struct {
		title     string
		questions []*question
	}{{"Counts", []*question{askCount}}, {"By id, and pages", plainQuestions[1:]}, {"Search for a rare word", searchQuestions}} {
		rows := c.heading(l.world)
		for _, q := range group.questions {
			for _, each := range l.all() {
				if slices.Contains(each.questions, q) {
					rows = append(rows, c.row(q.name+": "+each.name, each, q))
				}
			}
		}
		out.Say("<details><summary>%s</summary>", group.title)
		out.Table(rows)
		out.Say("</details>")
	}
}

func (c *contest) chart(name, subject string, q *question, l lineup) report.Chart {
	chart := report.Chart{
		Name: name, Logarithmic: true,
		Title: fmt.Sprintf("%s of %s items: milliseconds, on a logarithmic axis", subject, report.Count(l.world.Size())),
		Groups: mapped(c.surveys[l.world.Size()].Sights, func(s fixture.Sight) string {
			return fmt.Sprintf("%s (%s)", s.Label, report.Count(len(s.Items)))
		}),
	}
	colors := slices.Concat(report.Ours, report.Theirs)
	for i, each := range slices.Concat(l.ours, l.article) {
		chart.Series = append(chart.Series, report.Series{
			Name: each.name, Color: colors[i], Values: c.times(each, q), Labels: mapped(c.cells[cellsKey{each, q}], (*cell).String),
		})
	}
	return chart
}
