//go:build pgbouncer

package test

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"rowgate/internal/testkit/pgtest"
)

func TestNoLinkCrossesBetweenClientsBehindPgBouncer(t *testing.T) {
	t.Parallel()
	pooled := behindPgBouncerOfSize(t, pgtest.Migrated(t, "").URL, "transaction", 1)
	g := serve(t, pooled)
	link := assertALinkEndsWithItsRequest(t, g)

	stranger := pgtest.Connect(t, pooled+"&default_query_exec_mode=exec")
	assert.Equal(t, 1, user{t: t}.count(g.WithLink(link.Secret)))
	assert.Empty(t, scalar[string](t, stranger, `select coalesce(current_setting('rowgate.link', true), '')`))
	execute(t, stranger, `select set_config('rowgate.link', $1, false)`, link.key(t))
	assert.Zero(t, user{t: t}.count(g))
}
