-- What happens in the access model when rows of a shared table come or go. Each table's own functions
-- find the ids, and call these with the search path pinned and the triggers on grants sitting out.
--
-- They run inside the application's transactions, which must not fail for it. Under SERIALIZABLE, reading
-- an index page that another transaction writes can fail both. So they find a row of ours by claiming
-- it with an upsert, which is no read, and delete it by its ctid. They read only what requests write.

-- A version 7 UUID, as an item has.
create or replace function rowgate_private.new_row_id() returns uuid
language sql
return (overlay(lpad(to_hex((date_part('epoch', clock_timestamp()) * 4096000)::bigint), 15, '0') placing '7' from 13 for 0)
  || right(gen_random_uuid()::text, 17))::uuid;

-- A seq for history that is past a row's last, without reading that.
create or replace function rowgate_private.next_row_seq() returns bigint
language sql
return (date_part('epoch', clock_timestamp()) * 1000000)::bigint * 1000;

-- A trigger's rows are as its statement wrote them. They may be out of date if that statement has already set
-- off another write to the table, as a trigger of the application's can. Only then are they read again.
-- This notes an act, if there is one, and says whether one of some others came before it in this statement.
create or replace function rowgate_private.note_write(its_table integer, act text, others text[]) returns boolean
language plpgsql as $$
declare
  setting text := 'rowgate.written_' || its_table;
  stamp text := date_part('epoch', statement_timestamp())::numeric(20, 6);
  earlier text[] := string_to_array(current_setting(setting, true), ' ');
begin
  if earlier[1] is distinct from stamp then
    earlier := array[stamp];
  end if;
  if act <> all (earlier) then
    setting := set_config(setting, array_to_string(earlier || act, ' '), true);
  end if;
  return earlier && others;
end
$$;

-- True for the first row that a command inserts. Its trigger then sees to them all, before any of the application's runs.
create or replace function rowgate_private.starts_insert(setting text, command cid) returns boolean
language plpgsql as $$
begin
  if pg_catalog.texteq(pg_catalog.current_setting(setting, true), command::pg_catalog.text) then
    return false;
  end if;
  return pg_catalog.set_config(setting, command::pg_catalog.text, true) is not null;
end
$$;

create or replace function rowgate_private.record_edits(its_table integer, ids uuid[]) returns void
language plpgsql as $$
declare
  seq bigint := rowgate_private.next_row_seq();
  actor uuid := rowgate_private.actor();
  has_room boolean := rowgate_private.has_room_for_changes();
begin
  with recorded as (
    insert into rowgate.history (item_id, seq, action, actor_id, table_id) select id, seq, 'updated', actor, its_table from unnest(ids) id where id is not null)
  insert into rowgate_private.changes (kind, subject, principals, table_id) select 'touched', id, '{}', its_table from unnest(ids) id where id is not null and has_room;
  perform rowgate_private.count_changes(cardinality(ids));
end
$$;

create or replace function rowgate_private.record_moves(its_table integer, ids uuid[]) returns void
language plpgsql as $$
declare
  moved_at bigint := rowgate_private.next_row_seq();
  actor uuid := rowgate_private.actor();
begin
  if actor is not null then
    -- A caller who moves a row to the top is given it beforehand, for the sake of the statement's other rows. That follows from the move.
    update rowgate.history set seq = moved_at + 1 where ctid = any (array(
      select last.ctid from unnest(ids) id, lateral (select ctid, xmin, * from rowgate.history where item_id = id order by seq desc limit 1) last
      where action = 'shared' and grantee_id = actor and permission = 'owner' and rowgate_private.is_own_write(last.xmin)));
  end if;
  insert into rowgate.history (item_id, seq, action, actor_id, table_id) select unnest(ids), moved_at, 'moved', actor, its_table;
end
$$;

-- The rows' grants, by the place of each row among the ids. It fails a transaction whose snapshot misses a share of one.
create or replace function rowgate_private.claim_rows(its_table integer, ids uuid[], out locations tid[], out grants rowgate_private.grant_change[])
language plpgsql as $$
declare
  owners uuid[];
  are_shared boolean[];
begin
  with claimed as (
    insert into rowgate.shared_rows as r (id, table_id, has_shares) select unnest(ids), its_table, false
    on conflict (id) do update set has_shares = r.has_shares returning ctid as location, named_owner, has_shares)
  select array_agg(location), array_agg(named_owner), array_agg(has_shares) into locations, owners, are_shared from claimed;

  grants := array(
    select row(place, id, held.principal_id, null, held.permission, held.expires_at, null, null, null, null)::rowgate_private.grant_change
    from unnest(ids, owners, are_shared) with ordinality claimed (id, owner, is_shared, place), lateral (
      select owner, 'owner'::rowgate.permission, null::timestamptz where not is_shared and owner <> rowgate.public_id()
      union all
      select principal_id, permission, expires_at from rowgate.grants where is_shared and item_id = id offset 0) held (principal_id, permission, expires_at));
end
$$;

-- Their shares and links end, and are returned. Each origin tells gateways where its row was.
create or replace function rowgate_private.forget_rows(its_table integer, ids uuid[], origins jsonb[], quiet boolean)
returns rowgate_private.grant_change[]
language plpgsql as $$
declare
  claimed record := rowgate_private.claim_rows(its_table, ids);
  locations tid[];
  last_seq bigint := rowgate_private.next_row_seq();
begin
  with held as (
    insert into rowgate.grants (item_id, principal_id, table_id, principal_is_stored) select item_id, principal_id, its_table, null from unnest(claimed.grants)
    on conflict (item_id, principal_id) do update set principal_is_stored = null returning ctid as location)
  select array_agg(location) into locations from held;

  with unshared as (delete from rowgate.grants where ctid = any (locations)),
  forgotten as (delete from rowgate.shared_rows where ctid = any (claimed.locations)),
  recorded as (
    insert into rowgate.history (item_id, seq, action, actor_id, table_id) select unnest(ids), last_seq, 'deleted', (select rowgate_private.actor()), its_table)
  insert into rowgate_private.changes (kind, act, subject, principals, lapses_at, origin, table_id, is_quiet)
    select 'touched', 'deleted', ids[place], array_remove(array_agg(principal_id), null), min(expires_at), origins[place], its_table, quiet
    from (
      select place, principal_id, expires_at from unnest(claimed.grants) where expires_at is null or expires_at > now()
      union all
      select generate_subscripts(ids, 1), null, null) lost
    where (select rowgate_private.has_room_for_changes()) group by place;
  perform rowgate_private.count_changes(cardinality(ids));
  perform rowgate_private.forget_unused_invitations(array(select distinct principal_id from unnest(claimed.grants)));
  return claimed.grants;
end
$$;

