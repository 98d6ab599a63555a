{{- if not .IsNew}}
set local rowgate.loading = 'copying';
update rowgate.shared_rows set may_hold = {{.MayHold}} where table_id = {{.ID}} and may_hold <> {{.MayHold}};
update rowgate.grants set on_folder = {{.MayHold}} where table_id = {{.ID}} and on_folder <> {{.MayHold}};
set local rowgate.loading = '';
delete from {{.P}}_grants copy where not exists (
  select from rowgate.grants g join {{.P}}_keys k on k.id = g.item_id
  where {{.Key.Equal (.Key.Side "k") (.Key.Side "copy")}} and g.principal_id = copy.principal_id and g.expires_at is not distinct from copy.expires_at);
insert into {{.P}}_grants ({{.Key.Numbered "k"}}, principal_id, expires_at)
  select {{.Key.Side "k"}}, g.principal_id, g.expires_at from rowgate.grants g join {{.P}}_keys k on k.id = g.item_id
  where not exists (select from {{.P}}_grants copy where {{.Key.Equal (.Key.Side "copy") (.Key.Side "k")}} and copy.principal_id = g.principal_id);
{{- if .Owner}}
select count(rowgate_private.name_owner(id, name, is_top, false, false)) from {{.P}}_renamed;
{{- else}}
update rowgate.shared_rows set named_owner = null where table_id = {{.ID}} and named_owner is not null;
{{- end}}
{{- end}}
{{- if .Parent}}
update rowgate.shared_rows r set parent_id = link.parent_id from {{.P}}_links link where r.id = link.id and r.parent_id is distinct from link.parent_id;
delete from {{.P}}_adrift;
insert into {{.P}}_adrift select id, {{.Parent.Columns.Numbered "p"}} from {{.P}}_links where parent_id is null and not is_top;
{{- else if not .IsNew}}
update rowgate.shared_rows set parent_id = null where table_id = {{.ID}} and parent_id is not null;
{{- end}}
