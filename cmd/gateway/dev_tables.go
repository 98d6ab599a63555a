package main

import (
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"rowgate/internal/common/pgconfig"
	"rowgate/internal/dev/localpg"
	"rowgate/internal/dev/sqlfile"
	"rowgate/internal/protect/apply"
	"rowgate/internal/protect/tablefile"
)

// devTables is how dev gets the user's own tables.
type devTables struct {
	sqlPaths    []string
	protectPath string

	fingerprint string
	entries     []tablefile.Entry
}

func (t *devTables) addFlags(command *cobra.Command) {
	command.Flags().StringArrayVar(&t.sqlPaths, "sql", nil, "`file` with a schema or a plain dump, loaded at the first start; repeatable")
	command.Flags().StringVar(&t.protectPath, "protect", "", "YAML `file` to protect those tables by, at every start")
}

func (t *devTables) read(command *cobra.Command) (err error) {
	if t.fingerprint, err = sqlfile.Fingerprint(t.sqlPaths); err != nil {
		return fmt.Errorf("--sql: %w", err)
	}
	if t.protectPath != "" {
		t.entries, err = readTableFile(command, t.protectPath)
	}
	return err
}

func (t *devTables) load(command *cobra.Command, cluster *localpg.Cluster, dataDir string) error {
	if len(t.sqlPaths) == 0 {
		return nil
	}
	names := strings.Join(t.sqlPaths, ", ")
	outcome, err := sqlfile.Load(command.Context(), cluster, devDatabase, t.sqlPaths, t.fingerprint)
	if err != nil {
		return err
	}
	switch outcome {
	case sqlfile.Loaded:
		command.PrintErrf("Loaded %s.\n", names)
	case sqlfile.LoadedBefore:
		command.PrintErrf("%s was loaded at an earlier start. The data is kept.\n", names)
	case sqlfile.LoadedBeforeFromOtherText:
		command.PrintErrf("warning: %s is not what was loaded at an earlier start, and was not run\n"+
			"   cure: make the change with psql, or stop and delete %s to start afresh\n", names, dataDir)
	}
	return nil
}

func (t *devTables) protect(command *cobra.Command, databaseURL string) error {
	if t.protectPath == "" {
		return refreshTables(command, databaseURL)
	}
	conn, err := pgconfig.Connect(command.Context(), databaseURL)
	if err != nil {
		return err
	}
	defer conn.Close(command.Context())
	return protectTables(command, conn, t.protectPath, t.entries, apply.Options{LockTimeout: apply.DefaultLockTimeout})
}
