{{- /* A table that is inside itself, directly or through others. One table of the cycle walks round it, and the others hang from that one. */}}

{{- define "cycle.probe"}}exists (
      with recursive up ({{.Key.Numbered "k"}}{{if not .Key.CanHash}}, laps{{end}}) as (
        select {{.Key.InView "stored"}}{{if not .Key.CanHash}}, 0{{end}}
        {{.Union}}
        select {{.Key.Numbered "lap.p"}}{{if not .Key.CanHash}}, laps + 1{{end}}
        from up, lateral (select * from {{.Prefix}}_laps lap where {{.Key.Equal (.Key.InKeys "lap") (.Key.InKeys "up")}} offset 0) lap
        {{- if not .Key.CanHash}} where laps < 64{{end}})
      select from up, lateral (select from {{.Prefix}}_near held where {{.Key.Equal (.Key.InKeys "held") (.Key.InKeys "up")}} offset 0) held)
{{- end -}}

-- Each row's key, with that of the next row of this table above it.
create view {{.Prefix}}_laps ({{.Key.Numbered "k"}}, {{.Key.Numbered "p"}}) as
{{- with .Lap}}
  select {{$.Key.InView "r0"}}, {{.Key}} from {{.From}};
{{- end}}

-- The keys that the caller holds without passing through another row of this table.
create view {{.Prefix}}_near as
  select {{.Key.Numbered "k"}} from {{.Prefix}}_direct
{{- range .PartLaps}}
  union all
  select {{$.Key.InView "r0"}} from {{.From}} join {{.Table.Prefix}}_direct held on {{.Table.Key.Equal (.Table.Key.InKeys "held") .Key}}
{{- end}};

create view {{.Prefix}}_held as
  with recursive down ({{.Key.Numbered "k"}}{{if not .Key.CanHash}}, laps{{end}}) as (
    select {{.Key.Numbered "k"}}{{if not .Key.CanHash}}, 0{{end}} from {{.Prefix}}_near
    {{.Union}}
    select {{.Key.InKeys "lap"}}{{if not .Key.CanHash}}, laps + 1{{end}}
    from down, lateral (select * from {{.Prefix}}_laps lap where {{.Key.Equal (.Key.InKeys "down") (.Key.Numbered "lap.p")}}{{if .Parent.IsIndexed}} offset 0{{end}}) lap
    {{- if not .Key.CanHash}} where laps < 64{{end}})
  select {{.Key.Numbered "k"}} from down;

-- The rows that are inside themselves, or more than 64 deep.
create view {{.Prefix}}_lost as
{{.LostRows}};
grant select on {{.Prefix}}_lost to {{.SchemaOwner}};
