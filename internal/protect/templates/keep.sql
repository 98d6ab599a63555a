{{- define "refuse_leftovers"}}
  {{- range .Children}}
    if (tg_op = 'DELETE' or {{.Parent.Referenced.Changed}}){{.Parent.UnlessMoving}} and exists (
      select from {{.P}} child where {{.Parent.Equal (.Parent.Referenced.Slots "was") (.Parent.Columns.Slots "child")}})
    then
      perform rowgate_private.refuse_leftovers({{literal .Parent.Name}});
    end if;
  {{- end}}
{{- end}}

{{- if .IsShared}}
-- Takes rows out of the access model. What is still inside them, as the row that was names it, is set adrift.
create function {{.P}}_let_go(nodes uuid[], was {{.P}}, gone boolean) returns void
language plpgsql as $rowgate$
declare
  child uuid;
begin
{{- range .SharedChildren}}
  for child in
    insert into {{.P}}_adrift
      select k.id, {{.Parent.Columns.Slots "inside"}}
      from rowgate.shared_rows r join {{.P}}_keys k on k.id = r.id join {{.P}} inside on {{.Key.Equal (.Key.Slots "inside") (.Key.Side "k")}}
      where r.parent_id = any (nodes) and (was is null or {{.Parent.Equal (.Parent.Referenced.Slots "was") (.Parent.Columns.Slots "inside")}})
        and (gone or not exists (select from {{.P}}_above above
          where above.id = r.parent_id and {{.Parent.Equal (.Parent.Columns.Numbered "above.p") (.Parent.Columns.Slots "inside")}}))
    on conflict do nothing returning id
  loop
    perform rowgate_private.place_row(child, null);
  end loop;
{{- end}}
  if gone then
    delete from {{.P}}_grants copy using {{.P}}_keys k where k.id = any (nodes) and {{.Key.Equal (.Key.Side "copy") (.Key.Side "k")}};
    delete from {{.P}}_keys where id = any (nodes);
{{- if .Parent}}
    delete from {{.P}}_adrift where id = any (nodes);
{{- end}}
    perform rowgate_private.drop_rows(nodes);
  end if;
end
$rowgate$;

create function {{.P}}_sweep() returns void
language plpgsql set jit = off as $rowgate$
declare
  gone uuid[] := array(select k.id from {{.P}}_keys k where not exists (select from {{.P}} stored where {{.Key.Equal (.Key.Slots "stored") (.Key.Side "k")}}));
begin
  if cardinality(gone) > 0 then
    perform {{.P}}_let_go(gone, null, true);
  end if;
end
$rowgate$;

create function {{.P}}_truncated() returns trigger
language plpgsql security definer set search_path = pg_catalog, pg_temp set plan_cache_mode = force_custom_plan as $rowgate$
declare
  settings text[] := rowgate_private.set_settings_aside(false);
begin
  perform {{.P}}_sweep(), rowgate_private.restore_settings(settings);
  return null;
end
$rowgate$;

create function {{.P}}_keep() returns trigger
language plpgsql security definer {{pinned}} as $rowgate$
declare
  by_caller boolean := tg_argv[0] = 'caller';
  settings text[] := rowgate_private.set_settings_aside(by_caller);
  act text := tg_op;
  was {{.P}};
  stored {{.P}};
  node uuid;
  parent uuid;
  child uuid;
  renamed boolean;
  owner_name text;
