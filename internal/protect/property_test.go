package protect_test

import (
	"flag"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"rowgate/internal/admin/migrate"
	"rowgate/internal/testkit/accesstest"
)

var seeds = flag.Int("seeds", len(migrate.Strategies), "how many random histories to run")

// application stands in a history for the old login, which may do anything.
const application = "the application"

var people = []string{"ann", "ben", "cat", "dan"}

// history is one random run, applied to the database and to the model alike.
type history struct {
	model
	*rand.Rand
	w          *accesstest.World
	users      map[string]*accesstest.User
	principals map[string]string
	outcomes   map[string]int
}

func pick[T any](h *history, from []T) (chosen T) {
	if len(from) > 0 {
		chosen = from[h.IntN(len(from))]
	}
	return chosen
}

// try runs a write, requires that it takes effect exactly if the model allows it, and reports whether it did.
func (h *history) try(act, user string, allowed bool, sql string) bool {
	t := h.w.T
	var written int64
	var err error
	if user == application {
		tag, failure := h.w.Operator.Exec(t.Context(), sql)
		written, err = tag.RowsAffected(), failure
	} else {
		written, err = h.users[user].Exec(sql)
		h.outcomes[fmt.Sprint(act, " ", allowed)]++
	}
	t.Log(user, sql, written, err)
	require.Equal(t, allowed, written == 1 && err == nil, "%s: %s: %v", user, sql, err)
	require.Contains(t, []string{"", denied, badReference, duplicate, conflict}, accesstest.State(err), err)
	return allowed
}

func (h *history) may(user string, r *row, needs level) bool {
	return user == application || h.holds(user, r) >= needs
}

// target favours the rows that the user holds.
func (h *history) target(user, table string) *row {
	anyRow := h.IntN(5) == 0
	return pick(h, slices.DeleteFunc(slices.Clone(h.rows), func(r *row) bool {
		return table != "" && r.table != table || !anyRow && !h.may(user, r, reads)
	}))
}

// number is drawn from few, so that keys are used again.
func (h *history) number(of *kind) (number int, isFree bool) {
	number = 1 + h.IntN(30)
	return number, !slices.ContainsFunc(h.rows, func(r *row) bool { return r.kind == of && r.number == number })
}

func keyOrNull(r *row) string {
	if r == nil {
		return "null"
	}
	return r.value(r.number)
}

func (h *history) insert(user string) {
	r := &row{kind: pick(h, kinds), shares: map[string]level{}}
	var isFree bool
	r.number, isFree = h.number(r.kind)
	columns, values := r.key+", "+r.filler, r.value(r.number)+", random()"
	if r.parent != "" && h.IntN(6) > 0 {
		r.above = h.target(user, r.parentKind)
		columns, values = columns+", "+r.parent, values+", "+keyOrNull(r.above)
	}
	if r.owner != "" && h.IntN(3) > 0 {
		r.named = pick(h, people)
		columns, values = columns+", "+r.owner, values+", '"+r.named+"'"
	}
	allowed := isFree && (r.above == nil && !r.follows || h.may(user, r.above, writes))
	if h.try("insert", user, allowed, fmt.Sprintf(`insert into %s (%s) values (%s) returning %s`, r.table, columns, values, r.key)) {
		if r.passShare(); r.above == nil && user != application {
			r.shares[user] = owns
		}
		h.rows = append(h.rows, r)
	}
}

func (h *history) rekey(user string, r *row) {
	number, isFree := h.number(r.kind)
	changesPartition := r.table == "ledger.account" && number%2 != r.number%2
	allowed := (isFree || number == r.number) && h.may(user, r, writes) && (!changesPartition || h.may(user, r, owns))
	if h.try("rekey", user, allowed, fmt.Sprintf(`update %s set (%s) = row(%s)%s`, r.table, r.key, r.value(number), r.where())) {
		r.number = number
	}
}

func (h *history) move(user string, r *row) {
	var to *row
	if h.IntN(5) > 0 {
		to = h.target(user, r.parentKind)
	}
	if r.parent == "" || to == r.above {
		return
	}
	allowed := !to.isWithin(r) && (user == application || h.mayMove(user, r, to))
	if allowed && !h.may(user, r, owns) {
		h.outcomes["move by a writer"]++
	}
	if h.try("move", user, allowed, fmt.Sprintf(`update %s set %s = %s%s`, r.table, r.parent, keyOrNull(to), r.where())) {
		if r.above = to; to == nil && user != application && !r.hasOwner() {
			if r.shares[user] = owns; user == r.holder {
				r.covered = nothing
			}
		}
		r.passShare()
	}
}

