-- Locks are taken as requests take them: principals, which a signed-in request reads
-- first, and then from the outside in. Giving a view to its own owner changes nothing;
-- LOCK on a view would also lock every table that it reads.
do $$
declare
  statement text;
  -- lock_timeout is for all of them together.
  deadline timestamptz := clock_timestamp() + current_setting('lock_timeout')::interval;
begin
  for statement in
    select case relkind
      when 'v' then format('alter view %s owner to %s', oid::regclass, relowner::regrole)
      else format('lock table %s', oid::regclass) end
    from pg_class, array_position(array[
      'rowgate.principals', 'rowgate.groups', 'rowgate.members', 'rowgate.shares', 'rowgate_private.visible_items',
      'rowgate.items', 'rowgate.item_rows', 'rowgate.held_shares', 'rowgate_private.all_caller_grants',
      'rowgate_private.all_reaching_grants', 'rowgate_private.caller_grants',
      'rowgate_private.reaching_grants', 'rowgate_private.items_showing_shares', 'rowgate_private.item_ancestors',
      'rowgate_private.shareable_ancestors', 'rowgate_private.stale_row_paths', 'rowgate_private.ownerless_rows',
      'rowgate_private.shareables',
      'rowgate_private.lasting_owners', 'rowgate_private.stale_copies', 'rowgate_private.true_paths',
      'rowgate_private.administered_groups', 'rowgate_private.stored_principals', 'rowgate_private.pending_users',
      'rowgate_private.pending_principals',
      'rowgate_private.all_items', 'rowgate.shared_rows', 'rowgate.answers', 'rowgate.recency',
      'rowgate.ancestry', 'rowgate.grants', 'rowgate.memberships', 'rowgate.history', 'rowgate.settings',
      'rowgate.table_restrictions', 'rowgate_private.change_horizon', 'rowgate_private.changes',
      'rowgate.migrations', 'rowgate.rule_sets', 'rowgate.installed_rules', 'rowgate.tables', 'rowgate.table_rules'
    ], oid::regclass::text) turn
    where relnamespace in ('rowgate'::regnamespace, 'rowgate_private'::regnamespace) and turn is not null
    order by turn
  loop
    perform set_config('lock_timeout', greatest(ceil(1000 * date_part('epoch', deadline - clock_timestamp())), 5)::text, true);
    execute statement;
  end loop;
end
$$;
