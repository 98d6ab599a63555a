package transfer

import (
	"context"

	"github.com/google/uuid"
	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgtype"

	"rowgate/internal/admin/itemfile"
)

// addItems loads a file of items. It reads one batch while Postgres takes the one before.
func (l *loader) addItems(ctx context.Context, text *itemfile.Text, options itemfile.Options, imported *Imported) error {
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	batches := make(chan []itemfile.Item)
	var readErr error
	go func() {
		defer close(batches)
		readErr = readBatches(ctx, text, options, batches)
	}()

	trees := newForest()
	defer trees.close()
	people := directory{tx: l.tx, known: map[itemfile.Name]grantee{}}
	for batch := range batches {
		if err := people.learn(ctx, batch); err != nil {
			return err
		}
		if err := l.addBatch(ctx, batch, people, trees); err != nil {
			return err
		}
	}
	if readErr != nil {
		return readErr
	}
	imported.Nested = int64(len(trees.nested))
	imported.Notes = text.Notes()
	if len(trees.nodes) > 0 && imported.Nested == 0 {
		imported.Notes = append(imported.Notes, unusedKeysNote)
	}
	return explainParent(l.loadNested(ctx, trees))
}

func readBatches(ctx context.Context, text *itemfile.Text, options itemfile.Options, batches chan<- []itemfile.Item) error {
	var batch []itemfile.Item
	var size int
	send := func() error {
		select {
		case batches <- batch:
			batch, size = nil, 0
			return nil
		case <-ctx.Done():
			return ctx.Err()
		}
	}
	err := itemfile.Read(text, options, func(row itemfile.Item) error {
		batch = append(batch, row)
		size += itemOverhead + row.Bytes + grantOverhead*(len(row.Owners)+len(row.Writers)+len(row.Readers))
		if size < batchBytes {
			return nil
		}
		return send()
	})
	if err != nil || len(batch) == 0 {
		return err
	}
	return send()
}

func (l *loader) addBatch(ctx context.Context, batch []itemfile.Item, people directory, trees *forest) error {
	var history [][]any
	for _, row := range batch {
		made, entries := l.newItem(row, people)
		for _, entry := range entries {
			history = append(history, entry.values())
		}
		l.counts.add(record{Item: made})
		if err := l.addItem(ctx, trees, row, made); err != nil {
			return err
		}
	}
	l.counts.History += int64(len(history))
	if err := l.flush(ctx); err != nil {
		return err
	}
	return l.copy(ctx, "history", historyColumns, pgx.CopyFromRows(history))
}

// newItem gives a row the grants and the history that the API would: its first
// owner who is a person creates it, and each other grant is a share.
// Inside a folder, where creating gives no grant, the creator's is a share too.
func (l *loader) newItem(row itemfile.Item, people directory) (*item, []entry) {
	// Ids that rise keep rows of one time in the file's order.
	made := &item{
		ID: pgtype.UUID{Bytes: uuid.Must(uuid.NewV7()), Valid: true}, CreatedAt: l.now, Version: 1, Value: row.Value, Kind: row.Kind, Data: row.Data,
	}
	if row.CreatedAt != nil {
		made.CreatedAt.Time = *row.CreatedAt
	}
	made.UpdatedAt = made.CreatedAt

	entries := []entry{{ItemID: made.ID, Seq: 1, At: l.now, Action: "created"}}
	granted := map[pgtype.UUID]bool{}
	give := func(to grantee, permission string) {
		if granted[to.ID] {
			return
		}
		granted[to.ID] = true
		made.Grants = append(made.Grants, grant{PrincipalID: to.ID, Permission: permission})
		if permission == "owner" && to.Kind == "user" && !made.CreatedBy.Valid {
			if made.CreatedBy = to.ID; row.Parent == "" {
				return
			}
		}
		entries = append(entries, entry{
			ItemID: made.ID, Seq: int64(len(entries) + 1), At: l.now, Action: "shared",
			GranteeID: to.ID, GranteeKind: &to.Kind, GranteeLabel: to.Label, Permission: &permission,
		})
	}
	for _, list := range nameLists(row) {
		for _, name := range list.names {
			give(people.known[name], list.permission)
		}
	}
	if row.Public {
		give(grantee{ID: publicID, Kind: "public", Label: new("Public")}, "read")
	}
	return made, entries
}

type nameList struct {
	column, permission string
	names              []itemfile.Name
}

// nameLists starts with the highest permission, which wins for someone named twice.
func nameLists(row itemfile.Item) [3]nameList {
	return [3]nameList{{"owner", "owner", row.Owners}, {"writers", "write", row.Writers}, {"readers", "read", row.Readers}}
}
