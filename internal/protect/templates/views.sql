create view {{.P}} as select {{.Tracked.Renamed}}, xmin as written_by from {{.SQL}};

create function {{.P}}_of(stored {{.SQL}}) returns {{.P}}
language sql immutable
return row({{.Tracked.Cast "(stored)"}}, null::xid)::{{.P}};
{{- if .IsShared}}

-- The keys of the rows that are shared with the caller themselves.
create view {{.P}}_direct as
  select {{.Key.Numbered "k"}} from {{.P}}_grants
  where principal_id = any ((select rowgate.caller_principals())::uuid[]) and (expires_at is null or expires_at > now());
grant select on {{.P}}_direct to rowgate_app;

-- The same, with those that are inside such a row.
create view {{.P}}_held as
  select {{.Key.Numbered "k"}} from {{.P}}_direct
{{- if .Parent}}
  union all
  select {{.Key.Side "k"}} from rowgate_private.caller_grants g join {{.P}}_keys k on k.id = g.item_id where g.from_id is not null and not g.is_item
{{- end}};

create view {{.P}}_ids as select id, {{.Key.Numbered "k"}} from {{.P}}_keys;
grant select on {{.P}}_ids to rowgate_app;
{{- if .Parent}}

-- The rows whose parent is missing, or yet to come.
create table {{.P}}_adrift (id uuid primary key, {{.Parent.Columns.Definitions "p"}});
create index on {{.P}}_adrift ({{.Parent.Columns.Numbered "p"}});
alter table {{.P}}_adrift owner to {{.SchemaOwner}}, enable row level security;
{{- end}}
{{- end}}
