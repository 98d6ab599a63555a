package seed

import (
	"context"
	"iter"

	"github.com/google/uuid"
	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgtype"
)

// Copy streams rows into a table. The sequence may reuse its slice.
func Copy(ctx context.Context, conn *pgx.Conn, table pgx.Identifier, columns []string, rows iter.Seq[[]any]) (int64, error) {
	next, stop := iter.Pull(rows)
	defer stop()
	return conn.CopyFrom(ctx, table, columns, pgx.CopyFromFunc(func() ([]any, error) {
		row, _ := next()
		return row, nil
	}))
}

// Key sends an id in binary; uuid.UUID itself would go by way of text.
func Key(id uuid.UUID) pgtype.UUID { return pgtype.UUID{Bytes: id, Valid: true} }

// keys is nil, which is null, for no ids.
func keys(ids []uuid.UUID) (all []pgtype.UUID) {
	for _, id := range ids {
		all = append(all, Key(id))
	}
	return all
}

var (
	itemColumns  = []string{"id", "created_at", "created_by", "value", "kind", "ancestors", "is_folder"}
	grantColumns = []string{"item_id", "item_created_at", "principal_id", "permission", "expires_at", "on_folder"}
)

func itemRows(items iter.Seq2[int, Item]) iter.Seq[[]any] {
	return func(yield func([]any) bool) {
		for _, item := range items {
			if !yield([]any{Key(item.ID), item.CreatedAt, Key(item.Owner), item.Value, item.Kind, keys(item.Ancestors), item.IsFolder}) {
				return
			}
		}
	}
}

func grantRows(items iter.Seq2[int, Item]) iter.Seq[[]any] {
	return func(yield func([]any) bool) {
		for _, item := range items {
			row := []any{Key(item.ID), item.CreatedAt, Key(item.Owner), "owner", nil, item.IsFolder}
			if len(item.Ancestors) == 0 && !yield(row) {
				return
			}
			for _, reader := range item.Readers {
				row[2], row[3], row[4] = Key(reader.Principal), "read", nil
				if !reader.ExpiresAt.IsZero() {
					row[4] = reader.ExpiresAt
				}
				if !yield(row) {
					return
				}
			}
		}
	}
}
