package accesstest_test

import (
	"cmp"
	"flag"
	"fmt"
	"math/rand/v2"
	"slices"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"rowgate/internal/admin/migrate"
	"rowgate/internal/auth"
	"rowgate/internal/common/fault"
	"rowgate/internal/testkit/accesstest"
)

var (
	seeds     = flag.Int("seeds", len(migrate.Strategies), "how many random histories to run")
	firstSeed = flag.Int("first-seed", 0, "the seed of the first random history")
)

// rareCase is something that the histories must come to, or they would prove less than they seem to.
type rareCase string

const (
	movedByWriter     rareCase = "a writer moves an item"
	folderMoved       rareCase = "a folder moves with its contents"
	moverMadeOwner    rareCase = "a mover becomes the owner of an item at the top"
	cycleRefused      rareCase = "a cycle is refused"
	folderDeleted     rareCase = "a folder is deleted with its contents"
	parentHidden      rareCase = "a visible item has a hidden parent"
	fellowShareShown  rareCase = "sharesVisible shows another's share"
	linkOpenedFolder  rareCase = "a link opens an item inside its own"
	deepItemInherited rareCase = "access comes from three levels up"
)

var rareCases = []rareCase{
	movedByWriter, folderMoved, moverMadeOwner, cycleRefused, folderDeleted, parentHidden, fellowShareShown, linkOpenedFolder, deepItemInherited,
}

func (h *history) meet(name rareCase, holds bool) {
	if holds {
		h.met.Store(name, true)
	}
}

const (
	steps          = 480
	stepsPerCheck  = 20
	stepsPerSwitch = steps / 3
)

// history is one random run, applied to the database and to the model alike.
type history struct {
	*model
	*rand.Rand
	t      *testing.T
	world  *accesstest.World
	people []*person
	// Ids stay in these after deletion, and their order does not depend on what the ids are.
	itemIDs, groupIDs, granteeIDs, linkIDs []string
	secrets                                map[string]string
	outcomes                               map[fault.Code]int
	// met is shared by all the runs, and holds the rare cases that any has come to.
	met *sync.Map
}

func TestRandomHistoriesAgreeWithTheModel(t *testing.T) {
	t.Parallel()
	met, finished := &sync.Map{}, atomic.Int64{}
	t.Cleanup(func() {
		for _, name := range rareCases {
			_, found := met.Load(name)
			// One run, picked out to find a fault, need not come to them all.
			assert.True(t, found || finished.Load() < 3, "in no history does it happen that %s", name)
		}
	})
	for seed := *firstSeed; seed < *firstSeed+*seeds; seed++ {
		t.Run(fmt.Sprint("seed ", seed), func(t *testing.T) {
			t.Parallel()
			strategy := func(step int) migrate.Strategy {
				return migrate.Strategies[(seed+step/stepsPerSwitch*(1+seed%2))%len(migrate.Strategies)]
			}
			h := newHistory(t, accesstest.New(t, strategy(0)), uint64(seed), met)
			for step := 1; step <= steps; step++ {
				h.step()
				if step%stepsPerSwitch == 0 {
					require.Empty(t, h.world.StaleCopies())
					h.world.Switch(strategy(step))
				}
				if step%stepsPerCheck == 0 {
					h.checkReads(pick(h, h.people))
				}
			}
			for _, p := range h.people {
				h.checkReads(p)
			}
			require.Empty(t, h.world.StaleCopies())
			for _, code := range []fault.Code{"", fault.Unauthenticated, fault.NotFound, fault.Forbidden, fault.BadUserInput, fault.Conflict} {
				require.Positive(t, h.outcomes[code], "no mutation ended in %q", code)
			}
			finished.Add(1)
		})
	}
}

