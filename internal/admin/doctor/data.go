package doctor

import (
	"context"
	"errors"

	"rowgate/internal/admin/migrate"
)

const staleArraysSQL = `
	with stale as (
		select i.id from rowgate.items i, rowgate_private.item_arrays(i.id) kept
		where (i.readers, i.expiries) is distinct from (kept.readers, kept.expiries))
	select format('the arrays of %s item(s), such as %s, disagree with grants', count(*), min(id::text)),
		'SELECT rowgate_private.refresh_items(array(SELECT id FROM rowgate.items));'
	from stale having count(*) > 0`

const staleTreesSQL = `
	with stale as materialized (select item_id, copy = 'parent_id' as adrift from rowgate_private.stale_copies)
	select format('%s item(s), such as %s, are inside themselves or a missing item', count(*), min(item_id::text)),
		'for each that should be at the top, BEGIN; SET LOCAL rowgate.loading = ''on''; '
		'UPDATE rowgate_private.all_items SET parent_id = NULL WHERE id = <item>; SELECT rowgate_private.mend_trees(); COMMIT;'
	from stale where adrift having count(*) > 0

	union all
	select format('the stored copies for %s item(s), such as %s, disagree with parent_id or updated_at', count(distinct item_id), min(item_id::text)),
		'SELECT rowgate_private.mend_trees();'
	from stale where not exists (select from stale where adrift) having count(*) > 0`

const nobodyInChargeSQL = `
	select format('%s item(s), such as %s, have no owner whose share lasts', count(*), min(i.id::text)),
		'for each, INSERT INTO rowgate.grants (item_id, principal_id, permission) VALUES (<item>, <user>, ''owner'');'
	from rowgate_private.all_items i
	where parent_id is null and not exists (
		select from rowgate.grants g join rowgate.principals p on p.id = g.principal_id
		where g.item_id = i.id and g.permission = 'owner' and g.expires_at is null and p.kind <> 'invitation')
	having count(*) > 0

	union all
	select format('%s group(s), such as %s, have no admin', count(*), min(g.id::text)),
		'for each, INSERT INTO rowgate.memberships (group_id, member_id, admin) VALUES (<group>, <user>, true);'
	from rowgate.principals g
	where g.kind = 'group' and not g.issuer_managed
		and not exists (select from rowgate.memberships where group_id = g.id and admin and member_kind = 'user')
	having count(*) > 0`

// checkData finds what only a write past the triggers can have done.
func (e *examination) checkData(ctx context.Context) error {
	var owner, forced bool
	err := e.tx.QueryRow(ctx, `select pg_has_role(nspowner, 'USAGE'),
		exists (select from pg_class where relnamespace = n.oid and relforcerowsecurity)
		from pg_namespace n where nspname = 'rowgate'`).Scan(&owner, &forced)
	switch {
	case err != nil || !e.current || forced:
		return err
	case !owner:
		return errors.New("only the schema's owner can read every item: connect as the login that migrates")
	}

	e.readsData = true
	if e.Strategy == migrate.Column {
		if err := e.find(ctx, e.fault, staleArraysSQL); err != nil {
			return err
		}
	}
	if err := e.find(ctx, e.fault, staleTreesSQL); err != nil {
		return err
	}
	return e.find(ctx, e.warn, nobodyInChargeSQL)
}
