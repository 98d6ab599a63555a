package apply

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/jackc/pgx/v5"

	"rowgate/internal/protect/compile"
)

// Summary is where one table stands.
type Summary struct {
	Table, Rule string
	Rows        int64
	IsShared    bool
	// Owners counts those who own a row. Ownerless counts the rows at the top that have no lasting owner.
	Owners, Ownerless int64
	// Note says what became of the file's `shares`. Passed says who now owns rows that were protected already.
	Note, Passed string
}

const ownersSQL = `select
	(select count(*) from (select distinct principal_id from rowgate.grants where table_id = $1 and permission = 'owner') owners),
	(select count(*) from %s_ownerless)`

func summarize(ctx context.Context, tx pgx.Tx, p *compile.Plan, fills []*filling) (summaries []Summary, err error) {
	// A lookup may force row security on its owner.
	if _, err := tx.Exec(ctx, `set local row_security = on`); err != nil {
		return nil, err
	}
	for _, t := range p.Tables {
		summary := Summary{Table: t.SQL, Rule: t.Rule(), IsShared: t.IsShared()}
		err = tx.QueryRow(ctx, `select count(*) from `+t.SQL).Scan(&summary.Rows)
		if err == nil && t.IsShared() {
			err = tx.QueryRow(ctx, fmt.Sprintf(ownersSQL, t.Prefix()), t.ID).Scan(&summary.Owners, &summary.Ownerless)
		}
		if err != nil {
			return nil, err
		}
		f := &filling{Table: t}
		if i := slices.IndexFunc(fills, func(f *filling) bool { return f.Table == t }); i >= 0 {
			f = fills[i]
		}
		summary.Note, summary.Passed = f.noteOnShares(), f.noteOnOwners()
		summaries = append(summaries, summary)
	}
	return summaries, nil
}

func (f *filling) noteOnShares() string {
	if f.Shares.IsZero() {
		return ""
	} else if !f.CopiesShares() {
		return "`shares` was not copied: that happens only when a table is first protected"
	}
	note := fmt.Sprintf("%d share(s) were copied, this once: later changes to what `shares` reads are not followed", f.copied)
	if f.skipped > 0 {
		note += fmt.Sprintf("; %d of its rows named no row or nobody", f.skipped)
	}
	return note
}

func (f *filling) noteOnOwners() string {
	const mostNamed = 20
	names := slices.SortedFunc(maps.Keys(f.newOwners), func(a, b string) int {
		return cmp.Or(cmp.Compare(f.newOwners[b], f.newOwners[a]), strings.Compare(a, b))
	})
	var gifts []string
	for _, name := range names[:min(len(names), mostNamed)] {
		gifts = append(gifts, fmt.Sprintf("%q on %d row(s)", name, f.newOwners[name]))
	}
	if len(names) > mostNamed {
		gifts = append(gifts, fmt.Sprintf("and %d others", len(names)-mostNamed))
	}
	if len(gifts) == 0 {
		return ""
	}
	return "`owner` gave OWNER to " + strings.Join(gifts, ", ")
}
