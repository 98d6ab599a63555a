-- What gateways learn of writes to protected tables. A write notes only what it has at hand, and reads
-- nothing. Whom that concerns is worked out when a gateway reads the note, by the same foreign keys as access is.
--
-- rowgate_private.changes, where kind is 'touched': (act, subject, principals, origin, destination, table_id, is_quiet)
--   act is 'created', 'deleted', 'moved', 'rekeyed', 'shared' or 'unshared', and null for an edit. principals are
--   those whose own share of the subject began or ended. origin and destination hold the columns that tie the
--   row to its parent and its children, before and after. A row that follows is no subject, and has only a
--   destination. is_quiet is set for a table without events, whose write may still concern the rows inside.

-- False once nothing has pruned or read a great many changes.
create or replace function rowgate_private.has_room_for_changes() returns boolean
language plpgsql as $$
begin
  if pg_catalog.textne(pg_catalog.current_setting('transaction_isolation'), 'serializable') then
    return true;
  end if;
  return not (rowgate_private.changes_overflow() and pg_catalog.pg_try_advisory_xact_lock_shared(pg_catalog.int84pl(rowgate.changes_lock(), 2)));
end
$$;

-- Called after noting some. Gateways look for the application's writes by themselves, which spares those the announcement.
create or replace function rowgate_private.count_changes(written bigint) returns void
language plpgsql as $$
begin
  if rowgate_private.in_request() then
    perform rowgate_private.announce_changes(written);
  elsif current_setting('transaction_isolation') = 'serializable' then
    perform setval('rowgate_private.untended_changes', nextval('rowgate_private.untended_changes') + written - 1);
  elsif random() * 256 < written then
    perform rowgate_private.prune_changes() from generate_series(0, written, 2048);
  end if;
end
$$;

-- For each origin and destination among the notes, the shared row that it is in, which one of the notes may have deleted or rekeyed.
create or replace function rowgate_private.parents_of_notes(notes rowgate_private.changes[]) returns table (note bigint, is_gain boolean, id uuid)
language plpgsql stable as $$
declare
  each_table record;
begin
  for each_table in
    select table_id, array_agg(place) as places, array_agg(side.is_gain) as gains, array_agg(columns) as columns,
      (select parent_id from rowgate.tables t where t.id = table_id and rules_checksum <> '') as parent_table
    from unnest(notes) with ordinality n, cast(n.ordinality as bigint) place, lateral (values (false, origin), (true, destination)) side (is_gain, columns)
    where columns is not null and act is distinct from 'rekeyed' group by table_id
  loop
    continue when each_table.parent_table is null;
    return query execute format($sql$
      select $1[place], $2[place], found.id
      from (select array_agg(subject) as ids, array_agg(origin) as origins from unnest($4) where table_id = $5 and act in ('deleted', 'rekeyed')) former,
        rowgate_rows.t%s_parents_of($3, former.ids, former.origins) found$sql$, each_table.table_id)
    using each_table.places, each_table.gains, each_table.columns, notes, each_table.parent_table;
  end loop;
end
$$;

