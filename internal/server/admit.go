package server

import (
	"context"
	"net/http"
	"net/netip"
	"slices"
	"strings"

	"rowgate/internal/auth"
	"rowgate/internal/common/fault"
)

// admit names the caller behind a request's headers, and charges
// the request to them. Whoever has no good token is charged by address, so a
// neighbour's flood never locks out a signed-in user.
func (s *Server) admit(ctx context.Context, header http.Header, client netip.Addr) (*auth.Caller, *refusal) {
	caller, refused := s.authenticate(ctx, header[authorizationHeader])
	if limited := s.limits.charge(caller, client); limited != nil {
		return caller, limited
	}
	return caller, refused
}

// authenticate takes only the absence of a header as anonymous.
func (s *Server) authenticate(ctx context.Context, authorization []string) (*auth.Caller, *refusal) {
	if len(authorization) == 0 {
		if s.cfg.AllowAnonymous {
			return nil, nil
		}
		return nil, refuse(http.StatusUnauthorized, fault.Unauthenticated,
			"this gateway needs a token: send Authorization: Bearer <token>").with(challengeHeader, "Bearer")
	}
	token := bearerToken(authorization)
	if token == "" {
		return nil, badToken("send one Authorization header, of the form Bearer <token>")
	}
	caller, err := s.verifier.Verify(ctx, token)
	if err != nil {
		return nil, badToken(err.Error())
	}
	return caller, nil
}

// bearerToken returns "" unless there is one Authorization value, of the right form.
func bearerToken(authorization []string) string {
	if len(authorization) != 1 {
		return ""
	}
	scheme, token, _ := strings.Cut(authorization[0], " ")
	if !strings.EqualFold(scheme, "Bearer") {
		return ""
	}
	return strings.TrimSpace(token)
}

// clientAddress is the peer, or the nearest hop of X-Forwarded-For that is not
// a trusted proxy. Whatever stands to the left of that hop is the client's own word.
func clientAddress(r *http.Request, proxies []netip.Prefix) netip.Addr {
	client := parseAddress(r.RemoteAddr)
	for _, hops := range slices.Backward(r.Header["X-Forwarded-For"]) {
		for hops != "" {
			if !slices.ContainsFunc(proxies, func(proxy netip.Prefix) bool { return proxy.Contains(client) }) {
				return client
			}
			comma := strings.LastIndexByte(hops, ',')
			hop := parseAddress(strings.TrimSpace(hops[comma+1:]))
			if !hop.IsValid() {
				return client
			}
			client, hops = hop, hops[:max(comma, 0)]
		}
	}
	return client
}

// parseAddress reads an address with or without a port. It is invalid if text is neither.
func parseAddress(text string) netip.Addr {
	withPort, err := netip.ParseAddrPort(text)
	address := withPort.Addr()
	if err != nil {
		address, _ = netip.ParseAddr(text)
	}
	return address.Unmap().WithZone("")
}
