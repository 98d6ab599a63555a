package protect

import (
	"context"
	"fmt"
)

// Summary is where one table stands.
type Summary struct {
	Table, Rule string
	Rows        int64
	IsShared    bool
	// Owners counts those who own a row. Ownerless counts the rows at the top that have no lasting owner.
	Owners, Ownerless int64
	// Note says what became of the file's `shares`.
	Note string
}

const ownersSQL = `select
	(select count(*) from (select distinct principal_id from rowgate.grants where table_id = $1 and permission = 'owner') owners),
	(select count(*) from rowgate_private.ownerless_rows where table_id = $1)`

func (p *plan) summarize(ctx context.Context, skipped map[*table]int64) (summaries []Summary, err error) {
	for _, t := range p.tables {
		summary := Summary{Table: t.SQL, Rule: t.rule(), IsShared: t.IsShared()}
		err = p.tx.QueryRow(ctx, `select count(*) from `+t.SQL).Scan(&summary.Rows)
		if err == nil && t.IsShared() {
			err = p.tx.QueryRow(ctx, ownersSQL, t.ID).Scan(&summary.Owners, &summary.Ownerless)
		}
		if err == nil && !t.Shares.IsZero() {
			summary.Note, err = p.noteOnShares(ctx, t, skipped[t])
		}
		if err != nil {
			return nil, err
		}
		summaries = append(summaries, summary)
	}
	return summaries, nil
}

func (p *plan) noteOnShares(ctx context.Context, t *table, skipped int64) (string, error) {
	if !t.CopiesShares() {
		return "`shares` was not copied: that happens only when a table is first protected", nil
	}
	var copied int64
	err := p.tx.QueryRow(ctx, `select count(*) from rowgate.history where table_id = $1 and action = 'shared'`, t.ID).Scan(&copied)
	note := fmt.Sprintf("%d share(s) were copied, this once: later changes to what `shares` reads are not followed", copied)
	if skipped > 0 {
		note += fmt.Sprintf("; %d of its rows named no row or nobody", skipped)
	}
	return note, err
}
