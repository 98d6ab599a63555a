package protect

import (
	"context"
	"fmt"
	"slices"
	"strings"
)

// Those of some sequences and schemas that rowgate_app may use already, and the sequences that this login could not grant.
const usableSQL = `select
	array(select name from unnest($1::text[]) name where has_sequence_privilege('rowgate_app', name, 'USAGE')),
	array(select name from unnest($2::text[]) name where has_schema_privilege('rowgate_app', name::regnamespace, 'USAGE')),
	(select min(name) from unnest($1::text[]) name
		where not has_sequence_privilege('rowgate_app', name, 'USAGE') and not has_sequence_privilege(name, 'USAGE WITH GRANT OPTION'))`

// grantSQL leaves rowgate_app with exactly these privileges on a table.
func grantSQL(name string, privileges []string) string {
	sql := fmt.Sprintf("revoke all on %s from rowgate_app;\n", name)
	if len(privileges) > 0 {
		sql += fmt.Sprintf("grant %s on %s to rowgate_app;\n", strings.Join(privileges, ", "), name)
	}
	return sql
}

func (p *plan) writePrivileges(ctx context.Context, s *script) error {
	var needed, usable lent
	for _, t := range p.tables {
		needed.sequences, needed.schemas = append(needed.sequences, t.sequences()...), append(needed.schemas, t.schemas()...)
	}
	var foreign *string
	if err := p.tx.QueryRow(ctx, usableSQL, needed.sequences, needed.schemas).Scan(&usable.sequences, &usable.schemas, &foreign); err != nil {
		return err
	} else if foreign != nil {
		return fmt.Errorf("a default draws from %s, which this login may not grant: have its owner run: GRANT USAGE ON SEQUENCE %[1]s TO rowgate_app;", *foreign)
	}

	before := lentTo(p.records)
	s.add(nil, before.takeBack(needed))
	for _, schema := range without(needed.schemas, usable.schemas) {
		s.add(nil, fmt.Sprintf("grant usage on schema %s to rowgate_app;\n", schema))
	}
	for _, sequence := range without(needed.sequences, usable.sequences) {
		s.add(nil, fmt.Sprintf("grant usage on sequence %s to rowgate_app;\n", sequence))
	}

	// What rowgate_app had anyway is not ours to take back.
	theirs := lent{without(usable.sequences, before.sequences), without(usable.schemas, before.schemas)}
	for _, t := range p.tables {
		if wanted := t.privileges(); !slices.Equal(wanted, without(t.Grants, nil)) {
			s.add(t, grantSQL(t.SQL, wanted))
		}
		ours := lent{without(t.sequences(), theirs.sequences), without(t.schemas(), theirs.schemas)}
		if t.stored == nil || !t.isRecordedAsListed() ||
			!slices.Equal(ours.sequences, without(t.stored.Sequences, nil)) || !slices.Equal(ours.schemas, t.stored.Schemas) {
			s.add(t, fmt.Sprintf("update rowgate.tables set entry = %s, sequences = %s, schemas = %s where id = %d;\n",
				literal(t.entryJSON()), literals(ours.sequences, "regclass"), literals(ours.schemas, "text"), t.ID))
		}
	}
	return nil
}

func (t *table) isRecordedAsListed() bool {
	stored, err := t.stored.entry()
	return err == nil && (&table{Entry: stored}).entryJSON() == t.entryJSON()
}
