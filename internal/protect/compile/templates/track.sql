{{- /* The functions that follow every write to a table, whoever makes it. */}}

{{- /* Postgres keeps a statement's old and new rows in the same order. A full join pairs them in linear time, whatever
size its plan was made for. The offset keeps a condition from making it an inner one, which could be a nested loop. */}}
{{- define "pairs"}}(
        select place, old_row, new_row, record_image_ne(o.whole, n.whole) as is_changed
        from (select row_number() over () as place, row(o.*) as whole, {{.Prefix}}_of(o.*) as old_row from old_rows o) o
          full join (select row_number() over () as place, row(n.*) as whole, {{.Prefix}}_of(n.*) as new_row from new_rows n) n using (place)
        offset 0) pairs
{{- end}}

{{- define "while_copying"}}  loading text := current_setting('rowgate.loading', true);
  setting text := set_config('rowgate.loading', 'copying', true);
{{- end}}
{{- define "end_copying"}}  setting := set_config('rowgate.loading', coalesce(loading, ''), true);{{end}}

{{- define "checks_trees"}}(rowgate_private.in_request() or current_setting('transaction_isolation') <> 'serializable'){{end}}

{{- if .IsShared}}
{{- $rows := print .Prefix "[]"}}
create function {{.Prefix}}_inserted(batch {{$rows}}, by_caller boolean) returns void
language plpgsql as $rowgate$
declare
{{template "while_copying"}}
  ids uuid[];
begin
  if rowgate_private.note_write({{.ID}}, 'insert', '{update,delete}') then
    batch := array(select stored from unnest({{.Prefix}}_as_stored(batch)) stored where stored.c1 is not null);
  end if;
  ids := {{.Prefix}}_add_rows(batch, case when by_caller then rowgate.caller_id() end, true);
{{- if .Owner}}
  -- A trigger's edit may have given a row its id already, and no owner.
  if array_position(ids, null) is not null then
    perform {{.Prefix}}_updated(array_agg(batch[place]), array_agg(batch[place])) from unnest(array_positions(ids, null)) place;
  end if;
{{- end}}
{{- if .IsRecursive}}
  if {{template "checks_trees"}} then
    perform rowgate_private.require_sound_tree({{.ID}}, id, ancestors, false) from (
      select {{template "parent.sources" .}} as ancestors, array_agg(id) as children
      from unnest(ids, batch) stored (id) group by {{.Parent.Columns.InView "stored"}} offset 0) parent, unnest(children) id;
  end if;
{{- end}}
{{- if not .NoEvents}}
  setting := rowgate_private.count_changes(cardinality(ids));
{{- end}}
{{template "end_copying"}}
end
$rowgate$;

create function {{.Prefix}}_deleted(batch {{$rows}}) returns void
language plpgsql as $rowgate$
declare
{{template "while_copying"}}
begin
  if rowgate_private.note_write({{.ID}}, 'delete', '{insert,rekey}') then
    batch := array(select batch[ordinality] from unnest({{.Prefix}}_as_stored(batch)) with ordinality stored where stored.c1 is null);
  end if;
  perform {{.Prefix}}_forget_rows(batch);
{{template "end_copying"}}
end
$rowgate$;
{{- if not .NoEvents}}

create function {{.Prefix}}_edited(batch {{$rows}}) returns void
language plpgsql as $rowgate$
declare
  ids uuid[];
begin
  if current_setting('transaction_isolation') = 'serializable' then
    -- A claim would give an id to a key that a trigger has since done away with.
    if rowgate_private.note_write({{.ID}}, null, '{rekey,delete}') then
      batch := array(select stored from unnest({{.Prefix}}_as_stored(batch)) stored where stored.c1 is not null);
    end if;
    ids := ({{.Prefix}}_claim_keys(batch)).ids;
  else
    ids := array(select {{.IDOf (.Key.InView "edited")}} from unnest(batch) edited);
  end if;
  perform rowgate_private.record_edits({{.ID}}, ids);
end
$rowgate$;
{{- end}}

