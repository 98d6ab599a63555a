package main

import (
	"io"
	"log/slog"

	"github.com/spf13/cobra"

	"rowgate/internal/server"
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
		return slog.New(server.LogRequestIDs(slog.NewTextHandler(output, options)))
	}
	return slog.New(server.LogRequestIDs(slog.NewJSONHandler(output, options)))
}
