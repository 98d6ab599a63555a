-- Runs last, with every rule in force, and clears away what earlier versions left.

-- The application's own logins meet these in the policies, triggers and defaults of protected tables.
grant execute on function rowgate.caller_subject, rowgate_private.plans_a_request, rowgate_private.has_own_privilege,
  rowgate_private.starts_insert to public;

drop routine if exists rowgate_private.use_strategy, rowgate_private.point_visible_items_at,
  rowgate_private.enter_column_strategy, rowgate_private.leave_column_strategy,
  rowgate_private.enter_table_strategy, rowgate_private.leave_table_strategy,
  rowgate_private.enter_view_strategy, rowgate_private.leave_view_strategy,
  rowgate_private.principals_for_arrays, rowgate_private.next_batch, rowgate_private.paths_by_parent, rowgate_private.unshare_from_group;

do $$
begin
  if to_regproc('rowgate_private.retire_former_rules') is not null then
    call rowgate_private.retire_former_rules();
  end if;
end
$$;

-- The first migration installs pgcrypto out of the application's reach. Where there
-- are users already, somebody may have come to rely on it there.
do $$
begin
  if exists (select from pg_extension where extname = 'pgcrypto' and extnamespace = 'rowgate_private'::regnamespace)
    and not exists (select from rowgate.principals where kind <> 'public')
  then
    drop extension pgcrypto;
  end if;
exception when dependent_objects_still_exist or insufficient_privilege then
  null;
end
$$;

-- What waits for an address that was stored untidied passes to the tidy address.
do $$
declare
  untidy record;
begin
  for untidy in
    select id, rowgate_private.tidy_address(name) as address from rowgate.principals
    where kind = 'invitation' and rowgate_private.tidy_address(name) <> name
      and rowgate_private.is_address(rowgate_private.tidy_address(name))
  loop
    perform rowgate_private.claim_invitation(untidy.id, rowgate_private.ensure_invitation(untidy.address));
  end loop;
end
$$;
