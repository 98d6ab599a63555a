{{- if .ClosesCycle}}{{template "cycle.sql" .}}
{{- else}}{{arms "views" "" .}}
{{- if .IsShared}}

-- The keys of all the rows that the caller holds.
create view {{.Prefix}}_held ({{.Key.Numbered "k"}}) as
  {{arms "keys" "\n  union all\n  " .}};
{{- end}}
{{- end}}
