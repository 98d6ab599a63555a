{{- /* The triggers that judge a request's write. None runs for the application. */}}

{{- define "in_request"}}(current_setting('role') = {{app}} or session_user = {{app}}){{end}}

{{- define "release_children"}}
{{- range .SharedChildren}}{{if .MayComeLoose}}
  -- A foreign key is about to move what is inside, here or further down, when nothing shows any more who owned it.
  if tg_op = 'DELETE' and (rowgate_private.granted_along({{$.Prefix}}_sources(old_row)) = 'owner'
    or exists (select from rowgate.shared_rows where id = any (array(select unnest({{$.Prefix}}_sources(old_row)))) and released_in = pg_current_xact_id()))
  then
    update rowgate.shared_rows set released_in = pg_current_xact_id()
    where id = any ({{.Prefix}}_children_of(array[{{$.IDOf ($.Key.InView "old_row")}}], null));
  end if;
{{- end}}{{end}}
{{- end}}

{{- define "is_renamed_now"}}{{with .Owner}}({{.Columns.Changed "old_row" "new_row"}} and {{.Name "old_row"}} is distinct from {{.Name "new_row"}}){{else}}false{{end}}{{end}}

{{- if not .IsLookup}}
-- A policy judges by the snapshot from before any wait. This takes the locks, and asks again.
create function {{.Prefix}}_check() returns trigger
language plpgsql security definer {{pinned}} as $rowgate$
declare
  old_row {{.Prefix}} := case when tg_op <> 'INSERT' then {{.Prefix}}_of(old) end;
  new_row {{.Prefix}} := case when tg_op <> 'DELETE' then {{.Prefix}}_of(new) end;
  -- The row itself, where the write changes who holds it or what it is known by.
  changed uuid[] := '{}';
  path uuid[];
  destination uuid[];
  locked uuid[] := '{}';
  held rowgate.permission;
  flag text;
{{- with .Parent}}
  is_moved boolean := tg_op = 'UPDATE' and {{.Columns.Changed "old_row" "new_row"}};
  enters boolean := (is_moved or tg_op = 'INSERT') and not {{$.IsTop "new_row"}};
{{- end}}
begin
  if tg_op <> 'DELETE' then
    flag := set_config('rowgate.writing', 'on', true);
  end if;
{{- if .IsShared}}
  if tg_op = 'DELETE' or tg_op = 'UPDATE' and {{.Tracked.Changed "old_row" "new_row"}} then
    changed := array_remove(array[{{.IDOf (.Key.InView "old_row")}}], null);
  end if;
{{- end}}

  -- While we wait, a row above may move. Those who may not write in a parent lock nothing there.
  loop
    if tg_op <> 'INSERT' then
      path := {{.Prefix}}_sources(old_row);
    end if;
{{- with .Parent}}
    if enters then
      destination := {{$.Prefix}}_ancestors({{.Columns.InView "new_row"}});
      held := coalesce(rowgate_private.granted_along(destination), {{$.Prefix}}_parent_permission({{.Columns.InView "new_row"}}));
      if held is null then
        perform rowgate_tables.refuse_reference(tg_relid, {{literal .Name}});
      elsif held = 'read' then
        raise insufficient_privilege using message = 'writing here needs WRITE permission on the parent';
      end if;
    end if;
{{- end}}
    exit when coalesce(path || destination, '{}') <@ locked;
    locked := path || destination;
    flag := rowgate_private.lock_rows(changed, locked);
{{- if not .Parent}}
    exit;
{{- end}}
  end loop;

  if tg_op <> 'INSERT' then
    held := rowgate_private.granted_along(path);
{{- if .IsShared}}
    if tg_op = 'DELETE' and held = 'write' then
      held := {{with .Parent}}{{$.Prefix}}_parent_permission({{.Columns.InView "old_row"}}){{else}}null{{end}};
    end if;
{{- end}}
    if (held >= 'write') is not true{{with .Parent}} and ({{$.Prefix}}_parent_permission({{.Columns.InView "old_row"}}) >= 'write') is not true
      and not {{$.Prefix}}_is_cut_off({{.Columns.InView "old_row"}}){{end}}
    then
      perform rowgate_private.refuse_after_wait();
    end if;
  end if;
{{- if .Owner}}
  if tg_op = 'UPDATE' and {{template "is_renamed_now" .}} and held is distinct from 'owner' then
    raise insufficient_privilege using message = 'changing who owns a row needs OWNER permission';
  end if;
{{- end}}
{{- with .Parent}}
{{- if $.IsShared}}
  path := array_remove(path, changed[1]);
  if is_moved and (not enters or path is distinct from destination) then
    perform rowgate_private.require_right_to_move(changed[1], path, nullif(destination, '{}'));
    if not enters then
      perform rowgate_private.give_to_mover(changed[1]);
    end if;
  end if;
{{- else}}
  if is_moved and enters and path is distinct from destination then
    perform rowgate_private.require_right_to_move(null, path, nullif(destination, '{}'));
  end if;
{{- end}}
{{- end}}
{{- template "release_children" .}}
{{- range .Children}}{{if .Parent.MayDangle}}

  -- No foreign key keeps rows from naming a parent that is gone. They would pass to whoever took its key.
  if tg_op = 'INSERT' or tg_op = 'UPDATE' and {{.Parent.Referenced.Changed "old_row" "new_row"}} then
    if exists (select from {{.Prefix}} child where {{.Parent.Equal (.Parent.Referenced.InView "new_row") (.Parent.Columns.InView "child")}})
      and not exists (select from {{$.Prefix}} taken where {{.Parent.Referenced.Equal (.Parent.Referenced.InView "taken") (.Parent.Referenced.InView "new_row")}})
    then
      raise unique_violation using message = 'the key is taken', constraint = {{literal .Parent.Referenced.Index}};
    end if;
  end if;
{{- end}}{{end}}
  if tg_op = 'DELETE' then
    return old;
  end if;
  return new;
