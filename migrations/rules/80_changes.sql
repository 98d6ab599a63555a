-- What has changed, kept for a minute or two so that gateways can tell their
-- subscribers. A row only says whom to wake: what a subscriber is shown is read
-- through their own policies.
--
-- rowgate_private.changes (xid, kind, subject, principals, others, lapses_at)
--   subject is the item or the group, and null for 'many'. principals are those whom
--   it concerns. For 'shared', others are the rest who hold a share of the item.
--   lapses_at is the first expiry among the shares involved.
-- rowgate_private.change_horizon (epoch, pruned, marked, marked_at)
--   Whatever the snapshot pruned sees may have been deleted. marked is what pruned
--   becomes, a minute after marked_at.
--
-- Both are unlogged. A crash or a failover empties them, and readers see that by the epoch.

alter table rowgate_private.changes enable row level security;
alter table rowgate_private.change_horizon enable row level security;

-- Definer: a serving login may not write the table.
create or replace function rowgate.open_changes() returns void
language sql security definer set search_path = pg_catalog, pg_temp
begin atomic
  insert into rowgate_private.change_horizon (only_row)
    select true where not exists (select from rowgate_private.change_horizon) on conflict do nothing;
end;

-- Writers call this now and then. It skips its turn rather than wait, or risk
-- a serialization failure.
create or replace function rowgate_private.prune_changes() returns void
language plpgsql set search_path = pg_catalog, pg_temp set enable_seqscan = off set jit = off as $$
declare
  horizon rowgate_private.change_horizon;
begin
  if current_setting('transaction_isolation') <> 'read committed' then
    return;
  end if;
  perform rowgate.open_changes();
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
    perform pg_notify('rowgate_changes', '');
  end if;
  if random() * 256 < written then
    perform rowgate_private.prune_changes();
  end if;
end
$$;

-- An update counts as an unshare and a share. Lapsed grants gave nothing, so they are left out.
-- Definer, like the three below: nobody else may write changes.
create or replace function rowgate_private.track_grants() returns trigger
language plpgsql security definer
set search_path = pg_catalog, pg_temp set plan_cache_mode = force_generic_plan as $$
declare
  items bigint := (select count(distinct item_id) from changed where expires_at is null or expires_at > now());
begin
  if items = 0 then
    return null;
  elsif items > 1000 then
    insert into rowgate_private.changes (kind, principals)
      select 'many', array_agg(distinct principal_id) from changed where expires_at is null or expires_at > now();
  elsif tg_argv[0] = 'unshared' then
    insert into rowgate_private.changes (kind, subject, principals, lapses_at)
      select 'unshared', item_id, array_agg(principal_id), min(expires_at)
      from changed where expires_at is null or expires_at > now() group by item_id;
  else
    insert into rowgate_private.changes (kind, subject, principals, others, lapses_at)
      select 'shared', c.item_id, c.principals, held.principals, least(c.lapses_at, held.lapses_at)
      from (
        select item_id, array_agg(principal_id) as principals, min(expires_at) as lapses_at
        from changed where expires_at is null or expires_at > now() group by item_id
      ) c, lateral (
        select array_agg(principal_id) as principals, min(expires_at) as lapses_at from rowgate.grants g
        where g.item_id = c.item_id and g.principal_id <> all (c.principals) and (g.expires_at is null or g.expires_at > now())
      ) held;
  end if;
  perform rowgate_private.announce_changes(items);
  return null;
end
$$;

create or replace function rowgate_private.track_edit() returns trigger
language plpgsql security definer
set search_path = pg_catalog, pg_temp set plan_cache_mode = force_generic_plan as $$
begin
  insert into rowgate_private.changes (kind, subject, principals, lapses_at)
    select 'edited', new.id, coalesce(array_agg(principal_id), '{}'), min(expires_at)
    from rowgate.grants where item_id = new.id and (expires_at is null or expires_at > now());
  perform rowgate_private.announce_changes(1);
  return null;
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
-- A creator's grant is written from a trigger with rowgate.loading on, and is no bulk load.
create trigger track_inserts after insert on rowgate.grants referencing new table as changed for each statement
  when (pg_trigger_depth() > 0 or not rowgate_private.is_loading())
  execute function rowgate_private.track_grants('shared');

create trigger track_load after insert on rowgate.grants for each statement
  when (pg_trigger_depth() = 0 and rowgate_private.is_loading())
  execute function rowgate_private.track_everything();

create trigger track_updates_from after update on rowgate.grants referencing old table as changed for each statement
  execute function rowgate_private.track_grants('unshared');

create trigger track_updates_to after update on rowgate.grants referencing new table as changed for each statement
  execute function rowgate_private.track_grants('shared');

create trigger track_deletes after delete on rowgate.grants referencing old table as changed for each statement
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
create trigger track_edit after update of value, kind, data on rowgate.items for each row
  when (old.version <> new.version)
  execute function rowgate_private.track_edit();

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
    from rowgate_private.change_horizon h;
end
$$;

-- The changes committed after a snapshot, however long ago they were written.
-- More than the most wanted come back as one 'many'.
create or replace function rowgate.changes_since(since pg_snapshot, most integer)
returns table (xid xid8, kind text, subject uuid, principals uuid[], others uuid[], lapses_at timestamptz)
language plpgsql stable security definer
set search_path = pg_catalog, pg_temp set plan_cache_mode = force_generic_plan set enable_seqscan = off set jit = off as $$
declare
  until xid8 := pg_snapshot_xmax(pg_current_snapshot());
  running xid8[] := array(select pg_snapshot_xip(since));
begin
  return query
    with fresh as (
      select c.* from rowgate_private.changes c where c.xid = any (running)
      union all
      select c.* from rowgate_private.changes c where c.xid >= pg_snapshot_xmax(since) and c.xid < until
    ), size as (select count(*) > most as too_many from fresh)
    select f.xid, f.kind::text, f.subject, f.principals, f.others, f.lapses_at from fresh f where not (select too_many from size)
    union all
    select until, 'many', null, array(select distinct unnest(f.principals) from fresh f), null, null from size where too_many;
end
$$;

grant execute on function rowgate.open_changes, rowgate.changes_lock, rowgate.change_position, rowgate.changes_since
  to rowgate_gateway;
