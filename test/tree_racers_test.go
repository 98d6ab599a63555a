package test

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"
	"github.com/stretchr/testify/assert"

	"rowgate/internal/auth"
	"rowgate/internal/testkit/gatewaytest"
)

const (
	notFound  = "NOT_FOUND"
	forbidden = "FORBIDDEN"
	conflict  = "CONFLICT"
)

// treeRace is two owners and a writer who all change one small tree. Their rights never
// end: an item is given shares for all three before it is moved to the top.
type treeRace struct {
	t        *testing.T
	url      string
	gateways []*gateway
	ledger   *treeLedger
	// lockFirst has the SQL clients call the optional lock functions.
	lockFirst atomic.Bool
	stop      func()
}

var racerRights = [][2]string{{"ann", "OWNER"}, {"ben", "OWNER"}, {"cy", "WRITE"}}

type racer struct {
	*treeRace
	*rand.Rand
	user
	isOwner, usesSQL bool
	conn             *pgx.Conn
}

func idOf(subject string) string {
	id, _ := auth.UserID(subject)
	return id.String()
}

func startTreeRace(t *testing.T, url string, gateways ...*gateway) *treeRace {
	ann := newUser(t, "ann")
	root := ann.create(gateways[0], "root")
	for _, right := range append(racerRights[1:], [2]string{"guest0", "READ"}, [2]string{"guest1", "READ"}) {
		gatewaytest.Query[any](t, gateways[0], ann.token,
			fmt.Sprintf(`mutation { shareItem(itemId: %q, with: {subject: %q}, permission: %s) { id } }`, root, right[0], right[1]), nil)
	}
	race := &treeRace{t: t, url: url, gateways: gateways, ledger: newTreeLedger(root)}
	race.lockFirst.Store(true)

	var (
		stopping atomic.Bool
		running  sync.WaitGroup
	)
	race.stop = func() {
		stopping.Store(true)
		running.Wait()
	}
	t.Cleanup(race.stop)
	for i := range 8 {
		right := racerRights[i%len(racerRights)]
		r := &racer{treeRace: race, Rand: rand.New(rand.NewPCG(2, uint64(i))), user: newUser(t, right[0]), isOwner: right[1] == "OWNER", usesSQL: i >= 5}
		running.Go(func() {
			defer r.disconnect()
			for !stopping.Load() && t.Context().Err() == nil {
				r.step()
			}
		})
	}
	return race
}

// await returns once so many more writes have been acknowledged.
func (race *treeRace) await(writes int) {
	race.t.Helper()
	target := race.ledger.acknowledged.Load() + int64(writes)
	waitUntil(race.t, "the writers get on", func() bool { return race.ledger.acknowledged.Load() >= target })
}

func (r *racer) step() {
	one, other, folder := r.ledger.pick(r.Rand), r.ledger.pick(r.Rand), r.ledger.pick(r.Rand)
	switch choice := r.IntN(20); {
	case choice < 5 || one == r.ledger.root || other == r.ledger.root:
		r.createIn(folder)
	case choice < 8:
		r.edit(one)
	case choice < 11:
		r.move(folder, one)
	case choice < 12:
		r.move(folder, one, other)
	case choice < 15 || r.ledger.isCrowded():
		r.remove(one, r.IntN(2) == 0)
	case !r.isOwner:
		r.edit(one)
	case choice < 17:
		r.shareWithGuest(one, other)
	case choice < 19:
		r.unshareFromGuest(one)
	default:
		r.moveToTop(one)
	}
}

func (r *racer) createIn(folder string) {
	value := fmt.Sprint(r.Uint64())
	r.send(&treeWrite{
		kind: "create", names: []string{folder}, value: value,
		mutation: fmt.Sprintf(`createItem(input: {value: %q, parent: %q}) { id }`, value, folder),
		lock:     `select rowgate.lock_move('{}', ` + sqlArray(folder) + `)`,
		sql:      fmt.Sprintf(`insert into rowgate.items (value, parent_id) values ('%s', '%s') returning id`, value, folder),
	})
}

