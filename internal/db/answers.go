package db

import "context"

// ClaimKey takes one of the caller's idempotency keys for the request with this hash. If the
// request has been committed before, it returns that one's answer, or nil if it was not kept.
func (tx *Tx) ClaimKey(ctx context.Context, key string, request []byte) (repeated bool, answer []byte, err error) {
	if err := tx.send(ctx, execute(`select repeated, answer from rowgate.claim_key($1, $2)`, key, request).into(&repeated, &answer)); err != nil {
		return false, nil, err
	}
	return repeated, answer, tx.memory.Take(int64(len(answer)))
}

// KeepAnswer stores the answer for a key that this transaction has claimed.
func (tx *Tx) KeepAnswer(ctx context.Context, key string, answer []byte) error {
	return tx.send(ctx, execute(`select rowgate.keep_answer($1, $2)`, key, answer))
}
