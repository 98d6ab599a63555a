{{- if not .IsLookup}}
-- A policy judges by the snapshot from before any wait. This takes the locks, and asks again.
create function {{.P}}_check() returns trigger
language plpgsql security definer {{pinned}} as $rowgate$
declare
  was {{.P}};
  stored {{.P}};
  node uuid;
  parent uuid;
  held rowgate.permission;
  flag text;
begin
  if tg_op <> 'DELETE' then
    stored := {{.P}}_of(new);
    flag := set_config('rowgate.writing', 'on', true);
  end if;
  if tg_op <> 'INSERT' then
    was := {{.P}}_of(old);
    node := {{if .IsShared}}{{.Node (.Key.Slots "was")}}{{else}}{{.Parent.Above (.Parent.Columns.Slots "was")}}{{end}};
  end if;
{{- with .Parent}}

  if tg_op <> 'DELETE' and not {{$.IsTop "stored"}} and (tg_op = 'INSERT' or {{.Columns.Changed}}) then
    held := {{$.P}}_parent_right({{.Columns.Slots "stored"}});
    if held is null then
      perform rowgate_tables.refuse_reference(tg_relid, {{literal .Name}});
    elsif held = 'read' then
      raise insufficient_privilege using message = 'writing here needs WRITE permission on the parent';
    end if;
    parent := {{.Above (.Columns.Slots "stored")}};
  end if;
{{- end}}
{{- if .IsShared}}

  if tg_op = 'UPDATE' and {{.Tracked.Changed}} then
    perform rowgate_private.take_turn(array[node], array_remove(array[parent], null));
  end if;
  if tg_op <> 'INSERT' then
    perform rowgate_private.hold_row(node, case tg_op when 'DELETE' then 'delete' else 'inside' end);
  end if;
  if parent is not null then
    perform rowgate_private.hold_row(parent, 'inside');
  end if;
{{- else}}

  if tg_op <> 'INSERT' then
    perform rowgate_private.hold_row(node, 'inside');
  end if;
  if parent is not null then
    perform rowgate_private.hold_row(parent, 'inside');
  end if;
  if tg_op = 'UPDATE' and held is not null and parent is distinct from node then
    perform rowgate_private.require_right_to_move(null, rowgate_private.path_to(node), rowgate_private.path_to(parent));
  end if;
{{- end}}
{{- range .Children}}{{if .Parent.MayDangle}}

  -- No foreign key keeps rows from naming a parent that is gone. They would pass to whoever took its key.
  if tg_op = 'INSERT' or tg_op = 'UPDATE' and {{.Parent.Referenced.Changed}} then
    if exists (select from {{.P}} child where {{.Parent.Equal (.Parent.Referenced.Slots "stored") (.Parent.Columns.Slots "child")}})
      and not exists (select from {{$.P}} taken where {{.Parent.Referenced.Equal (.Parent.Referenced.Slots "taken") (.Parent.Referenced.Slots "stored")}})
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
  when (current_user = 'rowgate_app') execute function {{.P}}_check();
create trigger "~rowgate_check_references" before insert or update on {{.SQL}} for each row
  when (current_user = 'rowgate_app') execute function rowgate_private.check_references({{literal .ParentKey}});
{{- if .HasGeneratedColumn}}
create trigger "~rowgate_check_generated" after insert or update on {{.SQL}} for each row
  when (current_user = 'rowgate_app') execute function rowgate_private.check_references({{literal .ParentKey}});
{{- end}}
create trigger "~rowgate_end_writing" after insert or update on {{.SQL}} for each statement
  when (current_user = 'rowgate_app') execute function rowgate_private.end_writing();
{{end}}
-- A foreign key's action runs as the table's owner. It may do for a request only what the caller could.
create function {{.P}}_check_cascade() returns trigger
language plpgsql security definer {{pinned}} as $rowgate$
declare
  allowed boolean := not rowgate_private.is_cascade(tg_relid, {{literal .ParentKey}}, new, old, tg_op = 'DELETE');
{{- if not .IsLookup}}
  was {{.P}} := {{.P}}_of(old);
  stored {{.P}} := case when tg_op = 'DELETE' then was else {{.P}}_of(new) end;
  node uuid;
{{- end}}
begin
{{- if not .IsLookup}}
{{- with .Parent}}
  if not allowed and not {{.MayDangle}} and not {{$.IsTop "was"}} and not {{.Columns.Changed}} then
    -- Its parent has gone in the same statement.
    allowed := not exists (select from {{.Target.P}} parent where {{.Equal (.Referenced.Slots "parent") (.Columns.Slots "was")}});
  end if;
{{- end}}
  if not allowed then
{{- if .IsShared}}
    node := {{.Node (.Key.Slots "was")}};
    if tg_op = 'DELETE' then
      allowed := {{.P}}_allows({{.Key.Slots "was"}}, 'delete');
    elsif {{if .Parent}}{{.Parent.Columns.Changed}}{{else}}false{{end}} or {{if .Owner}}{{.Owner.Columns.Changed}}{{else}}false{{end}} then
      allowed := rowgate_private.granted_on(node) = 'owner';
      if allowed and {{.IsTop "stored"}} and not {{.IsTop "was"}} then
        perform rowgate_private.give_to_mover(node);
      end if;
    else
      allowed := rowgate_private.granted_on(node) >= 'write';
    end if;
{{- else}}
    allowed := {{.P}}_allows({{.Parent.Columns.Slots "was"}}) and (not {{.Parent.Columns.Changed}} or {{.IsTop "stored"}});
{{- end}}
  end if;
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
  when (current_user <> 'rowgate_app' and 'rowgate_app' in (current_setting('role'), session_user)) execute function {{.P}}_check_cascade();