end
$rowgate$;

-- By name these fire after the application's own, and so judge the row as it will be stored.
create trigger "~rowgate_check" before insert or update or delete on {{.SQL}} for each row
  when (current_user = {{app}}) execute function {{.Prefix}}_check();
create trigger "~rowgate_check_references" before insert or update on {{.SQL}} for each row
  when (current_user = {{app}}) execute function rowgate_private.check_references({{literal .ParentKey}});
{{- if .HasGeneratedColumn}}
create trigger "~rowgate_check_generated" after insert or update on {{.SQL}} for each row
  when (current_user = {{app}}) execute function rowgate_private.check_references({{literal .ParentKey}});
{{- end}}
create trigger "~rowgate_end_writing" after insert or update on {{.SQL}} for each statement
  when (current_user = {{app}}) execute function rowgate_private.end_writing();
{{- if or (.Abandoned "DELETE") (.Abandoned "UPDATE")}}

-- Otherwise a caller could put a row of their own in its place, and own what was part of it.
create function {{.Prefix}}_check_leftovers() returns trigger
language plpgsql security definer {{pinned}} as $rowgate$
begin
{{- range .Abandoned "DELETE"}}
  if tg_op = 'DELETE' then
    perform rowgate_private.refuse_leftovers({{literal .Name}}) from (select {{$.Prefix}}_of(o.*) as old_row from old_rows o) gone
    where exists (select from {{.Source.Prefix}} child where {{.Equal (.Referenced.InView "(old_row)") (.Columns.InView "child")}} offset 0);
  end if;
{{- end}}
{{- range .Abandoned "UPDATE"}}
  if tg_op = 'UPDATE' then
    perform rowgate_private.refuse_leftovers({{literal .Name}}) from {{template "pairs" $}}
    where case when {{.Referenced.Changed "(old_row)" "(new_row)"}}
      then exists (select from {{.Source.Prefix}} child where {{.Equal (.Referenced.InView "(old_row)") (.Columns.InView "child")}} offset 0) end;
  end if;
{{- end}}
  return null;
end
$rowgate$;
{{- if .Abandoned "DELETE"}}
create trigger "~rowgate_check_deleted" after delete on {{.SQL}} referencing old table as old_rows for each statement
  when ({{template "in_request"}}) execute function {{.Prefix}}_check_leftovers();
{{- end}}
{{- if .Abandoned "UPDATE"}}
create trigger "~rowgate_check_rekeyed" after update on {{.SQL}} referencing old table as old_rows new table as new_rows for each statement
  when ({{template "in_request"}}) execute function {{.Prefix}}_check_leftovers();
{{- end}}
{{- end}}
{{end}}
-- A foreign key's action runs as the table's owner. It may do for a request only what the caller could.
create function {{.Prefix}}_check_cascade() returns trigger
language plpgsql security definer {{pinned}} as $rowgate$
declare
  allowed boolean := not rowgate_private.is_cascade(tg_relid, {{literal .ParentKey}}, new, old, tg_op = 'DELETE');
{{- if not .IsLookup}}
  old_row {{.Prefix}} := {{.Prefix}}_of(old);
  new_row {{.Prefix}} := case when tg_op = 'DELETE' then old_row else {{.Prefix}}_of(new) end;
  held rowgate.permission;
{{- with .Parent}}
  is_moved boolean := {{.Columns.Changed "old_row" "new_row"}};
{{- if $.IsShared}}
  shared_row uuid := {{$.IDOf ($.Key.InView "old_row")}};
{{- end}}
{{- end}}
{{- end}}
begin
{{- if not .IsLookup}}
{{- with .Parent}}
  if not allowed and (not is_moved{{if $.IsFollower}} or {{$.IsTop "new_row"}}{{end}}) then
    allowed := {{$.Prefix}}_is_cut_off({{.Columns.InView "old_row"}});
  end if;
{{- end}}
  if not allowed then
    held := rowgate_private.granted_along({{.Prefix}}_sources(old_row));
{{- if .IsShared}}
    if tg_op = 'DELETE' then
      allowed := held = 'owner'{{with .Parent}} or {{$.Prefix}}_parent_permission({{.Columns.InView "old_row"}}) >= 'write'{{end}};
{{- if or .Parent .Owner}}
    elsif {{if .Parent}}is_moved{{if .Owner}} or {{end}}{{end}}{{with .Owner}}{{.Columns.Changed "old_row" "new_row"}}{{end}} then
      allowed := held = 'owner'{{if .Parent}} or (select released_in = pg_current_xact_id() from rowgate.shared_rows where id = shared_row){{end}};
{{- if .Parent}}
      if allowed and is_moved and {{.IsTop "new_row"}} then
        perform rowgate_private.give_to_mover(shared_row);
      end if;
{{- end}}
{{- end}}
    else
      allowed := held >= 'write';
    end if;
{{- else}}
    allowed := held >= 'write' and (not is_moved or {{.IsTop "new_row"}});
{{- end}}
  end if;
{{- template "release_children" .}}
{{- end}}
  if allowed is not true then
    perform rowgate_private.refuse_cascade();
  elsif tg_op = 'DELETE' then
    return old;
  end if;
  return new;
end
$rowgate$;

create trigger "~rowgate_check_cascade" before update or delete on {{.SQL}} for each row
  when (current_user <> {{app}} and {{template "in_request"}}) execute function {{.Prefix}}_check_cascade();
