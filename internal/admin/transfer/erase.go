package transfer

import (
	"context"
	"errors"
	"fmt"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgtype"

	"rowgate/internal/admin/itemfile"
	"rowgate/internal/admin/operator"
	"rowgate/internal/auth"
)

// Holding is an item or a row at the top of which a user is the only lasting owner, or a group of which they are the only admin.
type Holding struct {
	// Kind is "item", "row" or "group".
	Kind string
	ID   pgtype.UUID
	// Label is the start of the item's value, the row's table and key, or the group's name.
	Label string
	// Inside counts what the item holds, at any depth.
	Inside int64
}

// InTheWayError refuses an erasure that would leave something with nobody in charge.
type InTheWayError struct{ Holdings []Holding }

func (e *InTheWayError) Error() string {
	counts := fmt.Sprintf("items: %d, groups: %d", len(idsOf(e.Holdings, "item")), len(idsOf(e.Holdings, "group")))
	if rows := len(idsOf(e.Holdings, "row")); rows > 0 {
		counts += fmt.Sprintf(", rows: %d", rows)
	}
	return "nothing changed, as the user is the only lasting owner or only admin of what is listed (" + counts +
		"): pass --transfer-to with the subject of whoever takes over"
}

func idsOf(holdings []Holding, kind string) (ids []pgtype.UUID) {
	for _, holding := range holdings {
		if holding.Kind == kind {
			ids = append(ids, holding.ID)
		}
	}
	return ids
}

// Erased says what an erasure handed over.
type Erased struct {
	Items, Rows, Groups int
	// Inside counts what those items hold, at any depth.
	Inside int64
	// StillNamed lists the tables with rows whose `owner` gives the user's subject. Rowgate changes no such row.
	StillNamed []string
	// NewHeir is set when whoever took over was unknown until now.
	NewHeir bool
}

// Erase removes the user with this subject, and every mention of their id and
// address. What only they are in charge of goes to the user whose subject is
// heir; if that is "", the error is an *InTheWayError.
func Erase(ctx context.Context, conn *pgx.Conn, subject, heir string) (erased Erased, err error) {
	// It competes with live requests for locks.
	const attempts = 5
	for range attempts {
		if erased, err = eraseOnce(ctx, conn, subject, heir); !operator.Deadlocked(err) {
			break
		}
	}
	return erased, operator.Explain(ctx, err)
}

type erasure struct {
	tx   pgx.Tx
	user pgtype.UUID
	// invitation is the id that the user's address maps to, or null.
	invitation pgtype.UUID
	// traces are the ids of the user and of every address of theirs.
	traces []pgtype.UUID
}

func eraseOnce(ctx context.Context, conn *pgx.Conn, subject, heir string) (Erased, error) {
	tx, err := operator.Begin(ctx, conn, pgx.TxOptions{IsoLevel: pgx.ReadCommitted})
	if err != nil {
		return Erased{}, err
	}
	defer operator.RollBack(ctx, tx)

	id, canonical := auth.UserID(subject)
	if heirID, _ := auth.UserID(heir); heir != "" && heirID == id {
		return Erased{}, errors.New("--transfer-to names the user who is to be erased: name someone else")
	}
	if _, err := tx.Exec(ctx, `select rowgate_private.store_pending($1)`, id); err != nil {
		return Erased{}, err
	}
	e := &erasure{tx: tx}
	err = tx.QueryRow(ctx, lockUserSQL, id, canonical).Scan(&e.user, &e.invitation)
	if errors.Is(err, pgx.ErrNoRows) {
		return Erased{}, fmt.Errorf("no user has the subject or id %s: check --sub, where letter case counts", itemfile.Excerpt(subject))
	} else if err != nil {
		return Erased{}, err
	}

	if err := e.run(ctx, lockingSteps); err != nil {
		return Erased{}, err
	}
	erased, err := e.handOver(ctx, heir)
	if err != nil {
		return Erased{}, err
	}
	if err := tx.QueryRow(ctx, addressesSQL, e.user, e.invitation).Scan(&e.traces); err != nil {
		return Erased{}, err
	}
	e.traces = append(e.traces, e.user)
	if err := tx.QueryRow(ctx, stillNamedSQL, e.user).Scan(&erased.StillNamed); err != nil {
		return Erased{}, err
	}
	if err := e.run(ctx, erasingSteps); err != nil {
		return Erased{}, err
	}
	return erased, operator.Commit(ctx, tx)
}

func (e *erasure) run(ctx context.Context, steps []string) error {
	for _, step := range steps {
		if _, err := e.tx.Exec(ctx, step, pgx.NamedArgs{"user": e.user, "invitation": e.invitation, "traces": e.traces}); err != nil {
			return err
		}
	}
	return nil
}

func (e *erasure) handOver(ctx context.Context, heir string) (Erased, error) {
	rows, _ := e.tx.Query(ctx, holdingsSQL, e.user)
	holdings, err := pgx.CollectRows(rows, pgx.RowToStructByPos[Holding])
	switch {
	case err != nil || len(holdings) == 0:
		return Erased{}, err
	case heir == "":
		return Erased{}, &InTheWayError{holdings}
	}

	items, protectedRows, groups := idsOf(holdings, "item"), idsOf(holdings, "row"), idsOf(holdings, "group")
	erased := Erased{Items: len(items), Rows: len(protectedRows), Groups: len(groups)}
	for _, holding := range holdings {
		if holding.Kind == "item" {
			erased.Inside += holding.Inside
		}
	}
	heirID, _ := auth.UserID(heir)
	var kind *string
	if err := e.tx.QueryRow(ctx, `select (select kind::text from rowgate.principals where id = $1)`, heirID).Scan(&kind); err != nil {
		return Erased{}, err
	}
	if erased.NewHeir = kind == nil; erased.NewHeir {
		_, err = e.tx.Exec(ctx, `select rowgate_private.ensure_user($1)`, heir)
	} else if *kind != "user" {
		err = errors.New("--transfer-to is the id of something other than a user: give a user's subject or id")
	}
	if err == nil {
		_, err = e.tx.Exec(ctx, handOverItemsSQL, heirID, append(items, protectedRows...))
	}
	if err == nil {
		_, err = e.tx.Exec(ctx, handOverGroupsSQL, heirID, groups)
	}
	return erased, err
}
