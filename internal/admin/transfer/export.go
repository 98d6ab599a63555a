package transfer

import (
	"bufio"
	"context"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"io"
	"strings"

	"github.com/jackc/pgx/v5"

	"rowgate/internal/admin/operator"
)

// Export writes one snapshot of everything but protected tables. The trailer comes last, so a
// failure leaves a file that no import accepts.
func Export(ctx context.Context, conn *pgx.Conn, out io.Writer) error {
	tx, err := operator.Begin(ctx, conn, pgx.TxOptions{IsoLevel: pgx.RepeatableRead, AccessMode: pgx.ReadOnly})
	if err != nil {
		return err
	}
	defer operator.RollBack(ctx, tx)

	buffered, checksum := bufio.NewWriterSize(out, 64<<10), sha256.New()
	w := &exportWriter{tx: tx, encoder: json.NewEncoder(io.MultiWriter(buffered, checksum))}
	w.encoder.SetEscapeHTML(false)
	if err := w.writeAll(ctx); err != nil {
		return operator.Explain(ctx, err)
	}
	if err := w.encoder.Encode(record{End: &trailer{w.counts, hex.EncodeToString(checksum.Sum(nil))}}); err != nil {
		return err
	}
	return buffered.Flush()
}

// LeftOut names the protected tables, whose rows and shares no export holds.
func LeftOut(ctx context.Context, conn *pgx.Conn) ([]string, error) {
	rows, _ := conn.Query(ctx, `select name from rowgate.tables order by id`)
	return pgx.CollectRows(rows, pgx.RowTo[string])
}

type exportWriter struct {
	tx      pgx.Tx
	encoder *json.Encoder
	counts  Counts
}

// A link or an invitation lasts only as long as its shares, and those of rows stay behind.
const servesOnlyRowsSQL = `kind in ('link', 'invitation')
	and (select bool_and(table_id is not null) from rowgate.grants where principal_id = p.id) is true
	and not exists (select from rowgate.memberships where member_id = p.id)`

const grantsOfItemSQL = `array(
	select row(principal_id, permission::text, expires_at) from rowgate.grants where item_id = i.id order by principal_id)`

func (w *exportWriter) writeAll(ctx context.Context) error {
	if err := w.encoder.Encode(header{formatName, formatVersion}); err != nil {
		return err
	}
	if err := writeRows(ctx, w, principalColumns, ` from rowgate.principals p where not (`+servesOnlyRowsSQL+`) order by id`,
		func(row *principal) record { return record{Principal: row} }); err != nil {
		return err
	}
	if err := writeRows(ctx, w, membershipColumns, ` from rowgate.memberships order by group_id, member_id`,
		func(row *membership) record { return record{Membership: row} }); err != nil {
		return err
	}
	if err := writeRows(ctx, w, itemColumns, `, `+grantsOfItemSQL+` from rowgate_private.all_items i order by id`,
		func(row *item) record { return record{Item: row} }); err != nil {
		return err
	}
	return writeRows(ctx, w, historyColumns, ` from rowgate.history where table_id is null order by item_id, seq`,
		func(row *entry) record { return record{History: row} })
}

func writeRows[T any](ctx context.Context, w *exportWriter, columns []string, rest string, wrap func(*T) record) error {
	rows, err := w.tx.Query(ctx, `select `+strings.Join(columns, ", ")+rest)
	if err != nil {
		return err
	}
	defer rows.Close()
	for rows.Next() {
		row, err := pgx.RowToAddrOfStructByPos[T](rows)
		if err != nil {
			return err
		}
		line := wrap(row)
		if err := w.encoder.Encode(line); err != nil {
			return err
		}
		w.counts.add(line)
	}
	return rows.Err()
}
