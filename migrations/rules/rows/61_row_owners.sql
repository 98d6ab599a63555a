-- Whom `owner` names. A principal's id follows from its name, so the application's write never stores
-- one: that would make it wait for another that names the same newcomer, and their sign-in for both.
-- The grant holds the name instead, as pending_name, and is spared its foreign key.

-- The principal that a `sub` or `group:<role>` names, if it is stored.
create or replace function rowgate_private.find_named(given text) returns uuid
language plpgsql stable strict set search_path = pg_catalog, pg_temp set plan_cache_mode = force_generic_plan as $$
declare
  role text := case when starts_with(given, 'group:') then substr(given, 7) end;
begin
  if role is null then
    return (select id from rowgate.principals where subject = coalesce(rowgate_private.as_id(given)::text, given) collate "default");
  end if;
  return coalesce(
    (select id from rowgate.principals where id = rowgate_private.as_id(role) and kind = 'group'),
    (select id from rowgate.principals where issuer_managed and name = coalesce(rowgate_private.as_id(role)::text, role) collate "default" limit 1));
end
$$;

create or replace function rowgate_private.can_be_name(given text) returns boolean
language sql immutable parallel safe
return regexp_replace(given, '^group:', '') ~ '\S' and octet_length(regexp_replace(given, '^group:', '')) <= 1024;

-- The id that a name has or will have. What can be nobody's name names nobody, so that the application's write goes on.
create or replace function rowgate_private.owner_named(given text, out id uuid, out pending_name text)
language plpgsql stable as $$
declare
  is_role boolean := starts_with(given, 'group:');
  bare text := case when is_role then substr(given, 7) else given end;
begin
  id := rowgate_private.find_named(given);
  if id is null and rowgate_private.can_be_name(given) then
    id := case when is_role then rowgate_private.role_id(bare) else rowgate_private.user_id(bare) end;
    pending_name := case when is_role then 'group:' else '' end || coalesce(rowgate_private.as_id(bare)::text, bare);
    if exists (select from rowgate.principals p where p.id = owner_named.id) then
      id := null;
      pending_name := null;
    end if;
  end if;
end
$$;

-- The same, stored if need be.
create or replace function rowgate_private.ensure_named(given text) returns uuid
language plpgsql strict set search_path = pg_catalog, pg_temp as $$
declare
  known uuid := rowgate_private.find_named(given);
begin
  if known is not null or not rowgate_private.can_be_name(given) then
    return known;
  end if;
  return case when starts_with(given, 'group:') then rowgate_private.ensure_role(substr(given, 7)) else rowgate_private.ensure_user(given) end;
end
$$;

-- Stores a principal that so far only owns rows, before anything else refers to it.
create or replace function rowgate_private.store_pending(principal uuid) returns void
language plpgsql set search_path = pg_catalog, pg_temp set plan_cache_mode = force_generic_plan as $$
begin
  perform rowgate_private.ensure_named(pending_name) from rowgate.grants where principal_id = principal and pending_name is not null limit 1;
end
$$;

-- The share that `owner` gives passes to whom it names now, and a share that it covered comes back. A row beneath a
-- parent gets none unless it had one. is_renamed is false where what `owner` reads was not written, and null where that is not known.
create or replace function rowgate_private.pass_ownership(its_table integer, ids uuid[], names text[], at_top boolean[], is_renamed boolean[], quiet boolean)
returns rowgate_private.grant_change[]
language plpgsql set enable_nestloop = off as $$
declare
  changes rowgate_private.grant_change[];
  first_seq bigint := rowgate_private.next_row_seq();
