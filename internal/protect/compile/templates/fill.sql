{{- /* The statements of a run that come between installing the rules and opening the table. */}}

{{- define "queue"}}
create table if not exists {{.Prefix}}_queue (turn bigint primary key generated always as identity, {{.Key.Definitions "k"}}, is_gone boolean not null default false);
alter table {{.Prefix}}_queue owner to {{.SchemaOwner}}, enable row level security;
{{- end}}

{{- define "close"}}
-- No request reaches a row until every row has been seen to.
create policy rowgate_closed on {{.SQL}} as restrictive to rowgate_app using (current_user <> 'rowgate_app') with check (current_user <> 'rowgate_app');
{{- if .Fills}}{{template "queue" .}}
create trigger "!rowgate_queue" after insert or update or delete on {{.SQL}} for each row execute function {{.Prefix}}_enqueue();
{{- end}}
{{- end}}

{{- define "find_work"}}{{if not .Fills}}{{template "queue" .}}{{end}}
insert into {{.Prefix}}_queue ({{.Key.Numbered "k"}}) select {{if .IsNew}}{{.Key.InView "stored"}} from {{.Prefix}} stored{{else}}{{.Key.Numbered "k"}} from {{.Prefix}}_faults{{end}}
order by {{.Key.Each "%d"}};
{{- end}}

{{- define "mend_all"}}
do $mend$ begin while ({{.Prefix}}_mend(0, {{batch}}, {{not .Fills}})).taken > 0 loop end loop; end $mend$;
{{- end}}

{{- define "read_shares"}}
create temporary table rowgate_copied ({{.Key.Definitions "k"}}, name text, permission text) on commit drop;
set local search_path = {{.SearchPath}};
insert into pg_temp.rowgate_copied select {{.Key.Converted "given.k"}}, given.name::text, lower(trim(given.permission::text)) from (
{{.SharesQuery}}
) given ({{.Key.Numbered "k"}}, name, permission);
set local search_path = pg_catalog, pg_temp;
do $check$
declare
  wrong text := (select quote_nullable(left(permission, 40)) from pg_temp.rowgate_copied where (permission in ('read', 'write', 'owner')) is not true limit 1);
begin
  if wrong is not null then
    raise exception 'shares gives the permission %: it must be read, write or owner', wrong using errcode = 'RG400';
  end if;
end
$check$;
{{- end}}

{{- define "copy_shares"}}
{{- template "read_shares" .}}
{{- template "mend_all" .}}
analyze pg_temp.rowgate_copied, {{.Prefix}}_keys;
set local rowgate.loading = 'copying';
update rowgate.tables set awaits_shares = false where id = {{.ID}};
with named as materialized (
  select name, rowgate_private.ensure_named(name) as principal_id from (
    select distinct name from pg_temp.rowgate_copied copied join {{.Prefix}}_keys k on {{.Key.Equal (.Key.InKeys "k") (.Key.InKeys "copied")}} order by 1) names
), matched as materialized (
  select k.id, {{.Place.InKeys "k"}}, principal_id, permission::rowgate.permission
  from pg_temp.rowgate_copied copied join {{.Prefix}}_keys k on {{.Key.Equal (.Key.InKeys "k") (.Key.InKeys "copied")}} join named using (name)
  where principal_id is not null
), given as materialized (
  select id, {{.Place.Stored}}, principal_id, max(permission) as permission from matched
  where (select true from rowgate.grants g where g.item_id = matched.id and g.principal_id = matched.principal_id) is null
  group by id, {{.Place.Stored}}, principal_id
), granted as (
  insert into rowgate.grants (item_id, principal_id, permission, table_id, principal_is_stored) select id, principal_id, permission, {{.ID}}, null from given
), copies as (
  insert into {{.Prefix}}_grants ({{.Place.Stored}}, principal_id) select {{.Place.Stored}}, principal_id from given
), marked as (
  update rowgate.shared_rows set has_shares = true where id = any (array(select distinct id from given))
), recorded as (
  insert into rowgate.history (item_id, seq, action, actor_id, grantee_id, grantee_kind, grantee_label, permission, table_id)
    select g.id, 1 + row_number() over (partition by g.id order by principal_id), 'shared', null, principal_id, coalesce(p.kind, rowgate_private.pending_kind(name)),
      case when coalesce(p.kind, rowgate_private.pending_kind(name)) <> 'user' then coalesce(p.label, rowgate_private.pending_role(name)) end, permission, {{.ID}}
    from given g join (select distinct on (principal_id) * from named) named using (principal_id)
      left join (select id, kind, name as label from rowgate.principals) p on p.id = principal_id
)
select (select count(*) from given) as copied, (select count(*) from pg_temp.rowgate_copied) - (select count(*) from matched) as skipped;
{{- end}}

{{- define "end_fill"}}
{{- if not .Fills}}
drop table {{.Prefix}}_queue;
{{- end}}
analyze {{.Prefix}}_keys, {{.Prefix}}_grants, rowgate.shared_rows, rowgate.grants, rowgate.principals;
{{- end}}

{{- define "open"}}
{{- if .Fills}}{{template "mend_all" .}}
drop trigger "!rowgate_queue" on {{.SQL}};
drop table {{.Prefix}}_queue;
{{- template "triggers.sql" .}}
{{- end}}
drop policy rowgate_closed on {{.SQL}};
update rowgate.tables set rules_checksum = '{{.Checksum}}', is_filling = false where id = {{.ID}};
{{- end}}
