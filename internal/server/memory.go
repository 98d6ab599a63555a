package server

import (
	"context"
	"net/netip"
	"sync"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/promauto"
	"github.com/vektah/gqlparser/v2/ast"

	"rowgate/internal/auth"
	"rowgate/internal/common/budget"
	"rowgate/internal/engine"
)

// uncountedBytes is what a request's head, its body and a subscription may each take
// without a claim. It is about what a connection takes in any case.
const uncountedBytes = 16 << 10

// memory divides --max-inflight-bytes among the stages of a request. A request
// waits only for a later stage than those it holds, so no two wait for each other.
type memory struct {
	heads, bodies *budget.Budget
	// work is for decoding, running and answering.
	work *budget.Budget
	// subscriptions is for the queries and variables that they keep.
	subscriptions *budget.Budget

	mu        sync.Mutex
	documents map[*ast.QueryDocument]*keptDocument
}

// keptDocument is counted once, however many subscriptions share it.
type keptDocument struct {
	claim *budget.Claim
	users int
}

func newMemory(cfg Config, registry prometheus.Registerer) *memory {
	add := promauto.With(registry)
	stage := func(name string, sixteenths int64) *budget.Budget {
		b := budget.New(cfg.MaxInflightBytes/16*sixteenths, cfg.InflightWait)
		labels := prometheus.Labels{"stage": name}
		add.NewGaugeFunc(prometheus.GaugeOpts{
			Name: "rowgate_inflight_bytes", Help: "Memory counted against --max-inflight-bytes.", ConstLabels: labels,
		}, func() float64 { held, _ := b.Stats(); return float64(held) })
		add.NewGaugeFunc(prometheus.GaugeOpts{
			Name: "rowgate_inflight_requests_waiting", Help: "Requests waiting for that memory.", ConstLabels: labels,
		}, func() float64 { _, waiting := b.Stats(); return float64(waiting) })
		return b
	}
	return &memory{
		heads: stage("headers", 1), bodies: stage("bodies", 4), work: stage("work", 9), subscriptions: stage("subscriptions", 2),
		documents: map[*ast.QueryDocument]*keptDocument{},
	}
}

// ownerOf tells callers apart as the rate limit does.
func ownerOf(caller *auth.Caller, client netip.Addr) budget.Owner {
	if caller != nil {
		return budget.Owner(caller.ID)
	}
	return siteOf(client)
}

func noRoom() *refusal { return unavailable(budget.ErrFull.Message) }

func waitForRoom(ctx context.Context, claim *budget.Claim, bytes int64) *refusal {
	if claim.Wait(ctx, bytes) != nil {
		return noRoom()
	}
	return nil
}

// keep counts what a subscription holds, and otherBytes with it, until ctx ends.
func (m *memory) keep(ctx context.Context, owner budget.Owner, operation *engine.Operation, otherBytes int64) *refusal {
	document := operation.Document()
	documentBytes := operation.DocumentBytes()
	ownBytes, _ := operation.VariableBytes()
	ownBytes += otherBytes
	if documentBytes+ownBytes <= uncountedBytes {
		return nil
	}

	m.mu.Lock()
	defer m.mu.Unlock()
	own, kept := m.subscriptions.Claim(owner), m.documents[document]
	if kept == nil {
		kept = &keptDocument{claim: m.subscriptions.Claim(owner)}
	}
	kept.users++
	m.documents[document] = kept
	release := func() {
		own.Release()
		if kept.users--; kept.users == 0 {
			kept.claim.Release()
			delete(m.documents, document)
		}
	}
	if kept.users == 1 && !takeExactly(kept.claim, documentBytes) || ownBytes > uncountedBytes && !takeExactly(own, ownBytes) {
		release()
		return unavailable("the gateway's memory for subscriptions is taken; shorten this one's query and variables, or complete others")
	}
	context.AfterFunc(ctx, func() {
		m.mu.Lock()
		defer m.mu.Unlock()
		release()
	})
	return nil
}

func takeExactly(claim *budget.Claim, bytes int64) bool {
	if claim.Take(bytes) != nil {
		return false
	}
	claim.Settle(bytes)
	return true
}

// settleOnAnswer gives back all but what an answer takes while its client reads it.
// Errors may point into the request, so an answer that has any keeps the whole claim.
func settleOnAnswer(claim *budget.Claim, response engine.Response, transportBytes int) {
	if len(response.Errors) == 0 {
		claim.Settle(int64(cap(response.Data) + transportBytes))
	}
}
