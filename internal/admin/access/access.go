// Package access tells an operator who can reach an item or a protected row, and by which path. It
// reports what the shares give; it decides nothing.
package access

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/google/uuid"
	"github.com/jackc/pgx/v5"

	"rowgate/internal/admin/operator"
)

// Report is a graph, with each principal once: listing the paths through it could take for ever.
type Report struct {
	// Path is the item, then its ancestors up to the top.
	Path []*Item `json:"path"`
	// Principals are everyone whom the shares reach.
	Principals []*Principal `json:"principals"`
	// User is set when the report is narrowed to one.
	User *User `json:"user,omitempty"`
	// Policies are the operator's restrictive ones, which may take away from all this.
	Policies []string `json:"policies"`
}

// Item is an item with its own shares in force.
type Item struct {
	ID uuid.UUID `json:"id"`
	// Value is only the start of the item's text. For a protected row it is the table and the key.
	Value  string   `json:"value"`
	IsRow  bool     `json:"is_row,omitempty"`
	Shares []*Share `json:"shares"`
}

// Share is a grant in force.
type Share struct {
	ItemID      uuid.UUID  `json:"item_id"`
	PrincipalID uuid.UUID  `json:"principal_id"`
	Permission  string     `json:"permission"`
	ExpiresAt   *time.Time `json:"expires_at"`

	grantee *Principal
}

// Principal is someone who reaches the item.
type Principal struct {
	ID uuid.UUID `json:"id"`
	// Kind is user, group, role, invitation, link or public.
	Kind    string  `json:"kind"`
	Name    *string `json:"name"`
	Subject *string `json:"subject"`
	// Best is the share that gives them most, and of those the one that lasts longest.
	Best *Share `json:"best_share"`
	// Through is the next group on a shortest path to Best, or nil if that is their own.
	Through *uuid.UUID `json:"through"`
	// MemberOf lists those of their groups that reach the item.
	MemberOf []uuid.UUID `json:"member_of"`

	members []*Principal
}

const (
	pathSQL = `select step.id, coalesce((select left(value, 61) from rowgate_private.all_items where id = step.id), rowgate_private.describe_row(step.id)),
			i.table_id is not null
		from rowgate_private.shareables i, unnest(i.ancestors || i.id) with ordinality step (id, depth)
		where i.id = $1 and exists (select from rowgate_private.shareables above where above.id = step.id) order by depth desc`

	// The best come first.
	sharesSQL = `select coalesce(from_id, item_id), principal_id, upper(permission::text), expires_at
		from rowgate_private.all_reaching_grants where item_id = $1
		order by permission desc, expires_at desc nulls first, principal_id, from_id nulls first`

	// UNION visits each group once, however many paths lead to it.
	principalsSQL = `with recursive reached (id) as (
			select principal_id from rowgate_private.all_reaching_grants where item_id = $1
			union
			select member_id from reached join rowgate.memberships on group_id = reached.id)
		select id, case when issuer_managed then 'role' else kind::text end, name, subject
		from reached, lateral (
			select kind, name, subject, issuer_managed from rowgate.principals where id = reached.id
			union all
			select kind, name, subject, issuer_managed from rowgate_private.pending_principals where id = reached.id limit 1) known
		order by 2 desc, coalesce(subject, name) collate "C", id`

	membershipsSQL = `select group_id, member_id from rowgate.memberships
		join unnest($1::uuid[]) with ordinality listed (member_id, place) using (member_id)
		where group_id in (select unnest($1::uuid[])) order by place, group_id`

	policiesSQL = `select format('%I on %s', polname, polrelid::regclass) from pg_policy
		where not polpermissive and (polrelid = 'rowgate.grants'::regclass or coalesce(
			(select polrelid = relation and not starts_with(polname, 'rowgate_') from rowgate.tables t join rowgate.shared_rows r on r.table_id = t.id where r.id = $1),
			polrelid in (to_regclass('rowgate.items'), to_regclass('rowgate.item_rows'))))
		order by 1`
)

