package main

import (
	"cmp"
	"context"
	"fmt"
	"log"
	"slices"
	"time"

	"rowgate/bench/fixture"
	"rowgate/bench/replay"
	"rowgate/bench/report"
)

const (
	listQuery = `query($filter: ItemFilter, $order: ItemOrder!, $after: String, $createdAfter: DateTime, $createdBefore: DateTime) {
		items(first: 20, filter: $filter, orderBy: $order, after: $after, createdAfter: $createdAfter, createdBefore: $createdBefore) ` + pageFields + ` }`
	childrenQuery = `query($id: ID!, $order: ItemOrder!) { item(id: $id) { children(first: 20, orderBy: $order) ` + pageFields + ` } }`

	// A statement has its lasting plan from its sixth run.
	runsToPlan = 6
	// Every page is timed once. Then the suspects, which seemed the worst, are timed with care.
	suspects, worstShown = 40, 8
)

// sweep is every list of one database, asked over one connection.
type sweep struct {
	*bench
	title   string
	forest  *fixture.Forest
	product *replay.Product
	listers []*lister
	filters []listFilter
}

// lister is a caller, with the plain query's answer and what the yardsticks cost them.
type lister struct {
	fixture.Holder
	plain       plainRows
	count, page *trial
	// middles are the cursors halfway along each order.
	middles map[string]string
}

// sweptPage is one case of a sweep.
type sweptPage struct {
	*trial
	filter listFilter
	lister *lister
	order  listOrder
	deep   bool
}

func (p sweptPage) ratio() float64 { return p.ms() / (p.lister.count.ms() + p.lister.page.ms()) }

func (p sweptPage) label() string {
	return fmt.Sprintf("%s, %s%s: %s", p.filter.label, p.order.name, map[bool]string{true: ", deep"}[p.deep], p.lister.Label)
}

func worstFirst(pages []sweptPage) {
	slices.SortStableFunc(pages, func(a, b sweptPage) int { return cmp.Compare(b.ratio(), a.ratio()) })
}

// lists times every filter in every order, without folders and with them.
func (b *bench) lists(ctx context.Context, out *report.Section) error {
	flat, folders := fixture.NewFlat(b.big), fixture.NewFolders(b.shrink)
	if err := b.lab.Build(ctx, flat.Recipe(), folders.Recipe()); err != nil {
		return err
	}
	out.Say("Whole requests without HTTP, for pages of 20 under the column strategy. A page's ratio is to that caller's count plus their newest 20.")
	unnested := mapped(flat.Callers, func(caller fixture.Caller) fixture.Holder { return fixture.Holder{Caller: caller} })
	if err := b.sweep(ctx, out, &sweep{title: "without folders", forest: flat.Forest, filters: flatFilters(flat)}, unnested, nil); err != nil {
		return err
	}
	nested := []fixture.Holder{folders.Large, folders.Owner, folders.Small, folders.Deep, folders.Many, folders.Most, folders.Grouped}
	return b.sweep(ctx, out, &sweep{title: "with folders", forest: folders.Forest, filters: folderFilters(folders)}, nested, (*sweep).children)
}

func (b *bench) sweep(
	ctx context.Context, out *report.Section, s *sweep, holders []fixture.Holder, more func(*sweep) []pair,
) (err error) {
	url := b.lab.OwnerURL(s.forest.Recipe().Name())
	if s.product, err = replay.Open(ctx, url); err != nil {
		return err
	}
	defer s.product.Close()
	s.bench = b
	for _, holder := range holders {
		if err := s.addLister(ctx, url, holder); err != nil {
			return err
		}
	}
	log.Printf("the plain queries %s are read", s.title)
	pages, err := s.timeAll(ctx)
	if err != nil {
		return err
	}
	bound := report.AtMost(3)
	missed := slices.IndexFunc(pages, func(p sweptPage) bool { return bound.Met(p.ratio()) })
	out.Say("### %s items, %s", report.Count(len(s.forest.Nodes)), s.title)
	out.Say("Of %s pages, %d miss the target, and half have a ratio under %s.", report.Count(len(pages)), missed, report.Number(pages[len(pages)/2].ratio()))
	out.Table(pairTable("the worst pages", mapped(pages[:worstShown], func(p sweptPage) []string {
		return judged(p.label(), p.ms(), p.lister.count.ms()+p.lister.page.ms(), bound)
	})))

	pairs := worstOfRare(pages)
	if more != nil {
		pairs = append(pairs, more(s)...)
	}
	rows, err := timePairs(ctx, b.budget, pairs...)
	out.Table(pairTable("÷ that caller's newest 20", rows))
	return err
}

func (s *sweep) asking(caller fixture.Caller, query string, p posed) *trial {
	return &trial{run: func(ctx context.Context, _ int) (time.Duration, error) {
		return expect(ctx, s.product, caller, query, p)
	}}
}

