-- What has changed, kept for a minute or two so that gateways can tell their
-- subscribers. A row only says whom to wake: what a subscriber is shown is read
-- through their own policies.
--
-- rowgate_private.changes (xid, kind, subject, principals, others, lapses_at, folders, table_id)
--   subject is the item or the group, and null for 'many'. principals are those whom
--   it concerns. For 'shared', others names the holder of each grant that then reached the item.
--   lapses_at is the first expiry among the shares involved. folders are the item's ancestors
--   at the time. A 'moved' row is only for those who follow one folder: its folders are the
--   ones that the item left or entered, and a null subject stands for many items.
--   'touched' is about a protected row, and has more columns: see the rules of rows.
-- rowgate_private.change_horizon (epoch, pruned, marked, marked_at)
--   Whatever the snapshot pruned sees may have been deleted. marked is what pruned
--   becomes, a minute after marked_at.
--
-- Both are unlogged. A crash or a failover empties them, and readers see that by the epoch.

alter table rowgate_private.changes enable row level security;
alter table rowgate_private.change_horizon enable row level security;

-- Writers call this now and then. It skips its turn rather than wait or fail, so it does nothing under
-- SERIALIZABLE, where its reads could fail the transaction later.
create or replace function rowgate_private.prune_changes() returns void
language plpgsql set search_path = pg_catalog, pg_temp set enable_seqscan = off set jit = off as $$
declare
  horizon rowgate_private.change_horizon;
begin
  if current_setting('transaction_isolation') = 'serializable' or not pg_try_advisory_xact_lock(rowgate.changes_lock() + 1) then
    return;
  end if;
  insert into rowgate_private.change_horizon (only_row)
    select true where not exists (select from rowgate_private.change_horizon) on conflict do nothing;
  select * into horizon from rowgate_private.change_horizon for update skip locked;
  if not found then
    return;
  end if;

  if pg_snapshot_xmax(horizon.marked) > pg_snapshot_xmax(pg_current_snapshot()) then
    -- Restored from a cluster that had counted further.
    delete from rowgate_private.changes where xid >= pg_snapshot_xmax(pg_current_snapshot()) and xid <> pg_current_xact_id();
    update rowgate_private.change_horizon set pruned = default, marked = default, marked_at = default;
    return;
  elsif horizon.marked_at < clock_timestamp() - interval '1 minute' then
    update rowgate_private.change_horizon set pruned = marked, marked = default, marked_at = default returning * into horizon;
  end if;

  delete from rowgate_private.changes where ctid = any (array(
    select ctid from rowgate_private.changes
    where xid < pg_snapshot_xmax(horizon.pruned) and pg_visible_in_snapshot(xid, horizon.pruned)
    order by xid limit 4096));
  perform rowgate_private.forget_answers(256);
exception when serialization_failure then
  null; -- Another has pruned since this transaction's snapshot.
end
$$;

-- So the application's serializable transactions count their changes, and note no more than this many until a gateway has been by.
create or replace function rowgate_private.changes_overflow() returns boolean
language sql
return coalesce(pg_sequence_last_value('rowgate_private.untended_changes'), 0) > 250000;

-- A gateway calls this as it starts to read, and every few seconds. Definer: a serving login may not write the tables.
create or replace function rowgate.open_changes() returns void
language plpgsql security definer set search_path = pg_catalog, pg_temp as $$
declare
  untended bigint := coalesce(pg_sequence_last_value('rowgate_private.untended_changes'), 0);
  overflowed boolean := rowgate_private.changes_overflow();
begin
  insert into rowgate_private.change_horizon (only_row)
    select true where not exists (select from rowgate_private.change_horizon) on conflict do nothing;
  if untended > 0 then
    perform setval('rowgate_private.untended_changes', 0);
  end if;
  -- This waits for the transactions that have noted nothing.
  perform pg_advisory_xact_lock(rowgate.changes_lock() + 2);
  if overflowed then
    update rowgate_private.change_horizon set epoch = default;
  end if;
  perform rowgate_private.prune_changes() from generate_series(0, untended, 2048) where untended > 0;
end
$$;

-- The advisory lock that a gateway shares while it waits to be notified: "rowlive" in ASCII.
create or replace function rowgate.changes_lock() returns bigint
language sql immutable parallel safe
return 32210706055657061;

