-- A hash of each thing that was written for a protected table. A restore changes "stored", and renaming a
-- column changes "printed", so a thing is as it was while either is. Only "printed" locks a table.
with generated as not materialized (
  select oid, nspname from pg_namespace where nspname in ('rowgate_rows', 'rowgate_tables')
),
objects (table_id, kind, name, stored, printed) as not materialized (
  select substring(proname from '^t(\d+)_')::integer, 'function', format('%s.%s', nspname, proname),
    row(prosrc, prosqlbody, proargtypes, provolatile, prosecdef, proconfig)::text,
    row(prosrc, pg_get_function_sqlbody(p.oid), provolatile, prosecdef, proconfig)::text
  from pg_proc p join generated n on n.oid = pronamespace
  union all
  select substring(relname from '^t(\d+)')::integer, 'view', format('%s.%s', nspname, relname),
    row(ev_action, reloptions)::text, row(pg_get_viewdef(c.oid), reloptions)::text
  from pg_class c join generated n on n.oid = relnamespace join pg_rewrite on ev_class = c.oid and rulename = '_RETURN'
  union all
  select t.id, 'policy', polname::text, row(polcmd, polpermissive, polroles, polqual, polwithcheck)::text,
    row(polcmd, polpermissive, polroles::regrole[], pg_get_expr(polqual, polrelid), pg_get_expr(polwithcheck, polrelid))::text
  from rowgate.tables t join pg_policy on polrelid = t.relation where starts_with(polname, 'rowgate_')
  union all
  select t.id, 'trigger', quote_ident(tgname), row(tgfoid, tgtype, tgattr, encode(tgargs, 'hex'), tgqual)::text, pg_get_triggerdef(g.oid)
  from rowgate.tables t join pg_trigger g on tgrelid = t.relation where tgname ~ '^(Rowgate|[!~]rowgate)_'
)
select table_id, kind, name collate "default",
  encode(sha256(convert_to(stored, 'UTF8')), 'hex') as stored, encode(sha256(convert_to(printed, 'UTF8')), 'hex') as printed
from objects
