{{- /* What is stored of a shared table's rows, and how it changes. rules/rows/62_row_writes.sql says why so much is an upsert. */}}
{{- $rows := print .Prefix "[]" -}}

-- Each row as it is stored now, or null.
create function {{.Prefix}}_as_stored(batch {{$rows}}) returns {{$rows}}
language plpgsql as $rowgate$
begin
  return array(select (select stored from {{.Prefix}} stored where {{.Key.Equal (.Key.InView "stored") (.Key.InView "given")}}) from unnest(batch) given);
end
$rowgate$;

-- The rows' ids. One that has none gets one.
create function {{.Prefix}}_claim_keys(batch {{$rows}}, out ids uuid[], out locations tid[])
language plpgsql as $rowgate$
declare
  made uuid[];
begin
  with claimed as (
    insert into {{.Prefix}}_keys as k (id, {{.Place.Stored}}, claimed_in)
      select rowgate_private.new_row_id(), {{.Place.InView "given"}}, pg_current_xact_id() from unnest(batch) given
    on conflict ({{.Key.Numbered "k"}}) do update set claimed_in = k.claimed_in returning id, ctid as location, claimed_in)
  select array_agg(id), array_agg(location), array_agg(id) filter (where claimed_in = pg_current_xact_id()) into ids, locations, made from claimed;
  if made is not null then
    perform rowgate_private.claim_rows({{.ID}}, made);
  end if;
end
$rowgate$;

-- Brings the copy into line with changes to the rows' grants, or with is_ending takes those grants out of it.
create function {{.Prefix}}_copy_grants(batch {{$rows}}, changes rowgate_private.grant_change[], is_ending boolean) returns void
language plpgsql as $rowgate$
declare
  ended tid[];
begin
  if cardinality(changes) = 0 then
    return;
  end if;
  with copied as (
    insert into {{.Prefix}}_grants ({{.Place.Stored}}, principal_id, expires_at)
      select {{.Place.InView "(batch[place])"}}, principal_id, case when is_ending or permission is null then '-infinity' else expires_at end from unnest(changes)
    on conflict (principal_id, {{.Key.Numbered "k"}}) do update set expires_at = excluded.expires_at returning ctid as location, expires_at)
  select array_agg(location) into ended from copied where expires_at = '-infinity';
  delete from {{.Prefix}}_grants where ctid = any (ended);
end
$rowgate$;

create function {{.Prefix}}_forget_rows(batch {{$rows}}) returns void
language plpgsql as $rowgate$
declare
  claimed record;
begin
  if cardinality(batch) > 0 then
    claimed := {{.Prefix}}_claim_keys(batch);
    delete from {{.Prefix}}_keys where ctid = any (claimed.locations);
    perform {{.Prefix}}_copy_grants(batch,
      rowgate_private.forget_rows({{.ID}}, claimed.ids, array(select {{.Ties "gone"}} from unnest(batch) gone), {{.NoEvents}}), true);
  end if;
end
$rowgate$;

-- Gives the rows' keys to these ids, or to new ones, and returns those. A new row that has just been given one has a null.
create function {{.Prefix}}_place_keys(batch {{$rows}}, kept uuid[]) returns uuid[]
language plpgsql as $rowgate$
declare
  claim xid8 := case when kept is not null then pg_current_xact_id() end;
  placed uuid[];
  ids uuid[];
  given {{.Prefix}};
  holder uuid;
begin
  with inserted as (
    insert into {{.Prefix}}_keys (id, {{.Place.Stored}}, claimed_in)
      select coalesce(id, rowgate_private.new_row_id()), {{.Place.InView "arriving"}}, claim from unnest(kept, batch) arriving (id)
    on conflict ({{.Key.Numbered "k"}}) do nothing returning id)
  select array_agg(id) into placed from inserted;
  if cardinality(placed) = cardinality(batch) then
    return placed;
  end if;

  foreach given in array batch loop
    insert into {{.Prefix}}_keys as k (id, {{.Key.Numbered "k"}}) values (rowgate_private.new_row_id(), {{.Key.InView "given"}})
      on conflict ({{.Key.Numbered "k"}}) do update set claimed_in = k.claimed_in
      where kept is not null or k.claimed_in is distinct from pg_current_xact_id() returning id into holder;
    if holder <> all (coalesce(placed, '{}')) and holder is not null then
      -- The key's last row left unseen. None of its shares pass to this one.
      perform {{.Prefix}}_forget_rows(array[given]), rowgate_private.note_write({{.ID}}, 'displace', null);
      holder := ({{.Prefix}}_place_keys(array[given], kept))[1];
    end if;
    ids := ids || holder;
  end loop;
  return ids;
