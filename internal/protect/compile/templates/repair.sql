{{- /* How `protect` reaches the rows that no trigger has seen. */}}
{{- $rows := print .Prefix "[]" -}}

-- The keys for which what is stored disagrees with the table. A fault that is null is no harm.
create view {{.Prefix}}_faults as
  select {{.Key.Either (.Key.InView "stored") (.Key.InKeys "k")}}, case
    when r.id is null then 'have no place in the access model'
    when stored.c1 is null then 'are gone, and their shares remain'
{{- if .IsPartitioned}}
    when k.partition <> stored.partition then 'are in another partition than their shares were given in'
{{- end}}
{{- if .Owner}}
    when {{template "is_renamed" .}} then 'are not owned by whom `owner` names now'
{{- end}} end as fault
  from {{.Prefix}} stored full join ({{.Prefix}}_keys k left join rowgate.shared_rows r on r.id = k.id) on {{.Key.Equal (.Key.InView "stored") (.Key.InKeys "k")}}
  where r.id is null or stored.c1 is null{{if .IsPartitioned}} or k.partition is distinct from stored.partition{{end}}
    {{- if .Owner}} or {{template "is_renamed" .}}{{else}} or r.named_owner is not null{{end}}
  union all
  select {{.Key.Either (.Key.InKeys "truth") (.Key.InKeys "copy")}}, 'have a wrong copy of their shares'
  from (select {{.Key.InKeys "k"}}, g.principal_id, g.expires_at from rowgate.grants g join {{.Prefix}}_keys k on k.id = g.item_id) truth
    full join {{.Prefix}}_grants copy on {{.Key.Equal (.Key.InKeys "copy") (.Key.InKeys "truth")}} and copy.principal_id = truth.principal_id
  where truth.principal_id is null or copy.principal_id is null or truth.expires_at is distinct from copy.expires_at;

create view {{.Prefix}}_ownerless as
  select k.id from {{.Prefix}}_keys k{{if .Parent}} join {{.Prefix}} stored on {{.Key.Equal (.Key.InView "stored") (.Key.InKeys "k")}} and {{.IsTop "stored"}}{{end}}
  where not exists (select from rowgate_private.lasting_owners where item_id = k.id);
grant select on {{.Prefix}}_faults, {{.Prefix}}_ownerless to {{.SchemaOwner}};

{{- define "is_renamed"}}case when {{.Owner.Name "stored"}} = (select subject from rowgate.principals where id = r.named_owner) then false
      when r.named_owner <> rowgate.public_id() or r.named_owner is null{{if .Parent}} and {{.IsTop "stored"}}{{end}}
      then r.named_owner is distinct from (rowgate_private.owner_named({{.Owner.Name "stored"}})).id end
{{- end}}

