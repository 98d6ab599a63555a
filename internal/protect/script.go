package protect

import (
	"context"
	"crypto/sha256"
	"embed"
	"encoding/json"
	"fmt"
	"slices"
	"strings"
	"text/template"
)

//go:embed templates/*.sql
var templateFiles embed.FS

// A trigger's plans outlive the statistics that they were made by, which may be those of an empty table.
const pinned = `set search_path = pg_catalog, pg_temp set plan_cache_mode = force_generic_plan set enable_seqscan = off set jit = off`

var templates = template.Must(template.New("").
	Funcs(template.FuncMap{"literal": literal, "pinned": func() string { return pinned }}).ParseFS(templateFiles, "templates/*.sql"))

// render panics, since only a mistake in a template can make it fail.
func render[Subject *table | int](name string, subject Subject) string {
	var sql strings.Builder
	if err := templates.ExecuteTemplate(&sql, name+".sql", subject); err != nil {
		panic(err)
	}
	return strings.TrimSpace(sql.String()) + "\n"
}

// step is some SQL, and the table that it is about, if any.
type step struct {
	table *table
	sql   string
}

// script is all that a run changes.
type script struct {
	locks []string
	steps []step
}

func (s *script) add(t *table, sql string) {
	if strings.TrimSpace(sql) != "" {
		s.steps = append(s.steps, step{t, sql})
	}
}

func (s *script) lock(name string) {
	if !slices.Contains(s.locks, name) {
		s.locks = append(s.locks, name)
	}
}

func (s *script) String() string {
	if len(s.steps) == 0 {
		return ""
	}
	text := "begin;\nset local search_path = pg_catalog, pg_temp;\n" + lockSQL(s.locks)
	var last *table
	for _, next := range s.steps {
		if text += "\n"; next.table != nil && next.table != last {
			text += "-- " + strings.Join(strings.Fields(next.table.SQL), " ") + "\n"
		}
		text, last = text+next.sql, next.table
	}
	return text + "\ncommit;\n"
}

// phases lists the templates of a table's rules. Every table's first comes before any table's second, and so on.
var phases = []string{"views", "functions", "lists", "keep", "guard", "policies"}

func (t *table) phase(name string) string {
	if t.IsLookup() && name != "guard" && name != "policies" {
		return ""
	}
	return render(name, t)
}

func (t *table) checksum() string {
	sum := sha256.New()
	for _, name := range phases {
		_, _ = fmt.Fprintln(sum, t.phase(name))
	}
	return fmt.Sprintf("%x", sum.Sum(nil))
}

// depth orders tables so that a follower's views come after those that they read.
func (t *table) depth() (depth int) {
	for ; t.IsFollower(); t = t.Parent.Target {
		depth++
	}
	return depth
}

// outdated returns the tables whose rules must be written, with those whose rules stand on theirs.
func (p *plan) outdated(ctx context.Context) ([]*table, error) {
	damage, err := FindDamage(ctx, p.tx)
	found := slices.DeleteFunc(slices.Clone(p.tables), func(t *table) bool {
		return t.stored != nil && t.stored.Checksum == t.checksum() && !t.hasBareMember() &&
			!slices.ContainsFunc(damage, func(d Damage) bool { return d.Table == t.ID })
	})
	for i := 0; i < len(found); i++ {
		for _, child := range found[i].Children {
			if !slices.Contains(found, child) {
				found = append(found, child)
			}
		}
	}
	slices.SortStableFunc(found, func(a, b *table) int { return a.depth() - b.depth() })
	return found, err
}

// hasBareMember finds a partition that has taken the name of one that had the rules.
func (t *table) hasBareMember() bool {
	return slices.ContainsFunc(t.Members(), func(m member) bool {
		return !slices.ContainsFunc(m.Triggers, func(g trigger) bool { return g.IsRowgates })
	})
}

func (p *plan) writeRules(s *script, outdated []*table) {
	for _, t := range outdated {
		if s.lock(t.SQL); t.stored != nil {
			s.add(t, render("remove", t.ID))
		}
	}
	for _, t := range outdated {
		if s.add(t, t.recordSQL()); t.IsShared() {
			s.add(t, render("storage", t))
		}
	}
	for _, name := range phases {
		for _, t := range outdated {
			s.add(t, t.phase(name))
		}
	}
	if len(outdated) == 0 {
		return
	}
	var ids terms
	for _, t := range outdated {
		ids = append(ids, fmt.Sprint(t.ID))
	}
	s.add(nil, fmt.Sprintf(sealSQL, ids, strings.TrimSpace(fingerprintsSQL), p.schemaOwner, p.lastID))
}

