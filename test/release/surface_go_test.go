//go:build release

package release

import (
	"fmt"
	"go/constant"
	"go/importer"
	"go/token"
	"go/types"
	"io"
	"os"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

// publicPackages are those that a program outside this module can use.
var publicPackages = []string{"rowgate/graph/model", "rowgate/graph/scalar", "rowgate/migrations"}

// goSurface is the exported names, as the compiler sees them.
func goSurface(t *testing.T, b, _ build) surface {
	listing, err := tool(b.tree, "go", append([]string{"list", "-buildvcs=false", "-export", "-f", "{{.ImportPath}} {{.Export}}"}, publicPackages...)...)
	require.NoError(t, err)
	exports := map[string]string{}
	for line := range strings.Lines(listing) {
		path, file, _ := strings.Cut(strings.TrimSpace(line), " ")
		exports[path] = file
	}
	compiled := importer.ForCompiler(token.NewFileSet(), "gc", func(path string) (io.ReadCloser, error) { return os.Open(exports[path]) })

	s := surface{}
	for _, path := range publicPackages {
		pkg, err := compiled.Import(path)
		require.NoError(t, err)
		for _, name := range pkg.Scope().Names() {
			if object := pkg.Scope().Lookup(name); object.Exported() {
				s.addObject(pkg.Name()+"."+name, object)
			}
		}
	}
	return s
}

func (s surface) addObject(name string, object types.Object) {
	switch object := object.(type) {
	case *types.TypeName:
		s.addType(name, object.Type())
	case *types.Const:
		s[name] = "const " + s.describe(name, object.Type())
		// A limit may be raised, but a name that travels may not change.
		if object.Val().Kind() == constant.String {
			s[name] += " = " + object.Val().ExactString()
		}
	case *types.Var:
		s[name] = "var " + s.describe(name, object.Type())
	default:
		s[name] = s.describe(name, object.Type())
	}
}

// addType lists fields and methods one by one, promoted ones too, so that more may be added.
func (s surface) addType(name string, typ types.Type) {
	s[name] = "struct"
	if _, isStruct := typ.Underlying().(*types.Struct); !isStruct {
		s[name] = s.describe(name, typ.Underlying())
	}
	if types.Comparable(typ) {
		s[name+" is comparable"] = present
	}
	s.addFields(name, typ)
	for prefix, receiver := range map[string]types.Type{"": typ, "*": types.NewPointer(typ)} {
		for method := range types.NewMethodSet(receiver).Methods() {
			if method.Obj().Exported() {
				member := prefix + name + "." + method.Obj().Name()
				s[member] = s.describe(member, method.Type())
			}
		}
	}
}

func (s surface) addFields(name string, typ types.Type) {
	fields, isStruct := typ.Underlying().(*types.Struct)
	if !isStruct {
		return
	}
	for field := range fields.Fields() {
		if member := name + "." + field.Name(); field.Exported() && s[member] == "" {
			s[member] = s.describe(member, field.Type())
		}
	}
	for field := range fields.Fields() {
		if field.Embedded() {
			s.addFields(name, field.Type())
		}
	}
}

// describe spells a type without the names of its parameters. A type of an internal
// package may move or be renamed, so its members are listed under the name that leads to it.
func (s surface) describe(name string, typ types.Type) string {
	switch typ := types.Unalias(typ).(type) {
	case *types.Pointer:
		return "*" + s.describe(name, typ.Elem())
	case *types.Slice:
		return "[]" + s.describe(name, typ.Elem())
	case *types.Signature:
		return "func" + s.describeAll(name+" takes", typ.Params(), typ.Variadic()) + " " + s.describeAll(name+" returns", typ.Results(), false)
	case *types.TypeParam:
		return fmt.Sprintf("T%d %s", typ.Index(), typ.Constraint())
	case *types.Named:
		if pkg := typ.Obj().Pkg(); pkg != nil && strings.HasPrefix(pkg.Path(), "rowgate/internal/") {
			const mark, deepest = "→", 4
			if strings.Count(name, mark) < deepest {
				s.addType(name+mark, typ)
			}
			return "an internal type"
		}
	}
	return types.TypeString(types.Unalias(typ), nil)
}

func (s surface) describeAll(name string, tuple *types.Tuple, variadic bool) string {
	var all []string
	for i := range tuple.Len() {
		all = append(all, s.describe(fmt.Sprint(name, " ", i), tuple.At(i).Type()))
	}
	if variadic {
		all[len(all)-1] += "..."
	}
	return "(" + strings.Join(all, ", ") + ")"
}