-- Puts the next of the queued keys right, and says how far it came and to whom it passed rows that had a place already.
-- While the table is open, its triggers are at work too, and the rows must be held still.
create function {{.Prefix}}_mend(after bigint, most integer, is_open boolean, out last bigint, out taken integer, out new_owners text[])
language plpgsql {{pinned}} as $rowgate$
declare
{{template "while_copying"}}
  batch {{$rows}};
  were_gone boolean[];
  stored {{$rows}};
  known {{$rows}};
  ids uuid[];
{{- if .Owner}}
  names text[];
  changes rowgate_private.grant_change[];
{{- end}}
begin
  with queued as (
    delete from {{.Prefix}}_queue where ctid = any (array(select ctid from {{.Prefix}}_queue where turn > after order by turn limit most)) returning *)
  select array_agg(wanted), array_agg(is_gone), max(turn), coalesce(sum(entries), 0) into batch, were_gone, last, taken from (
    select {{.RowWithKey (.Key.InKeys "q")}} as wanted, bool_or(is_gone) as is_gone, max(turn) as turn, count(*) as entries
    from queued q group by {{.Key.InKeys "q"}} order by {{.Key.InKeys "q"}}) keys;
  if is_open then
    perform (select true from {{.Prefix}} held where {{.Key.Equal (.Key.InView "held") (.Key.InView "wanted")}} for share),
      (select true from {{.Prefix}}_keys k where {{.Key.Equal (.Key.InKeys "k") (.Key.InView "wanted")}} for update) from unnest(batch) wanted;
  end if;
  stored := {{.Prefix}}_as_stored(batch);

  perform {{.Prefix}}_forget_rows(array(
    select batch[place] from generate_subscripts(batch, 1) place,
      lateral (select * from {{.Prefix}}_keys k where {{.Key.Equal (.Key.InKeys "k") (.Key.InView "(batch[place])")}} offset 0) k
    where were_gone[place] or (stored[place]).c1 is null
{{- if and .IsPartitioned .Owner}}
      -- In another partition and with another owner, it is another row.
      or k.partition <> (stored[place]).partition and (select {{.Owner.Name "(stored[place])"}} is not null and named_owner <> rowgate.public_id()
        and named_owner is distinct from (rowgate_private.owner_named({{.Owner.Name "(stored[place])"}})).id from rowgate.shared_rows where id = k.id)
{{- end}}));
  select array_agg(found_row) filter (where id is not null), array_agg(id) filter (where id is not null), array_agg(found_row) filter (where id is null)
  into known, ids, stored from (
    select found_row, (select id from {{.Prefix}}_keys k where {{.Key.Equal (.Key.InKeys "k") (.Key.InView "found_row")}}) as id
    from unnest(stored) found_row where found_row.c1 is not null offset 0) found_rows;

  perform rowgate_private.claim_rows({{.ID}}, ids);
  delete from {{.Prefix}}_grants where ctid = any (array(select copy.ctid from unnest(batch) wanted,
    lateral (select ctid from {{.Prefix}}_grants k where {{.Key.Equal (.Key.InKeys "k") (.Key.InView "wanted")}} offset 0) copy));
  if ids is not null then
{{- if .IsPartitioned}}
    update {{.Prefix}}_keys set partition = (known[array_position(ids, id)]).partition where id = any (ids);
{{- end}}
    update rowgate.shared_rows set{{if not .Owner}} named_owner = null, former_permission = null,{{end}}
      has_shares = {{if .Owner}}array(select (principal_id, permission, expires_at) is not distinct from (named_owner, 'owner', null) from rowgate.grants where item_id = id)
        <> case when named_owner is null then '{}' else '{true}' end::boolean[]{{else}}true{{end}}
    where id = any (ids);
    perform {{.Prefix}}_copy_grants(known, (rowgate_private.claim_rows({{.ID}}, ids)).grants, false);
{{- if .Owner}}
    names := array(select {{.Owner.Name "found_row"}} from unnest(known) found_row);
    perform rowgate_private.ensure_named(name) from (select distinct unnest(names) order by 1) named (name);
    changes := rowgate_private.pass_ownership({{.ID}}, ids, names, array(select {{.IsTop "found_row"}} from unnest(known) found_row), null, {{.NoEvents}});
    perform {{.Prefix}}_copy_grants(known, changes, false);
    new_owners := array(select names[place] from unnest(changes) where is_gain and (old_permission = 'owner' and old_expiry is null) is not true);
{{- end}}
  end if;
  if stored is not null then
{{- if .Owner}}
    perform rowgate_private.ensure_named(name) from (select distinct {{.AtTop "found_row" (.Owner.Name "found_row")}} from unnest(stored) found_row order by 1) named (name);
{{- end}}
    perform {{.Prefix}}_add_rows(stored, null, false);
  end if;
{{template "end_copying"}}
end
$rowgate$;

-- While the table is closed, a write only queues its key. So nothing that `protect` does can fail it or make it wait.
create function {{.Prefix}}_enqueue() returns trigger
language plpgsql security definer set search_path = pg_catalog, pg_temp as $rowgate$
declare
  old_row {{.Prefix}} := case when tg_op <> 'INSERT' then {{.Prefix}}_of(old) end;
  new_row {{.Prefix}} := case when tg_op <> 'DELETE' then {{.Prefix}}_of(new) end;
begin
  if tg_op = 'DELETE' or tg_op = 'UPDATE' and {{.Key.Changed "old_row" "new_row"}} then
    insert into {{.Prefix}}_queue ({{.Key.Numbered "k"}}, is_gone) values ({{.Key.InView "old_row"}}, true);
  end if;
  if tg_op <> 'DELETE' and {{.Tracked.Changed "old_row" "new_row"}} then
    insert into {{.Prefix}}_queue ({{.Key.Numbered "k"}}) values ({{.Key.InView "new_row"}});
  end if;
  return null;
end
$rowgate$;