const sealSQL = `do $seal$
declare
  routine regprocedure;
begin
  for routine in select oid from pg_proc
    where pronamespace in ('rowgate_rows'::regnamespace, 'rowgate_tables'::regnamespace) and substring(proname from '^t(\d+)_')::integer in (%[1]s)
  loop
    execute format('revoke all on routine %%s from public; grant execute on routine %%1$s to %%s', routine, $owner$%[3]s$owner$);
  end loop;
end
$seal$;
delete from rowgate.table_rules where table_id in (%[1]s);
insert into rowgate.table_rules (table_id, kind, name, stored, printed) select * from (
%[2]s
) found where table_id in (%[1]s);
select setval(pg_get_serial_sequence('rowgate.tables', 'id'), %[4]d);
select rowgate_private.note_many(array[rowgate.public_id()]);
`

func (t *table) entryJSON() string {
	entry := t.Entry
	// It is spent, and may name people.
	entry.Shares.Value = ""
	encoded, _ := json.Marshal(entry) // It holds only text.
	return string(encoded)
}

func (t *table) recordSQL() string {
	var secured []string
	for _, part := range append([]member{{t.relation, t.WasOpen()}}, t.OpenPartitions()...) {
		if part.WasOpen {
			secured = append(secured, part.SQL)
		}
	}
	parent := "null"
	if t.Parent != nil {
		parent = fmt.Sprint(t.Parent.Target.ID)
	}
	former := t.Grants
	if t.stored != nil && !t.stored.isSetAside() {
		former = t.stored.FormerGrants
	}
	return fmt.Sprintf(`insert into rowgate.tables as t (id, relation, name, access, parent_id, entry, search_path, rules_checksum, secured, former_grants) overriding system value
values (%d, %s, %[2]s, '%s', %s, %s, %s, '%s', %s, %s)
on conflict (id) do update set name = excluded.name, access = excluded.access, protected_by = excluded.protected_by, search_path = excluded.search_path,
  rules_checksum = excluded.rules_checksum, parent_id = excluded.parent_id, former_grants = excluded.former_grants,
  secured = array(select oid::regclass from pg_class where oid = any ((t.secured || excluded.secured)::oid[]));
`, t.ID, literal(t.SQL), t.Access, parent, literal(t.entryJSON()), literal(t.SearchPath), t.checksum(), literals(secured, "regclass"), literals(former, "text"))
}

// writeRows brings the side tables of the shared tables into line with their rows.
func (p *plan) writeRows(ctx context.Context, s *script, outdated []*table) error {
	var stale []*table
	for _, t := range p.tables {
		isStale := slices.Contains(outdated, t)
		if t.IsShared() && !isStale {
			question := `select exists (select from ` + t.P() + `_faults)`
			if t.Owner != nil {
				question += ` or exists (select from ` + t.P() + `_renamed)`
			}
			if err := p.tx.QueryRow(ctx, question).Scan(&isStale); err != nil {
				return err
			}
		}
		if t.IsShared() && isStale {
			stale = append(stale, t)
		}
	}
	for i := 0; i < len(stale); i++ {
		// A row that is given its place may be one that others were waiting for.
		for _, child := range stale[i].SharedChildren() {
			if !slices.Contains(stale, child) {
				stale = append(stale, child)
			}
		}
	}

	mendsPaths := slices.ContainsFunc(stale, func(t *table) bool { return t.Parent != nil || !t.IsNew() })
	if !mendsPaths && slices.ContainsFunc(p.tables, func(t *table) bool { return t.IsShared() && t.Parent != nil }) {
		if err := p.tx.QueryRow(ctx, `select exists (select from rowgate_private.stale_row_paths)`).Scan(&mendsPaths); err != nil {
			return err
		}
	}
	for _, t := range stale {
		s.lock(t.SQL)
		s.add(t, render("fill", t))
	}
	if len(stale) > 0 {
		s.add(nil, "analyze rowgate.shared_rows, rowgate.grants, rowgate.principals;\n")
	}
	for _, t := range stale {
		s.add(t, render("place", t))
	}
	if mendsPaths {
		s.add(nil, mendPathsSQL)
	}
	return nil
}

const mendPathsSQL = `analyze rowgate.shared_rows;
do $paths$
declare
  lost uuid := rowgate_private.mend_row_paths();
begin
  if lost is not null then
    raise exception 'the row % is inside itself, or more than 64 deep: give it, or a row above it, another parent',
      rowgate_private.describe_row(lost) using errcode = 'RG409';
  end if;
end
$paths$;
analyze rowgate.shared_rows, rowgate.ancestry;
`
