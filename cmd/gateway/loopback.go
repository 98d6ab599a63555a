package main

import (
	"encoding/json"
	"errors"
	"net"
	"net/http"
	"net/netip"
	"net/url"
	"strings"

	"rowgate/internal/dev/playground"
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

func isLoopbackName(host string) bool {
	host = strings.ToLower(host)
	return host == "localhost" || strings.HasSuffix(host, ".localhost") || isLoopback(host)
}

func isLoopbackOrigin(origin string) bool {
	parsed, err := url.Parse(origin)
	return err == nil && (parsed.Scheme == "http" || parsed.Scheme == "https") && origin == parsed.Scheme+"://"+parsed.Host && isLoopbackName(parsed.Hostname())
}

// serveDemoUsers stands in for an identity provider while an application is being written. Whatever
// --cors-origin says, only pages on loopback may read it.
func serveDemoUsers(users []playground.User, next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if r.URL.Path != "/demo-users" || r.Method != http.MethodGet {
			next.ServeHTTP(w, r)
			return
		}
		if origin := r.Header.Get("Origin"); isLoopbackOrigin(origin) {
			w.Header().Set("Access-Control-Allow-Origin", origin)
		}
		w.Header().Set("Content-Type", "application/json")
		w.Header().Set("Cache-Control", "no-store")
		w.Header().Set("X-Content-Type-Options", "nosniff")
		_ = json.NewEncoder(w).Encode(append([]playground.User{}, users...)) // Only the write can fail.
	})
}

// refuseForeignHosts stops DNS rebinding: a site that points its own name at
// 127.0.0.1 could otherwise read the demo tokens from the GraphiQL page.
func refuseForeignHosts(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if !isLoopbackName((&url.URL{Host: r.Host}).Hostname()) {
			http.Error(w, "gateway dev answers only to localhost and 127.0.0.1", http.StatusForbidden)
			return
		}
		next.ServeHTTP(w, r)
	})
}