end
$rowgate$;

-- A row at the top goes to whom `owner` names, and to a caller who inserts it. Rows that were there before are no news.
create function {{.Prefix}}_add_rows(batch {{$rows}}, caller uuid, are_new boolean) returns uuid[]
language plpgsql as $rowgate$
declare
  ids uuid[] := {{.Prefix}}_place_keys(batch, null);
  actor uuid := rowgate_private.actor();
{{- if not .NoEvents}}
  is_news boolean := are_new and rowgate_private.has_room_for_changes();
{{- end}}
begin
  with arriving as materialized (
{{- if .Owner}}
    select ids[place] as id, place, owner.id as owner, pending_name,
      nullif({{.AtTop "(batch[place])" "caller"}}, owner.id) as creator
    from (
      select {{.AtTop "given" (.Owner.Name "given")}} as name, array_agg(ordinality) as places from unnest(batch) with ordinality given group by 1
    ) named, rowgate_private.owner_named(name) owner, unnest(places) place
{{- else}}
    select ids[place] as id, place, null::uuid as owner, null as pending_name, {{.AtTop "(batch[place])" "caller"}} as creator
    from generate_subscripts(ids, 1) place
{{- end}}
    where ids[place] is not null
  ), given as materialized (
    select id, place, owner as principal_id, pending_name from arriving where owner is not null
    union all
    select id, place, creator, null from arriving where creator is not null
  ), registered as (
    insert into rowgate.shared_rows (id, table_id, named_owner, has_shares) select id, {{.ID}}, owner, creator is not null from arriving
  ), copied as (
    insert into {{.Prefix}}_grants ({{.Place.Stored}}, principal_id) select {{.Place.InView "(batch[place])"}}, principal_id from given
  ), recorded as (
    insert into rowgate.history (item_id, seq, action, actor_id, table_id) select id, 1, 'created', actor, {{.ID}} from arriving where are_new
{{- if not .NoEvents}}
  ), noted as (
    insert into rowgate_private.changes (kind, act, subject, principals, destination, table_id)
      select 'touched', 'created', id, array_remove(array[owner, creator], null), {{if .Parent}}{{.Ties "(batch[place])"}}{{else}}null{{end}}, {{.ID}}
      from arriving where is_news
{{- end}}
  )
  insert into rowgate.grants (item_id, principal_id, permission, table_id, principal_is_stored, pending_name)
    select id, principal_id, 'owner', {{.ID}}, null, pending_name from given;
  return ids;
end
$rowgate$;

-- The row keeps its id, and so its shares.
create function {{.Prefix}}_rekey(old_row {{.Prefix}}, new_row {{.Prefix}}) returns void
language plpgsql as $rowgate$
declare
  claimed record;
  grants rowgate_private.grant_change[];
begin
  if rowgate_private.note_write({{.ID}}, 'rekey', '{displace}') and ({{.Prefix}}_as_stored(array[old_row]))[1].c1 is not null then
    -- A new row has the old key, and was taken for its heir.
    if rowgate_private.in_request() then
      raise exception 'one statement cannot both change a row''s key and give that key to a new row: use two' using errcode = 'RG409';
    end if;
    return;
  end if;
  claimed := {{.Prefix}}_claim_keys(array[old_row]);
  grants := (rowgate_private.claim_rows({{.ID}}, claimed.ids)).grants;
  delete from {{.Prefix}}_keys where ctid = any (claimed.locations);
  perform {{.Prefix}}_copy_grants(array[old_row], grants, true);
  perform {{.Prefix}}_place_keys(array[new_row], claimed.ids);
  perform {{.Prefix}}_copy_grants(array[new_row], grants, false);
end
$rowgate$;
