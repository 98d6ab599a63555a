package compile

import (
	"embed"
	"strings"
	"text/template"
)

//go:embed templates/*.sql
var templateFiles embed.FS

const (
	// A trigger's plans outlive the statistics that they were made by, which may be those of an empty table.
	pinned = `set search_path = pg_catalog, pg_temp set plan_cache_mode = force_generic_plan set enable_seqscan = off set jit = off`

	// Batch is how many rows are handled as one set.
	Batch = 10_000
)

var templates = parseTemplates()

func parseTemplates() *template.Template {
	all := template.New("")
	return template.Must(all.Funcs(template.FuncMap{
		"literal": Literal,
		"pinned":  func() string { return pinned },
		"batch":   func() int { return Batch },
		// A trigger's condition is parsed for each statement, and a name takes four times as long as a text.
		"app": func() string { return "'rowgate_app'::text" },
		// arms joins what each of a table's arms has for one part of its rules.
		"arms": func(part, separator string, t *Table) (string, error) {
			var sql strings.Builder
			for i, kind := range t.arms() {
				if i > 0 {
					sql.WriteString(separator)
				}
				if err := all.ExecuteTemplate(&sql, kind+"."+part, t); err != nil {
					return "", err
				}
			}
			return sql.String(), nil
		},
	}).ParseFS(templateFiles, "templates/*.sql"))
}

// render panics, since only a mistake in a template can make it fail.
func render[Subject *Table | int](name string, subject Subject) string {
	var sql strings.Builder
	if err := templates.ExecuteTemplate(&sql, name, subject); err != nil {
		panic(err)
	}
	return strings.TrimSpace(sql.String()) + "\n"
}
