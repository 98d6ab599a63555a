package main

import (
	"bytes"
	"io"
	"text/template"

	"rowgate/internal/dev/playground"
)

// banner is what dev prints once it is ready.
type banner struct {
	URL, DatabaseURL, DataDir string
	// Program is the gateway as the user typed it.
	Program                      string
	GraphiQL, HasTablesToProtect bool
	Users                        []playground.User
}

var bannerTemplate = template.Must(template.New("banner").Parse(`
Rowgate is running. Ctrl-C stops it; the data stays in {{.DataDir}}.
{{if .GraphiQL}}
  GraphiQL  {{.URL}}/
{{- end}}
  API       {{.URL}}/graphql
  Database  {{.DatabaseURL}}

In another terminal:

  psql '{{.DatabaseURL}}'
  {{.Program}} token --sub dana    # a token for any user
{{- if .HasTablesToProtect}}
  {{.Program}} protect --init > rowgate.yaml    # no request reaches your tables until you protect them
{{- end}}
{{if .Users}}
Tokens of the demo users:
{{range .Users}}
  {{printf "%-6s" .Subject}} {{.Token}}
{{- end}}
{{with index .Users 0}}
Try it as {{.Name}}:

  curl {{$.URL}}/graphql -H 'Content-Type: application/json' -H 'Authorization: Bearer {{.Token}}' -d '{"query":"{ viewer { id name } itemCount }"}'
{{end}}{{else}}
Try it:

  curl {{.URL}}/graphql -H 'Content-Type: application/json' -d '{"query":"{ itemCount }"}'
{{end}}
`))

// print writes the banner in one piece, so that whoever waits for its start can read all of it.
func (b banner) print(output io.Writer) error {
	var text bytes.Buffer
	if err := bannerTemplate.Execute(&text, b); err != nil {
		return err
	}
	_, err := text.WriteTo(output)
	return err
}
