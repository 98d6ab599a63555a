package main

import "github.com/spf13/pflag"

func (o *servingOptions) addTokenFlags(flags *pflag.FlagSet) {
	jwtSecretFlag(flags, &o.auth.Secret, "`secret` of HS256 tokens, at least 32 bytes")
	flags.StringVar(&o.auth.KeyFile, "jwt-key", "", "PEM `file` with the issuer's public key")
	flags.StringVar(&o.auth.JWKSURL, "jwks-url", "", "`URL` of the issuer's key set")
	flags.StringVar(&o.auth.OIDCIssuer, "oidc-issuer", "", "`URL` of an OpenID Connect issuer, whose keys are discovered")
	flags.StringVar(&o.auth.Issuer, "jwt-issuer", "", "`issuer` that tokens must name")
	flags.StringVar(&o.auth.Audience, "jwt-audience", "", "`audience` that tokens must name; required with --jwks-url and --oidc-issuer")
	flags.DurationVar(&o.auth.Leeway, "jwt-leeway", o.auth.Leeway, "how far the issuer's clock may differ")
	flags.StringVar(&o.auth.RolesClaim, "roles-claim", o.auth.RolesClaim, "`claim` that lists roles: a name or a dotted path")
}
