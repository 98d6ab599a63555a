package db

import (
	"context"
	"time"

	"github.com/jackc/pgx/v5"
)

// groupOverhead is roughly what one row of a grouping costs in memory.
const groupOverhead = 32

func countItems(filter ItemFilter, count *int) statement {
	return filter.aggregate(`count(*)`, ``).into(count)
}

// CountItems counts the matching items. The policy leaves out the hidden ones.
func (tx *Tx) CountItems(ctx context.Context, filter ItemFilter) (int, error) {
	var count int
	err := tx.send(ctx, countItems(filter, &count))
	return count, err
}

// StatsFields says which statistics to compute.
type StatsFields struct {
	Count, Oldest, Newest, ByKind bool
}

// ItemStats describes the matching items.
type ItemStats struct {
	Count          int
	Oldest, Newest *time.Time
	ByKind         []*KindCount
}

// KindCount is the number of items of one kind.
type KindCount struct {
	Kind  *string
	Count int
}

// ItemStats computes statistics in one round trip.
func (tx *Tx) ItemStats(ctx context.Context, filter ItemFilter, fields StatsFields) (ItemStats, error) {
	var (
		stats          ItemStats
		oldest, newest []*Item
		statements     []statement
	)
	if fields.Count {
		statements = append(statements, countItems(filter, &stats.Count))
	}
	// Not min and max, for which the planner walks the time index past every hidden row.
	if fields.Oldest {
		statements = append(statements, tx.read(walk{filter: filter, sort: ByCreation, limit: 1}, &oldest))
	}
	if fields.Newest {
		statements = append(statements, tx.read(walk{filter: filter, sort: ByCreation, descending: true, limit: 1}, &newest))
	}
	if fields.ByKind {
		statements = append(statements, tx.countByKind(filter, &stats.ByKind))
	}
	if len(statements) == 0 {
		return stats, nil
	}
	err := tx.send(ctx, statements...)
	if item := first(oldest); item != nil {
		stats.Oldest = &item.CreatedAt
	}
	if item := first(newest); item != nil {
		stats.Newest = &item.CreatedAt
	}
	return stats, err
}

func (tx *Tx) countByKind(filter ItemFilter, counts *[]*KindCount) statement {
	return filter.aggregate(`i.kind, count(*)`, ` group by 1 order by 2 desc, 1`).forEach(func(row pgx.Rows) error {
		var count KindCount
		if err := row.Scan(&count.Kind, &count.Count); err != nil {
			return err
		}
		*counts = append(*counts, &count)
		return tx.charge(groupOverhead + len(row.RawValues()[0]))
	})
}

// PeriodCount is the number of items created in one period.
type PeriodCount struct {
	Start time.Time
	Count int
}

// CountByPeriod groups the matching items by a date_trunc unit, oldest first.
func (tx *Tx) CountByPeriod(ctx context.Context, filter ItemFilter, unit, timeZone string) ([]*PeriodCount, error) {
	var counts []*PeriodCount
	err := tx.sendInZone(ctx, timeZone, func(zoneName string) statement {
		return filter.aggregate(`date_trunc($1, i.created_at, $2), count(*)`, ` group by 1 order by 1`, unit, zoneName).
			forEach(func(row pgx.Rows) error {
				var count PeriodCount
				if err := row.Scan(&count.Start, &count.Count); err != nil {
					return err
				}
				counts = append(counts, &count)
				return tx.charge(groupOverhead)
			})
	})
	return counts, err
}
