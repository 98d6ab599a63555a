package main

import (
	"errors"
	"net"
	"net/http"
	"net/netip"
	"net/url"
	"strings"
)

// loopbackAddress returns the address for dev to listen on. A bare port means 127.0.0.1.
func loopbackAddress(address string) (string, error) {
	host, port, err := net.SplitHostPort(address)
	switch {
	case err != nil:
		return "", errListenAddress
	case host == "" || host == "localhost":
		return net.JoinHostPort("127.0.0.1", port), nil
	case isLoopback(host):
		return address, nil
	default:
		return "", errors.New("dev hands out tokens, so it listens on loopback only: use --listen 127.0.0.1:8080, or `gateway serve`")
	}
}

func isLoopback(host string) bool {
	address, err := netip.ParseAddr(host)
	return err == nil && address.IsLoopback()
}

// refuseForeignHosts stops DNS rebinding: a site that points its own name at
// 127.0.0.1 could otherwise read the demo tokens from the GraphiQL page.
func refuseForeignHosts(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		host := strings.ToLower((&url.URL{Host: r.Host}).Hostname())
		if host != "localhost" && !strings.HasSuffix(host, ".localhost") && !isLoopback(host) {
			http.Error(w, "gateway dev answers only to localhost and 127.0.0.1", http.StatusForbidden)
			return
		}
		next.ServeHTTP(w, r)
	})
}
