package protect

import (
	"context"
	"encoding/json"
	"fmt"
	"slices"

	"github.com/jackc/pgx/v5"

	"rowgate/internal/protect/tablefile"
	"rowgate/internal/tables/api"
)

// record is a row of rowgate.tables.
type record struct {
	ID  int
	OID uint32
	// Name is the table's today, or its last if it was dropped.
	Name                    string
	Access                  tablefile.Access
	ParentID                int
	Entry                   json.RawMessage
	ProtectedBy, SearchPath string
	// Checksum is that of the rules' SQL. It is empty while the rules are set aside.
	Checksum                         string
	Secured                          []uint32
	FormerGrants, Sequences, Schemas []string
	KeyTypes                         []string
	API                              *api.Table
}

const recordsSQL = `select id, relation::oid, coalesce((select oid::regclass::text from pg_class where oid = relation), name), access, coalesce(parent_id, 0), entry,
		protected_by, search_path, rules_checksum, secured::oid[], former_grants,
		array(select oid::regclass::text from pg_class where oid = any (sequences::oid[])), schemas,
		array(select format_type(atttypid, -1) || coalesce(' collate ' || nullif(attcollation, 0)::regcollation, '') from pg_attribute
			where attrelid = to_regclass(format('rowgate_rows.t%s_keys', id)) and attname ~ '^k\d' order by attnum), api
	from rowgate.tables order by id`

func readRecords(ctx context.Context, tx pgx.Tx) ([]*record, error) {
	rows, _ := tx.Query(ctx, recordsSQL)
	return pgx.CollectRows(rows, pgx.RowToAddrOfStructByPos[record])
}

func (r *record) entry() (entry tablefile.Entry, err error) {
	err = json.Unmarshal(r.Entry, &entry)
	entry.Table.Value = r.Name
	return entry, err
}

func (r *record) isSetAside() bool { return r.Checksum == "" }

// lent is what `protect` has granted rowgate_app beyond the tables themselves, and so may take back.
type lent struct{ sequences, schemas []string }

func lentTo(records []*record) (all lent) {
	for _, r := range records {
		all.sequences, all.schemas = append(all.sequences, r.Sequences...), append(all.schemas, r.Schemas...)
	}
	return all
}

// takeBack revokes what is not in the other.
func (l lent) takeBack(kept lent) (sql string) {
	for _, sequence := range without(l.sequences, kept.sequences) {
		sql += fmt.Sprintf("revoke usage on sequence %s from rowgate_app;\n", sequence)
	}
	for _, schema := range without(l.schemas, kept.schemas) {
		sql += fmt.Sprintf("do %s;\n", literal(fmt.Sprintf(
			"begin if to_regnamespace(%s) is not null then revoke usage on schema %s from rowgate_app; end if; end", literal(schema), schema)))
	}
	return sql
}

// without returns a sorted set.
func without(list, others []string) []string {
	return slices.Compact(slices.Sorted(slices.Values(slices.DeleteFunc(slices.Clone(list), func(one string) bool { return slices.Contains(others, one) }))))
}