-- The notes as the changes that an item's triggers would have written.
--
-- It goes by today's shares and parents. Where another of the notes has changed those above a row that
-- came, went or moved, that proves nothing about who saw the row, and all concerned are told to query again.
create or replace function rowgate_private.explain_row_changes(notes rowgate_private.changes[], most integer)
returns table (xid xid8, kind text, subject uuid, principals uuid[], others uuid[], lapses_at timestamptz, table_id integer)
language plpgsql stable set enable_nestloop = off as $$
#variable_conflict use_column
begin
  if cardinality(notes) = 0 then
    return;
  elsif cardinality(notes) > most then
    return query select (select max(xid) from unnest(notes)), 'many', null::uuid, array[rowgate.public_id()], null::uuid[], null::timestamptz, null::integer;
    return;
  end if;

  return query
  with recursive note as (select n.ordinality as number, n.* from unnest(notes) with ordinality n),
  parent as (select * from rowgate_private.parents_of_notes(notes)),
  -- A deleted row's parent is known only from its note.
  above (note, is_gain, id) as (
    select parent.* from parent join note on number = parent.note where act is not null
    union
    select above.note, above.is_gain, parent.id from above join note gone on gone.subject = above.id and gone.act = 'deleted' join parent on parent.note = gone.number
  ),
  path as (
    select distinct note, is_gain, step as id
    from above join (select id, unnest(rowgate_private.path_to(id) || id) as step from (select distinct id from above) each_one) steps using (id)
  ),
  -- A move changes nothing for what is above the row both before and after.
  passed as (select note, id, bool_and(is_gain) as is_gain from path group by note, id having count(*) = 1),
  holder as (
    select id, principal_id, expires_at from (select distinct id from path) each_one,
      lateral (select principal_id, expires_at from rowgate.grants where item_id = id and (expires_at is null or expires_at > now()) offset 0) held
    union all
    select subject, unnest(principals), lapses_at from note where act = 'deleted'
  ),
  gain_or_loss as (
    select note, is_gain, array_agg(principal_id) as principals, min(expires_at) as lapses_at from (
      select note, is_gain, principal_id, expires_at from passed join holder using (id)
      union all
      select number, act in ('created', 'shared'), unnest(principals), lapses_at from note) each_one
    group by note, is_gain
  ),
  spreading as (
    select number, subject, table_id, count(*) over () > 1000 as is_among_many from note
    where act in ('moved', 'shared', 'unshared') and table_id = any (array(select parent_id from rowgate.tables where access = 'shared'))
  ),
  inside as (
    select number, found.id, found.table_id, count(*) over (partition by number) > 100 as is_among_many
    from spreading, rowgate_private.rows_inside(spreading.table_id, subject, 101) found where not is_among_many
  ),
  unsure as (
    select unnest(array[path.note, other.number]) as note
    from path join note own on own.number = path.note join note other on other.subject = path.id and other.act in ('moved', 'shared', 'unshared')
    where (own.act <> 'created' or other.act <> 'shared') and (own.is_quiet is not true or own.number in (select number from inside))
    union
    select note from parent group by note, is_gain having count(*) > 1
    union
    select number from spreading where is_among_many
    union
    select number from inside where is_among_many
  ),
  event as (
    select xid, case when is_gain then 'shared' else 'unshared' end as kind, reached.id, reached.table_id, g.principals, g.lapses_at, act
    from gain_or_loss g join note on number = g.note join (
      select number, subject as id, table_id from note where is_quiet is not true
      union all
      select number, id, table_id from inside where not is_among_many) reached using (number)
    union all
    select distinct xid, 'edited', coalesce(subject, parent.id), case when subject is null then rowgate_private.stored_table_of(parent.id) else table_id end,
      null::uuid[], null::timestamptz, null
    from note left join parent on parent.note = number where act is null
  ),
  -- Who holds each row now. If several transactions gave shares of it, that does not say who held it before each.
  reaching as (
    select id, gains, held.* from (
      select id, count(distinct xid::text) filter (where kind = 'shared') as gains from event
      where kind <> 'unshared' and act is distinct from 'created' group by id) each_one,
      rowgate_private.holders_of(id) held
  )
  select xid, kind, id, coalesce(event.principals, reaching.principals),
    case when act = 'created' then event.principals when kind = 'shared' and gains = 1 then reaching.principals end,
    least(event.lapses_at, case when kind <> 'unshared' then reaching.lapses_at end), table_id
  from event left join reaching using (id) where coalesce(event.principals, reaching.principals) is not null
  union all
  select xid, 'many', null, g.principals, null, null, null from unsure join gain_or_loss g using (note) join note n on n.number = g.note;
end
$$;

create or replace function rowgate_private.holders_of(shared_row uuid, out principals uuid[], out lapses_at timestamptz)
language plpgsql stable set enable_nestloop = on as $$
declare
  path uuid[] := rowgate_private.path_to(shared_row);
begin
  select array_agg(principal_id), min(expires_at) into principals, lapses_at
  from rowgate.grants where item_id = any (path) and (expires_at is null or expires_at > now());
end
$$;