func (r *racer) edit(id string) {
	value := fmt.Sprint(r.Uint64())
	r.send(&treeWrite{
		kind: "edit", names: []string{id}, sets: []fact{{id, "value"}}, value: value,
		mutation: fmt.Sprintf(`updateItem(id: %q, input: {value: %q}) { id }`, id, value),
		lock:     fmt.Sprintf(`select rowgate.lock_edit('%s')`, id),
		sql:      fmt.Sprintf(`update rowgate.items set value = '%s' where id = '%s' returning id`, value, id),
	})
}

// move takes "" for the top.
func (r *racer) move(to string, ids ...string) {
	w := &treeWrite{kind: "move", names: ids, value: to, mayConflict: to != "", mayBeForbidden: !r.isOwner}
	destination, folders := "null", sqlArray()
	if to != "" {
		w.names, destination, folders = append(slices.Clone(ids), to), `"`+to+`"`, sqlArray(to)
	}
	for _, id := range ids {
		w.sets = append(w.sets, fact{id, "parent"})
	}
	w.mutation = fmt.Sprintf(`moveItems(ids: %q, to: %s) { id }`, ids, destination)
	w.sql = fmt.Sprintf(`select '' from rowgate.move_items(%s, (%s)[1])`, sqlArray(ids...), folders)
	if len(ids) == 1 {
		w.lock = fmt.Sprintf(`select rowgate.lock_move(%s, %s)`, sqlArray(ids...), folders)
		w.sql = fmt.Sprintf(`update rowgate.items set parent_id = (%s)[1] where id = '%s' returning id`, folders, ids[0])
	}
	r.send(w)
}

// moveToTop first gives shares that end one day, so a lasting owner must come from the move.
func (r *racer) moveToTop(id string) {
	r.ledger.notePromotion(id)
	for _, right := range racerRights {
		if r.send(&treeWrite{
			kind: "share", names: []string{id}, mayConflict: true,
			mutation: fmt.Sprintf(`shareItem(itemId: %q, with: {subject: %q}, permission: %s, expiresAt: "2999-01-01") { id }`, id, right[0], right[1]),
		}) != acknowledged {
			return
		}
	}
	r.move("", id)
}

func (r *racer) remove(id string, recursive bool) {
	w := &treeWrite{
		kind: "delete", names: []string{id}, recursive: recursive, mayConflict: !recursive, needsParent: !r.isOwner,
		mutation: fmt.Sprintf(`deleteItem(id: %q, recursive: %t)`, id, recursive),
		sql:      `select '' from rowgate.delete_items(` + sqlArray(id) + `, true)`,
	}
	if !recursive {
		w.lock, w.sql = `select rowgate.lock_move(`+sqlArray(id)+`)`, `delete from rowgate.items where id = '`+id+`' returning id`
	}
	r.send(w)
}

func (r *racer) guest() string { return idOf(fmt.Sprint("guest", r.IntN(2))) }

func (r *racer) shareWithGuest(ids ...string) {
	guest, permission := r.guest(), []string{"read", "write"}[r.IntN(2)]
	ids = slices.Compact(ids[:1+r.IntN(len(ids))])
	w := &treeWrite{
		kind: "share", names: ids, value: permission,
		mutation: fmt.Sprintf(`shareItems(itemIds: %q, with: {user: %q}, permission: %s) { id }`, ids, guest, strings.ToUpper(permission)),
		lock:     `select rowgate.lock_shares(` + sqlArray(ids...) + `)`,
		sql: fmt.Sprintf(`insert into rowgate.grants (item_id, principal_id, permission) select unnest(%s), '%s', '%s'
			on conflict (item_id, principal_id) do update set permission = excluded.permission returning item_id`, sqlArray(ids...), guest, permission),
		mayWriteNothing: true,
	}
	for _, id := range ids {
		w.sets = append(w.sets, fact{id, guest})
	}
	r.send(w)
}

