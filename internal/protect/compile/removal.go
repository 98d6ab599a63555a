package compile

import (
	"fmt"
	"slices"
	"strings"

	"rowgate/internal/protect/catalog"
)

func idsOf(records []*catalog.Record) (ids terms) {
	for _, stored := range records {
		ids = append(ids, fmt.Sprint(stored.ID))
	}
	return ids
}

// SetAside leaves some tables as they were before they were protected. What is stored of their rows stays.
func (d Database) SetAside(leaving, staying []*catalog.Record) (steps Steps) {
	for _, stored := range leaving {
		if d.Catalog.ByOID(stored.OID) != nil && !stored.IsSetAside() {
			steps.lock(stored.Name)
		}
	}
	for _, stored := range leaving {
		steps.add(nil, render("remove.sql", stored.ID))
		steps.add(nil, d.restore(stored))
		steps.add(nil, fmt.Sprintf("drop table if exists rowgate_rows.t%d_queue;", stored.ID))
	}
	steps.add(nil, lentTo(leaving).takeBack(lentTo(staying)))
	steps.add(nil, fmt.Sprintf(`delete from rowgate.table_rules where table_id in (%s);
			update rowgate.tables set rules_checksum = '', is_filling = false, secured = '{}', sequences = '{}', schemas = '{}' where id in (%[1]s);`, idsOf(leaving)))
	return steps
}

// Forget then ends their shares, links and history. It locks none of the application's tables.
func Forget(leaving []*catalog.Record) (steps Steps) {
	ids := idsOf(leaving)
	steps.add(nil, fmt.Sprintf(`delete from rowgate.ancestry where item_id in (select id from rowgate.shared_rows where table_id in (%s));
		delete from rowgate.shared_rows where table_id in (%[1]s);
		delete from rowgate.grants where table_id in (%[1]s);
		delete from rowgate.history where table_id in (%[1]s);
		delete from rowgate.tables where id in (%[1]s);
		select rowgate_private.note_many(array[rowgate.public_id()]);`, ids))
	for _, id := range ids {
		steps.add(nil, fmt.Sprintf(`drop table if exists rowgate_rows.t%s_keys, rowgate_rows.t%[1]s_grants; drop function if exists rowgate_rows.t%[1]s_copy_grant;`, id))
	}
	return steps
}

func (d Database) restore(stored *catalog.Record) (sql string) {
	for _, oid := range stored.Secured {
		if secured := d.Catalog.ByOID(oid); secured != nil {
			sql += fmt.Sprintf("alter table %s disable row level security;\n", secured.SQL)
		}
	}
	if listed := d.Catalog.ByOID(stored.OID); listed != nil && !stored.IsSetAside() {
		sql += grantSQL(stored.Name, slices.DeleteFunc(slices.Clone(stored.FormerGrants), func(privilege string) bool {
			_, name, onColumn := strings.Cut(strings.TrimSuffix(privilege, ")"), " (")
			return onColumn && !slices.Contains(catalog.NamesOf(listed.Columns), name)
		}))
	}
	return sql
}
