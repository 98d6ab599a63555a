package server

import (
	"io"
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestAnIdleConnectionClosesAtTheIdleTimeout(t *testing.T) {
	g := start(t, func(cfg *Config) { cfg.IdleTimeout, cfg.ReadTimeout = shortTimeout, 2*patience })
	conn := g.dialQuery(countItems, nil)
	g.replyOn(conn).assertData(t, `{"itemCount":0}`)
	_, err := conn.Read(make([]byte, 1))
	assert.ErrorIs(t, err, io.EOF)
}
