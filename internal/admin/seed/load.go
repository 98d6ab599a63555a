package seed

import (
	"context"
	"errors"
	"fmt"
	"iter"
	"slices"

	"github.com/jackc/pgerrcode"
	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"

	"rowgate/migrations"
)

// ErrNotEmpty refuses a database that holds items.
var ErrNotEmpty = errors.New("the database already holds items: seed a newly migrated one")

// Options adjusts a load. The zero value loads the data set as it is.
type Options struct {
	// Items, if set, stands in for the data set's items. It is read twice, and
	// any principal that it adds must exist.
	Items iter.Seq2[int, Item]
	// NoHistory leaves the items' history unwritten.
	NoHistory bool
	// Progress, if set, hears of each step that ends.
	Progress func(done, steps int)
}

// Result counts what was loaded. Shares includes the owners'.
type Result struct{ Items, Shares int64 }

// Load writes the data set in one transaction, then vacuums and analyses.
// The connection's login must own the schema.
func Load(ctx context.Context, conn *pgx.Conn, data Dataset, options Options) (Result, error) {
	if data.Users < 1 || data.ItemsPerUser < 1 || data.ItemsPerUser > MaxItems/data.Users {
		return Result{}, fmt.Errorf("users times items per user must be from 1 to %d", MaxItems)
	}
	if err := data.checkFolders(); err != nil {
		return Result{}, err
	}
	if options.Items == nil {
		options.Items = data.Items()
	}
	if options.Progress == nil {
		options.Progress = func(int, int) {}
	}
	load := &loader{conn: conn, data: data, options: options}
	if err := pgx.BeginFunc(ctx, conn, func(tx pgx.Tx) error { return load.run(ctx, tx) }); err != nil {
		return Result{}, explain(err)
	}
	// Without a visibility map, no count could be answered from an index alone.
	vacuum := `vacuum (analyze) rowgate.principals, rowgate.memberships, rowgate.grants, rowgate.ancestry, rowgate.recency, rowgate.history, ` + load.itemTable
	if _, err := conn.Exec(ctx, vacuum); err != nil {
		return load.result, fmt.Errorf("the data is loaded, but run VACUUM ANALYZE yourself: %w", err)
	}
	options.Progress(load.steps, load.steps)
	return load.result, nil
}

type loader struct {
	conn      *pgx.Conn
	data      Dataset
	options   Options
	itemTable string
	// arrays lists the columns that the strategy derives from grants, each after a comma.
	arrays string
	steps  int
	result Result
}

const (
	settingsSQL = `set local rowgate.loading = 'on'; set local search_path = pg_catalog; set local statement_timeout = 0;
		set local maintenance_work_mem = '512MB'; set local work_mem = '128MB'; set local jit = off`

	layoutSQL = `select item_table::text, (
			select coalesce(string_agg(', ' || quote_ident(attname), ''), '') from pg_attribute, pg_proc
			where attrelid = item_table and pg_proc.oid = to_regproc('rowgate_private.item_arrays') and attname = any (proargnames)),
			exists (select from rowgate_private.all_items)
		from coalesce(to_regclass('rowgate.item_rows'), 'rowgate.items'::regclass) item_table`

	usersSQL = `insert into rowgate.principals (id, kind, subject, name, created_by, created_at)
		select rowgate_private.user_id(subject), 'user', subject, 'User ' || number, null, $2
		from unnest($1::text[]) with ordinality arrival (subject, number)
		on conflict do nothing`

	ancestrySQL = `insert into rowgate.ancestry (ancestor_id, item_created_at, item_id)
		select unnest(ancestors), created_at, id from seeded_items where ancestors is not null`

	// The owner's share is part of the creation, and comes first. Inside a folder there is none, so the item stands in for it.
	historySQL = `insert into rowgate.history (item_id, seq, at, action, actor_id, grantee_id, grantee_kind, permission, expires_at)
		select item_id, row_number() over item, item_created_at,
			case when shared then 'shared' else 'created' end::rowgate.audit_action, first_value(principal_id) over item,
			case when shared then principal_id end, case when shared then kind end, case when shared then permission end, expires_at
		from (
			select item_id, item_created_at, principal_id, permission, expires_at, p.kind, permission <> 'owner'
			from rowgate.grants join rowgate.principals p on p.id = principal_id where table_id is null
			union all
			select id, created_at, created_by, null, null, null, false from seeded_items where ancestors is not null
		) entry (item_id, item_created_at, principal_id, permission, expires_at, kind, shared)
		window item as (partition by item_id order by shared, principal_id rows unbounded preceding)`
)

