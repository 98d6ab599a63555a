package server

import (
	"context"
	"io"
)

func (s *Server) serveReady(x *exchange) {
	if s.draining.Load() {
		x.refuse(unavailable("the gateway is shutting down"))
		return
	}
	// Anyone may probe, so probes share one check and take one connection at most.
	_, err, _ := s.readiness.Do("", func() (any, error) {
		err := s.store.Ready(context.WithoutCancel(x.ctx))
		if err != nil {
			s.log.WarnContext(x.ctx, "not ready", "error", err)
		}
		return nil, err
	})
	if err != nil {
		x.refuse(unavailable("the database is not ready; the gateway's log says why"))
		return
	}
	x.respondOK()
}

func (x *exchange) respondOK() {
	x.Header().Set("Content-Type", "text/plain; charset=utf-8")
	x.Header()["Cache-Control"] = noStore
	_, _ = io.WriteString(x, "ok\n")
}
