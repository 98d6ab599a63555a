package main

import (
	"context"
	"fmt"
	"strconv"
	"time"

	"rowgate/bench/fixture"
	"rowgate/bench/replay"
	"rowgate/bench/report"
)

const (
	unshareMutation = `mutation($id: ID!, $user: ID!) { unshareItem(itemId: $id, with: { user: $user }) { id } }`
	moveMutation    = `mutation($id: ID!, $to: ID) { moveItems(ids: [$id], to: $to) { id } }`
	deleteMutation  = `mutation($id: ID!) { deleteItem(id: $id, recursive: true) }`
	countWithin     = `query($id: ID!) { itemCount(filter: { within: $id }) }`

	// moveRuns is even, so a cargo ends where it began. It is small, since nothing clears the rows that a move leaves dead.
	moveRuns = 4
)

func (f *folderRun) writes(ctx context.Context, out *report.Section) error {
	large, deep, loose := f.forest.Large, f.forest.Deep, f.forest.Loose
	rows, err := timePairs(ctx, 10*f.budget,
		pair{"share " + large.Label + " ÷ one item", f.sharing(shareMutation, large.Folder, large.Item), f.sharing(shareMutation, loose, loose), report.AtMost(2)},
		pair{"unshare it ÷ one item", f.sharing(unshareMutation, large.Folder, large.Item), f.sharing(unshareMutation, loose, loose), report.AtMost(2)},
		pair{"create inside it ÷ at the top", f.creating(large.Folder), f.creating(nil), report.AtMost(1.5)},
		pair{label: "create at " + deep.Label + " ÷ at the top", this: f.creating(deep.Item.Parent), against: f.creating(nil)})
	if err != nil {
		return err
	}
	heavy, light := report.Count(f.forest.Heavy.Size), report.Count(f.forest.Light.Size)
	// These are few and long, so their limits end them, not the budget.
	moves, err := timePairs(ctx, time.Hour, pair{"move " + heavy + " ÷ " + light, f.moving(f.forest.Heavy), f.moving(f.forest.Light), report.AtMost(12)})
	if err != nil {
		return err
	}
	deletion := f.deleting()
	if err := interleave(ctx, time.Hour, []*trial{deletion}); err != nil {
		return err
	}
	out.Table(append(pairTable("writes", append(rows, moves...)), append(report.Row("delete "+heavy+", recursively", deletion.ms()), "", "", "")))
	return nil
}

// sharing shares an item with a guest and unshares it, and times one of the two. After each, the guest looks for the probe.
func (f *folderRun) sharing(timed string, item, probe *fixture.Node) *trial {
	change := posed{variables: replay.Variables{"id": item.ID.String(), "user": guestID(0)}, answer: []string{item.ID.String()}}
	return &trial{run: func(ctx context.Context, _ int) (measured time.Duration, _ error) {
		for _, step := range []struct {
			mutation string
			sight    posed
		}{{shareMutation, byID(probe.ID, probe.ID.String())}, {unshareMutation, byID(probe.ID)}} {
			took, err := expect(ctx, f.product, fixture.Keeper, step.mutation, change)
			if err != nil {
				return 0, err
			}
			if step.mutation == timed {
				measured = took
			}
			if _, err := expect(ctx, f.product, fixture.Guest(0), askByID.graphQL, step.sight); err != nil {
				return 0, err
			}
		}
		return measured, nil
	}}
}

func newItemIn(folder *fixture.Node, number int) replay.Variables {
	input := newItem(number)
	if folder != nil {
		input["parent"] = folder.ID.String()
	}
	return replay.Variables{"input": input}
}

// creating makes items in a folder, or with none at the top, and then asks each for its parent.
func (f *folderRun) creating(folder *fixture.Node) *trial {
	var parent []string
	if folder != nil {
		parent = []string{folder.ID.String()}
	}
	return &trial{run: func(ctx context.Context, number int) (time.Duration, error) {
		variables, started := newItemIn(folder, number), time.Now()
		data, err := f.product.Execute(ctx, fixture.Keeper.Subject, createMutation, variables)
		took, ids := time.Since(started), partsOf(data)
		if err != nil {
			return 0, err
		} else if len(ids) != 1 {
			return 0, fmt.Errorf("createItem answered %s", data)
		}
		_, err = expect(ctx, f.product, fixture.Keeper, `query($id: ID!) { item(id: $id) { id parent { id } } }`,
			posed{variables: replay.Variables{"id": ids[0]}, answer: append(ids, parent...)})
		return took, err
	}}
}

// move takes a cargo to its second tree if the number is even, and back if it is odd.
func move(ctx context.Context, product *replay.Product, cargo fixture.Cargo, number int) (time.Duration, error) {
	p := byID(cargo.Folder.ID, cargo.Folder.ID.String())
	p.variables["to"] = cargo.Trees[(number+1)%2].ID.String()
	return expect(ctx, product, fixture.Keeper, moveMutation, p)
}

// checkMove counts both trees after the move of this number. Each holds one item of its own.
func (f *folderRun) checkMove(ctx context.Context, cargo fixture.Cargo, number int) error {
	for i, count := range []int{1, 1 + cargo.Size} {
		if _, err := expect(ctx, f.product, fixture.Keeper, countWithin, byID(cargo.Trees[(number+i)%2].ID, strconv.Itoa(count))); err != nil {
			return err
		}
	}
	return nil
}

func (f *folderRun) moving(cargo fixture.Cargo) *trial {
	return &trial{limit: moveRuns, run: func(ctx context.Context, number int) (time.Duration, error) {
		took, err := move(ctx, f.product, cargo, number)
		if err != nil {
			return 0, err
		}
		return took, f.checkMove(ctx, cargo, number)
	}}
}

func (f *folderRun) deleting() *trial {
	return &trial{limit: len(f.forest.Doomed), run: func(ctx context.Context, number int) (time.Duration, error) {
		folder := f.forest.Doomed[number]
		took, err := expect(ctx, f.product, fixture.Keeper, deleteMutation, byID(folder.ID, folder.ID.String()))
		if err == nil {
			// The foreign key lets no child outlast its parent.
			_, err = expect(ctx, f.product, fixture.Keeper, askByID.graphQL, byID(folder.ID))
		}
		return took, err
	}}
}
