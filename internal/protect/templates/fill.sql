do $fill$
declare
  batch constant integer := 10000;
  total bigint;
  wrong text;
begin
  perform {{.P}}_sweep();
  create temporary table rowgate_arriving as
    select row_number() over () as place, rowgate_private.new_row_id() as id, {{.Key.SlotsAs "stored" "k"}},
      {{if .Owner}}case when {{.IsTop "stored"}} then {{.P}}_owner({{.Owner.Columns.Slots "stored"}}) end{{else}}null::text{{end}} collate "default" as name
    from {{.P}} stored where not exists (select from {{.P}}_keys k where {{.Key.Equal (.Key.Slots "stored") (.Key.Side "k")}});
  get diagnostics total = row_count;
  create temporary table rowgate_copied ({{.Key.Definitions "k"}}, name text, permission text);
{{- if .CopiesShares}}
  set local search_path = {{.SearchPath}};
  insert into pg_temp.rowgate_copied select {{.Key.Converted "given.k"}}, given.name::text, lower(trim(given.permission::text)) from (
{{.Shares.Value}}
  ) given ({{.Key.Numbered "k"}}, name, permission);
  set local search_path = pg_catalog, pg_temp;
  wrong := (select quote_nullable(left(permission, 40)) from pg_temp.rowgate_copied where (permission in ('read', 'write', 'owner')) is not true limit 1);
  if wrong is not null then
    raise exception 'shares gives the permission %: it must be read, write or owner', wrong using errcode = 'RG400';
  end if;
{{- end}}
  analyze pg_temp.rowgate_arriving, pg_temp.rowgate_copied;

  create temporary table rowgate_names as select name, rowgate_private.ensure_named(name) as principal_id from (
    select name from pg_temp.rowgate_arriving
    union
    select copied.name from pg_temp.rowgate_copied copied join pg_temp.rowgate_arriving k on {{.Key.Equal (.Key.Side "k") (.Key.Side "copied")}} order by 1) names;
  analyze pg_temp.rowgate_names;
  create temporary table rowgate_granting as
    select place, id, {{.Key.Numbered "k"}}, principal_id, max(permission) as permission, bool_or(is_named) as is_named from (
      select k.*, 'owner'::rowgate.permission as permission, true as is_named from pg_temp.rowgate_arriving k
      union all
      select k.place, k.id, {{.Key.Side "k"}}, copied.name, copied.permission::rowgate.permission, false
      from pg_temp.rowgate_copied copied join pg_temp.rowgate_arriving k on {{.Key.Equal (.Key.Side "k") (.Key.Side "copied")}}
    ) given join pg_temp.rowgate_names using (name)
    where principal_id is not null group by place, id, {{.Key.Numbered "k"}}, principal_id order by place;
{{- if .CopiesShares}}
  raise notice using message = 'rowgate skipped', detail = (
    select count(*) from pg_temp.rowgate_copied copied
    where not exists (select from pg_temp.rowgate_arriving k where {{.Key.Equal (.Key.Side "k") (.Key.Side "copied")}})
      or not exists (select from pg_temp.rowgate_names known where known.name = copied.name and principal_id is not null));
{{- end}}
  create index on pg_temp.rowgate_arriving (place);
  create index on pg_temp.rowgate_granting (place);
  analyze pg_temp.rowgate_granting;

  -- Our tables may have no statistics yet, and a foreign key's check keeps its first plan.
  set local enable_seqscan = off;
  set local rowgate.loading = 'on';
  for start in 1..total by batch loop
    raise notice using message = 'rowgate progress', detail = format('%s %s', start - 1, total);
    insert into rowgate.shared_rows (id, table_id, may_hold, named_owner)
      select id, {{.ID}}, {{.MayHold}}, (select principal_id from pg_temp.rowgate_granting g where g.place = k.place and is_named)
      from pg_temp.rowgate_arriving k where place >= start and place < start + batch;
    insert into {{.P}}_keys (id, {{.Key.Numbered "k"}}) select id, {{.Key.Numbered "k"}} from pg_temp.rowgate_arriving where place >= start and place < start + batch;
    insert into rowgate.grants (item_id, principal_id, permission, table_id, on_folder)
      select id, principal_id, permission, {{.ID}}, {{.MayHold}} from pg_temp.rowgate_granting where place >= start and place < start + batch;
    insert into {{.P}}_grants ({{.Key.Numbered "k"}}, principal_id)
      select {{.Key.Numbered "k"}}, principal_id from pg_temp.rowgate_granting where place >= start and place < start + batch;
{{- if .CopiesShares}}
    insert into rowgate.history (item_id, seq, action, grantee_id, grantee_kind, grantee_label, permission, table_id)
      select g.id, row_number() over (partition by g.id order by principal_id), 'shared', p.id, p.kind, case when p.kind <> 'user' then p.name end,
        permission, {{.ID}}
      from pg_temp.rowgate_granting g join rowgate.principals p on p.id = principal_id where place >= start and place < start + batch and not is_named;
{{- end}}
  end loop;
  reset enable_seqscan;
  set local rowgate.loading = '';
  drop table pg_temp.rowgate_arriving, pg_temp.rowgate_copied, pg_temp.rowgate_names, pg_temp.rowgate_granting;
end
$fill$;
analyze {{.P}}_keys, {{.P}}_grants;
