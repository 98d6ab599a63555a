package main

import "github.com/spf13/pflag"

func (o *servingOptions) addTokenFlags(flags *pflag.FlagSet) {
	jwtSecretFlag(flags, &o.auth.Secret, "`secret` of HS256 tokens, at least 32 bytes")
	flags.StringVar(&o.auth.KeyFile, "jwt-key", "", "PEM `file` with the issuer's public key")
	flags.StringVar(&o.auth.JWKSURL, "jwks-url", "", "`URL` of the issuer's key set")
	flags.StringVar(&o.auth.OIDCIssuer, "oidc-issuer", "", "`URL` of an OpenID Connect issuer, whose keys are discovered")
	flags.StringVar(&o.auth.Issuer, "jwt-issuer", "", "`issuer` that tokens must name")
	flags.StringVar(&o.auth.Audience, "jwt-audience", "", "`audience` that tokens must name; --jwks-url and --oidc-issuer need this or --jwt-authorized-party")
	flags.StringSliceVar(&o.auth.AuthorizedParties, "jwt-authorized-party", nil, "`origin` or client that tokens must name in azp; repeatable")
	flags.DurationVar(&o.auth.Leeway, "jwt-leeway", o.auth.Leeway, "how far the issuer's clock may differ")
	flags.StringVar(&o.auth.RolesClaim, "roles-claim", o.auth.RolesClaim, "`claim` that lists roles: a name or a dotted path")
	flags.StringVar(&o.auth.Profile.Name, "name-claim", "", "`claim` with the user's name, in place of name")
	flags.StringVar(&o.auth.Profile.Email, "email-claim", "", "`claim` with the user's address, in place of email")
	flags.StringVar(&o.auth.Profile.EmailVerified, "email-verified-claim", "", "`claim` that is true when that address is verified, in place of email_verified")
}
