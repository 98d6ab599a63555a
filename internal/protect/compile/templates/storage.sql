-- Each row's id by its key, and a copy of its grants by that key, which a policy can hash.
create table if not exists {{.Prefix}}_keys (id uuid not null unique, {{.Key.Definitions "k"}}, primary key ({{.Key.Numbered "k"}}));
create table if not exists {{.Prefix}}_grants (
  {{.Key.Definitions "k"}}, principal_id uuid not null, expires_at timestamptz,
  primary key (principal_id, {{.Key.Numbered "k"}}) include (expires_at));
create index if not exists t{{.ID}}_grants_by_key on {{.Prefix}}_grants ({{.Key.Numbered "k"}}) include (principal_id, expires_at);
{{- range .Retyped}}
alter table {{$.Prefix}}_keys {{.}};
alter table {{$.Prefix}}_grants {{.}};
{{- end}}
alter table {{.Prefix}}_keys add if not exists claimed_in xid8, owner to {{.SchemaOwner}}, enable row level security;
alter table {{.Prefix}}_grants owner to {{.SchemaOwner}}, enable row level security;
{{- if .IsPartitioned}}
-- A row in another partition than its id was given in is another row. next is the key that a row is about to have.
alter table {{.Prefix}}_keys add if not exists partition regclass, add if not exists next jsonb, {{.Key.Each "drop if exists next%d"}};
alter table {{.Prefix}}_grants add if not exists partition regclass;
{{- end}}

create or replace function {{.Prefix}}_copy_grant(shared_row uuid, grantee uuid) returns void
language plpgsql as $rowgate$
begin
  delete from {{.Prefix}}_grants copy using {{.Prefix}}_keys k
  where k.id = shared_row and {{.Key.Equal (.Key.InKeys "copy") (.Key.InKeys "k")}} and copy.principal_id = grantee;
  insert into {{.Prefix}}_grants ({{.Place.Stored}}, principal_id, expires_at)
    select {{.Place.InKeys "k"}}, g.principal_id, g.expires_at from {{.Prefix}}_keys k, rowgate.grants g
    where k.id = shared_row and g.item_id = shared_row and g.principal_id = grantee;
end
$rowgate$;
alter function {{.Prefix}}_copy_grant owner to {{.SchemaOwner}};
