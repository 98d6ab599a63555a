package graph

import (
	"context"

	"rowgate/graph/model"
)

// ItemEvents yields the one event of this execution: each event is resolved in a transaction of its own.
func (subscriptionResolver) ItemEvents(ctx context.Context) (<-chan *model.ItemEvent, error) {
	events := make(chan *model.ItemEvent, 1)
	events <- executionFrom(ctx).event
	return events, nil
}
