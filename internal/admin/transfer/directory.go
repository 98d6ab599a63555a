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
	ensureSQL = `select case when is_group then rowgate_private.ensure_role(name) else rowgate_private.ensure_user(name) end
		from unnest($1::text[], $2::boolean[]) with ordinality given (name, is_group, position) order by position`

	// As in history, which does not copy users' names.
	describeSQL = `select id, kind::text, case when kind <> 'user' then name end
		from unnest($1::uuid[]) with ordinality given (id, position) left join rowgate.principals using (id) order by position`

	countNewSQL = `select count(*) filter (where kind = 'user'), count(*) filter (where kind = 'group')
		from rowgate.principals where created_at = now()`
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
	texts, groups := make([]string, len(names)), make([]bool, len(names))
	for i, name := range names {
		texts[i], groups[i] = name.Text, name.Group
	}
	rows, _ := tx.Query(ctx, ensureSQL, texts, groups)
	return pgx.CollectRows(rows, pgx.RowTo[pgtype.UUID])
}
