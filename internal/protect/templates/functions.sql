{{- with .Parent}}
-- The values of the parent's columns that name a row which the caller holds.
create view {{$.P}}_parents ({{.Columns.Numbered "p"}}) as
{{- if .IsDirect}}
  select {{.Target.Key.Numbered "k"}} from {{.Target.P}}_held;
{{- else if .Target.IsShared}}
  select {{.Referenced.Slots "parent"}} from {{.Target.P}} parent join {{.Target.P}}_held held on {{.Target.Key.Equal (.Target.Key.Slots "parent") (.Target.Key.Side "held")}};
{{- else}}
  select {{.Referenced.Slots "parent"}} from {{.Target.P}} parent
    join {{.Target.Parent.Source.P}}_parents held on {{.Target.Parent.Equal (.Target.Parent.Columns.Numbered "held.p") (.Target.Parent.Columns.Slots "parent")}};
{{- end}}
grant select on {{$.P}}_parents to rowgate_app;

-- For each such value, the id of the nearest shared row at or above the parent.
create view {{$.P}}_above ({{.Columns.Numbered "p"}}, id) as
{{- if .IsDirect}}
  select {{.Target.Key.Numbered "k"}}, id from {{.Target.P}}_keys;
{{- else if .Target.IsShared}}
  select {{.Referenced.Slots "parent"}}, k.id from {{.Target.P}} parent join {{.Target.P}}_keys k on {{.Target.Key.Equal (.Target.Key.Slots "parent") (.Target.Key.Side "k")}};
{{- else}}
  select {{.Referenced.Slots "parent"}}, above.id from {{.Target.P}} parent
    join {{.Target.P}}_above above on {{.Target.Parent.Equal (.Target.Parent.Columns.Numbered "above.p") (.Target.Parent.Columns.Slots "parent")}};
{{- end}}
grant select on {{$.P}}_above to rowgate_app;

-- What the caller holds there now. A shared row that this very statement has written has no id yet.
create function {{$.P}}_parent_right({{.Columns.Parameters}}) returns rowgate.permission
language plpgsql security definer {{pinned}} as $rowgate$
declare
  node uuid := {{.Above .Columns.Arguments}};
begin
  if node is not null then
    return rowgate_private.granted_on(node);
  end if;
  return (
{{- if .Target.IsShared}}
    select 'write'::rowgate.permission from {{.Target.P}} parent
    where {{.Equal (.Referenced.Slots "parent") .Columns.Arguments}} and rowgate_private.is_own_write(parent.written_by));
{{- else}}
    select {{.Target.P}}_parent_right({{.Target.Parent.Columns.Slots "parent"}}) from {{.Target.P}} parent
    where {{.Equal (.Referenced.Slots "parent") .Columns.Arguments}});
{{- end}}
end
$rowgate$;

create function {{$.P}}_shows_parent({{.Columns.Parameters}}) returns boolean
language sql stable
return exists (select from {{.Target.SQL}} parent where {{.Equal (.Referenced.Named "parent") .Columns.Arguments}});

-- Whether this transaction has written the parent, and the caller holds it.
create function {{$.P}}_has_new_parent({{.Columns.Parameters}}) returns boolean
language plpgsql stable security definer {{pinned}} as $rowgate$
begin
  if exists (select from {{.Target.P}} parent
    where {{.Equal (.Referenced.Slots "parent") .Columns.Arguments}} and not rowgate_private.is_own_write(parent.written_by))
  then
    return false;
  end if;
  return {{$.P}}_parent_right({{.Columns.Arguments}}) is not null;
end
$rowgate$;
grant execute on function {{$.P}}_parent_right, {{$.P}}_shows_parent, {{$.P}}_has_new_parent to rowgate_app;
{{end}}

{{- if .Key}}
create function {{.P}}_shows_key({{.Key.Parameters}}) returns boolean
language sql stable
return exists (select from {{.SQL}} stored where {{.Key.Equal (.Key.Named "stored") .Key.Arguments}});

create function rowgate_tables.t{{.ID}}_sharing_id(key text[]) returns uuid
language sql stable
return (
  select found.id from {{.SQL}} stored, {{if .IsShared}}{{.P}}_ids{{else}}{{.P}}_above{{end}} found
  where cardinality($1) = {{len .Key.Columns}} and {{.Key.Equal (.Key.Named "stored") .Key.Parsed}}
    and {{if .IsShared}}{{.Key.Equal (.Key.Side "found") (.Key.Named "stored")}}{{else}}{{.Parent.Equal (.Parent.Columns.Numbered "found.p") (.Parent.Columns.Named "stored")}}{{end}});
grant execute on function {{.P}}_shows_key to rowgate_app;
{{- else}}
create function rowgate_tables.t{{.ID}}_sharing_id(key text[]) returns uuid
language plpgsql stable as $rowgate$
begin
  raise exception 'the table has no primary key: ask about its parent' using errcode = 'RG400';
end
$rowgate$;
{{- end}}
grant execute on function rowgate_tables.t{{.ID}}_sharing_id to rowgate_app;

{{- if .IsShared}}

