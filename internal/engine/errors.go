package engine

import (
	"context"
	"errors"
	"fmt"
	"runtime/debug"
	"strings"

	"github.com/99designs/gqlgen/graphql"
	"github.com/vektah/gqlparser/v2/ast"
	"github.com/vektah/gqlparser/v2/gqlerror"

	"rowgate/internal/common/fault"
	"rowgate/internal/common/requestid"
	"rowgate/internal/db"
)

const (
	// maxErrors bounds a response in which every entry of a list fails alike.
	maxErrors = 20
	// maxMessageBytes bounds a message that quotes the client's input.
	maxMessageBytes = 400
)

func coded(code fault.Code, message string) *gqlerror.Error {
	if len(message) > maxMessageBytes {
		message = message[:maxMessageBytes] + "…"
	}
	return &gqlerror.Error{Message: strings.ToValidUTF8(message, ""), Extensions: map[string]any{"code": string(code)}}
}

func refusal(err *fault.Error) gqlerror.List { return gqlerror.List{coded(err.Code, err.Message)} }

// invalid codes the errors of the parser and the validator, which speak only of the client's own text.
func invalid(errs ...*gqlerror.Error) gqlerror.List {
	shown := make(gqlerror.List, min(len(errs), maxErrors))
	for i := range shown {
		shown[i] = coded(fault.BadUserInput, errs[i].Message)
		shown[i].Locations = errs[i].Locations
	}
	return shown
}

// Report adds a field's error to the response, for a Schema that resolves fields without generated code.
func Report(ctx context.Context, err error, field *ast.Field, path ast.Path) {
	x := executionFrom(ctx)
	if x.errorCount.Add(1) > maxErrors {
		return
	}
	shown := x.executor.present(ctx, err)
	if field.Position != nil {
		shown.Locations = []gqlerror.Location{{Line: field.Position.Line, Column: field.Position.Column}}
	}
	Relay(ctx, shown, path)
}

// HasFailed reports whether the response has an error so far.
func HasFailed(ctx context.Context) bool { return executionFrom(ctx).errorCount.Load() > 0 }

// present is the one way from an error to a client. What it does not know to be
// safe is logged, and shown as INTERNAL.
func (e *Executor) present(ctx context.Context, err error) *gqlerror.Error {
	known, ok := errors.AsType[*fault.Error](err)
	if !ok {
		e.log.ErrorContext(ctx, "internal error", "error", err)
		known = fault.New(fault.Internal, "an internal error was logged under the request id %s", requestid.From(ctx))
	}

	shown := coded(known.Code, known.Message)
	shown.Err = err
	switch {
	case errors.Is(err, db.ErrCommitUnknown):
		e.log.WarnContext(ctx, "a commit was not confirmed", "error", err)
		shown.Extensions["outcome"] = "UNKNOWN"
	case errors.Is(err, errAlreadyApplied):
		shown.Extensions["outcome"] = "APPLIED"
	case known.Code == fault.Unavailable && known.Cause != nil:
		e.log.WarnContext(ctx, "the database could not serve a request", "error", known.Cause)
	case known.Code == fault.Timeout:
		shown.Message = fmt.Sprintf("the request ran past the time limit of %s", e.limits.RequestTime)
	case known.Code == fault.Internal:
		if ok {
			e.log.ErrorContext(ctx, "internal error", "error", err, "cause", known.Cause)
		}
		shown.Extensions["requestId"] = requestid.From(ctx)
	}
	return shown
}

func (x *execution) presentFieldError(ctx context.Context, err error) *gqlerror.Error {
	if x.errorCount.Add(1) > maxErrors {
		return nil
	}
	wrapper, ok := errors.AsType[*gqlerror.Error](err)
	field := graphql.GetFieldContext(ctx)
	if !ok || field == nil {
		return x.executor.present(ctx, err)
	}

	// gqlgen marks an error in reading an argument only by a path that goes on past the field's.
	path := field.Path()
	if len(wrapper.Path) > len(path) {
		argument := wrapper.Path[len(path):].String()
		if known, ok := errors.AsType[*fault.Error](err); ok {
			err = fault.New(known.Code, "%s %s", argument, known.Message)
		} else {
			err = fault.New(fault.BadUserInput, "%s has a value that its type does not allow", argument)
		}
	}

	shown := x.executor.present(ctx, err)
	shown.Path = path
	if field.Field.Field != nil && field.Field.Position != nil {
		shown.Locations = []gqlerror.Location{{Line: field.Field.Position.Line, Column: field.Field.Position.Column}}
	}
	return shown
}

func recovered(_ context.Context, cause any) error {
	return fmt.Errorf("panic: %v\n%s", cause, debug.Stack())
}