func (l *loader) run(ctx context.Context, tx pgx.Tx) error {
	if err := l.inspect(ctx, tx); err != nil {
		return err
	}
	obstacles, err := removeObstacles(ctx, tx, []string{l.itemTable, "rowgate.grants", "rowgate.ancestry", "rowgate.recency", "rowgate.history"})
	if err != nil {
		return err
	}

	// Grants come first, so that each item is written once, with its arrays.
	onGrants := func(o obstacle) bool { return o.Table == "rowgate.grants" && !o.ForeignKey }
	statements := restoring(obstacles, onGrants)
	statements = append(statements, `analyze rowgate.grants`, l.insertItemsSQL(), ancestrySQL)
	if !l.options.NoHistory {
		statements = append(statements, historySQL)
	}
	statements = slices.Concat(statements,
		restoring(obstacles, func(o obstacle) bool { return !o.ForeignKey && !onGrants(o) }),
		restoring(obstacles, func(o obstacle) bool { return o.ForeignKey }))

	const copying, vacuuming = 1, 1
	l.steps = copying + len(statements) + vacuuming
	l.options.Progress(0, l.steps)
	if err := l.copyRows(ctx, tx); err != nil {
		return err
	}
	for i, statement := range statements {
		l.options.Progress(copying+i, l.steps)
		if _, err := tx.Exec(ctx, statement); err != nil {
			return err
		}
	}
	return nil
}

// inspect locks the items, learns how the strategy stores them, and refuses a database that is not fit to seed.
func (l *loader) inspect(ctx context.Context, tx pgx.Tx) error {
	var version int64
	if err := tx.QueryRow(ctx, `select rowgate.schema_version()`).Scan(&version); err != nil {
		return err
	}
	if version != migrations.Latest() {
		return fmt.Errorf("the schema is at version %d and this gateway seeds version %d: run `gateway migrate`, or use a newer gateway",
			version, migrations.Latest())
	}
	// Asked before the lock too, so that a database in use is refused without being held up.
	for _, preparation := range []string{settingsSQL, `lock rowgate_private.all_items, rowgate.grants, rowgate.ancestry, rowgate.recency, rowgate.history`} {
		if _, err := tx.Exec(ctx, preparation); err != nil {
			return err
		}
		var holdsItems bool
		if err := tx.QueryRow(ctx, layoutSQL).Scan(&l.itemTable, &l.arrays, &holdsItems); err != nil {
			return err
		}
		if holdsItems {
			return ErrNotEmpty
		}
	}
	return nil
}

func (l *loader) copyRows(ctx context.Context, tx pgx.Tx) (err error) {
	subjects := make([]string, l.data.Users)
	for i := range subjects {
		subjects[i] = Subject(i + 1)
	}
	if _, err := tx.Exec(ctx, usersSQL, subjects, firstItemAt); err != nil {
		return err
	}
	if _, err := tx.Exec(ctx, `create temporary table seeded_items on commit drop as
		select id, created_at, created_by, value, kind, ancestors, is_folder from rowgate_private.all_items with no data`); err != nil {
		return err
	}
	l.result.Items, err = Copy(ctx, l.conn, pgx.Identifier{"seeded_items"}, itemColumns, itemRows(l.options.Items))
	if err == nil {
		l.result.Shares, err = Copy(ctx, l.conn, pgx.Identifier{"rowgate", "grants"}, grantColumns, grantRows(l.options.Items))
	}
	return err
}

func (l *loader) insertItemsSQL() string {
	source := `seeded_items`
	if l.arrays != "" {
		source += `, rowgate_private.item_arrays(id)`
	}
	return `insert into ` + l.itemTable + ` (id, created_at, updated_at, created_by, value, kind, parent_id, ancestors, is_folder` + l.arrays + `)
		select id, created_at, created_at, created_by, value, kind, ancestors[cardinality(ancestors)], ancestors, is_folder` + l.arrays + ` from ` + source
}

func explain(err error) error {
	pgErr, ok := errors.AsType[*pgconn.PgError](err)
	switch {
	case !ok:
		return err
	case pgErr.Code == pgerrcode.InvalidSchemaName, pgErr.Code == pgerrcode.UndefinedFunction:
		return errors.New("the database has no Rowgate schema: run `gateway migrate` first")
	case pgErr.Code == pgerrcode.InsufficientPrivilege:
		return fmt.Errorf("%s: seed with the login that owns the database", pgErr.Message)
	case pgErr.Code == pgerrcode.UniqueViolation && pgErr.TableName == "history":
		return errors.New("the database holds the history of an earlier seed: seed a newly migrated one")
	default:
		return fmt.Errorf("nothing was loaded: %w", err)
	}
}
