package transfer

import (
	"context"
	"errors"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgtype"

	"rowgate/internal/admin/itemfile"
)

// maxKnownNames bounds memory for a file that names ever more people.
const maxKnownNames = 20_000

const (
	ensureSQL = `select case when is_group then rowgate_private.ensure_role(name)
			when is_invitation then rowgate_private.ensure_invitation(name) else rowgate_private.ensure_user(name) end
		from unnest($1::text[], $2::boolean[], $3::boolean[]) with ordinality given (name, is_group, is_invitation, position) order by position`

	// As in history, which does not copy users' names.
	describeSQL = `select id, kind::text, case when kind <> 'user' then name end
		from unnest($1::uuid[]) with ordinality given (id, position) left join rowgate.principals using (id) order by position`

	newcomersSQL = `select count(*) over (), coalesce(subject, name) from rowgate.principals
		where created_at = now() and kind::text = $1 order by coalesce(subject, name) collate "C" limit $2`
)

var errTakenID = errors.New("maps to an id that belongs to something else: write a group as group: and its id, and the public in the column public")

// grantee is a principal as history records it.
type grantee struct {
	ID    pgtype.UUID
	Kind  string
	Label *string
}

// directory turns names into principals, making those that are new.
type directory struct {
	tx    pgx.Tx
	known map[itemfile.Name]grantee
}

// learn makes every name in the batch known.
func (d directory) learn(ctx context.Context, batch []itemfile.Item) error {
	if len(d.known) > maxKnownNames {
		clear(d.known)
	}
	var names []itemfile.Name
	var places []itemfile.Error
	for _, row := range batch {
		for _, list := range nameLists(row) {
			for _, name := range list.names {
				if _, known := d.known[name]; !known {
					d.known[name] = grantee{}
					names = append(names, name)
					places = append(places, itemfile.Error{Line: row.Line, Column: list.column, Value: name.String(), Problem: errTakenID})
				}
			}
		}
	}
	if len(names) == 0 {
		return nil
	}

	ids, err := ensurePrincipals(ctx, d.tx, names)
	if err != nil {
		return err
	}
	for i, id := range ids {
		if !id.Valid {
			return &places[i]
		}
	}
	rows, _ := d.tx.Query(ctx, describeSQL, ids)
	grantees, err := pgx.CollectRows(rows, pgx.RowToStructByPos[grantee])
	for i, found := range grantees {
		d.known[names[i]] = found
	}
	return err
}

// ensurePrincipals returns each name's id, or null where that id is something else's.
func ensurePrincipals(ctx context.Context, tx pgx.Tx, names []itemfile.Name) ([]pgtype.UUID, error) {
	texts, groups, invitations := make([]string, len(names)), make([]bool, len(names)), make([]bool, len(names))
	for i, name := range names {
		texts[i], groups[i], invitations[i] = name.Text, name.Group, name.Invitation
	}
	rows, _ := tx.Query(ctx, ensureSQL, texts, groups, invitations)
	return pgx.CollectRows(rows, pgx.RowTo[pgtype.UUID])
}

// maxNewcomersNamed bounds memory, and what a terminal is sent.
const maxNewcomersNamed = 1000

// Newcomers are the principals of one kind that a file was the first to name.
type Newcomers struct {
	Count int64
	// Names are sorted, and may be only the first of them.
	Names []string
}

func findNewcomers(ctx context.Context, tx pgx.Tx, imported *Imported) error {
	for kind, found := range map[string]*Newcomers{"user": &imported.NewUsers, "group": &imported.NewGroups, "invitation": &imported.NewInvitations} {
		var name string
		rows, _ := tx.Query(ctx, newcomersSQL, kind, maxNewcomersNamed)
		if _, err := pgx.ForEachRow(rows, []any{&found.Count, &name}, func() error {
			found.Names = append(found.Names, name)
			return nil
		}); err != nil {
			return err
		}
	}
	return nil
}
