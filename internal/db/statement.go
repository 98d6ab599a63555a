package db

import (
	"strconv"

	"github.com/google/uuid"
	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"
	"github.com/jackc/pgx/v5/pgtype"
)

// statement is SQL with its arguments and what to do with its result.
type statement struct {
	sql  string
	args []any
	// eachRow, if set, is called for every row.
	eachRow func(pgx.Rows) error
	// affected, if set, receives the number of rows written.
	affected *int64
	// begins marks a BEGIN.
	begins bool
	// isShapedByClient marks SQL of which there is no end of forms.
	isShapedByClient bool
}

func execute(sql string, args ...any) statement { return statement{sql: sql, args: args} }

func begin(sql string) statement { return statement{sql: sql, begins: true} }

func (s statement) forEach(read func(pgx.Rows) error) statement {
	s.eachRow = read
	return s
}

// into scans a row, if there is one, into the targets.
func (s statement) into(targets ...any) statement {
	return s.forEach(func(row pgx.Rows) error { return row.Scan(targets...) })
}

// intoSet adds each row's id to the set.
func (s statement) intoSet(ids map[uuid.UUID]bool) statement {
	return s.forEach(func(row pgx.Rows) error {
		var id uuid.UUID
		err := row.Scan(idTarget(&id))
		ids[id] = true
		return err
	})
}

func (s statement) counting(affected *int64) statement {
	s.affected = affected
	return s
}

func (s statement) queue(batch *pgx.Batch) {
	queued := batch.Queue(s.sql, s.args...)
	switch {
	case s.eachRow != nil:
		queued.Query(func(rows pgx.Rows) error {
			for rows.Next() {
				if err := s.eachRow(rows); err != nil {
					return err
				}
			}
			return rows.Err()
		})
	case s.affected != nil:
		queued.Exec(func(tag pgconn.CommandTag) error {
			*s.affected = tag.RowsAffected()
			return nil
		})
	}
}

// params collects the arguments of SQL that is put together from fixed parts.
type params []any

// add returns the placeholder of a new argument.
func (p *params) add(value any) string {
	*p = append(*p, value)
	return "$" + strconv.Itoa(len(*p))
}

// key sends an id in binary; uuid.UUID itself would go by way of text.
func key(id uuid.UUID) pgtype.UUID { return pgtype.UUID{Bytes: id, Valid: true} }

func optionalKey(id *uuid.UUID) pgtype.UUID {
	if id == nil {
		return pgtype.UUID{}
	}
	return key(*id)
}

func keys(ids []uuid.UUID) []pgtype.UUID {
	converted := make([]pgtype.UUID, len(ids))
	for i, id := range ids {
		converted[i] = key(id)
	}
	return converted
}

// idTarget scans an id in binary.
func idTarget(id *uuid.UUID) *[16]byte { return (*[16]byte)(id) }

func orNull(text string) pgtype.Text { return pgtype.Text{String: text, Valid: text != ""} }
