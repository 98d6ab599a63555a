package tablefile_test

import (
	"encoding/json"
	"strings"
	"testing"

	"github.com/santhosh-tekuri/jsonschema/v6"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.yaml.in/yaml/v4"
	"golang.org/x/text/encoding/unicode"

	"rowgate/internal/protect/tablefile"
)

const whole = `tables:
  public.project:
    access: shared
    owner: owner_sub
    shares: select 1, 'a', 'read'
    create: false
    readonly: [a, b]
    name: Undertaking
    plural: Undertakings
    fields: {a: first}
  public.task:
    access: follows
    parent: {columns: [project_id], references: public.project}
    hide: secret
    events: false
  public.label:
    access: lookup
    public: true
    events: true
`

func meaning(t *testing.T, file string) string {
	t.Helper()
	entries, err := tablefile.Read(strings.NewReader(file))
	require.NoError(t, err, file)
	var text strings.Builder
	for _, entry := range entries {
		encoded, err := json.Marshal(entry)
		require.NoError(t, err)
		text.WriteString(entry.Table.Value + " " + string(encoded) + "\n")
	}
	return text.String()
}

func TestEveryKeyIsRead(t *testing.T) {
	require.Equal(t, `public.project {"access":"shared","owner":"owner_sub","shares":"select 1, 'a', 'read'","no_create":true,"readonly":["a","b"],`+
		`"name":"Undertaking","plural":"Undertakings","fields":[{"from":"a","to":"first"}]}
public.task {"access":"follows","parent":["project_id"],"references":"public.project","no_events":true,"hide":["secret"]}
public.label {"access":"lookup","public":true}
`, meaning(t, whole))
}

func TestHowAFileWasSavedOrSpeltChangesNothing(t *testing.T) {
	utf16, err := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(whole)
	require.NoError(t, err)
	const asJSON = `{
	"tables": {
		"public.project": {"access":"shared", "owner": "owner_sub", "shares": "select 1, 'a', \u0027read'", "create": false,
			"readonly": ["a", "b"], "name": "Undertaking", "plural": "Undertakings", "fields": {"a": "first"}},
		"public.task": {"access": "follows", "parent": {"columns": ["project_id"], "references": "public.project"}, "hide": "secret", "events": false},
		"public.label": {"access": "lookup", "public": true}
	}
}`
	for _, variant := range []string{
		"\ufeff" + whole, utf16, asJSON, strings.ReplaceAll(whole, "\n", "\r\n"), strings.ReplaceAll(whole, "\n", "  # note\n\n"),
		"%YAML 1.2\n---\n" + whole + "...\n", strings.TrimSpace(whole),
		strings.Replace(whole, "shares: ", "shares: >-\n      ", 1), strings.Replace(whole, "[a, b]", "\n    - a\n    - 'b'", 1),
	} {
		assert.Equal(t, meaning(t, whole), meaning(t, variant))
	}
	assert.Equal(t, meaning(t, "tables: {a: {access: lookup}, b: {access: lookup}, c: {access: lookup, hide: ['007', 'no']}}"),
		meaning(t, "tables:\n  a: &open {access: lookup}\n  ? b\n  : *open\n  c:\n    <<: *open\n    hide: [007, no]"))
}

