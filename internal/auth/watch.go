package auth

import (
	"errors"
	"sync/atomic"
)

// Watch follows the signing key of a token that a connection goes on using.
// A nil *Watch stands for a token that no change of keys can end.
type Watch struct {
	verifier *Verifier
	token    string
	// signedBy is the last set of keys that verified the token.
	signedBy     atomic.Pointer[keySet]
	onWithdrawal func()
}

// Watch calls onWithdrawal, in a goroutine of its own and perhaps more than once, when
// no key in use verifies a token that Verify has accepted. Stop ends the watch.
func (v *Verifier) Watch(token string, onWithdrawal func()) *Watch {
	if v.ring == nil || token == "" {
		return nil
	}
	w := &Watch{verifier: v, token: token, onWithdrawal: onWithdrawal}
	if entry, ok := v.cache.Get(token); ok {
		w.signedBy.Store(entry.keys)
	}
	v.ring.watches.Store(w, nil)
	// The keys may have changed since Verify.
	w.review()
	return w
}

// Withdrawn reports whether the token's key is gone. It is quick while the keys stay the same.
func (w *Watch) Withdrawn() bool {
	if w == nil {
		return false
	}
	keys := w.verifier.ring.current()
	if w.signedBy.Load() == keys {
		return false
	}
	if _, err := w.verifier.check(w.token, keys); errors.Is(err, errUnknownKey) || errors.Is(err, errBadSignature) {
		return true
	}
	w.signedBy.Store(keys)
	return false
}

// Stop ends the watch.
func (w *Watch) Stop() {
	if w != nil {
		w.verifier.ring.watches.Delete(w)
	}
}

func (w *Watch) review() {
	if w.Withdrawn() {
		go w.onWithdrawal()
	}
}

func (r *keyring) reviewWatches() {
	for watch := range r.watches.Range {
		watch.(*Watch).review()
	}
}
