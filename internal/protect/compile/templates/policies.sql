{{- define "held"}}({{arms "holds" "\n    or " .}}){{end}}

{{- define "may_write"}}({{arms "permission" " >= 'write' or " .}} >= 'write'){{end}}

{{- /* Postgres applies no SELECT policy to a write that reads no column. */ -}}
{{- define "is_shown"}}{{if .Key}}
    and ((select not rowgate_private.are_restricted(array[{{.Regclass}}])) or {{.Prefix}}_shows_key({{.Key.Named .Bare}})){{end}}
{{- end}}

{{- define "may_enter"}}{{.Source.Prefix}}_parent_permission_now({{.Columns.Named .Source.Bare}}) >= 'write'
    and ({{template "parent_is_shown" .}} or {{.Source.Prefix}}_has_new_parent({{.Columns.Named .Source.Bare}}))
{{- end -}}

alter table {{.SQL}} enable row level security;
{{if .WasOpen -}}
-- Every other role keeps what it had.
create policy rowgate_admit on {{.SQL}} using (true) with check (true);
{{- else -}}
-- Every other role keeps the table's own policies.
create policy rowgate_admit on {{.SQL}} to rowgate_app using (rowgate_private.plans_a_request()) with check (rowgate_private.plans_a_request());
{{- end}}

create policy rowgate_select on {{.SQL}} as restrictive for select to rowgate_app
  using (case when rowgate_private.plans_a_request() then
{{- if .IsLookup}} {{if .Public}}true{{else}}(select rowgate_private.caller_is_user()){{end}}
{{- else}}
    {{template "held" .}}
    or (select rowgate_private.is_writing()) and {{if .IsShared}}{{.Prefix}}_admits({{.Key.Named .Bare}}){{else}}{{.Prefix}}_has_new_parent({{.Parent.Columns.Named .Bare}}){{end}}
{{- end}}
  {{.Otherwise "SELECT"}});

create policy rowgate_insert on {{.SQL}} as restrictive for insert to rowgate_app
  with check (case when rowgate_private.plans_a_request() then
{{- if not .TakesInserts}} false
{{- else}}
    (select rowgate_private.caller_is_user())
{{- if .Parent}} and case when num_nulls({{.Parent.Columns.Named .Bare}}) > 0 then {{and .IsShared (not .NoCreate)}} else
    {{template "may_enter" .Parent}} end
{{- end}}
{{- end}}
  {{.Otherwise "INSERT"}});

create policy rowgate_update on {{.SQL}} as restrictive for update to rowgate_app
  using (case when rowgate_private.plans_a_request() then
{{- if .IsLookup}} false
{{- else}}
    {{template "held" .}}
    and {{template "may_write" .}}{{template "is_shown" .}}
{{- end}}
  {{.Otherwise "UPDATE"}})
  with check ({{if .IsFollower}}case when rowgate_private.plans_a_request() then
    {{template "may_enter" .Parent}}
  {{.Otherwise "UPDATE"}}{{else}}true{{end}});

create policy rowgate_delete on {{.SQL}} as restrictive for delete to rowgate_app
  using (case when rowgate_private.plans_a_request() then
{{- if .IsLookup}} false
{{- else}}
    {{template "held" .}}
    and ({{if .Parent}}{{template "parent.permission" .}} >= 'write'{{end}}{{if and .Parent .IsShared}} or {{end}}{{if .IsShared}}{{template "shares.permission" .}} = 'owner'{{end}}){{template "is_shown" .}}
{{- end}}
  {{.Otherwise "DELETE"}});
{{range .Members}}
create trigger "~rowgate_check_truncation" before truncate on {{.SQL}} for each statement
  when (current_user = {{app}}) execute function rowgate_private.refuse_truncation();
{{- if or $.IsShared (and $.IsFollower (not $.NoEvents))}}
create trigger "!rowgate_truncations" after truncate on {{.SQL}} for each statement
  execute function {{if $.IsShared}}{{$.Prefix}}_track_truncation{{else}}rowgate_private.track_everything{{end}}();
{{- end}}
{{- end}}
{{- range .OpenPartitions}}

-- Requests could name this partition.
alter table {{.SQL}} enable row level security;
{{- if .WasOpen}}
create policy rowgate_admit on {{.SQL}} using (true) with check (true);
{{- end}}
create policy rowgate_closed on {{.SQL}} as restrictive to rowgate_app using (current_user <> 'rowgate_app') with check (current_user <> 'rowgate_app');
{{- end}}
