package apply

import (
	"context"
	"fmt"
	"slices"

	"github.com/jackc/pgx/v5"

	"rowgate/internal/common/nearest"
	"rowgate/internal/protect/catalog"
	"rowgate/internal/protect/compile"
	"rowgate/internal/protect/tablefile"
)

// Removal counts what goes with one table's protection.
type Removal struct {
	Table         string
	Shares, Links int64
}

// Remove leaves the named tables as they were before they were protected.
// With keepShares their shares stay, and apply again when they are next protected.
func Remove(ctx context.Context, conn *pgx.Conn, names []string, keepShares bool, options Options) (removals []Removal, err error) {
	err = withSession(ctx, conn, options, func(s *session) error {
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

		staying := slices.DeleteFunc(slices.Clone(s.Records), func(r *catalog.Record) bool { return slices.Contains(leaving, r) })
		parents, err := s.rewriteParents(ctx, staying)
		if err != nil {
			return err
		}
		steps := append(s.SetAside(leaving, staying), parents...)
		s.announce(steps)
		if err := s.run(ctx, steps); err != nil || keepShares {
			return err
		}
		s.standing = "the tables are unprotected, and their shares remain"
		return s.run(ctx, compile.Forget(leaving))
	})
	return removals, err
}

// findRecords also takes the name that a dropped table had.
func (s *session) findRecords(names []string) (found []*catalog.Record, err error) {
	var protected []string
	for _, stored := range s.Records {
		protected = append(protected, stored.Name)
	}
	for _, name := range names {
		i := slices.IndexFunc(s.Records, func(r *catalog.Record) bool { return r.Name == name && s.Catalog.ByOID(r.OID) == nil })
		if listed, _ := s.Catalog.Find(tablefile.Text{Value: name}); i < 0 && listed != nil {
			i = slices.Index(protected, listed.SQL)
		}
		if i < 0 {
			return nil, fmt.Errorf("%q is not a protected table: %s", name, nearest.Hint(name, protected))
		}
		if !slices.Contains(found, s.Records[i]) {
			found = append(found, s.Records[i])
		}
	}
	return found, nil
}

// checkDependents refuses to take a parent from a table that stays.
func (s *session) checkDependents(leaving []*catalog.Record) error {
	for _, stored := range s.Records {
		for _, parent := range leaving {
			if stored.ParentID == parent.ID && !slices.Contains(leaving, stored) {
				return fmt.Errorf("nothing changed, as %s is the parent of %s: name both, or give that another parent first", parent.Name, stored.Name)
			}
		}
	}
	return nil
}

func (s *session) countShares(ctx context.Context, leaving []*catalog.Record) (removals []Removal, err error) {
	for _, stored := range leaving {
		removal := Removal{Table: stored.Name}
		err := s.read(ctx, func(tx pgx.Tx) error {
			return tx.QueryRow(ctx, `select count(*) filter (where link_hash is null), count(link_hash)
				from rowgate.grants left join rowgate.principals on id = principal_id where table_id = $1`, stored.ID).Scan(&removal.Shares, &removal.Links)
		})
		if err != nil {
			return nil, err
		}
		removals = append(removals, removal)
	}
	return removals, nil
}

// rewriteParents writes the rules of the tables that stay without their children that go.
func (s *session) rewriteParents(ctx context.Context, staying []*catalog.Record) (compile.Steps, error) {
	if !slices.ContainsFunc(s.Records, func(child *catalog.Record) bool {
		return !slices.Contains(staying, child) && slices.ContainsFunc(staying, func(parent *catalog.Record) bool { return parent.ID == child.ParentID })
	}) {
		return nil, nil
	}
	s.Records = slices.DeleteFunc(slices.Clone(staying), func(r *catalog.Record) bool { return r.Checksum == "" || s.Catalog.ByOID(r.OID) == nil })
	steps, err := s.rewrite(ctx)
	if err != nil {
		return nil, fmt.Errorf("nothing changed, as the tables that stay are not as their file had them; run `gateway protect` first: %w", err)
	}
	return steps, nil
}
