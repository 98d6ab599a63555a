package replay

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgtype"
)

// warmUp is left out of the rate: pgbench connects and plans afresh for each run, and the servers do not.
const warmUp = 2 * time.Second

var (
	placeholder = regexp.MustCompile(`\$\d+`)
	totalLine   = regexp.MustCompile(`tps = ([\d.]+)`)
)

// Pgbench sends recorded transactions, chosen at random, each as one pipeline of prepared statements.
type Pgbench struct {
	program string
	args    []string
}

// NewPgbench writes a script for each transaction into a new folder under dir.
func NewPgbench(ctx context.Context, program, dir string, conn *pgx.Conn, transactions []Transaction) (*Pgbench, error) {
	dir, err := os.MkdirTemp(dir, "pgbench")
	if err != nil {
		return nil, err
	}
	bench := &Pgbench{program: program, args: []string{"--no-vacuum", "--protocol=prepared", "--jobs=2"}}
	for i, transaction := range transactions {
		script := []string{`\startpipeline`}
		for _, statement := range transaction {
			sql, err := bench.bind(ctx, conn, statement)
			if err != nil {
				return nil, err
			}
			script = append(script, sql+";")
		}
		path := filepath.Join(dir, strconv.Itoa(i)+".sql")
		if err := os.WriteFile(path, []byte(strings.Join(append(script, `\endpipeline`, ""), "\n")), 0o600); err != nil {
			return nil, err
		}
		bench.args = append(bench.args, "--file="+path)
	}
	bench.args = append(bench.args, conn.Config().ConnString())
	return bench, nil
}

// bind turns a statement's arguments into pgbench variables, which it sends as
// parameters. A variable cannot be null, so nulls are written into the SQL.
func (p *Pgbench) bind(ctx context.Context, conn *pgx.Conn, statement Statement) (string, error) {
	description, err := conn.Prepare(ctx, "", statement.SQL)
	if err != nil {
		return "", err
	}
	spelled := map[string]string{}
	for i, oid := range description.ParamOIDs {
		var typeName string
		if err := conn.QueryRow(ctx, `select format_type($1, null)`, oid).Scan(&typeName); err != nil {
			return "", err
		}
		text, err := conn.TypeMap().Encode(oid, pgtype.TextFormatCode, statement.Args[i], []byte{})
		if err != nil {
			return "", err
		}
		value := "null"
		if text != nil {
			variable := "v" + strconv.Itoa(len(p.args))
			// Nor can it be empty.
			if value = ":" + variable; len(text) == 0 {
				value = "''"
			} else {
				p.args = append(p.args, "--define="+variable+"="+string(text))
			}
		}
		spelled["$"+strconv.Itoa(i+1)] = "(" + value + "::" + typeName + ")"
	}
	return placeholder.ReplaceAllStringFunc(statement.SQL, func(name string) string { return spelled[name] }), nil
}

// Run returns transactions a second. pgbench counts whole seconds, so a shorter run is a few transactions.
func (p *Pgbench) Run(ctx context.Context, connections int, duration time.Duration) (float64, error) {
	length := []string{"--transactions=2"}
	if duration >= time.Second {
		length = []string{fmt.Sprintf("--time=%.0f", (warmUp + duration).Seconds()), "--progress=1"}
	}
	args := slices.Concat(length, []string{"--client=" + strconv.Itoa(connections)}, p.args)
	output, err := exec.CommandContext(ctx, p.program, args...).CombinedOutput()
	if err != nil {
		return 0, fmt.Errorf("pgbench: %w: %s", err, output)
	}
	if total := totalLine.FindSubmatch(output); total != nil && duration < time.Second {
		return strconv.ParseFloat(string(total[1]), 64)
	}

	var transactions, seconds, previous float64
	for line := range strings.Lines(string(output)) {
		var at, rate float64
		if _, err := fmt.Sscanf(line, "progress: %f s, %f tps", &at, &rate); err != nil {
			continue
		}
		if previous >= warmUp.Seconds() {
			transactions, seconds = transactions+rate*(at-previous), seconds+at-previous
		}
		previous = at
	}
	if transactions == 0 {
		return 0, fmt.Errorf("pgbench did not get going, so the machine is too busy: %s", output)
	}
	return transactions / seconds, nil
}
