package tables

import (
	"fmt"

	"github.com/vektah/gqlparser/v2/ast"

	"rowgate/internal/engine"
)

func resolveShare(r *request) ([]byte, error) {
	text, err := r.changeShare("shareRow")
	if text == nil && err == nil && !engine.HasFailed(r.ctx) {
		return nil, r.notFound()
	}
	return text, err
}

func resolveUnshare(r *request) ([]byte, error) { return r.changeShare("unshareRow") }

// changeShare hands the field's arguments, with the row's id in place of its key, to a private mutation.
func (r *request) changeShare(name string) ([]byte, error) {
	s := r.statement()
	key, err := s.keyArguments()
	if err != nil {
		return nil, err
	}
	own := s.rootRow()
	found, err := r.send(nil, s.finish(fmt.Sprintf("select %s::text from %s%s", own.sharingID(), own.from(), where(own.hasKey(key)...))))
	if err != nil {
		return nil, err
	} else if len(found[0]) == 0 {
		return nil, r.notFound()
	}

	private := r.schema.builtIn.Private(name)
	private.Alias, private.Position = r.field.Alias, r.field.Position
	private.Arguments = append(ast.ArgumentList{{Name: "id", Value: idValue(string(found[0]))}}, r.field.Arguments...)
	if isNull(r.delegate(private)) {
		return nil, nil
	}
	return resolveOne(r)
}
