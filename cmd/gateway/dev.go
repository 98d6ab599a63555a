package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"net/http"
	"os"
	"path/filepath"

	"github.com/spf13/cobra"

	"rowgate/internal/admin/migrate"
	"rowgate/internal/auth"
	"rowgate/internal/dev/demo"
	"rowgate/internal/dev/localpg"
	"rowgate/internal/dev/playground"
	"rowgate/internal/dev/running"
)

const (
	devDatabase   = "rowgate"
	devSecretFile = "jwt-secret"
)

type devOptions struct {
	*servingOptions
	dataDir   string
	noDemo    bool
	demoUsers []string
	tables    devTables
	strategy  migrate.Strategy
}

func newDevCommand() *cobra.Command {
	options := devOptions{servingOptions: defaultServingOptions()}
	options.playground, options.log.format = true, textFormat
	command := &cobra.Command{
		Use:   "dev",
		Short: "Start a private Postgres and serve it, with demo users and GraphiQL",
		Long: `Start a private Postgres, migrate it and serve it, with demo users and GraphiQL.

It listens on loopback only, lets pages on any loopback origin call it, and keeps
its data and its token secret in --data-dir. While it runs, import, export, doctor,
access, protect, schema and token find it by themselves.`,
		Example: `  gateway dev
  gateway dev --sql schema.sql --protect rowgate.yaml
  gateway dev --listen 127.0.0.1:4000 --data-dir ~/rowgate-data`,
		Args: noArguments,
		RunE: func(command *cobra.Command, _ []string) error { return options.run(command) },
	}
	command.Flags().StringVar(&options.dataDir, "data-dir", running.DefaultDir, "`folder` for the database; new, empty or made by dev")
	options.tables.addFlags(command)
	command.Flags().StringArrayVar(&options.demoUsers, "demo-user", nil, "`subject` of one more demo user, such as an owner in your data; repeatable")
	command.Flags().BoolVar(&options.noDemo, "no-demo", false, "leave out the demo users")
	strategyFlag(command, &options.strategy)
	options.addFlags(command)
	cobra.CheckErr(command.MarkFlagDirname("data-dir"))
	return command
}

func (o *devOptions) run(command *cobra.Command) (err error) {
	ctx, log := command.Context(), o.log.logger(command.ErrOrStderr())
	if err := cmp.Or(o.checkFlags(), o.tables.read(command)); err != nil {
		return err
	}
	listener, err := o.openListener()
	if err != nil {
		return err
	}
	defer listener.Close()

	cluster, err := localpg.Open(ctx, localpg.Options{Dir: o.dataDir, Log: log})
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, cluster.Close()) }()
	if err := o.prepareData(command, cluster); err != nil {
		return err
	}

	ctx, stop := context.WithCancel(ctx)
	supervised := make(chan error)
	go func() {
		err := keepRunning(ctx, cluster, log)
		stop()
		supervised <- err
	}()
	err = o.serve(ctx, command, listener, log)
	stop()
	return errors.Join(err, <-supervised)
}

// checkFlags catches mistakes before Postgres is started for nothing.
func (o *devOptions) checkFlags() (err error) {
	if o.dataDir == "" {
		return errors.New("--data-dir is empty: name a folder, such as .rowgate")
	}
	if o.auth.Secret != "" {
		if _, err := auth.Sign(o.auth.Secret, auth.Claims{Subject: "anyone"}); err != nil {
			return err
		}
	}
	o.listen, err = loopbackAddress(o.listen)
	return err
}

// prepareData migrates the cluster's database, and points the options at it.
func (o *devOptions) prepareData(command *cobra.Command, cluster *localpg.Cluster) (err error) {
	ctx := command.Context()
	// The folder holds secrets, and may lie in somebody's checkout.
	if err := os.WriteFile(filepath.Join(o.dataDir, ".gitignore"), []byte("*\n"), 0o644); err != nil {
		return err
	}
	if o.auth.Secret == "" {
		if o.auth.Secret, err = cluster.Secret(devSecretFile); err != nil {
			return err
		}
	}
	if err := cluster.EnsureDatabase(ctx, devDatabase); err != nil {
		return err
	}
	o.database.URL = cluster.OwnerURL(devDatabase)
	if _, err = migrate.Up(ctx, o.database.URL, o.strategy); err != nil {
		return err
	}
	if err := o.tables.load(command, cluster, o.dataDir); err != nil {
		return err
	}
	return o.tables.protect(command, o.database.URL)
}

func (o *devOptions) serve(ctx context.Context, command *cobra.Command, listener net.Listener, log *slog.Logger) error {
	service, err := o.openService(ctx, log)
	if err != nil {
		return err
	}
	defer service.close(ctx)

	var users []playground.User
	signer := demo.Signer{Secret: o.auth.Secret, Issuer: cmp.Or(o.auth.Issuer, o.auth.OIDCIssuer), Audience: o.auth.Audience}
	if !o.noDemo {
		if users, err = demo.SignIn(ctx, signer, o.demoUsers, service.verifier, service.executor); err != nil {
			return err
		}
	}
	withdraw, err := running.Announce(running.Dev{
		URL: urlOf(listener), DatabaseURL: o.database.URL, Secret: signer.Secret, Issuer: signer.Issuer, Audience: signer.Audience, DataDir: o.dataDir,
	})
	if err != nil {
		return err
	}
	defer withdraw()
	banner := banner{
		URL: urlOf(listener), DatabaseURL: o.database.URL, DataDir: o.dataDir, Program: os.Args[0], GraphiQL: o.playground, Users: users,
		HasTablesToProtect: len(o.tables.sqlPaths) > 0 && o.tables.protectPath == "",
	}
	if err := banner.print(command.OutOrStdout()); err != nil {
		return err
	}
	o.server.AllowOrigin = isLoopbackOrigin
	o.server.Middleware = func(next http.Handler) http.Handler { return refuseForeignHosts(serveDemoUsers(users, next)) }
	return service.serve(ctx, listener, users)
}

// keepRunning starts Postgres again whenever it dies, until ctx ends or it will not start.
func keepRunning(ctx context.Context, cluster *localpg.Cluster, log *slog.Logger) error {
	for {
		select {
		case <-ctx.Done():
			return nil
		case <-cluster.Exited():
		}
		log.WarnContext(ctx, "Postgres ended; starting it again")
		if err := cluster.Start(ctx); err != nil && ctx.Err() == nil {
			return fmt.Errorf("lost the database: %w", err)
		}
	}
}
