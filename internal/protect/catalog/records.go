package catalog

import (
	"context"
	"encoding/json"

	"github.com/jackc/pgx/v5"

	"rowgate/internal/protect/tablefile"
	"rowgate/internal/tables/api"
)

// Record is a row of rowgate.tables.
type Record struct {
	ID  int
	OID uint32
	// Name is the table's today, or its last if it was dropped.
	Name                    string
	Access                  tablefile.Access
	ParentID                int
	Entry                   json.RawMessage
	ProtectedBy, SearchPath string
	// Checksum is that of the rules' SQL. It is empty while the rules are set aside, or the table is filling.
	Checksum string
	// IsFilling is set while the table has its rules, and is closed to requests. AwaitsShares is set until its `shares` are copied.
	IsFilling, AwaitsShares          bool
	Secured                          []uint32
	FormerGrants, Sequences, Schemas []string
	KeyTypes                         []string
	API                              *api.Table
}

const recordsSQL = `select id, relation::oid, coalesce((select oid::regclass::text from pg_class where oid = relation), name), access, coalesce(parent_id, 0), entry,
		protected_by, search_path, rules_checksum, is_filling, awaits_shares, secured::oid[], former_grants,
		array(select oid::regclass::text from pg_class where oid = any (sequences::oid[])), schemas,
		array(select format_type(atttypid, -1) || coalesce(' collate ' || nullif(attcollation, 0)::regcollation, '') from pg_attribute
			where attrelid = to_regclass(format('rowgate_rows.t%s_keys', id)) and attname ~ '^k\d' order by attnum), api
	from rowgate.tables order by id`

func ReadRecords(ctx context.Context, tx pgx.Tx) ([]*Record, error) {
	rows, _ := tx.Query(ctx, recordsSQL)
	return pgx.CollectRows(rows, pgx.RowToAddrOfStructByPos[Record])
}

// Listed is what the last file said of the table.
func (r *Record) Listed() (entry tablefile.Entry, err error) {
	err = json.Unmarshal(r.Entry, &entry)
	entry.Table.Value = r.Name
	return entry, err
}

func (r *Record) IsSetAside() bool { return r.Checksum == "" && !r.IsFilling }