-- NOTIFY makes commits take turns, so it is sent only while a gateway is waiting
-- for it. A busy gateway polls, and one without subscribers does neither.
create or replace function rowgate_private.announce_changes(written bigint) returns void
language plpgsql as $$
begin
  if (case when pg_try_advisory_lock(rowgate.changes_lock()) then not pg_advisory_unlock(rowgate.changes_lock()) else true end) then
    -- A transaction that has notified cannot be prepared, and the application may commit in two phases.
    perform pg_notify('rowgate_changes', '') where rowgate_private.in_request() or current_setting('max_prepared_transactions') = '0';
  end if;
  if random() * 256 < written then
    perform rowgate_private.prune_changes();
  end if;
end
$$;

-- Notes that some grants began or ceased to reach some items: 'shared' or 'unshared'.
-- A principal is named once for each grant, so that a transaction's rows add up to its net effect.
create or replace function rowgate_private.note_reach(kind rowgate_private.change_kind, items uuid[], principals uuid[], expiries timestamptz[])
returns void
language plpgsql as $$
declare
  written bigint;
begin
  insert into rowgate_private.changes (kind, subject, principals, others, lapses_at, folders)
    select note_reach.kind, c.item_id, c.principals, held.principals, least(c.lapses_at, held.lapses_at), placed.ancestors
    from (
      select item_id, array_agg(principal_id) as principals, min(expires_at) as lapses_at
      from unnest(items, note_reach.principals, expiries) reach (item_id, principal_id, expires_at) group by item_id
    ) c left join lateral (select ancestors from rowgate_private.all_items where id = c.item_id limit 1) placed on true, lateral (
      select array_agg(principal_id) as principals, min(expires_at) as lapses_at from rowgate_private.reaching_grants g
      where note_reach.kind = 'shared' and g.item_id = c.item_id
    ) held;
  get diagnostics written = row_count;
  if written > 0 then
    perform rowgate_private.announce_changes(written);
  end if;
end
$$;

-- One row in place of too many. Those concerned are told to query again.
create or replace function rowgate_private.note_many(principals uuid[]) returns void
language plpgsql set search_path = pg_catalog, pg_temp as $$
begin
  if cardinality(principals) > 0 then
    insert into rowgate_private.changes (kind, principals) values ('many', principals);
    perform rowgate_private.announce_changes(256);
  end if;
end
$$;

-- The same for grants of which some are on folders. Those are noted for each item inside too, if those are few.
create or replace function rowgate_private.note_grants(
  kind rowgate_private.change_kind, items uuid[], principals uuid[], expiries timestamptz[], folders uuid[]
) returns void
language plpgsql set search_path = pg_catalog, pg_temp set plan_cache_mode = force_generic_plan as $$
declare
  too_many boolean := cardinality(items) > 1000;
begin
  if too_many then
    too_many := (select count(distinct item) > 1000 from unnest(items) item);
  end if;
  if folders is not null and not too_many then
    -- An older snapshot may not show all that is inside.
    too_many := current_setting('transaction_isolation') <> 'read committed' or (
      select count(*) from (select from unnest(folders) folder, lateral (
        select from rowgate.ancestry where ancestor_id = folder limit 101) inside limit 101) found) > 100;
    if not too_many then
      select items || array_agg(a.item_id), principals || array_agg(c.principal_id), expiries || array_agg(c.expires_at)
      into items, principals, expiries
      from unnest(items, principals, expiries) c (item_id, principal_id, expires_at),
        lateral (select item_id from rowgate.ancestry where ancestor_id = c.item_id offset 0) a
      where c.item_id = any (folders);
    end if;
  end if;

  if too_many then
    perform rowgate_private.note_many(array(select distinct unnest(principals)));
  elsif items is not null then
    perform rowgate_private.note_reach(kind, items, principals, expiries);
  end if;
end
$$;

