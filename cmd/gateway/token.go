package main

import (
	"cmp"
	"errors"
	"fmt"
	"time"

	"github.com/spf13/cobra"

	"rowgate/internal/auth"
)

func newTokenCommand() *cobra.Command {
	var secret string
	claims := auth.Claims{TTL: time.Hour}
	command := &cobra.Command{
		Use:   "token",
		Short: "Print an HS256 token for a user",
		Example: `  gateway token --jwt-secret "$SECRET" --sub dana --name Dana --roles staff,editors

  # For a running "gateway dev":
  gateway token --sub dana`,
		Args: noArguments,
		RunE: func(command *cobra.Command, _ []string) error {
			if secret == "" {
				dev, err := findDev(command, "jwt-secret")
				if dev == nil {
					return cmp.Or(err, errors.New("set --jwt-secret to the gateway's secret, or start `gateway dev`, whose own is then used"))
				}
				secret, claims.Issuer, claims.Audience = dev.Secret, cmp.Or(claims.Issuer, dev.Issuer), cmp.Or(claims.Audience, dev.Audience)
			}
			if claims.Subject == "" {
				return errors.New("set --sub to the user's subject, such as --sub dana")
			}
			token, err := auth.Sign(secret, claims)
			if err != nil {
				return err
			}
			_, err = fmt.Fprintln(command.OutOrStdout(), token)
			return err
		},
	}
	flags := command.Flags()
	jwtSecretFlag(flags, &secret, "the gateway's HS256 `secret`; left out, that of a running gateway dev")
	flags.StringVar(&claims.Subject, "sub", "", "the user's `subject`: a UUID or any other text")
	flags.StringSliceVar(&claims.Roles, "roles", nil, "`roles` to vouch for, separated by commas")
	flags.StringVar(&claims.Name, "name", "", "the user's `name`")
	flags.StringVar(&claims.Email, "email", "", "the user's `address`")
	flags.BoolVar(&claims.EmailVerified, "email-verified", true, "whether --email counts for sharing")
	flags.Var(span{&claims.TTL}, "ttl", "how long the token lasts")
	flags.StringVar(&claims.Issuer, "jwt-issuer", "", "the `issuer` that the gateway expects")
	flags.StringVar(&claims.Audience, "jwt-audience", "", "the `audience` that the gateway expects")
	flags.StringVar(&claims.AuthorizedParty, "azp", "", "the authorized `party` that the gateway expects")
	return command
}