func (h *history) rename(user string, r *row) {
	name := pick(h, people)
	if r.owner == "" || name == r.named {
		return
	}
	if h.try("rename", user, h.may(user, r, owns), fmt.Sprintf(`update %s set %s = '%s'%s`, r.table, r.owner, name, r.where())) {
		r.named = name
		r.passShare()
	}
}

func (h *history) share(user string, r *row) {
	if r.follows {
		return
	}
	grantee, held := pick(h, append([]string{team, everyone}, people...)), level(h.IntN(int(owns)+1))
	if grantee == everyone {
		held = min(held, reads)
	}
	after := &row{shares: maps.Clone(r.shares)}
	id := h.w.Column(fmt.Sprintf(`select rowgate.sharing_id('%s', %s::text)::text from %[1]s%[3]s`, r.table, strings.ReplaceAll(r.key, ",", "::text,"), r.where()))[0]
	allowed := h.may(user, r, owns)
	sql := fmt.Sprintf(`insert into rowgate.grants (item_id, principal_id, permission) values ('%s', '%s', '%s')
		on conflict (item_id, principal_id) do update set permission = excluded.permission`, id, h.principals[grantee], permissions[held])
	if after.shares[grantee] = held; held == r.shares[grantee] {
		return
	} else if held == nothing {
		delete(after.shares, grantee)
		allowed = allowed || grantee == user
		sql = fmt.Sprintf(`delete from rowgate.grants where item_id = '%s' and principal_id = '%s'`, id, h.principals[grantee])
	}
	leavesNoOwner := user != application && r.above == nil && r.hasOwner() && !after.hasOwner()
	if h.try("share", user, allowed && !leavesNoOwner, sql) {
		if r.shares = after.shares; grantee == r.holder {
			r.covered = nothing
		}
	}
}

func (h *history) step() {
	user := pick(h, append([]string{application}, people...))
	r := h.target(user, "")
	switch act := h.IntN(100); {
	case act < 30 || r == nil:
		h.insert(user)
	case act < 36:
		h.try("edit", user, h.may(user, r, writes), `update `+r.table+` set `+r.edit+r.where())
	case act < 44:
		h.rekey(user, r)
	case act < 68:
		h.move(user, r)
	case act < 74:
		h.rename(user, r)
	case act < 91:
		h.share(user, r)
	case act < 97:
		if h.try("delete", user, user == application || h.mayDelete(user, r), `delete from `+r.table+r.where()) {
			h.remove(r)
		}
	case act < 99:
		member := pick(h, people)
		if h.members[member] = !h.members[member]; h.members[member] {
			h.users[team].AddMember(h.principals[team], h.users[member].Ref(), false)
		} else {
			h.users[team].RemoveMember(h.principals[team], h.users[member].Ref())
		}
	default:
		h.w.Exec(`truncate ledger.account_eu cascade`)
		h.rows = slices.DeleteFunc(h.rows, func(r *row) bool { return r.table == "ledger.account" && r.number%2 == 0 })
	}
}

func TestRandomHistoriesAgreeWithTheModel(t *testing.T) {
	const steps, stepsPerCheck, stepsPerSwitch = 600, 30, 200
	t.Parallel()
	for seed := range *seeds {
		t.Run(fmt.Sprint("seed ", seed), func(t *testing.T) {
			t.Parallel()
			w := accesstest.New(t, migrate.Strategies[seed%len(migrate.Strategies)])
			w.Exec(accesstest.TrackerSchema)
			w.Protect(accesstest.TrackerFile)
			h := &history{
				model: model{members: map[string]bool{}}, Rand: rand.New(rand.NewPCG(uint64(seed), 11)), w: w,
				users: map[string]*accesstest.User{team: w.User("admin"), "": w.Anonymous()}, outcomes: map[string]int{},
			}
			h.principals = map[string]string{team: h.users[team].CreateGroup("Team"), everyone: w.Column(`select rowgate.public_id()::text`)[0]}
			for _, name := range people {
				h.users[name] = w.User(name)
				h.principals[name] = h.users[name].ID
			}

			for step := 1; step <= steps; step++ {
				if h.step(); step%stepsPerSwitch == 0 {
					w.Switch(migrate.Strategies[(seed+step/stepsPerSwitch)%len(migrate.Strategies)])
				}
				if step%stepsPerCheck > 0 {
					continue
				}
				for _, name := range append([]string{""}, people...) {
					for _, of := range kinds {
						require.Empty(t, h.users[name].Column(h.visibleSQL(name, of)), "what %q sees of %s", name, of.table)
					}
				}
			}
			requireHealthy(w)
			require.Empty(t, w.Protect(accesstest.TrackerFile).SQL)
			for _, act := range []string{"insert", "rekey", "move", "rename", "share", "delete"} {
				require.Positive(t, h.outcomes[act+" true"]*h.outcomes[act+" false"], "%s must be both allowed and refused: %v", act, h.outcomes)
			}
		})
	}
}
