package graph

import (
	"context"
	"strings"
	"time"
	_ "time/tzdata" // A static binary may run where no zone files are installed.
	"unicode"

	"rowgate/graph/model"
	"rowgate/internal/db"
	"rowgate/internal/engine"
)

func (queryResolver) ItemCount(ctx context.Context, createdAfter, createdBefore *time.Time, given *model.ItemFilter) (int, error) {
	filter, err := toFilter(createdAfter, createdBefore, given)
	if err != nil {
		return 0, err
	}
	return engine.Tx(ctx).CountItems(ctx, filter)
}

func (queryResolver) ItemStats(
	ctx context.Context, createdAfter, createdBefore *time.Time, given *model.ItemFilter,
) (*model.ItemStats, error) {
	filter, err := toFilter(createdAfter, createdBefore, given)
	if err != nil {
		return nil, err
	}
	stats, err := engine.Tx(ctx).ItemStats(ctx, filter, needsOf(ctx).stats)
	return &model.ItemStats{ItemStats: stats, Filter: filter}, err
}

func (itemStatsResolver) ByKind(ctx context.Context, stats *model.ItemStats) ([]*db.KindCount, error) {
	return stats.ByKind, engine.PayFor(ctx, len(stats.ByKind))
}

func (itemStatsResolver) ByPeriod(ctx context.Context, stats *model.ItemStats, unit model.Period, timeZone string) ([]*db.PeriodCount, error) {
	// Postgres would also take POSIX rules such as UTC+3, whose sign is the reverse of what people mean.
	// Names in lower case, such as localtime, are files that only some machines have.
	if _, err := time.LoadLocation(timeZone); err != nil || strings.IndexFunc(timeZone, unicode.IsUpper) != 0 || timeZone == "Local" {
		return nil, db.ErrUnknownTimeZone
	}
	counts, err := engine.Tx(ctx).CountByPeriod(ctx, stats.Filter, strings.ToLower(string(unit)), timeZone)
	if err != nil {
		return nil, err
	}
	return counts, engine.PayFor(ctx, len(counts))
}
