package protect

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/jackc/pgx/v5"

	"rowgate/internal/admin/operator"
	"rowgate/internal/common/nearest"
	"rowgate/internal/protect/tablefile"
)

// Removal counts what goes with one table's protection.
type Removal struct {
	Table         string
	Shares, Links int64
}

// Remove leaves the named tables as they were before they were protected, in one transaction.
// With keepShares their shares stay, and apply again when they are next protected.
func Remove(ctx context.Context, conn *pgx.Conn, names []string, keepShares bool, options Options) (removals []Removal, err error) {
	err = withSession(ctx, conn, func(s *session) error {
		leaving, err := s.findRecords(names)
		if err == nil {
			err = s.checkDependents(leaving)
		}
		if err != nil {
			return err
		}
		if removals, err = s.countShares(ctx, leaving); err != nil || options.DryRun {
			return err
		}

		staying := slices.DeleteFunc(slices.Clone(s.records), func(r *record) bool { return slices.Contains(leaving, r) })
		changes := &script{}
		for _, stored := range leaving {
			changes.add(nil, render("remove", stored.ID))
			s.restore(changes, stored)
		}
		changes.add(nil, lentTo(leaving).takeBack(lentTo(staying)))
		forget(changes, leaving, keepShares)
		if err := s.rewriteParents(ctx, changes, staying); err != nil {
			return err
		}
		if err := s.run(ctx, changes, options, map[*table]int64{}); err != nil {
			return err
		}
		return operator.Commit(ctx, s.tx)
	})
	return removals, err
}

// findRecords also takes the name that a dropped table had.
func (s *session) findRecords(names []string) (found []*record, err error) {
	var protected []string
	for _, stored := range s.records {
		protected = append(protected, stored.Name)
	}
	for _, name := range names {
		i := slices.IndexFunc(s.records, func(r *record) bool { return r.Name == name && s.catalog.byOID(r.OID) == nil })
		if listed, _ := s.catalog.find(tablefile.Text{Value: name}); i < 0 && listed != nil {
			i = slices.Index(protected, listed.SQL)
		}
		if i < 0 {
			return nil, fmt.Errorf("%q is not a protected table: %s", name, nearest.Hint(name, protected))
		}
		if !slices.Contains(found, s.records[i]) {
			found = append(found, s.records[i])
		}
	}
	return found, nil
}

// checkDependents refuses to take a parent from a table that stays.
func (s *session) checkDependents(leaving []*record) error {
	for _, stored := range s.records {
		for _, parent := range leaving {
			if stored.ParentID == parent.ID && !slices.Contains(leaving, stored) {
				return fmt.Errorf("nothing changed, as %s is the parent of %s: name both, or give that another parent first", parent.Name, stored.Name)
			}
		}
	}
	return nil
}

func (s *session) countShares(ctx context.Context, leaving []*record) (removals []Removal, err error) {
	for _, stored := range leaving {
		removal := Removal{Table: stored.Name}
		err := s.tx.QueryRow(ctx, `select count(*) filter (where link_hash is null), count(link_hash)
			from rowgate.grants join rowgate.principals on id = principal_id where table_id = $1`, stored.ID).Scan(&removal.Shares, &removal.Links)
		if err != nil {
			return nil, err
		}
		removals = append(removals, removal)
	}
	return removals, nil
}

func (s *session) restore(changes *script, stored *record) {
	for _, oid := range stored.Secured {
		if secured := s.catalog.byOID(oid); secured != nil {
			changes.add(nil, fmt.Sprintf("alter table %s disable row level security;\n", secured.SQL))
		}
	}
	if listed := s.catalog.byOID(stored.OID); listed != nil && !stored.isSetAside() {
		changes.lock(stored.Name)
		changes.add(nil, grantSQL(stored.Name, slices.DeleteFunc(slices.Clone(stored.FormerGrants), func(privilege string) bool {
			_, name, onColumn := strings.Cut(strings.TrimSuffix(privilege, ")"), " (")
			return onColumn && !slices.Contains(namesOf(listed.Columns), name)
		})))
	}
}

func forget(changes *script, leaving []*record, keepShares bool) {
	var ids terms
	for _, stored := range leaving {
		ids = append(ids, fmt.Sprint(stored.ID))
	}
	if keepShares {
		changes.add(nil, fmt.Sprintf(`delete from rowgate.table_rules where table_id in (%s);
			update rowgate.tables set rules_checksum = '', secured = '{}', sequences = '{}', schemas = '{}' where id in (%[1]s);`, ids))
		return
	}
	changes.add(nil, fmt.Sprintf(`delete from rowgate.ancestry where item_id in (select id from rowgate.shared_rows where table_id in (%s));
		delete from rowgate.shared_rows where table_id in (%[1]s);
		delete from rowgate.history where table_id in (%[1]s);
		delete from rowgate.tables where id in (%[1]s);
		select rowgate_private.note_many(array[rowgate.public_id()]);`, ids))
	for _, id := range ids {
		changes.add(nil, fmt.Sprintf(`drop table if exists rowgate_rows.t%s_keys, rowgate_rows.t%[1]s_grants; drop function if exists rowgate_rows.t%[1]s_copy_grant;`, id))
	}
}

// rewriteParents writes the rules of the tables that stay without their children that go.
func (s *session) rewriteParents(ctx context.Context, changes *script, staying []*record) error {
	if !slices.ContainsFunc(s.records, func(child *record) bool {
		return !slices.Contains(staying, child) && slices.ContainsFunc(staying, func(parent *record) bool { return parent.ID == child.ParentID })
	}) {
		return nil
	}
	s.records = slices.DeleteFunc(staying, func(r *record) bool { return r.isSetAside() || s.catalog.byOID(r.OID) == nil })
	p, err := s.planAsRecorded(ctx)
	if err != nil {
		return fmt.Errorf("nothing changed, as the tables that stay are not as their file had them; run `gateway protect` first: %w", err)
	}
	outdated, err := p.outdated(ctx)
	if err != nil {
		return err
	}
	p.writeRules(changes, outdated)
	return p.writeRows(ctx, changes, outdated)
}
