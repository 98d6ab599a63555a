{{- if .IsShared}}
create function rowgate_tables.t{{.ID}}_key(id uuid) returns table ({{range $i, $type := .Key.Parameters}}{{if $i}}, {{end}}key{{$i}} {{$type}}{{end}})
language sql stable rows 1
begin atomic
  select {{.Key.InKeys "k"}} from {{.Prefix}}_ids k where k.id = $1 and {{.Prefix}}_shows_key({{.Key.InKeys "k"}});
end;
grant execute on function rowgate_tables.t{{.ID}}_key to rowgate_app;
{{- end}}
{{- with .Reach}}

-- The {{if $.IsShared}}keys{{else}}parents{{end}} of the rows that the caller holds, or null if they are many. A list may read just those.
-- It is null too where the application's own policies hide rows, so that it tells no more than the table does.
create function rowgate_tables.t{{$.ID}}_reach() returns {{.Element}}[]
language plpgsql stable security definer {{pinned}} as $rowgate$
declare
  few integer := rowgate_private.few_rows_of((select {{.Measure}} from rowgate.tables where id = {{.Counted.ID}}));
  keys {{.Element}}[];
begin
  if rowgate_private.are_restricted(array(select relation from rowgate.tables where id in ({{.Governors}}))) then
    return null;
  end if;
  keys := array(select {{.Value}} from {{.View}} held limit few + 1);
  return case when cardinality(keys) <= few then keys end;
end
$rowgate$;
grant execute on function rowgate_tables.t{{$.ID}}_reach to rowgate_app;
{{- if .IsOrdered}}

-- The first few of those keys, from one on, however many there are.
create function rowgate_tables.t{{$.ID}}_first(start {{.Element}}, descending boolean, size integer) returns {{.Element}}[]
language plpgsql stable security definer {{pinned}} as $rowgate$
declare
  keys {{.Element}}[];
begin
  if rowgate_private.are_restricted(array(select relation from rowgate.tables where id = {{$.ID}})) then
    return null;
{{- range .Walks}}
  elsif {{.When}} then
    keys := array(select distinct k1 from unnest(rowgate.caller_principals()) mine (id), lateral (
      select k1 from {{$.Prefix}}_grants where principal_id = mine.id{{.From}} and (expires_at is null or expires_at > now())
      {{- if $.IsPartitioned}} and {{template "is_attached" $}}{{end}}
      order by k1{{.Direction}} limit size) held order by k1{{.Direction}} limit size);
{{- end}}
  end if;
  -- A row that left unseen, as with its partition, would leave the page short.
  return case when cardinality(keys) = (select count(*) from {{$.Prefix}} where c1 = any (keys)) then keys end;
end
$rowgate$;
grant execute on function rowgate_tables.t{{$.ID}}_first to rowgate_app;
{{- end}}
{{- end}}
