package main

import (
	"fmt"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"rowgate/internal/auth"
	"rowgate/internal/db"
	"rowgate/internal/engine"
	"rowgate/internal/server"
	"rowgate/internal/server/telemetry"
)

// servingOptions holds the flags that serve and dev share.
type servingOptions struct {
	listen    string
	database  db.Config
	auth      auth.Config
	limits    engine.Limits
	server    server.Config
	telemetry telemetry.Config
	log       logOptions

	playground, noAnonymous, noAccessLog, noMetrics bool
}

func defaultServingOptions() *servingOptions {
	return &servingOptions{
		listen:    "127.0.0.1:8080",
		auth:      auth.Config{Leeway: auth.DefaultLeeway, RolesClaim: auth.DefaultRolesClaim},
		limits:    engine.DefaultLimits(),
		server:    server.DefaultConfig(),
		telemetry: telemetry.Config{Version: version},
		log:       logOptions{level: "info", format: jsonFormat},
	}
}

func (o *servingOptions) addFlags(command *cobra.Command) {
	flags := command.Flags()
	flags.StringVar(&o.listen, "listen", o.listen, "`address` to listen on; port 0 picks a free one")
	flags.Var(count{&o.database.PoolSize, 0}, "pool-size",
		fmt.Sprintf("most connections to each Postgres server; 0 is the URL's pool_max_conns, else %d", db.DefaultPoolSize))
	flags.BoolVar(&o.playground, "playground", o.playground, "serve GraphiQL at /")
	flags.BoolVar(&o.noAnonymous, "no-anonymous", false, "refuse requests without a token, or with one from an anonymous sign-in")
	flags.StringSliceVar(&o.server.CORSOrigins, "cors-origin", nil, "`origin` whose pages may call the API; repeatable")
	o.addTokenFlags(flags)
	o.addLimitFlags(flags)
	flags.DurationVar(&o.server.DrainDelay, "drain-delay", o.server.DrainDelay, "time to keep serving after a signal, with /readyz failing")
	flags.Var(span{&o.server.ShutdownTimeout}, "shutdown-timeout", "time that running requests then have to finish")
	o.log.addFlags(command)
	flags.BoolVar(&o.noAccessLog, "no-access-log", false, "do not log each request")
	flags.BoolVar(&o.noMetrics, "no-metrics", false, "do not serve /metrics")
	flags.StringVar(&o.telemetry.Endpoint, "otlp-endpoint", "", "base `URL` of an OTLP/HTTP collector to send traces to")
}

func (o *servingOptions) addLimitFlags(flags *pflag.FlagSet) {
	flags.Var(size{&o.server.MaxBodyBytes}, "max-body-bytes", "largest request body")
	flags.Var(size{&o.limits.ResponseBytes}, "max-response-bytes", "largest response")
	flags.Var(size{&o.server.MaxInflightBytes}, "max-inflight-bytes", "memory for all the requests that are being read, run or answered")
	flags.DurationVar(&o.server.InflightWait, "inflight-wait", o.server.InflightWait, "time that a request may wait for that memory; 0 refuses it at once")
	flags.Var(count{&o.limits.Depth, 1}, "max-depth", "deepest nesting of a query")
	flags.Var(count{&o.limits.Cost, 1}, "max-cost", "highest cost of a query")
	flags.Var(count{&o.server.MaxSubscriptions, 1}, "max-subscriptions", "most subscriptions and other operations on one WebSocket")
	flags.Var(span{&o.limits.RequestTime}, "request-timeout", "time that a request may run, in Postgres too")
	flags.Var(span{&o.server.ReadTimeout}, "read-timeout", "time that a client has to send a request")
	flags.Var(span{&o.server.WriteTimeout}, "write-timeout", "time that a client has to take a response")
	flags.Var(span{&o.server.IdleTimeout}, "idle-timeout", "time that a connection stays open between requests; keep it above the load balancer's")
	flags.Float64Var(&o.server.RateLimit, "rate-limit", o.server.RateLimit, "requests a second for each user or anonymous address; 0 is off")
	flags.Var(count{&o.server.RateBurst, 0}, "rate-burst", "requests that may come at once; 0 is ten seconds' worth")
	flags.StringSliceVar(&o.server.TrustedProxies, "trusted-proxy", nil, "`address` or CIDR range whose X-Forwarded-For is believed; repeatable")
}