-- For rows of which a column that the rules read has changed. One whose key, or what its children refer to, has changed comes alone.
create function {{.Prefix}}_updated(olds {{$rows}}, news {{$rows}}) returns void
language plpgsql as $rowgate$
declare
{{template "while_copying"}}
  stored {{$rows}} := news;
  ids uuid[];
{{- with .Parent}}
  moved integer[];
{{- if .FollowsKey}}
  parent_has_changed boolean;
{{- end}}
{{- end}}
begin
  if rowgate_private.note_write({{.ID}}, 'update', '{update,delete}') then
    stored := {{.Prefix}}_as_stored(news);
    news := array(select coalesce(stored[place], news[place]) from generate_subscripts(news, 1) place);
  end if;
  if {{.Key.Changed "(olds[1])" "(news[1])"}} then
    perform {{.Prefix}}_rekey(olds[1], news[1]);
  end if;
  ids := ({{.Prefix}}_claim_keys(news)).ids;
{{- if .MayHold}}

  insert into rowgate_private.changes (kind, act, subject, principals, origin, table_id)
    select 'touched', 'rekeyed', ids[place], '{}', {{.Ties "(olds[place])"}}, {{.ID}} from generate_subscripts(ids, 1) place
    where {{.Referred.Changed "(olds[place])" "(news[place])"}} and (select rowgate_private.has_room_for_changes());
{{- end}}
{{- with .Parent}}
{{if .FollowsKey}}
  -- Following the parent to its new key is no move.
  parent_has_changed := rowgate_private.note_write({{.Target.ID}}, null, '{refer_anew}');
{{- end}}
  moved := array(select place from generate_subscripts(ids, 1) place where {{.Columns.Changed "(olds[place])" "(news[place])"}}
{{- if .FollowsKey}}
    and (not parent_has_changed or {{$.IsTop "(olds[place])"}} or {{$.IsTop "(news[place])"}}
      or exists (select from {{.Target.Prefix}} parent where {{.Equal (.Referenced.InView "parent") (.Columns.InView "(olds[place])")}} offset 0))
{{- end}});
  perform rowgate_private.record_moves({{$.ID}}, array(select ids[place] from unnest(moved) place));
  insert into rowgate_private.changes (kind, act, subject, principals, origin, destination, table_id, is_quiet)
    select 'touched', 'moved', ids[place], '{}', {{$.Ties "(olds[place])"}}, {{$.Ties "(news[place])"}}, {{$.ID}}, {{$.NoEvents}}
    from unnest(moved) place where (select rowgate_private.has_room_for_changes());
{{- if $.IsRecursive}}
  if {{template "checks_trees"}} then
    perform rowgate_private.require_sound_tree({{$.ID}}, ids[place], ancestors,
      cardinality(ancestors) > cardinality({{$.Prefix}}_ancestors({{.Columns.InView "(olds[place])"}})))
    from unnest(moved) place, {{$.Prefix}}_ancestors({{.Columns.InView "(news[place])"}}) ancestors;
  end if;
{{- end}}
{{- end}}
{{- with .Owner}}

  -- A trigger may rekey a row whose owner the statement that set it off has changed. That statement will not find the row again.
  perform {{$.Prefix}}_copy_grants(news, rowgate_private.pass_ownership({{$.ID}}, ids, array_agg(name), array_agg(is_top), array_agg(
    is_written and name is distinct from {{.Name "(olds[place])"}}{{if $.Parent}} or is_top and not {{$.IsTop "(olds[place])"}}{{end}}
    or case when pg_trigger_depth() > 1 and {{$.Key.Changed "(olds[1])" "(news[1])"}} then null else false end), {{$.NoEvents}}), false)
  from (
    select place, {{.Name "(news[place])"}} as name, {{$.IsTop "(news[place])"}} as is_top, {{.Columns.Changed "(olds[place])" "(news[place])"}} as is_written
    from generate_subscripts(ids, 1) place offset 0) named;
{{- end}}
{{if .NoEvents}}
  perform rowgate_private.count_changes(cardinality(ids));
{{- else}}
  perform rowgate_private.record_edits({{.ID}}, ids);
{{- end}}
  perform {{.Prefix}}_forget_rows(array(select news[place] from generate_subscripts(news, 1) place where (stored[place]).c1 is null));
{{template "end_copying"}}
end
$rowgate$;

