package tables

import (
	"context"
	"fmt"
	"strings"

	"github.com/99designs/gqlgen/graphql"

	"rowgate/internal/db"
	"rowgate/internal/engine"
	"rowgate/internal/live"
)

// eventRowField is the field of an event that holds the row.
func eventRowField(t *table) string {
	if t.names.One == "type" || t.names.One == "sharingId" {
		return "row"
	}
	return t.names.One
}

// event is one of an eventBatch.
type event struct {
	live.Event
	*eventBatch
	row values
}

// eventBatch is the events of one transaction. The first to be resolved reads the rows of all.
type eventBatch struct {
	events []*event
	object object[*event]
	err    error
	isRead bool
}

func (s *schema) Subscribe(ctx context.Context, hub *live.Hub, subscription *engine.Subscription) error {
	planned, ours := subscription.Plan.(*plan)
	if !ours {
		return s.boundSchema.Subscribe(ctx, hub, subscription)
	}
	return hub.Subscribe(ctx, live.Subscription{
		Caller: subscription.Caller, Followed: db.Followed{Table: planned.table.ID, Holders: planned.table.Holders}, Nested: true,
		MaxEvents: subscription.MaxEvents, MaxBytes: subscription.MaxBytes, Timeout: subscription.Timeout,
		Resolve: func(ctx context.Context, tx *db.Tx, events []live.Event) ([]live.Delivery, error) {
			all := &eventBatch{}
			for _, each := range events {
				all.events = append(all.events, &event{Event: each, eventBatch: all})
			}
			return engine.ResolveEvents(ctx, subscription, tx, all.events)
		},
		Fail: func(err error) { subscription.Fail(ctx, err) },
	})
}

func resolveEvent(r *request) ([]byte, error) {
	e := engine.EventOf[*event](r.ctx)
	if !e.isRead {
		e.isRead, e.err = true, e.read(r.statement())
	}
	if e.err != nil {
		return nil, e.err
	}
	return r.writing(0, func(w *writer) bool { return e.object.write(w, e) })
}

func (b *eventBatch) read(s *statement) (err error) {
	own, p, wantsRows := s.rootRow(), &projection{}, false
	b.object, err = objectOf(s, own.names.Event, s.field.Selections, func(field graphql.CollectedField) (func(*writer, *event) bool, error) {
		switch field.Name {
		case "type":
			return func(w *writer, e *event) bool { return w.text(`"` + string(e.Type) + `"`) }, nil
		case "sharingId":
			return func(w *writer, e *event) bool { return e.Type != live.Resync && w.text(`"`+e.ID.String()+`"`) }, nil
		case eventRowField(own.table):
			wantsRows = true
			node, err := s.selectRow(own, p, field.Selections)
			return func(w *writer, e *event) bool { return e.row != nil && node.write(w, e.row) }, err
		}
		return nil, unresolved(field)
	})
	if err != nil || !wantsRows {
		return err
	}
	if err := b.readRows(s, own, p); err != nil {
		return err
	}
	return s.loadSharings(func(w *writer) bool {
		for _, e := range b.events {
			b.object.write(w, e)
		}
		return true
	})
}

func (b *eventBatch) readRows(s *statement, own *row, p *projection) error {
	var (
		shown    []*event
		ids, key []string
	)
	for _, e := range b.events {
		if e.ShowsSubject() {
			shown, ids = append(shown, e), append(ids, e.ID.String())
		}
	}
	if len(shown) == 0 {
		return nil
	}
	for i, c := range own.key {
		key = append(key, own.compare(c, "=", fmt.Sprint("found.key", i)))
	}
	answers, err := s.send(nil, s.reading(fmt.Sprintf(
		"to_json(array(select (select %s\nfrom %s(wanted.id) found, %s%s)\nfrom unnest(%s::uuid[]) with ordinality wanted (id, place) order by place))",
		p.sql(), own.function("key"), own.from(), where(key...), s.parameter(new("{"+strings.Join(ids, ",")+"}"), "the events"))))
	if err != nil {
		return err
	}
	for i, row := range split(answers[0], nil) {
		if !isNull(row) {
			shown[i].row = p.split(row)
		}
	}
	return nil
}