// Find reads one snapshot. With a subject, or a user's id, it keeps only the paths to that user.
func Find(ctx context.Context, conn *pgx.Conn, item uuid.UUID, subject string) (*Report, error) {
	tx, err := operator.Begin(ctx, conn, pgx.TxOptions{IsoLevel: pgx.RepeatableRead, AccessMode: pgx.ReadOnly})
	if err != nil {
		return nil, err
	}
	defer operator.RollBack(ctx, tx)

	report := &Report{}
	if err = report.read(ctx, tx, item); err == nil && subject != "" {
		var user *User
		if user, err = findUser(ctx, tx, subject); err == nil {
			report.narrowTo(user)
		}
	}
	if err != nil {
		return nil, operator.Explain(ctx, err)
	}
	return report, nil
}

func (r *Report) read(ctx context.Context, tx pgx.Tx, id uuid.UUID) (err error) {
	items := map[uuid.UUID]*Item{}
	rows, _ := tx.Query(ctx, pathSQL, id)
	if r.Path, err = pgx.CollectRows(rows, func(row pgx.CollectableRow) (*Item, error) {
		item := &Item{Shares: []*Share{}}
		err := row.Scan(&item.ID, &item.Value, &item.IsRow)
		items[item.ID] = item
		return item, err
	}); err != nil {
		return err
	}
	if len(r.Path) == 0 {
		return fmt.Errorf("no item or protected row has the id %s: check it, and that this is the right database", id)
	}

	principals, err := r.readPrincipals(ctx, tx, id)
	if err != nil {
		return err
	}
	rows, _ = tx.Query(ctx, sharesSQL, id)
	shares, err := pgx.CollectRows(rows, pgx.RowToAddrOfStructByPos[Share])
	if err != nil {
		return err
	}
	for _, share := range shares {
		on := items[share.ItemID]
		if on == nil {
			return errors.New("the item's stored ancestors disagree with each other: run `gateway doctor`")
		}
		if share.ExpiresAt != nil {
			*share.ExpiresAt = share.ExpiresAt.UTC()
		}
		share.grantee, on.Shares = principals[share.PrincipalID], append(on.Shares, share)
		share.spread()
	}

	rows, _ = tx.Query(ctx, policiesSQL, id)
	r.Policies, err = pgx.CollectRows(rows, pgx.RowTo[string])
	return err
}

func (r *Report) readPrincipals(ctx context.Context, tx pgx.Tx, item uuid.UUID) (byID map[uuid.UUID]*Principal, err error) {
	rows, _ := tx.Query(ctx, principalsSQL, item)
	if r.Principals, err = pgx.CollectRows(rows, func(row pgx.CollectableRow) (*Principal, error) {
		found := &Principal{MemberOf: []uuid.UUID{}}
		return found, row.Scan(&found.ID, &found.Kind, &found.Name, &found.Subject)
	}); err != nil {
		return nil, err
	}
	byID = map[uuid.UUID]*Principal{}
	var ids [][16]byte
	for _, found := range r.Principals {
		byID[found.ID], ids = found, append(ids, found.ID)
	}

	var groupID, memberID [16]byte
	rows, _ = tx.Query(ctx, membershipsSQL, ids)
	_, err = pgx.ForEachRow(rows, []any{&groupID, &memberID}, func() error {
		group, member := byID[groupID], byID[memberID]
		group.members, member.MemberOf = append(group.members, member), append(member.MemberOf, group.ID)
		return nil
	})
	return byID, err
}

// spread makes a share the best of all whom it reaches, and no better one has.
func (s *Share) spread() {
	if s.grantee.Best != nil {
		return
	}
	s.grantee.Best = s
	for queue := []*Principal{s.grantee}; len(queue) > 0; queue = queue[1:] {
		for _, member := range queue[0].members {
			if member.Best == nil {
				member.Best, member.Through = s, &queue[0].ID
				queue = append(queue, member)
			}
		}
	}
}
