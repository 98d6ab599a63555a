package main

import (
	"context"
	"io"
	"log/slog"

	"github.com/spf13/cobra"

	"rowgate/internal/requestid"
)

const (
	jsonFormat = "json"
	textFormat = "text"
)

var logLevels = map[string]slog.Level{"debug": slog.LevelDebug, "info": slog.LevelInfo, "warn": slog.LevelWarn, "error": slog.LevelError}

type logOptions struct{ level, format string }

func (o *logOptions) addFlags(command *cobra.Command) {
	choiceFlag(command, &o.level, "log-level", []string{"debug", "info", "warn", "error"}, "the least level to log")
	choiceFlag(command, &o.format, "log-format", []string{jsonFormat, textFormat}, "how to write logs to standard error")
}

func (o *logOptions) logger(output io.Writer) *slog.Logger {
	options := &slog.HandlerOptions{Level: logLevels[o.level]}
	if o.format == textFormat {
		return slog.New(withRequestID{slog.NewTextHandler(output, options)})
	}
	return slog.New(withRequestID{slog.NewJSONHandler(output, options)})
}

// withRequestID adds the context's request id to each record.
type withRequestID struct{ slog.Handler }

func (h withRequestID) Handle(ctx context.Context, record slog.Record) error {
	if id := requestid.From(ctx); id != "" {
		record = record.Clone()
		record.AddAttrs(slog.String("request_id", id))
	}
	return h.Handler.Handle(ctx, record)
}

func (h withRequestID) WithAttrs(attrs []slog.Attr) slog.Handler {
	return withRequestID{h.Handler.WithAttrs(attrs)}
}

func (h withRequestID) WithGroup(name string) slog.Handler {
	return withRequestID{h.Handler.WithGroup(name)}
}