begin
  if tg_op <> 'DELETE' then
    stored := {{.P}}_of(new);
  end if;
  if tg_op <> 'INSERT' then
    was := {{.P}}_of(old);
    node := {{.Node (.Key.Slots "was")}};
    if node is null and tg_op = 'UPDATE' then
      act := 'INSERT'; -- It was written past this trigger.
    end if;
  end if;
{{- if .IsPartitioned}}

  -- A move to another partition arrives as a deletion, and then an insertion.
  if tg_op = 'DELETE' then
    select moved.* into stored from {{.P}}_keys k join {{.P}} moved on {{.Key.Equal (.Key.Slots "moved") (.Key.Numbered "k.next")}}
    where k.id = node and rowgate_private.is_own_write(moved.written_by);
    if found then
      act := 'UPDATE';
      perform set_config('rowgate.moved_row', node::text, true);
    end if;
  elsif tg_op = 'INSERT' and current_setting('rowgate.moved_row', true) <> '' then
    if exists (select from {{.P}}_keys k where k.id::text = current_setting('rowgate.moved_row')
      and {{.Key.Equal (.Key.Side "k") (.Key.Slots "stored")}} and k.next1 is not null and rowgate_private.is_own_write(k.xmin))
    then
      act := null;
      update {{.P}}_keys set next1 = null where id = current_setting('rowgate.moved_row')::uuid;
    end if;
    perform set_config('rowgate.moved_row', '', true);
  end if;
{{- end}}
{{- if .Children}}

  -- Otherwise a caller could put a row of their own in its place, and own what was part of it.
  if tg_op <> 'INSERT' and rowgate_private.in_request() then
  {{- template "refuse_leftovers" .}}
  end if;
{{- end}}

  if act = 'DELETE' then
    if node is not null then
      perform {{.P}}_let_go(array[node], was, true);
    end if;

  elsif act = 'INSERT' then
    node := rowgate_private.new_row_id();
    insert into {{.P}}_keys (id, {{.Key.Numbered "k"}}) values (node, {{.Key.Slots "stored"}}) on conflict do nothing;
    if not found then
      -- The key's last row left unseen. None of its shares pass to this one.
      perform {{.P}}_let_go(array[{{.Node (.Key.Slots "stored")}}], stored, true);
      insert into {{.P}}_keys (id, {{.Key.Numbered "k"}}) values (node, {{.Key.Slots "stored"}});
    end if;
    if {{.IsTop "stored"}} then
      perform rowgate_private.add_row(node, {{.ID}}, {{.MayHold}}, null, {{if .Owner}}{{.P}}_named(stored){{else}}null{{end}}, case when by_caller then rowgate.caller_id() end);
      insert into {{.P}}_grants ({{.Key.Numbered "k"}}, principal_id) select {{.Key.Slots "stored"}}, principal_id from rowgate.grants where item_id = node;
{{- with .Parent}}
    else
      parent := {{.Above (.Columns.Slots "stored")}};
      if parent is null then
        insert into {{$.P}}_adrift values (node, {{.Columns.Slots "stored"}});
      end if;
      perform rowgate_private.add_row(node, {{$.ID}}, {{$.MayHold}}, parent, null, null);
{{- end}}
    end if;

  elsif act = 'UPDATE' then
    if {{.Key.Changed}} then
      child := nullif({{.Node (.Key.Slots "stored")}}, node);
      if child is not null then
        perform {{.P}}_let_go(array[child], stored, true);
      end if;
      perform rowgate_private.take_turn(array[node], '{}');
      update {{.P}}_keys set ({{.Key.Numbered "k"}}) = row({{.Key.Slots "stored"}}){{if .IsPartitioned}}, next1 = case when tg_op = 'DELETE' then next1 end{{end}} where id = node;
      update {{.P}}_grants copy set ({{.Key.Numbered "k"}}) = row({{.Key.Slots "stored"}}) where {{.Key.Equal (.Key.Side "copy") (.Key.Slots "was")}};
    end if;
{{- if .Owner}}
    owner_name := {{.P}}_named(stored);
    renamed := {{.Owner.Columns.Changed}} and owner_name is distinct from {{.P}}_named(was);
    if renamed and by_caller then
      perform rowgate_private.require_right_to_rename(node);
    end if;
{{- end}}
{{- with .Parent}}
    if {{.Columns.Changed}} then
      parent := {{.Above (.Columns.Slots "stored")}};
      delete from {{$.P}}_adrift where id = node;
      if parent is null and not {{$.IsTop "stored"}} then
        insert into {{$.P}}_adrift values (node, {{.Columns.Slots "stored"}});
      end if;
      perform rowgate_private.move_row(node, parent, {{$.IsTop "stored"}}, by_caller);
    end if;
{{- end}}
{{- if .Owner}}
    perform rowgate_private.name_owner(node, owner_name, {{.IsTop "stored"}}, renamed{{if .Parent}} or {{.IsTop "stored"}} and not {{.IsTop "was"}}{{end}}, by_caller);
{{- end}}
    if tg_op <> 'UPDATE' or record_image_ne(old, new) then
      perform rowgate_private.record_row_edit(node, {{.ID}});
    end if;
  end if;
{{- range .SharedChildren}}

  if act = 'INSERT' or act = 'UPDATE' and {{.Parent.Referenced.Changed}} then
    if act = 'UPDATE' then
      perform {{$.P}}_let_go(array[node], was, false);
    end if;
    for child in
      delete from {{.P}}_adrift waiting where {{.Parent.Equal (.Parent.Referenced.Slots "stored") (.Parent.Columns.Numbered "waiting.p")}} returning id
    loop
      perform rowgate_private.place_row(child, node);
    end loop;
  end if;
{{- end}}

  if settings is not null then
    perform rowgate_private.restore_settings(settings);
  end if;
  return null;