func (r *racer) unshareFromGuest(id string) {
	guest := r.guest()
	r.send(&treeWrite{
		kind: "unshare", names: []string{id}, sets: []fact{{id, guest}}, mayWriteNothing: true,
		mutation: fmt.Sprintf(`unshareItem(itemId: %q, with: {user: %q}) { id }`, id, guest),
		lock:     `select rowgate.lock_shares(` + sqlArray(id) + `)`,
		sql:      fmt.Sprintf(`delete from rowgate.grants where item_id = '%s' and principal_id = '%s' returning item_id`, id, guest),
	})
}

func sqlArray(ids ...string) string { return `'{` + strings.Join(ids, ",") + `}'::uuid[]` }

func (r *racer) send(w *treeWrite) outcome {
	w.began, w.inSQL = r.ledger.clock.Add(1), r.usesSQL && w.sql != ""
	if w.inSQL {
		r.runSQL(w)
	} else {
		r.post(w)
	}
	r.ledger.record(w)
	if w.code == unavailable {
		time.Sleep(20 * time.Millisecond)
	}
	return w.outcome
}

func (r *racer) post(w *treeWrite) {
	t := r.treeRace.t
	response, err := r.gateways[r.IntN(len(r.gateways))].Post(t.Context(), r.token, `mutation { done: `+w.mutation+` }`, nil)
	switch {
	case err != nil:
		w.outcome, w.code, w.message = inDoubt, noAnswer, err.Error()
	case len(response.Errors) > 0:
		w.outcome, w.code, w.message = refused, response.Code(), response.Errors[0].Message
		if response.Errors[0].Extensions.Outcome == "UNKNOWN" {
			w.outcome = inDoubt
		}
	case w.kind == "create":
		var data struct{ Done item }
		assert.NoError(t, json.Unmarshal(response.Data, &data))
		w.created = data.Done.ID
	}
}

var codeOfState = map[string]string{"RG404": notFound, "RG403": forbidden, "42501": forbidden, "RG409": conflict, "40P01": unavailable}

func (r *racer) runSQL(w *treeWrite) {
	ctx := r.treeRace.t.Context()
	err := r.writeUncommitted(ctx, w)
	w.outcome = refused
	if err == nil {
		if _, err = r.conn.Exec(ctx, `commit`); err == nil {
			w.outcome = acknowledged
			return
		}
		w.outcome = inDoubt
	}

	w.code, w.message = unavailable, err.Error()
	if pgErr, ok := errors.AsType[*pgconn.PgError](err); ok && pgErr.Severity == "ERROR" {
		w.code = codeOfState[pgErr.Code]
	} else if errors.Is(err, pgx.ErrNoRows) {
		w.code = notFound
	}
	if r.conn != nil {
		if _, err := r.conn.Exec(ctx, `rollback`); err != nil {
			r.disconnect()
		}
	}
}

func (r *racer) writeUncommitted(ctx context.Context, w *treeWrite) (err error) {
	if r.conn == nil {
		if r.conn, err = pgx.Connect(ctx, r.url); err != nil {
			return err
		}
	}
	opening := `begin; set local role rowgate_app; set local jwt.claims.roles = '` + idOf(r.subject) + `';`
	if r.lockFirst.Load() {
		opening += w.lock
	}
	if _, err = r.conn.Exec(ctx, opening); err != nil {
		return err
	}
	err = r.conn.QueryRow(ctx, w.sql, pgx.QueryExecModeSimpleProtocol).Scan(&w.created)
	if w.mayWriteNothing && errors.Is(err, pgx.ErrNoRows) {
		return nil
	}
	return err
}

func (r *racer) disconnect() {
	if r.conn != nil {
		_ = r.conn.Close(context.Background()) // Its server may be gone.
		r.conn = nil
	}
}