-- An update counts as an unshare and a share. Lapsed grants gave nothing, so they are left out.
-- Definer, like the triggers below: nobody else may write changes.
create or replace function rowgate_private.track_grants() returns trigger
language plpgsql security definer
set search_path = pg_catalog, pg_temp set plan_cache_mode = force_generic_plan as $$
begin
  -- An upsert fires the triggers of the arm that it did not take, too.
  if exists (select from changed where table_id is null) then
    -- A deleted folder's contents have been noted, each as it was deleted.
    perform rowgate_private.note_grants(tg_argv[0]::rowgate_private.change_kind, array_agg(item_id), array_agg(principal_id), array_agg(expires_at),
      array_agg(item_id) filter (where (select is_folder from rowgate_private.all_items where id = item_id)))
    from changed where (expires_at is null or expires_at > now()) and table_id is null;
  end if;
  if exists (select from changed where table_id is not null) then
    insert into rowgate_private.changes (kind, act, subject, principals, lapses_at, table_id)
      select 'touched', tg_argv[0], item_id, array_agg(principal_id), min(expires_at), table_id from changed
      where (expires_at is null or expires_at > now()) and (select true from rowgate.shared_rows where id = item_id) group by item_id, table_id;
    perform rowgate_private.announce_changes(1);
  end if;
  return null;
end
$$;

create or replace function rowgate_private.track_edit() returns trigger
language plpgsql security definer
set search_path = pg_catalog, pg_temp set plan_cache_mode = force_generic_plan as $$
begin
  if new.parent_id is not null then
    perform rowgate_private.share_tree_above(new.ancestors);
  end if;
  insert into rowgate_private.changes (kind, subject, principals, lapses_at, folders)
    select 'edited', new.id, coalesce(array_agg(principal_id), '{}'), min(expires_at), new.ancestors
    from rowgate_private.reaching_grants where item_id = new.id;
  perform rowgate_private.announce_changes(1);
  return null;
end
$$;

-- New items are shared with their creators, or with all who hold their folders.
create or replace function rowgate_private.track_arrivals(items uuid[]) returns void
language plpgsql strict as $$
begin
  if cardinality(items) > 1000 then
    perform rowgate_private.note_many(array(
      select distinct principal_id from rowgate.grants
      where item_id = any (items || array(select distinct ancestor_id from rowgate.ancestry where item_id = any (items)))
        and (expires_at is null or expires_at > now())));
    return;
  end if;
  insert into rowgate_private.changes (kind, subject, principals, lapses_at, folders)
    select 'shared', item, held.*, (select array_agg(ancestor_id) from rowgate.ancestry where item_id = item) from unnest(items) item, lateral (
      select array_agg(principal_id), min(expires_at) from rowgate_private.reaching_grants where item_id = item having count(*) > 0) held;
  perform rowgate_private.announce_changes(cardinality(items));
end
$$;

-- An item that goes is lost to those who hold its folders. This runs before it goes, because a folder's grants may go in the same statement.
create or replace function rowgate_private.track_departure() returns trigger
language plpgsql security definer
set search_path = pg_catalog, pg_temp set plan_cache_mode = force_generic_plan as $$
begin
  perform pg_advisory_xact_lock_shared(rowgate_private.tree_lock(old.ancestors[1]));
  insert into rowgate_private.changes (kind, subject, principals, lapses_at, folders)
    select 'unshared', old.id, array_agg(principal_id), min(expires_at), old.ancestors from rowgate.grants
    where item_id = any (old.ancestors) and (expires_at is null or expires_at > now()) having count(*) > 0;
  perform rowgate_private.announce_changes(1);
  return old;
end
$$;

-- The first of the subtree has moved. Only those who hold one of its parents, old
-- or new, can tell that it has: to anyone else they are hidden.
create or replace function rowgate_private.track_move(subtree uuid[], left_behind uuid[], entered uuid[], both_paths uuid[]) returns void
language plpgsql set search_path = pg_catalog, pg_temp set plan_cache_mode = force_generic_plan as $$
begin
  if cardinality(subtree) > 101 then
    perform rowgate_private.note_many(array(
      select distinct principal_id from rowgate.grants
      where item_id = any (left_behind || entered) and (expires_at is null or expires_at > now())));
  else
    perform rowgate_private.note_reach(kind, array_agg(item), array_agg(principal_id), array_agg(expires_at))
    from (values ('unshared'::rowgate_private.change_kind, left_behind), ('shared', entered)) side (kind, folders),
      lateral (select principal_id, expires_at from rowgate.grants where item_id = any (folders) offset 0) g, unnest(subtree) item
    where expires_at is null or expires_at > now()
    group by kind;
  end if;

  insert into rowgate_private.changes (kind, subject, principals, lapses_at, folders)
    select noted.kind, noted.subject, held.*, noted.folders
    from (
      select array_agg(principal_id), min(expires_at) from rowgate.grants
      where item_id = any (both_paths) and (expires_at is null or expires_at > now()) having count(*) > 0
    ) held, (
      select 'edited'::rowgate_private.change_kind, subtree[1], both_paths
      union all
      select 'moved', unnest(case when cardinality(subtree) > 101 then '{null}' else subtree end), left_behind || entered
    ) noted (kind, subject, folders);
  perform rowgate_private.announce_changes(1);
