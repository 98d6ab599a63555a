{{- if .ClosesCycle}}{{arms "views" "" .}}
{{end}}
{{- arms "functions" "\n" .}}

-- The ids of the rows whose shares reach a row, from the top down.
create function {{.Prefix}}_sources(stored {{.Prefix}}) returns uuid[]
language plpgsql stable as $rowgate$
begin
  return {{arms "sources" "\n    || " .}};
end
$rowgate$;

{{- if .Key}}

create function {{.Prefix}}_shows_key({{.Key.Parameters}}) returns boolean
language sql stable
return exists (select from {{.SQL}} stored where {{.Key.Equal (.Key.Named "stored") .Key.Arguments}});
grant execute on function {{.Prefix}}_shows_key to rowgate_app;

create function rowgate_tables.t{{.ID}}_sharing_id(key text[]) returns uuid
language sql stable
return (
  select {{if .IsShared}}{{.IDOf (.Key.Named "stored")}}{{else}}{{.Parent.NearestID (.Parent.Columns.Named "stored")}}{{end}}
  from {{.SQL}} stored where cardinality($1) = {{len .Key.Columns}} and {{.Key.Equal (.Key.Named "stored") .Key.Parsed}});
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
return exists (select from {{.Prefix}}_ids k, {{.SQL}} stored where k.id = $1 and {{.Key.Equal (.Key.Named "stored") (.Key.InKeys "k")}});

-- Whether the caller may read back a row that is being written. One that is stored and is not theirs never passes.
create function {{.Prefix}}_admits({{.Key.Parameters}}) returns boolean
language plpgsql stable security definer {{pinned}} as $rowgate$
declare
  stored {{.Prefix}};
begin
  select * into stored from {{.Prefix}} found_row where {{.Key.Equal (.Key.InView "found_row") .Key.Arguments}};
  if not found then
    return true;
  elsif {{.IDOf .Key.Arguments}} is null and rowgate_private.is_own_write(stored.written_by) then
    return true;
  end if;
  return rowgate_private.granted_along({{.Prefix}}_sources(stored)) is not null;
end
$rowgate$;
grant execute on function rowgate_tables.t{{.ID}}_shows, {{.Prefix}}_admits to rowgate_app;
{{- end}}