func (s *sweep) addLister(ctx context.Context, url string, holder fixture.Holder) (err error) {
	l := &lister{Holder: holder, middles: map[string]string{}}
	if l.plain, err = readPlainRows(ctx, url, holder.Caller, s.filters); err != nil {
		return err
	}
	l.count = s.asking(l.Caller, askCount.graphQL, posed{answer: []string{fmt.Sprint(len(l.plain.sorted[0]))}})
	l.page = s.asking(l.Caller, askNewest.graphQL, posed{answer: l.plain.page(listOrders[0], false, func(*plainRow) bool { return true })})
	for _, order := range listOrders {
		if l.middles[order.name], err = s.cursorOf(ctx, l, order); err != nil {
			return err
		}
	}
	s.listers = append(s.listers, l)
	return interleave(ctx, 3*s.budget, []*trial{l.count, l.page})
}

func (s *sweep) cursorOf(ctx context.Context, l *lister, order listOrder) (string, error) {
	rows := l.plain.sorted[order.key]
	return endCursor(ctx, s.product, l.Caller,
		`query($id: ID!, $order: ItemOrder!) { items(filter: { ids: [$id] }, orderBy: $order) { pageInfo { endCursor } } }`,
		replay.Variables{"id": rows[len(rows)/2].ID.String(), "order": order.name})
}

// timeAll returns every page, the worst first. Callers take turns on each statement, so that none has a plan of their own.
func (s *sweep) timeAll(ctx context.Context) (pages []sweptPage, _ error) {
	for _, filter := range s.filters {
		for _, order := range listOrders {
			for _, deep := range []bool{false, true} {
				turn := mapped(s.listers, func(l *lister) sweptPage { return s.page(filter, l, order, deep) })
				if err := s.warm(ctx, turn); err != nil {
					return nil, err
				}
				if err := interleave(ctx, 0, mapped(turn, func(p sweptPage) *trial { return p.trial })); err != nil {
					return nil, err
				}
				pages = append(pages, turn...)
			}
		}
	}
	for again := suspects; again > 0 && s.budget > 0; again-- {
		worstFirst(pages)
		if i := slices.IndexFunc(pages, func(p sweptPage) bool { return len(p.times) == 1 }); i >= 0 {
			if err := s.retime(ctx, pages[i]); err != nil {
				return nil, err
			}
			if i+1 < worstShown || pages[i+1].ratio() > 3 {
				again++
			}
		}
	}
	worstFirst(pages)
	return pages, nil
}

// warm has the caller who sees least settle a statement's plan.
func (s *sweep) warm(ctx context.Context, turn []sweptPage) error {
	least := slices.MinFunc(turn, func(a, b sweptPage) int { return len(a.lister.plain.sorted[0]) - len(b.lister.plain.sorted[0]) })
	for run := 0; run < runsToPlan && s.budget > 0; run++ {
		if _, err := least.run(ctx, run); err != nil {
			return err
		}
	}
	return nil
}

func (s *sweep) retime(ctx context.Context, p sweptPage) error {
	const runs = 5
	*p.trial = trial{run: p.run, limit: runs}
	return interleave(ctx, time.Hour, []*trial{p.trial})
}

func (s *sweep) page(filter listFilter, l *lister, order listOrder, deep bool) sweptPage {
	variables, holds := filter.pose(l)
	if variables["order"] = order.name; deep {
		variables["after"] = l.middles[order.name]
	}
	return sweptPage{s.asking(l.Caller, listQuery, posed{variables: variables, answer: l.plain.page(order, deep, holds)}), filter, l, order, deep}
}

// worstOfRare pairs, for each filter that an index must answer, its worst page with that caller's newest 20.
func worstOfRare(pages []sweptPage) (pairs []pair) {
	for _, name := range []string{"rare `kind`", "rare `createdBy`", "rare `updatedAfter`", "rare `ids`"} {
		theirs := slices.DeleteFunc(slices.Clone(pages), func(p sweptPage) bool { return p.filter.label != name })
		worst := slices.MaxFunc(theirs, func(a, b sweptPage) int { return cmp.Compare(a.ms()/a.lister.page.ms(), b.ms()/b.lister.page.ms()) })
		pairs = append(pairs, pair{worst.label(), &trial{run: worst.run}, &trial{run: worst.lister.page.run}, report.AtMost(5)})
	}
	return pairs
}

// children pairs each order of the first caller's folder with their newest 20.
func (s *sweep) children() []pair {
	l := s.listers[0]
	return mapped(listOrders, func(order listOrder) pair {
		answer := l.plain.page(order, false, func(row *plainRow) bool { return row.Parent == l.Folder.ID })
		asked := s.asking(l.Caller, childrenQuery, posed{variables: replay.Variables{"id": l.Folder.ID.String(), "order": order.name}, answer: answer})
		label := fmt.Sprintf("20 of %s `children`, %s", report.Count(len(l.Folder.Children)), order.name)
		return pair{label, asked, &trial{run: l.page.run}, report.AtMost(3)}
	})
}
