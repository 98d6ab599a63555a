{{- /* The arm of a row's own shares. */}}

{{- define "shares.holds"}}exists (
      select from (select {{.Key.Numbered "k"}} from {{.Prefix}}_direct union all select {{.Key.Nulls}} from rowgate_private.price_of_hashing()) {{.Alias}}
      where {{.Key.Equal (.Key.InKeys .Alias) (.Key.Named .Bare)}})
{{- end}}

{{- define "shares.probe"}}exists (select from {{.Prefix}}_direct held where {{.Key.Equal (.Key.InKeys "held") (.Key.InView "stored")}} offset 0){{end}}

{{- define "shares.permission"}}{{.Prefix}}_own_permission({{.Key.Named .Bare}}){{end}}

{{- define "shares.keys"}}select {{.Key.Numbered "k"}} from {{.Prefix}}_direct{{end}}

{{- define "shares.sources"}}array(select k.id from {{.Prefix}}_ids k where {{.Key.Equal (.Key.InKeys "k") (.Key.InView "stored")}}){{end}}

{{- define "shares.views"}}{{end}}

{{- define "shares.functions"}}
-- What the row's own shares give the caller.
create function {{.Prefix}}_own_permission({{.Key.Parameters}}) returns rowgate.permission
language plpgsql stable security definer {{pinned}} as $rowgate$
begin
  return rowgate_private.granted_along(array[{{.IDOf .Key.Arguments}}]);
end
$rowgate$;
grant execute on function {{.Prefix}}_own_permission to rowgate_app;
{{- end}}
