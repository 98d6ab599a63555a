package main

import (
	"context"
	"fmt"
	"slices"
	"time"

	"rowgate/bench/fixture"
	"rowgate/bench/replay"
	"rowgate/bench/report"
)

// folderQuestion is a read by someone who holds a folder.
type folderQuestion struct {
	name, query string
	pose        func(holder fixture.Holder, seen []fixture.Ref) posed
}

func byID(id fmt.Stringer, answer ...string) posed {
	return posed{variables: replay.Variables{"id": id.String()}, answer: answer}
}

func newestIn(folder *fixture.Node, items []*fixture.Node) posed {
	return byID(folder.ID, newestOf(pageSize, fixture.OldestFirst(items), nil)...)
}

var (
	folderLookUp = folderQuestion{askByID.name, askByID.graphQL,
		func(h fixture.Holder, _ []fixture.Ref) posed { return byID(h.Item.ID, h.Item.ID.String()) }}
	folderNewest = folderQuestion{askNewest.name, askNewest.graphQL,
		func(_ fixture.Holder, seen []fixture.Ref) posed { return posed{answer: newestOf(pageSize, seen, nil)} }}
	folderCount = folderQuestion{askCount.name, askCount.graphQL,
		func(_ fixture.Holder, seen []fixture.Ref) posed { return posed{answer: countOf(seen)} }}
	folderChildren = folderQuestion{"20 `children`", `query($id: ID!) { item(id: $id) { children(first: 20) ` + pageFields + ` } }`,
		func(h fixture.Holder, _ []fixture.Ref) posed { return newestIn(h.Folder, h.Folder.Children) }}
	folderWithin = folderQuestion{"20 `within`", `query($id: ID!) { items(first: 20, filter: { within: $id }) ` + pageFields + ` }`,
		func(h fixture.Holder, _ []fixture.Ref) posed { return newestIn(h.Folder, h.Folder.Inside()) }}
)

// withPermission also selects each item's permission, which for a holder is READ.
func (q folderQuestion) withPermission(query string) folderQuestion {
	return folderQuestion{q.name, fmt.Sprintf(query, `{ id value createdAt permission }`), func(h fixture.Holder, seen []fixture.Ref) posed {
		p := q.pose(h, seen)
		p.answer = slices.Concat(mapped(p.answer, func(id string) []string { return []string{id, "READ"} })...)
		return p
	}}
}

func (f *folderRun) reads(ctx context.Context, out *report.Section) error {
	forest, sights := f.forest, map[string][]fixture.Ref{}
	ask := func(q folderQuestion, h fixture.Holder) *trial {
		if sights[h.Subject] == nil {
			sights[h.Subject] = forest.Sees(h.Caller)
		}
		p := q.pose(h, sights[h.Subject])
		return &trial{run: func(ctx context.Context, _ int) (time.Duration, error) {
			return expect(ctx, f.product, h.Caller, q.query, p)
		}}
	}
	between := func(this, against fixture.Holder, bound float64, questions ...folderQuestion) []pair {
		return mapped(questions, func(q folderQuestion) pair {
			return pair{fmt.Sprintf("%s: %s ÷ %s", q.name, this.Label, against.Label), ask(q, this), ask(q, against), report.AtMost(bound)}
		})
	}

	pages := slices.Concat(
		between(forest.Large, forest.Small, 1.5, folderLookUp, folderNewest, folderChildren, folderWithin),
		between(forest.Deep, forest.Shallow, 2, folderLookUp, folderNewest, folderWithin),
		[]pair{{"newest 20 ÷ count: " + forest.Many.Label, ask(folderNewest, forest.Many), ask(folderCount, forest.Many), report.AtMost(1)}})
	counts := mapped(forest.Spreads, func(s fixture.Spread) pair {
		return pair{s.Label, ask(folderCount, s.Holder), ask(folderCount, fixture.Holder{Caller: s.Direct}), report.AtMost(3)}
	})
	var permissions []pair
	for _, q := range [][2]folderQuestion{
		{folderLookUp.withPermission(`query($id: ID!) { item(id: $id) %s }`), folderLookUp},
		{folderNewest.withPermission(`{ items(first: 20) { nodes %s } }`), folderNewest},
	} {
		for _, h := range []fixture.Holder{forest.Large, forest.Deep, forest.Many, forest.Most} {
			permissions = append(permissions, pair{label: q[0].name + ": " + h.Label, this: ask(q[0], h), against: ask(q[1], h)})
		}
	}

	for _, table := range []struct {
		title string
		pairs []pair
	}{{"look-ups and pages", pages}, {"count ÷ as many direct shares", counts}, {"with `permission` ÷ without", permissions}} {
		rows, err := timePairs(ctx, 5*f.budget, table.pairs...)
		if err != nil {
			return err
		}
		out.Table(pairTable(table.title, rows))
	}
	return nil
}
