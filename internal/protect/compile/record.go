package compile

import (
	_ "embed"
	"encoding/json"
	"fmt"
	"strings"
)

// FingerprintsSQL hashes each object that was written for a protected table.
//
//go:embed fingerprints.sql
var FingerprintsSQL string

// seal keeps the tables' functions from PUBLIC, and records what was written, for `gateway doctor`.
func (p *Plan) seal(tables []*Table) string {
	var ids terms
	for _, t := range tables {
		ids = append(ids, fmt.Sprint(t.ID))
	}
	return fmt.Sprintf(sealSQL, ids, strings.TrimSpace(FingerprintsSQL), p.Login.SchemaOwner, p.LastID)
}

const sealSQL = `do $seal$
declare
  routine regprocedure;
begin
  for routine in select oid from pg_proc
    where pronamespace in ('rowgate_rows'::regnamespace, 'rowgate_tables'::regnamespace) and substring(proname from '^t(\d+)_')::integer in (%[1]s)
  loop
    execute format('revoke all on routine %%s from public; grant execute on routine %%1$s to %%s', routine, $owner$%[3]s$owner$);
  end loop;
end
$seal$;
delete from rowgate.table_rules where table_id in (%[1]s);
insert into rowgate.table_rules (table_id, kind, name, stored, printed) select * from (
%[2]s
) found where table_id in (%[1]s);
select setval(pg_get_serial_sequence('rowgate.tables', 'id'), %[4]d);
select rowgate_private.note_many(array[rowgate.public_id()]);
`

func (t *Table) entryJSON() string {
	entry := t.Entry
	// It is spent, and may name people.
	entry.Shares.Value = ""
	encoded, _ := json.Marshal(entry) // It holds only text.
	return string(encoded)
}

func (t *Table) recordSQL() string {
	var secured []string
	for _, part := range append([]member{{t.Relation, t.WasOpen()}}, t.OpenPartitions()...) {
		if part.WasOpen {
			secured = append(secured, part.SQL)
		}
	}
	parent := "null"
	if t.Parent != nil {
		parent = fmt.Sprint(t.Parent.Target.ID)
	}
	checksum := ""
	if !t.IsClosed {
		checksum = t.Checksum()
	}
	former := t.Grants
	if t.stored != nil && !t.stored.IsSetAside() {
		former = t.stored.FormerGrants
	}
	return fmt.Sprintf(`insert into rowgate.tables as t (id, relation, name, access, parent_id, entry, search_path, rules_checksum, secured, former_grants,
  is_filling, awaits_shares) overriding system value
values (%d, %s, %[2]s, '%s', %s, %s, %s, '%s', %s, %s, %t, %t)
on conflict (id) do update set name = excluded.name, access = excluded.access, protected_by = excluded.protected_by, search_path = excluded.search_path,
  rules_checksum = excluded.rules_checksum, parent_id = excluded.parent_id, former_grants = excluded.former_grants,
  is_filling = excluded.is_filling, awaits_shares = excluded.awaits_shares,
  secured = array(select oid::regclass from pg_class where oid = any ((t.secured || excluded.secured)::oid[]));
`, t.ID, Literal(t.SQL), t.Access, parent, Literal(t.entryJSON()), Literal(t.SearchPath), checksum, literals(secured, "regclass"), literals(former, "text"),
		t.IsClosed, t.CopiesShares())
}
