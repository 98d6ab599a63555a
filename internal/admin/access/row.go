package access

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/google/uuid"
	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"

	"rowgate/internal/admin/operator"
	"rowgate/internal/common/nearest"
)

// Each table's name as SQL writes it, and then the other ways in which a person may.
const spellingsSQL = `select array[relation::text, nspname || '.' || relname, relname::text]
	from rowgate.tables join pg_class c on c.oid = relation join pg_namespace n on n.oid = relnamespace
	where access <> 'lookup' and rules_checksum <> '' order by id`

// FindRow returns the id of the shared row with this key, or of the one that governs it.
func FindRow(ctx context.Context, conn *pgx.Conn, table string, key []string) (uuid.UUID, error) {
	tx, err := operator.Begin(ctx, conn, pgx.TxOptions{AccessMode: pgx.ReadOnly})
	if err != nil {
		return uuid.Nil, err
	}
	defer operator.RollBack(ctx, tx)
	if table, err = findTable(ctx, tx, table); err != nil {
		return uuid.Nil, operator.Explain(ctx, err)
	}

	var id uuid.NullUUID
	err = tx.QueryRow(ctx, `select rowgate.sharing_id($1::text::regclass, variadic $2::text[])`, table, key).Scan(&id)
	if refusal, refused := errors.AsType[*pgconn.PgError](err); refused {
		return uuid.Nil, fmt.Errorf("cannot find that row of %s: %s", table, refusal.Message)
	} else if err == nil && !id.Valid {
		err = fmt.Errorf("no shared row is, or holds, the row %q of %s: give a value for each column of its primary key, in order", key, table)
	}
	return id.UUID, operator.Explain(ctx, err)
}

func findTable(ctx context.Context, tx pgx.Tx, typed string) (string, error) {
	rows, _ := tx.Query(ctx, spellingsSQL)
	tables, err := pgx.CollectRows(rows, pgx.RowTo[[]string])
	if err != nil {
		return "", err
	}
	var all, matching []string
	for _, spellings := range tables {
		if all = append(all, spellings[0]); slices.Contains(spellings, typed) {
			matching = append(matching, spellings[0])
		}
	}
	switch {
	case len(matching) == 1:
		return matching[0], nil
	case len(matching) > 1:
		return "", fmt.Errorf("%q is ambiguous: write %s", typed, strings.Join(matching, " or "))
	case len(all) == 0:
		return "", errors.New("no table is protected as shared or follows: give one item's id")
	}
	return "", fmt.Errorf("%q is not protected as shared or follows: %s", typed, nearest.Hint(typed, all))
}
