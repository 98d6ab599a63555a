package main

import (
	"context"
	"encoding/json"
	"fmt"
	"slices"
	"strconv"
	"time"

	"rowgate/bench/fixture"
	"rowgate/bench/replay"
)

const (
	pageSize   = 20
	itemFields = `{ id value createdAt }`
	pageFields = `{ nodes ` + itemFields + ` }`
	rowColumns = `select id, value, created_at from %s `
	newestRows = ` order by created_at desc, id desc limit 20`
)

// question is a read, as each side words it.
type question struct {
	name    string
	graphQL string
	// sql is for those without a gateway; %s is the relation.
	sql string
	// pose returns one caller's arguments and right answer.
	pose func(survey fixture.Survey, caller int) posed
}

type posed struct {
	variables replay.Variables
	args      []any
	// answer is the ids in order, or the count.
	answer []string
}

var (
	askCount = &question{"count", `{ itemCount }`, `select count(*) from %s`,
		func(s fixture.Survey, caller int) posed { return posed{answer: countOf(s.Sights[caller].Items)} }}

	askByID = &question{"by id", `query($id: ID!) { item(id: $id) ` + itemFields + ` }`, rowColumns + `where id = $1`,
		func(s fixture.Survey, caller int) posed {
			item, _ := s.Middle(caller)
			return posed{replay.Variables{"id": item.ID.String()}, []any{item.ID},
				newestOf(pageSize, s.Sights[caller].Items, func(r fixture.Ref) bool { return r.ID == item.ID })}
		}}

	askNewest = &question{"newest 20", `{ items(first: 20) ` + pageFields + ` }`, rowColumns + newestRows,
		func(s fixture.Survey, caller int) posed {
			return posed{answer: newestOf(pageSize, s.Sights[caller].Items, nil)}
		}}

	askOldest = &question{"oldest 20", `{ items(first: 20, orderBy: OLDEST) ` + pageFields + ` }`,
		rowColumns + `order by created_at, id limit 20`,
		func(s fixture.Survey, caller int) posed {
			items := s.Sights[caller].Items
			return posed{answer: mapped(items[:min(len(items), pageSize)], func(r fixture.Ref) string { return r.ID.String() })}
		}}

	askCreatedAfter = &question{"createdAfter", `query($at: DateTime) { items(first: 20, createdAfter: $at) ` + pageFields + ` }`,
		rowColumns + `where created_at > $1` + newestRows,
		func(s fixture.Survey, caller int) posed {
			return posed{replay.Variables{"at": s.Halfway.Format(time.RFC3339Nano)}, []any{s.Halfway},
				newestOf(pageSize, s.Sights[caller].Items, func(r fixture.Ref) bool { return r.At.After(s.Halfway) })}
		}}

	// Its cursor is the product's to make: see cursorAt.
	askDeep = &question{"deep cursor", `query($after: String) { items(first: 20, after: $after) ` + pageFields + ` }`,
		rowColumns + `where (created_at, id) < ($1, $2)` + newestRows,
		func(s fixture.Survey, caller int) posed {
			item, _ := s.Middle(caller)
			return posed{replay.Variables{}, []any{item.At, item.ID},
				newestOf(pageSize, s.Sights[caller].Items, func(r fixture.Ref) bool { return r.At.Before(item.At) })}
		}}

	// OFFSET keeps the planner from walking the time index, which for a rare word is slower still.
	askSearch = &question{"search", `query($word: String) { items(first: 20, filter: { search: $word }) ` + pageFields + ` }`,
		`select * from (` + rowColumns + `where value ilike $1 offset 0) matches` + newestRows,
		func(s fixture.Survey, caller int) posed {
			return posed{replay.Variables{"word": s.RareWord}, []any{"%" + s.RareWord + "%"}, newestOf(pageSize, s.Sights[caller].Matches, nil)}
		}}

	askSearchCount = &question{"search, counted", `query($word: String) { itemCount(filter: { search: $word }) }`,
		`select count(*) from %s where value ilike $1`,
		func(s fixture.Survey, caller int) posed {
			search := askSearch.pose(s, caller)
			search.answer = countOf(s.Sights[caller].Matches)
			return search
		}}

	pageQuestions   = []*question{askNewest, askOldest, askCreatedAfter, askDeep}
	searchQuestions = []*question{askSearch, askSearchCount}
	plainQuestions  = append([]*question{askCount, askByID}, pageQuestions...)
)

func countOf(items []fixture.Ref) []string { return []string{strconv.Itoa(len(items))} }

// newestOf returns a page of the items that pass a test; with none, all do.
func newestOf(size int, items []fixture.Ref, passes func(fixture.Ref) bool) (ids []string) {
	for _, item := range slices.Backward(items) {
		if len(ids) == size {
			break
		}
		if passes == nil || passes(item) {
			ids = append(ids, item.ID.String())
		}
	}
	return ids
}

// record returns the product's statements for one caller's question.
func (q *question) record(ctx context.Context, product *replay.Product, survey fixture.Survey, caller int) (_ replay.Transaction, err error) {
	variables := q.pose(survey, caller).variables
	if q == askDeep {
		item, holder := survey.Middle(caller)
		if variables["after"], err = cursorAt(ctx, product, holder, item); err != nil {
			return nil, err
		}
	}
	return product.Record(ctx, survey.Sights[caller].Subject, q.graphQL, variables)
}

func cursorAt(ctx context.Context, product *replay.Product, holder fixture.Caller, item fixture.Ref) (string, error) {
	return endCursor(ctx, product, holder, `query($at: DateTime) { items(first: 1, createdBefore: $at) { pageInfo { endCursor } } }`,
		replay.Variables{"at": item.At.Add(time.Microsecond).Format(time.RFC3339Nano)})
}

func endCursor(ctx context.Context, product *replay.Product, caller fixture.Caller, query string, variables replay.Variables) (string, error) {
	data, err := product.Execute(ctx, caller.Subject, query, variables)
	if err != nil {
		return "", err
	}
	var answer struct {
		Items struct{ PageInfo struct{ EndCursor string } }
	}
	err = json.Unmarshal(data, &answer)
	return answer.Items.PageInfo.EndCursor, err
}

// check compares an answer with the right one. The product reads one row past a page, to learn whether another follows.
func (p posed) check(answer []string) error {
	if len(answer) == pageSize+1 && len(p.answer) == pageSize {
		answer = answer[:pageSize]
	}
	if !slices.Equal(answer, p.answer) {
		return fmt.Errorf("the answer is %v and should be %v", answer, p.answer)
	}
	return nil
}