create function {{.Prefix}}_track_truncation() returns trigger
language plpgsql security definer set search_path = pg_catalog, pg_temp set plan_cache_mode = force_custom_plan set jit = off as $rowgate$
declare
{{template "while_copying"}}
begin
  perform {{.Prefix}}_forget_rows(array_agg(gone)) from (
    select {{.RowWithKey (.Key.InKeys "k")}} as gone, row_number() over () as place from {{.Prefix}}_keys k
    where not exists (select from {{.Prefix}} stored where {{.Key.Equal (.Key.InView "stored") (.Key.InKeys "k")}})) swept
  group by place / {{batch}};
{{template "end_copying"}}
  return null;
end
$rowgate$;

-- For one row at a time: a change of what it is known by{{if .IsPartitioned}}, and any write to a partition{{end}}.
create function {{.Prefix}}_track_row() returns trigger
language plpgsql security definer {{pinned}} as $rowgate$
declare
  old_row {{.Prefix}} := case when tg_op <> 'INSERT' then {{.Prefix}}_of(old) end;
  new_row {{.Prefix}} := case when tg_op <> 'DELETE' then {{.Prefix}}_of(new) end;
{{- if .IsPartitioned}}
  next_key jsonb;
{{- end}}
begin
{{- if .IsPartitioned}}
  old_row.partition := tg_relid;
  new_row.partition := tg_relid;
  -- A move to another partition arrives as a deletion, and then an insertion.
  if tg_when = 'BEFORE' or tg_op = 'DELETE' then
    insert into {{.Prefix}}_keys as k (id, {{.Place.Stored}}) values (rowgate_private.new_row_id(), {{.Place.InView "old_row"}})
      on conflict ({{.Key.Numbered "k"}}) do update set next = case when tg_when = 'BEFORE' then {{.Key.AsJSON "new_row"}} else k.next end
      returning next into next_key;
  end if;
  if tg_when = 'BEFORE' then
    return new;
  elsif tg_op = 'INSERT' then
    perform {{.Prefix}}_inserted(array[new_row], tg_argv[0] = 'caller');
    return null;
  elsif tg_op = 'DELETE' then
    if next_key is not null then
      new_row := ({{.Prefix}}_as_stored(array[jsonb_populate_record(null::{{.Prefix}}, next_key)]))[1];
    end if;
    if rowgate_private.is_own_write(new_row.written_by) is not true then
      perform {{.Prefix}}_deleted(array[old_row]);
      return null;
    end if;
  elsif not {{.Tracked.Changed "old_row" "new_row"}} then
{{- if not .NoEvents}}
    perform {{.Prefix}}_edited(array[new_row]) where record_image_ne(old, new);
{{- end}}
    return null;
  end if;
{{- end}}
{{- if .MayHold}}
  perform rowgate_private.note_write({{.ID}}, 'refer_anew', null) where {{.Referred.Changed "old_row" "new_row"}};
{{- end}}
  perform {{.Prefix}}_updated(array[old_row], array[new_row]);
  return null;
end
$rowgate$;
{{- if not .IsPartitioned}}

create function {{.Prefix}}_track_inserts() returns trigger
language plpgsql security definer {{pinned}} as $rowgate$
declare
  first_row {{.Prefix}} := {{.Prefix}}_of(new);
  new_row {{.Prefix}};
  batch {{$rows}};
  done text;
begin
  for new_row in select ({{.Prefix}}_of(n.*)).* from new_rows n loop
    if batch is null and {{.Key.Changed "first_row" "new_row"}} then
      return null; -- The statement's first row has seen to this one.
    elsif cardinality(batch) = {{batch}} then
      done := {{.Prefix}}_inserted(batch, tg_argv[0] = 'caller');
      batch := '{}';
    end if;
    batch := array_append(batch, new_row);
  end loop;
  done := {{.Prefix}}_inserted(batch, tg_argv[0] = 'caller');
  return null;
end
$rowgate$;

create function {{.Prefix}}_track_deletes() returns trigger
language plpgsql security definer {{pinned}} as $rowgate$
begin
  perform {{.Prefix}}_deleted(array_agg(old_row))
  from (select {{.Prefix}}_of(o.*) as old_row, row_number() over () as place from old_rows o) gone group by place / {{batch}};
  return null;
end
$rowgate$;

