create table if not exists {{.P}}_keys (id uuid not null unique, {{.Key.Definitions "k"}}, primary key ({{.Key.Numbered "k"}}));
create table if not exists {{.P}}_grants (
  {{.Key.Definitions "k"}}, principal_id uuid not null, expires_at timestamptz,
  primary key (principal_id, {{.Key.Numbered "k"}}) include (expires_at));
create index if not exists t{{.ID}}_grants_by_key on {{.P}}_grants ({{.Key.Numbered "k"}}) include (principal_id, expires_at);
{{- range .Retyped}}
alter table {{$.P}}_keys {{.}};
alter table {{$.P}}_grants {{.}};
{{- end}}
{{- if .IsPartitioned}}
-- The key that a row is about to have, since Postgres moves it to another partition by deleting it.
alter table {{.P}}_keys {{.Key.Each "drop if exists next%d"}};
alter table {{.P}}_keys {{.Key.Definitions "add next"}};
{{- end}}
alter table {{.P}}_keys owner to {{.SchemaOwner}}, enable row level security;
alter table {{.P}}_grants owner to {{.SchemaOwner}}, enable row level security;

create or replace function {{.P}}_copy_grant(shared_row uuid, grantee uuid) returns void
language plpgsql as $rowgate$
begin
  delete from {{.P}}_grants copy using {{.P}}_keys k where k.id = shared_row and {{.Key.Equal (.Key.Side "copy") (.Key.Side "k")}} and copy.principal_id = grantee;
  insert into {{.P}}_grants ({{.Key.Numbered "k"}}, principal_id, expires_at)
    select {{.Key.Side "k"}}, g.principal_id, g.expires_at from {{.P}}_keys k, rowgate.grants g
    where k.id = shared_row and g.item_id = shared_row and g.principal_id = grantee;
end
$rowgate$;
alter function {{.P}}_copy_grant owner to {{.SchemaOwner}};
