package main

import (
	"github.com/spf13/cobra"
)

func newServeCommand() *cobra.Command {
	options := defaultServingOptions()
	command := &cobra.Command{
		Use:   "serve",
		Short: "Serve a migrated database",
		Long: `Serve a migrated database.

It needs a key to verify tokens with: --jwt-secret, --jwt-key, --jwks-url or --oidc-issuer.`,
		Example: `  gateway serve --database-url postgres://owner:password@localhost/app --jwt-secret "$SECRET"
  gateway serve --listen :8080 --oidc-issuer https://id.example.com --jwt-audience rowgate`,
		Args: noArguments,
		RunE: func(command *cobra.Command, _ []string) error {
			defer raiseHeapFloor()()
			output := newLogBuffer(command.ErrOrStderr())
			defer output.Flush()
			ctx, log := command.Context(), options.log.logger(output)
			listener, err := options.openListener()
			if err != nil {
				return err
			}
			defer listener.Close()
			service, err := options.openService(ctx, log)
			if err != nil {
				return err
			}
			defer service.close(ctx)

			log.InfoContext(ctx, "listening", "url", urlOf(listener), "version", version)
			if err := service.serve(ctx, listener, nil); err != nil {
				return err
			}
			log.InfoContext(ctx, "stopped")
			return nil
		},
	}
	databaseURLFlag(command, &options.database.URL)
	command.Flags().StringArrayVar(&options.database.ReplicaURLs, "replica-url", nil, "`URL` of a streaming replica for queries; repeatable")
	markSecret(command.Flags(), "replica-url")
	command.Flags().StringVar(&options.server.ListenDatabaseURL, "listen-database-url", "",
		"the primary's direct `URL`, to listen for changes on when --database-url is a pooler")
	markSecret(command.Flags(), "listen-database-url")
	options.addFlags(command)
	return command
}
