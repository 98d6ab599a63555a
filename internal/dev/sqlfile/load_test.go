package sqlfile_test

import (
	"bytes"
	"compress/gzip"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/text/encoding/unicode"

	"rowgate/internal/dev/sqlfile"
	"rowgate/internal/testkit/accesstest"
	"rowgate/internal/testkit/pgtest"
)

func TestMain(m *testing.M) { pgtest.Main(m) }

func load(t *testing.T, database *pgtest.Database, text string) (sqlfile.Outcome, error) {
	t.Helper()
	paths := []string{filepath.Join(t.TempDir(), "schema.sql")}
	require.NoError(t, os.WriteFile(paths[0], []byte(text), 0o600))
	fingerprint, err := sqlfile.Fingerprint(paths)
	require.NoError(t, err)
	return sqlfile.Load(t.Context(), pgtest.Shared(t), database.Name, paths, fingerprint)
}

// It holds what pg_dump writes with --create and --clean, and what people do.
const dump = `-- A comment; with 'a quote
\restrict key
SET transaction_timeout = 0;
SET check_function_bodies = false;
SELECT pg_catalog.set_config('search_path', '', false);
DROP DATABASE shop;
CREATE DATABASE shop WITH TEMPLATE = template0 LOCALE = 'xx_XX';
ALTER DATABASE shop OWNER TO postgres;
\connect shop
ALTER TABLE ONLY public.note DROP CONSTRAINT note_pkey;
DROP TABLE public.note;
CREATE SCHEMA public;
CREATE EXTENSION IF NOT EXISTS pg_buffercache WITH SCHEMA public;
COMMENT ON EXTENSION pg_buffercache IS 'owner to me; or not';
/* outer /* inner; */ still; */ CREATE TABLE public.note (a$b$ integer, "odd;""name" text);;
ALTER TABLE public.note OWNER TO "Some One";
GRANT SELECT ON public.note TO reporting, "Other Role";
CREATE FUNCTION public.twice(n integer) RETURNS integer LANGUAGE sql BEGIN ATOMIC SELECT CASE WHEN true THEN 2 * n END; END;
CREATE FUNCTION public.word() RETURNS text LANGUAGE plpgsql AS $body$
BEGIN
\ -- no command
$body$ ;
COPY public.note (a$b$, "odd;""name") FROM stdin;
1	tab\there; 'é
2	\\.
\.

BEGIN; INSERT INTO public.note VALUES (public.twice(2), E'it''s\'; -- text'), ($a1$5$a1$::integer, 'back\'); COMMIT;
CREATE INDEX CONCURRENTLY ON public.note (a$b$);
INSERT INTO public.note VALUES (6, $$;$$) -- no semicolon`

func TestADumpLoadsHoweverItWasSaved(t *testing.T) {
	t.Parallel()
	utf16, err := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(dump)
	require.NoError(t, err)
	var zipped bytes.Buffer
	zipper := gzip.NewWriter(&zipped)
	_, err = zipper.Write([]byte(dump))
	require.NoError(t, err)
	require.NoError(t, zipper.Close())

	for _, variant := range []string{dump, "\ufeff" + dump, strings.ReplaceAll(dump, "\n", "\r\n"), utf16, zipped.String()} {
		database := pgtest.Empty(t)
		outcome, err := load(t, database, variant)
		require.NoError(t, err)
		require.Equal(t, sqlfile.Loaded, outcome)
		for again, expected := range map[string]sqlfile.Outcome{variant: sqlfile.LoadedBefore, "drop table note": sqlfile.LoadedBeforeFromOtherText} {
			outcome, err = load(t, database, again)
			require.NoError(t, err)
			require.Equal(t, expected, outcome)
		}
		conn := database.Connect(t)
		require.Equal(t, []string{"1 tab\there; 'é", `2 \.`, "4 it's'; -- text", `5 back\`, "6 ;"}, accesstest.Column(t, conn, `select a$b$ || ' ' || "odd;""name" from note order by 1`))
		require.Equal(t, []string{"rowgate_owner"}, accesstest.Column(t, conn, `select relowner::regrole::text from pg_class where relname = 'note'`))
	}
}

func TestAFileThatFailsNamesItsLineAndLoadsNothing(t *testing.T) {
	t.Parallel()
	database := pgtest.Empty(t)
	const start = "create table note (id integer);\n"
	for text, problem := range map[string]string{
		start + "\n-- why\nselect 1,\n  'é', nope;":  `schema.sql:5: column "nope" does not exist`,
		start + "select 'open;\n":                    "schema.sql:2: a quote or a comment is never closed",
		start + "copy note from stdin;\n1\nx\n\\.\n": "COPY note, line 2",
		start + "copy note from stdin;\n1\n":         "may be cut short",
		start + `\i more.sql`:                        `only psql knows \i`,
		start + "begin;":                             "add COMMIT",
		start + "CREATE SCHEMA rowgate;":             "--exclude-schema",
		"-- nothing\n":                               "holds no statement",
		"\\connect old\r-- why\rselect nope;\r":      `column "nope"`,
		"PGDMP\x01":                                  "pg_restore --file",
		"c\x00r\x00":                                 "not text",
	} {
		_, err := load(t, database, text)
		assert.ErrorContains(t, err, problem)
	}
	require.Equal(t, []string{"true"}, accesstest.Column(t, database.Connect(t), `select (to_regclass('note') is null)::text`))
}