end
$$;

-- A share that a new member can see for a moment may lapse before a gateway
-- looks, so the row carries the first expiry of the group and those around it.
create or replace function rowgate_private.track_memberships() returns trigger
language plpgsql security definer
set search_path = pg_catalog, pg_temp set plan_cache_mode = force_generic_plan set jit = off as $$
declare
  written bigint;
begin
  insert into rowgate_private.changes (kind, subject, principals, lapses_at)
    select tg_argv[0]::rowgate_private.change_kind, c.group_id, array_agg(c.member_id), case when tg_op = 'INSERT' then (
      with recursive reached (id) as (
        select c.group_id
        union
        select link.group_id from reached, lateral (
          select group_id from rowgate.memberships where member_kind = 'group' and member_id = reached.id offset 0
        ) link
      )
      select min((select min(expires_at) from rowgate.grants where principal_id = reached.id and expires_at > now())) from reached
    ) end
    from changed c group by c.group_id;
  get diagnostics written = row_count;
  if written > 0 then
    perform rowgate_private.announce_changes(written);
  end if;
  return null;
end
$$;

-- One row a transaction, addressed to the public and so to every subscriber.
create or replace function rowgate_private.track_everything() returns trigger
language plpgsql security definer set search_path = pg_catalog, pg_temp as $$
begin
  insert into rowgate_private.changes (kind, principals)
    select 'many', array[rowgate.public_id()] where not exists (
      select from rowgate_private.changes
      where xid = pg_current_xact_id() and kind = 'many' and principals = array[rowgate.public_id()]);
  perform rowgate_private.announce_changes(1);
  return null;
end
$$;

-- By name, these fire after the settle triggers, which take the items' locks.
create trigger track_inserts after insert on rowgate.grants referencing new table as changed for each statement
  when (not rowgate_private.is_copying() and not rowgate_private.is_loading())
  execute function rowgate_private.track_grants('shared');

create trigger track_load after insert on rowgate.grants for each statement
  when (rowgate_private.is_loading())
  execute function rowgate_private.track_everything();

create trigger track_updates_from after update on rowgate.grants referencing old table as changed for each statement
  when (not rowgate_private.is_copying())
  execute function rowgate_private.track_grants('unshared');

create trigger track_updates_to after update on rowgate.grants referencing new table as changed for each statement
  when (not rowgate_private.is_copying())
  execute function rowgate_private.track_grants('shared');

create trigger track_deletes after delete on rowgate.grants referencing old table as changed for each statement
  when (not rowgate_private.is_copying())
  execute function rowgate_private.track_grants('unshared');

create trigger track_truncation after truncate on rowgate.grants for each statement
  execute function rowgate_private.track_everything();

create trigger track_inserts after insert on rowgate.memberships referencing new table as changed for each statement
  when (not rowgate_private.is_loading())
  execute function rowgate_private.track_memberships('joined');

create trigger track_load after insert on rowgate.memberships for each statement
  when (rowgate_private.is_loading())
  execute function rowgate_private.track_everything();

-- Only an operator can move a membership.
create trigger track_moves after update of group_id, member_id on rowgate.memberships for each statement
  execute function rowgate_private.track_everything();

create trigger track_deletes after delete on rowgate.memberships referencing old table as changed for each statement
  execute function rowgate_private.track_memberships('left');

create trigger track_truncation after truncate on rowgate.memberships for each statement
  execute function rowgate_private.track_everything();

-- For each row: a transition table would copy every item whose shares change.
create trigger track_edit after update of value, kind, data, shares_visible on rowgate.items for each row
  when (old.version <> new.version or old.shares_visible <> new.shares_visible)
  execute function rowgate_private.track_edit();

