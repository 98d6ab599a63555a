{{- /* By name these fire before the foreign keys' triggers and the application's own, which so find each row's id in place. */}}
{{- if .IsShared}}
{{- range .Writers}}
create trigger "!rowgate_inserts_by_{{.Name}}" after insert on {{$.SQL}}{{if not $.IsPartitioned}} referencing new table as new_rows{{end}} for each row
  when (current_user {{.Operator}} {{app}}{{if not $.IsPartitioned}} and rowgate_private.starts_insert('rowgate.inserting_{{$.ID}}', new.cmin){{end}})
  execute function {{$.Prefix}}_track_{{if $.IsPartitioned}}row{{else}}inserts{{end}}('{{.Name}}');
{{- end}}
{{- if .IsPartitioned}}
create trigger "!rowgate_changes" after update or delete on {{.SQL}} for each row execute function {{.Prefix}}_track_row();
create trigger "~rowgate_note_key" before update on {{.SQL}} for each row
  when ({{.Key.Differs}}) execute function {{.Prefix}}_track_row();
{{- else}}
create trigger "!rowgate_rekeys" after update on {{.SQL}} for each row
  when ({{.Identity.Differs}}) execute function {{.Prefix}}_track_row();
{{- if or (not .NoEvents) .Parent .Owner}}
create trigger "!rowgate_updates" after update on {{.SQL}} referencing old table as old_rows new table as new_rows
  for each statement execute function {{.Prefix}}_track_updates();
{{- end}}
create trigger "!rowgate_deletes" after delete on {{.SQL}} referencing old table as old_rows
  for each statement execute function {{.Prefix}}_track_deletes();
{{- end}}
{{- else if and .IsFollower (not .NoEvents)}}
{{- if .IsPartitioned}}
create trigger "!rowgate_changes" after insert or update or delete on {{.SQL}} for each row execute function {{.Prefix}}_track();
{{- else}}
create trigger "!rowgate_inserts" after insert on {{.SQL}} referencing new table as written_rows for each statement execute function {{.Prefix}}_track();
create trigger "!rowgate_updates" after update on {{.SQL}} referencing old table as old_rows new table as new_rows
  for each statement execute function {{.Prefix}}_track();
create trigger "!rowgate_deletes" after delete on {{.SQL}} referencing old table as written_rows for each statement execute function {{.Prefix}}_track();
{{- end}}
{{- end}}
