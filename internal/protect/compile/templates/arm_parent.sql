{{- /* The arm of a row's parent. It reads the application's own columns, and stores nothing. */}}

{{- define "parent.holds"}}{{with .Parent}}
{{- $match := .Equal (.Columns.Numbered (print $.Alias ".p")) (.Columns.Named $.Bare)}}
{{- if $.IsRecursive}}case when (select rowgate_private.count_probe(true)) and current_setting('rowgate.probes', true) <> '' and rowgate_private.count_probe(false)
      then exists (select from {{$.Prefix}}_parents_probed {{$.Alias}} where {{$match}} offset 0)
      else exists (select from {{$.Prefix}}_parents {{$.Alias}} where {{$match}}) end
{{- else}}exists (
      select from (select {{.Columns.Numbered "p"}} from {{$.Prefix}}_parents union all select {{.Referenced.Nulls}} from rowgate_private.price_of_hashing()) {{$.Alias}}
      where {{$match}})
{{- end}}
{{- if $.IsFollower}}
    and {{template "parent_is_shown" .}}{{end}}{{end}}
{{- end}}

{{- define "parent_is_shown"}}((select not rowgate_private.are_restricted({{.Governors}})) or {{.Source.Prefix}}_shows_parent({{.Columns.Named .Source.Bare}})){{end}}

{{- define "parent.probe"}}exists (
      select from {{.Prefix}}_parents_probed held where {{.Parent.Equal (.Parent.Columns.Numbered "held.p") (.Parent.Columns.InView "stored")}} offset 0)
{{- end}}

{{- define "parent.permission"}}{{.Prefix}}_parent_permission({{.Parent.Columns.Named .Bare}}){{end}}

{{- define "parent.keys"}}select {{.Key.InView "stored"}} from {{.Prefix}} stored
    join {{.Prefix}}_parents held on {{.Parent.Equal (.Parent.Columns.Numbered "held.p") (.Parent.Columns.InView "stored")}}
{{- end}}

{{- define "parent.sources"}}{{.Prefix}}_ancestors({{.Parent.Columns.InView "stored"}}){{end}}

{{- define "parent.views"}}{{with .Parent}}
-- The values of the parent's columns that name a row which the caller holds.
create view {{$.Prefix}}_parents ({{.Columns.Numbered "p"}}) as
{{- if .IsDirect}}
  select {{.Target.Key.Numbered "k"}} from {{.Target.Prefix}}_held;
{{- else if .Target.IsShared}}
  select {{.Referenced.InView "parent"}} from {{.Target.Prefix}} parent
    join {{.Target.Prefix}}_held held on {{.Target.Key.Equal (.Target.Key.InView "parent") (.Target.Key.InKeys "held")}};
{{- else}}
  select {{.Referenced.InView "parent"}} from {{.Target.Prefix}} parent
    join {{.Target.Prefix}}_parents held on {{.Target.Parent.Equal (.Target.Parent.Columns.Numbered "held.p") (.Target.Parent.Columns.InView "parent")}};
{{- end}}
{{- if $.IsRecursive}}

-- The same, found by walking up from each.
create view {{$.Prefix}}_parents_probed ({{.Columns.Numbered "p"}}) as
  select {{.Referenced.InView "stored"}} from {{.Target.Prefix}} stored
  where {{if .Target.ClosesCycle}}{{template "cycle.probe" .Target}}{{else}}{{arms "probe" " or " .Target}}{{end}};
grant select on {{$.Prefix}}_parents_probed to rowgate_app;
{{- end}}

-- For each such value, the id of the nearest shared row at or above the parent.
create view {{$.Prefix}}_nearest ({{.Columns.Numbered "p"}}, id) as
{{- if .IsDirect}}
  select {{.Target.Key.Numbered "k"}}, id from {{.Target.Prefix}}_ids;
{{- else}}
  select {{.Referenced.InView "parent"}}, {{if .Target.IsShared}}{{.Target.IDOf (.Target.Key.InView "parent")}}
    {{- else}}{{.Target.Parent.NearestID (.Target.Parent.Columns.InView "parent")}}{{end}}
  from {{.Target.Prefix}} parent;
{{- end}}
grant select on {{$.Prefix}}_parents, {{$.Prefix}}_nearest to rowgate_app;
{{- end}}{{end}}

{{- define "step_up"}}{{$parent := print "t" .Target.ID}}
{{- if and .IsDirect (not .Target.Parent)}}
  path := array_remove({{.Target.IDOf .Values}} || path, null);
{{- else}}
  if num_nulls({{.Values}}) > 0 then
    return path;
  end if;
  select parent.*{{if .Target.IsShared}}, {{.Target.IDOf (.Target.Key.InView "parent")}} as id{{end}} into {{$parent}}
  from {{.Target.Prefix}} parent where {{.Equal (.Referenced.InView "parent") .Values}};
{{- if .Target.IsShared}}
  if not found or {{$parent}}.id = any (path) then
    return path;
  end if;
  path := array_remove({{$parent}}.id || path, null);
{{- end}}
{{- end}}
{{- end}}

{{- define "parent.functions"}}{{with .Parent}}
-- The ids of the shared rows at and above a parent, from the top down.
create function {{$.Prefix}}_ancestors({{.Columns.Parameters}}) returns uuid[]
language plpgsql stable as $rowgate$
declare
  path uuid[] := '{}';
{{- range $.Chain}}
  t{{.ID}} record;
{{- end}}
begin
{{- range $.StepsUp}}{{template "step_up" .}}{{end}}
{{- if $.IsRecursive}}
  for lap in 1..10000 loop
{{- range $.StepsRound}}{{template "step_up" .}}{{end}}
  end loop;
{{- end}}
  return path;
end
$rowgate$;