-- An edit of columns that no rule reads is only recorded.
create function {{.Prefix}}_track_updates() returns trigger
language plpgsql security definer {{pinned}} as $rowgate$
{{- if not .NoEvents}}
declare
  has_more boolean;
  actor uuid := rowgate_private.actor();
  seq bigint := rowgate_private.next_row_seq();
  edits bigint;
  done text;
{{- end}}
begin
{{- if not .NoEvents}}
  if current_setting('transaction_isolation') <> 'serializable' then
    with changed as materialized (
      select case when not {{.Tracked.Changed "(old_row)" "(new_row)"}} then {{.IDOf (.Key.InView "(new_row)")}} end as id, place
      from {{template "pairs" .}}
      where is_changed
    ), recorded as (
      insert into rowgate.history (item_id, seq, action, actor_id, table_id) select id, seq + place, 'updated', actor, {{.ID}} from changed where id is not null
    ), noted as (
      insert into rowgate_private.changes (kind, subject, principals, table_id) select 'touched', id, '{}', {{.ID}} from changed where id is not null
    )
    select count(id), count(id) < count(*) into edits, has_more from changed;
    done := rowgate_private.count_changes(edits);
    if not has_more then
      return null;
    end if;
  else
    perform {{.Prefix}}_edited(array_agg(new_row)) from (
      select distinct on ({{.Key.InView "(new_row)"}}) new_row, place from {{template "pairs" .}}
      where is_changed and not {{.Tracked.Changed "(old_row)" "(new_row)"}}) edited
    group by place / {{batch}};
  end if;
{{- end}}
  -- Cascades may have written a row several times.
  perform {{.Prefix}}_updated(array_agg(old_row), array_agg(new_row)) from (
    select (array_agg(old_row order by place))[1] as old_row, (array_agg(new_row order by place desc))[1] as new_row, min(place) as place
    from {{template "pairs" .}}
    where {{.Tracked.Changed "(old_row)" "(new_row)"}} and not {{.Identity.Changed "(old_row)" "(new_row)"}}
    group by {{.Key.InView "(pairs.new_row)"}}) changed
  group by place / {{batch}};
  return null;
end
$rowgate$;
{{- end}}

{{- else if not .NoEvents}}
{{- $ties := .Parent.Columns}}
-- A write here is news of the shared row above.
create function {{.Prefix}}_track() returns trigger
language plpgsql security definer set search_path = pg_catalog, pg_temp as $rowgate$
declare
{{- if .IsPartitioned}}
  old_row {{.Prefix}} := case when tg_op = 'INSERT' then {{.Prefix}}_of(new) else {{.Prefix}}_of(old) end;
  new_row {{.Prefix}} := case when tg_op = 'DELETE' then {{.Prefix}}_of(old) else {{.Prefix}}_of(new) end;
  noted text := '{{.ID}}' || row({{$ties.InView "old_row"}}, {{$ties.InView "new_row"}})::text;
{{- end}}
  written bigint;
  done text;
begin
  if not rowgate_private.has_room_for_changes() then
    return null;
{{- if .IsPartitioned}}
  elsif noted is distinct from current_setting('rowgate.touched', true) then
    done := set_config('rowgate.touched', noted, true);
    insert into rowgate_private.changes (kind, principals, destination, table_id)
      select 'touched', '{}', ties, {{.ID}} from (select {{$ties.AsJSON "old_row"}} union select {{$ties.AsJSON "new_row"}}) parent (ties);
{{- else}}
  elsif tg_op = 'UPDATE' then
    insert into rowgate_private.changes (kind, principals, destination, table_id)
      select 'touched', '{}', {{$ties.AsJSON "parent"}}, {{.ID}} from (
        select {{$ties.InView (print "(" .Prefix "_of(o.*))")}} from old_rows o union select {{$ties.InView (print "(" .Prefix "_of(n.*))")}} from new_rows n) parent;
  else
    insert into rowgate_private.changes (kind, principals, destination, table_id)
      select 'touched', '{}', {{$ties.AsJSON "parent"}}, {{.ID}} from (select distinct {{$ties.InView (print "(" .Prefix "_of(w.*))")}} from written_rows w) parent;
{{- end}}
  end if;
  get diagnostics written = row_count;
  done := rowgate_private.count_changes(written);
  return null;
end
$rowgate$;
{{- end}}