create trigger track_departure before delete on rowgate.items for each row
  when (old.parent_id is not null)
  execute function rowgate_private.track_departure();

-- When the next of the caller's shares of a folder ends, if an operator's policy may hide
-- that folder and yet show what is inside. Definer: the caller cannot read such a share.
create or replace function rowgate.next_hidden_expiry() returns timestamptz
language plpgsql stable security definer set search_path = pg_catalog, pg_temp as $$
begin
  if not rowgate_private.items_are_restricted() then
    return null;
  end if;
  return (select min(expires_at) from rowgate.grants
    where on_folder and table_id is null and principal_id = any ((select rowgate.caller_principals())::uuid[]) and expires_at > now());
end
$$;
grant execute on function rowgate.next_hidden_expiry to rowgate_app;

-- Where a reader stands. It has missed something if the epoch or the
-- restrictions are not those of its last call, or if it is overtaken by pruning.
-- Definer, like the next: rowgate_gateway may not read the tables.
create or replace function rowgate.change_position(since pg_snapshot)
returns table (snapshot pg_snapshot, epoch uuid, restrictions text, overtaken boolean)
language plpgsql stable security definer rows 1 set search_path = pg_catalog, pg_temp as $$
begin
  return query
    select pg_current_snapshot(), h.epoch,
      (select coalesce(string_agg(p.xmin::text, ',' order by p.oid), '') from pg_policy p
        where not p.polpermissive and p.polcmd in ('r', '*')
          and p.polrelid in (to_regclass('rowgate.items'), to_regclass('rowgate.item_rows'))),
      coalesce(pg_snapshot_xmax(h.pruned) <= pg_snapshot_xmax(pg_current_snapshot())
        and (pg_snapshot_xmax(h.pruned) > pg_snapshot_xmax(since)
          or exists (select from pg_snapshot_xip(since) running where pg_visible_in_snapshot(running, h.pruned))), false)
        or rowgate_private.changes_overflow()
    from rowgate_private.change_horizon h;
end
$$;

-- The changes committed after a snapshot, however long ago they were written.
-- More than the most wanted come back as one 'many'.
create or replace function rowgate.changes_after(since pg_snapshot, most integer)
returns table (xid xid8, kind text, subject uuid, principals uuid[], others uuid[], lapses_at timestamptz, folders uuid[], table_id integer)
language plpgsql stable security definer
set search_path = pg_catalog, pg_temp set plan_cache_mode = force_generic_plan set enable_seqscan = off set jit = off as $$
declare
  until xid8 := pg_snapshot_xmax(pg_current_snapshot());
  running xid8[] := array(select pg_snapshot_xip(since));
begin
  return query
    with written as (
      select c.* from rowgate_private.changes c where c.xid = any (running)
      union all
      select c.* from rowgate_private.changes c where c.xid >= pg_snapshot_xmax(since) and c.xid < until
    ), fresh as (
      select w.xid, w.kind::text, w.subject, w.principals, w.others, w.lapses_at, w.folders, w.table_id from written w where w.kind <> 'touched'
      union all
      select r.xid, r.kind, r.subject, r.principals, r.others, r.lapses_at, null, r.table_id
      from rowgate_private.explain_row_changes(array(select w::rowgate_private.changes from written w where w.kind = 'touched' limit most + 1), most) r
    ), size as (select count(*) > most as too_many from fresh)
    select f.* from fresh f where not (select too_many from size)
    union all
    select until, 'many', null, array(select distinct unnest(f.principals) from fresh f), null, null, null, null from size where too_many;
end
$$;

-- The same for gateways that know no folders and no protected tables.
create or replace function rowgate.changes_since(since pg_snapshot, most integer)
returns table (xid xid8, kind text, subject uuid, principals uuid[], others uuid[], lapses_at timestamptz)
language sql stable
begin atomic
  select c.xid, c.kind, c.subject, c.principals, c.others, c.lapses_at from rowgate.changes_after(since, most) c
  where c.kind <> 'moved' and c.table_id is null;
end;

grant execute on function rowgate.open_changes, rowgate.changes_lock, rowgate.change_position, rowgate.changes_after, rowgate.changes_since
  to rowgate_gateway;