-- What the caller holds there. A shared row that this very statement has written has no id yet.
create function {{$.Prefix}}_parent_permission({{.Columns.Parameters}}) returns rowgate.permission
language plpgsql stable security definer {{pinned}} as $rowgate$
declare
  held rowgate.permission := rowgate_private.granted_along({{$.Prefix}}_ancestors({{.Columns.Arguments}}));
begin
  if held is not null then
    return held;
  end if;
  return (
{{- if .Target.IsShared}}
    select 'write'::rowgate.permission from {{.Target.Prefix}} parent
    where {{.Equal (.Referenced.InView "parent") .Columns.Arguments}} and rowgate_private.is_own_write(parent.written_by)
      and not exists (select from {{.Target.Prefix}}_keys k where {{.Target.Key.Equal (.Target.Key.InKeys "k") (.Target.Key.InView "parent")}} offset 0));
{{- else}}
    select {{.Target.Prefix}}_parent_permission({{.Target.Parent.Columns.InView "parent"}}) from {{.Target.Prefix}} parent
    where {{.Equal (.Referenced.InView "parent") .Columns.Arguments}});
{{- end}}
end
$rowgate$;

-- The same, counting what the calling statement has written so far.
create function {{$.Prefix}}_parent_permission_now({{.Columns.Parameters}}) returns rowgate.permission
language plpgsql security definer set search_path = pg_catalog, pg_temp as $rowgate$
begin
  return {{$.Prefix}}_parent_permission({{.Columns.Arguments}});
end
$rowgate$;

create function {{$.Prefix}}_shows_parent({{.Columns.Parameters}}) returns boolean
language sql stable
return exists (select from {{.Target.SQL}} parent where {{.Equal (.Referenced.Named "parent") .Columns.Arguments}});

-- Whether this transaction has written the parent, and the caller holds it.
create function {{$.Prefix}}_has_new_parent({{.Columns.Parameters}}) returns boolean
language plpgsql stable security definer {{pinned}} as $rowgate$
begin
  if exists (select from {{.Target.Prefix}} parent
    where {{.Equal (.Referenced.InView "parent") .Columns.Arguments}} and not rowgate_private.is_own_write(parent.written_by))
  then
    return false;
  end if;
  return {{$.Prefix}}_parent_permission_now({{.Columns.Arguments}}) is not null;
end
$rowgate$;
grant execute on function {{$.Prefix}}_parent_permission, {{$.Prefix}}_parent_permission_now, {{$.Prefix}}_shows_parent, {{$.Prefix}}_has_new_parent to rowgate_app;

-- Whether this transaction has just deleted or rekeyed a row on the way up from a parent. That took WRITE on it.
create function {{$.Prefix}}_is_cut_off({{.Columns.Parameters}}, steps integer default 0) returns boolean
language plpgsql stable as $rowgate$
declare
  parent {{.Target.Prefix}};
begin
  if num_nulls({{.Columns.Arguments}}) > 0 or steps > 64 then
    return false;
  end if;
  select * into parent from {{.Target.Prefix}} stored where {{.Equal (.Referenced.InView "stored") .Columns.Arguments}};
  if not found then
    return {{if .MayDangle}}{{.NearestID .Columns.Arguments}} is not null{{else}}true{{end}};
  end if;
  return {{with .Target.Parent}}{{.Source.Prefix}}_is_cut_off({{.Columns.InView "parent"}}, steps + 1){{else}}false{{end}};
end
$rowgate$;

-- For gateways: the shared row that each noted row is in, or was in if that has since gone or changed its key.
create function {{$.Prefix}}_parents_of(noted jsonb[], former_ids uuid[], former jsonb[]) returns table (place bigint, id uuid)
language plpgsql stable security definer {{pinned}} set enable_nestloop = off as $rowgate$
begin
  return query
    with child as (select n.place, stored.* from unnest(noted) with ordinality n (columns, place), jsonb_populate_record(null::{{$.Prefix}}, columns) stored)
    select found.place, found.id from (select child.place, {{.NearestID (.Columns.InView "child")}} as id from child offset 0) found where found.id is not null
{{- if $.IsShared}}
    union
    select child.place, f.id from unnest(former_ids, former) f (id, columns), jsonb_populate_record(null::{{.Target.Prefix}}, columns) parent
      join child on {{.Equal (.Referenced.InView "parent") (.Columns.InView "child")}}
{{- end}};
end
$rowgate$;
{{- if $.IsShared}}

create function {{$.Prefix}}_ancestors_of(shared_row uuid) returns uuid[]
language plpgsql stable security definer {{pinned}} as $rowgate$
begin
  return (
    select (select {{template "parent.sources" $}} from {{$.Prefix}} stored where {{$.Key.Equal ($.Key.InView "stored") ($.Key.InKeys "k")}})
    from {{$.Prefix}}_ids k where k.id = shared_row);
end
$rowgate$;

create function {{$.Prefix}}_children_of(parents uuid[], most integer) returns uuid[]
language plpgsql stable security definer {{pinned}}{{if not .IsIndexed}} set enable_nestloop = off{{end}} as $rowgate$
begin
  return array_remove(array(
    select {{$.IDOf ($.Key.InView "child")}}
    from unnest(parents) wanted (id), lateral (select * from {{.Target.Prefix}}_ids k where k.id = wanted.id offset 0) above,
      lateral (select * from {{.Target.Prefix}} stored where {{.Target.Key.Equal (.Target.Key.InView "stored") (.Target.Key.InKeys "above")}} offset 0) parent,
      lateral (select * from {{$.Prefix}} stored where {{.Equal (.Referenced.InView "parent") (.Columns.InView "stored")}}{{if .IsIndexed}} offset 0{{end}}) child
    limit most), null);
end
$rowgate$;
{{- end}}
{{- end}}{{end}}