create function rowgate_tables.t{{.ID}}_shows(id uuid) returns boolean
language sql stable
return exists (select from {{.P}}_ids k, {{.SQL}} stored where k.id = $1 and {{.Key.Equal (.Key.Named "stored") (.Key.Side "k")}});

-- Whether grants let the caller 'edit' or 'delete' a row.
create function {{.P}}_allows({{.Key.Parameters}}, purpose text) returns boolean
language plpgsql stable security definer {{pinned}} as $rowgate$
declare
  node uuid := {{.Node .Key.Arguments}};
begin
  if purpose = 'delete' then
    return rowgate_private.may_delete(node, (select parent_id from rowgate.shared_rows where id = node));
  end if;
  return rowgate_private.granted_on(node) >= 'write';
end
$rowgate$;

-- Whether the caller may read back a row that is being written. One that is stored and is not theirs never passes.
create function {{.P}}_admits({{.Key.Parameters}}) returns boolean
language plpgsql stable security definer {{pinned}} as $rowgate$
declare
  node uuid := {{.Node .Key.Arguments}};
  written_by xid := (select stored.written_by from {{.P}} stored where {{.Key.Equal (.Key.Slots "stored") .Key.Arguments}});
begin
  if written_by is null then
    return true;
  elsif node is null then
    return rowgate_private.is_own_write(written_by);
  end if;
  return rowgate_private.granted_on(node) is not null;
end
$rowgate$;
grant execute on function rowgate_tables.t{{.ID}}_shows, {{.P}}_allows, {{.P}}_admits to rowgate_app;
{{- if .Parent}}

-- Each row's parent, as its columns have it.
create view {{.P}}_links as
  select k.id, above.id as parent_id, num_nulls({{.Parent.Columns.Slots "stored"}}) > 0 as is_top, {{.Parent.Columns.SlotsAs "stored" "p"}}
  from {{.P}}_keys k join {{.P}} stored on {{.Key.Equal (.Key.Slots "stored") (.Key.Side "k")}}
    left join {{.P}}_above above on {{.Parent.Equal (.Parent.Columns.Numbered "above.p") (.Parent.Columns.Slots "stored")}};

create function {{.P}}_parent_of(shared_row uuid) returns uuid
language sql stable
return (select parent_id from {{.P}}_links where id = $1);
{{- end}}
{{- if .Owner}}

set local search_path = {{.SearchPath}};
create function {{.P}}_owner({{.Owner.Columns.Parameters}}) returns text
language sql stable set search_path = {{.SearchPath}}
return {{.Owner.Query}};
set local search_path = pg_catalog, pg_temp;

-- An expression that fails names nobody, so that the application's write goes on.
create function {{.P}}_named(stored {{.P}}) returns text
language plpgsql stable as $rowgate$
begin
  return {{.P}}_owner({{.Owner.Columns.Slots "stored"}});
exception
  when transaction_rollback then
    raise;
  when others then
    raise warning 'the row is given no owner, as `owner` in rowgate.yaml failed with SQLSTATE %', sqlstate;
    return null;
end
$rowgate$;

-- The rows whose share has yet to pass to whom `owner` names now.
create view {{.P}}_renamed as
  select id, name, is_top from (
    select r.id, r.named_owner, {{.P}}_named(stored) as name, {{.IsTop "stored"}} as is_top
    from {{.P}}_keys k join rowgate.shared_rows r on r.id = k.id join {{.P}} stored on {{.Key.Equal (.Key.Slots "stored") (.Key.Side "k")}}
    where r.named_owner <> rowgate.public_id() or r.named_owner is null and {{.IsTop "stored"}} offset 0) named
  where named_owner is distinct from rowgate_private.find_named(name) or named_owner is null and rowgate_private.can_be_name(name);
{{- end}}

-- What a write past the triggers has left wrong.
create view {{.P}}_faults as
  select case when k.id is null then 'have no place in the access model' else 'are gone, and their shares remain' end as fault
  from (select *, true as exists from {{.P}}) stored full join {{.P}}_keys k on {{.Key.Equal (.Key.Slots "stored") (.Key.Side "k")}}
  where k.id is null or stored.exists is null
  union all
  select 'have a wrong copy of their shares'::text as fault
  from (select {{.Key.Side "k"}}, g.principal_id, g.expires_at from rowgate.grants g join {{.P}}_keys k on k.id = g.item_id) truth
    full join {{.P}}_grants copy on {{.Key.Equal (.Key.Side "copy") (.Key.Side "truth")}} and copy.principal_id = truth.principal_id
  where truth.principal_id is null or copy.principal_id is null or truth.expires_at is distinct from copy.expires_at
{{- if .Parent}}
  union all
  select 'are not where their parent column puts them'::text as fault
  from {{.P}}_links link join rowgate.shared_rows r on r.id = link.id where r.parent_id is distinct from link.parent_id
{{- end}};
grant select on {{.P}}_faults to {{.SchemaOwner}};
{{- else}}

create function {{.P}}_allows({{.Parent.Columns.Parameters}}) returns boolean
language plpgsql stable security definer {{pinned}} as $rowgate$
begin
  return rowgate_private.granted_on({{.Parent.Above .Parent.Columns.Arguments}}) >= 'write';
end
$rowgate$;
grant execute on function {{.P}}_allows to rowgate_app;
{{- end}}
