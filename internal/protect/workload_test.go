package protect_test

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/jackc/pgerrcode"
	"github.com/jackc/pgx/v5"
	"github.com/stretchr/testify/require"

	"rowgate/internal/db"
	"rowgate/internal/protect/audit"
	"rowgate/internal/testkit/accesstest"
)

var workloads = flag.Int("workloads", 1, "how many random workloads to run at each isolation level")

// twinSession is one session of the application, on both copies.
type twinSession struct {
	name           string
	plain, guarded *pgx.Conn
	isOpen         bool
	hasSavepoint   bool
}

// comparison gives two copies the same schedule, one statement at a time.
type comparison struct {
	t              *testing.T
	plain, guarded *accesstest.World
	isolation      pgx.TxIsoLevel
	writer         *writer
	sessions       []*twinSession
	// diary is what has been sent since access was last checked.
	diary     []string
	succeeded map[string]int
	commits   int
}

func (c *comparison) String() string { return strings.Join(c.diary, "\n") }

func (w write) send(t *testing.T, conn *pgx.Conn) (tag string, err error) {
	if w.input != "" {
		done, err := conn.PgConn().CopyFrom(t.Context(), strings.NewReader(w.input), w.sql)
		return done.String(), err
	}
	done, err := conn.Exec(t.Context(), w.sql)
	return done.String(), err
}

func (c *comparison) control(s *twinSession, sql string) {
	c.diary = append(c.diary, s.name+sql)
	for _, conn := range []*pgx.Conn{s.plain, s.guarded} {
		_, err := conn.Exec(c.t.Context(), sql)
		require.NoError(c.t, err, c)
	}
}

// compare reports whether the write succeeded on both copies. Otherwise the caller must undo it on both.
func (c *comparison) compare(s *twinSession, w write) bool {
	want, plainErr := w.send(c.t, s.plain)
	c.diary = append(c.diary, fmt.Sprint(s.name, w.sql, " ", w.input, " -- ", want, accesstest.State(plainErr)))
	if state := accesstest.State(plainErr); state == pgerrcode.LockNotAvailable || state == pgerrcode.SerializationFailure {
		s.hasSavepoint = false
		return false
	}
	got, err := w.send(c.t, s.guarded)
	switch {
	case plainErr != nil:
		require.NotEqual(c.t, "42", accesstest.State(plainErr)[:2], "%v\n%s", plainErr, c)
		require.Error(c.t, err, c)
		return false
	case accesstest.State(err) == conflict && c.isolation != pgx.Serializable:
		require.Positive(c.t, numberOf(c.t, s.plain, cyclesSQL), "%v\n%s", err, c)
		return false
	}
	require.NoError(c.t, err, c)
	require.Equal(c.t, want, got, c)
	return true
}

func (c *comparison) end(s *twinSession) {
	if c.compare(s, write{sql: "commit"}) {
		c.commits++
	} else {
		c.control(s, "rollback")
	}
	s.isOpen, s.hasSavepoint = false, false
}

func (c *comparison) endAll() {
	for _, s := range c.sessions {
		if s.isOpen {
			c.end(s)
		}
	}
}

func (c *comparison) step(s *twinSession) {
	habit, w := c.writer.next()
	// Our triggers then look the rows up by key, and under SERIALIZABLE that read can conflict with another's insert.
	if c.isolation == pgx.Serializable && c.writer.mayWriteATableTwice(w) {
		c.endAll()
		defer c.endAll()
	}
	if !s.isOpen {
		// A statement that only one copy is sent must not be what takes the snapshot.
		c.control(s, "begin isolation level "+string(c.isolation)+"; select")
		s.isOpen = true
	}
	switch roll := c.writer.IntN(10); {
	case roll == 0 && s.hasSavepoint:
		c.control(s, "rollback to attempt")
	case roll < 3:
		c.control(s, "savepoint attempt")
		s.hasSavepoint = true
	}
	switch {
	case c.compare(s, w):
		c.succeeded[habit]++
		if c.writer.IntN(2) == 0 {
			c.end(s)
		}
	case s.hasSavepoint:
		c.control(s, "rollback to attempt")
	default:
		c.control(s, "rollback")
		s.isOpen = false
	}
}

func (c *comparison) round() {
	for range 70 {
		c.step(c.sessions[c.writer.IntN(len(c.sessions))])
	}
	c.endAll()
	const contents = `select r::text from every_row r order by 1`
	require.Equal(c.t, c.plain.Column(contents), c.guarded.Column(contents), c)
	requireModelledAccess(c.guarded, false, c)
	stale, err := audit.FindStaleRows(c.t.Context(), c.guarded.Operator)
	require.NoError(c.t, err)
	for _, found := range stale {
		require.False(c.t, found.IsFault, "%s\n%s", found.Problem, c)
	}
	c.diary = nil
}

func TestProtectionAddsNoFailureAndNoWaitToARandomWorkload(t *testing.T) {
	t.Parallel()
	for seed := range uint64(*workloads) {
		for level, isolation := range isolationLevels {
			t.Run(fmt.Sprint(isolation, " ", seed), func(t *testing.T) {
				guarded, _, _ := copyOf(t, protectedLegacy)
				c := &comparison{t: t, guarded: guarded, isolation: isolation, succeeded: map[string]int{}}
				c.plain = accesstest.Open(t, plainLegacy.Copy(t, ""), db.Config{})
				c.writer = &writer{Rand: rand.New(rand.NewPCG(seed, uint64(level))), world: c.plain}
				if isolation == pgx.Serializable {
					// Deleting a row reads the shares that callers gave, which is a documented cause of conflicts.
					for _, w := range []*accesstest.World{c.plain, guarded} {
						w.Exec(replaceGuestRows)
					}
				}
				for _, name := range []string{"A: ", "B: ", "C: "} {
					s := &twinSession{name: name, plain: c.plain.Database.Connect(t), guarded: guarded.Database.Connect(t)}
					// The sessions take turns, so any wait would last. Where the plain copy waits, both give up.
					for conn, timeout := range map[*pgx.Conn]string{s.plain: "1ms", s.guarded: "3s"} {
						_, err := conn.Exec(t.Context(), `set enable_seqscan = off; set jit = off; set lock_timeout = '`+timeout+`'`)
						require.NoError(t, err)
					}
					c.sessions = append(c.sessions, s)
				}
				for range 3 {
					c.round()
				}
				requireModelledAccess(guarded, true, c)
				requireHealthy(guarded)
				require.Len(t, c.succeeded, len(legacyHabits), c.succeeded)
				require.Greater(t, c.commits, 30)
			})
		}
	}
}
