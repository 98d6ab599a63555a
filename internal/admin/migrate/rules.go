package migrate

import (
	"context"
	"crypto/sha256"
	"fmt"
	"io/fs"
	"path"
	"regexp"
	"slices"
	"strings"
	"sync"

	"github.com/jackc/pgx/v5"

	"rowgate/migrations"
)

// The kinds of Object.
const (
	function = "function"
	policy   = "policy"
	trigger  = "trigger"
)

// Object is a function, view, policy or trigger that the rules define. The name
// of a policy or a trigger includes its table: "select_owner on rowgate.grants".
type Object struct{ Kind, Name string }

func (o Object) String() string { return "the " + o.Kind + " " + o.Name }

var (
	namedInSchema = regexp.MustCompile(`(?m)^create or replace (function|procedure|view) ([\w.]+)`)
	namedOnTable  = regexp.MustCompile(`(?ms)^create (policy|trigger) ("?\w+"?) .*?\bon (rowgate\w*\.\w+)`)
)

// objectsByFile is read once, since the patterns are slow on this much text.
var objectsByFile = sync.OnceValue(func() map[string][]Object {
	objects := map[string][]Object{}
	for _, file := range everyRuleFile() {
		text := ruleText(file)
		for _, match := range namedInSchema.FindAllStringSubmatch(text, -1) {
			objects[file] = append(objects[file], Object{strings.Replace(match[1], "procedure", function, 1), match[2]})
		}
		for _, match := range namedOnTable.FindAllStringSubmatch(text, -1) {
			objects[file] = append(objects[file], Object{match[1], match[2] + " on " + match[3]})
		}
	}
	return objects
})

// objectsIn lists what some files of rules define.
func objectsIn(files []string) (objects []Object) {
	for _, file := range files {
		objects = append(objects, objectsByFile()[file]...)
	}
	return objects
}

func ruleText(file string) string {
	text, _ := migrations.Rules.ReadFile(file) // Embedded files can always be read.
	return string(text)
}

// ruleFiles orders files by their own names, whichever folder they are in.
func ruleFiles(pattern string) []string {
	files, _ := fs.Glob(migrations.Rules, pattern)
	slices.SortFunc(files, func(a, b string) int { return strings.Compare(path.Base(a), path.Base(b)) })
	return files
}

func everyRuleFile() []string {
	return slices.Concat(ruleFiles("rules/*.sql"), ruleFiles("rules/*/*.sql"))
}

// filesFor lists, in order, the files that put a strategy in force.
func filesFor(wanted Strategy) []string {
	files := ruleFiles("rules/*/[0-9]*.sql")
	for _, other := range Strategies {
		if other != wanted {
			files = append(files, "rules/strategies/"+string(other)+"_leave.sql")
		}
	}
	return append(files, "rules/strategies/"+string(wanted)+".sql")
}

// rulesChecksum tells this build's rules from any other's.
func rulesChecksum() string {
	sum := sha256.New()
	_, _ = fmt.Fprintln(sum, migrations.Latest())
	for _, file := range everyRuleFile() {
		_, _ = fmt.Fprintln(sum, file, ruleText(file))
	}
	return fmt.Sprintf("%x", sum.Sum(nil))
}

// withdrawRules drops our policies and triggers, which nothing can depend on.
// Functions and views stay until they are replaced, since an operator's objects can.
func withdrawRules(ctx context.Context, tx pgx.Tx) error {
	statements := []string{ruleText("rules/strategies/view_set_aside.sql")}
	for _, object := range objectsIn(everyRuleFile()) {
		if object.Kind == policy || object.Kind == trigger {
			statements = append(statements, fmt.Sprintf("drop %s if exists %s;", object.Kind, object.Name))
		}
	}
	_, err := tx.Exec(ctx, strings.Join(statements, "\n"))
	return err
}

func runFiles(ctx context.Context, tx pgx.Tx, files ...string) error {
	for _, file := range files {
		if _, err := tx.Exec(ctx, ruleText(file)); err != nil {
			return fmt.Errorf("%s failed: %w", file, plain(err))
		}
	}
	return nil
}

func applyRules(ctx context.Context, tx pgx.Tx, strategy Strategy) error {
	files := filesFor(strategy)
	if err := runFiles(ctx, tx, files...); err != nil {
		return err
	}

	objects := objectsIn(files)
	var functions []string
	for _, object := range objects {
		if object.Kind == function {
			functions = append(functions, object.Name)
		}
	}
	if _, err := tx.Exec(ctx, `revoke all on routine `+strings.Join(functions, ", ")+` from public`); err != nil {
		return err
	}
	if err := runFiles(ctx, tx, "rules/finish.sql"); err != nil {
		return err
	}
	if _, err := tx.Exec(ctx, `update rowgate.settings set strategy = $1`, strategy); err != nil {
		return err
	}
	return recordRules(ctx, tx, objects)
}
