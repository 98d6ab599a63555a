//go:build release

package release

import (
	"errors"
	"fmt"
	"sync/atomic"
	"testing"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"
	"github.com/stretchr/testify/assert"

	"rowgate/internal/testkit/gatewaytest"
	"rowgate/internal/testkit/pgtest"
)

// lastMarks numbers the rounds of traffic and of listening, whose rows stay out of every tale's sight.
var lastMarks atomic.Int64

func newMarks() marks {
	digits := fmt.Sprint(100_000 + lastMarks.Add(1))
	return marks{"-round" + digits, digits}
}

// step is a request and its answer, or a statement of the old application's if nobody is named.
type step struct{ as, text, want string }

// tableRound has callers and the old application take turns on the same rows.
var tableRound = []step{
	{"", `insert into project (id, title, owner_sub) values (@01, 'Busy', 'host#'), (@02, 'Spare', 'host#')`, ""},
	{"host#", `mutation { createDocument(input: {id: "~01", projectId: @01, title: "Made", comments: [{id: @01, title: "First"}]}) { title }
		shareProject(id: @01, with: {subject: "guest#"}, permission: WRITE) { title } }`, `{"createDocument":{"title":"Made"},"shareProject":{"title":"Busy"}}`},
	{"", `insert into reaction values (@01, 'Nod'); insert into visit values (@01, '2024-01-01', 'Brief');
		insert into "Wiki"."Page" values ('top#', null, 'guest#', 'Top'), ('leaf#', 'top#', null, 'Leaf');
		insert into ledger.account values ('us', @01, 'team#', 'Float'); insert into ledger.entry values (@01, @01, 'us', 'Fee')`, ""},
	{"guest#", `mutation { updateDocument(id: "~01", input: {title: "Edited"}) { sharing { permission } } }`, `{"updateDocument":{"sharing":{"permission":"WRITE"}}}`},
	{"guest#", guestsLook, `{"documents":{"nodes":[{"title":"Edited"}]},"reactionCount":1,"pageCount":2}`},
	{"", `update document set project_id = @02 where id = '~01'; update "Wiki"."Page" set "Author" = 'host#' where slug = 'top#'`, ""},
	{"guest#", guestsLook, `{"documents":{"nodes":[]},"reactionCount":0,"pageCount":0}`},
	{"host#", `mutation { updateDocument(id: "~01", input: {projectId: @01}) { title } unshareProject(id: @01, with: {subject: "guest#"}) { title } }`,
		`{"updateDocument":{"title":"Edited"},"unshareProject":{"title":"Busy"}}`},
	{"", `delete from project where id = @02`, ""},
}

const guestsLook = `{ documents(filter: {title: {eq: "Edited"}}) { nodes { title } } reactionCount(filter: {title: {eq: "Nod"}}) pageCount }`

// tableTraffic is traffic on the protected tables.
type tableTraffic struct {
	*traffic
	finished [clients][]marks
}

// startTableTraffic deals its clients out among the gateways.
func startTableTraffic(t *testing.T, s *site, gateways ...*gatewaytest.Gateway) *tableTraffic {
	t.Helper()
	var connections [clients]*pgx.Conn
	for client := range clients {
		connections[client] = pgtest.Connect(t, s.applicationURL)
	}
	l := &tableTraffic{traffic: &traffic{t: t, gateway: gateways[0]}}
	l.start(func(client int) error {
		m := newMarks()
		for _, each := range tableRound {
			if err := each.take(t, m, connections[client], gateways[client%len(gateways)]); err != nil {
				return err
			}
		}
		l.finished[client] = append(l.finished[client], m)
		return nil
	})
	return l
}

func (s step) take(t *testing.T, m marks, application *pgx.Conn, gateway *gatewaytest.Gateway) error {
	if s.as == "" {
		_, err := application.Exec(t.Context(), m.fill(s.text))
		if refusal := new(pgconn.PgError); errors.As(err, &refusal) {
			return fmt.Errorf("the old application: %s: %w\n%s\n%s", s.text, err, refusal.Detail, refusal.Where)
		}
		return err
	}
	data, err := post(t, gateway, m.fill(s.as), m.fill(s.text))
	if err == nil && s.want != "" && string(data) != s.want {
		return fmt.Errorf("%s\nanswered %s\nand not  %s", s.text, data, s.want)
	}
	return err
}

// finish waits for a whole round that began after the call, and requires that each round left the access that it should.
func (l *tableTraffic) finish(other *gatewaytest.Gateway) {
	l.t.Helper()
	l.awaitRounds(2)
	l.stop()
	const look = `{ projectCount(filter: {id: {in: [@01, @02]}}) reactionCount(filter: {commentId: {eq: @01}}) pageCount }`
	for _, rounds := range l.finished {
		for _, m := range rounds {
			assert.NoError(l.t, step{"host#", look, `{"projectCount":1,"reactionCount":1,"pageCount":2}`}.take(l.t, m, nil, other))
			assert.NoError(l.t, step{"guest#", look, `{"projectCount":0,"reactionCount":0,"pageCount":0}`}.take(l.t, m, nil, other))
		}
	}
}
