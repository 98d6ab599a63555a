// Package sqlfile loads a schema, or a plain dump of another database, into the one of `gateway dev`. It needs no psql.
package sqlfile

import (
	"bufio"
	"bytes"
	"compress/gzip"
	"context"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strings"

	"github.com/jackc/pgerrcode"
	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

var (
	// These concern the database that a dump came from, and its owners. Here there is one of each.
	skipped = regexp.MustCompile(`(?is)^(\\(c|connect|restrict|unrestrict|echo|timing|pset|set\s+ON_ERROR_STOP)\b` +
		`|(create|drop|alter|comment\s+on)\s+database\b|(grant|revoke)\b[^;']*\bon\s+database\b|alter\s[^']*\sowner\s+to\s+("[^"]*"|\w+)\s*;?\s*$` +
		`|(re)?set\s+(session\s+authorization|role|transaction_timeout|default_tablespace)\b|alter\s+default\s+privileges\s+for\b|create\s+schema\s+public\s*;|drop\s+schema\s+(if\s+exists\s+)?public\s*;)`)
	needsSuperuser = regexp.MustCompile(`(?is)^((create|alter|drop|comment\s+on)\s+(extension|event\s+trigger)\b|set\s+session_replication_role\b` +
		`|alter\s+table\s[^;]*able\s+trigger\s+all\b)`)
	copiesIn = regexp.MustCompile(`(?is)^copy\s.*\bfrom\s+stdin\b`)
	// A dump that was made with --clean starts by dropping what is not here.
	drops      = regexp.MustCompile(`(?is)^(drop\s|alter\s+table\s[^;]*\sdrop\s+(constraint|default)\b)`)
	namesRoles = regexp.MustCompile(`(?is)^(grant|revoke|create\s+policy|alter\s+policy|alter\s+default\s+privileges)\s`)
	quotedName = regexp.MustCompile(`"(.+)"`)
	makesOurs  = regexp.MustCompile(`(?i)^create\s+schema\s+rowgate\s*;`)
)

// run stops at the first error, which starts with its line.
func run(ctx context.Context, conn *pgconn.PgConn, owner string, file io.Reader) error {
	source, err := decode(file)
	if err != nil {
		return fmt.Errorf("1: %w", err)
	}
	l := &loader{conn: conn, asOwner: "set role " + owner, splitter: splitter{source: source}}
	if err := l.exec(ctx, `set synchronous_commit = off; `+l.asOwner); err != nil {
		return err
	}
	next, err := l.next()
	if errors.Is(err, io.EOF) {
		return errors.New("1: the file holds no statement")
	}
	for ; !errors.Is(err, io.EOF); next, err = l.next() {
		if err != nil {
			return err
		}
		if err := l.run(ctx, next.text); err != nil {
			return explain(next, err)
		}
	}
	if conn.TxStatus() != 'I' {
		return fmt.Errorf("%d: the file ends inside a transaction: add COMMIT", l.line)
	}
	return l.exec(ctx, `analyze`)
}

func decode(file io.Reader) (*bufio.Reader, error) {
	source := bufio.NewReader(file)
	start, _ := source.Peek(512) // A short file gives what it has.
	switch {
	case bytes.HasPrefix(start, []byte{0x1f, 0x8b}):
		unzipped, err := gzip.NewReader(source)
		if err != nil {
			return nil, err
		}
		return decode(unzipped)
	case bytes.HasPrefix(start, []byte("PGDMP")), bytes.HasPrefix(start, []byte("toc.dat")):
		return nil, errors.New("this is an archive of pg_dump's: make it plain SQL with `pg_restore --file=plain.sql`")
	}
	return bufio.NewReader(transform.NewReader(source, unicode.BOMOverride(transform.Nop))), nil
}

type loader struct {
	splitter
	conn    *pgconn.PgConn
	asOwner string
}

func (l *loader) exec(ctx context.Context, sql string) error { return l.conn.Exec(ctx, sql).Close() }

func (l *loader) run(ctx context.Context, sql string) error {
	switch {
	case skipped.MatchString(sql):
		return nil
	case strings.ContainsRune(sql, 0):
		return errors.New("this is not text: save the file as UTF-8")
	case sql[0] == '\\':
		return fmt.Errorf("only psql knows %.20s: start without --sql, and run the file with the psql command that dev prints", strings.Fields(sql)[0])
	case makesOurs.MatchString(sql):
		return errors.New("the dump holds Rowgate's own schemas: make one with `pg_dump --exclude-schema='rowgate*'` of a database that is not protected")
	case copiesIn.MatchString(sql):
		l.rest = ""
		_, err := l.conn.CopyFrom(ctx, &copyData{splitter: &l.splitter}, sql)
		return err
	case needsSuperuser.MatchString(sql):
		return errors.Join(l.exec(ctx, `reset role`), l.forgiving(ctx, sql), l.exec(ctx, l.asOwner))
	default:
		return l.forgiving(ctx, sql)
	}
}

// forgiving makes each role that a statement names, as one that cannot log in. Roles are no part of a dump, and outlast a failed load.
func (l *loader) forgiving(ctx context.Context, sql string) error {
	err := l.exec(ctx, sql)
	refusal, refused := errors.AsType[*pgconn.PgError](err)
	switch {
	case !refused || l.conn.TxStatus() != 'I':
		return err
	case drops.MatchString(sql) && strings.Contains(refusal.Message, "does not exist"), refusal.Code == pgerrcode.DuplicateObject && refusal.Routine == "CreateRole":
		return nil
	case refusal.Code == pgerrcode.UndefinedObject && strings.HasPrefix(refusal.Message, "role ") && namesRoles.MatchString(sql):
		if name := quotedName.FindStringSubmatch(refusal.Message); name != nil && l.exec(ctx, `create role `+pgx.Identifier{name[1]}.Sanitize()) == nil {
			return l.forgiving(ctx, sql)
		}
	}
	return err
}

func explain(failed statement, err error) error {
	refusal, refused := errors.AsType[*pgconn.PgError](err)
	if !refused {
		return fmt.Errorf("%d: %w", failed.line, err)
	}
	before := []rune(failed.text)
	before = before[:min(max(int(refusal.Position)-1, 0), len(before))]
	var problem strings.Builder
	problem.WriteString(refusal.Message)
	for _, more := range []string{refusal.Detail, refusal.Where} {
		if more != "" {
			problem.WriteString(" (" + strings.TrimSuffix(more, ".") + ")")
		}
	}
	return fmt.Errorf("%d: %s", failed.line+strings.Count(string(before), "\n"), problem.String())
}