func newHistory(t *testing.T, w *accesstest.World, seed uint64, met *sync.Map) *history {
	h := &history{
		model: &model{items: map[string]*item{}, principals: map[string]*principal{}},
		Rand:  rand.New(rand.NewPCG(seed, 1)), t: t, world: w, outcomes: map[fault.Code]int{},
		secrets: map[string]string{}, met: met,
	}
	h.enrol(publicID, &principal{kind: "Public", name: "Public", ref: accesstest.Public})
	staff := auth.NewRole("staff").ID.String()
	h.enrol(staff, &principal{kind: "Group", name: "staff", ref: `{role: "staff"}`, byIssuer: true})
	h.groupIDs = append(h.groupIDs, staff)

	for i, name := range []string{"ann", "ben", "cy", "di", "ed"} {
		address, p := name+"@example.com", &person{User: w.User(name)}
		switch i {
		case 1, 2:
			p = &person{User: w.User(name, "staff"), vouched: []string{staff}}
		case 3:
			h.createGroup(h.people[0])
			p = &person{User: w.User(name, h.groupIDs[1]), vouched: h.groupIDs[1:2]}
		}
		p.User, p.invitation = p.WithEmail(address, false), w.Column(`select rowgate.invitation_id($1)::text`, address)[0]
		h.people = append(h.people, p)
		h.enrol(p.ID, &principal{kind: "User", name: name, ref: pick(h, []string{p.Ref(), fmt.Sprintf(`{subject: %q}`, name)})})
		if i >= 2 {
			h.enrol(p.invitation, &principal{kind: "Invitation", name: address, ref: accesstest.EmailRef(address)})
		}
	}
	h.people = append(h.people, &person{User: w.Anonymous()})
	h.create(h.people[0], newItem{item: &item{value: words[0], kind: kinds[0]}})
	return h
}

func (h *history) enrol(id string, p *principal) {
	h.principals[id] = p
	h.granteeIDs = append(h.granteeIDs, id)
}

func pick[T any](h *history, choices []T) T { return choices[h.IntN(len(choices))] }

// favour mostly picks a choice that is likely to succeed, or else nearly every step would be refused.
func (h *history) favour(choices []string, promising func(string) bool) string {
	var better []string
	for _, choice := range choices {
		if promising(choice) {
			better = append(better, choice)
		}
	}
	if h.IntN(5) == 0 || len(better) == 0 {
		return pick(h, choices)
	}
	return pick(h, better)
}

func (h *history) step() {
	actor := pick(h, h.people)
	if actor.Caller == nil && h.IntN(3) > 0 {
		actor = h.people[0]
	}
	h.signIn(actor)
	pick(h, []func(*person){
		h.createItems, h.createItems, h.createItems, h.createItems, h.updateItem, h.updateItem, h.deleteItem,
		h.move, h.move, h.move, h.move, h.moveAsWriter, h.moveAsWriter, h.setSharesVisible,
		h.createLink, h.createLink, h.deleteLink, h.changeLink,
		h.share, h.share, h.share, h.share, h.share, h.share, h.share, h.unshare, h.unshare, h.expire,
		h.createGroup, h.deleteGroup, h.addMember, h.addMember, h.addMember, h.addMember, h.addMember,
		h.removeMember, h.removeMember, h.changeToken,
	})(actor)
}

// mutate sends a mutation, and requires the outcome that the model predicts.
func (h *history) mutate(actor *person, want fault.Code, format string, args ...any) (data accesstest.Value, succeeded bool) {
	h.t.Helper()
	if actor.Caller == nil {
		want = fault.Unauthenticated
	}
	h.outcomes[want]++
	result := actor.Do(`mutation { done: `+format+` }`, args...)
	if want != "" {
		result.Fails(want)
		return data, false
	}
	return result.OK(), true
}

// mutateOrFail is mutate for a request that may break several rules at once. Any of them may be the one reported.
func (h *history) mutateOrFail(actor *person, broken []fault.Code, format string, args ...any) (data accesstest.Value, succeeded bool) {
	h.t.Helper()
	broken = slices.DeleteFunc(broken, func(code fault.Code) bool { return code == "" })
	if len(broken) == 0 || actor.Caller == nil {
		return h.mutate(actor, "", format, args...)
	}
	result := actor.Do(`mutation { done: `+format+` }`, args...)
	require.Contains(h.t, broken, result.Code(), "%s: %v", fmt.Sprintf(format, args...), result.Errors)
	h.outcomes[result.Code()]++
	return data, false
}

// writeInSQL runs a statement on one row through the recipe, and requires it to be written exactly when no rule is broken.
func (h *history) writeInSQL(actor *person, broken []fault.Code, sql string, args ...any) (succeeded bool) {
	h.t.Helper()
	actor.Must(`{ __typename }`)
	if cmp.Or(broken...) == "" {
		actor.Writes(sql, args...)
		return true
	}
	written, err := actor.Exec(sql, args...)
	require.Zero(h.t, written, sql)
	if slices.Contains(broken, fault.Conflict) && accesstest.State(err) == "RG409" {
		return false
	}
	require.Contains(h.t, []string{"", accesstest.Denied}, accesstest.State(err), "%s: %v", sql, err)
	return false
}
