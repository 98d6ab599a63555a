package db

import (
	"context"
	"slices"

	"github.com/google/uuid"
	"github.com/jackc/pgx/v5"
)

// Parents returns each item's parent, where the caller sees one, as a path of one.
func (tx *Tx) Parents(ctx context.Context, items []uuid.UUID) (map[uuid.UUID][]uuid.UUID, error) {
	return tx.paths(ctx, `select item, parent.id from unnest((select $1::uuid[])) item, lateral (
		select id from rowgate.items where id = (select parent_id from rowgate.items where id = item) offset 0) parent`, items)
}

// Ancestors returns each item's path, from the highest that the caller sees without a gap down to the parent.
func (tx *Tx) Ancestors(ctx context.Context, items []uuid.UUID) (map[uuid.UUID][]uuid.UUID, error) {
	return tx.paths(ctx, `select item, above.id from unnest((select $1::uuid[])) item, rowgate.ancestors_of(item) above
		order by above.distance desc`, items)
}

func (tx *Tx) paths(ctx context.Context, sql string, items []uuid.UUID) (map[uuid.UUID][]uuid.UUID, error) {
	paths := make(map[uuid.UUID][]uuid.UUID, len(items))
	return paths, tx.send(ctx, execute(sql, keys(items)).forEach(func(row pgx.Rows) error {
		var item, ancestor uuid.UUID
		if err := row.Scan(idTarget(&item), idTarget(&ancestor)); err != nil {
			return err
		}
		paths[item] = append(paths[item], ancestor)
		return tx.charge(rowOverhead)
	}))
}

// ChildPages reads a page of each visible folder's children, all in one round trip.
func (tx *Tx) ChildPages(ctx context.Context, folders []uuid.UUID, request ItemPageRequest) (map[uuid.UUID]ItemPage, error) {
	found, earlier, totals := map[uuid.UUID][]*Item{}, map[uuid.UUID][]*Item{}, map[uuid.UUID]int{}
	var statements []statement
	searched := folders
	if only := request.Filter.Parent; only != nil {
		searched = slices.DeleteFunc(slices.Clone(folders), func(folder uuid.UUID) bool { return folder != *only })
		request.Filter.Parent = nil
	}
	if !request.SkipItems {
		statements = append(statements, tx.readEach(searched, request.forward(), found))
	}
	if request.WantEarlier && request.From != nil {
		statements = append(statements, tx.readEach(searched, request.backward(), earlier))
	}
	if request.WantTotal {
		statements = append(statements, countChildren(searched, request.Filter, totals))
	}
	if err := tx.send(ctx, statements...); err != nil {
		return nil, err
	}

	pages := make(map[uuid.UUID]ItemPage, len(folders))
	for _, folder := range folders {
		pages[folder] = request.page(found[folder], earlier[folder], totals[folder])
	}
	return pages, nil
}

// inEach is from for a search inside each folder, which it names i.folder. The folders
// vary inside the fence, so that Postgres keeps the sets of shares that it builds for the first.
func (s *search) inEach(folders []uuid.UUID) string {
	s.fix(`parent`, `folder`)
	return s.values() + `, lateral (
		select found.*, folder from unnest((select ` + s.args.add(keys(folders)) + `::uuid[])) folder, ` + s.call() + ` found offset 0) i`
}

func (tx *Tx) readEach(folders []uuid.UUID, w walk, found map[uuid.UUID][]*Item) statement {
	s := w.search()
	from := s.inEach(folders)
	return execute(`select `+w.fields.columns()+`, i.folder from `+from, s.args...).forEach(func(row pgx.Rows) error {
		var folder uuid.UUID
		item, err := tx.scanItem(row, idTarget(&folder))
		if err == nil {
			found[folder] = append(found[folder], item)
		}
		return err
	})
}

func countChildren(folders []uuid.UUID, filter ItemFilter, totals map[uuid.UUID]int) statement {
	counting := execute(`select parent_id, count(*) from rowgate.items where parent_id = any ((select $1::uuid[])::uuid[]) group by 1`, keys(folders))
	if !filter.isEmpty() {
		s := filter.search()
		from := s.inEach(folders)
		counting = execute(`select i.folder, count(*) from `+from+` group by 1`, s.args...)
	}
	return counting.forEach(func(row pgx.Rows) error {
		var (
			folder uuid.UUID
			count  int
		)
		err := row.Scan(idTarget(&folder), &count)
		totals[folder] = count
		return err
	})
}