func TestAMistakeGetsItsPlaceAndASuggestion(t *testing.T) {
	for file, problem := range map[string]string{
		"tables:\n  a:\n    acess: shared":                      `line 3, column 5: unknown key "acess": did you mean access?`,
		"tables:\n  a:\n    access: share":                      `line 3, column 13: unknown access "share": did you mean shared?`,
		"table:\n  a: {access: shared}":                         "line 1, column 1: unknown key \"table\"",
		"tables:\n\ta: {access: shared}":                        "line 2, column 1: YAML is not indented with tabs",
		"tables:\n  a: shared":                                  "line 2, column 6: a must be a mapping",
		"tables:\n  - a":                                        "line 2, column 3: tables must be a mapping",
		"tables:\n  a:\n  access: shared":                       "line 2, column 3: a has no access",
		"tables:\n  a: {access: follows}":                       "has no parent",
		"tables:\n  a: {access: lookup, owner: b}":              "line 2, column 23: owner does not go with `access: lookup`",
		"tables:\n  a: {access: shared, public: true}":          "write `access: lookup`",
		"tables:\n  a: {access: lookup, public: yes}":           "must be true or false",
		"tables:\n  a:\n    access: shared\n    owner:":         "line 4, column 5: owner has no value",
		"tables:\n  a: {access: shared, owner: [b]}":            "takes one value",
		"tables:\n  a: {access: shared, parent: {columns: b}}":  "needs both columns and references",
		"tables:\n  a: {access: shared}\n  a: {access: lookup}": "keep one of the two",
		"tables:\n  a:\n    access: shared\n    public.b: {}":   "indent the two tables alike",
		"tables:\n  a: {access: shared\n":                       "line 2, column 6: did not find expected ',' or '}'",
		"tables:\n  a: {access: 'shared}\n  b: {}\n":            "line 2, column 15",
		"tables:\n  a:\n    access: shared\n  b\n  c: {}":       "line 4, column 3",
		"tables:\n  a:\n    access: shared\n  \towner: b":       "line 4, column 3: YAML is not indented with tabs",
		"tables:\n  a: *b":                                      "unknown anchor 'b'",
		"tables: &a\n  <<: *a":                                  "merges a mapping into itself",
		"tables:\n  a: {access: shared}\n---\ntables:\n  b: {}": "a second document",
		"```yaml\ntables:\n```":                                 "line 1, column 1: this is Markdown's fence",
		"tables:\n  a:\n    access:\u00a0shared\n    owner: b":  "line 3, column 12: this is a no-break or wide space",
		"# nothing yet":                                         "gateway protect --init",
		"tables:\n  caf\xe9: {access: shared}":                  "save it as UTF-8",
	} {
		_, err := tablefile.Read(strings.NewReader(file))
		assert.ErrorContains(t, err, problem, file)
	}
}

func TestTheJSONSchemaAgreesWithTheReader(t *testing.T) {
	document, err := jsonschema.UnmarshalJSON(strings.NewReader(tablefile.JSONSchema))
	require.NoError(t, err)
	compiler := jsonschema.NewCompiler()
	require.NoError(t, compiler.AddResource("rowgate.json", document))
	schema := compiler.MustCompile("rowgate.json")

	files := []string{whole, "tables:", "other: 1", "tables: [a]", "tables: {a: {}}"}
	for _, access := range []string{"shared", "follows", "follows, parent: p", "lookup", "open"} {
		for _, key := range []string{"owner", "shares", "hide", "readonly", "name", "plural", "fields", "create", "public", "events", "parent", "colour"} {
			values := []string{"a", "[a]", "{a: b}", "{columns: [a], references: b}", "' '"}
			if key == "create" || key == "public" || key == "events" {
				values = append(values, "true")
			}
			for _, value := range values {
				if key != "parent" || !strings.Contains(access, key) {
					files = append(files, "tables: {t: {access: "+access+", "+key+": "+value+"}}")
				}
			}
		}
	}
	for _, file := range files {
		var value any
		require.NoError(t, yaml.Unmarshal([]byte(file), &value))
		_, err := tablefile.Read(strings.NewReader(file))
		assert.Equal(t, err == nil, schema.Validate(value) == nil, "%s\n%v", file, err)
	}
}

func FuzzRead(f *testing.F) {
	f.Add(whole)
	f.Add("tables:\n  a: &a {access: lookup}\n  ? b\n  : {<<: *a, hide: !!str c}")
	f.Fuzz(func(t *testing.T, file string) {
		entries, err := tablefile.Read(strings.NewReader(file))
		for _, entry := range entries {
			require.NoError(t, err)
			require.NotEmpty(t, entry.Access)
		}
	})
}
