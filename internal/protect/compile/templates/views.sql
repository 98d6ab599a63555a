{{- define "is_attached"}}(partition is null or partition = any ((select rowgate_private.partitions_of({{.Regclass}}))::regclass[])){{end -}}

-- The columns that the rules read.
create view {{.Prefix}} as select {{.Tracked.Renamed}}, xmin as written_by{{if .IsPartitioned}}, tableoid::regclass as partition{{end}} from {{.SQL}};

create function {{.Prefix}}_of(stored {{.SQL}}) returns {{.Prefix}}
language sql immutable
return row({{.Tracked.Cast "(stored)"}}, null::xid{{if .IsPartitioned}}, null::regclass{{end}})::{{.Prefix}};
{{- if .IsShared}}

create view {{.Prefix}}_ids as select id, {{.Key.Numbered "k"}} from {{.Prefix}}_keys{{if .IsPartitioned}} where {{template "is_attached" .}}{{end}};

-- The keys of the rows that are shared with the caller themselves.
create view {{.Prefix}}_direct as
  select {{.Key.Numbered "k"}} from {{.Prefix}}_grants
  where principal_id = any ((select rowgate.caller_principals())::uuid[]) and (expires_at is null or expires_at > now())
  {{- if .IsPartitioned}} and {{template "is_attached" .}}{{end}};
grant select on {{.Prefix}}_ids, {{.Prefix}}_direct to rowgate_app;
{{- end}}
{{- with .Owner}}{{if not .IsColumn}}

set local search_path = {{$.SearchPath}};
create function {{$.Prefix}}_owner({{.Columns.Parameters}}) returns text
language sql stable set search_path = {{$.SearchPath}}
return {{.Query}};
set local search_path = pg_catalog, pg_temp;

-- An expression that fails names nobody, so that the application's write goes on.
create function {{$.Prefix}}_owner_or_null({{.Columns.Parameters}}) returns text
language plpgsql stable security definer set search_path = pg_catalog, pg_temp as $rowgate$
begin
  return {{$.Prefix}}_owner({{.Columns.Arguments}});
exception
  when transaction_rollback then
    raise;
  when others then
    raise warning 'the row is given no owner, as `owner` in rowgate.yaml failed with SQLSTATE %', sqlstate;
    return null;
end
$rowgate$;
{{- end}}{{end}}