begin
  with named as (
    select place::integer, ids[place] as id, owner.id as principal_id, owner.pending_name
    from (select name, array_agg(place) as places from unnest(names) with ordinality given (name, place) group by name) given,
      rowgate_private.owner_named(name) owner, unnest(places) place
  ), claimed as (
    insert into rowgate.shared_rows as r (id, table_id, has_shares) select unnest(ids), its_table, false
    on conflict (id) do update set has_shares = r.has_shares returning id, named_owner, former_permission, former_expiry
  ), wanted as (
    select place, id as item_id, side.* from named join claimed using (id), lateral (values
      (true, principal_id, pending_name, 'owner'::rowgate.permission, null::timestamptz),
      (false, nullif(named_owner, rowgate.public_id()), null, former_permission, former_expiry)) side (is_gain, principal_id, pending_name, permission, expires_at)
    where named.principal_id is distinct from named_owner
      and case when named_owner is null then at_top[place] else coalesce(is_renamed[place], named_owner <> rowgate.public_id()) end
  ), held as (
    -- Where there is no grant, one that ended at -infinity stands in.
    insert into rowgate.grants (item_id, principal_id, table_id, principal_is_stored, pending_name, expires_at)
      select item_id, principal_id, its_table, null, pending_name, '-infinity' from wanted where principal_id is not null
    on conflict (item_id, principal_id) do update set principal_is_stored = null
    returning item_id, principal_id, pending_name, case when expires_at is distinct from '-infinity' then permission end as permission, expires_at, ctid as location
  )
  select array_agg(row(place, item_id, principal_id, held.pending_name,
    -- An owner whom someone has removed or lowered is left so.
    case when is_gain or held.permission = 'owner' then wanted.permission else held.permission end,
    case when is_gain or held.permission = 'owner' then wanted.expires_at else held.expires_at end,
    held.permission, held.expires_at, is_gain, location)::rowgate_private.grant_change)
  into changes from wanted left join held using (item_id, principal_id) where is_gain or principal_id is not null;
  if changes is null then
    return '{}';
  end if;

  with change as (select * from unnest(changes)),
  effective as (
    select * from change
    where principal_id is not null and coalesce(permission, old_permission) is not null and (permission, expires_at) is distinct from (old_permission, old_expiry)
  ), renamed as (
    insert into rowgate.shared_rows (id, table_id, named_owner, former_permission, former_expiry)
      select item_id, its_table, principal_id, old_permission, nullif(old_expiry, '-infinity') from change where is_gain
    on conflict (id) do update set named_owner = excluded.named_owner, former_permission = excluded.former_permission, former_expiry = excluded.former_expiry
  ), removed as (
    delete from rowgate.grants where ctid = any (array(select location from change where permission is null))
  ), given as (
    insert into rowgate.grants (item_id, principal_id, table_id, permission, expires_at)
      select item_id, principal_id, its_table, permission, expires_at from effective where permission is not null
    on conflict (item_id, principal_id) do update set permission = excluded.permission, expires_at = excluded.expires_at
  ), recorded as (
    insert into rowgate.history (item_id, seq, action, actor_id, grantee_id, grantee_kind, grantee_label, permission, expires_at, table_id)
      select item_id, first_seq + (not is_gain)::integer, case when permission is null then 'unshared' else 'shared' end::rowgate.audit_action,
        (select rowgate_private.actor()), principal_id, coalesce(p.kind, rowgate_private.pending_kind(pending_name)),
        case when p.kind <> 'user' then p.name else rowgate_private.pending_role(pending_name) end,
        coalesce(permission, old_permission), case when permission is null then old_expiry else expires_at end, its_table
      from effective left join lateral (select kind, name from rowgate.principals where id = principal_id offset 0) p on true
  )
  insert into rowgate_private.changes (kind, act, subject, principals, lapses_at, table_id, is_quiet)
    select 'touched', act, item_id, array[principal_id], ends, its_table, quiet
    from effective, lateral (values ('unshared', old_permission, old_expiry), ('shared', permission, expires_at)) side (act, held, ends)
    where held is not null and (ends is null or ends > now()) and (select rowgate_private.has_room_for_changes());
  perform rowgate_private.count_changes(cardinality(changes));

  if rowgate_private.actor() is not null then
    perform rowgate_private.require_owners(array(select item_id from unnest(changes) where not is_gain and old_permission = 'owner' and old_expiry is null));
  end if;
  return array(select change from unnest(changes) change where principal_id is not null);
end
$$;

-- Who is named in the history of what a table's trigger records. The application may use the claims' setting for something else.
create or replace function rowgate_private.actor() returns uuid
language plpgsql stable as $$
begin
  if not rowgate_private.in_request() then
    return null;
  end if;
  return rowgate.caller_id();
end
$$;