end
$rowgate$;

-- By name these fire after the foreign keys' own triggers, and before most of the application's.
create trigger "Rowgate_keep" after insert or update or delete on {{.SQL}} for each row
  when (current_user <> 'rowgate_app') execute function {{.P}}_keep('application');
create trigger "Rowgate_keep_for_caller" after insert or update or delete on {{.SQL}} for each row
  when (current_user = 'rowgate_app') execute function {{.P}}_keep('caller');
{{- if .IsPartitioned}}

create function {{.P}}_note_key() returns trigger
language plpgsql security definer {{pinned}} as $rowgate$
declare
  was {{.P}} := {{.P}}_of(old);
  stored {{.P}} := {{.P}}_of(new);
begin
  update {{.P}}_keys k set ({{.Key.Numbered "next"}}) = row({{.Key.Slots "stored"}}) where {{.Key.Equal (.Key.Side "k") (.Key.Slots "was")}};
  return new;
end
$rowgate$;

create trigger "~rowgate_note_key" before update on {{.SQL}} for each row
  when (record_image_ne(row({{.Key.Named "old"}}), row({{.Key.Named "new"}}))) execute function {{.P}}_note_key();
{{- end}}

{{- else}}
-- A write here is news of the shared row above. Once in a transaction is enough.
create function {{.P}}_keep() returns trigger
language plpgsql security definer {{pinned}} as $rowgate$
declare
  was {{.P}};
  stored {{.P}} := case when tg_op = 'DELETE' then {{.P}}_of(old) else {{.P}}_of(new) end;
  noted text := '{{.ID}}' || row({{.Parent.Columns.Slots "stored"}})::text;
begin
  if tg_op <> 'INSERT' then
    was := {{.P}}_of(old);
{{- if .Children}}
    -- Otherwise a caller could put a row of their own in its place, and own what was part of it.
    if rowgate_private.in_request() then
    {{- template "refuse_leftovers" .}}
    end if;
{{- end}}
    if {{.Parent.Columns.Changed}} then
      {{.Touch "was"}}
    end if;
  end if;
  if noted is distinct from current_setting('rowgate.touched', true) then
    {{.Touch "stored"}}
    -- Gateways look for the application's writes by themselves, which spares those the announcement.
    noted := set_config('rowgate.touched', noted, true) || case
      when rowgate_private.in_request() then rowgate_private.announce_changes(1)::text when random() * 256 < 1 then rowgate_private.prune_changes()::text end;
  end if;
  return null;
end
$rowgate$;

create trigger "Rowgate_keep" after insert or update or delete on {{.SQL}} for each row execute function {{.P}}_keep();
{{- end}}
